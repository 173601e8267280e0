//! Writing a file so that a failure, a cancel or a kill leaves the earlier one whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::lock::lock;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
/// Windows' error codes.
const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;

/// The temporary files of this process. Each is deleted when it is dropped from here.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

/// `write` fills a temporary file, given both open and by name, which then takes `path`'s place.
/// The name has `path`'s extension. A link is written through, and permissions are kept.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut File, &Path) -> Result<()>) -> Result<()> {
    let mut draft = Draft::new(path).map_err(|why| Error::output(path, why))?;
    write(&mut draft.file, &draft.name).map_err(|error| match error {
        Error::Output { path: named, cause } if named == draft.name => Error::output(path, cause),
        other => other,
    })?;
    draft.finish().map_err(|why| Error::output(path, why))
}

/// [`replace_file`] for code that only writes bytes. It may fail with an [`Error`] wrapped in an
/// [`io::Error`], which comes out as it went in.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&mut File>) -> io::Result<()>,
) -> Result<()> {
    replace_file(path, |file, _| {
        let mut output = BufWriter::with_capacity(1 << 16, file);
        let written = write(&mut output).and_then(|()| output.flush());
        written.map_err(|why| {
            why.downcast()
                .unwrap_or_else(|why| Error::output(path, why))
        })
    })
}

/// With any folders above it, unless it exists.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|why| match why.kind() {
        io::ErrorKind::AlreadyExists => Error::output(folder, "it is a file, not a folder"),
        _ => Error::output(folder, why),
    })
}

/// Counts one step of a writer, and stops it if the user has cancelled.
pub(super) fn step(monitor: &Monitor) -> io::Result<()> {
    monitor.advance().map_err(io::Error::other)
}

/// For a process about to be ended by a signal. No write starts or finishes while the result lives.
pub fn remove_unfinished_files() -> impl Sized {
    let mut files = lock(&UNFINISHED);
    files.clear();
    files
}

/// A temporary file beside its target, deleted unless it is finished.
pub(super) struct Draft {
    file: File,
    name: PathBuf,
    target: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> io::Result<Self> {
        let target = follow_links(path)?;
        let folder = folder_of(&target);
        if !folder.is_dir() {
            let why = format!("there is no folder {}", folder.display());
            return Err(io::Error::other(why));
        }
        let earlier = earlier_permissions(&target)?;
        let suffix = format!(".{}", path.extension().unwrap_or_default().display());
        let mut builder = tempfile::Builder::new();
        builder.prefix(".formiscope-").suffix(&suffix);

        let mut files = lock(&UNFINISHED);
        let create =
            |name: &Path| (File::options().read(true).write(true).create_new(true)).open(name);
        let (file, temporary) = builder.make_in(folder, create)?.into_parts();
        if let Some(permissions) = earlier {
            // Some file systems, such as FAT, have none to set.
            let _ = file.set_permissions(permissions);
        }
        let name = temporary.to_path_buf();
        files.push(temporary);
        Ok(Self { file, name, target })
    }

    fn finish(self) -> io::Result<()> {
        self.file.sync_all()?;
        let mut files = lock(&UNFINISHED);
        let place = files.iter().position(|name| **name == self.name);
        let mut temporary = files.swap_remove(place.ok_or(io::ErrorKind::Interrupted)?);
        // Unlike `persist`, on Windows this takes long paths, and replaces files that allow it while open.
        fs::rename(&temporary, &self.target).map_err(|why| match why.raw_os_error() {
            Some(ACCESS_DENIED | SHARING_VIOLATION) if cfg!(windows) => io::Error::other(format!(
                "{why}; if it is open in another program, close it there"
            )),
            _ => why,
        })?;
        temporary.disable_cleanup(true);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|name| **name != self.name);
    }
}

/// A rename would replace anything at all, so this refuses what a plain write would not touch.
fn earlier_permissions(target: &Path) -> io::Result<Option<fs::Permissions>> {
    let refusal = match fs::metadata(target) {
        Err(why) if why.kind() == io::ErrorKind::NotFound => return Ok(None),
        Err(why) => return Err(why),
        Ok(found) if found.is_dir() => "it is a folder",
        Ok(found) if !found.is_file() => "it is not an ordinary file",
        Ok(found) if found.permissions().readonly() => "it is read-only",
        Ok(found) => return Ok(Some(found.permissions())),
    };
    Err(io::Error::other(refusal))
}

/// The file that a write to `path` changes. It need not exist.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_text(path: &Path, text: &str) -> Result<()> {
        write_file(path, |output| output.write_all(text.as_bytes()))
    }

    #[test]
    fn a_failure_or_a_cancel_leaves_only_the_earlier_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("bars.csv");
        write_text(&path, "earlier").unwrap();
        let cancelled = Monitor::default();
        cancelled.cancel();
        let outcome = write_file(&path, |output| {
            output.write_all(&[0; 100_000])?;
            step(&cancelled)
        });
        assert_eq!(outcome, Err(Error::Cancelled));
        let outcome = replace_file(&path, |_, name| Err(Error::output(name, "disk full")));
        assert_eq!(outcome, Err(Error::output(&path, "disk full")));
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_are_written_through_and_permissions_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [real, link, knot] = ["real", "link", "knot"].map(|name| folder.path().join(name));
        symlink("real", &link).unwrap();
        write_text(&link, "first").unwrap();
        fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
        write_text(&link, "second").unwrap();
        assert!(link.is_symlink());
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);

        fs::set_permissions(&real, PermissionsExt::from_mode(0o440)).unwrap();
        let refusal = Error::output(&link, "it is read-only");
        assert_eq!(write_text(&link, "third"), Err(refusal));
        assert_eq!(fs::read_to_string(&real).unwrap(), "second");

        symlink("knot", &knot).unwrap();
        let message = write_text(&knot, "").unwrap_err().to_string();
        assert!(message.contains("loop"), "{message}");
    }
}
