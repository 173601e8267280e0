//! Choosing one threshold for a whole input.

use super::labels::{background, is_label_image};
use super::survey::{Mean, Survey, Tone, are_whole, pixel_count};
use crate::source::{Frame, Scale};

/// A threshold, and the name of the rule that chose it.
pub type Choice = (f64, &'static str);

pub const LABEL_IMAGE: &str = "label image";
pub const OTSU: &str = "Otsu";
pub const TWO_VALUES: &str = "two values";

const FIRST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub fn choose(frames: &[Frame]) -> Choice {
    let survey = Survey::of(frames);
    match survey.tones[..] {
        [] | [_] => (0.0, "only one value"),
        // Floats cannot tell such labels apart.
        [low, high]
            if low.value == 0.0
                && high.value >= FIRST_INEXACT
                && !frames[0].sample_type().is_float() =>
        {
            (0.0, LABEL_IMAGE)
        }
        [low, high] => {
            let is_video = frames[0].scale() != Scale::Identity;
            (between_two(low.value, high.value, is_video), TWO_VALUES)
        }
        _ if is_label_image(&survey) => (background(&survey.tones), LABEL_IMAGE),
        _ => (otsu(without_outliers(&survey)), OTSU),
    }
}

fn between_two(low: f64, high: f64, is_video: bool) -> f64 {
    let are_whole = low.fract() == 0.0 && high.fract() == 0.0;
    if are_whole && low == 0.0 && high != 255.0 && !is_video {
        // This may be one label, and pixels that were not read may hold smaller ones.
        return 0.5;
    }
    match are_whole && high - low < 1e6 && high.abs() < 1e6 {
        true => low.midpoint(high),
        false => short_number_between(low, high, 0.0),
    }
}

/// The tones without those of hot or dead pixels, which Otsu's method would take for the objects.
pub fn without_outliers<'a>(survey: &'a Survey) -> &'a [Tone] {
    const ROUNDS: usize = 8;
    let mut tones = &survey.tones[..];
    for _ in 0..ROUNDS {
        if tones.len() < 3 {
            break;
        }
        let (mut rest, mut few) = tones.split_at(best_split(tones).0);
        if pixel_count(rest) < pixel_count(few) {
            (rest, few) = (few, rest);
        }
        let are_rare = rest.len() > 1 && 50 * pixel_count(few) < pixel_count(rest);
        let are_wild = magnitude(few) > 1e6 * magnitude(rest).max(1.0);
        if !(are_rare && (are_wild || are_scattered(survey, few))) {
            break;
        }
        tones = rest;
    }
    tones
}

/// The least and greatest of the other values, if the frames have hot or dead pixels.
pub fn range_without_outliers(frames: &[Frame]) -> Option<(f64, f64)> {
    let survey = Survey::of(frames);
    let tones = without_outliers(&survey);
    (tones.len() < survey.tones.len()).then(|| (tones[0].value, tones[tones.len() - 1].value))
}

fn magnitude(tones: &[Tone]) -> f64 {
    (tones[0].value.abs()).max(tones[tones.len() - 1].value.abs())
}

/// Whether most pixels with these tones stand alone or in pairs.
fn are_scattered(survey: &Survey, tones: &[Tone]) -> bool {
    let range = tones[0].value..=tones[tones.len() - 1].value;
    let mut alone = 0;
    survey.for_each_run(|run| {
        if range.contains(&run.value) {
            let around = run.neighbourhood();
            alone += u64::from(around.iter().filter(|value| range.contains(value)).count() <= 2);
        }
    });
    2 * alone > pixel_count(tones)
}

/// Otsu's threshold, over every distinct value rather than bins. There are at least two tones.
pub fn otsu(tones: &[Tone]) -> f64 {
    let (split, contrast) = best_split(tones);
    let (below, above) = (tones[split - 1].value, tones[split].value);
    match are_whole(tones) && above - below < 1e6 {
        true => below + ((above - below) / 2.0).floor(),
        false => short_number_between(below, above, contrast / 1000.0),
    }
}

/// How many tones go below the cut that maximises the variance between the two classes, and how
/// far apart their means then are.
fn best_split(tones: &[Tone]) -> (usize, f64) {
    // Measured from the middle tone in units of the largest, so that nothing overflows.
    let unit = magnitude(tones);
    let middle = tones[tones.len() / 2].value / unit;
    let add =
        |mean: &mut Mean, tone: &Tone| mean.add(tone.value / unit - middle, tone.count as f64);
    let (mut all, mut low) = (Mean::default(), Mean::default());
    tones.iter().for_each(|tone| add(&mut all, tone));
    let (mut best, mut best_variance) = ((1, 0.0), 0.0);
    for (index, tone) in tones[..tones.len() - 1].iter().enumerate() {
        add(&mut low, tone);
        let high_weight = all.weight - low.weight;
        let contrast = (all.sum - low.sum) / high_weight - low.value();
        let variance = low.weight * high_weight * contrast * contrast;
        if variance > best_variance {
            (best, best_variance) = ((index + 1, (contrast * unit).min(f64::MAX)), variance);
        }
    }
    best
}

