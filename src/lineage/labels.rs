//! What is kept of a label image beside its mask.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::objects::Objects;
use crate::mask::{Mask, Phase};
use crate::source::{Frame, Sample, with_sample_type};

/// The mask's foreground in reading order, as stretches of one label, each with its length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Labels(Vec<(f64, u16)>);

impl Labels {
    pub fn of(frame: &Frame, mask: &Mask) -> Self {
        let mut stretches = Vec::new();
        with_sample_type!(frame.sample_type(), T => {
            for (y, row) in frame.rows::<T>().enumerate() {
                let same = mask.runs(y).flat_map(|run| row[run].chunk_by(|a, b| a == b));
                stretches.extend(same.map(|it| (frame.scale().value(it[0].to_f64()), it.len() as u16)));
            }
        });
        Self(stretches)
    }

    /// Whether a picture that has no background is made of patches whose values are arbitrary.
    /// In a grey picture, the steps between flat stretches are small.
    pub fn tile(frame: &Frame) -> bool {
        let all = Mask::builder(frame.width(), 0).finish().framed(
            [0; 2],
            [0, frame.height()],
            Phase::Foreground,
        );
        let Self(stretches) = Self::of(frame, &all);
        let steps = stretches
            .windows(2)
            .map(|pair| (pair[0].0 - pair[1].0).abs());
        let leaps = steps
            .filter(|&step| step > 1.0 && step.fract() == 0.0)
            .count();
        stretches.iter().all(|it| it.0 > 0.0)
            && 4 * stretches.len() <= frame.width() * frame.height()
            && 2 * leaps > stretches.len()
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Each label's area.
    pub fn areas(&self) -> HashMap<u64, u32> {
        let mut areas = HashMap::new();
        for &(label, length) in &self.0 {
            *areas.entry(label.to_bits()).or_default() += u32::from(length);
        }
        areas
    }

    /// The labels of at least `min_area` pixels. `mask` is the one that they were taken with.
    pub fn objects(&self, mask: &Mask, min_area: u32, shift: [i32; 2]) -> Objects {
        let areas = (min_area > 1).then(|| self.areas());
        let (mut objects, mut numbers, mut stretches) =
            (Objects::new(shift), HashMap::new(), self.0.iter());
        for y in 0..mask.height() {
            for mut run in mask.runs(y) {
                while !run.is_empty()
                    && let Some(&(label, length)) = stretches.next()
                {
                    let columns = run.start..run.start + usize::from(length);
                    run.start = columns.end;
                    if areas
                        .as_ref()
                        .is_none_or(|it| it[&label.to_bits()] >= min_area)
                    {
                        let number = *numbers.entry(label.to_bits()).or_insert_with(|| {
                            objects.labels.push(label);
                            objects.labels.len() as u32 - 1
                        });
                        objects.push_run(columns, number);
                    }
                }
            }
            objects.end_row();
        }
        objects
    }
}
