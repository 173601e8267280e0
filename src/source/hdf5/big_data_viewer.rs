//! BigDataViewer's layout: a volume `tNNNNN/sNN/LEVEL/cells` for each time point and setup.

use std::path::Path;

use super::dataset;
use super::tree::Tree;
use crate::source::array::{Array, Block};
use crate::source::axis_order::Kind;
use crate::source::file::{Parsed, SharedFile};
use crate::source::frame::SampleType;
use crate::source::input::Input;
use crate::source::planes::Read;
use crate::source::raster::Number;
use crate::source::units::{Calibration, micrometres};

/// The groups with this letter, by their numbers.
fn numbered(tree: &Tree, letter: char) -> Vec<(u32, String)> {
    let with_number = |name: String| Some((name.strip_prefix(letter)?.parse().ok()?, name));
    let mut groups = Vec::from_iter(tree.names_in("").into_iter().filter_map(with_number));
    groups.sort();
    groups
}

pub fn is_one(tree: &Tree) -> bool {
    let has_levels =
        |setup: &(u32, String)| tree.names_an_array(&format!("{}/subdivisions", setup.1));
    numbered(tree, 's').first().is_some_and(has_levels) && !numbered(tree, 't').is_empty()
}

/// It stores uint16 as int16, as Java has no other, unless the setup states its type.
pub fn restore_sign(tree: &Tree, path: &str, array: &mut Array) {
    let setup = path
        .trim_matches('/')
        .split('/')
        .nth(1)
        .and_then(|it| tree.find(it).ok());
    let is_signed = setup.is_none_or(|it| it.group_attributes()["dataType"] == "int16");
    if array.element.number == Number::Plain(SampleType::I16) && !is_signed {
        array.element.number = Number::Plain(SampleType::U16);
    }
}

/// All time points of one setup, at full resolution.
pub fn open(input: &Input, tree: &Tree, datasets: Vec<String>) -> Read<Array> {
    input.offer_datasets(datasets, "");
    let setups = numbered(tree, 's');
    let (id, setup) = &setups[input.pick_series(setups.len(), None)?];
    let times = numbered(tree, 't');
    let mut paths = Vec::from_iter(
        times
            .iter()
            .map(|(_, time)| format!("{time}/{setup}/0/cells")),
    );
    paths.retain(|it| tree.find(it).is_ok());
    let volumes: Vec<Array> = paths
        .iter()
        .map(|it| dataset::array(&tree.find(it)?))
        .collect::<Parsed<_>>()?;
    let first = volumes
        .first()
        .ok_or_else(|| format!("its setup {id} has no volumes"))?;
    let traits = |it: &Array| {
        (
            it.shape.clone(),
            it.chunk(),
            it.element.number,
            it.element.big_endian,
        )
    };
    if first.shape.len() != 3 || volumes.iter().any(|it| traits(it) != traits(first)) {
        return Err("its volumes differ in size or type: choose one with --dataset PATH".into());
    }
    let (element, shape) = (first.element, [&[volumes.len()], &first.shape[..]].concat());
    let chunk = first
        .chunk()
        .unwrap_or(vec![1, first.shape[1], first.shape[2]]);
    let blocks = move |origin: &[usize], shape: &[usize]| {
        let Block { storage, strides } =
            volumes[origin[0]].blocks.read(&origin[1..], &shape[1..])?;
        Ok(Block::new(storage, [&[0], &strides[..]].concat()))
    };
    let mut array = Array::in_blocks(
        "HDF5",
        shape,
        element,
        Some([vec![1], chunk].concat()),
        blocks,
    )?;
    restore_sign(tree, &paths[0], &mut array);
    array.kinds = Some(vec![Kind::Time, Kind::Depth, Kind::Y, Kind::X]);
    array.calibration = voxel_size(&input.path.with_extension("xml"), *id).unwrap_or_default();
    if paths.len() < times.len() {
        let (found, all) = (paths.len(), times.len());
        array.notes.push(format!(
            "its setup {id} has only {found} of the {all} time points, which are closed up"
        ));
    }
    Ok(array)
}

fn voxel_size(xml: &Path, id: u32) -> Option<Calibration> {
    let text = String::from_utf8(SharedFile::open(xml).ok()?.head(1 << 28).ok()?).ok()?;
    let document = roxmltree::Document::parse(&text).ok()?;
    let text_of = |node: roxmltree::Node, name| {
        Some(
            node.children()
                .find(|it| it.has_tag_name(name))?
                .text()?
                .trim()
                .to_owned(),
        )
    };
    let mut sizes = document
        .descendants()
        .filter(|it| it.has_tag_name("voxelSize"));
    let size = sizes
        .find(|it| it.parent().and_then(|setup| text_of(setup, "id")) == Some(id.to_string()))?;
    let (unit, steps) = (text_of(size, "unit")?, text_of(size, "size")?);
    let mut steps = steps
        .split_whitespace()
        .map(|it| micrometres(it.parse().ok()?, &unit));
    Some(Calibration::of_steps(
        [steps.next()?, steps.next()?, steps.next()?],
        None,
    ))
}
