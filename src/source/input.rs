//! A file or folder that is about to be opened.

use std::cell::RefCell;
use std::io::Read as _;
use std::path::Path;

use super::file::{Parsed, SharedFile};
use super::inflated::is_gzip;
use super::options::PlaneChoice;
use super::planes::{Fault, Read};
use crate::error::UnchosenAxes;

/// Enough for every format's signature.
const HEAD_BYTES: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Alone,
    /// One of a folder's frames or stacks.
    Member,
    /// It stands for its folder, all of which is one data set.
    ForFolder,
}

/// What there was to pick from on opening.
#[derive(Clone, Default)]
pub struct Offered {
    pub series: usize,
    pub datasets: Option<Vec<String>>,
}

#[derive(Clone)]
pub struct Input<'a> {
    pub path: &'a Path,
    /// A file's first bytes, at least one. Empty for a folder.
    pub head: Vec<u8>,
    pub choice: &'a PlaneChoice,
    /// How many a decoder may use.
    pub threads: usize,
    pub role: Role,
    pub offered: RefCell<Offered>,
    pub(super) file: Option<SharedFile>,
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
            role: Role::Alone,
            offered: RefCell::default(),
            file,
        })
    }

    /// Another file, with the same choices.
    pub fn beside<'b>(&'b self, path: &'b Path) -> Read<Input<'b>> {
        Input::new(path, self.choice, self.threads)
    }

    pub fn is_folder(&self) -> bool {
        self.file.is_none()
    }

    pub fn file(&self) -> Parsed<SharedFile> {
        self.file.clone().ok_or_else(|| "it is a folder".to_owned())
    }

    /// The first bytes of what a gzipped file holds, or else of the file.
    pub fn unzipped_head(&self) -> Vec<u8> {
        let Some(file) = self.file.as_ref().filter(|_| is_gzip(&self.head)) else {
            return self.head.clone();
        };
        let mut head = Vec::new();
        let decoder = flate2::bufread::GzDecoder::new(file.stream());
        // What comes before any damage is enough to tell the format.
        decoder.take(HEAD_BYTES as u64).read_to_end(&mut head).ok();
        head
    }

    /// Which of `count` images to read. Without a `usual` one, the user must say.
    pub fn pick_series(&self, count: usize, usual: Option<usize>) -> Read<usize> {
        let mut offered = self.offered.borrow_mut();
        offered.series = offered.series.max(count);
        match self.choice.series.or(usual) {
            Some(series) if series < count => Ok(series),
            Some(series) => Err(format!(
                "--series {series} does not exist: it has {count}, counted from 0"
            )
            .into()),
            None if count == 1 => Ok(0),
            None => Err(Fault::from(UnchosenAxes {
                series: Some(count),
                ..UnchosenAxes::default()
            })),
        }
    }

    /// Which of the arrays with these paths to read.
    pub fn pick_dataset(&self, datasets: Vec<String>) -> Read<usize> {
        self.offer_datasets(datasets.clone(), "");
        let question = UnchosenAxes {
            datasets,
            ..UnchosenAxes::default()
        };
        match (&self.choice.dataset, &question.datasets[..]) {
            (_, []) => Err("it holds no array of numbers with two or more axes".into()),
            (None, [_]) => Ok(0),
            (None, _) => Err(question.into()),
            (Some(wanted), paths) => {
                let is_wanted = |path: &String| {
                    [path, &format!("{path}.npy")]
                        .iter()
                        .any(|it| *it == wanted.trim_matches('/'))
                };
                let found = paths.iter().position(is_wanted);
                found.ok_or_else(|| format!("--dataset {wanted} does not exist; {question}").into())
            }
        }
    }

    /// The same by its path. The user may also name one that `exists` but is not offered.
    pub fn name_dataset(
        &self,
        offered: Vec<String>,
        exists: impl Fn(&str) -> bool,
    ) -> Read<String> {
        match self.choice.dataset.as_deref().filter(|path| exists(path)) {
            Some(path) => Ok(self.offer_datasets(offered, path)),
            None => Ok(offered[self.pick_dataset(offered.clone())?].clone()),
        }
    }

    /// For a reader that has found the array at `path` by itself. Gives that back.
    pub fn offer_datasets(&self, datasets: Vec<String>, path: &str) -> String {
        self.offered.borrow_mut().datasets = Some(datasets);
        path.to_owned()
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
