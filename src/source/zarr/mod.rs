//! Zarr 2 and 3, with the axes and units of OME-Zarr.
//!
//! The compressors are libraries', but the metadata is read here: a Zarr library would add a second
//! way to gather chunks, and much to the build.

mod chunks;
mod node;
mod ome;
mod pipeline;
mod shards;

use std::path::{Path, PathBuf};

use node::{MAX_DEPTH, METADATA_FILES, Node, is_node};

use super::array::{Array, Variable, helpers_of, number_value};
use super::file::Parsed;
use super::frame::SampleType;
use super::input::Input;
use super::planes::Read;
use crate::real_path::real_path;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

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
    let mut helpers = vec![String::new()];
    for path in root.find(&|it| helpers_of(&it.attributes).next().is_some(), 0)? {
        let group = &path[..path.rfind('/').map_or(0, |at| at + 1)];
        let attributes = root
            .child(&path)?
            .map(|it| it.attributes)
            .unwrap_or_default();
        helpers.extend(helpers_of(&attributes).map(|name| format!("{group}{name}")));
    }
    arrays.retain(|path| !helpers.contains(path));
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
    if node.array.is_none() {
        return Err(format!("--dataset {path} is a group: name one of the arrays in it").into());
    }
    let neighbour = |name: &str| {
        let group = Node::read(real_path(&node.folder).ok()?.parent()?).ok()?;
        variable(&group.child(name).ok()??).ok()
    };
    let mut array = variable(&node)?.believe(neighbour);
    ome::describe(&node.folder, &mut array)?;
    Ok(array)
}

fn variable(node: &Node) -> Parsed<Variable> {
    let metadata = node.array.as_ref().ok_or("it is a group")?;
    let mut attributes = Value::Object(node.attributes.as_object().cloned().unwrap_or_default());
    let listed = [
        &metadata["dimension_names"],
        &attributes["_ARRAY_DIMENSIONS"],
    ];
    let names = listed
        .into_iter()
        .find_map(Value::as_array)
        .into_iter()
        .flatten();
    let dimensions = Vec::from_iter(names.map(|name| name.as_str().unwrap_or_default().to_owned()));
    // xarray keeps the mark of missing values as version 2's fill, where other writers have a plain 0.
    let fill = &metadata["fill_value"];
    let is_xarray = metadata["zarr_format"] == 2 && !dimensions.is_empty();
    if is_xarray && (fill.as_f64() != Some(0.0) || !attributes["scale_factor"].is_null()) {
        attributes["_FillValue"] = fill.clone();
    }
    // In version 3 it writes a float as the base64 of its bytes.
    let bytes = attributes["_FillValue"]
        .as_str()
        .and_then(|it| BASE64_STANDARD.decode(it).ok());
    if let Some(bytes) = bytes.and_then(|it| it.try_into().ok()) {
        attributes["_FillValue"] = number_value(f64::from_le_bytes(bytes), SampleType::F64);
    }
    Ok(Variable {
        array: chunks::array(&node.folder, metadata)?,
        dimensions,
        attributes,
    })
}

#[cfg(test)]
mod tests;
