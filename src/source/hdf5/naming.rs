//! The places where the writers of HDF5 files name a dataset's axes.

use std::collections::HashMap;

use hdf5_reader::Dataset;
use hdf5_reader::reference::resolve_object_reference;
use serde_json::Value;

use super::dataset;
use super::tree::{Identity, Object, Tree};
use crate::source::array::{Array, Variable};
use crate::source::file::Parsed;

/// The array at `path`, with all that its attributes, its group and its scales say.
pub fn described(tree: &Tree, path: &str, scales: &HashMap<Identity, String>) -> Parsed<Array> {
    let path = path.trim_matches('/');
    let (group, name) = path.rsplit_once('/').unwrap_or(("", path));
    let object = tree.find(path)?;
    let mut variable = variable(&object)?;
    let (own, axes) = (&variable.attributes, variable.array.shape.len());
    let scale_paths = scale_paths(&object, &object.dataset()?, scales);
    let last_part = |path: &String| path.rsplit('/').next().unwrap_or_default().to_owned();
    let namings = [
        texts(&own["DIMENSION_LABELS"]),
        ilastik(own),
        spelt(&own["axes"], axes),
        nexus(&tree.find(group)?.group_attributes(), name, axes),
        scale_paths.iter().map(last_part).collect(),
        matlab(own, axes),
    ];
    if own["MATLAB_class"].is_string() && matches!(variable.array.shape[..], [3, _, _]) {
        let note = "its third axis is read as three frames; for one colour picture use --axes SXY";
        variable.array.notes.push(note.to_owned());
    }
    let is_naming =
        |names: &Vec<String>| names.len() == axes && names.iter().any(|it| !it.is_empty());
    let names = namings.into_iter().find(is_naming).unwrap_or_default();
    variable.dimensions.clone_from(&names);
    Ok(variable.believe(|name| {
        let axis = names.iter().position(|it| it == name);
        let scale = axis
            .and_then(|axis| scale_paths.get(axis))
            .filter(|it| !it.is_empty());
        let object = tree.find(scale.unwrap_or(&format!("{group}/{name}")));
        self::variable(&object.ok()?).ok()
    }))
}

fn variable(object: &Object) -> Parsed<Variable> {
    Ok(Variable {
        array: dataset::array(object)?,
        dimensions: Vec::new(),
        attributes: dataset::attributes(object.dataset()?.attributes()),
    })
}

fn texts(list: &Value) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap_or_default()
}

fn ilastik(attributes: &Value) -> Vec<String> {
    let tags: Value = serde_json::from_str(attributes["axistags"].as_str().unwrap_or_default())
        .unwrap_or_default();
    let axes = tags["axes"].as_array().into_iter().flatten();
    axes.map(|axis| axis["key"].as_str().unwrap_or_default().to_owned())
        .collect()
}

/// As a list, or as "y:x:time", or as "tyx". NeXus writes a dot for an axis without a name.
fn spelt(axes: &Value, count: usize) -> Vec<String> {
    let mut names = match axes.as_str() {
        None => texts(axes),
        Some(text) if text.contains([':', ',']) => text
            .split([':', ','])
            .map(|it| it.trim().to_owned())
            .collect(),
        Some(text) if text.len() == count && !text.eq_ignore_ascii_case("time") => {
            text.chars().map(String::from).collect()
        }
        Some(text) => vec![text.to_owned()],
    };
    names
        .iter_mut()
        .filter(|it| *it == ".")
        .for_each(String::clear);
    names
}

/// The group names the axes of its signals, in order or by `NAME_indices`.
fn nexus(group: &Value, name: &str, count: usize) -> Vec<String> {
    let is_signal = group["signal"].as_str().is_none_or(|it| it == name)
        || spelt(&group["auxiliary_signals"], 0)
            .iter()
            .any(|it| it == name);
    let listed = spelt(&group["axes"], count);
    if !is_signal || listed.len() == count {
        return Some(listed).filter(|_| is_signal).unwrap_or_default();
    }
    let name_of = |axis: usize| {
        let found = listed
            .iter()
            .find(|it| group[format!("{it}_indices")][0] == axis);
        found.cloned().unwrap_or_default()
    };
    (0..count).map(name_of).collect()
}

/// For each axis its first dimension scale, or nothing. NetCDF's dimensions are such scales.
fn scale_paths(
    object: &Object,
    dataset: &Dataset,
    scales: &HashMap<Identity, String>,
) -> Vec<String> {
    let Ok(list) = dataset.attribute("DIMENSION_LIST") else {
        return Vec::new();
    };
    let offsets = object.file.superblock().offset_size;
    let path = |reference: &[u8]| {
        let references = dataset
            .resolve_vlen_reference_bytes(reference, offsets.into())
            .ok()?;
        let address = resolve_object_reference(&references, offsets).ok()?;
        scales.get(&(object.identity.0, address)).cloned()
    };
    let references = list.raw_data.chunks_exact(dataset.vlen_reference_size());
    references.map(|it| path(it).unwrap_or_default()).collect()
}

/// MATLAB's first axis, the rows, runs fastest.
fn matlab(attributes: &Value, count: usize) -> Vec<String> {
    let names = ["y", "x"]
        .into_iter()
        .chain(std::iter::repeat(""))
        .take(count);
    let mut names = Vec::from_iter(
        names
            .map(str::to_owned)
            .filter(|_| attributes["MATLAB_class"].is_string()),
    );
    names.reverse();
    names
}
