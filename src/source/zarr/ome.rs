//! What OME-Zarr's `multiscales` say of an array: its axes, and their steps.

use std::path::Path;

use serde_json::Value;

use super::node::{Node, is_node};
use crate::real_path::real_path;
use crate::source::array::Array;
use crate::source::axis_order::{Kind, kinds_by_name};
use crate::source::file::Parsed;
use crate::source::units::{Calibration, micrometres, seconds};

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// Version 0.5 moved them under `ome`.
fn multiscales(node: &Node) -> &[Value] {
    items(&node.attributes.get("ome").unwrap_or(&node.attributes)["multiscales"])
}

pub fn is_image(node: &Node) -> bool {
    finest_level(node).is_some()
}

pub fn finest_level(node: &Node) -> Option<&str> {
    multiscales(node).first()?["datasets"][0]["path"].as_str()
}

/// Looks for the image that the array in `folder` is a level of, even above what was opened.
pub fn describe(folder: &Path, array: &mut Array) -> Parsed<()> {
    let folder = real_path(folder).unwrap_or_else(|_| folder.to_owned());
    for above in folder
        .ancestors()
        .skip(1)
        .take_while(|above| is_node(above))
    {
        for image in multiscales(&Node::read(above)?) {
            let is_this = |level: &&Value| {
                level["path"]
                    .as_str()
                    .is_some_and(|path| above.join(path) == folder)
            };
            if let Some(level) = items(&image["datasets"]).iter().find(is_this) {
                apply(image, level, array);
                return Ok(());
            }
        }
    }
    Ok(())
}

fn apply(image: &Value, level: &Value, array: &mut Array) {
    array.format = format!("OME-{}", array.format);
    let axes = items(&image["axes"]);
    let names: Vec<&str> = match axes {
        // Before version 0.3 there were always these five.
        [] => vec!["t", "c", "z", "y", "x"],
        _ => (axes.iter())
            .map(|axis| match axis["type"].as_str() {
                Some(kind @ ("time" | "channel")) => kind,
                _ => axis["name"].as_str().or(axis.as_str()).unwrap_or_default(),
            })
            .collect(),
    };
    let Some(kinds) = kinds_by_name(&names, &array.shape) else {
        return;
    };
    let step = |kind: Kind, convert: fn(f64, &str) -> Option<f64>| {
        let axis = kinds.iter().position(|&other| other == kind)?;
        let transforms = [level, image]
            .into_iter()
            .flat_map(|it| items(&it["coordinateTransformations"]));
        let scale =
            (transforms.filter_map(|it| it["scale"][axis].as_f64())).reduce(|a, b| a * b)?;
        convert(scale, axes.get(axis)?["unit"].as_str()?)
    };
    let lengths = [Kind::X, Kind::Y, Kind::Depth].map(|kind| step(kind, micrometres));
    array.calibration = Calibration::of_steps(lengths, step(Kind::Time, seconds));
    array.kinds = Some(kinds);
    // Its early versions list their axes as xarray does, but a fill is no missing value here.
    array.meaning.missing.clear();
}
