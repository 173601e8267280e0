//! The picture that filters work on.

use super::kernel::Kernel;
use crate::source::{Frame, Sample, SampleType, Scale, with_sample_type};

/// Values in the user's units, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Plane {
    pub fn zeros(width: usize, height: usize) -> Self {
        let values = vec![0.0; width * height];
        Self { width, values }
    }

    pub fn of(frame: &Frame, kernel: Kernel) -> Self {
        let values = match (frame.scale(), frame.sample_type()) {
            (Scale::Identity, other) => with_sample_type!(other, T => {
                map_samples(frame, kernel, |sample: T| sample.to_f64() as f32)
            }),
            (Scale::Video { black, white }, other) => {
                // As `Scale::value`. Single precision is enough to round every 16-bit value alike.
                let (black, span) = (f32::from(black), f32::from(white - black));
                let value = move |stored: u16| {
                    let level = (f32::from(stored) - black) * 255.0 / span;
                    (level.clamp(0.0, 255.0) + 0.5).floor()
                };
                match other {
                    SampleType::U8 => map_samples(frame, kernel, move |s: u8| value(s.into())),
                    SampleType::U16 => map_samples(frame, kernel, value),
                    _ => frame.values().into_iter().map(|v| v as f32).collect(),
                }
            }
        };
        let width = frame.width();
        Self { width, values }
    }

    pub fn into_frame(self) -> Frame {
        Frame::from_vec(self.width, self.height(), self.values)
    }

    /// The mean of the finite values in each whole square of `side` pixels.
    pub fn binned(self, side: usize) -> Self {
        if side == 1 {
            return self;
        }
        let mut binned = Self::zeros(self.width / side, self.height() / side);
        let (mut sums, mut counts) = (vec![0.0; self.width], vec![0.0; self.width]);
        let kernel = Kernel::fastest();
        for y in 0..binned.height() {
            sums.fill(0.0);
            counts.fill(0.0);
            for row in (y * side..).take(side).map(|y| self.row(y)) {
                kernel.update(&mut sums, row, |sum, v| {
                    sum + if v.is_finite() { v } else { 0.0 }
                });
                kernel.update(&mut counts, row, |count, v| {
                    count + f32::from(v.is_finite())
                });
            }
            let squares = sums.chunks_exact(side).zip(counts.chunks_exact(side));
            for (mean, (sums, counts)) in binned.row_mut(y).iter_mut().zip(squares) {
                *mean = sums.iter().sum::<f32>() / counts.iter().sum::<f32>();
            }
        }
        binned
    }

    /// Replaces each value by `combine` of it and the other plane's.
    pub fn combined(mut self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Kernel::fastest().update(&mut self.values, &other.values, combine);
        self
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [f32] {
        &mut self.values[y * self.width..][..self.width]
    }
}

/// Converts every stored sample, row by row. `T` is the frame's own sample type.
pub fn map_samples<T: Sample, U>(
    frame: &Frame,
    kernel: Kernel,
    convert: impl Fn(T) -> U + Copy,
) -> Vec<U> {
    let count = frame.width() * frame.height();
    let mut converted = Vec::with_capacity(count);
    let targets = converted.spare_capacity_mut().chunks_mut(frame.width());
    for (targets, row) in targets.zip(frame.rows::<T>()) {
        kernel.vectorise(
            #[inline(always)]
            move || {
                for (target, &sample) in targets.iter_mut().zip(row) {
                    target.write(convert(sample));
                }
            },
        );
    }
    // SAFETY: each row has filled its part. Zeroing them first would take as long again.
    unsafe { converted.set_len(count) };
    converted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_value_of_video_becomes_its_level() {
        let stored = Frame::from_vec(256, 256, (0..=u16::MAX).collect());
        for shift in 0..=8 {
            for (black, white) in [(16 << shift, 235 << shift), (0, u16::MAX >> shift)] {
                let frame = stored.clone().with_scale(Scale::Video { black, white });
                let levels: Vec<f32> = frame.values().into_iter().map(|it| it as f32).collect();
                for kernel in Kernel::available() {
                    assert!(
                        Plane::of(&frame, kernel).values == levels,
                        "{kernel:?}, {white}"
                    );
                }
            }
        }
    }
}
