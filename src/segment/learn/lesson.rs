//! From strokes to a trained network.

use std::hash::Hasher;

use twox_hash::XxHash64;

use super::exposure::Exposure;
use super::features::{self, is_brightness};
use super::network::{BLOCK, Network};
use super::{Input, Learnt, features_of};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::mask::Mask;
use crate::segment::{Field, Gain, Page, Spread, Strokes};
use crate::source::{Frame, Source};

/// Deleting an object over its life paints every frame, and each would take a frame's work.
const MOST_FRAMES: usize = 12;
/// Of each class, and the blocks that it is trained on. Twice as many of either gained nothing.
const MOST_PIXELS: usize = 12_000;
const STEPS: usize = 4000;
/// Each pixel is shown as if its picture's contrast were off by up to this share, and its ground by
/// this share of the contrast, since no exposure is evened out exactly.
const JITTER: [f32; 2] = [0.25, 0.03];

/// The painted pixels of a field.
pub struct Lesson<'a> {
    field: &'a Field,
    /// With their frames' numbers, and cut to the field.
    pages: Vec<(usize, Page)>,
    /// The same for the same strokes, and another for others.
    pub name: String,
}

impl<'a> Lesson<'a> {
    /// `plane` says which pictures of the input the frames are.
    pub fn new(strokes: &Strokes, field: &'a Field, plane: &str) -> Self {
        let mut hasher = XxHash64::with_seed(0);
        strokes.hash_into(&mut hasher);
        hasher.write(format!("{} {plane}", field.crop).as_bytes());
        let within_field = |(number, page): (usize, &Page)| {
            let mut page = page.within(field.crop);
            if let Some(kept) = &field.kept {
                (page.ground, page.object) = (page.ground.and(kept), page.object.and(kept));
            }
            (number, page)
        };
        let mut pages: Vec<(usize, Page)> = strokes.pages().map(within_field).collect();
        pages.retain(|(_, page)| !(page.ground.is_blank() && page.object.is_blank()));
        // Frames with objects tell the most. The others are taken from all over the recording.
        pages.sort_by_key(|(number, page)| (page.object.is_blank(), number.reverse_bits()));
        let with_ground = pages.iter().position(|(_, page)| !page.ground.is_blank());
        if let Some(late) = with_ground.filter(|&it| it >= MOST_FRAMES) {
            pages.swap(MOST_FRAMES - 1, late);
        }
        pages.truncate(MOST_FRAMES);
        let name = format!("{:016x}", hasher.finish());
        Self { field, pages, name }
    }

    pub fn learn(&self, source: &mut dyn Source, monitor: &Monitor) -> Result<Learnt> {
        let classes: [fn(&Page) -> &Mask; 2] = [|it| &it.ground, |it| &it.object];
        let areas = classes.map(|class| {
            self.pages
                .iter()
                .map(|(_, page)| class(page).area())
                .sum::<usize>()
        });
        if let Some(missing) = areas.iter().position(|&area| area == 0) {
            let missing = if areas == [0, 0] {
                "are none"
            } else {
                ["are none on the ground (1)", "are none on objects (2)"][missing]
            };
            return Err(Error::Setting(format!(
                "--learn needs --strokes on both ground and objects, but there {missing}"
            )));
        }
        monitor.begin("Learning", self.pages.len() + 1);
        let (mut rng, mut channels) = (fastrand::Rng::with_seed(2), Vec::new());
        // For each class, the features of one pixel after the other.
        let mut examples = [Vec::new(), Vec::new()];
        for (number, page) in &self.pages {
            let missing = Error::input(
                &source.info().path,
                format!("it has no frame {number}, on which there are --strokes"),
            );
            let frame = source.fetch(*number)?.ok_or(missing)?.decode()?;
            if channels.is_empty() {
                channels = self.exposures(&frame);
            }
            let mut features = features_of(&frame, self.field, &channels);
            let width = self.field.crop.width;
            let mut rows = vec![0.0; features.len() * features::COUNT * width];
            for y in (0..self.field.crop.height).filter(|&y| {
                classes
                    .iter()
                    .any(|class| class(page).runs(y).next().is_some())
            }) {
                for (channel, rows) in features
                    .iter_mut()
                    .zip(rows.chunks_mut(features::COUNT * width))
                {
                    channel.row(y, rows);
                }
                for ((class, area), examples) in classes.iter().zip(areas).zip(&mut examples) {
                    for x in class(page).runs(y).flatten() {
                        if examples.is_empty() || rng.u64(..area as u64) < MOST_PIXELS as u64 {
                            examples.extend(rows[x..].iter().step_by(width));
                        }
                    }
                }
            }
            monitor.advance()?;
        }
        let count = features::COUNT * channels.iter().flatten().count();
        let inputs: Vec<Input> = (0..count)
            .map(|feature| input(&examples, feature, count))
            .collect();
        let moves_with_ground: Vec<f32> = (0..count).map(|it| is_brightness(it).into()).collect();
        let network = Network::train(count, STEPS, |block| {
            for lane in 0..BLOCK {
                let examples = &examples[lane % 2];
                let pixel = &examples
                    [rng.u32(..(examples.len() / count) as u32) as usize * count..][..count];
                let [contrast, ground] = JITTER.map(|most| most * (2.0 * rng.f32() - 1.0));
                for ((lanes, value), moves) in block.iter_mut().zip(pixel).zip(&moves_with_ground) {
                    lanes[lane] = value * (1.0 + contrast) + moves * ground;
                }
            }
            for (lanes, input) in block.iter_mut().zip(&inputs) {
                *lanes = lanes.map(|it| input.of(it));
            }
            // Both classes count alike, however much of each was painted.
            std::array::from_fn(|lane| (lane % 2) as f32)
        });
        monitor.advance()?;
        Ok(Learnt {
            lesson: Some(self.name.clone()),
            channels,
            inputs,
            network,
        })
    }

    /// Grey footage is often saved in colour, and its channels need only be looked at once.
    fn exposures(&self, frame: &Frame) -> Vec<Option<Exposure>> {
        let planes: Vec<_> = frame
            .channels()
            .iter()
            .map(|it| self.field.plane(it, Gain::NONE))
            .collect();
        let is_new = |index: usize| !planes[..index].contains(&planes[index]);
        (0..planes.len())
            .map(|index| is_new(index).then(|| Exposure::of(&planes[index])))
            .collect()
    }
}

/// Gives the feature a mean of 0 and a deviation of 1, over both classes.
fn input(examples: &[Vec<f32>; 2], feature: usize, count: usize) -> Input {
    const SAMPLES: usize = 1000;
    let values = examples.iter().flat_map(|all| {
        (0..SAMPLES).map(move |it| all[it * (all.len() / count) / SAMPLES * count + feature])
    });
    let usual = Spread::of(values.clone().map(f32::abs)).median().max(1e-6);
    let plain = Input {
        usual,
        mean: 0.0,
        factor: 1.0,
    };
    let mean_of = |value: &dyn Fn(f32) -> f32| {
        values.clone().map(|it| value(plain.of(it))).sum::<f32>() / (2 * SAMPLES) as f32
    };
    let mean = mean_of(&|it| it);
    // A feature that hardly varied in the lesson must not be blown up where it does.
    let deviation = mean_of(&|it| (it - mean).powi(2)).sqrt().max(0.02);
    Input {
        usual,
        mean,
        factor: deviation.recip(),
    }
}
