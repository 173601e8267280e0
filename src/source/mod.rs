//! Files to grey frames with timestamps, in order or by number.

mod animation;
mod axes;
mod colour;
mod detect;
mod file;
#[cfg(test)]
pub mod fixtures;
mod folder;
mod frame;
mod jpeg;
mod memory;
mod npy;
mod options;
mod orientation;
mod raster;
mod still;
mod tiff;
#[cfg(feature = "video")]
mod video;

use std::path::{Path, PathBuf};

pub use colour::Colour;
pub use detect::EXTENSIONS;
pub use folder::{Series, frames_in, series_of, would_be_frame};
pub(crate) use frame::with_sample_type;
pub use frame::{Frame, Sample, SampleType, Scale, Storage};
pub use memory::MemorySource;
pub use options::{Channel, PlaneChoice};
pub use tiff::tag as tiff_tag;
#[cfg(feature = "video")]
pub use video::silence_ffmpeg;
#[cfg(feature = "python")]
pub use {
    axes::check_plain,
    colour::Alpha,
    raster::{Number, Raster},
};

use crate::error::{Error, Result};

/// Masks hold columns as 16-bit numbers, with room for padding and an end marker.
pub const MAX_SIDE: usize = 65_000;

/// A reader's result. The error is a cause for people, to which the caller adds the file's name.
type Parsed<T> = std::result::Result<T, String>;

/// Opens a file or a folder. A decoder may use up to `threads` threads of its own.
pub fn open(path: &Path, plane: PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    if path.is_dir() {
        return folder::open(path, plane);
    }
    let source = detect::open_file(path, plane, threads)?;
    Ok(folder::mention_series(source))
}

pub fn check_size(width: usize, height: usize) -> Parsed<()> {
    if [width, height]
        .iter()
        .all(|side| (1..=MAX_SIDE).contains(side))
    {
        return Ok(());
    }
    Err(format!(
        "it claims a size of {width}x{height} pixels; a side must be from 1 to {MAX_SIDE}"
    ))
}

/// The error for an input that is whole only up to `good_frames`.
fn broken(path: &Path, cause: &str, good_frames: usize) -> Error {
    if good_frames == 0 {
        return Error::input(path, cause);
    }
    Error::BrokenPartWay {
        path: path.to_owned(),
        cause: cause.to_owned(),
        good_frames,
    }
}

/// The mean rate of `count` frames whose first and last lie `span_seconds` apart.
fn mean_rate(count: usize, span_seconds: f64) -> Option<f64> {
    (count > 1 && span_seconds > 0.0).then(|| (count - 1) as f64 / span_seconds)
}

pub trait Source: Send {
    fn info(&self) -> &SourceInfo;

    /// The frame with this number, counted from 0 in presentation order, or `None` past the end.
    /// Any order gives the same frames; ascending order is the fast one.
    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>>;

    /// In ascending order, the frames that decode without those before them. Empty if that is
    /// true of every frame, or not known. It never changes while the source is open.
    fn key_frames(&self) -> &[usize] {
        &[]
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SourceInfo {
    /// Left out of pickles here, as serde takes only paths that are Unicode.
    #[serde(skip)]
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

#[cfg(test)]
mod tests;
