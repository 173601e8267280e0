//! The pictures behind a figure or an overlay, long after the analysis.

use pyo3::prelude::*;

use super::frames;
use super::waiting::Caller;
use crate::analysis::{Analysis, Settings, open_input};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::segment::Segmentation;
use crate::source::{Fetched, Frame, PlaneChoice, Source, SourceInfo};
use crate::workspace::{SourceLink, SourceStatus};

/// Where the frames of an analysis can be had again.
pub struct Origin<'a> {
    pub settings: &'a Settings,
    pub threads: usize,
    pub link: Option<&'a SourceLink>,
    pub reader: Option<&'a Py<PyAny>>,
    pub caller: &'a Caller,
}

impl<'a> Origin<'a> {
    /// The array or the file, if it is still at hand and unchanged.
    pub fn open(&self, plane: &PlaneChoice) -> Result<Box<dyn Source + 'a>> {
        self.try_open(plane).unwrap_or_else(|cause| {
            Err(Error::Setting(format!(
                "{cause}, so there is nothing to measure: give an array or a file, with --measure"
            )))
        })
    }

    /// The same, or else the masks.
    pub fn open_to_show(
        &self,
        analysis: &'a Analysis,
        plane: &PlaneChoice,
        monitor: &Monitor,
    ) -> Result<Box<dyn Source + 'a>> {
        self.try_open(plane).unwrap_or_else(|cause| {
            monitor.warn(format!("{cause}, so frames show their masks instead"));
            Ok(Box::new(Masks(analysis)))
        })
    }

    /// The outer error says why it is not at hand.
    fn try_open(&self, plane: &PlaneChoice) -> Result<Result<Box<dyn Source + 'a>>, String> {
        if let Some(reader) = self.reader {
            let settings = Settings {
                plane: plane.clone(),
                segmentation: Segmentation {
                    learn: false,
                    ..self.settings.segmentation.clone()
                },
                ..Settings::default()
            };
            return Ok(frames::open(
                Python::attach(|py| reader.clone_ref(py)),
                &settings,
                self.caller,
            ));
        }
        match self.link {
            Some(link) if link.status() == Ok(SourceStatus::Present) => {
                Ok(open_input(link.path(), plane, self.threads).map(|it| it as _))
            }
            Some(link) => Err(format!("{} is gone or has changed", link.path().display())),
            None => Err("a pickle or a stream keeps no pictures".to_owned()),
        }
    }
}

/// Foreground is white. Only the analysed frames exist.
struct Masks<'a>(&'a Analysis);

impl Source for Masks<'_> {
    fn info(&self) -> &SourceInfo {
        &self.0.recording.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let recording = &self.0.recording;
        let Ok(index) = (recording.stamps).binary_search_by_key(&number, |it| it.number) else {
            return Ok(None);
        };
        let (mask, region) = (&self.0.masks[index].mask, recording.region);
        let (width, height) = (recording.info.width, recording.info.height);
        // A volume is shown along z anyway, so its slices are laid over each other.
        let mut pixels = vec![0u8; width * height];
        for y in 0..mask.height() {
            let row = &mut pixels[(region.y + y % region.height) * width + region.x..];
            mask.runs(y).for_each(|run| row[run].fill(u8::MAX));
        }
        let frame = Frame::from_vec(width, height, pixels);
        Ok(Some(Fetched::ready(
            frame,
            recording.seconds_of(recording.stamps[index]),
        )))
    }
}
