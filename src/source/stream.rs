//! A run of frames, as the rest of the program sees every input.

use std::path::PathBuf;

use super::frame::Frame;
use super::options::Channel;
use super::units::Calibration;
use crate::error::{Error, Result};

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

    /// Makes the frame count final, and lets frames be fetched in any order. Only a stream of
    /// unknown length has anything to do.
    fn settle(&mut self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct SourceInfo {
    /// Left out of pickles here, as serde takes only paths that are Unicode.
    #[serde(skip)]
    pub path: PathBuf,
    /// For people, such as "H.264 video" or "ImageJ TIFF".
    pub format: String,
    /// Of the upright picture. Every frame has this size, from 1 to [`super::MAX_SIDE`] a side.
    pub width: usize,
    pub height: usize,
    /// If frames are volumes, how many slices of that size each has, one below the other.
    pub depth: Option<usize>,
    /// At least 1. For video it is a count of packets; [`Source::fetch`] alone says where it ends.
    pub frame_count: usize,
    /// For people, as stored, such as "uint16" or "yuv420p10le".
    pub sample_type: String,
    /// The mean rate, if frames have times.
    pub frames_per_second: Option<f64>,
    /// What `--channel` can be for this input.
    pub channels: Vec<Channel>,
    /// Of the numbered channels. Empty unless the file names them.
    pub channel_names: Vec<String>,
    /// The lengths of a stack's depth and time axes, where the file names them.
    pub slices: Option<usize>,
    pub times: Option<usize>,
    /// How many images or stage positions `--series` can pick from, where there are several.
    pub series: Option<usize>,
    /// What `--dataset` can be, where there are several arrays.
    pub datasets: Vec<String>,
    /// Of the steps in depth and time, only the one between these frames is given.
    pub calibration: Calibration,
    /// What the user should know about how the input was read, such as a gap in the numbering.
    pub notes: Vec<String>,
    /// The most that one frame holds while it is decoded.
    pub frame_bytes: usize,
    /// What the reader holds beside the frames, such as a slab of chunks.
    pub reader_bytes: usize,
}

impl SourceInfo {
    /// Of all slices of a frame.
    pub fn rows(&self) -> usize {
        self.height * self.depth.unwrap_or(1)
    }

    pub fn pixel_count(&self) -> usize {
        self.width * self.rows()
    }

    /// As `--channel` takes it, and then the name that the file gives it.
    pub fn channel_text(&self, channel: Channel) -> String {
        let name = match channel {
            Channel::Index(index) => self.channel_names.get(index),
            _ => self
                .channel_names
                .first()
                .filter(|_| self.channels.len() == 1),
        };
        match name.filter(|it| !it.is_empty()) {
            Some(name) => format!("{channel} ({name})"),
            None => channel.to_string(),
        }
    }

    /// Such as "640x480", or "64x48x20" for a volume.
    pub fn size_text(&self, times: &str) -> String {
        let sides = [self.width, self.height].into_iter().chain(self.depth);
        Vec::from_iter(sides.map(|it| it.to_string())).join(times)
    }
}

/// A frame whose costly decoding, where the format allows, is left to any thread.
pub struct Fetched<E = Error> {
    /// Since the input's first frame.
    pub seconds: Option<f64>,
    decode: Box<dyn FnOnce() -> Result<Frame, E> + Send>,
}

impl<E: 'static> Fetched<E> {
    pub fn ready(frame: Frame, seconds: Option<f64>) -> Self {
        Self::deferred(move || Ok(frame), seconds)
    }

    pub fn deferred(
        decode: impl FnOnce() -> Result<Frame, E> + Send + 'static,
        seconds: Option<f64>,
    ) -> Self {
        Self {
            seconds,
            decode: Box::new(decode),
        }
    }

    pub fn decode(self) -> Result<Frame, E> {
        (self.decode)()
    }
}

/// A frame that was there when the source was analysed.
pub fn fetch_again(source: &mut dyn Source, number: usize) -> Result<Fetched> {
    source.fetch(number)?.ok_or_else(|| {
        let why = format!("frame {number} is gone: the input has changed since it was analysed");
        Error::input(&source.info().path, why)
    })
}
