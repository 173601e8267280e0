//! Checks on an output's name, made before any long work.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::file::{Draft, folder_of, follow_links};
use crate::error::{Error, Result};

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
    folders: HashSet<Identity>,
}

impl Inputs {
    /// Each is a file, a folder of frames or a workspace. Those that do not exist are skipped.
    pub fn new(paths: &[&Path]) -> Self {
        let (mut files, mut folders) = (HashSet::new(), HashSet::new());
        for path in paths {
            match frames_in(path) {
                Ok(frames) => {
                    folders.extend(identity(path));
                    files.extend(frames.iter().filter_map(|frame| identity(frame)));
                }
                Err(_) => files.extend(identity(path)),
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
        let becomes_a_frame = |name: &Path| {
            is_frame_name(name)
                && identity(folder_of(name)).is_some_and(|it| self.folders.contains(&it))
        };
        if becomes_a_frame(path) || becomes_a_frame(&follow_links(path).map_err(failed)?) {
            let why = "it would become a frame of the input folder; choose another folder";
            return Err(Error::output(path, why));
        }
        Draft::new(path).map_err(failed)?;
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

/// The pictures in a folder, sorted by the bytes of their names.
pub fn frames_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut frames = entries.collect::<io::Result<Vec<_>>>()?;
    frames.retain(|path| is_frame_name(path) && path.is_file());
    frames.sort();
    Ok(frames)
}

fn is_frame_name(path: &Path) -> bool {
    let pictures = [
        "png", "jpg", "jpeg", "bmp", "gif", "tif", "tiff", "pbm", "pgm", "ppm", "pnm",
    ];
    let hidden = (path.file_name().unwrap_or_default().as_encoded_bytes()).starts_with(b".");
    !hidden && extension_among(path, &pictures).is_some()
}

#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}
