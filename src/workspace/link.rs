//! How a workspace finds its source, and knows it again.

use std::io;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use crate::error::{Error, Result};
use crate::export::{folder_of, follow_links};
use crate::real_path::real_path;
use crate::synth::{is_sample, is_sample_name};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourceLink {
    /// Absolute in memory, and relative to the workspace in its file; or the sample's name.
    #[serde(with = "text_or_bytes")]
    path: PathBuf,
    /// `None` for the sample, and where a hand-written file gives none.
    #[serde(default)]
    fingerprint: Option<Fingerprint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceStatus {
    Present,
    /// Something is there, but not what the workspace was made from.
    Changed,
    /// Moved, renamed or deleted.
    Missing,
}

impl SourceLink {
    /// Takes the fingerprint of `input` as it is now, which reads at most 16 MB.
    pub fn new(input: &Path) -> Result<Self> {
        let (mut path, mut fingerprint) = (input.to_owned(), None);
        if !is_sample(input) {
            fingerprint = Some(Fingerprint::of(input).map_err(|why| Error::input(input, why))?);
            path = absolute(input).map_err(|why| Error::input(input, why))?;
        }
        Ok(Self { path, fingerprint })
    }

    /// What to open.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails if the source is there but cannot be read.
    #[cfg(any(feature = "python", test))]
    pub fn status(&self) -> Result<SourceStatus> {
        self.clone().relocate(&self.path)
    }

    /// Makes `input` the source as it is now, and tells whether it is the one that was saved.
    /// If it is missing nothing changes. To accept a changed source, pass its own path.
    pub fn relocate(&mut self, input: &Path) -> Result<SourceStatus> {
        if !is_sample(input) && !input.try_exists().unwrap_or(true) {
            return Ok(SourceStatus::Missing);
        }
        let earlier = std::mem::replace(self, Self::new(input)?);
        let same = match earlier.fingerprint {
            None if earlier.is_sample() => self.path.as_os_str() == earlier.path,
            None => true,
            Some(known) => self
                .fingerprint
                .as_ref()
                .is_some_and(|now| now.confirms(&known)),
        };
        Ok(if same {
            SourceStatus::Present
        } else {
            SourceStatus::Changed
        })
    }

    fn is_sample(&self) -> bool {
        is_sample_name(&self.path)
    }

    pub(super) fn saved_in(&self, workspace: &Path) -> io::Result<Self> {
        let mut link = self.clone();
        if !self.is_sample() {
            link.path = relative_to(workspace, &self.path)?;
            if link.is_sample() || link.path.as_os_str().is_empty() {
                link.path = Path::new(".").join(link.path);
            }
        }
        Ok(link)
    }

    pub(super) fn loaded_from(&self, workspace: &Path) -> io::Result<Self> {
        let mut link = self.clone();
        if !self.is_sample() {
            link.path = found_from(workspace, &self.path)?;
        }
        Ok(link)
    }
}

/// How a workspace names a file, so that both can move together.
pub fn relative_to(workspace: &Path, path: &Path) -> io::Result<PathBuf> {
    let path = absolute(path).or_else(|_| std::path::absolute(path))?;
    Ok(pathdiff::diff_paths(&path, real_folder(workspace)?).unwrap_or(path))
}

/// The inverse of [`relative_to`].
pub fn found_from(workspace: &Path, mut path: &Path) -> io::Result<PathBuf> {
    let mut folder = real_folder(workspace)?;
    // The folder has no links in it, so each `..` simply drops a name.
    while let Ok(shorter) = path.strip_prefix(Component::ParentDir) {
        folder.pop();
        path = shorter;
    }
    Ok(folder.join(path).components().collect())
}

/// Where the workspace file itself lies, even if it is reached by a link.
fn real_folder(workspace: &Path) -> io::Result<PathBuf> {
    real_path(folder_of(&follow_links(workspace)?))
}

/// A source that is itself a link keeps its name: that is the one that its user knows and moves.
fn absolute(input: &Path) -> io::Result<PathBuf> {
    match input.file_name() {
        Some(name) => Ok(real_path(folder_of(input))?.join(name)),
        None => real_path(input),
    }
}

/// A path as text with forward slashes, or as a byte string if its name is not Unicode.
mod text_or_bytes {
    use std::path::{MAIN_SEPARATOR, Path, PathBuf};

    use serde::{Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
        match path.to_str() {
            Some(text) if path.is_absolute() => serializer.serialize_str(text),
            Some(text) => serializer.serialize_str(&text.replace(MAIN_SEPARATOR, "/")),
            None => serializer.serialize_bytes(path.as_os_str().as_encoded_bytes()),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PathBuf, D::Error> {
        deserializer.deserialize_any(PathVisitor)
    }

    struct PathVisitor;

    impl de::Visitor<'_> for PathVisitor {
        type Value = PathBuf;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a path in double quotes")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<PathBuf, E> {
            Ok(text.into())
        }

        fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<PathBuf, E> {
            #[cfg(unix)]
            return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into());
            #[cfg(not(unix))]
            self.visit_str(&String::from_utf8_lossy(bytes))
        }
    }
}
