//! GIF and APNG, whose frames are patches painted over one another.

mod apng;
mod canvas;
mod gif;

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

pub use apng::is_animated_png;
use canvas::{Canvas, Disposal, Patch};

use super::file::SharedFile;
use super::{
    Channel, Colour, Fetched, Frame, Parsed, PlaneChoice, Sample, Source, SourceInfo, Storage,
    axes, broken, check_size, mean_rate,
};
use crate::error::{Error, Result};

/// A few bytes can claim a canvas of any size, and all of it has to be painted.
const MAX_PIXELS: usize = 1 << 28;

#[derive(Clone)]
struct Contents(Arc<dyn Storage>);

impl AsRef<[u8]> for Contents {
    fn as_ref(&self) -> &[u8] {
        self.0.bytes()
    }
}

/// A format's decoder, which goes through the patches once.
trait Patches: Sized + Send + 'static {
    type Sample: Sample;
    const FORMAT: &str;

    fn start(contents: Cursor<Contents>) -> Parsed<Self>;
    fn size(&self) -> (usize, usize);
    /// What the user should know. Asked before the first patch.
    fn note(&self) -> Option<&str>;
    /// Moves to the next patch, whether or not the pixels of the last were read.
    fn next_patch(&mut self) -> Parsed<Option<Patch<Self::Sample>>>;
    /// The current patch as RGBA.
    fn pixels(&mut self) -> Parsed<Vec<Self::Sample>>;
}

pub fn open_gif(path: &Path, file: SharedFile, plane: PlaneChoice) -> Result<Box<dyn Source>> {
    Animation::<gif::Gif>::open(path, &file, plane)
}

pub fn open_apng(path: &Path, file: SharedFile, plane: PlaneChoice) -> Result<Box<dyn Source>> {
    if apng::is_16_bit(&file) {
        Animation::<apng::Apng<u16>>::open(path, &file, plane)
    } else {
        Animation::<apng::Apng<u8>>::open(path, &file, plane)
    }
}

struct Animation<P: Patches> {
    info: SourceInfo,
    channel: Channel,
    contents: Contents,
    /// When each good frame appears.
    seconds: Vec<f64>,
    /// The frames that owe nothing to earlier ones, ascending from 0.
    fresh_starts: Vec<usize>,
    /// Why there are no more good frames, if the file does not end properly.
    damage: Option<String>,
    playback: Option<Playback<P>>,
}

struct Playback<P: Patches> {
    patches: P,
    canvas: Canvas<P::Sample>,
    next: usize,
}

impl<P: Patches> Animation<P> {
    fn open(path: &Path, file: &SharedFile, plane: PlaneChoice) -> Result<Box<dyn Source>> {
        let colour = Colour::of_samples(4, P::Sample::TYPE);
        axes::check_plain(path, colour, plane)?;
        let mut animation =
            Self::scan(file, plane.channel).map_err(|cause| Error::input(path, cause))?;
        animation.info.path = path.to_owned();
        animation.info.channels = colour.channels();
        Ok(Box::new(animation))
    }

    fn scan(file: &SharedFile, channel: Channel) -> Parsed<Self> {
        let contents = Contents(file.region(0, file.len() as usize)?);
        let mut patches = P::start(Cursor::new(contents.clone()))?;
        let (width, height) = patches.size();
        check_area(width, height)?;
        let notes = Vec::from_iter(patches.note().map(str::to_owned));
        let (mut seconds, mut fresh_starts) = (Vec::new(), vec![0]);
        let mut nanoseconds = 0;
        let damage = loop {
            match patches.next_patch() {
                Ok(Some(patch)) => {
                    let covers_all =
                        (patch.x, patch.y, patch.width, patch.height) == (0, 0, width, height);
                    if covers_all && !patch.blends && patch.disposal != Disposal::Restore {
                        fresh_starts.push(seconds.len());
                    }
                    seconds.push(nanoseconds as f64 / 1e9);
                    nanoseconds += patch.delay.as_nanos();
                }
                Ok(None) => break None,
                Err(cause) => break Some(cause),
            }
        };
        let Some(&span_seconds) = seconds.last() else {
            return Err(damage.unwrap_or_else(|| "it has no frames".to_owned()));
        };
        let info = SourceInfo {
            format: P::FORMAT.to_owned(),
            width,
            height,
            frame_count: seconds.len() + usize::from(damage.is_some()),
            sample_type: P::Sample::TYPE.name().to_owned(),
            frames_per_second: mean_rate(seconds.len(), span_seconds),
            notes,
            ..SourceInfo::default()
        };
        Ok(Self {
            info,
            channel,
            contents,
            seconds,
            fresh_starts,
            damage,
            playback: None,
        })
    }

    /// Paints the frames from `start` to `number`. An error comes with the frame that caused it.
    fn play(&mut self, start: usize, number: usize) -> Result<Frame, (usize, String)> {
        let mut playback = match self.playback.take() {
            Some(playback) if playback.next <= number + 1 => playback,
            _ => Playback {
                patches: P::start(Cursor::new(self.contents.clone()))
                    .map_err(|cause| (0, cause))?,
                canvas: Canvas::new(self.info.width, self.info.height),
                next: 0,
            },
        };
        while playback.next <= number {
            playback
                .step(start)
                .map_err(|cause| (playback.next, cause))?;
        }
        Ok(self.playback.insert(playback).canvas.snapshot())
    }
}

impl<P: Patches> Playback<P> {
    fn step(&mut self, first_painted: usize) -> Parsed<()> {
        let patch = self.patches.next_patch()?.ok_or("a frame is missing")?;
        if self.next >= first_painted {
            self.canvas.paint(patch, &self.patches.pixels()?);
        }
        self.next += 1;
        Ok(())
    }
}

fn check_area(width: usize, height: usize) -> Parsed<()> {
    check_size(width, height)?;
    if width * height > MAX_PIXELS {
        return Err(format!(
            "it claims a size of {width}x{height}; an animation may have {MAX_PIXELS} pixels a frame"
        ));
    }
    Ok(())
}

impl<P: Patches> Source for Animation<P> {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let path = self.info.path.clone();
        if number >= self.seconds.len() && self.damage.is_none() {
            return Ok(None);
        }
        let played = self.seconds.get(number).copied().and_then(|seconds| {
            let starts = self.fresh_starts.partition_point(|&start| start <= number);
            Some((
                self.play(self.fresh_starts[starts - 1], number).ok()?,
                seconds,
            ))
        });
        let Some((rgba, seconds)) = played else {
            // Frames that were skipped may be damaged too: find the first bad one.
            self.playback = None;
            if let Some(last) = self.seconds.len().checked_sub(1)
                && let Err((good_frames, cause)) = self.play(0, last)
            {
                self.seconds.truncate(good_frames);
                self.damage = Some(cause);
            }
            let cause = self.damage.as_deref().unwrap_or("a frame is damaged");
            return Err(broken(&path, cause, self.seconds.len()));
        };
        let (colour, channel) = (Colour::of_samples(4, P::Sample::TYPE), self.channel);
        let decode = move || {
            colour
                .to_grey(&rgba, channel)
                .map_err(|cause| Error::input(&path, cause))
        };
        Ok(Some(Fetched::deferred(
            decode,
            self.info.frames_per_second.map(|_| seconds),
        )))
    }
}

#[cfg(test)]
mod tests;
