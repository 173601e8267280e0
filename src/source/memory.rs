//! Frames that are already in memory.

use std::path::PathBuf;

use super::{Fetched, Frame, Source, SourceInfo};
use crate::error::Result;

pub struct MemorySource {
    info: SourceInfo,
    frames: Vec<Frame>,
}

impl MemorySource {
    /// `frames` holds at least one frame, and all have one size and type.
    pub fn new(name: &str, frames: Vec<Frame>, frames_per_second: Option<f64>) -> Self {
        let info = SourceInfo {
            path: PathBuf::from(name),
            format: "frames in memory".to_owned(),
            width: frames[0].width(),
            height: frames[0].height(),
            frame_count: frames.len(),
            sample_type: frames[0].sample_type().name().to_owned(),
            frames_per_second,
            ..SourceInfo::default()
        };
        Self { info, frames }
    }
}

impl Source for MemorySource {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let seconds = self.info.frames_per_second.map(|rate| number as f64 / rate);
        Ok(self
            .frames
            .get(number)
            .map(|frame| Fetched::ready(frame.clone(), seconds)))
    }
}
