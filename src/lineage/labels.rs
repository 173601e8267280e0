//! What is kept of a label image beside its mask.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::objects::{Layering, Objects};
use crate::error::{Error, Result};
use crate::mask::{Mask, Phase};
use crate::segment::threshold;
use crate::source::{Frame, Sample, SampleType, with_sample_type};

/// A value of a label image, exactly: no float holds every 64-bit number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Pickled", into = "Pickled")]
pub enum Label {
    Whole(u64),
    /// The bits of any other value, as a float.
    Other(u64),
}

/// A plain number, as pickles have always had it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Pickled {
    Whole(u64),
    Real(f64),
}

impl From<Pickled> for Label {
    fn from(number: Pickled) -> Self {
        match number {
            Pickled::Whole(number) => Self::Whole(number),
            Pickled::Real(value) => value.into(),
        }
    }
}

impl From<Label> for Pickled {
    fn from(label: Label) -> Self {
        match label {
            Label::Whole(number) => Self::Whole(number),
            Label::Other(bits) => Self::Real(f64::from_bits(bits)),
        }
    }
}

impl Label {
    fn of<T: Sample>(sample: T, frame: &Frame) -> Self {
        let value = frame.scale().value(sample.to_f64());
        match T::TYPE {
            SampleType::U64 | SampleType::I64 if value >= 0.0 => {
                Self::Whole(bytemuck::pod_read_unaligned(bytemuck::bytes_of(&sample)))
            }
            _ => value.into(),
        }
    }

    pub fn whole(self) -> Option<u64> {
        match self {
            Self::Whole(number) => Some(number),
            Self::Other(_) => None,
        }
    }
}

impl From<f64> for Label {
    fn from(value: f64) -> Self {
        match value as u64 as f64 == value {
            true => Self::Whole(value as u64),
            false => Self::Other(value.to_bits()),
        }
    }
}

/// The mask's foreground in reading order, as stretches of one label, each with its length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Labels(Vec<(Label, u16)>);

impl Labels {
    pub fn of(frame: &Frame, mask: &Mask) -> Self {
        let mut stretches = Vec::new();
        with_sample_type!(frame.sample_type(), T => {
            for (y, row) in frame.rows::<T>().enumerate() {
                let same = mask.runs(y).flat_map(|run| row[run].chunk_by(|a, b| a == b));
                stretches.extend(same.map(|it| (Label::of(it[0], frame), it.len() as u16)));
            }
        });
        Self(stretches)
    }

    /// Fails if the frame with this number has values below -1, the lowest background there is.
    pub fn check_signs(frame: &Frame, number: usize, path: &Path) -> Result<()> {
        let is_unsigned = frame.sample_type().name().starts_with('u');
        // Minus infinity marks missing pixels.
        let negative =
            || threshold(frame, -1.5, true).and(&threshold(frame, f32::MIN.into(), false));
        if is_unsigned || negative().area() == 0 {
            return Ok(());
        }
        let why = format!(
            "frame {number} has negative labels, which would be taken for background. They have probably outgrown \
             the type {}: save them in a wider one. To leave them out, give --threshold 0",
            frame.sample_type().name()
        );
        Err(Error::input(path, why))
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
        let Some(values) = stretches
            .iter()
            .map(|it| it.0.whole())
            .collect::<Option<Vec<u64>>>()
        else {
            return false;
        };
        let leaps = values.array_windows().filter(|[a, b]| a.abs_diff(*b) > 1);
        !values.contains(&0)
            && 4 * values.len() <= frame.width() * frame.height()
            && 2 * leaps.count() > values.len()
    }

    /// For this process to read again, by [`Labels::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        let words = self.0.iter().map(|&(label, length)| match label {
            Label::Whole(number) => [number, u64::from(length)],
            Label::Other(bits) => [bits, !u64::from(length)],
        });
        words.flatten().flat_map(u64::to_ne_bytes).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let words: Vec<[u64; 2]> = bytemuck::pod_collect_to_vec(bytes);
        let stretches = words
            .into_iter()
            .map(|[label, length]| match u16::try_from(length) {
                Ok(length) => (Label::Whole(label), length),
                Err(_) => (Label::Other(label), !length as u16),
            });
        Self(stretches.collect())
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Each label's area.
    pub fn areas(&self) -> HashMap<Label, u32> {
        let mut areas = HashMap::new();
        for &(label, length) in &self.0 {
            *areas.entry(label).or_default() += u32::from(length);
        }
        areas
    }

    /// The labels of at least `min_area` pixels. `mask` is the one that they were taken with.
    pub fn objects(
        &self,
        mask: &Mask,
        min_area: u32,
        shift: [i32; 2],
        layering: Option<Layering>,
    ) -> Objects {
        let areas = (min_area > 1).then(|| self.areas());
        let (mut objects, mut numbers, mut stretches) =
            (Objects::new(shift, layering), HashMap::new(), self.0.iter());
        for y in 0..mask.height() {
            for mut run in mask.runs(y) {
                while !run.is_empty()
                    && let Some(&(label, length)) = stretches.next()
                {
                    let columns = run.start..run.start + usize::from(length);
                    run.start = columns.end;
                    if areas.as_ref().is_none_or(|it| it[&label] >= min_area) {
                        let number = *numbers.entry(label).or_insert_with(|| {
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
