//! From dropped files and folders to recordings, with groups that are guessed from their names.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Entry, Study, file};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::source::{self, BarcodeFile, PlaneChoice};
use crate::workspace::is_workspace;

/// Folders within folders are followed so far.
const DEPTH: usize = 4;
/// Before a number, these mark a replicate, and the others a place within one.
const REPLICATE_WORDS: [&str; 8] = [
    "rep",
    "replicate",
    "exp",
    "experiment",
    "mouse",
    "animal",
    "donor",
    "batch",
];
const PLACE_WORDS: [&str; 9] = [
    "pos", "position", "field", "fov", "xy", "s", "well", "run", "r",
];

/// Whether it is a saved study or a design, by its name and its first lines.
pub fn is_study(path: &Path) -> bool {
    let is_csv = path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("csv"));
    file::is_named_as_a_study(path) || (is_csv && BarcodeFile::of(path).is_none())
}

/// The recordings that a path stands for. A folder of stills is one; a folder of stacks is many.
fn recordings_in(path: &Path, depth: usize, monitor: &Monitor) -> Result<Vec<PathBuf>> {
    monitor.check()?;
    let is_zarr = ["zarr.json", ".zarray", ".zgroup"]
        .iter()
        .any(|it| path.join(it).exists());
    if !path.is_dir() || is_zarr {
        return Ok(vec![path.to_owned()]);
    }
    let listing = path.read_dir().map_err(|why| Error::input(path, why))?;
    let visible = listing
        .flatten()
        .filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
    let mut children = Vec::from_iter(visible.map(|it| it.path()));
    children.sort_by_cached_key(|it| {
        tokens(&it.file_name().unwrap_or_default().to_string_lossy())
            .iter()
            .map(|it| in_counting_order(it))
            .collect::<Vec<_>>()
    });
    let (folders, mut files): (Vec<_>, Vec<_>) = children.into_iter().partition(|it| it.is_dir());
    let extensions = source::extensions();
    let is_picture = |file: &Path| {
        extensions.iter().any(|it| {
            file.extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(it))
        })
    };
    // Barcodes beside their recordings are results, not more recordings.
    let has_pictures = files
        .iter()
        .any(|it| is_picture(it) && BarcodeFile::of(it).is_none());
    files.retain(|it| {
        if has_pictures {
            is_picture(it) && BarcodeFile::of(it).is_none()
        } else {
            is_workspace(it) || BarcodeFile::of(it).is_some()
        }
    });
    let is_still = |file: &PathBuf| {
        source::open(file, &PlaneChoice::default(), 1).is_ok_and(|it| it.info().frame_count == 1)
    };
    if files.len() > 1 && files.iter().take(3).all(is_still) {
        return Ok(vec![path.to_owned()]);
    }
    // A lone still among stacks or folders is a preview or a region.
    files.retain(|it| {
        !it.extension().is_some_and(|it| {
            ["png", "jpg", "jpeg"]
                .iter()
                .any(|still| it.eq_ignore_ascii_case(still))
        })
    });
    for folder in folders.iter().filter(|_| depth < DEPTH) {
        files.extend(recordings_in(folder, depth + 1, monitor)?);
    }
    Ok(files)
}

pub fn gather(paths: &[PathBuf], monitor: &Monitor) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for path in paths {
        let found = recordings_in(path, 0, monitor)?;
        if found.is_empty() {
            return Err(Error::input(path, "it holds no recordings"));
        }
        for path in found {
            let name = path
                .to_str()
                .ok_or_else(|| Error::input(&path, "a study needs names that are Unicode"))?;
            entries.push(
                Entry::new([name, "?", "", ""], Path::new(""))
                    .map_err(|why| Error::input(&path, why))?,
            );
        }
    }
    Ok(entries)
}

impl Study {
    /// Each of `entries` is named by its path. Groups that the user has not changed are guessed anew.
    pub fn add(&mut self, entries: Vec<Entry>) {
        let guessed = |study: &Self| {
            guess(&Vec::from_iter(
                study.recordings.iter().map(|it| it.path.clone()),
            ))
        };
        let (before, count) = (guessed(self), self.recordings.len());
        let known: HashSet<PathBuf> = self.recordings.iter().map(|it| it.path.clone()).collect();
        self.recordings.extend(
            entries
                .into_iter()
                .filter(|it| it.own.is_some() || !known.contains(&it.path)),
        );
        for (index, guess) in guessed(self).into_iter().enumerate() {
            let entry = &mut self.recordings[index];
            if index >= count
                || before[index] == [&entry.name, &entry.group, &entry.replicate].map(String::clone)
            {
                [entry.name, entry.group, entry.replicate] = guess;
            }
        }
    }
}

fn tokens(name: &str) -> Vec<String> {
    name.split(['_', '-', ' '])
        .filter(|it| !it.is_empty())
        .map(str::to_owned)
        .collect()
}

