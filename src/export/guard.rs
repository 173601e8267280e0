//! Checks on an output's name, made before any long work.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::file::{Draft, folder_of, follow_links};
use super::geff;
use crate::error::{Error, Result};
use crate::source::{self, would_be_frame};

/// [`Inputs::check_output`] for a single output.
pub fn check_output(
    path: &Path,
    extensions: &[&'static str],
    inputs: &[&Path],
) -> Result<&'static str> {
    Inputs::new(inputs).check_output(path, extensions)
}

/// The files that no export may change, under whatever name.
pub struct Inputs {
    files: HashSet<Identity>,
    /// Each with its frames.
    folders: HashMap<Identity, Vec<PathBuf>>,
}

impl Inputs {
    /// Each is a file, a folder of frames or a workspace. Those that do not exist are skipped.
    pub fn new(paths: &[&Path]) -> Self {
        let (mut files, mut folders) = (HashSet::new(), HashMap::new());
        for path in paths {
            let parts = source::files(path).unwrap_or_default();
            files.extend(parts.iter().filter_map(|part| identity(part)));
            if path.is_dir() {
                folders.extend(identity(path).map(|folder| (folder, parts)));
            }
        }
        Self { files, folders }
    }

    /// Gives the one of `extensions` that `path` has, in any letter case; having none is
    /// [`Error::Usage`]. Also fails if writing would harm an input, or is sure to fail.
    pub fn check_output(&self, path: &Path, extensions: &[&'static str]) -> Result<&'static str> {
        let extension = extension_among(path, extensions).ok_or_else(|| {
            let choices = format!(".{}", extensions.join(", ."));
            let choices = match choices.rsplit_once(", ") {
                Some((others, last)) => format!("{others} or {last}"),
                None => choices,
            };
            let name = path.display();
            Error::Usage(format!(
                "{name}: the name of this output must end in {choices}"
            ))
        })?;
        let failed = |why| Error::output(path, why);
        if identity(path).is_some_and(|file| self.files.contains(&file)) {
            return Err(Error::output(path, "that would overwrite the input"));
        }
        let becomes_a_frame = |path: &Path| {
            let frames = identity(folder_of(path)).and_then(|folder| self.folders.get(&folder));
            (path.file_name().zip(frames))
                .is_some_and(|(name, frames)| would_be_frame(name, frames))
        };
        if becomes_a_frame(path) || becomes_a_frame(&follow_links(path).map_err(failed)?) {
            let why = "it would become a frame of the input folder; choose another folder";
            return Err(Error::output(path, why));
        }
        if extension == geff::EXTENSION && path.is_dir() {
            geff::check_folder(path)?;
        } else {
            Draft::new(path).map_err(failed)?;
        }
        Ok(extension)
    }
}

/// The one of `extensions` that `path` has, in any letter case.
pub fn extension_among(path: &Path, extensions: &[&'static str]) -> Option<&'static str> {
    // `extension` would look past a slash at the end, which names a folder.
    let ends_in_slash = path.to_string_lossy().ends_with(std::path::is_separator);
    let found = path.extension().filter(|_| !ends_in_slash)?;
    (extensions.iter().copied()).find(|known| found.eq_ignore_ascii_case(known))
}

#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
type Identity = String;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    // Windows ignores letter case, and a path that it could not resolve is still as it was typed.
    let path = crate::real_path::real_path(path).ok()?;
    Some(path.to_string_lossy().to_lowercase())
}
