//! The second stage: frames to masks. Every mask is made by [`Resolved::mask`].

mod one_pass;
mod reach;
mod reading;

use std::sync::Arc;

pub(super) use one_pass::OnePass;

use super::{Recording, Resolved, Stamp};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::lineage::Labels;
use crate::mask::Mask;
use crate::segment::{Gain, Picture, Threshold};
use crate::source::{Frame, Source};

/// Before the size filters and padding, so that those can change without decoding.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameMask {
    pub mask: Arc<Mask>,
    /// Of its foreground, if labels or separated pieces are the objects.
    pub labels: Option<Arc<Labels>>,
}

impl FrameMask {
    pub fn heap_bytes(&self) -> usize {
        self.mask.heap_bytes() + self.labels.as_ref().map_or(0, |it| it.heap_bytes())
    }
}

/// All that linking needs.
pub struct Masks {
    pub recording: Recording,
    /// One for each of the recording's stamps, and at least one.
    pub frames: Vec<FrameMask>,
}

impl Resolved {
    /// What the threshold applies to. One picture serves for any threshold.
    pub fn picture(&self, frame: &Frame, gain: Gain) -> Picture {
        self.segmenter.picture(frame, gain)
    }

    pub fn mask(&self, stamp: Stamp, picture: &Picture) -> Result<FrameMask> {
        let (recording, segmenter) = (&self.recording, &self.segmenter);
        let given = &recording.settings.segmentation;
        if recording.takes_labels() && given.threshold == Threshold::Auto {
            Labels::check_signs(picture.values()?, stamp.picture(), &recording.info.path)?;
        }
        let (mask, pieces) = segmenter.cut(picture, !recording.settings.topology.has_lineage())?;
        let mask = Arc::new(mask);
        let Some(tracks) = &recording.labelled else {
            let labels = pieces.map(|it| Arc::new(Labels::of(&it, &mask)));
            return Ok(FrameMask { mask, labels });
        };
        let labels = Labels::of(picture.values()?, &mask);
        let plane = &recording.settings.plane;
        let is_part_of_a_volume = plane.slice.is_some() || plane.project.is_some();
        let is_whole = !is_part_of_a_volume
            && given.crop.is_none()
            && segmenter.kept().is_none()
            && recording.threshold < 1.0;
        tracks.check(stamp.picture(), &labels, is_whole)?;
        let labels = Some(Arc::new(labels));
        Ok(FrameMask { mask, labels })
    }

    /// Those of the first few `frames`, with no corrections and no times, for a rough barcode.
    /// `None` if they are noise, or on any fault.
    #[cfg(any(feature = "gui", test))]
    pub fn first_masks(
        &self,
        frames: super::FrameRange,
        frame: impl Fn(usize) -> Result<Frame>,
    ) -> Option<Masks> {
        /// A mask with more runs than fit in here is noise, and slow to analyse.
        const MOST_MASK_BYTES: usize = 1 << 20;
        let mut recording = self.recording.clone();
        recording.settings.frames = frames;
        recording.stamps = frames
            .numbers(recording.info.frame_count)
            .map(Stamp::of)
            .collect();
        let masks = recording.stamps.iter().map(|&stamp| {
            let picture = self.picture(&frame(stamp.number).ok()?, Gain::NONE);
            let mask = self.mask(stamp, &picture).ok()?;
            (mask.heap_bytes() <= MOST_MASK_BYTES).then_some(mask)
        });
        let frames = masks.collect::<Option<_>>()?;
        Some(Masks { recording, frames })
    }

    /// `source` is the input that was resolved. Each of its frames is decoded once.
    pub fn cut(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Masks> {
        let reading = self.begin_reading(source, resources, monitor)?;
        let (recording, frames) = reading.gather(source, |stamp, picture| {
            let mask = reading.mask(stamp, &picture)?;
            (reading.budget).claim(mask.heap_bytes(), monitor.progress().done)?;
            Ok(mask)
        })?;
        Ok(Masks { recording, frames })
    }
}
