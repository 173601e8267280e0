//! Margins that hold no data: what registration shifts in, or what lies around a CT cylinder. Left
//! in, they make Otsu's method part the data from them, and not the objects from their ground.

use super::automatic::otsu;
use super::labels::is_label_image;
use super::survey::{Survey, Tone, pixel_count};
use crate::source::Frame;

/// The value up to which pixels are margin, if the frames have one that would capture the threshold.
pub fn capturing_margin(frames: &[Frame]) -> Option<f64> {
    let corners = frames.iter().flat_map(|frame| {
        let (right, bottom) = (frame.width() - 1, frame.height() - 1);
        [(0, 0), (right, 0), (0, bottom), (right, bottom)]
            .map(|(x, y)| frame.cropped(x, y, 1, 1).values()[0])
    });
    let fill = corners.reduce(f64::min)?;
    if !surrounds_one_piece(frames, fill) {
        return None;
    }
    let survey = Survey::of(frames);
    let tones = &survey.tones[..];
    let has_labels = match tones {
        [] | [_] | [_, _] => return None,
        // Two phases of a noiseless picture, unless their numbers are a segmentation's.
        [_, lower, _] => lower.value - fill < 16.0 && lower.value.fract() == 0.0,
        _ => is_label_image(&survey),
    };
    let cut = otsu(tones);
    let (below, data) = tones.split_at(tones.partition_point(|tone| tone.value <= cut));
    // The rest of what is below is the edge that interpolation leaves.
    let is_captured =
        tones[0].value == fill && tones[0].count as f64 >= 0.85 * pixel_count(below) as f64;
    // Or the piece may be one object on a black ground. Then it is small, or all of a kind.
    let share = pixel_count(data) as f64 / pixel_count(tones) as f64;
    let is_picture = data.len() > 1 && (share >= 0.7 || share >= 0.25 && separability(data) >= 0.8);
    (is_captured && is_picture && !has_labels).then_some(cut)
}

/// Whether `fill` lies only at the ends of rows, and only above and below the rows that hold more.
fn surrounds_one_piece(frames: &[Frame], fill: f64) -> bool {
    const ROWS_EXAMINED: usize = 48;
    let (mut outside, mut inside) = (0, 0);
    for frame in frames {
        let (width, rows) = (
            frame.width(),
            (0..frame.height()).step_by(frame.height().div_ceil(ROWS_EXAMINED)),
        );
        let (mut empty_rows, mut has_begun) = (0, false);
        for row in rows.map(|y| frame.cropped(0, y, width, 1).values()) {
            let is_data = |value: &f64| *value != fill && !value.is_nan();
            let Some((first, last)) = row
                .iter()
                .position(is_data)
                .zip(row.iter().rposition(is_data))
            else {
                (empty_rows, outside) = (empty_rows + 1, outside + width);
                continue;
            };
            inside += row[first..last]
                .iter()
                .filter(|&&value| value == fill)
                .count();
            inside += width * std::mem::take(&mut empty_rows) * usize::from(has_begun);
            outside += width - 1 - (last - first);
            has_begun = true;
        }
    }
    outside > 100 * inside
}

/// The share of the variance that Otsu's cut explains: 0.64 for Gaussian noise, and 1 for two values.
fn separability(tones: &[Tone]) -> f64 {
    let scatter = |tones: &[Tone]| {
        let total = |term: &dyn Fn(f64) -> f64| {
            tones
                .iter()
                .map(|tone| term(tone.value) * tone.count as f64)
                .sum::<f64>()
        };
        let mean = total(&|value| value) / pixel_count(tones) as f64;
        total(&|value| (value - mean).powi(2))
    };
    let cut = otsu(tones);
    let (low, high) = tones.split_at(tones.partition_point(|tone| tone.value <= cut));
    1.0 - (scatter(low) + scatter(high)) / scatter(tones)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::segment::testing::{disc_distance, picture};

    fn has_margin(value: impl FnMut(usize, usize) -> f64) -> bool {
        capturing_margin(&[picture(120, 80, value)]).is_some()
    }

    #[test]
    fn a_fill_around_the_data_is_a_margin_but_a_black_ground_is_none() {
        let mut rng = fastrand::Rng::with_seed(1);
        let radius = |x: usize, y: usize| (x as f64 - 60.0).hypot(y as f64 - 40.0);
        for (fill, noise) in [(0.0, 30.0), (0.0, 0.0), (-2000.0, 30.0)] {
            let mut data = |x, y| {
                1000.0 + 200.0 * f64::from(disc_distance(x, y) < 12.0) + (noise * rng.f64()).round()
            };
            assert!(has_margin(|x, y| if x < 9 || y > 74 {
                fill
            } else {
                data(x, y)
            }));
            assert!(has_margin(|x, y| if radius(x, y) > 38.0 {
                fill
            } else {
                data(x, y)
            }));
        }
        let mut noisy =
            |is_object: bool| f64::from(is_object) * (1000.0 + 30.0 * (rng.f64() + rng.f64()));
        assert!(!has_margin(|x, y| noisy(radius(x, y) < 38.0)));
        assert!(!has_margin(|x, y| noisy(disc_distance(x, y) < 19.0)));
        assert!(!has_margin(
            |x, y| f64::from(x > 9) * (500 + x / 20 + y / 20 * 6) as f64
        ));
    }
}
