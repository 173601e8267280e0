//! A Zarr folder's groups and arrays, in versions 2 and 3.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::source::file::{Parsed, SharedFile};

pub const METADATA_FILES: [&str; 4] = ["zarr.json", ".zarray", ".zgroup", ".zattrs"];

/// Far below any real tree's depth, and an end to loops of links.
pub const MAX_DEPTH: usize = 12;

pub struct Node {
    pub folder: PathBuf,
    /// `None` for a group.
    pub array: Option<Value>,
    pub attributes: Value,
}

pub fn is_node(folder: &Path) -> bool {
    METADATA_FILES[..3]
        .iter()
        .any(|name| folder.join(name).is_file())
}

/// Python writes NaN and Infinity bare, though JSON has no such words. Texts stay as they are.
fn with_words_quoted(mut json: &str) -> String {
    let (mut quoted, mut is_in_text) = (String::new(), false);
    json = json.trim_start_matches('\u{feff}');
    while let Some(next) = json.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|it| !is_in_text && json.starts_with(it));
        let is_escape = json.starts_with("\\\"") || json.starts_with("\\\\");
        let part;
        (part, json) =
            json.split_at(word.map_or(next.len_utf8() + usize::from(is_escape), str::len));
        is_in_text ^= next == '"';
        let quote = if word.is_some() { "\"" } else { "" };
        quoted.extend([quote, part, quote]);
    }
    quoted
}

impl Node {
    pub fn read(folder: &Path) -> Parsed<Self> {
        let json = |name: &str| -> Parsed<Option<Value>> {
            let path = folder.join(name);
            if !path.exists() {
                return Ok(None);
            }
            let text = SharedFile::open(&path)?.head(1 << 28)?;
            let lenient =
                || serde_json::from_str(&with_words_quoted(&String::from_utf8_lossy(&text)));
            (serde_json::from_slice(&text)
                .or_else(|_| lenient())
                .map(Some))
            .map_err(|error| format!("{} is damaged ({error})", path.display()))
        };
        let (array, attributes) = match json("zarr.json")? {
            Some(node) => (
                Some(node.clone()).filter(|it| it["node_type"] != "group"),
                node["attributes"].clone(),
            ),
            None => (json(".zarray")?, json(".zattrs")?.unwrap_or_default()),
        };
        Ok(Self {
            folder: folder.to_owned(),
            array,
            attributes,
        })
    }

    /// `None` if nothing is there, or if the path leads out of this node.
    pub fn child(&self, path: &str) -> Parsed<Option<Self>> {
        let parts = path.split('/').filter(|part| !part.is_empty());
        let folder = parts
            .clone()
            .fold(self.folder.clone(), |folder, part| folder.join(part));
        let is_inside = parts.clone().all(|part| part != "..");
        (is_inside && is_node(&folder))
            .then(|| Self::read(&folder))
            .transpose()
    }

    /// The paths of the nodes from here down that are `wanted`, without those beneath them.
    pub fn find(&self, wanted: &impl Fn(&Self) -> bool, depth: usize) -> Parsed<Vec<String>> {
        if wanted(self) {
            return Ok(vec![String::new()]);
        }
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let mut names: Vec<String> = (entries
            .take_while(|_| self.array.is_none() && depth < MAX_DEPTH))
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
        // Series and wells are numbered.
        names.sort_by_key(|name| (name.parse::<u64>().ok(), name.clone()));
        let mut found = Vec::new();
        for name in names {
            let Some(child) = self.child(&name)? else {
                continue;
            };
            let below = child.find(wanted, depth + 1)?;
            found.extend(
                below
                    .iter()
                    .map(|path| format!("{name}/{path}").trim_end_matches('/').to_owned()),
            );
        }
        Ok(found)
    }
}
