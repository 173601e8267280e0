//! Frames to files, one frame at a time: .npy, TIFF, GIF and video.

mod gif;
mod movie;
mod npy;
mod tiff;
#[cfg(feature = "video")]
mod video;

use std::fs::File;
use std::io::{self, BufWriter};

pub use movie::{FrameWriter, Movie};
pub use npy::npy_header;
pub use tiff::{TiffPage, TiffWriter};
#[cfg(all(test, feature = "video"))]
pub use video::{Codec, VideoWriter};

/// The extensions that [`create`] takes.
pub const EXTENSIONS: &[&str] = &[
    "npy", "tif", "tiff", "gif", "mp4", "mov", "mkv", "webm", "avi",
];

/// Writes the format of `extension` (no dot, any case) into an empty `file`, whatever its name.
pub fn create(file: File, extension: &str, movie: Movie) -> io::Result<Box<dyn FrameWriter>> {
    if !(movie.frames_per_second.is_finite() && movie.frames_per_second > 0.0) {
        return Err(io::Error::other("the frame rate must be above 0"));
    }
    Ok(match extension.to_ascii_lowercase().as_str() {
        "npy" | "tif" | "tiff" if movie.is_rgb => {
            return Err(io::Error::other(
                "colour frames can be saved only as GIF or video",
            ));
        }
        "npy" => Box::new(npy::NpyWriter::new(BufWriter::new(file), movie)?),
        "tif" | "tiff" => Box::new(tiff::GreyStack {
            writer: TiffWriter::new(BufWriter::new(file))?,
            movie,
        }),
        "gif" => Box::new(gif::GifWriter::new(BufWriter::new(file), movie)?),
        #[cfg(feature = "video")]
        known if EXTENSIONS.contains(&known) => {
            Box::new(video::VideoWriter::new(file, known, movie)?)
        }
        #[cfg(not(feature = "video"))]
        known if EXTENSIONS.contains(&known) => {
            return Err(io::Error::other(
                "this build has no video support; it can write .gif",
            ));
        }
        _ => {
            return Err(io::Error::other(format!(
                "the name must end in .{}",
                EXTENSIONS.join(", .")
            )));
        }
    })
}

#[cfg(test)]
mod tests;
