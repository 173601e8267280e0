//! Files to grey frames with timestamps, in order or by number.
//!
//! A row of [`formats`] opens a file as planes or as an array. [`array`] cuts an array into planes,
//! and [`chosen`] makes one run of frames out of any planes.

mod animation;
mod array;
mod chosen;
mod colour;
mod file;
#[cfg(test)]
pub mod fixtures;
mod folder;
mod formats;
mod frame;
mod input;
mod jpeg;
mod memory;
mod npy;
mod options;
mod orientation;
mod planes;
mod raster;
mod still;
mod stream;
mod tiff;
mod units;
#[cfg(feature = "video")]
mod video;
mod webp;

use std::path::{Path, PathBuf};

pub use chosen::check_plain;
pub use colour::Colour;
pub use folder::would_be_frame;
#[cfg(feature = "gui")]
pub use folder::{Series, series_of};
#[cfg(feature = "gui")]
pub use formats::extensions;
pub(crate) use frame::with_sample_type;
pub use frame::{Frame, MAX_SIDE, Sample, SampleType, Scale, check_size};
pub use memory::MemorySource;
pub use options::{Channel, PlaneChoice};
pub use stream::{Fetched, Source, SourceInfo};
pub use tiff::tag as tiff_tag;
#[cfg(feature = "video")]
pub use video::silence_ffmpeg;
#[cfg(feature = "python")]
pub use {
    colour::Alpha,
    frame::Storage,
    raster::{Number, Raster},
};

use crate::error::{Error, Result};
use chosen::Chosen;
use input::Input;

/// Opens a file or a folder. A decoder may use up to `threads` threads of its own.
pub fn open(path: &Path, choice: PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    let opened = Input::new(path, &choice, threads).and_then(|input| {
        if input.is_folder() {
            return folder::open(&input);
        }
        let mut chosen = Chosen::new(path, formats::open(&input)?, &choice)?;
        if chosen.info.frame_count == 1 {
            chosen.info.notes.extend(folder::mention_series(path));
        }
        Ok(chosen)
    });
    Ok(Box::new(opened.map_err(|fault| fault.at(path))?))
}

/// Every file that an input is read from. A file comes first itself.
pub fn files(path: &Path) -> Result<Vec<PathBuf>> {
    let listed = match path.is_dir() {
        true => folder::frames_in(path),
        false => Ok(formats::files(path)),
    };
    listed.map_err(|cause| Error::input(path, cause))
}

#[cfg(test)]
mod tests;
