//! Links that the labels and a track file give, as in the Cell Tracking Challenge.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::gaps::Gap;
use super::labels::{Label, Labels};
use super::links::Links;
use super::objects::Objects;
use crate::error::{Error, Result};

const ENDING: &str = "_track.txt";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Track {
    line: usize,
    /// Both included.
    frames: [usize; 2],
    /// 0 for none.
    parent: u64,
}

/// By label. Empty where there is no track file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tracks {
    #[serde(skip)]
    pub path: Option<PathBuf>,
    tracks: BTreeMap<u64, Track>,
}

impl Tracks {
    /// From the track file in a folder of frames, or beside a stack.
    pub fn beside(input: &Path) -> Result<Self> {
        let Some(path) = find(input)? else {
            return Ok(Self::default());
        };
        let bytes = std::fs::read(&path).map_err(|why| Error::input(&path, why))?;
        let tracks = crate::text::decode(&bytes).and_then(|text| parse(&text));
        Ok(Self {
            tracks: tracks.map_err(|why| Error::input(&path, why))?,
            path: Some(path),
        })
    }

    /// Fails if the file contradicts a frame. Unless that `is_whole`, labels may be missing from it.
    pub fn check(&self, frame: usize, labels: &Labels, is_whole: bool) -> Result<()> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        let mut present: Vec<u64> = labels
            .areas()
            .into_keys()
            .map(|it| it.whole().unwrap_or(0))
            .collect();
        present.sort_unstable();
        let covers = |track: &Track| (track.frames[0]..=track.frames[1]).contains(&frame);
        let stray = present.iter().find_map(|label| match self.tracks.get(label) {
            None => Some(format!("no line has label {label}, which is in frame {frame}")),
            Some(track) if covers(track) => None,
            Some(Track { line, frames: [first, last], .. }) => Some(format!(
                "line {line}: label {label} is said to last from frame {first} to {last}, but is in frame {frame}"
            )),
        });
        let absent = || {
            let mut due = self
                .tracks
                .iter()
                .filter(|(_, track)| is_whole && covers(track));
            let (label, Track { line, .. }) =
                due.find(|(label, _)| present.binary_search(label).is_err())?;
            Some(format!(
                "line {line}: label {label} is missing from frame {frame}"
            ))
        };
        stray
            .or_else(absent)
            .map_or(Ok(()), |why| Err(Error::input(path, why)))
    }

    /// Fails if a track goes on after the input's last frame.
    pub fn check_length(&self, frame_count: usize) -> Result<()> {
        let late = self
            .tracks
            .iter()
            .find(|(_, track)| track.frames[1] >= frame_count);
        let Some((path, (label, Track { line, frames, .. }))) = self.path.as_ref().zip(late) else {
            return Ok(());
        };
        let why = format!(
            "line {line}: label {label} lasts to frame {}, but there are only {frame_count}, counted from 0",
            frames[1]
        );
        Err(Error::input(path, why))
    }

    /// Each later object to the earlier one with its label, or else with that of its nearest ancestor.
    pub fn links(&self, pair: [&Objects; 2]) -> Links {
        let numbers: HashMap<Label, u32> = pair[0].labels.iter().copied().zip(0..).collect();
        let source = |&label: &Label| {
            self.ancestry(label)
                .find_map(|it| numbers.get(&it).copied())
        };
        Links {
            parents: pair[1].labels.iter().map(source).collect(),
            ..Links::none(pair)
        }
    }

    /// From where each ancestor was last seen to its child, where frames lie between them.
    pub(super) fn late_children(&self, frames: &[Objects], links: &[Links]) -> Vec<Gap> {
        let (mut last_seen, mut gaps) = (HashMap::new(), Vec::new());
        for (index, frame) in frames.iter().enumerate() {
            for (object, &label) in (0..).zip(&frame.labels) {
                let is_orphan = index > 0
                    && links[index - 1].parents[object as usize].is_none()
                    && !last_seen.contains_key(&label);
                let source = self.ancestry(label).find_map(|it| last_seen.get(&it));
                // One that is in the frame before has been unlinked by an edit.
                if let Some(&(left, mother)) =
                    source.filter(|&&(left, _)| is_orphan && left + 1 < index)
                {
                    gaps.push(Gap {
                        frames: [left, index],
                        objects: [mother, object],
                    });
                }
            }
            last_seen.extend(
                (0..)
                    .zip(&frame.labels)
                    .map(|(object, &label)| (label, (index, object))),
            );
        }
        gaps
    }

    /// The label, its parent, and so on.
    fn ancestry(&self, label: Label) -> impl Iterator<Item = Label> {
        std::iter::successors(Some(label), |label| {
            let parent = self.tracks.get(&label.whole()?)?.parent;
            (parent > 0).then_some(Label::Whole(parent))
        })
    }
}

