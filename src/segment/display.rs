//! Showing frames: which values are black and white.

use super::automatic::without_outliers;
use super::kernel::Kernel;
use super::labels::is_label_image;
use super::plane::map_samples;
use super::survey::{Survey, Tone, pixel_count};
use crate::source::{Frame, Sample, SampleType, Scale, with_sample_type};

/// Of 255 values. Stretching a picture that spans more would gain little.
const DIM_SPAN: f64 = 160.0;
/// No more channels can be told apart by colour.
pub const MOST_CHANNELS: usize = 6;

pub(super) fn extremes(tones: &[Tone]) -> (f64, f64) {
    let value = |tone: Option<&Tone>| tone.map_or(0.0, |tone| tone.value);
    (value(tones.first()), value(tones.last()))
}

pub(super) fn not_empty(low: f64, high: f64) -> (f64, f64) {
    match low < high {
        true => (low, high),
        false => (low, low + low.abs().max(1.0)),
    }
}

/// How a picture's values are shown. None of it changes a mask.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tones {
    /// The values shown as black and as white. The second is the greater.
    pub range: (f64, f64),
    /// The exponent from a value's place in the range to its brightness.
    pub gamma: f64,
    /// Each value gets a colour of its own.
    pub are_labels: bool,
    /// If the picture is one of a stack's channels.
    pub composite: Option<Composite>,
}

/// How the channels of a stack are shown together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Composite {
    pub ranges: [(f64, f64); MOST_CHANNELS],
    /// The channel that takes the range of the [`Tones`] instead.
    pub analysed: usize,
}

impl From<(f64, f64)> for Tones {
    fn from(range: (f64, f64)) -> Self {
        Self {
            range,
            gamma: 1.0,
            are_labels: false,
            composite: None,
        }
    }
}

impl Tones {
    pub fn of(frames: &[Frame]) -> Self {
        let survey = Survey::of(frames);
        let are_labels = survey.tones.len() > 2 && is_label_image(&survey);
        Self {
            are_labels,
            ..display_range(frames, &survey).into()
        }
    }
}

fn display_range(frames: &[Frame], survey: &Survey) -> (f64, f64) {
    let (low, high) = extremes(&survey.tones);
    let is_8_bit = |f: &Frame| f.sample_type() == SampleType::U8 || f.scale() != Scale::Identity;
    match survey.tones.len() {
        2 => (low, high),
        // The smallest label is a third as bright as white, or brighter.
        3.. if is_label_image(survey) => (0.0, high.min(3.0 * survey.tones[1].value)),
        // 8-bit pictures are shown as they are, unless all but a few pixels are dim.
        _ if frames.iter().all(is_8_bit) => match without_tails(survey) {
            (low, high) if (1.0..DIM_SPAN).contains(&(high - low)) => (low, high),
            _ => (0.0, 255.0),
        },
        0 | 1 => not_empty(low.min(0.0), high.max(0.0)),
        _ => without_tails(survey),
    }
}

/// The range of all but the darkest and the brightest thousandth.
fn without_tails(survey: &Survey) -> (f64, f64) {
    let tones = without_outliers(survey);
    let tail = pixel_count(tones) / 1000;
    let (low, high) = (beyond(tones.iter(), tail), beyond(tones.iter().rev(), tail));
    if low < high {
        (low, high)
    } else {
        extremes(tones)
    }
}

/// The first value after `skipped` pixels.
fn beyond<'a>(mut tones: impl Iterator<Item = &'a Tone>, skipped: u64) -> f64 {
    let mut passed = 0;
    let found = tones.find(|tone| {
        passed += tone.count;
        passed > skipped
    });
    found.map_or(0.0, |tone| tone.value)
}

/// A byte per pixel, row by row. NaN is black.
pub fn to_grey8(frame: &Frame, tones: impl Into<Tones>) -> Vec<u8> {
    let (
        Tones {
            range: (black, white),
            gamma,
            ..
        },
        kernel,
    ) = (tones.into(), Kernel::fastest());
    // A curve stretches some of the range, which then needs finer steps.
    let last: usize = if gamma == 1.0 { 255 } else { 16_383 };
    let curve: Vec<u8> = (0..=last)
        .map(|step| (255.0 * (step as f64 / last as f64).powf(gamma) + 0.5) as u8)
        .collect();
    let gain = last as f64 / (white - black);
    let grey = |stored: f64| {
        curve[(((frame.scale().value(stored) - black) * gain + 0.5) as usize).min(last)]
    };
    match frame.sample_type() {
        SampleType::U8 => {
            let table: [u8; 256] = std::array::from_fn(|stored| grey(stored as f64));
            map_samples(frame, kernel, |stored: u8| table[usize::from(stored)])
        }
        SampleType::U16 if frame.width() * frame.height() > 1 << 16 => {
            let table: Vec<u8> = (0..=u16::MAX).map(|stored| grey(stored.into())).collect();
            map_samples(frame, kernel, |stored: u16| table[usize::from(stored)])
        }
        other => with_sample_type!(other, T => map_samples(frame, kernel, |s: T| grey(s.to_f64()))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::segment::testing::{in_every_type, picture};

    #[test]
    fn masks_and_labels_are_visible_and_grey_bytes_stretch_only_if_faint() {
        let range = |values: [u8; 3]| {
            let pixels = (0..144).map(|i| values[i % 12 / 4]).collect();
            Tones::of(&[Frame::from_vec(12, 12, pixels)]).range
        };
        assert_eq!(range([0, 1, 1]), (0.0, 1.0));
        assert_eq!(range([1, 0, 90]), (0.0, 3.0));
        assert_eq!(range([20, 50, 190]), (0.0, 255.0));
        assert_eq!(range([20, 50, 90]), (20.0, 90.0));
    }

    #[test]
    fn a_few_bright_pixels_do_not_keep_dim_bytes_dark() {
        let value = |i: usize| {
            if i < 30 {
                120 + 4 * i
            } else {
                (i * i) % 41 + i % 7
            }
        };
        let frame = Frame::from_vec(200, 200, (0..40_000).map(|i| value(i) as u8).collect());
        assert!(Tones::of(&[frame]).range.1 < 50.0);
    }

    #[test]
    fn every_type_is_shown_alike() {
        let frame = picture(300, 220, |x, y| ((x + y) % 128) as f64);
        let plain = |value: f64| ((value - 10.0) * 3.0).clamp(0.0, 255.0) as u8;
        let expected: Vec<u8> = frame.values().into_iter().map(plain).collect();
        for frame in in_every_type(&frame) {
            assert!(to_grey8(&frame, (10.0, 95.0)) == expected, "{frame:?}");
        }
    }
}
