//! Starting an analysis: from a source, or from the masks of an earlier one.

use std::path::Path;
use std::sync::Arc;

use super::pipeline::{PendingMask, Pipeline};
use super::sampling::{calibration_frames, no_frames};
use super::{Analysis, Footage, Monitor, Resources, Settings, Stamp, Topology};
use crate::error::{Error, Result};
use crate::segment::Segmenter;
use crate::source::{self, PlaneChoice, Source};
use crate::synth;

/// Opens a file, a folder, or the built-in sample by its name.
pub fn open_input(path: &Path, plane: PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    match synth::is_sample(path) {
        true => Ok(synth::sample()),
        false => source::open(path, plane, threads),
    }
}

/// Fixes the automatic threshold and whatever else depends on the whole input.
pub fn calibrate(
    source: &mut dyn Source,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Segmenter> {
    let info = source.info().clone();
    Segmenter::new(settings.segmentation, &info, || {
        calibration_frames(source, settings, monitor)
    })
}

/// `source` was opened with `settings.plane`.
pub fn analyse(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let segmenter = calibrate(source, settings, monitor)?;
    analyse_with(source, segmenter, settings, resources, monitor)
}

/// For a caller that has already calibrated `segmenter` to this source and these settings.
pub fn analyse_with(
    source: &mut dyn Source,
    segmenter: Segmenter,
    settings: &Settings,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let mut info = source.info().clone();
    monitor.begin("Reading frames", settings.frames.count(info.frame_count));
    let pipeline = Pipeline {
        path: &info.path,
        topology: settings.topology,
        resources,
        monitor,
    };
    let outcome = pipeline.run(|index| {
        let Some(number) = settings.frames.number(index) else {
            return Ok(None);
        };
        let segmenter = &segmenter;
        Ok(source.fetch(number)?.map(|fetched| -> PendingMask {
            let seconds = fetched.seconds;
            let make_mask = move || Ok(Arc::new(segmenter.mask(&fetched.decode()?)));
            (Stamp { number, seconds }, Box::new(make_mask))
        }))
    })?;
    let outcome = outcome.ok_or_else(|| no_frames(&info, settings.frames))?;
    // A source may have learnt more by reading to its end.
    info = source.info().clone();
    Ok(Analysis {
        footage: Arc::new(Footage {
            info,
            settings: *settings,
            segmenter,
            stamps: outcome.stamps,
            masks: outcome.masks,
        }),
        topology: settings.topology,
        layers: outcome.layers,
    })
}

/// Analyses kept masks afresh, without decoding.
pub fn reanalyse(
    footage: &Arc<Footage>,
    topology: Topology,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    monitor.begin("Labelling frames", footage.masks.len());
    let pipeline = Pipeline {
        path: &footage.info.path,
        topology,
        resources,
        monitor,
    };
    let outcome = pipeline.run(|index| {
        Ok(footage
            .masks
            .get(index)
            .map(|mask| -> PendingMask { (footage.stamps[index], Box::new(|| Ok(mask.clone()))) }))
    })?;
    let outcome = outcome.ok_or_else(|| Error::input(&footage.info.path, "no masks were kept"))?;
    Ok(Analysis {
        footage: footage.clone(),
        topology,
        layers: outcome.layers,
    })
}