/// Those in a folder that may be taken for the tracks of what else is there.
pub fn track_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|it| it.path());
    let mut files: Vec<PathBuf> = entries
        .filter(|it| name(it).ends_with(ENDING) && !name(it).starts_with('.'))
        .collect();
    files.sort();
    files
}

fn name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn find(input: &Path) -> Result<Option<PathBuf>> {
    let input = std::path::absolute(input).unwrap_or_default();
    let folder = if input.is_dir() {
        &input
    } else {
        input.parent().unwrap_or(&input)
    };
    let mut files = track_files(folder);
    files.retain(|_| input.exists());
    let own = name(&input.with_extension("")) + ENDING;
    match (files.iter().find(|it| name(it) == own), &files[..]) {
        (Some(file), _) | (None, [file]) => Ok(Some(file.clone())),
        (None, []) => Ok(None),
        (None, [a, b, ..]) => {
            let why = format!(
                "both {} and {} could hold its tracks; keep only one there",
                name(a),
                name(b)
            );
            Err(Error::input(&input, why))
        }
    }
}

fn parse(text: &str) -> Result<BTreeMap<u64, Track>, String> {
    let mut tracks = BTreeMap::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let cells = content.split(|it: char| it.is_whitespace() || ",;|\"".contains(it));
        let cells: Vec<&str> = cells.filter(|it| !it.is_empty()).collect();
        // A heading, or an empty line.
        if cells.is_empty() || (tracks.is_empty() && cells[0].parse::<f64>().is_err()) {
            continue;
        }
        // NumPy writes whole numbers as floats.
        let whole = |cell: &str| {
            cell.parse()
                .ok()
                .or_else(|| Label::from(cell.parse::<f64>().ok()?).whole())
        };
        let numbers: Option<Vec<u64>> = cells.into_iter().map(whole).collect();
        let Some(&[label @ 1..=u64::MAX, first, last, parent]) = numbers.as_deref() else {
            return Err(format!(
                "line {line}: expected four whole numbers: a label, its first and last frame, and its parent or 0"
            ));
        };
        if first > last {
            return Err(format!(
                "line {line}: label {label} ends at frame {last}, before it begins at {first}"
            ));
        }
        let frames = [first as usize, last as usize];
        if let Some(other) = tracks.insert(
            label,
            Track {
                line,
                frames,
                parent,
            },
        ) {
            return Err(format!(
                "line {line}: label {label} is on line {} already",
                other.line
            ));
        }
    }
    for (
        &label,
        &Track {
            line,
            frames,
            parent,
        },
    ) in &tracks
    {
        let ancestors = std::iter::successors(tracks.get(&parent), |it| tracks.get(&it.parent));
        let fault = match tracks.get(&parent) {
            _ if parent == 0 => continue,
            None => format!("the parent of label {label} is {parent}, which has no line"),
            Some(mother) if mother.frames[1] < frames[0] => continue,
            Some(_) if ancestors.take(tracks.len()).any(|it| it.line == line) => {
                format!("label {label} is its own ancestor, in a cycle")
            }
            Some(mother) => format!(
                "label {label} begins at frame {}, but its parent {parent} (line {}) lasts to frame {}",
                frames[0], mother.line, mother.frames[1]
            ),
        };
        return Err(format!("line {line}: {fault}"));
    }
    Ok(tracks)
}
