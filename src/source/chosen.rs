//! One run of frames out of any format's planes, by the user's choice of channel, slice and time.

use std::path::Path;

use super::colour::Colour;
use super::file::Parsed;
use super::options::{Channel, PlaneChoice};
use super::planes::{Contents, Extent, Fault, Kind, Planes, Read, Reader, mean_rate, plane_number};
use super::stream::{Fetched, Source, SourceInfo};
use crate::error::{Result, UnchosenAxes};

pub struct Chosen {
    pub info: SourceInfo,
    reader: Box<dyn Reader>,
    run: Run,
    /// The number of the first frame that is missing, and why.
    gap: Option<(usize, String)>,
    /// Each frame's time, where the file lists them.
    seconds: Vec<f64>,
    interval_seconds: Option<f64>,
}

struct Run {
    first: Vec<usize>,
    /// The axis, unless there is only one frame.
    along: Option<usize>,
    len: usize,
    /// What to take from each plane's pixels.
    channel: Channel,
}

impl Run {
    fn choose(contents: &Contents, choice: &PlaneChoice) -> Read<Self> {
        let is_plain = contents.axis(Kind::Frames).is_some();
        if is_plain && (choice.slice.is_some_and(|slice| slice > 0) || choice.time.is_some()) {
            let cause = "--slice and --time are for stacks with both axes, which this is not; \
                 choose its frames with --frames";
            return Err(cause.into());
        }
        let (slices, times) = (contents.len(Kind::Depth), contents.len(Kind::Time));
        let is_free = choice.slice.is_none() && choice.time.is_none();
        let unchosen = UnchosenAxes {
            channels: channel_count(contents).filter(|_| choice.channel == Channel::Luma),
            slices_and_times: (is_free && slices > 1 && times > 1).then_some((slices, times)),
        };
        if unchosen.channels.is_some() || unchosen.slices_and_times.is_some() {
            return Err(Fault::Unchosen(unchosen));
        }
        let (channel_plane, channel) = split_channel(contents, choice.channel)?;
        let slice = position("slice", "slice", choice.slice, slices)?;
        let time = position("time", "time point", choice.time, times)?;
        let first = contents.axes.iter().map(|axis| match axis.kind {
            Kind::Channel => channel_plane,
            Kind::Depth => slice,
            Kind::Time => time,
            _ => 0,
        });
        let along = match (choice.slice, choice.time) {
            _ if is_plain => contents.axis(Kind::Frames),
            (None, None) if slices > 1 => contents.axis(Kind::Depth),
            (_, None) => contents.axis(Kind::Time),
            (None, Some(_)) => contents.axis(Kind::Depth),
            (Some(_), Some(_)) => contents.axis(Kind::Time),
        };
        let len = match (along, contents.extent) {
            (_, Extent::Open) => usize::MAX,
            (Some(axis), _) if choice.slice.and(choice.time).is_none() => contents.axes[axis].len,
            _ => 1,
        };
        Ok(Self {
            first: first.collect(),
            along,
            len,
            channel,
        })
    }

    fn index(&self, number: usize) -> Vec<usize> {
        let mut index = self.first.clone();
        if let Some(axis) = self.along {
            index[axis] += number;
        }
        index
    }
}

/// Planes and separate samples both count as channels.
fn channel_count(contents: &Contents) -> Option<usize> {
    Some(contents.len(Kind::Channel) * channels_per_plane(contents.colour))
        .filter(|&count| count > 1)
}

fn channels_per_plane(colour: Colour) -> usize {
    match colour.is_multichannel() {
        true => colour.samples,
        false => 1,
    }
}

