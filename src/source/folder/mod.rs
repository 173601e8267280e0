//! A folder of pictures or stacks.

mod grid;
mod members;
mod names;
mod numbers;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use grid::Grid;
use members::Members;
use names::{Listing, gaps, listed, span};
pub use names::{frames_in, would_be_frame};
use numbers::Name;

use super::axis_order::{AxisOrder, Kind};
use super::chosen::Chosen;
use super::formats;
use super::input::{Input, Role};
use super::options::{Channel, PlaneChoice};
use super::planes::{Contents, Fault, Origin, Planes, Read, Times};
use crate::error::UnchosenAxes;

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
    let index = (listing.series.iter())
        .position(|series| series.iter().any(|member| member.original == name))?;
    let count = listing.series[index].len();
    Some(Series {
        folder: folder.to_owned(),
        count,
        channel: (listing.series.len() > 1 || count + listing.strays().len() < listing.names.len())
            .then_some(Channel::Index(index)),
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

pub fn open(input: &Input) -> Read<Chosen> {
    let listing = Listing::read(input.path)?;
    let path_of = |name: &Name| input.path.join(&name.original);
    let strays = listing.strays();
    let mut names: Vec<&Name> = listing.names.iter().collect();
    names.retain(|name| strays.binary_search(name).is_err());

    // The files of one OME data set say themselves how they belong together.
    let leader = path_of(names[0]);
    let data_set: HashSet<PathBuf> = formats::files(&leader).into_iter().collect();
    if data_set.len() > 1 && names.iter().all(|name| data_set.contains(&path_of(name))) {
        let mut whole = input.beside(&leader)?;
        whole.role = Role::ForFolder;
        return Chosen::of(
            &Input {
                path: input.path,
                ..whole.clone()
            },
            formats::open(&whole)?,
        );
    }

    let mut choice = input.choice.clone();
    let mut own = PlaneChoice {
        axes: None,
        series: None,
        ..choice.clone()
    };
    if !listing.has_parallel_series() {
        own.series = choice.series;
    }
    let mut first = open_first(input, &leader, &mut own)?;
    let (mut notes, mut outer) = (Vec::new(), None);
    // Where the files have no channels, the series may be those.
    let has_channels = first.channel_count().is_some();
    let by_channel = match choice.channel {
        Channel::Index(index) if index < listing.choices() && !has_channels => Some(index),
        _ => None,
    };
    let is_single = first.axes.iter().all(|axis| axis.len == 1) && !has_channels;
    let grid = Grid::of(names.clone())
        .filter(|grid| is_single && (by_channel.is_none() || grid.has(Kind::Channel)));
    let offers_channels = grid.is_none() && !has_channels;
    if let Some(grid) = grid {
        let len = grid.names.len() / grid.positions;
        names = grid.names[input.pick_series(grid.positions, None)? * len..][..len].to_vec();
        outer = Some(grid.axes);
    } else if let Some(index) = pick_series(input, &listing, by_channel, has_channels)? {
        let series = &listing.series[index];
        if by_channel.is_some() {
            choice.channel = Channel::Luma;
        }
        names = series.iter().collect();
        first = members::open(&path_of(names[0]), &own)?.0.contents;
        notes.push(format!("only the series {} is read", span(series)));
        notes.extend(gaps(series));
    } else {
        let is_alike = |name: &Name| {
            members::open(&path_of(name), &own).is_ok_and(|it| it.0.contents.size == first.size)
        };
        let lead = strays
            .iter()
            .find(|stray| listing.may_lead(stray) && is_alike(stray));
        if let Some(lead) = lead {
            names.insert(0, lead);
            first = members::open(&path_of(lead), &own)?.0.contents;
        }
        notes = remarks(
            &listing,
            strays
                .iter()
                .filter(|stray| Some(*stray) != lead)
                .copied()
                .collect(),
        );
    }

    let mut paths: Vec<PathBuf> = names.into_iter().map(path_of).collect();
    let mut times = Times::default();
    if !first.times.seconds.is_empty() && outer.is_none() {
        times = sort_by_date(&mut paths, first.times.origin.as_ref(), &own, &mut notes)?;
    }
    let mut planes = match joined_axis(&first, &paths, &times, &choice, &own)? {
        Some(axis) => Members::joined(paths, own, first, axis)?,
        None => {
            let outer = outer.unwrap_or_else(|| vec![Kind::Frames.of(paths.len())]);
            Members::stacked(paths, own, first, outer)
        }
    };
    planes.contents.times = times;
    planes.contents.notes.extend(notes);
    let mut chosen = choose(input, planes, &choice)?;
    if offers_channels && listing.choices() > 0 {
        let channels = &mut chosen.info.channels;
        channels.extend((0..listing.choices()).map(Channel::Index));
    }
    Ok(chosen)
}

/// Gives the times of all the files, unless one has none or counts otherwise. Times that count from
/// nothing in particular leave the order as it is. `origin` is the first file's.
fn sort_by_date(
    paths: &mut Vec<PathBuf>,
    origin: Option<&Origin>,
    choice: &PlaneChoice,
    notes: &mut Vec<String>,
) -> Read<Times> {
    let mut dated: Vec<(Vec<f64>, PathBuf)> = Vec::new();
    for path in paths.iter() {
        let times = members::open(path, choice)?.0.contents.times;
        let lag = match (origin, &times.origin) {
            _ if times.seconds.is_empty() => return Ok(Times::default()),
            (Some(first), Some(own)) if first.calendar == own.calendar => {
                own.seconds - first.seconds
            }
            // A clock that stands still was never set, and the other files need not be opened.
            (None, None) if dated.last().is_none_or(|it| it.0 != times.seconds) => 0.0,
            _ => return Ok(Times::default()),
        };
        let seconds = Vec::from_iter(times.seconds.iter().map(|it| it + lag));
        dated.push((seconds, path.clone()));
    }
    if origin.is_some() && !dated.is_sorted_by(|one, other| one.0[0] <= other.0[0]) {
        dated.sort_by(|one, other| one.0[0].total_cmp(&other.0[0]));
        // What was said of their numbering no longer holds.
        notes.retain(|it| !it.contains("numbering has") && !it.contains("as their names sort"));
        notes.push(
            "its files are read in the order of the times that they state, not of their names"
                .to_owned(),
        );
    }
    let seconds: Vec<Vec<f64>>;
    (seconds, *paths) = dated.into_iter().unzip();
    Ok(Times::elapsed(seconds.concat()))
}

/// If the files need their axes named, the first letter of `--axes` is the folder's own.
fn open_first(input: &Input, path: &Path, own: &mut PlaneChoice) -> Read<Contents> {
    let mut opened = members::open(path, own);
    if let (Err(Fault::Unchosen(question)), Some(order)) = (&opened, &input.choice.axes)
        && let Some((shape, _)) = &question.shape_and_example
    {
        let skipped = usize::from(order.0.len() > shape.len() && !order.0[0].is_in_picture());
        own.axes = Some(AxisOrder(order.0[skipped..].to_vec()));
        opened = members::open(path, own);
    }
    let (planes, offered) = opened?;
    input.offered.replace(offered);
    Ok(planes.contents)
}

/// `None` for all the pictures, in turn.
fn pick_series(
    input: &Input,
    listing: &Listing,
    by_channel: Option<usize>,
    has_channels: bool,
) -> Read<Option<usize>> {
    let count = listing.series.len();
    if input.choice.series.is_some() && count > 1 && input.offered.borrow().series < 2 {
        return input.pick_series(count, None).map(Some);
    }
    if by_channel.is_some() || !listing.has_parallel_series() || input.choice.axes.is_some() {
        return Ok(by_channel);
    }
    let (option, also) = match has_channels {
        true => ("series", ""),
        false => ("channel", "--series N picks the same. "),
    };
    Err(Fault::from(UnchosenAxes {
        channels: (!has_channels).then_some(count),
        series: has_channels.then_some(count),
        advice: Some(format!(
            "Its files form {count} series: {}. {also}To read all as their names sort, use --axes TYX",
            listing.spell_choices(option)
        )),
        ..UnchosenAxes::default()
    }))
}

/// For the user who reads all of a folder.
fn remarks(listing: &Listing, strays: Vec<&Name>) -> Vec<String> {
    let mut notes = Vec::new();
    if !strays.is_empty() {
        let names = listed(
            strays
                .iter()
                .map(|name| name.original.display().to_string()),
        );
        notes.push(format!(
            "pictures outside the numbering are left out: {names}"
        ));
    }
    if listing.series.len() > 1 || listing.choices() > 0 && strays.is_empty() {
        let choices = listing.spell_choices("channel");
        notes.push(format!(
            "all its pictures are read as their names sort. To read one series alone use {choices}"
        ));
    }
    notes.extend(
        listing
            .series
            .iter()
            .filter_map(|series| gaps(series))
            .take(4),
    );
    notes
}

/// The axis along which the files follow each other, unless each is a time point.
fn joined_axis(
    first: &Contents,
    paths: &[PathBuf],
    times: &Times,
    choice: &PlaneChoice,
    own: &PlaneChoice,
) -> Read<Option<usize>> {
    // The first file may be the only one with a single time point.
    if let Some(axis) = first.axis(Kind::Time)
        && first.axes[axis].len == 1
        && times.seconds.len() > paths.len()
    {
        return Ok(Some(axis));
    }
    let long = |kind| first.axis(kind).filter(|&axis| first.axes[axis].len > 1);
    let (time, depth, unnamed) = (long(Kind::Time), long(Kind::Depth), long(Kind::Frames));
    let long_axes = first.axes.iter().filter(|axis| axis.len > 1).count();
    let wants_slices = choice.slice.is_some()
        || choice.time.is_some()
        || choice.project.is_some()
        || choice.volume;
    Ok(match &choice.axes {
        _ if time.is_some() && depth.is_some() => time,
        Some(order) if order.0.iter().filter(|kind| !kind.is_in_picture()).count() > long_axes => {
            None
        }
        Some(_) => time.or(depth).or(unnamed),
        None if wants_slices => None,
        None => match (time, unnamed) {
            (None, Some(axis)) => {
                // Volumes are all of one depth, whereas a recording ends where it ends.
                let last = members::open(&paths[paths.len() - 1], own)?.0.contents;
                Some(axis).filter(|_| last.axes != first.axes)
            }
            _ => time,
        },
    })
}

fn choose(input: &Input, planes: Planes, choice: &PlaneChoice) -> Read<Chosen> {
    let input = Input {
        choice,
        ..input.clone()
    };
    let is_stacked = planes.contents.axes.len() > 1 && choice.axes.is_none();
    Chosen::of(&input, planes).map_err(|mut fault| {
        if let Fault::Unchosen(question) = &mut fault
            && question.slices_and_times.is_some()
            && is_stacked
        {
            question.advice =
                Some("If the files follow each other in time, use --axes TYX".to_owned());
        }
        fault
    })
}

#[cfg(test)]
mod tests;
