//! Which files of a folder are frames, their order, and what their numbering reveals.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::numbers::{self, Name, ONE};
use crate::source::axis_order::Kind;
use crate::source::file::{Parsed, describe};
use crate::source::formats::frame_rank;

/// How many series or gaps a note spells out.
const MAX_LISTED: usize = 4;

pub struct Listing {
    /// Every picture, in natural order. Never empty.
    pub names: Vec<Name>,
    /// The groups of two or more that differ only in their numbering.
    pub series: Vec<Vec<Name>>,
}

/// `None` for a file that is never a frame.
pub fn rank(name: &OsStr) -> Option<usize> {
    frame_rank(Path::new(name)).filter(|_| !name.as_encoded_bytes().starts_with(b"."))
}

/// The files that may be a folder's frames, in natural order.
pub fn frames_in(folder: &Path) -> Parsed<Vec<PathBuf>> {
    let names = Listing::read(folder)?.names;
    Ok(names
        .iter()
        .map(|name| folder.join(&name.original))
        .collect())
}

/// Whether a new file of this name would be a frame of a folder that has `frames`.
pub fn would_be_frame(name: &OsStr, frames: &[PathBuf]) -> bool {
    let best = frames.first().and_then(|frame| rank(frame.file_name()?));
    rank(name)
        .zip(best)
        .is_some_and(|(rank, best)| rank <= best)
}

impl Listing {
    pub fn read(folder: &Path) -> Parsed<Self> {
        let (mut names, mut advice) = (Vec::new(), "");
        for entry in folder.read_dir().map_err(describe)? {
            let entry = entry.map_err(describe)?;
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                advice = "; if they are in a subfolder, open that";
            } else if rank(&entry.file_name()).is_some() {
                names.push(entry.file_name());
            }
        }
        let best = names.iter().filter_map(|name| rank(name)).min();
        names.retain(|name| rank(name) == best);
        if names.is_empty() {
            return Err(format!(
                "the folder holds no pictures (PNG, TIFF, JPEG, BMP, PBM or PGM){advice}"
            ));
        }
        Ok(Self::new(numbers::parse(names)))
    }

    pub fn new(names: Vec<Name>) -> Self {
        let mut series: Vec<Vec<Name>> = grouped(&names, Name::pattern)
            .flat_map(split_by_extension)
            .flat_map(split_grid)
            .filter(|series| series.len() > 1 && series[0].pieces.len() > 1)
            .map(|series| series.into_iter().cloned().collect())
            .collect();
        series.sort_by(|one, other| one[0].cmp(&other[0]));
        Self { names, series }
    }

    /// How many series can be chosen in place of the whole folder.
    pub fn choices(&self) -> usize {
        match &self.series[..] {
            [only] if only.len() == self.names.len() => 0,
            series => series.len(),
        }
    }

    fn is_mostly_series(&self) -> bool {
        2 * self.series.iter().map(Vec::len).sum::<usize>() > self.names.len()
    }

    /// Whether some series count the same frames, as channels do, rather than follow each other.
    pub fn has_parallel_series(&self) -> bool {
        let mut spans = Vec::from_iter(self.series.iter().filter_map(|series| {
            let field = varying_fields(&Vec::from_iter(series)).first()?.0;
            Some((
                series[0].number(field),
                series[series.len() - 1].number(field),
            ))
        }));
        spans.sort_unstable();
        self.is_mostly_series() && spans.windows(2).any(|pair| pair[1].0 <= pair[0].1)
    }

    /// The pictures that are no part of the numbering, such as a preview. One that fills a gap in it
    /// under a longer name is a frame.
    pub fn strays(&self) -> Vec<&Name> {
        let members: BTreeSet<&Name> = self.series.iter().flatten().collect();
        let starts: BTreeSet<_> = members.iter().map(|name| &name.pieces[0]).collect();
        let is_stray = |name: &&Name| {
            let (text, number) = &name.pieces[0];
            let is_alike =
                number.is_some() && self.series.iter().any(|it| it[0].pieces[0].0 == *text);
            !members.contains(name) && (!is_alike || starts.contains(&name.pieces[0]))
        };
        let mostly = self.is_mostly_series();
        self.names
            .iter()
            .filter(|_| mostly)
            .filter(is_stray)
            .collect()
    }

    /// Whether a stray is named as the first part of a recording is: `run` before `run_1`.
    pub fn may_lead(&self, stray: &Name) -> bool {
        let stem = |name: &Name| {
            name.original
                .to_string_lossy()
                .split('.')
                .next()
                .map(str::to_owned)
        };
        let [series] = &self.series[..] else {
            return false;
        };
        let last = series[0].pieces.len() - 2;
        let counts_on = [ONE, 2 * ONE].contains(&series[0].number(last));
        counts_on
            && stem(stray)
                .zip(stem(&series[0]))
                .is_some_and(|(stray, first)| first.starts_with(&stray))
    }

    /// Such as "--channel 0 for a1.png to a9.png, --channel 1 for ...".
    pub fn spell_choices(&self, option: &str) -> String {
        let choices = self.series.iter().enumerate();
        listed(choices.map(|(index, series)| format!("--{option} {index} for {}", span(series))))
    }
}

pub fn span(series: &[Name]) -> String {
    let [first, last] = [0, series.len() - 1].map(|at| series[at].original.display());
    format!("{first} to {last}")
}

