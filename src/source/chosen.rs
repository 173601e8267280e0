//! One run of frames out of any format's planes, by the user's choice of channel, slice and time,
//! or projection.

use std::path::Path;

use super::axis_order::Kind;
use super::colour::Colour;
use super::file::Parsed;
use super::frame::{Frame, MAX_SIDE, SampleType};
use super::input::{Input, Offered};
use super::options::{Channel, PlaneChoice, Projection};
use super::planes::{Contents, Extent, Fault, Planes, Read, Reader, mean_rate, plane_number};
use super::projection::project;
use super::rename::rename;
use super::stream::{Fetched, Source, SourceInfo};
use super::units::even_step;
use super::volume::MAX_VOXELS;
use crate::error::{Result, UnchosenAxes};

pub struct Chosen {
    pub info: SourceInfo,
    reader: Box<dyn Reader>,
    run: Run,
    /// The number of the first frame that is missing, and why.
    gap: Option<(usize, String)>,
    /// Each frame's time, where the file lists them.
    seconds: Vec<f64>,
    is_serial: bool,
}

struct Run {
    first: Vec<usize>,
    /// The axis, unless there is only one frame.
    along: Option<usize>,
    len: usize,
    /// How the slices are folded, their axis, and their number.
    fold: Option<(Fold, usize, usize)>,
    /// What to take from each plane's pixels.
    channel: Channel,
}

#[derive(Clone, Copy, PartialEq)]
enum Fold {
    Project(Projection),
    Stack,
}

impl Fold {
    fn apply(self, slices: impl Iterator<Item = Read<Frame>>) -> Read<Frame> {
        if let Self::Project(how) = self {
            return project(how, slices);
        }
        let slices: Vec<Frame> = slices.collect::<Read<_>>()?;
        match slices
            .iter()
            .all(|it| it.sample_type() == slices[0].sample_type())
        {
            true => Ok(Frame::stacked(&slices)),
            false => Err("its slices differ in type".into()),
        }
    }
}

fn check_volume(contents: &Contents, choice: &PlaneChoice) -> Parsed<()> {
    let ((width, height), depth) = (contents.size, contents.len(Kind::Depth));
    Err(if choice.slice.is_some() || choice.project.is_some() {
        "--volume takes all slices, so it cannot go with --slice or --project".to_owned()
    } else if contents.extent == Extent::Open {
        "--volume is for stacks and arrays, not for video".to_owned()
    } else if contents.axis(Kind::Depth).is_none() {
        "--volume needs slices, and it names none: if its frames are the slices of one volume, add --axes ZYX".to_owned()
    } else if depth > MAX_SIDE || (width + 2) * (height + 2) * (depth + 2) > MAX_VOXELS {
        format!(
            "a volume of {width}x{height}x{depth} is too large: it may have {MAX_SIDE} slices, and {MAX_VOXELS} voxels"
        )
    } else {
        return Ok(());
    })
}

