//! Which values some frames hold, found by reading a fair share of their pixels.
//!
//! Nothing here depends on how the values are stored, so a picture gives the same survey in
//! every sample type.

use crate::source::{Frame, Sample, with_sample_type};

/// About this many pixels are read, unless the frames are nearly blank.
const PIXEL_BUDGET: usize = 1 << 20;
/// Pixels are read in pieces of a row, of this length.
const PIECE: usize = 64;
/// A share of the pixels says too little if it meets fewer than this beside the commonest value.
const ENOUGH_DETAIL: u64 = 1 << 10;

/// A finite value in the user's units, and how many pixels have it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    pub value: f64,
    pub count: u64,
}

pub fn pixel_count(tones: &[Tone]) -> u64 {
    tones.iter().map(|tone| tone.count).sum()
}

pub fn are_whole(tones: &[Tone]) -> bool {
    tones.iter().all(|tone| tone.value.fract() == 0.0)
}

#[derive(Clone, Copy, Default)]
pub struct Mean {
    pub sum: f64,
    pub weight: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64, weight: f64) {
        self.sum += value * weight;
        self.weight += weight;
    }

    pub fn value(self) -> f64 {
        self.sum / self.weight.max(1.0)
    }
}

/// Equal pixels side by side.
pub struct Run<'a> {
    pub value: f64,
    length: usize,
    frame: &'a Frame,
    x: usize,
    y: usize,
}

impl Run<'_> {
    /// The values of the first pixel and of its neighbours, of which there are up to eight.
    pub fn neighbourhood(&self) -> Vec<f64> {
        let (left, top) = (self.x.saturating_sub(1), self.y.saturating_sub(1));
        let right = (self.x + 2).min(self.frame.width());
        let bottom = (self.y + 2).min(self.frame.height());
        (self.frame.cropped(left, top, right - left, bottom - top)).values()
    }
}

pub struct Survey<'a> {
    frames: &'a [Frame],
    /// One piece in this many is read.
    step: usize,
    /// In ascending order.
    pub tones: Vec<Tone>,
    pub run_count: usize,
}

impl<'a> Survey<'a> {
    pub fn of(frames: &'a [Frame]) -> Self {
        let pixels: usize = frames.iter().map(|f| f.width() * f.height()).sum();
        let survey = Self::with_step(frames, pixels.div_ceil(PIXEL_BUDGET));
        let commonest = survey.tones.iter().map(|tone| tone.count).max();
        let detail = pixel_count(&survey.tones) - commonest.unwrap_or(0);
        match survey.step > 1 && detail < ENOUGH_DETAIL {
            true => Self::with_step(frames, 1),
            false => survey,
        }
    }

    fn with_step(frames: &'a [Frame], step: usize) -> Self {
        let mut survey = Self {
            frames,
            step: step.max(1),
            tones: Vec::new(),
            run_count: 0,
        };
        // Most inputs hold 16-bit whole numbers, which need no sorting.
        let mut small_counts = Vec::new();
        let (mut tones, mut run_count) = (Vec::new(), 0);
        survey.for_each_run(|Run { value, length, .. }| {
            let (small, count) = (value as u16, length as u64);
            run_count += 1;
            if f64::from(small) != value {
                return tones.push(Tone { value, count });
            }
            small_counts.resize(small_counts.len().max(usize::from(small) + 1), 0);
            small_counts[usize::from(small)] += count;
        });
        let small_tones = (0..=u16::MAX).map(f64::from).zip(small_counts);
        let small_tones = small_tones.map(|(value, count)| Tone { value, count });
        tones.extend(small_tones.filter(|tone| tone.count > 0));
        tones.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        tones.dedup_by(|later, kept| {
            let same = later.value == kept.value;
            kept.count += if same { later.count } else { 0 };
            same
        });
        (survey.tones, survey.run_count) = (tones, run_count);
        survey
    }

    /// How many pixels of one frame share a value, on average over the values.
    pub fn mean_area(&self) -> f64 {
        let pixels = pixel_count(&self.tones) as f64 * self.step as f64;
        pixels / (self.frames.len() * self.tones.len()) as f64
    }

    /// Visits the pixels that were counted, the same ones each time.
    pub fn for_each_run(&self, mut visit: impl FnMut(Run)) {
        let mut picks = Picks::new(self.step);
        for frame in self.frames {
            with_sample_type!(frame.sample_type(), T => {
                visit_frame::<T>(frame, &mut picks, &mut visit);
            });
        }
    }
}

