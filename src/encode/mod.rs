//! Frames to files, one frame at a time: .npy, TIFF, GIF and video.

mod gif;
mod npy;
mod tiff;
#[cfg(feature = "video")]
mod video;

use std::fs::File;
use std::io::{self, BufWriter};

pub use tiff::{TiffPage, TiffWriter};
#[cfg(all(test, feature = "video"))]
pub use video::{Codec, VideoWriter};

/// The extensions that [`create`] takes.
pub const EXTENSIONS: &[&str] = &[
    "npy", "tif", "tiff", "gif", "mp4", "mov", "mkv", "webm", "avi",
];

/// What all frames of a file share.
#[derive(Clone, Copy, Debug)]
pub struct Movie {
    pub width: usize,
    pub height: usize,
    /// Three bytes a pixel rather than one. Only for GIF and video.
    pub is_rgb: bool,
    /// Paces the frames that come without a time, and says how long the last one stays.
    pub frames_per_second: f64,
}

impl Movie {
    fn samples(self) -> usize {
        if self.is_rgb { 3 } else { 1 }
    }

    fn check_frame(self, pixels: &[u8]) {
        assert_eq!(pixels.len(), self.width * self.height * self.samples());
    }
}

pub trait FrameWriter {
    /// `pixels` go row by row. `seconds` is when the frame appears, on any clock that runs forwards;
    /// .npy and TIFF keep no times.
    fn push(&mut self, pixels: &[u8], seconds: Option<f64>) -> io::Result<()>;

    /// The file is not valid until this has succeeded.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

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

/// Turns frames' times into a format's whole ticks from 0, without drift.
struct Clock {
    ticks_per_second: f64,
    /// The least distance between frames.
    min_ticks: i64,
    frame_seconds: f64,
    origin_seconds: Option<f64>,
    /// The latest frame's time since the origin, and its tick.
    latest: Option<(f64, i64)>,
}

impl Clock {
    fn new(movie: Movie, ticks_per_second: f64, min_ticks: i64) -> Self {
        Self {
            ticks_per_second,
            min_ticks,
            frame_seconds: 1.0 / movie.frames_per_second,
            origin_seconds: None,
            latest: None,
        }
    }

    fn tick(&mut self, seconds: Option<f64>) -> i64 {
        let (paced, earliest) = (self.latest).map_or((0.0, 0), |(elapsed, tick)| {
            (
                elapsed + self.frame_seconds,
                tick.saturating_add(self.min_ticks),
            )
        });
        let elapsed = seconds.map_or(paced, |seconds| {
            seconds - *self.origin_seconds.get_or_insert(seconds - paced)
        });
        let tick = ((elapsed * self.ticks_per_second).round() as i64).max(earliest);
        self.latest = Some((elapsed, tick));
        tick
    }
}

#[cfg(test)]
mod tests;
