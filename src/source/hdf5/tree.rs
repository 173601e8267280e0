//! The objects of an HDF5 file and of those that it links to.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::link::LinkTarget;
use hdf5_reader::{Dataset, FileStorage, Hdf5File, OpenOptions};
use serde_json::Value;

use super::links::{Links, links};
use super::{dataset, explain, filters};
use crate::source::array::{MAX_CHUNK_BYTES, helpers_of};
use crate::source::file::{CUT_SHORT, Parsed, SharedFile};

/// How many soft and external links one path may pass, as in the HDF5 library.
const MAX_LINKS: usize = 16;

pub struct Tree {
    /// The one that was opened comes first.
    files: RefCell<Vec<(PathBuf, Hdf5File)>>,
    listed: RefCell<HashMap<Identity, Rc<Links>>>,
}

/// A file's number, and an address in it.
pub type Identity = (usize, u64);

#[derive(Clone)]
pub struct Object {
    pub file: Hdf5File,
    pub identity: Identity,
    /// In its own file, by hard links alone.
    path: String,
}

#[derive(Default)]
pub struct Survey {
    /// The paths of the arrays of numbers with two or more axes, and of those that cannot be told.
    pub pictures: Vec<String>,
    /// The paths of the other arrays, which may be the scales of axes.
    pub scales: HashMap<Identity, String>,
    /// Why links to other files lead nowhere.
    pub dead_links: Vec<String>,
}

impl Object {
    pub fn dataset(&self) -> Parsed<Dataset> {
        // The decoder would bury the cause in a longer message.
        self.file
            .get_or_parse_header(self.identity.1)
            .map_err(explain)?;
        self.file.dataset(&self.path).map_err(explain)
    }

    pub fn group_attributes(&self) -> Value {
        let group = match self.path.as_str() {
            "" => self.file.root_group(),
            path => self.file.group(path),
        };
        dataset::attributes(group.and_then(|it| it.attributes()).unwrap_or_default())
    }

    /// Or else it cannot be told.
    fn is_array(&self) -> bool {
        let header = self.file.get_or_parse_header(self.identity.1);
        header.map_or(true, |it| {
            it.messages
                .iter()
                .any(|it| matches!(it, HdfMessage::DataLayout(_)))
        })
    }
}

impl Tree {
    pub fn open(path: &Path) -> Parsed<Self> {
        Ok(Self {
            files: vec![(normal(path), open_file(path)?)].into(),
            listed: RefCell::default(),
        })
    }

    pub fn linked_files(&self) -> Vec<PathBuf> {
        self.files.borrow()[1..]
            .iter()
            .map(|it| it.0.clone())
            .collect()
    }

    pub fn find(&self, path: &str) -> Parsed<Object> {
        self.walk(self.root(0)?, path, &mut 0)
    }

    /// Also if it is a link that leads nowhere, which opening it will explain.
    pub fn names_an_array(&self, path: &str) -> bool {
        let (group, name) = path
            .trim_matches('/')
            .rsplit_once('/')
            .unwrap_or(("", path.trim_matches('/')));
        self.names_in(group).contains(&name.to_owned())
            && self.find(path).map_or(true, |it| it.is_array())
    }

    pub fn names_in(&self, group: &str) -> Vec<String> {
        let links = self.find(group).and_then(|it| self.links(&it));
        links.map_or(Vec::new(), |it| it.keys().cloned().collect())
    }

    /// Each object goes by the shortest of its names.
    pub fn survey(&self) -> Parsed<Survey> {
        let (mut survey, mut helpers) = (Survey::default(), HashSet::new());
        let root = self.root(0)?;
        let mut seen = HashSet::from([root.identity]);
        let mut queue = VecDeque::from([(String::new(), root)]);
        while let Some((prefix, group)) = queue.pop_front() {
            for (name, target) in self.links(&group)?.iter() {
                let path = format!("{prefix}{name}");
                let member = match self.follow(&group, name, target, &mut 0) {
                    Ok(member) if seen.insert(member.identity) => member,
                    Err(why) if matches!(target, LinkTarget::External { .. }) => {
                        survey
                            .dead_links
                            .push(format!("{path} cannot be read: {why}"));
                        continue;
                    }
                    _ => continue,
                };
                if !member.is_array() {
                    queue.push_back((path + "/", member));
                    continue;
                }
                let array = member.dataset();
                if let Ok(array) = &array {
                    let attributes = dataset::attributes(array.attributes());
                    helpers.extend(helpers_of(&attributes).map(|it| format!("{prefix}{it}")));
                }
                match array.map_or(true, |it| dataset::is_pictures(&it)) {
                    true => survey.pictures.push(path),
                    false => _ = survey.scales.insert(member.identity, path),
                }
            }
        }
        survey.pictures.retain(|it| !helpers.contains(it));
        survey.pictures.sort();
        Ok(survey)
    }

