//! Files to grey frames with timestamps, in order or by number.

mod frame;
mod memory;
mod options;

use std::path::{Path, PathBuf};

pub(crate) use frame::with_sample_type;
pub use frame::{Frame, Sample, SampleType, Scale, Storage};
pub use memory::MemorySource;
pub use options::{Channel, PlaneChoice};

use crate::error::{Error, Result};

/// Masks hold columns as 16-bit numbers, with room for padding and an end marker.
pub const MAX_SIDE: usize = 65_000;

/// Opens a file or a folder. A decoder may use up to `threads` threads of its own.
pub fn open(path: &Path, plane: PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    let _ = (plane, threads);
    Err(Error::input(path, "not a format that Formiscope reads"))
}

pub trait Source: Send {
    fn info(&self) -> &SourceInfo;

    /// The frame with this number, counted from 0 in presentation order, or `None` past the end.
    /// Any order gives the same frames; ascending order is the fast one.
    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>>;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceInfo {
    pub path: PathBuf,
    /// For people, such as "H.264 video" or "ImageJ TIFF".
    pub format: String,
    /// Of the upright picture. Every frame has this size, from 1 to [`MAX_SIDE`] a side.
    pub width: usize,
    pub height: usize,
    /// At least 1. For video it is a count of packets; [`Source::fetch`] alone says where it ends.
    pub frame_count: usize,
    /// For people, as stored, such as "uint16" or "yuv420p10le".
    pub sample_type: String,
    /// The mean rate, if frames have times.
    pub frames_per_second: Option<f64>,
    /// What `--channel` can be for this input.
    pub channels: Vec<Channel>,
    /// The lengths of a stack's depth and time axes, where the file names them.
    pub slices: Option<usize>,
    pub times: Option<usize>,
    /// What the user should know about how the input was read, such as a gap in the numbering.
    pub notes: Vec<String>,
}

/// A frame whose costly decoding, where the format allows, is left to any thread.
pub struct Fetched {
    /// Since the input's first frame.
    pub seconds: Option<f64>,
    decode: Box<dyn FnOnce() -> Result<Frame> + Send>,
}

impl Fetched {
    pub fn ready(frame: Frame, seconds: Option<f64>) -> Self {
        Self::deferred(move || Ok(frame), seconds)
    }

    pub fn deferred(
        decode: impl FnOnce() -> Result<Frame> + Send + 'static,
        seconds: Option<f64>,
    ) -> Self {
        Self {
            seconds,
            decode: Box::new(decode),
        }
    }

    pub fn decode(self) -> Result<Frame> {
        (self.decode)()
    }
}
