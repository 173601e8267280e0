//! Zarr 2 and 3, with the axes and units of OME-Zarr.
//!
//! The compressors are libraries', but the metadata is read here: a Zarr library would add a second
//! way to gather chunks, and much to the build.

mod chunks;
mod node;
mod ome;
mod pipeline;

use std::path::{Path, PathBuf};

use node::{MAX_DEPTH, METADATA_FILES, Node, is_node};

use super::array::Array;
use super::axis_order::kinds_by_name;
use super::input::Input;
use super::planes::Read;

pub fn is_zarr(input: &Input) -> bool {
    is_node(input.path)
}

/// Metadata and chunks, but not what a user keeps beside them.
pub fn companions(input: &Input) -> Vec<PathBuf> {
    fn walk(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let (name, path) = (entry.file_name(), entry.path());
            let is_chunk = name
                .as_encoded_bytes()
                .iter()
                .all(|byte| b"c.0123456789".contains(byte));
            if path.is_dir() && depth < 2 * MAX_DEPTH {
                walk(&path, depth + 1, files);
            } else if is_chunk || METADATA_FILES.iter().any(|known| name == *known) {
                files.push(path);
            }
        }
    }
    let mut files = Vec::new();
    walk(input.path, 0, &mut files);
    files
}

pub fn open(input: &Input) -> Read<Array> {
    let root = Node::read(input.path)?;
    let is_pictures = |node: &Node| {
        let shape = node.array.as_ref().map(|array| array["shape"].as_array());
        shape.is_some_and(|shape| shape.is_none_or(|shape| shape.len() > 1))
    };
    let (images, mut arrays) = (root.find(&ome::is_image, 0)?, root.find(&is_pictures, 0)?);
    arrays.retain(|path| !path.is_empty());
    let path = match &input.choice.dataset {
        Some(path) if root.child(path)?.is_some() => input.offer_datasets(arrays, path),
        None if root.array.is_some() => String::new(),
        None if !images.is_empty() => {
            let image = &images[input.pick_series(images.len(), None)?];
            input.offer_datasets(arrays, image)
        }
        _ => arrays[input.pick_dataset(arrays.clone())?].clone(),
    };
    let mut node = root.child(&path)?.ok_or("it changed while it was read")?;
    if let Some(level) = ome::finest_level(&node) {
        node = node
            .child(level)?
            .ok_or_else(|| format!("its array {level} is missing"))?;
    }
    let metadata = node
        .array
        .as_ref()
        .ok_or_else(|| format!("--dataset {path} is a group: name one of the arrays in it"))?;
    let mut array = chunks::array(&node.folder, metadata)?;
    let listed = [
        &metadata["dimension_names"],
        &node.attributes["_ARRAY_DIMENSIONS"],
    ];
    let names = listed.into_iter().find_map(|names| names.as_array());
    let names = names
        .map(|names| Vec::from_iter(names.iter().map(|name| name.as_str().unwrap_or_default())));
    array.kinds = names.and_then(|names| kinds_by_name(&names));
    ome::describe(&node.folder, &mut array)?;
    array
        .kinds
        .take_if(|kinds| kinds.len() != array.shape.len());
    Ok(array)
}

#[cfg(test)]
mod tests;
