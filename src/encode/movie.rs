//! What the writers of frames share.

use std::io;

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
    pub(super) fn samples(self) -> usize {
        if self.is_rgb { 3 } else { 1 }
    }

    pub(super) fn check_frame(self, pixels: &[u8]) {
        assert_eq!(pixels.len(), self.width * self.height * self.samples());
    }
}

pub trait FrameWriter {
    /// `pixels` go row by row. `seconds` is when the frame appears, on any clock that runs forwards;
    /// .npy and TIFF keep no times.
    fn push(&mut self, pixels: &[u8], seconds: Option<f64>) -> io::Result<()>;

    /// What the user should know about the file, such as a codec in place of the usual one.
    fn note(&self) -> Option<&'static str> {
        None
    }

    /// The file is not valid until this has succeeded.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Turns frames' times into a format's whole ticks from 0, without drift.
pub struct Clock {
    pub ticks_per_second: f64,
    /// The least distance between frames.
    min_ticks: i64,
    pub frame_seconds: f64,
    origin_seconds: Option<f64>,
    /// The latest frame's time since the origin, and its tick.
    latest: Option<(f64, i64)>,
}

impl Clock {
    pub fn new(movie: Movie, ticks_per_second: f64, min_ticks: i64) -> Self {
        Self {
            ticks_per_second,
            min_ticks,
            frame_seconds: 1.0 / movie.frames_per_second,
            origin_seconds: None,
            latest: None,
        }
    }

    pub fn tick(&mut self, seconds: Option<f64>) -> i64 {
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