fn grouped<'a, K: Ord>(
    names: impl IntoIterator<Item = &'a Name>,
    key: impl Fn(&'a Name) -> K,
) -> std::collections::btree_map::IntoValues<K, Vec<&'a Name>> {
    let mut groups: BTreeMap<K, Vec<&Name>> = BTreeMap::new();
    for name in names {
        groups.entry(key(name)).or_default().push(name);
    }
    groups.into_values()
}

/// `t1.png` beside `t1.tif` means two series; `t1.png` beside `t2.tif` does not.
fn split_by_extension(names: Vec<&Name>) -> Vec<Vec<&Name>> {
    if names
        .windows(2)
        .all(|pair| pair[0].pieces != pair[1].pieces)
    {
        return vec![names];
    }
    let extension = |name: &Name| {
        Path::new(&name.original)
            .extension()
            .map(OsStr::to_ascii_lowercase)
    };
    grouped(names, extension).collect()
}

/// The fields whose number is not the same in all names, each with its count of values.
pub fn varying_fields(names: &[&Name]) -> Vec<(usize, usize)> {
    let values = |field| BTreeSet::from_iter(names.iter().map(|name| name.number(field))).len();
    (0..names[0].pieces.len())
        .map(|field| (field, values(field)))
        .filter(|&(_, count)| count > 1)
        .collect()
}

/// What a number counts, by the word before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Label {
    Axis(Kind),
    Position,
}

pub fn label(name: &Name, field: usize) -> Option<Label> {
    let text = name.pieces[field].0.trim_end_matches(['_', '-', '=', ' ']);
    Some(
        match text.rsplit(|letter: char| !letter.is_alphabetic()).next()? {
            "t" | "tp" | "time" | "frame" => Label::Axis(Kind::Time),
            "z" | "slice" => Label::Axis(Kind::Depth),
            "c" | "ch" | "w" | "channel" => Label::Axis(Kind::Channel),
            "s" | "p" | "xy" | "pos" | "position" => Label::Position,
            _ => return None,
        },
    )
}

/// Numbers that vary independently, as in `t3_c1`, fill most of a grid; a clock's do not. Unless a
/// word says which is time, it is the one with the most values.
fn split_grid(names: Vec<&Name>) -> Vec<Vec<&Name>> {
    let mut fields = varying_fields(&names);
    let cells = (fields.iter()).fold(1usize, |cells, &(_, count)| cells.saturating_mul(count));
    if fields.len() < 2 || names.len() * 4 < cells.saturating_mul(3) {
        return vec![names];
    }
    fields.sort_by_key(|&(field, count)| {
        let rank = match label(names[0], field) {
            Some(Label::Axis(Kind::Time)) => 0,
            None | Some(Label::Axis(Kind::Depth)) => 1,
            _ => 2,
        };
        (rank, std::cmp::Reverse(count))
    });
    let key =
        |name: &Name| Vec::from_iter(fields[1..].iter().map(|&(field, _)| name.number(field)));
    grouped(names, key).collect()
}

/// A note on the steps in a series' numbering that are clearly longer than its shortest.
pub fn gaps(series: &[Name]) -> Option<String> {
    let fields = varying_fields(&Vec::from_iter(series));
    let &(field, _) = fields.iter().find(|&&(_, count)| count == series.len())?;
    let numbers = Vec::from_iter(series.iter().map(|it| it.number(field)));
    let steps = clock_steps(&numbers).or_else(|| steps_of(&numbers))?;
    let usual = *steps.iter().min()?;
    // Rounded times, such as 33 and 67 ms, make steps that differ a little.
    let gaps: Vec<String> = (steps.iter().zip(series.windows(2)))
        .filter(|&(&step, _)| step - usual > usual / 2)
        .map(|(_, pair)| {
            format!(
                "between {} and {}",
                pair[0].original.display(),
                pair[1].original.display()
            )
        })
        .collect();
    let count = gaps.len();
    (count > 0).then(|| {
        format!(
            "the numbering has {count} gap(s), which are closed up: {}",
            listed(gaps)
        )
    })
}

/// `None` unless they ascend.
fn steps_of(numbers: &[i128]) -> Option<Vec<i128>> {
    let step = |pair: &[i128]| pair[1].checked_sub(pair[0]).filter(|&step| step > 0);
    numbers.windows(2).map(step).collect()
}

/// If the numbers are times of day, in which 1000 follows 0950. Plain counts go in smaller steps.
fn clock_steps(numbers: &[i128]) -> Option<Vec<i128>> {
    let as_clock = |&number: &i128| {
        let whole = number / ONE;
        let [high, middle, low] = [whole / 10_000, whole / 100 % 100, whole % 100];
        (middle < 60 && low < 60).then(|| (high * 60 + middle) * 60 + low)
    };
    let steps = steps_of(&numbers.iter().map(as_clock).collect::<Option<Vec<_>>>()?)?;
    Some(steps).filter(|steps| steps.iter().all(|&it| it >= 5 && it == steps[0]))
}

pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().take(MAX_LISTED + 1).collect();
    if let Some(surplus) = items.get_mut(MAX_LISTED) {
        *surplus = "and so on".to_owned();
    }
    items.join(", ")
}
