//! The first stage: every answer that needs a look at the whole input.

mod memo;
mod sampling;

use std::path::Path;
use std::sync::Arc;

pub use memo::Memo;
pub(super) use memo::meter;
pub use sampling::{fetch_samples, no_frames, sample_numbers, sampling_cost};

use super::{Recording, Settings};
use crate::correct;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Linking, Tracks};
use crate::segment::Segmenter;
use crate::source::{self, PlaneChoice, Source};
use crate::synth;

/// All that it takes to make the mask of any frame.
#[derive(Clone, PartialEq)]
pub struct Resolved {
    pub recording: Recording,
    pub segmenter: Segmenter,
}

/// Opens a file, a folder, or the built-in sample by its name.
pub fn open_input(path: &Path, plane: &PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    match synth::is_sample(path) {
        true => synth::open_sample(path, plane),
        false => source::open(path, plane, threads),
    }
}

/// `source` was opened with `settings.plane_to_read()`, and `memo` has seen no other.
pub fn resolve(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    memo: &mut Memo,
    monitor: &Monitor,
) -> Result<Resolved> {
    settings.check_space(true)?;
    settings.units.check(source.info())?;
    let info = source.info().clone();
    resources.check_room(&info, info.frame_bytes + settings.buffer_bytes(&info, 1, 0))?;
    settings.strokes.check(&info, false)?;
    if settings.corrections.brightness && settings.segmentation.split_labels {
        let why = "--split-labels cannot be combined with --correct-brightness, which changes the labels' values";
        return Err(Error::Setting(why.to_owned()));
    }
    let (segmenter, labelled) = match memo.label_segmenter(source, settings, resources, monitor)? {
        Some(segmenter) if settings.topology.link == Linking::Ids => {
            (segmenter, Some(Tracks::beside(&info.path)?))
        }
        Some(segmenter) => (segmenter, Some(Tracks::default())),
        None => (memo.segmenter(source, settings, resources, monitor)?, None),
    };
    settings.check_space(labelled.is_some())?;
    // Corrections ride on the reading, if the frames that wait for theirs have room.
    let waiting_bytes = correct::waiting_bytes(&info, resources.threads);
    if !settings.corrections.need_pictures() || waiting_bytes > resources.max_memory_bytes / 4 {
        memo.stamps(source, settings, resources, monitor)?;
    }
    let recording = Recording {
        info,
        settings: settings.clone(),
        region: segmenter.region(),
        threshold: segmenter.threshold(),
        rule: segmenter.automatic_rule(),
        labelled: labelled.map(Arc::new),
        stamps: memo.known_stamps(settings).unwrap_or_default().into(),
        learnt: segmenter.learnt().cloned(),
        warning: None,
    };
    Ok(Resolved {
        recording,
        segmenter,
    })
}

impl Resolved {
    /// The same at another threshold.
    pub fn at(&self, threshold: f64) -> Self {
        Self {
            recording: Recording {
                threshold,
                rule: None,
                ..self.recording.clone()
            },
            segmenter: self.segmenter.at(threshold),
        }
    }

    /// With its corrections measured, so that frames can be cut in any order.
    pub fn corrected(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut resolved = self.clone();
        if self.recording.stamps.is_empty() {
            let settings = &self.recording.settings;
            let stamps = Memo::default().stamps(source, settings, resources, monitor)?;
            resolved.recording.stamps = stamps.into();
        }
        Ok(resolved)
    }
}
