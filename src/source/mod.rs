//! Files to grey frames with timestamps, in order or by number.
//!
//! A row of [`formats`] opens a file as planes or as an array. [`array`] cuts an array into planes,
//! [`meaning`] turns their stored numbers into values, and [`chosen`] makes one run of frames of them.

mod animation;
mod array;
mod axis_order;
mod barcode_file;
mod bytes;
mod chosen;
mod codec;
mod colour;
mod dicom;
mod drawn;
mod every_channel;
mod file;
#[cfg(test)]
pub mod fixtures;
mod folder;
mod formats;
mod frame;
mod hdf5;
mod inflated;
mod input;
mod jpeg;
mod keeping;
#[cfg(feature = "python")]
mod lent;
mod meaning;
mod memory;
mod mrc;
mod netcdf;
mod nifti;
mod npy;
mod npz;
mod options;
mod orientation;
mod planes;
mod projection;
mod raster;
mod refusals;
mod rename;
mod still;
mod stream;
mod tiff;
mod units;
mod vendor;
#[cfg(feature = "video")]
mod video;
mod volume;
mod webp;
mod zarr;

use std::path::{Path, PathBuf};

pub use axis_order::AxisOrder;
pub use barcode_file::BarcodeFile;
pub use chosen::check_plain;
pub use colour::Colour;
pub use drawn::open_drawn;
pub use every_channel::{open_each_channel, open_every_channel};
pub use folder::would_be_frame;
#[cfg(feature = "gui")]
pub use folder::{Series, series_of};
#[cfg(feature = "gui")]
pub use formats::extensions;
pub(crate) use frame::with_sample_type;
pub use frame::{Frame, MAX_SIDE, Sample, SampleType, Scale, check_size};
pub use keeping::Keeping;
pub use memory::MemorySource;
pub use options::{Channel, PlaneChoice, Projection};
pub use stream::{Fetched, Source, SourceInfo, fetch_again};
pub use tiff::tag as tiff_tag;
pub use units::Calibration;
#[cfg(feature = "video")]
pub use video::silence_ffmpeg;
#[cfg(feature = "python")]
pub use {
    colour::Alpha,
    frame::Storage,
    lent::Lent,
    raster::{Number, Raster},
};

use crate::error::{Error, Result};
use chosen::Chosen;
use input::Input;

/// Opens a file or a folder. A decoder may use up to `threads` threads of its own.
pub fn open(path: &Path, choice: &PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    let opened = Input::new(path, choice, threads).and_then(|input| {
        if formats::is_plain_folder(&input) {
            return folder::open(&input);
        }
        let mut chosen = Chosen::of(&input, formats::open(&input)?)?;
        if chosen.info.frame_count == 1 {
            chosen.info.notes.extend(folder::mention_series(path));
        }
        Ok(chosen)
    });
    Ok(Box::new(opened.map_err(|fault| fault.at(path))?))
}

/// Every file that an input is read from. A file comes first itself.
pub fn files(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = formats::files(path);
    if path.is_dir() {
        files.remove(0);
    }
    match files.is_empty() {
        true => folder::frames_in(path).map_err(|cause| Error::input(path, cause)),
        false => Ok(files),
    }
}

#[cfg(test)]
mod tests;