/// Picks one piece of every `step`, at uneven places so as not to follow a pattern in the picture.
struct Picks {
    step: usize,
    made: usize,
    /// How many pieces lie before the current row.
    passed: usize,
}

impl Picks {
    fn new(step: usize) -> Self {
        Self {
            step,
            made: 0,
            passed: 0,
        }
    }

    /// The columns of the next pick in the current row. `None` moves on to the next row.
    fn next_in_row(&mut self, width: usize) -> Option<std::ops::Range<usize>> {
        let pieces = width.div_ceil(PIECE);
        let jitter = (self.made as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let offset = (jitter * self.step as u64) >> 32;
        let piece = self.made * self.step + offset as usize - self.passed;
        if piece >= pieces {
            self.passed += pieces;
            return None;
        }
        let taken = if self.step == 1 { pieces } else { 1 };
        self.made += taken;
        Some(piece * PIECE..width.min((piece + taken) * PIECE))
    }
}

fn visit_frame<T: Sample>(frame: &Frame, picks: &mut Picks, visit: &mut impl FnMut(Run)) {
    let value_of = |sample: T| frame.scale().value(sample.to_f64());
    for (y, row) in frame.rows::<T>().enumerate() {
        while let Some(columns) = picks.next_in_row(row.len()) {
            let (row, mut x) = (&row[..columns.end], columns.start);
            while x < row.len() {
                let value = value_of(row[x]);
                let mut end = x + repeats(&row[x..]);
                // Video stores some values in several ways.
                while end < row.len() && value_of(row[end]) == value {
                    end += repeats(&row[end..]);
                }
                if value.is_finite() {
                    let length = end - x;
                    visit(Run {
                        value,
                        length,
                        frame,
                        x,
                        y,
                    });
                }
                x = end;
            }
        }
    }
}

/// How many samples at the start equal the first; at least 1.
fn repeats<T: Sample>(samples: &[T]) -> usize {
    let mut length = 1;
    while samples.get(length) == Some(&samples[0]) {
        length += 1;
        // A long run is followed by comparing memory with what came before it, in doubling strides.
        while length >= PIECE && length < samples.len() {
            let stride = length.min(samples.len() - length);
            let bytes = |from: usize| bytemuck::cast_slice::<T, u8>(&samples[from..][..stride]);
            if bytes(0) != bytes(length) {
                let rest = samples[length..].iter();
                return length + rest.take_while(|&&sample| sample == samples[0]).count();
            }
            length += stride;
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;

    #[test]
    fn small_inputs_are_counted_exactly() {
        for mut rng in cases(100) {
            let choices = [-7.0, -0.0, 0.0, 0.25, 3.0, 1e9, f64::NAN, f64::INFINITY];
            let (width, mut values) = (rng.usize(1..400), Vec::new());
            while values.len() < 3 * width {
                let length = [1, 2, rng.usize(1..300)][rng.usize(..3)];
                values.extend(std::iter::repeat_n(choices[rng.usize(..8)], length));
            }
            values.truncate(3 * width);
            let plain = [-7.0, 0.0, 0.25, 3.0, 1e9].map(|value| Tone {
                value,
                count: values.iter().filter(|&&other| other == value).count() as u64,
            });
            let plain: Vec<Tone> = plain.into_iter().filter(|tone| tone.count > 0).collect();
            let frames = [Frame::from_vec(width, 3, values)];
            assert_eq!(Survey::of(&frames).tones, plain);
        }
    }

    #[test]
    fn a_share_of_a_large_input_does_not_follow_its_stripes() {
        let stripes = (0..1024 * 1024).map(|i| (i / PIECE % 4) as u8);
        let frames = vec![Frame::from_vec(1024, 1024, stripes.collect()); 4];
        let tones = Survey::of(&frames).tones;
        assert_eq!((tones.len(), pixel_count(&tones)), (4, 1 << 20));
        assert!(tones.iter().all(|t| t.count.abs_diff(1 << 18) < 1 << 12));
    }

    #[test]
    fn one_pixel_in_a_large_blank_input_is_found() {
        let mut pixels = vec![0u8; 1 << 20];
        let mut frames = vec![Frame::from_vec(1024, 1024, pixels.clone()); 7];
        pixels[654_321] = 9;
        frames.push(Frame::from_vec(1024, 1024, pixels));
        let (value, count) = (9.0, 1);
        assert_eq!(Survey::of(&frames).tones[1], Tone { value, count });
    }
}
