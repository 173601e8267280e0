//! A file or folder that is about to be opened.

use std::path::Path;

use super::file::{Parsed, SharedFile};
use super::options::PlaneChoice;
use super::planes::Read;

/// Enough for every format's signature.
const HEAD_BYTES: usize = 512;

pub struct Input<'a> {
    pub path: &'a Path,
    /// A file's first bytes, at least one. Empty for a folder.
    pub head: Vec<u8>,
    pub choice: &'a PlaneChoice,
    /// How many a decoder may use.
    pub threads: usize,
    file: Option<SharedFile>,
}

impl<'a> Input<'a> {
    pub fn new(path: &'a Path, choice: &'a PlaneChoice, threads: usize) -> Read<Self> {
        let file = (!path.is_dir()).then(|| SharedFile::open(path));
        let file = file.transpose()?;
        let head = match &file {
            Some(file) if file.len() == 0 => return Err("the file is empty".into()),
            Some(file) => file.head(HEAD_BYTES)?,
            None => Vec::new(),
        };
        Ok(Self {
            path,
            head,
            choice,
            threads,
            file,
        })
    }

    pub fn is_folder(&self) -> bool {
        self.file.is_none()
    }

    pub fn file(&self) -> Parsed<SharedFile> {
        self.file.clone().ok_or_else(|| "it is a folder".to_owned())
    }

    pub fn has_at(&self, offset: usize, mark: &[u8]) -> bool {
        (self.head.get(offset..)).is_some_and(|rest| rest.starts_with(mark))
    }
}

/// `extensions` are in lower case, without the dot.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    (extensions.iter()).any(|known| extension.eq_ignore_ascii_case(known))
}
