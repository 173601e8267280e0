//! The looks at an input that come before its reading, each made only once.

use std::sync::{Arc, Mutex};

use super::sampling::{fetch_samples, sample_numbers};
use crate::analysis::recording::correction_of;
use crate::analysis::{Settings, Stage, Stamp};
use crate::correct::Meter;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Labels, Linking};
use crate::lock::lock;
use crate::segment::{
    Gain, LABEL_IMAGE, Learnt, Lesson, Segmenter, Threshold, are_label_images, are_wrapped_labels,
};
use crate::source::{Frame, Source};

/// What earlier looks at one source found, so that changing a setting repeats only what it must.
#[derive(Clone, Default)]
pub struct Memo {
    /// With their numbers.
    samples: (Vec<usize>, Vec<Frame>),
    /// Each with the settings that it depends on.
    stamps: Option<(Settings, Vec<Stamp>)>,
    segmenter: Option<(Settings, Segmenter)>,
    /// Clones share it, so that a preview and an analysis learn a lesson once.
    learnt: Arc<Mutex<Option<Arc<Learnt>>>>,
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

    /// Nothing, unless the settings ask for learning.
    pub fn learnt(
        &self,
        source: &mut dyn Source,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Option<Arc<Learnt>>> {
        if !settings.segmentation.learn {
            return Ok(None);
        }
        source.settle()?;
        let (info, given) = (source.info().clone(), settings.learnt.as_ref());
        settings.strokes.check(&info, true)?;
        if let Some(carried) = given.filter(|_| !settings.learns_from_strokes()) {
            let first = fetch_samples(source, &[0], settings.frames, &Monitor::default())?;
            let [then, now] = [carried.channel_count(), first[0].channels().len()];
            let why = format!("it has {now} channel(s), but what was learnt needs {then}");
            return (then == now)
                .then(|| Some(carried.clone()))
                .ok_or_else(|| Error::input(&info.path, why));
        }
        let field = settings.segmentation.field(&info)?;
        let lesson = Lesson::new(
            &settings.strokes,
            &field,
            &ron::to_string(&settings.plane).unwrap_or_default(),
        );
        let mut last = lock(&self.learnt);
        let known = given
            .into_iter()
            .chain(&*last)
            .find(|it| it.lesson.as_ref() == Some(&lesson.name));
        *last = Some(match known {
            Some(known) => known.clone(),
            None => Arc::new(lesson.learn(source, monitor)?),
        });
        Ok(last.clone())
    }

    pub(super) fn segmenter(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Segmenter> {
        let basis = settings.until(Stage::Cut);
        let segmenter = match self.segmenter.take() {
            Some((made_for, segmenter)) if made_for == basis => segmenter,
            _ => {
                let learnt = self.learnt(source, settings, monitor)?;
                let info = source.info().clone();
                Segmenter::new(
                    &settings.segmentation,
                    &info,
                    settings.lattice(&info),
                    learnt,
                    || self.samples(source, settings, resources, monitor),
                )?
            }
        };
        self.segmenter = Some((basis, segmenter.clone()));
        Ok(segmenter)
    }

    /// One that keeps every pixel of every label, if labels are the objects to link.
    pub(super) fn label_segmenter(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Option<Segmenter>> {
        let (given, link) = (&settings.segmentation, settings.topology.link);
        let is_filtered =
            given.blur > 0.0 || given.local.is_some() || given.subtract_background || given.learn;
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
        let sees_labels = automatic.automatic_rule() == Some(LABEL_IMAGE);
        let are_labels = sees_labels || link == Linking::Ids || given.split_labels;
        if !are_labels {
            let samples = self.samples(source, &plain, resources, monitor)?;
            let frames: Vec<Frame> = samples.into_iter().map(|(frame, _)| frame).collect();
            if !frames.iter().all(Labels::tile) && !are_wrapped_labels(&frames) {
                return Ok(None);
            }
        }
        if given.separate.is_some() || given.trim {
            let why = "its labels are the objects, so --separate and --trim have none to find";
            return Err(Error::input(&source.info().path, why));
        }
        plain.segmentation.threshold = match given.threshold {
            Threshold::Auto if sees_labels => return Ok(Some(automatic)),
            Threshold::Auto => Threshold::Value(0.0),
            value => value,
        };
        self.segmenter(source, &plain, resources, monitor).map(Some)
    }

    /// The corrections of all frames, if they have been measured.
    pub(super) fn known_stamps(&self, settings: &Settings) -> Option<&[Stamp]> {
        let (made_for, stamps) = self.stamps.as_ref()?;
        made_for
            .agree_until(settings, Stage::Correct)
            .then_some(stamps)
    }

    /// The same, by a pass of their own if need be; nothing if they are off.
    pub(super) fn stamps(
        &mut self,
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<Stamp>> {
        if settings.corrections.is_off() {
            return Ok(Vec::new());
        }
        if let Some(stamps) = self.known_stamps(settings) {
            return Ok(stamps.to_vec());
        }
        let corrections = meter(source, settings)?.measure(source, resources, monitor)?;
        let stamp = |(number, correction)| Stamp {
            correction,
            ..Stamp::of(number)
        };
        let numbers = settings.frames.numbers(source.info().frame_count);
        let stamps: Vec<Stamp> = numbers.zip(corrections).map(stamp).collect();
        self.stamps = Some((settings.clone(), stamps.clone()));
        Ok(stamps)
    }
}

/// For the corrections of all analysed frames.
pub fn meter<T>(source: &mut dyn Source, settings: &Settings) -> Result<Meter<T>> {
    source.settle()?;
    let field = settings.segmentation.field(source.info())?;
    let numbers: Vec<usize> = settings.frames.numbers(source.info().frame_count).collect();
    let mut ends = Vec::from_iter(numbers.first().copied());
    ends.extend(numbers.last().filter(|_| source.key_frames().is_empty()));
    let mut are_labels = false;
    if settings.corrections.need_pictures() && !settings.corrections.brightness {
        let frames = fetch_samples(source, &ends, settings.frames, &Monitor::default())?;
        are_labels = are_label_images(&frames, &field) || frames.iter().all(Labels::tile);
    }
    Meter::new(
        source.info(),
        numbers,
        &settings.corrections,
        &field,
        are_labels,
    )
}
