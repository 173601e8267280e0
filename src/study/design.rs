//! The table that names a study's recordings and their groups.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{Entry, Study};
use crate::error::{Error, Result};
use crate::export::folder_of;
use crate::job::Monitor;
use crate::options::Options;
use crate::sheet::Sheet;
use crate::source::BarcodeFile;
use crate::synth::is_sample;
use crate::workspace::{Workspace, is_workspace};

const COLUMNS: [&str; 4] = ["input", "group", "replicate", "pictures"];

pub fn read(path: &Path) -> Result<Vec<Entry>> {
    let bytes = std::fs::read(path).map_err(|why| Error::input(path, why))?;
    parse(&bytes, folder_of(path)).map_err(|why| Error::input(path, why))
}

fn parse(bytes: &[u8], folder: &Path) -> Result<Vec<Entry>, String> {
    let sheet = Sheet::new(bytes, &COLUMNS[..2])?;
    let places: Vec<Option<usize>> = COLUMNS
        .iter()
        .map(|it| sheet.column(it))
        .collect::<Result<_, _>>()?;
    let mut entries = Vec::new();
    for row in sheet.rows() {
        let row = row?;
        let entry = Entry::new([0, 1, 2, 3].map(|it| row.text(places[it])), folder);
        entries.push(entry.map_err(|why| format!("line {}: {why}", row.line))?);
    }
    Ok(entries)
}

/// A design from Windows has backslashes.
fn find(name: &str, folder: &Path) -> Result<PathBuf, String> {
    if is_sample(name.as_ref()) {
        return Ok(name.into());
    }
    let spellings = [folder.join(name), folder.join(name.replace('\\', "/"))];
    let found = spellings.iter().find(|it| it.try_exists().unwrap_or(true));
    let path = found.ok_or_else(|| format!("there is no file {}", spellings[0].display()))?;
    std::path::absolute(path).map_err(|why| why.to_string())
}

impl Entry {
    /// From the cells `input`, `group`, `replicate` and `pictures`. Paths are relative to `folder`.
    pub fn new(
        [name, group, replicate, pictures]: [&str; 4],
        folder: &Path,
    ) -> Result<Self, String> {
        if name.is_empty() || group.is_empty() {
            return Err(format!(
                "it has no {}",
                COLUMNS[usize::from(!name.is_empty())]
            ));
        }
        let mut entry = Self {
            name: name.to_owned(),
            path: find(name, folder)?,
            // A name that was pasted from a Mac's file names has its accents apart.
            group: group.nfc().collect(),
            replicate: replicate.nfc().collect(),
            pictures: (!pictures.is_empty())
                .then(|| find(pictures, folder))
                .transpose()?,
            own: None,
        };
        if is_workspace(&entry.path) && BarcodeFile::of(&entry.path).is_none() {
            let workspace = Workspace::load(&entry.path).map_err(|why| why.to_string())?;
            entry.path = workspace.source.path().to_owned();
            entry.own = Some(Box::new(workspace));
        }
        Ok(entry)
    }
}

impl Study {
    /// Without `--settings`, the first workspace among the recordings gives those for all.
    pub fn of_design(recordings: Vec<Entry>, options: &Options, monitor: &Monitor) -> Result<Self> {
        let mut study = Self {
            recordings,
            ..Self::default()
        };
        if options.values().template.is_none() {
            study.share_first_workspace(monitor);
        }
        let mut spellings = HashMap::new();
        for group in study.groups() {
            let plain = String::from_iter(group.trim_end_matches('.').nfkc()).to_lowercase();
            if let Some(other) = spellings.insert(plain, group) {
                monitor.warn(format!(
                    "“{other}” and “{group}” differ only in how they are written, and count as two groups"
                ));
            }
        }
        let mut rows = HashMap::new();
        if let Some(twice) = study
            .recordings
            .iter()
            .find(|it| it.own.is_none() && rows.insert((&it.path, &it.pictures), ()).is_some())
        {
            monitor.warn(format!(
                "{} stands in the design more than once, and counts each time",
                twice.name
            ));
        }
        study.with_options(options)
    }
}
