//! Turns the user's choice of channel, slice and time point into one run of planes.

use std::path::Path;

use super::{Channel, Colour, Parsed, PlaneChoice};
use crate::error::{Error, Result, UnchosenAxes};

/// A plane's position, or the lengths of a stack's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Axes {
    pub channel: usize,
    pub slice: usize,
    pub time: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Run {
    first: Axes,
    pub along_time: bool,
    pub len: usize,
    /// What to take from each plane's pixels.
    pub channel: Channel,
}

impl Run {
    pub fn plane(&self, number: usize) -> Axes {
        if self.along_time {
            Axes {
                time: self.first.time + number,
                ..self.first
            }
        } else {
            Axes {
                slice: self.first.slice + number,
                ..self.first
            }
        }
    }
}

impl Axes {
    /// The lengths for a plain sequence.
    pub fn sequence(frames: usize) -> Self {
        Self {
            channel: 1,
            slice: 1,
            time: frames,
        }
    }

    pub fn channels(self, colour: Colour) -> Vec<Channel> {
        match self.channel_count(colour) {
            Some(count) => (0..count).map(Channel::Index).collect(),
            None => colour.channels(),
        }
    }

    /// Planes and separate samples both count as channels.
    fn channel_count(self, colour: Colour) -> Option<usize> {
        let per_plane = if colour.is_multichannel() {
            colour.samples
        } else {
            1
        };
        Some(self.channel * per_plane).filter(|&count| count > 1)
    }

    pub fn choose(self, path: &Path, colour: Colour, choice: PlaneChoice) -> Result<Run> {
        let has_both = self.slice > 1 && self.time > 1;
        let axes = UnchosenAxes {
            channels: self
                .channel_count(colour)
                .filter(|_| choice.channel == Channel::Luma),
            slices_and_times: (has_both && choice.slice.is_none() && choice.time.is_none())
                .then_some((self.slice, self.time)),
        };
        if axes.channels.is_some() || axes.slices_and_times.is_some() {
            return Err(Error::AxisUnchosen {
                path: path.to_owned(),
                axes,
            });
        }
        self.run(colour, choice)
            .map_err(|cause| Error::input(path, cause))
    }

    fn run(self, colour: Colour, choice: PlaneChoice) -> Parsed<Run> {
        let (channel_plane, channel) = match (self.channel_count(colour), choice.channel) {
            (None, channel) => (0, colour.check(channel).map(|()| channel)?),
            (Some(count), Channel::Index(index)) if index < count => {
                if colour.is_multichannel() {
                    (
                        index / colour.samples,
                        Channel::Index(index % colour.samples),
                    )
                } else {
                    (index, Channel::Luma)
                }
            }
            (Some(count), channel) => {
                let last = count - 1;
                return Err(format!(
                    "--channel {channel} does not exist: its channels are 0 to {last}"
                ));
            }
        };
        let first = Self {
            channel: channel_plane,
            slice: position("slice", "slice", choice.slice, self.slice)?,
            time: position("time", "time point", choice.time, self.time)?,
        };
        let (along_time, len) = match (choice.slice, choice.time) {
            (None, None) if self.slice > 1 => (false, self.slice),
            (_, None) => (true, self.time),
            (None, Some(_)) => (false, self.slice),
            (Some(_), Some(_)) => (true, 1),
        };
        Ok(Run {
            first,
            along_time,
            len,
            channel,
        })
    }
}

fn position(option: &str, noun: &str, chosen: Option<usize>, len: usize) -> Parsed<usize> {
    match chosen {
        Some(index) if index >= len => Err(format!(
            "--{option} {index} does not exist: it has {len} {noun}(s), counted from 0"
        )),
        _ => Ok(chosen.unwrap_or(0)),
    }
}

/// Checks the choice for an input that has no depth or time axis to fix.
pub fn check_plain(path: &Path, colour: Colour, choice: PlaneChoice) -> Result<()> {
    if choice.slice.is_some_and(|slice| slice > 0) || choice.time.is_some() {
        return Err(Error::input(
            path,
            "--slice and --time are for stacks with both axes, which this is not; \
             choose its frames with --frames",
        ));
    }
    Axes::sequence(1).choose(path, colour, choice).map(drop)
}