/// The place on the channel axis, and what to take from the pixels there.
fn split_channel(contents: &Contents, channel: Channel) -> Parsed<(usize, Channel)> {
    match (channel_count(contents), channel) {
        (None, _) => contents.colour.check(channel).map(|()| (0, channel)),
        (Some(count), Channel::Index(index)) if index < count => {
            Ok(match channels_per_plane(contents.colour) {
                1 => (index, Channel::Luma),
                samples => (index / samples, Channel::Index(index % samples)),
            })
        }
        (Some(count), _) => Err(format!(
            "--channel {channel} does not exist: its channels are 0 to {}",
            count - 1
        )),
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
    let contents = Contents::new("", (1, 1), colour, super::SampleType::U8, 1);
    (Run::choose(&contents, &choice).map(drop)).map_err(|fault| fault.at(path))
}

impl Chosen {
    pub fn new(path: &Path, planes: Planes, choice: &PlaneChoice) -> Read<Self> {
        let Planes {
            contents,
            mut reader,
        } = planes;
        let run = Run::choose(&contents, choice)?;
        let reader_bytes = reader.prepare(run.along);
        let mut gap = None;
        for number in (0..run.len).take_while(|_| contents.extent == Extent::Doubtful) {
            gap = reader.lacks(&run.index(number))?.map(|why| (number, why));
            match gap {
                Some((0, cause)) => return Err(cause.into()),
                Some(_) => break,
                None => {}
            }
        }
        let good_frames = match (&gap, contents.extent) {
            (Some((number, _)), _) => *number,
            (None, Extent::Open) => contents.axes[0].len,
            (None, _) => run.len,
        };

        let is_timed = run.along.map(|axis| contents.axes[axis].kind) != Some(Kind::Depth);
        let seconds = listed_seconds(&contents, &run, good_frames).filter(|_| is_timed);
        let interval_seconds = contents.interval_seconds.filter(|_| is_timed);
        let span = (seconds.as_ref().map(|seconds| seconds[good_frames - 1]))
            .or(interval_seconds.map(|interval| (good_frames - 1) as f64 * interval));
        let is_named = contents.axis(Kind::Frames).is_none();
        let (width, height) = contents.size;
        // A picture of several samples is there beside its grey.
        let samples = contents.colour.samples + usize::from(contents.colour.samples > 1);
        let info = SourceInfo {
            path: path.to_owned(),
            width,
            height,
            frame_count: good_frames + usize::from(gap.is_some()),
            frames_per_second: (span.and_then(|span| mean_rate(good_frames, span)))
                .or(contents.frames_per_second),
            channels: match channel_count(&contents) {
                Some(count) => (0..count).map(Channel::Index).collect(),
                None => contents.colour.channels(),
            },
            slices: is_named.then(|| contents.len(Kind::Depth)),
            times: is_named.then(|| contents.len(Kind::Time)),
            frame_bytes: width * height * samples * contents.sample_type.size(),
            reader_bytes,
            format: contents.format,
            sample_type: contents.sample_name,
            notes: contents.notes,
        };
        Ok(Self {
            info,
            reader,
            run,
            gap,
            seconds: seconds.unwrap_or_default(),
            interval_seconds,
        })
    }
}

/// The times of the first `len` frames, if the file has one for each and they ascend.
fn listed_seconds(contents: &Contents, run: &Run, len: usize) -> Option<Vec<f64>> {
    let stamp = |number| (contents.stamps).get(&plane_number(&contents.axes, &run.index(number)));
    let stamps: Vec<&f64> = (0..len).map(stamp).collect::<Option<_>>()?;
    (len > 1 && stamps.is_sorted_by(|earlier, later| earlier < later))
        .then(|| stamps.iter().map(|&stamp| stamp - stamps[0]).collect())
}

impl Source for Chosen {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let path = self.info.path.clone();
        let fetched = match &self.gap {
            _ if number >= self.run.len => Ok(None),
            Some((good, cause)) if number >= *good => Err(Fault::Broken(cause.clone(), *good)),
            _ => self.reader.plane(&self.run.index(number), self.run.channel),
        };
        let blame = move |fault| match fault {
            Fault::Cause(cause) => Fault::Cause(format!("frame {number}: {cause}")).at(&path),
            fault => fault.at(&path),
        };
        let paced = (self.interval_seconds).map(|interval| number as f64 * interval);
        Ok(fetched.map_err(&blame)?.map(|plane| {
            let seconds = (self.seconds.get(number).copied().or(paced)).or(plane.seconds);
            Fetched::deferred(move || plane.decode().map_err(blame), seconds)
        }))
    }

    fn key_frames(&self) -> &[usize] {
        self.reader.key_frames()
    }
}