/// A token's letters, and the number that follows them.
fn in_counting_order(token: &str) -> (String, Option<u64>) {
    let token = token
        .rsplit_once('.')
        .filter(|it| it.1.starts_with(char::is_alphabetic))
        .map_or(token, |it| it.0);
    let word = token.trim_end_matches(|it: char| it.is_ascii_digit());
    (word.to_lowercase(), token[word.len()..].parse().ok())
}

/// For each path a name, a group and a replicate.
fn guess(paths: &[PathBuf]) -> Vec<[String; 3]> {
    let parts = Vec::from_iter(
        paths
            .iter()
            .map(|it| Vec::from_iter(it.iter().map(|it| it.to_string_lossy().into_owned()))),
    );
    let common = (0..)
        .take_while(|&it| {
            parts
                .iter()
                .all(|own| it + 1 < own.len() && own[it] == parts[0][it])
                && !parts.is_empty()
        })
        .count();
    let parts = Vec::from_iter(parts.iter().map(|it| &it[common..]));
    // Folders are groups, unless each holds only one recording.
    let tops: HashSet<&String> = parts.iter().map(|it| &it[0]).collect();
    let are_in_folders = tops.len() < parts.len() && parts.iter().all(|it| it.len() > 1);
    let stem = |name: &str| {
        name.rsplit_once('.')
            .filter(|it| it.1.starts_with(char::is_alphabetic))
            .map_or(name, |it| it.0)
            .trim_end_matches(".ome")
            .to_owned()
    };
    let mut words = Vec::from_iter(
        parts
            .iter()
            .map(|it| tokens(&stem(&it[usize::from(are_in_folders) * (it.len() - 1)]))),
    );
    let is_marked = |token: &str, marks: &[&str]| matches!(in_counting_order(token), (word, Some(_)) if marks.contains(&&*word));
    let replicates = Vec::from_iter(words.iter().map(|it| {
        it.iter()
            .find(|it| is_marked(it, &REPLICATE_WORDS))
            .cloned()
            .unwrap_or_default()
    }));
    let has_marks = words
        .iter()
        .flatten()
        .any(|it| is_marked(it, &REPLICATE_WORDS) || is_marked(it, &PLACE_WORDS));
    words.iter_mut().for_each(|it| {
        it.retain(|it| !is_marked(it, &REPLICATE_WORDS) && !is_marked(it, &PLACE_WORDS))
    });
    let everywhere = Vec::from_iter(
        words
            .first()
            .into_iter()
            .flatten()
            .filter(|token| words.iter().all(|it| it.contains(token)))
            .cloned(),
    );
    let group_of = |own: &Vec<String>| {
        let mut telling = Vec::from_iter(own.iter().filter(|it| !everywhere.contains(it)).cloned());
        // Without marks, the number at the end counts the recordings of a group.
        if let Some(last) = telling.last_mut().filter(|_| !has_marks) {
            last.truncate(last.trim_end_matches(|it: char| it.is_ascii_digit()).len());
        }
        telling.retain(|it| !it.is_empty());
        let named = [telling.join("_"), everywhere.join("_")]
            .into_iter()
            .find(|it| !it.is_empty());
        named.unwrap_or_else(|| "all".to_owned())
    };
    let describe = |((parts, words), replicate): ((&&[String], &Vec<String>), String)| match (
        are_in_folders,
        &parts[..],
    ) {
        (true, [group, replicate, _, ..]) => [parts.join("/"), group.clone(), replicate.clone()],
        (true, _) => [parts.join("/"), parts[0].clone(), replicate],
        (false, _) => [parts.join("/"), group_of(words), replicate],
    };
    parts
        .iter()
        .zip(&words)
        .zip(replicates)
        .map(describe)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_and_replicates_are_guessed_from_names_and_folders() {
        for (names, expected) in [
            ("ctrl_1.tif ctrl_2.tif drug_1.tif", "ctrl ctrl drug"),
            (
                "HeLa-wt1.ome.tif HeLa-wt2.ome.tif HeLa-ko1.ome.tif",
                "wt wt ko",
            ),
            ("0.42_0.npy 0.42_1.npy 0.5_0.npy", "0.42 0.42 0.5"),
            (
                "x_10_rep1_pos1.mp4 x_10_rep2_pos1.mp4 x_20_rep1_pos2.mp4",
                "10/rep1 10/rep2 20/rep1",
            ),
            ("a/1.tif a/2.tif b/1.tif", "a a b"),
            (
                "a/monday/1.tif a/friday/1.tif b/monday/1.tif",
                "a/monday a/friday b/monday",
            ),
            ("wt_1/movie.tif wt_2/movie.tif ko_1/movie.tif", "wt wt ko"),
            ("cells_1.tif cells_2.tif", "cells cells"),
        ] {
            let guesses = guess(&Vec::from_iter(
                names.split(' ').map(|it| Path::new("/data").join(it)),
            ));
            let told = guesses
                .iter()
                .map(|it| it[1..].join("/").trim_end_matches('/').to_owned());
            assert_eq!(Vec::from_iter(told).join(" "), expected);
        }
    }
}
