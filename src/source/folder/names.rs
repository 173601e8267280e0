//! Which files of a folder are frames, their order, and what their numbering reveals.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::source::file::{Parsed, describe};
use crate::source::formats::frame_rank;

/// How many series or gaps a note spells out.
const MAX_LISTED: usize = 4;

pub struct Listing {
    /// Every picture, in natural order. Never empty.
    pub names: Vec<OsString>,
    /// The groups of two or more that differ only in their numbering.
    pub series: Vec<Vec<OsString>>,
}

/// A name in lower case, as text and the numbers in it. The derived order is the natural one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    /// Each piece of text with the number that follows it; the last has none.
    pieces: Vec<(String, Option<u128>)>,
    original: OsString,
}

impl Name {
    fn new(original: OsString) -> Self {
        let stem = Path::new(&original).file_stem().unwrap_or_default();
        let stem = stem.to_string_lossy().to_lowercase();
        let (mut pieces, mut rest) = (Vec::new(), stem.as_str());
        while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
            let len = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
            let number = rest[start..][..len].parse().unwrap_or(u128::MAX);
            pieces.push((rest[..start].to_owned(), Some(number)));
            rest = &rest[start + len..];
        }
        pieces.push((rest.to_owned(), None));
        Self { pieces, original }
    }

    fn pattern(&self) -> Vec<&str> {
        self.pieces.iter().map(|(text, _)| text.as_str()).collect()
    }

    fn number(&self, field: usize) -> u128 {
        self.pieces[field].1.unwrap_or(0)
    }
}

fn extension(name: &OsStr) -> String {
    Path::new(name)
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// `None` for a file that is never a frame.
pub fn rank(name: &OsStr) -> Option<usize> {
    frame_rank(Path::new(name)).filter(|_| !name.as_encoded_bytes().starts_with(b"."))
}

/// The files that make up a folder's frames, in natural order.
pub fn frames_in(folder: &Path) -> Parsed<Vec<PathBuf>> {
    let names = Listing::read(folder)?.names;
    Ok(names.iter().map(|name| folder.join(name)).collect())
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
        let mut names = Vec::new();
        for entry in folder.read_dir().map_err(describe)? {
            let entry = entry.map_err(describe)?;
            if rank(&entry.file_name()).is_some()
                && !entry.file_type().is_ok_and(|kind| kind.is_dir())
            {
                names.push(entry.file_name());
            }
        }
        let best = names.iter().filter_map(|name| rank(name)).min();
        names.retain(|name| rank(name) == best);
        if names.is_empty() {
            return Err(
                "the folder holds no pictures (PNG, TIFF, JPEG, BMP, PBM or PGM)".to_owned(),
            );
        }
        Ok(Self::new(names))
    }

    pub fn new(names: Vec<OsString>) -> Self {
        let mut names: Vec<Name> = names.into_iter().map(Name::new).collect();
        names.sort();
        let mut series: Vec<Vec<&Name>> = grouped(names.iter(), Name::pattern)
            .flat_map(split_by_extension)
            .flat_map(split_grid)
            .filter(|series| series.len() > 1 && series[0].pieces.len() > 1)
            .collect();
        series.sort_by_key(|series| series[0]);
        let original = |name: &Name| name.original.clone();
        Self {
            series: (series.iter())
                .map(|series| series.iter().copied().map(original).collect())
                .collect(),
            names: names.iter().map(original).collect(),
        }
    }

    /// How many series can be chosen in place of the whole folder.
    pub fn choices(&self) -> usize {
        match &self.series[..] {
            [only] if only.len() == self.names.len() => 0,
            series => series.len(),
        }
    }

    /// What to tell the user who reads one series, or else all the pictures.
    pub fn notes(&self, chosen: Option<usize>) -> Vec<String> {
        let span = |series: &[OsString]| {
            format!(
                "{} to {}",
                series[0].display(),
                series[series.len() - 1].display()
            )
        };
        if let Some(index) = chosen {
            let series = &self.series[index];
            let choice = format!("only the series {} is read", span(series));
            return [choice].into_iter().chain(gaps(series)).collect();
        }
        let mut notes = Vec::new();
        if self.choices() > 0 {
            let choices = (self.series.iter().enumerate())
                .map(|(index, series)| format!("--channel {index} for {}", span(series)));
            let contents = match self.series.len() {
                1 => "a numbered series and other pictures".to_owned(),
                count => format!("{count} series"),
            };
            notes.push(format!(
                "the folder holds {contents}, which are read as one, interleaved or in turn as their \
                 names sort. To read one series alone use {}",
                listed(choices.collect())
            ));
        }
        notes.extend(
            self.series
                .iter()
                .filter_map(|series| gaps(series))
                .take(MAX_LISTED),
        );
        notes
    }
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
    grouped(names, |name| extension(&name.original)).collect()
}

/// The fields whose number is not the same in all names, each with its count of values.
fn varying_fields(names: &[&Name]) -> Vec<(usize, usize)> {
    let values = |field| {
        names
            .iter()
            .map(|name| name.number(field))
            .collect::<BTreeSet<_>>()
            .len()
    };
    (0..names[0].pieces.len())
        .map(|field| (field, values(field)))
        .filter(|&(_, count)| count > 1)
        .collect()
}

/// Numbers that vary independently, as in `t3_c1`, fill most of a grid; a clock's do not.
/// The field with the most values is taken for time.
fn split_grid(names: Vec<&Name>) -> Vec<Vec<&Name>> {
    let mut fields = varying_fields(&names);
    let cells = fields
        .iter()
        .fold(1usize, |cells, &(_, count)| cells.saturating_mul(count));
    if fields.len() < 2 || names.len() * 4 < cells.saturating_mul(3) {
        return vec![names];
    }
    fields.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let key = |name: &Name| -> Vec<u128> {
        fields[1..]
            .iter()
            .map(|&(field, _)| name.number(field))
            .collect()
    };
    grouped(names, key).collect()
}

/// A note on the steps in a series' numbering that are longer than its shortest.
fn gaps(series: &[OsString]) -> Option<String> {
    let names: Vec<Name> = series.iter().cloned().map(Name::new).collect();
    let &(field, _) = varying_fields(&names.iter().collect::<Vec<_>>())
        .iter()
        .find(|&&(_, count)| count == names.len())?;
    let steps = names
        .windows(2)
        .map(|pair| pair[1].number(field).checked_sub(pair[0].number(field)));
    let steps: Vec<u128> = steps.collect::<Option<_>>()?;
    let usual = *steps.iter().min()?;
    let gaps: Vec<String> = (steps.iter().zip(series.windows(2)))
        .filter(|&(&step, _)| step > usual)
        .map(|(_, pair)| format!("between {} and {}", pair[0].display(), pair[1].display()))
        .collect();
    let count = gaps.len();
    (count > 0).then(|| {
        format!(
            "the numbering has {count} gap(s), which are closed up: {}",
            listed(gaps)
        )
    })
}

fn listed(mut items: Vec<String>) -> String {
    if items.len() > MAX_LISTED {
        items.truncate(MAX_LISTED);
        items.push("and so on".to_owned());
    }
    items.join(", ")
}
