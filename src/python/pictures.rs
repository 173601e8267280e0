//! The pictures behind a figure or an overlay, long after the analysis.

use std::sync::Arc;

use pyo3::prelude::*;

use super::frames::ReaderSource;
use super::outcome::Outcome;
use super::waiting::Caller;
use crate::analysis::{Footage, open_input};
use crate::cli::warn;
use crate::error::Result;
use crate::source::{Fetched, Frame, Source, SourceInfo};
use crate::workspace::{SourceLink, SourceStatus};

impl Outcome {
    /// The array or the file, if it is still at hand and unchanged; otherwise the masks.
    pub fn pictures<'a>(
        &self,
        reader: Option<Py<PyAny>>,
        caller: &'a Caller,
    ) -> Result<Box<dyn Source + 'a>> {
        let (plane, threads) = (self.request.settings.plane, self.request.resources.threads);
        if let Some(reader) = reader {
            return Ok(Box::new(ReaderSource::open(reader, plane, caller)?));
        }
        let is_present = |link: &SourceLink| link.status() == Ok(SourceStatus::Present);
        let cause = match &self.link {
            Some(link) if is_present(link) => return open_input(link.path(), plane, threads),
            Some(link) => format!("{} is gone or has changed", link.path().display()),
            None => "a pickle or a stream keeps no pictures".to_owned(),
        };
        warn(format_args!("{cause}, so frames show their masks instead"));
        Ok(Box::new(Masks(self.analysis.footage.clone())))
    }
}

/// Foreground is white. Only the analysed frames exist.
struct Masks(Arc<Footage>);

impl Source for Masks {
    fn info(&self) -> &SourceInfo {
        &self.0.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let footage = &self.0;
        let Ok(index) = (footage.stamps).binary_search_by_key(&number, |it| it.number) else {
            return Ok(None);
        };
        let (mask, region) = (&footage.masks[index], footage.segmenter.region());
        let (width, height) = (footage.info.width, footage.info.height);
        let mut pixels = vec![0u8; width * height];
        for y in 0..mask.height() {
            let row = &mut pixels[(region.y + y) * width + region.x..];
            mask.runs(y).for_each(|run| row[run].fill(u8::MAX));
        }
        let frame = Frame::from_vec(width, height, pixels);
        Ok(Some(Fetched::ready(frame, footage.stamps[index].seconds)))
    }
}
