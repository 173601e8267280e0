//! The pictures behind a figure or an overlay, long after the analysis.

use pyo3::prelude::*;

use super::frames;
use super::waiting::Caller;
use crate::analysis::{Analysis, Settings, open_input};
use crate::error::Result;
use crate::job::Monitor;
use crate::segment::Segmentation;
use crate::source::{Fetched, Frame, PlaneChoice, Source, SourceInfo};
use crate::workspace::{SourceLink, SourceStatus};

/// The array or the file, if it is still at hand and unchanged; otherwise the masks.
pub fn pictures<'a>(
    analysis: &'a Analysis,
    link: Option<&SourceLink>,
    reader: Option<&Py<PyAny>>,
    plane: &PlaneChoice,
    caller: &'a Caller,
    monitor: &Monitor,
) -> Result<Box<dyn Source + 'a>> {
    let threads = analysis.resources.threads;
    if let Some(reader) = reader {
        let settings = Settings {
            plane: plane.clone(),
            segmentation: Segmentation {
                learn: false,
                ..analysis.settings().segmentation.clone()
            },
            ..Settings::default()
        };
        return frames::open(Python::attach(|py| reader.clone_ref(py)), &settings, caller);
    }
    let is_present = |link: &SourceLink| link.status() == Ok(SourceStatus::Present);
    let cause = match link {
        Some(link) if is_present(link) => return open_input(link.path(), plane, threads),
        Some(link) => format!("{} is gone or has changed", link.path().display()),
        None => "a pickle or a stream keeps no pictures".to_owned(),
    };
    monitor.warn(format!("{cause}, so frames show their masks instead"));
    Ok(Box::new(Masks(analysis)))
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
        let mut pixels = vec![0u8; width * height];
        for y in 0..mask.height() {
            let row = &mut pixels[(region.y + y) * width + region.x..];
            mask.runs(y).for_each(|run| row[run].fill(u8::MAX));
        }
        let frame = Frame::from_vec(width, height, pixels);
        Ok(Some(Fetched::ready(
            frame,
            recording.seconds_of(recording.stamps[index]),
        )))
    }
}
