//! The values of one channel within an object.

use serde::{Deserialize, Serialize};

use super::form::Run;
use crate::source::{Frame, Sample, SampleType, Scale, with_sample_type};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Light {
    /// Of the pixels that are not missing.
    count: u32,
    sum: f64,
    max: f64,
}

impl Light {
    pub const NONE: Self = Self {
        count: 0,
        sum: 0.0,
        max: f64::NEG_INFINITY,
    };

    /// NaN if all pixels are missing.
    pub fn mean_sum_and_max(&self) -> [f64; 3] {
        match self.count {
            0 => [f64::NAN; 3],
            count => [self.sum / f64::from(count), self.sum, self.max],
        }
    }

    /// A run has too few pixels for their sum to overflow. Two plain loops vectorise better than one.
    fn of_whole<T: Copy + Ord + Default + Into<u16>>(samples: &[T]) -> Self {
        let sum_of = |samples: &[T]| samples.iter().map(|&it| u32::from(it.into())).sum::<u32>();
        let (blocks, rest) = samples.as_chunks::<16>();
        let max = samples.iter().copied().fold(T::default(), T::max);
        Self {
            count: samples.len() as u32,
            sum: (blocks.iter().map(|it| sum_of(it)).sum::<u32>() + sum_of(rest)).into(),
            max: max.into().into(),
        }
    }

    /// `values` has that of each stored sample up to white, and never decreases.
    fn of_video<T: Copy + Ord + Default + Into<u16>>(samples: &[T], values: &[u16]) -> Self {
        let value = |sample: T| values[usize::from(sample.into()).min(values.len() - 1)];
        Self {
            count: samples.len() as u32,
            sum: samples
                .iter()
                .map(|&it| u32::from(value(it)))
                .sum::<u32>()
                .into(),
            max: value(samples.iter().copied().fold(T::default(), T::max)).into(),
        }
    }

    fn of_any(values: impl Iterator<Item = f64>) -> Self {
        let single = |value| Self {
            count: 1,
            sum: value,
            max: value,
        };
        values
            .filter(|it| !it.is_nan())
            .map(single)
            .fold(Self::NONE, Self::joined)
    }

    fn joined(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            max: if other.max > self.max {
                other.max
            } else {
                self.max
            },
        }
    }
}

/// A channel's picture, with the fastest way to sum it.
pub struct Meter<'a> {
    frame: &'a Frame,
    /// For video, the value of each stored sample up to white.
    values: Vec<u16>,
}

impl<'a> Meter<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        let values = match frame.scale() {
            Scale::Identity => Vec::new(),
            scale @ Scale::Video { white, .. } => (0..=white)
                .map(|it| scale.value(it.into()) as u16)
                .collect(),
        };
        Self { frame, values }
    }

    /// Adds row `y` to the light of each run's owner.
    pub fn add_row(&self, lights: &mut [Light], y: usize, row: &[Run]) {
        match self.frame.sample_type() {
            SampleType::U8 => self.add_whole::<u8>(lights, y, row),
            SampleType::U16 => self.add_whole::<u16>(lights, y, row),
            other => with_sample_type!(other, T => {
                let value = |it: &T| self.frame.scale().value(it.to_f64());
                add(lights, self.frame.row(y), row, |it| Light::of_any(it.iter().map(value)))
            }),
        }
    }

    fn add_whole<T: Sample + Ord + Default + Into<u16>>(
        &self,
        lights: &mut [Light],
        y: usize,
        row: &[Run],
    ) {
        let samples: &[T] = self.frame.row(y);
        if self.values.is_empty() {
            add(lights, samples, row, Light::of_whole);
        } else {
            add(lights, samples, row, |it| Light::of_video(it, &self.values));
        }
    }
}

fn add<T>(lights: &mut [Light], samples: &[T], row: &[Run], sum: impl Fn(&[T]) -> Light) {
    for (columns, owner) in row {
        let light = &mut lights[*owner as usize];
        *light = light.joined(sum(&samples[columns.clone()]));
    }
}