/// The number with the fewest digits near the middle of the gap, or within `slack` of its middle.
fn short_number_between(below: f64, above: f64, slack: f64) -> f64 {
    let (middle, quarter) = (below.midpoint(above), above / 4.0 - below / 4.0);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    let mut candidates = std::iter::once(0.0).chain(rounded);
    let found = candidates.find(|number| (number - middle).abs() <= quarter.max(slack));
    // In a very narrow gap, rounding to the samples' precision can reach the upper value.
    let is_single = |value: f64| f64::from(value as f32) == value;
    let reaches_above = |number: f64| match is_single(below) && is_single(above) {
        true => number as f32 == above as f32,
        false => number == above,
    };
    found.filter(|&n| !reaches_above(n)).unwrap_or(below)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;
    use crate::segment::testing::{disc_distance, in_every_type, picture};
    use crate::segment::threshold::threshold;

    #[test]
    fn two_values_are_split_however_close_or_far() {
        for (low, high, expected) in [
            (0.0, 1.0, 0.5),
            (0.0, 255.0, 127.5),
            (0.0, 700.0, 0.5),
            (-1.0, 1.0, 0.0),
            (0.1, 0.9, 0.5),
            (
                1.0f64.next_up(),
                1.0f64.next_up().next_up(),
                1.0f64.next_up(),
            ),
            (f64::MIN, f64::MAX, 0.0),
        ] {
            let frame = Frame::from_vec(4, 1, vec![low, high, f64::NAN, f64::INFINITY]);
            assert_eq!(choose(&[frame]), (expected, "two values"));
        }
        let frames = [Frame::from_vec(
            2,
            1,
            vec![1f32.next_up(), 1f32.next_up().next_up()],
        )];
        let mask = threshold(&frames[0], choose(&frames).0, false);
        assert!(!mask.contains(0, 0) && mask.contains(1, 0));
    }

    #[test]
    fn one_value_or_none_is_cut_at_zero() {
        for value in [0.0, 9.0, f64::NAN] {
            assert_eq!(
                choose(&[picture(3, 3, |_, _| value)]),
                (0.0, "only one value")
            );
        }
    }

    #[test]
    fn otsu_leaves_the_least_variance_within_the_classes() {
        for mut rng in cases(30) {
            let frame = picture(20, 10, |_, _| f64::from(rng.u8(1..40) * rng.u8(1..4)));
            let values = frame.values();
            let spread = |cut: f64| -> f64 {
                let (low, high): (Vec<f64>, Vec<f64>) = values.iter().partition(|&&v| v <= cut);
                let spreads = [low, high].map(|class| {
                    let mean = class.iter().sum::<f64>() / class.len() as f64;
                    class.iter().map(|v| (v - mean).powi(2)).sum::<f64>()
                });
                spreads.iter().sum()
            };
            let least = (0..120)
                .map(|cut| spread(cut.into()))
                .fold(f64::MAX, f64::min);
            assert!(spread(choose(&[frame]).0) <= least + 1e-6);
        }
    }

    #[test]
    fn every_sample_type_gives_the_same_choice() {
        for mut rng in cases(12) {
            let (levels, block) = (rng.u8(2..120), rng.usize(1..6));
            let blocks: Vec<u8> = (0..900).map(|_| rng.u8(..levels) * rng.u8(..2)).collect();
            let frame = picture(30, 30, |x, y| blocks[y / block * 30 + x / block].into());
            let outcome = |frame: Frame| {
                let (cut, rule) = choose(std::slice::from_ref(&frame));
                (threshold(&frame, cut, false), rule)
            };
            for other in in_every_type(&frame) {
                assert_eq!(outcome(other), outcome(frame.clone()));
            }
        }
    }

    #[test]
    fn wild_pixels_do_not_move_the_threshold_but_small_objects_do() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut scene = |radius: f64, wild: &[f64]| {
            let frame = picture(120, 80, |x, y| match wild.get(x / 9) {
                Some(&value) if x % 9 == 0 && y % 40 == 0 => value,
                _ => 100.0 + 50.0 * f64::from(disc_distance(x, y) < radius) + 9.0 * rng.f64(),
            });
            choose(&[frame]).0
        };
        assert_eq!(scene(12.0, &[]), 130.0);
        assert_eq!(scene(12.0, &[65535.0, 40000.0]), 130.0);
        assert_eq!(scene(12.0, &[1e300, -1e30, f64::NAN, 1e5]), 130.0);
        assert_eq!(scene(2.5, &[65535.0]), 130.0);
    }
}