impl Run {
    fn choose(contents: &Contents, choice: &PlaneChoice) -> Read<Self> {
        let is_plain = contents.axis(Kind::Frames).is_some();
        if is_plain && (choice.slice.is_some_and(|slice| slice > 0) || choice.time.is_some()) {
            let cause = "--slice and --time are for stacks with both axes, which this is not; \
                 choose its frames with --frames";
            return Err(cause.into());
        }
        if choice.project.is_some() && choice.slice.is_some() {
            return Err("--project folds all slices, so it cannot go with --slice".into());
        }
        if choice.project.is_some() && contents.len(Kind::Frames) > 1 {
            let cause = "--project folds slices, and it names none: if its frames are slices, add --axes ZYX";
            return Err(cause.into());
        }
        if choice.volume {
            check_volume(contents, choice)?;
        }
        let fold = (choice.project.map(Fold::Project))
            .or(choice.volume.then_some(Fold::Stack))
            .zip(contents.axis(Kind::Depth))
            .map(|(how, axis)| match contents.extent {
                Extent::Open => (how, axis, usize::MAX),
                _ => (how, axis, contents.axes[axis].len),
            });
        let slices = if fold.is_some() {
            1
        } else {
            contents.len(Kind::Depth)
        };
        let times = contents.len(Kind::Time);
        let is_unchosen = matches!(choice.channel, Channel::Luma | Channel::Labels);
        let is_free = choice.slice.is_none() && choice.time.is_none();
        let unchosen = UnchosenAxes {
            channels: contents.channel_count().filter(|_| is_unchosen),
            slices_and_times: (is_free && slices > 1 && times > 1).then_some((slices, times)),
            advice: channel_legend(contents).filter(|_| is_unchosen),
            ..UnchosenAxes::default()
        };
        if unchosen.channels.is_some() || unchosen.slices_and_times.is_some() {
            return Err(unchosen.into());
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
            (None, Some(_)) if fold.is_none() => contents.axis(Kind::Depth),
            _ => None,
        };
        let len = match (along, contents.extent) {
            (None, _) => 1,
            (_, Extent::Open) => usize::MAX,
            (Some(axis), _) => contents.axes[axis].len,
        };
        Ok(Self {
            first: first.collect(),
            along,
            len,
            fold,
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

    /// The planes that make a frame.
    fn indices(&self, number: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        let (index, fold) = (self.index(number), self.fold);
        (0..fold.map_or(1, |fold| fold.2)).map(move |slice| {
            let mut index = index.clone();
            fold.inspect(|fold| index[fold.1] = slice);
            index
        })
    }
}

fn channel_legend(contents: &Contents) -> Option<String> {
    let names = contents.channel_names.iter().enumerate();
    let names = Vec::from_iter(names.map(|(index, name)| format!("{index} is {name}")));
    (names.len() > 1).then(|| format!("Channel {}", names.join(", ")))
}

/// The place on the channel axis, and what to take from the pixels there.
fn split_channel(contents: &Contents, channel: Channel) -> Parsed<(usize, Channel)> {
    match (contents.channel_count(), channel) {
        (None, _) => contents.colour.check(channel).map(|()| (0, channel)),
        (Some(count), Channel::Index(index)) if index < count => {
            Ok(match contents.colour.separate_channels() {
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

/// Checks the choice for frames that a program hands in, which have no axes to name or fix.
pub fn check_plain(path: &Path, colour: Colour, choice: &PlaneChoice) -> Result<()> {
    let contents = Contents::new("", (1, 1), colour, SampleType::U8, 2);
    let checked = match &choice.axes {
        _ if choice.volume => {
            Err("--volume is for files and arrays, not for frames that come one by one".into())
        }
        Some(_) => {
            Err("--axes is for files and arrays, not for frames that come one by one".into())
        }
        None => check_offered(choice, &Offered::default()).and(Run::choose(&contents, choice)),
    };
    checked.map(drop).map_err(|fault| fault.at(path))
}

/// Refuses a pick where the reader had nothing to pick from.
pub fn check_offered(choice: &PlaneChoice, offered: &Offered) -> Read<()> {
    if let Some(series) = choice
        .series
        .filter(|&series| series >= offered.series.max(1))
    {
        return Err(format!("--series {series} does not exist: it has only one image").into());
    }
    if choice.dataset.is_some() && offered.datasets.is_none() {
        return Err("--dataset is for HDF5, Zarr and .npz files, which this is not".into());
    }
    Ok(())
}

impl Chosen {
    /// For planes that were opened from `input`.
    pub fn of(input: &Input, planes: Planes) -> Read<Self> {
        let (choice, offered) = (input.choice, input.offered.take());
        check_offered(choice, &offered)?;
        let mut chosen = Self::new(input.path, rename(planes, input)?, choice)?;
        chosen.info.series = Some(offered.series).filter(|&count| count > 1);
        chosen.info.datasets = offered
            .datasets
            .filter(|paths| paths.len() > 1)
            .unwrap_or_default();
        Ok(chosen)
    }

    pub fn new(path: &Path, planes: Planes, choice: &PlaneChoice) -> Read<Self> {
        let Planes {
            contents,
            mut reader,
        } = planes;
        let run = Run::choose(&contents, choice)?;
        let reader_bytes = reader.prepare(run.along, run.fold.map(|fold| fold.1));
        let mut gap = None;
        for number in (0..run.len).take_while(|_| contents.extent == Extent::Doubtful) {
            let missing = run
                .indices(number)
                .find_map(|index| reader.lacks(&index).transpose());
            gap = missing.transpose()?.map(|why| (number, why));
            match gap {
                Some((0, cause)) => return Err(cause.into()),
                Some(_) => break,
                None => {}
            }
        }
        let good_frames = match (&gap, contents.extent) {
            (Some((number, _)), _) => *number,
            (None, Extent::Open) if run.along.is_some() => contents.axes[0].len,
            (None, _) => run.len,
        };

        let is_timed = run.along.map(|axis| contents.axes[axis].kind) != Some(Kind::Depth);
        let seconds = listed_seconds(&contents, &run, good_frames).filter(|_| is_timed);
        let mut calibration = contents.calibration.clone();
        let listed_interval = even_step(&contents.times.seconds).filter(|_| seconds.is_some());
        calibration.interval_seconds =
            (calibration.interval_seconds.or(listed_interval)).filter(|_| is_timed);
        let depth = run.fold.filter(|it| it.0 == Fold::Stack).map(|it| it.2);
        calibration
            .slice_um
            .take_if(|_| is_timed && depth.is_none());
        let interval_seconds = calibration.interval_seconds;
        let span = (seconds.as_ref().map(|seconds| seconds[good_frames - 1]))
            .or(interval_seconds.map(|interval| (good_frames - 1) as f64 * interval));
        let is_named = contents.axis(Kind::Frames).is_none();
        let (width, height) = contents.size;
        // A picture of several samples is there beside its grey.
        let samples = contents.colour.samples + usize::from(contents.colour.samples > 1);
        let pixel_bytes = match depth {
            // Its slices are there while they are stacked.
            Some(depth) => depth * (samples + 1) * contents.sample_type.size(),
            None => samples * contents.sample_type.size() + run.fold.map_or(0, |_| 16),
        };
        let info = SourceInfo {
            path: path.to_owned(),
            width,
            height,
            depth,
            frame_count: good_frames + usize::from(gap.is_some()),
            frames_per_second: (span.and_then(|span| mean_rate(good_frames, span)))
                .or(contents.frames_per_second),
            channels: match contents.channel_count() {
                Some(count) => (0..count).map(Channel::Index).collect(),
                None => contents.colour.channels(),
            },
            slices: is_named.then(|| contents.len(Kind::Depth)),
            times: is_named.then(|| contents.len(Kind::Time)),
            frame_bytes: width * height * pixel_bytes,
            calibration,
            reader_bytes,
            format: contents.format,
            sample_type: contents.sample_name,
            channel_names: contents.channel_names,
            notes: contents.notes,
            ..SourceInfo::default()
        };
        Ok(Self {
            info,
            reader,
            run,
            gap,
            seconds: seconds.unwrap_or_default(),
            is_serial: contents.is_serial || contents.extent == Extent::Open,
        })
    }

    fn frame(&mut self, number: usize) -> Read<Option<Fetched<Fault>>> {
        let (reader, channel) = (&mut self.reader, self.run.channel);
        let mut planes =
            (self.run.indices(number)).map_while(|index| reader.plane(&index, channel).transpose());
        Ok(match self.run.fold {
            None => planes.next().transpose()?,
            Some((how, ..)) if self.is_serial => Some(Fetched::ready(
                how.apply(planes.map(|plane| plane?.decode()))?,
                None,
            )),
            Some((how, ..)) => {
                let planes: Vec<_> = planes.collect::<Read<_>>()?;
                Some(Fetched::deferred(
                    move || how.apply(planes.into_iter().map(Fetched::decode)),
                    None,
                ))
            }
        })
    }
}

/// The times of the first `len` frames, if the file has one for each and they ascend.
fn listed_seconds(contents: &Contents, run: &Run, len: usize) -> Option<Vec<f64>> {
    let times = &contents.times.seconds;
    let has_times = run
        .along
        .is_some_and(|axis| contents.axes[axis].len == times.len());
    let stamp = |number: usize| match has_times {
        true => times.get(number),
        false => (contents.stamps).get(&plane_number(&contents.axes, &run.index(number))),
    };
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
            _ => self.frame(number),
        };
        let blame = move |fault| match fault {
            Fault::Cause(cause) => Fault::Cause(format!("frame {number}: {cause}")).at(&path),
            fault => fault.at(&path),
        };
        let paced =
            (self.info.calibration.interval_seconds).map(|interval| number as f64 * interval);
        Ok(fetched.map_err(&blame)?.map(|plane| {
            let seconds = (self.seconds.get(number).copied().or(paced)).or(plane.seconds);
            Fetched::deferred(move || plane.decode().map_err(blame), seconds)
        }))
    }

    fn key_frames(&self) -> &[usize] {
        // They would count slices.
        if self.info.depth.is_some() {
            &[]
        } else {
            self.reader.key_frames()
        }
    }
}