    fn root(&self, number: usize) -> Parsed<Object> {
        let file = self.files.borrow()[number].1.clone();
        Ok(Object {
            identity: (number, file.root_group().map_err(explain)?.address()),
            file,
            path: String::new(),
        })
    }

    fn links(&self, group: &Object) -> Parsed<Rc<Links>> {
        if let Some(known) = self.listed.borrow().get(&group.identity) {
            return Ok(known.clone());
        }
        let links = Rc::new(links(&group.file, group.identity.1).map_err(explain)?);
        self.listed
            .borrow_mut()
            .insert(group.identity, links.clone());
        Ok(links)
    }

    fn walk(&self, from: Object, path: &str, passed: &mut usize) -> Parsed<Object> {
        let start = if path.starts_with('/') {
            self.root(from.identity.0)?
        } else {
            from
        };
        let mut names = path.split('/').filter(|it| !["", "."].contains(it));
        names.try_fold(start, |group, name| {
            let links = self.links(&group)?;
            let target = links
                .get(name)
                .ok_or_else(|| format!("there is no {path}"))?;
            self.follow(&group, name, target, passed)
        })
    }

    fn follow(
        &self,
        group: &Object,
        name: &str,
        target: &LinkTarget,
        passed: &mut usize,
    ) -> Parsed<Object> {
        let (from, path) = match target {
            &LinkTarget::Hard { address } => {
                return Ok(Object {
                    file: group.file.clone(),
                    identity: (group.identity.0, address),
                    path: format!("{}/{name}", group.path),
                });
            }
            _ if *passed == MAX_LINKS => return Err("its links form a loop".to_owned()),
            LinkTarget::Soft { path } => (group.clone(), path),
            LinkTarget::External { filename, path } => {
                let number = self.linked(group.identity.0, filename);
                (
                    self.root(number.map_err(|why| format!("it links to {filename}: {why}"))?)?,
                    path,
                )
            }
        };
        *passed += 1;
        self.walk(from, path, passed)
    }

    /// The number of the file that another names. It must lie in or below the first one's folder.
    fn linked(&self, from: usize, name: &str) -> Parsed<usize> {
        let mut files = self.files.borrow_mut();
        let name = name.replace('\\', "/");
        let mut path = normal(&files[from].0.with_file_name(&name));
        // As the HDF5 library does, so that files that were moved together still find each other.
        let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
        if is_absolute && !path.exists() {
            path = files[from]
                .0
                .with_file_name(path.file_name().unwrap_or_default());
        }
        if !files[0]
            .0
            .parent()
            .is_some_and(|folder| path.starts_with(folder))
        {
            return Err("that is outside its folder, so open that file itself".to_owned());
        }
        if let Some(known) = files.iter().position(|it| it.0 == path) {
            return Ok(known);
        }
        let file = open_file(&path)?;
        files.push((path, file));
        Ok(files.len() - 1)
    }
}

/// Absolute, and without `..`. Symbolic links stay, as large files are often kept behind them.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_default().components() {
        match part {
            Component::ParentDir => _ = normal.pop(),
            part => normal.push(part),
        }
    }
    normal
}

fn open_file(path: &Path) -> Parsed<Hdf5File> {
    let len = SharedFile::open(path)?.len();
    let options = OpenOptions {
        // Slabs are the cache.
        chunk_cache_bytes: 0,
        filter_registry: Some(filters::registry()),
        max_chunk_bytes: MAX_CHUNK_BYTES,
        max_read_bytes: MAX_CHUNK_BYTES,
        ..OpenOptions::default()
    };
    let storage = Arc::new(FileStorage::open(path).map_err(explain)?);
    let file = Hdf5File::from_storage_with_options(storage, options).map_err(explain)?;
    if file.superblock().eof_address > len {
        return Err(CUT_SHORT.to_owned());
    }
    Ok(file)
}
