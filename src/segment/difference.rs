//! The automatic threshold of pictures whose ground has been subtracted, and so lies near zero.

use super::automatic::{Choice, otsu, without_outliers};
use super::survey::{Survey, Tone, are_whole, pixel_count};
use crate::source::Frame;

/// Objects lie below zero if `dark`, and else above it. With `uneven`, their contrast may vary.
pub fn choose(frames: &[Frame], dark: bool, uneven: bool) -> Choice {
    let sign = if dark { -1.0 } else { 1.0 };
    let survey = Survey::of(frames);
    // Differences on the other side, such as the trace of an object that once stood still, are
    // ground too. Left as they are, they could draw the cut to their side of zero.
    let (mut tones, ground): (Vec<Tone>, Vec<Tone>) =
        (without_outliers(&survey).iter()).partition(|tone| sign * tone.value > 0.0);
    if tones.is_empty() {
        return (if dark { -1.0 } else { 0.0 }, "nothing stands out");
    }
    let (value, count) = (0.0, pixel_count(&ground).max(1));
    tones.insert(if dark { tones.len() } else { 0 }, Tone { value, count });
    match uneven {
        true => (steadiest_cut(&tones, dark), "repeated Otsu"),
        false => (otsu(&tones), "Otsu"),
    }
}

/// Where contrast varies, Otsu's cut parts strong objects from faint ones. So the ground that it
/// leaves is cut again, up to twice, and between the first cut and the last the threshold wins at
/// which the objects' area changes least.
fn steadiest_cut(tones: &[Tone], dark: bool) -> f64 {
    let split = |cut: f64| tones.partition_point(|tone| tone.value <= cut);
    let ground = |cut| {
        if dark {
            &tones[split(cut)..]
        } else {
            &tones[..split(cut)]
        }
    };
    let first = otsu(tones);
    let mut last = first;
    for _ in 0..2 {
        if ground(last).len() < 3 {
            break;
        }
        let next = otsu(ground(last));
        // A cut that takes a third of the ground at once has reached its noise.
        if next == 0.0 || 3 * pixel_count(ground(next)) < 2 * pixel_count(ground(last)) {
            break;
        }
        last = next;
    }

    let total = pixel_count(tones);
    let area = |cut| (total - pixel_count(ground(cut))) as f64;
    let unsteadiness = |cut: f64| (area(cut / 1.25) - area(cut * 1.25)) / area(cut);
    let is_whole = are_whole(tones);
    let steps = std::iter::successors(Some(first), |cut| Some(cut * 0.85)).skip(1);
    let between = steps.take_while(|cut| cut.abs() > last.abs());
    let shortened = between.map(|cut| match is_whole {
        true => cut.round(),
        false => format!("{cut:.1e}").parse().unwrap_or(cut),
    });
    let candidates = [first].into_iter().chain(shortened).chain([last]);
    let rated = candidates
        .filter(|&cut| area(cut) > 0.0)
        .map(|cut| (unsteadiness(cut), cut));
    rated
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(first, |(_, cut)| cut)
}
