//! Micro-Manager's NDTiff: an index beside the files gives each page its place on the axes.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use serde_json::Value;

use super::layout::{Layout, Place};
use crate::source::axis_order::Kind;
use crate::source::file::{Parsed, SharedFile};
use crate::source::input::Input;
use crate::source::planes::{Read, plane_number};

const SIGNATURE: u32 = 483_729;
const INDEX: &str = "NDTiff.index";
const AXES: [(&str, Kind); 3] = [
    ("time", Kind::Time),
    ("z", Kind::Depth),
    ("channel", Kind::Channel),
];

struct Entry {
    axes: BTreeMap<String, Value>,
    path: PathBuf,
}

pub fn is_ndtiff(input: &Input) -> bool {
    input.has_at(8, &SIGNATURE.to_le_bytes()) || input.has_at(8, &SIGNATURE.to_be_bytes())
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(entries(input).into_iter().flatten().map(|it| it.path));
    paths.dedup();
    paths.retain(|it| it != input.path);
    paths.extend(Some(input.path.with_file_name(INDEX)).filter(|it| it.is_file()));
    paths
}

/// In the order of writing. Each is two texts after their lengths, and then eight numbers.
fn entries(input: &Input) -> Parsed<Vec<Entry>> {
    fn text<'a>(rest: &mut &'a [u8]) -> Option<&'a str> {
        let len = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?);
        str::from_utf8(rest.split_off(..len as usize)?).ok()
    }
    let bytes = SharedFile::open(&input.path.with_file_name(INDEX))?.head(1 << 30)?;
    let (mut rest, mut entries) = (&bytes[..], Vec::new());
    // The index of an acquisition that was stopped ends in zeros.
    while rest.iter().take(4).any(|&byte| byte != 0) {
        let mut read = || {
            let axes = serde_json::from_str(text(&mut rest)?).ok()?;
            let name = text(&mut rest)?.rsplit(['/', '\\']).next()?;
            rest.split_off(..32)?;
            Some(Entry {
                axes,
                path: input.path.with_file_name(name),
            })
        };
        entries.push(read().ok_or("it is damaged")?);
    }
    Ok(entries)
}

/// The distinct ones: numbers as they ascend, and names as they first come.
fn steps(all: impl Iterator<Item = Value>) -> Vec<Value> {
    let mut seen = std::collections::HashSet::new();
    let mut steps = Vec::from_iter(all.filter(|it| seen.insert(it.clone())));
    steps.sort_by_key(Value::as_i64);
    steps
}

pub fn layout(input: &Input, pages: usize) -> Read<Layout> {
    let unusable = |why: &str| {
        format!(
            "the axes of this NDTiff are in {INDEX}, but {why}; to read its pages in turn, use --axes TYX"
        )
    };
    let entries = match entries(input) {
        Ok(entries) if entries.iter().any(|it| it.path == input.path) => entries,
        _ if input.choice.axes.is_some() => return Ok(Layout::sequence(pages)),
        Ok(_) => return Err(unusable("that does not name this file").into()),
        Err(why) => return Err(unusable(&format!("that cannot be read ({why})")).into()),
    };
    // All other axes, such as position, row and column, together make the series.
    let series_of = |entry: &Entry| -> Value {
        let others = entry
            .axes
            .iter()
            .filter(|(name, _)| AXES.iter().all(|it| it.0 != *name));
        others.map(|it| it.1.clone()).collect()
    };
    let all_series = steps(entries.iter().map(series_of));
    let series = &all_series[input.pick_series(all_series.len(), None)?];

    let (mut files, mut counts) = (vec![input.path.to_owned()], HashMap::new());
    let mut placed: Vec<(&Entry, Place)> = Vec::new();
    for entry in &entries {
        files.extend((!files.contains(&entry.path)).then(|| entry.path.clone()));
        let file = files.iter().position(|it| *it == entry.path).unwrap_or(0);
        let page = *counts.entry(file).and_modify(|it| *it += 1).or_insert(0);
        placed.extend((series_of(entry) == *series).then_some((entry, (file, page))));
    }
    let step = |entry: &Entry, name: &str| entry.axes.get(name).cloned().unwrap_or_default();
    let places: [HashMap<Value, usize>; 3] = AXES.map(|(name, _)| {
        steps(placed.iter().map(|it| step(it.0, name)))
            .into_iter()
            .zip(0..)
            .collect()
    });
    let layout = Layout::of(
        Some("Micro-Manager"),
        AXES.iter()
            .zip(&places)
            .map(|(axis, it)| axis.1.of(it.len()))
            .collect(),
    )?;
    let number = |entry: &Entry| {
        let index = [0, 1, 2].map(|axis| places[axis][&step(entry, AXES[axis].0)]);
        plane_number(&layout.axes, &index)
    };
    let listed: HashMap<usize, Place> = placed
        .iter()
        .map(|&(entry, place)| (number(entry), place))
        .collect();
    Ok(Layout {
        place_of: Some(Box::new(move |plane| listed.get(&plane).copied())),
        other_files: files.split_off(1),
        ..layout
    })
}
