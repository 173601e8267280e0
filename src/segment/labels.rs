//! Telling label images from grey pictures on black.

use super::survey::{Mean, Survey, Tone, are_whole, pixel_count};
use crate::source::{Frame, Sample, with_sample_type};

/// The value on which labels would lie. Where -1 is rarer than 0, it marks something else, such as
/// what was not annotated.
pub fn background(tones: &[Tone]) -> f64 {
    let zeros = tones
        .iter()
        .find(|tone| tone.value == 0.0)
        .map_or(0, |tone| tone.count);
    match tones.first() {
        Some(lowest) if lowest.value == -1.0 && lowest.count > zeros => -1.0,
        _ => 0.0,
    }
}

/// Whether the frames show flat objects on the background. Only their edges tell: a blurred, compressed or
/// overexposed object is flat inside too.
pub fn is_label_image(survey: &Survey) -> bool {
    const EDGES_EXAMINED: usize = 20_000;
    let ground = background(&survey.tones);
    if survey.tones.first().is_none_or(|tone| tone.value != ground)
        || ground < 0.0 && !are_whole(&survey.tones)
        || is_compressed_mask(&survey.tones)
    {
        return false;
    }
    let stride = survey.run_count.div_ceil(EDGES_EXAMINED);
    let (mut seen, mut flat, mut rough) = (0, 0, 0);
    let (mut edge_rank, mut rim_rank) = (Mean::default(), Mean::default());
    survey.for_each_run(|run| {
        seen += usize::from(run.value != ground);
        if run.value == ground || seen % stride != 0 {
            return;
        }
        let around = run.neighbourhood();
        let count = |value| around.iter().filter(|&&other| other == value).count();
        let (equal, zeros) = (count(run.value), count(ground));
        if equal == around.len() {
            return;
        }
        if equal < 4 && equal + zeros < around.len() {
            rough += 1;
        } else if equal > 1 {
            flat += 1;
        }
        let rank = survey.tones.partition_point(|tone| tone.value < run.value) as f64;
        edge_rank.add(rank, 1.0);
        if zeros > 0 {
            rim_rank.add(rank, 1.0);
        }
    });
    // A smooth slope has flat terraces, but only its lowest values reach zero.
    let is_slope = 3.0 * rim_rank.value() < edge_rank.value();
    // So may the lowest labels of a dense tissue, but each of those is one compact patch.
    let run_length = pixel_count(&survey.tones[1..]) as f64 / seen as f64;
    let is_tissue = 20 * rough <= flat && survey.mean_area() < 4.0 * run_length * run_length;
    4 * rough <= flat && (!is_slope || is_tissue)
}

/// Whether whole numbers on a background of 0 would be a label image, if none were negative.
pub fn are_wrapped_labels(frames: &[Frame]) -> bool {
    let tones = Survey::of(frames).tones;
    let commonest = tones.iter().max_by_key(|tone| tone.count);
    if !are_whole(&tones) || commonest.is_none_or(|it| it.value != 0.0) || tones[0].value >= -1.0 {
        return false;
    }
    let unsigned = |frame: &Frame| {
        let values = frame.values().into_iter().map(|it| it.abs() as f32);
        Frame::from_vec(frame.width(), frame.height(), values.collect())
    };
    let ends = [&frames[0], &frames[frames.len() - 1]];
    is_label_image(&Survey::of(&ends.map(unsigned)))
}

/// 1 inside the labels, and 0 on their outlines and the background, however they are numbered.
pub fn without_numbers(labels: &Frame) -> Frame {
    let (width, mut pixels) = (labels.width(), Vec::new());
    with_sample_type!(labels.sample_type(), T => {
        let rows: Vec<&[T]> = labels.rows().collect();
        for (y, row) in rows.iter().enumerate() {
            let above = rows[y.saturating_sub(1)];
            let is_inside = |x: usize| row[x].to_f64() > 0.0 && row[x] == above[x] && row[x] == row[x.saturating_sub(1)];
            pixels.extend((0..width).map(|x| u8::from(is_inside(x))));
        }
    });
    Frame::from_vec(width, labels.height(), pixels)
}

/// Compression leaves upright rectangles flat, but scatters a few values close to both of the two.
fn is_compressed_mask(tones: &[Tone]) -> bool {
    let highest = tones[tones.len() - 1].value;
    let (dark, bright) = tones.split_at(tones.partition_point(|tone| tone.value <= highest / 8.0));
    highest <= 255.0
        && dark.len().min(bright.len()) > 1
        && bright[0].value >= highest * 7.0 / 8.0
        && 10 * pixel_count(&dark[1..]) < pixel_count(bright)
}

#[cfg(test)]
mod tests {
    use crate::segment::automatic::choose;
    use crate::segment::testing::{disc_distance, picture};

    fn rule_for(value: impl FnMut(usize, usize) -> f64) -> &'static str {
        choose(&[picture(120, 80, value)]).1
    }

    #[test]
    fn labels_are_recognised_apart_touching_thin_or_nested() {
        let id = |x: usize, y: usize| (1 + x / 40 + y / 40 * 3000) as f64;
        let discs = |radius| move |x, y| id(x, y) * f64::from(disc_distance(x, y) < radius);
        assert_eq!(rule_for(discs(9.0)), "label image");
        assert_eq!(rule_for(discs(25.0)), "label image");
        assert_eq!(rule_for(discs(0.5)), "label image");
        let lines = |x, y| id(x, y) * f64::from(x % 40 == y % 40 && x % 40 > 3);
        assert_eq!(rule_for(lines), "label image");
        let nested = |x, y| [200.0, 1.0, 0.0, 0.0, 0.0][disc_distance(x, y) as usize / 7];
        assert_eq!(rule_for(nested), "label image");
        let tissue = |x: usize, y: usize| (x / 8 + y / 8 * 15) as f64;
        assert_eq!(rule_for(tissue), "label image");
    }

    #[test]
    fn labels_may_count_from_zero_on_a_background_of_minus_one() {
        let labels = picture(120, 80, |x, y| match disc_distance(x, y) < 9.0 {
            true => (x / 40 + y / 40 * 3) as f64,
            false => -1.0,
        });
        assert_eq!(choose(&[labels]), (-1.0, "label image"));
    }

    #[test]
    fn grey_pictures_on_black_are_not_labels() {
        let mut rng = fastrand::Rng::with_seed(1);
        let cover = |x, y| (15.0 - disc_distance(x, y)).clamp(0.0, 1.0);
        assert_eq!(rule_for(|x, y| (255.0 * cover(x, y)).round()), "Otsu");
        let mut clipped = |x, y| (120.0 * cover(x, y) + rng.f64() * 20.0 - 19.0).max(0.0);
        assert_eq!(rule_for(|x, y| clipped(x, y).round()), "Otsu");
        let terraces = |x: usize, _| (x.saturating_sub(30) / 4) as f64;
        assert_eq!(rule_for(terraces), "Otsu");
        let ringing = |x, y| {
            let ripple =
                f64::from((disc_distance(x, y) - 12.0).abs() < 3.0) * f64::from(rng.u8(..6));
            if disc_distance(x, y) < 12.0 {
                255.0 - ripple
            } else {
                ripple
            }
        };
        assert_eq!(rule_for(ringing), "Otsu");
        let blocks = |x: usize, y: usize| match (x / 4, y / 4) {
            (2, 2) => 1.0,
            (9, 9) => 254.0,
            (column, _) => 255.0 * f64::from((8..16).contains(&column)),
        };
        assert_eq!(rule_for(blocks), "Otsu");
    }
}
