//! Each pixel's chance of being an object's, learnt from strokes.

mod exposure;
mod features;
mod lesson;
mod network;
#[cfg(test)]
mod tests;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};

pub use lesson::Lesson;

use super::kernel::Kernel;
use super::{Field, Gain, Plane};
use crate::source::Frame;
use exposure::Exposure;
use features::Features;
use network::{Activations, BLOCK, Lanes, Network};

/// How many pictures of floats it holds at most for each channel, while it works on a frame.
pub const PLANES: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Learnt {
    /// Of the strokes that it was learnt from. `None` once it is carried to another recording.
    pub lesson: Option<String>,
    /// For each channel of the input, how the first painted frame was exposed; `None` for one that
    /// only repeats another.
    channels: Vec<Option<Exposure>>,
    inputs: Vec<Input>,
    network: Network,
}

/// Brings a feature into the range that a network learns best from.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Input {
    /// Beyond this size a feature counts by its root, so that rare strong ones do not rule.
    usual: f32,
    mean: f32,
    factor: f32,
}

impl Input {
    #[inline(always)]
    fn of(self, feature: f32) -> f32 {
        (feature / (feature.abs() + self.usual).sqrt() - self.mean) * self.factor
    }
}

impl Learnt {
    pub fn channel_count(&self) -> usize {
        self.channels.len()
    }

    /// Of the field's crop, from 0 to 1; NaN for what is missing or left out.
    pub fn chances(&self, frame: &Frame, field: &Field) -> Plane {
        let mut chances = field.plane(frame, Gain::NONE);
        let (width, mut activations) = (chances.width, Activations::default());
        let mut features = features_of(frame, field, &self.channels);
        let mut rows = vec![0.0; self.inputs.len() * width + BLOCK];
        let mut block: Vec<Lanes> = vec![[0.0; BLOCK]; self.inputs.len()];
        for y in 0..chances.height() {
            for (channel, rows) in features
                .iter_mut()
                .zip(rows.chunks_mut(features::COUNT * width))
            {
                channel.row(y, rows);
            }
            for (start, chances) in (0..)
                .step_by(BLOCK)
                .zip(chances.row_mut(y).chunks_mut(BLOCK))
            {
                Kernel::fastest().vectorise(
                    #[inline(always)]
                    || {
                        for (index, (lanes, &input)) in
                            block.iter_mut().zip(&self.inputs).enumerate()
                        {
                            // The last block of a row reaches into the next, to no effect.
                            for (lane, &feature) in lanes
                                .iter_mut()
                                .zip(&rows[index * width + start..][..BLOCK])
                            {
                                *lane = input.of(feature);
                            }
                        }
                    },
                );
                let found = self.network.chances(&block, &mut activations);
                for (chance, found) in chances.iter_mut().zip(found) {
                    *chance = if chance.is_nan() { f32::NAN } else { found };
                }
            }
        }
        chances
    }
}

fn features_of(frame: &Frame, field: &Field, channels: &[Option<Exposure>]) -> Vec<Features> {
    let used = frame.channels().iter().zip(channels);
    let features = used.filter_map(|(channel, &exposure)| {
        Some(Features::of(
            exposure?.even_out(field.plane(channel, Gain::NONE)),
        ))
    });
    features.collect()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    lesson: Option<String>,
    channels: Vec<Option<Exposure>>,
    /// Little-endian float32 in Base64: three for each input, and then the weights.
    numbers: String,
}

impl From<Learnt> for Saved {
    fn from(learnt: Learnt) -> Self {
        let inputs = learnt
            .inputs
            .iter()
            .flat_map(|it| [it.usual, it.mean, it.factor]);
        let bytes: Vec<u8> = inputs
            .chain(learnt.network.weights)
            .flat_map(f32::to_le_bytes)
            .collect();
        Self {
            lesson: learnt.lesson,
            channels: learnt.channels,
            numbers: BASE64_STANDARD.encode(bytes),
        }
    }
}

impl TryFrom<Saved> for Learnt {
    type Error = &'static str;

    fn try_from(saved: Saved) -> Result<Self, Self::Error> {
        const DAMAGED: &str =
            "what was learnt is damaged; delete `learnt` to learn it again from the strokes";
        let bytes = BASE64_STANDARD.decode(saved.numbers).map_err(|_| DAMAGED)?;
        let numbers: Vec<f32> = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&it| f32::from_le_bytes(it))
            .collect();
        let count = features::COUNT * saved.channels.iter().flatten().count();
        let parts = numbers
            .split_at_checked(3 * count)
            .filter(|_| numbers.iter().all(|it| it.is_finite()));
        let (inputs, weights) = parts.ok_or(DAMAGED)?;
        let input = |&[usual, mean, factor]: &[f32; 3]| Input {
            usual,
            mean,
            factor,
        };
        Ok(Self {
            lesson: saved.lesson,
            channels: saved.channels,
            inputs: inputs.as_chunks().0.iter().map(input).collect(),
            network: Network::with_weights(count, weights.to_vec()).ok_or(DAMAGED)?,
        })
    }
}
