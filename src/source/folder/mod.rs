//! A folder of pictures, one frame each.

mod names;

use std::path::{Path, PathBuf};

use names::Listing;
pub use names::{frames_in, would_be_frame};

use super::chosen::Chosen;
use super::colour::Colour;
use super::formats::open_pictures;
use super::frame::{Frame, SampleType};
use super::input::Input;
use super::options::{Channel, PlaneChoice};
use super::planes::{Contents, Fault, Kind, Planes, Read, Reader};
use super::stream::{Fetched, Source, SourceInfo};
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
    names::rank(name)?;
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

/// The note for a lone picture that belongs to a series.
pub fn mention_series(still: &Path) -> Option<String> {
    let series = series_of(still)?;
    Some(format!(
        "this is one of {} numbered pictures: to analyse them all, open the folder {}{}",
        series.count,
        series.folder.display(),
        (series.channel).map_or_else(String::new, |channel| format!(" with --channel {channel}")),
    ))
}

/// Files are time points, and the frames within a file are slices.
struct Folder {
    files: Vec<PathBuf>,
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

pub fn open(input: &Input) -> Read<Chosen> {
    let (path, plane) = (input.path, *input.choice);
    let listing = Listing::read(path)?;
    let series_count = listing.choices();
    let (series, channel) = match plane.channel {
        Channel::Index(index) if index < series_count => (Some(index), Channel::Luma),
        channel => (None, channel),
    };
    let names = series.map_or(&listing.names, |index| &listing.series[index]);
    let files: Vec<PathBuf> = names.iter().map(|name| path.join(name)).collect();
    let (member, _, first) =
        read_member(&files[0], channel, 0).map_err(|error| Fault::Named(error.into()))?;
    let (format, size) = (
        format!("folder of {} files", member.format),
        (first.width, first.height),
    );
    let grey = Colour::of_samples(1, first.sample_type);
    let mut contents = Contents {
        sample_name: member.sample_type,
        notes: listing.notes(series),
        ..Contents::new(&format, size, grey, first.sample_type, files.len())
    };
    if first.depth > 1 {
        contents.axes = vec![Kind::Time.of(files.len()), Kind::Depth.of(first.depth)];
    }
    let reader = Box::new(Folder {
        files,
        channel,
        first,
    });
    let plane = PlaneChoice {
        channel: Channel::Luma,
        ..plane
    };
    let mut chosen = Chosen::new(path, Planes { contents, reader }, &plane)?;
    let mut channels = member.channels;
    if series_count > 0 {
        channels.retain(|channel| !matches!(channel, Channel::Index(_)));
        channels.extend((0..series_count).map(Channel::Index));
    }
    chosen.info.channels = channels;
    chosen.info.frame_bytes = member.frame_bytes;
    Ok(chosen)
}

fn read_member(path: &Path, channel: Channel, slice: usize) -> Result<(SourceInfo, Frame, Shape)> {
    let plane = PlaneChoice {
        channel,
        ..PlaneChoice::default()
    };
    let mut source = Input::new(path, &plane, 1)
        .and_then(|input| Chosen::new(path, open_pictures(&input)?, &plane))
        .map_err(|fault| fault.at(path))?;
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

impl Reader for Folder {
    fn plane(&mut self, index: &[usize], _: Channel) -> Read<Option<Fetched<Fault>>> {
        let (path, first_path) = (self.files[index[0]].clone(), self.files[0].clone());
        let (channel, first, slice) = (self.channel, self.first, *index.get(1).unwrap_or(&0));
        let decode = move || match read_member(&path, channel, slice) {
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
        let decode = move || decode().map_err(|error| Fault::Named(error.into()));
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

#[cfg(test)]
mod tests;
