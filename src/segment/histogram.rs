//! The values of a frame, for choosing a threshold by eye.

use super::automatic::without_outliers;
use super::display::{extremes, not_empty};
use super::survey::{Survey, Tone, are_whole};
use crate::source::{Frame, Scale};

/// Bins of equal width from `low` to `high`, in the user's units. A bin includes its lower edge.
#[derive(Clone, Debug, PartialEq)]
pub struct Histogram {
    pub low: f64,
    /// Above `low`. For whole numbers, above the largest value.
    pub high: f64,
    /// The largest value, hot pixels aside.
    pub highest: f64,
    /// Of a fair share of the pixels. Hot and dead pixels count towards the end bins.
    pub counts: Vec<u64>,
    /// Then the bins' edges are whole numbers too.
    pub whole_numbers: bool,
}

impl Histogram {
    /// It has at most `bins` bins, and at least one.
    pub fn of(frames: &[Frame], bins: usize) -> Self {
        let survey = Survey::of(frames);
        let tones = without_outliers(&survey);
        let (low, highest) = extremes(tones);
        let whole_numbers = are_whole(tones) && highest.abs().max(low.abs()) < 1e15;
        let mut bins = bins.max(1);
        let high = if whole_numbers {
            let spacing = spacing(tones);
            let values = highest - low + 1.0;
            let width = (values / bins as f64 / spacing).ceil() * spacing;
            bins = (values / width).ceil() as usize;
            low + width * bins as f64
        } else {
            not_empty(low, highest).1
        };
        let mut histogram = Self {
            low,
            high,
            highest,
            counts: vec![0; bins],
            whole_numbers,
        };
        let stretch = frames.first().map_or(1.0, |frame| stretch(frame.scale()));
        for &tone in &survey.tones {
            match stretch > 1.0 && tones.len() > 2 {
                true => histogram.spread(tone, stretch),
                false => {
                    let bin = histogram.position(tone.value) as usize;
                    histogram.counts[bin.min(bins - 1)] += tone.count;
                }
            }
        }
        histogram
    }

    /// In bins from `low`.
    fn position(&self, value: f64) -> f64 {
        let half_width = (self.high / 2.0 - self.low / 2.0) / self.counts.len() as f64;
        (value / 2.0 - self.low / 2.0) / half_width
    }

    /// Limited-range video skips some values. Each stored one stands for `stretch` of them, and
    /// sharing its pixels among those leaves no gaps.
    fn spread(&mut self, tone: Tone, stretch: f64) {
        let centre = (tone.value / stretch).round() * stretch + 0.5;
        let [start, end] = [-0.5, 0.5].map(|side| self.position(centre + side * stretch));
        let (last, mut placed) = (self.counts.len() - 1, 0);
        for bin in start as usize..=end as usize {
            let share = ((bin + 1) as f64 - start) / (end - start);
            let so_far = (share.min(1.0) * tone.count as f64).round() as u64;
            self.counts[bin.min(last)] += so_far - placed;
            placed = so_far;
        }
    }
}

/// How many of the user's units one stored unit is.
fn stretch(scale: Scale) -> f64 {
    match scale {
        Scale::Identity => 1.0,
        Scale::Video { black, white } => 255.0 / (f64::from(white) - f64::from(black)),
    }
}

/// The step between whole values, such as 16 for a 12-bit camera that fills 16 bits.
fn spacing(tones: &[Tone]) -> f64 {
    if tones.len() < 16 {
        return 1.0;
    }
    let gaps = tones.windows(2).map(|pair| pair[1].value - pair[0].value);
    gaps.fold(0.0, |mut divisor, mut gap| {
        while gap > 0.0 {
            (divisor, gap) = (gap, divisor % gap);
        }
        divisor
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::segment::Tones;
    use crate::segment::testing::picture;

    #[test]
    fn evenly_spread_whole_numbers_fill_the_bins_evenly() {
        for spacing in [1, 16, 257] {
            let frames = [picture(240, 1, |x, _| (x * spacing) as f64)];
            let histogram = Histogram::of(&frames, 100);
            assert_eq!(histogram.counts, [3; 80]);
            assert_eq!(
                (histogram.low, histogram.high),
                (0.0, 240.0 * spacing as f64)
            );
            assert!(histogram.whole_numbers);
        }
    }

    #[test]
    fn limited_range_video_shows_no_comb() {
        let stored = (0..220 * 100).map(|i| (16 + i % 220) as u8);
        let (black, white) = (16, 235);
        let frame = Frame::from_vec(220, 100, stored.collect());
        let counts = Histogram::of(&[frame.with_scale(Scale::Video { black, white })], 256).counts;
        assert_eq!((counts.len(), counts.iter().sum()), (256, 22_000));
        assert!(counts[1..255].iter().all(|count| count.abs_diff(86) <= 1));
    }

    #[test]
    fn a_hot_pixel_stretches_neither_histogram_nor_display() {
        let value = |x, y| {
            if (x, y) == (5, 5) {
                6e4
            } else {
                x as f64 / 2.0
            }
        };
        let frames = [picture(21, 10, value)];
        let histogram = Histogram::of(&frames, 2);
        assert_eq!((histogram.high, histogram.counts), (10.0, vec![99, 111]));
        assert_eq!(Tones::of(&frames).range, (0.0, 10.0));
    }

    #[test]
    fn no_range_is_empty() {
        for value in [0.0, -3.0, 0.25, 1e300, f64::NAN] {
            let frames = [picture(2, 2, |_, _| value)];
            let ((black, white), histogram) = (Tones::of(&frames).range, Histogram::of(&frames, 0));
            assert!(black < white && histogram.low < histogram.high, "{value}");
        }
    }
}
