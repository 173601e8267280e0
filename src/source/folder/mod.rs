//! A folder of pictures, one frame each.

mod names;

use std::path::{Path, PathBuf};

use names::Listing;
pub use names::{frames_in, would_be_frame};

use super::axes::{self, Axes, Run};
use super::detect::open_pictures;
use super::{Channel, Colour, Fetched, Frame, PlaneChoice, SampleType, Source, SourceInfo};
use crate::error::{Error, Result};

/// The numbered pictures among which a still lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Series {
    pub folder: PathBuf,
    pub count: usize,
    /// What picks this series, if the folder holds several.
    pub channel: Option<Channel>,
}

pub fn series_of(still: &Path) -> Option<Series> {
    let name = still.file_name()?;
    if !names::is_picture(name) {
        return None;
    }
    let parent = still
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    let folder = parent.unwrap_or(Path::new("."));
    let listing = Listing::read(folder).ok()?;
    let index =
        (listing.series.iter()).position(|series| series.iter().any(|member| member == name))?;
    let count = listing.series[index].len();
    Some(Series {
        folder: folder.to_owned(),
        count,
        channel: (count < listing.names.len()).then_some(Channel::Index(index)),
    })
}

/// Adds a note to a lone picture that belongs to a series.
pub fn mention_series(source: Box<dyn Source>) -> Box<dyn Source> {
    let is_lone = source.info().frame_count == 1;
    let Some(series) = is_lone.then(|| series_of(&source.info().path)).flatten() else {
        return source;
    };
    let mut info = source.info().clone();
    info.notes.push(format!(
        "this is one of {} numbered pictures: to analyse them all, open the folder {}{}",
        series.count,
        series.folder.display(),
        series
            .channel
            .map_or_else(String::new, |channel| format!(" with --channel {channel}")),
    ));
    Box::new(Redescribed { info, source })
}

struct Redescribed {
    info: SourceInfo,
    source: Box<dyn Source>,
}

impl Source for Redescribed {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        self.source.fetch(number)
    }
}

struct Folder {
    info: SourceInfo,
    files: Vec<PathBuf>,
    /// Files are time points, and the frames within a file are slices.
    run: Run,
    channel: Channel,
    first: Shape,
}

/// What all files of a folder must share.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shape {
    width: usize,
    height: usize,
    depth: usize,
    sample_type: SampleType,
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}x{} {}",
            self.width,
            self.height,
            self.sample_type.name()
        )?;
        if self.depth > 1 {
            write!(f, " in {} pages", self.depth)?;
        }
        Ok(())
    }
}

pub fn open(path: &Path, plane: PlaneChoice) -> Result<Box<dyn Source>> {
    let listing = Listing::read(path).map_err(|cause| Error::input(path, cause))?;
    let series_count = listing.choices();
    let (series, channel) = match plane.channel {
        Channel::Index(index) if index < series_count => (Some(index), Channel::Luma),
        channel => (None, channel),
    };
    let names = series.map_or(&listing.names, |index| &listing.series[index]);
    let files: Vec<PathBuf> = names.iter().map(|name| path.join(name)).collect();
    let (member, _, first) = read_member(&files[0], channel, 0)?;

    let grey = Colour::of_samples(1, first.sample_type);
    let plane = PlaneChoice {
        channel: Channel::Luma,
        ..plane
    };
    if first.depth == 1 {
        axes::check_plain(path, grey, plane)?;
    }
    let run = Axes {
        channel: 1,
        slice: first.depth,
        time: files.len(),
    }
    .choose(path, grey, plane)?;
    let mut channels = member.channels;
    if series_count > 0 {
        channels.retain(|channel| !matches!(channel, Channel::Index(_)));
        channels.extend((0..series_count).map(Channel::Index));
    }
    let info = SourceInfo {
        path: path.to_owned(),
        format: format!("folder of {} files", member.format),
        frame_count: run.len,
        frames_per_second: None,
        channels,
        slices: (first.depth > 1).then_some(first.depth),
        times: (first.depth > 1).then_some(files.len()),
        notes: listing.notes(series),
        ..member
    };
    Ok(Box::new(Folder {
        info,
        files,
        run,
        channel,
        first,
    }))
}

fn read_member(path: &Path, channel: Channel, slice: usize) -> Result<(SourceInfo, Frame, Shape)> {
    let plane = PlaneChoice {
        channel,
        ..PlaneChoice::default()
    };
    let mut source = open_pictures(path, plane)?.ok_or_else(|| {
        Error::input(path, "it is damaged, or not the picture that its name says")
    })?;
    let info = source.info().clone();
    // A file with too few pages is reported by its shape.
    let frame = (source.fetch(slice.min(info.frame_count - 1))?)
        .ok_or_else(|| Error::input(path, "it has no frames"))?
        .decode()?;
    let shape = Shape {
        width: info.width,
        height: info.height,
        depth: info.frame_count,
        sample_type: frame.sample_type(),
    };
    Ok((info, frame, shape))
}

impl Source for Folder {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        if number >= self.run.len {
            return Ok(None);
        }
        let plane = self.run.plane(number);
        let (path, first_path) = (self.files[plane.time].clone(), self.files[0].clone());
        let (channel, first) = (self.channel, self.first);
        let decode = move || match read_member(&path, channel, plane.slice) {
            Ok((_, frame, shape)) if shape == first => Ok(frame),
            Ok((_, _, shape)) => {
                let name = first_path.file_name().unwrap_or_default().display();
                let cause = format!(
                    "it is {shape}, but {name} is {first}; all frames must have one size and type"
                );
                Err(Error::input(&path, cause))
            }
            // A count of one file's pages says nothing about the folder's frames.
            Err(Error::BrokenPartWay { path, cause, .. }) => Err(Error::Input { path, cause }),
            Err(error) => Err(error),
        };
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

#[cfg(test)]
mod tests;
