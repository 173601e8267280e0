//! Every look at an input that comes before the run.

use std::path::Path;

use super::sampling::{fetch_samples, sample_numbers};
use super::{FrameRange, Resolved, Settings};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::segment::{Segmentation, Segmenter, Threshold};
use crate::source::{self, Frame, PlaneChoice, Source};
use crate::synth;

/// Opens a file, a folder, or the built-in sample by its name.
pub fn open_input(path: &Path, plane: &PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    match synth::is_sample(path) {
        true => Ok(synth::sample()),
        false => source::open(path, *plane, threads),
    }
}

/// What earlier looks at one source found, so that changing a setting repeats only what it must.
#[derive(Default)]
pub struct Memo {
    /// With their numbers.
    samples: (Vec<usize>, Vec<Frame>),
    segmenter: Option<((FrameRange, Segmentation), Segmenter)>,
}

impl Memo {
    /// The frames that stand for the whole input.
    pub fn samples(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<Frame>> {
        source.settle()?;
        let (segmentation, info) = (&settings.segmentation, source.info());
        // The median of a few key frames would keep ghosts of the objects.
        let numbers = sample_numbers(source, settings.frames, segmentation.subtract_background);
        let filtered = match segmentation.threshold {
            Threshold::Auto => numbers.len().saturating_sub(1),
            Threshold::Value(_) => 0,
        };
        let buffers = segmentation.buffer_bytes(info, 1, filtered);
        resources.check_room(info, numbers.len() * info.frame_bytes + buffers)?;
        if numbers.is_empty() || self.samples.0 != numbers {
            self.samples = Default::default();
            let frames = fetch_samples(source, &numbers, settings.frames, monitor)?;
            self.samples = (numbers, frames);
        }
        Ok(self.samples.1.clone())
    }
}

/// `source` was opened with `settings.plane`, and `memo` has seen no other.
pub fn resolve(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    memo: &mut Memo,
    monitor: &Monitor,
) -> Result<Resolved> {
    let (info, segmentation) = (source.info().clone(), &settings.segmentation);
    resources.check_room(
        &info,
        info.frame_bytes + segmentation.buffer_bytes(&info, 1, 0),
    )?;
    let basis = (settings.frames, segmentation.clone());
    let segmenter = match memo.segmenter.take() {
        Some((made_for, segmenter)) if made_for == basis => segmenter,
        _ => Segmenter::new(segmentation, &info, || {
            memo.samples(source, settings, resources, monitor)
        })?,
    };
    memo.segmenter = Some((basis, segmenter.clone()));
    Ok(Resolved {
        info,
        settings: settings.clone(),
        segmenter,
        stamps: Vec::new(),
    })
}
