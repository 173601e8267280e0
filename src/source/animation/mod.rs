//! GIF, APNG and WebP, whose frames are patches painted over one another.

mod apng;
mod canvas;
mod gif;
mod webp;

pub use apng::is_animated_png;
use canvas::{Canvas, Disposal, Patches, check_area};
pub use webp::is_animated_webp;

use super::colour::Colour;
use super::file::{Parsed, SharedFile};
use super::frame::{Frame, Sample};
use super::input::Input;
use super::options::Channel;
use super::planes::{Contents, Extent, Fault, Planes, Read, Reader, mean_rate};
use super::stream::Fetched;

pub fn open_gif(input: &Input) -> Read<Planes> {
    Animation::<gif::Gif>::open(input.file()?)
}

pub fn open_webp(input: &Input) -> Read<Planes> {
    Animation::<webp::Webp>::open(input.file()?)
}

pub fn open_apng(input: &Input) -> Read<Planes> {
    const BIT_DEPTH_OFFSET: usize = 24;
    match input.has_at(BIT_DEPTH_OFFSET, &[16]) {
        true => Animation::<apng::Apng<u16>>::open(input.file()?),
        false => Animation::<apng::Apng<u8>>::open(input.file()?),
    }
}

struct Animation<P: Patches> {
    file: SharedFile,
    size: (usize, usize),
    is_timed: bool,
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
    fn open(file: SharedFile) -> Read<Planes> {
        let mut patches = P::start(&file)?;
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
            return Err(damage.as_deref().unwrap_or("it has no frames").into());
        };
        let (size, frames) = (
            (width, height),
            seconds.len() + usize::from(damage.is_some()),
        );
        let colour = Colour::of_samples(4, P::Sample::TYPE);
        let contents = Contents {
            extent: Extent::Open,
            frames_per_second: mean_rate(seconds.len(), span_seconds),
            notes,
            ..Contents::new(P::FORMAT, size, colour, P::Sample::TYPE, frames)
        };
        let reader = Box::new(Self {
            file,
            size,
            is_timed: contents.frames_per_second.is_some(),
            seconds,
            fresh_starts,
            damage,
            playback: None,
        });
        Ok(Planes { contents, reader })
    }

    /// Paints the frames from `start` to `number`. An error comes with the frame that caused it.
    fn play(&mut self, start: usize, number: usize) -> Result<Frame, (usize, String)> {
        let mut playback = match self.playback.take() {
            Some(playback) if playback.next <= number + 1 => playback,
            _ => Playback {
                patches: P::start(&self.file).map_err(|cause| (0, cause))?,
                canvas: Canvas::new(self.size.0, self.size.1),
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

impl<P: Patches> Reader for Animation<P> {
    /// The canvas, its saved copy and a patch.
    fn prepare(&mut self, _: Option<usize>, _: Option<usize>) -> usize {
        3 * self.size.0 * self.size.1 * size_of::<[P::Sample; 4]>()
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let number = index[0];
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
            return Err(Fault::Broken(cause.to_owned(), self.seconds.len()));
        };
        let decode = move || Ok(Colour::of_samples(4, P::Sample::TYPE).to_grey(&rgba, channel)?);
        Ok(Some(Fetched::deferred(
            decode,
            self.is_timed.then_some(seconds),
        )))
    }
}

#[cfg(test)]
mod tests;
