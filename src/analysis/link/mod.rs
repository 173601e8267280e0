//! The third stage: masks to formigrams and bars. It needs no pictures and no segmenter.

mod bridge;
mod image;
mod level;
mod lineage;
mod pipeline;
mod specks;

use std::sync::Arc;

pub use image::LevelImage;
pub use lineage::Lineage;
pub(super) use pipeline::Pipeline;

use super::bars::Mended;
use super::budget::Budget;
use super::{Analysis, FrameMask, Masks, Recording};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::mask::{Mask, Phase};
use crate::workers::Workers;

/// What the steps of linking share.
struct Linker<'a> {
    recording: &'a Recording,
    budget: &'a Budget<'a>,
    workers: &'a Workers,
    monitor: &'a Monitor,
}

impl Masks {
    pub fn link(self, resources: Resources, monitor: &Monitor) -> Result<Analysis> {
        let (recording, topology) = (&self.recording, self.recording.settings.topology);
        recording
            .settings
            .check_space(recording.labelled.is_some())?;
        let mask_bytes = self.frames.iter().map(FrameMask::heap_bytes).sum();
        let linker = Linker {
            recording,
            budget: &Budget::new(recording, resources, mask_bytes),
            workers: &Workers::new(resources.threads)?,
            monitor,
        };
        match topology.has_lineage() {
            true => linker.by_lineage(&self.frames, resources),
            false => linker.by_contact(&self.frames, resources),
        }
    }
}

impl Linker<'_> {
    fn by_contact(&self, frames: &[FrameMask], resources: Resources) -> Result<Analysis> {
        let (stamps, topology) = (&self.recording.stamps, &self.recording.settings.topology);
        let mut mended = Vec::new();
        if self.recording.settings.needs_all_masks() {
            let masks = self.cleaned(frames)?;
            let mut held = self.held(&masks)?;
            for (index, held) in held.iter_mut().enumerate() {
                if let Some((held, strokes)) = held.as_mut().zip(self.recording.strokes(index)) {
                    *held = held.without(&strokes.ground);
                }
            }
            mended.extend(
                masks
                    .into_iter()
                    .zip(held)
                    .map(|(mask, held)| Mended { mask, held }),
            );
        }
        self.monitor.begin("Labelling frames", frames.len());
        let pipeline = Pipeline {
            recording: self.recording,
            // They are kept and counted already.
            resources: Resources {
                keep_masks: false,
                ..resources
            },
            budget: self.budget,
            workers: self.workers,
            monitor: self.monitor,
        };
        let analysis = pipeline.run(
            |index| Ok((index < frames.len()).then_some(index)),
            |index| {
                let prepared =
                    topology.prepared(&frames[index], mended.get(index), self.recording.info.depth);
                Ok((stamps[index], frames[index].clone(), prepared))
            },
        )?;
        let mut analysis = analysis.expect("there is a mask");
        analysis.masks = frames.to_vec();
        analysis.resources = resources;
        Ok(analysis.mended_as(mended))
    }

    /// After all the size filters. Strokes come before them, so that a crumb which one cuts off is
    /// dropped, and after them, so that they hold.
    fn cleaned(&self, frames: &[FrameMask]) -> Result<Vec<Arc<Mask>>> {
        let topology = &self.recording.settings.topology;
        let masks = self.workers.map(frames.len(), |index| {
            let mask = topology.clean(
                self.painted(index, frames[index].mask.clone()),
                self.recording.info.depth,
            );
            self.budget.claim(mask.heap_bytes(), index)?;
            self.monitor.check().map(|()| mask)
        })?;
        let masks = self.without_specks(masks, Phase::Foreground, topology.speck_area)?;
        let masks = self.without_specks(masks, Phase::Background, topology.pinhole_area)?;
        Ok((0..)
            .zip(masks)
            .map(|(index, mask)| self.painted(index, mask))
            .collect())
    }

    fn painted(&self, index: usize, mask: Arc<Mask>) -> Arc<Mask> {
        match self.recording.strokes(index) {
            Some(strokes) => Arc::new(strokes.over(&mask)),
            None => mask,
        }
    }
}
