//! Every look at an input that comes before the run.

use std::path::Path;
use std::sync::Arc;

use super::resolved::correction_of;
use super::sampling::{fetch_samples, sample_numbers};
use super::{Resolved, Settings, Stamp};
use crate::correct::measure;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Labels, Linking, Tracks};
use crate::segment::{Gain, Segmentation, Segmenter, Threshold};
use crate::source::{self, Frame, PlaneChoice, Source};
use crate::synth;

/// Opens a file, a folder, or the built-in sample by its name.
pub fn open_input(path: &Path, plane: &PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    match synth::is_sample(path) {
        true => Ok(synth::open_sample(path)),
        false => source::open(path, plane, threads),
    }
}

/// What earlier looks at one source found, so that changing a setting repeats only what it must.
#[derive(Clone, Default)]
pub struct Memo {
    /// With their numbers.
    samples: (Vec<usize>, Vec<Frame>),
    /// Each with the settings that it depends on.
    stamps: Option<(Settings, Vec<Stamp>)>,
    segmenter: Option<(Settings, Segmenter)>,
}

impl Memo {
    /// The frames that stand for the whole input, with their gains. None of them is a bad one.
    pub fn samples(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<(Frame, Gain)>> {
        source.settle()?;
        let stamps = self.stamps(source, settings, resources, monitor)?;
        let (segmentation, info) = (&settings.segmentation, source.info());
        // The median of a few key frames would keep ghosts of the objects.
        let numbers = sample_numbers(source, settings.frames, segmentation.subtract_background);
        let good = |number| correction_of(&stamps, number).stand_in.unwrap_or(number);
        let numbers: Vec<usize> = numbers.into_iter().map(good).collect();
        let filtered = match segmentation.threshold {
            Threshold::Auto => numbers.len().saturating_sub(1),
            Threshold::Value(_) => 0,
        };
        let buffers = settings.buffer_bytes(info, 1, filtered);
        resources.check_room(info, numbers.len() * info.frame_bytes + buffers)?;
        if numbers.is_empty() || self.samples.0 != numbers {
            self.samples = Default::default();
            let frames = fetch_samples(source, &numbers, settings.frames, monitor)?;
            self.samples = (numbers, frames);
        }
        let gains = (self.samples.0.iter()).map(|&number| correction_of(&stamps, number).gain);
        Ok(self.samples.1.iter().cloned().zip(gains).collect())
    }

    /// Spares [`Memo::samples`] the reading of the frames with these numbers.
    pub(super) fn keep_samples(&mut self, numbers: Vec<usize>, frames: Vec<Frame>) {
        self.samples = (numbers, frames);
    }

    fn segmenter(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Segmenter> {
        let basis = settings.of_masks();
        let segmenter = match self.segmenter.take() {
            Some((made_for, segmenter)) if made_for == basis => segmenter,
            _ => Segmenter::new(&settings.segmentation, &source.info().clone(), || {
                self.samples(source, settings, resources, monitor)
            })?,
        };
        self.segmenter = Some((basis, segmenter.clone()));
        Ok(segmenter)
    }

    /// One that keeps every pixel of every label, if labels are the objects to link.
    fn label_segmenter(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Option<Segmenter>> {
        let (given, link) = (&settings.segmentation, settings.topology.link);
        let is_filtered = given.blur > 0.0 || given.local.is_some() || given.subtract_background;
        match (
            link,
            is_filtered || given.invert || settings.corrections.brightness,
        ) {
            (Linking::Overlap, _) | (Linking::Lineage, true) => return Ok(None),
            (Linking::Ids, true) => {
                let why = "--link ids follows the labels' values, so it cannot be combined with a filter, \
                           --invert or --correct-brightness";
                return Err(Error::Setting(why.to_owned()));
            }
            _ => {}
        }
        let mut plain = settings.clone();
        (
            plain.segmentation.threshold,
            plain.segmentation.split_labels,
        ) = (Threshold::Auto, false);
        let automatic = self.segmenter(source, &plain, resources, monitor)?;
        let are_labels = automatic.sees_labels() || link == Linking::Ids || given.split_labels;
        let tile = |samples: Vec<(Frame, Gain)>| samples.iter().all(|it| Labels::tile(&it.0));
        if !are_labels && !tile(self.samples(source, &plain, resources, monitor)?) {
            return Ok(None);
        }
        plain.segmentation.threshold = match given.threshold {
            Threshold::Auto if automatic.sees_labels() => return Ok(Some(automatic)),
            Threshold::Auto => Threshold::Value(0.0),
            value => value,
        };
        self.segmenter(source, &plain, resources, monitor).map(Some)
    }

    /// The corrections of all frames, or nothing if they are off.
    fn stamps(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<Stamp>> {
        let (wanted, segmentation) = (&settings.corrections, &settings.segmentation);
        if wanted.is_off() {
            return Ok(Vec::new());
        }
        if wanted.brightness && segmentation.split_labels {
            let why = "--split-labels cannot be combined with --correct-brightness, which changes the labels' values";
            return Err(Error::Setting(why.to_owned()));
        }
        let basis = Settings {
            segmentation: Segmentation {
                crop: segmentation.crop,
                region: segmentation.region.clone(),
                ignore: segmentation.ignore.clone(),
                ..Segmentation::default()
            },
            ..settings.of_masks()
        };
        if let Some((_, stamps)) = self
            .stamps
            .as_ref()
            .filter(|(made_for, _)| *made_for == basis)
        {
            return Ok(stamps.clone());
        }
        source.settle()?;
        let field = segmentation.field(source.info())?;
        let numbers: Vec<usize> = settings.frames.numbers(source.info().frame_count).collect();
        let corrections = measure(source, &numbers, wanted, &field, resources, monitor)?;
        let stamp = |(number, correction)| Stamp {
            number,
            seconds: None,
            correction,
        };
        let stamps: Vec<Stamp> = numbers.into_iter().zip(corrections).map(stamp).collect();
        self.stamps = Some((basis, stamps.clone()));
        Ok(stamps)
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
    let info = settings.units.describe(source.info())?;
    resources.check_room(&info, info.frame_bytes + settings.buffer_bytes(&info, 1, 0))?;
    let stamps = memo.stamps(source, settings, resources, monitor)?;
    let (segmenter, labelled) = match memo.label_segmenter(source, settings, resources, monitor)? {
        Some(segmenter) if settings.topology.link == Linking::Ids => {
            (segmenter, Some(Tracks::beside(&info.path)?))
        }
        Some(segmenter) => (segmenter, Some(Tracks::default())),
        None => (memo.segmenter(source, settings, resources, monitor)?, None),
    };
    Ok(Resolved {
        info,
        settings: settings.clone(),
        segmenter,
        labelled: labelled.map(Arc::new),
        stamps,
    })
}
