//! `--axes` for the formats that hold pictures rather than an array.

use std::sync::{Arc, Mutex, PoisonError};

use super::array::{Array, Block, Element};
use super::axis_order::{AxisOrder, Kind};
use super::file::CUT_SHORT;
use super::input::Input;
use super::options::{Channel, PlaneChoice};
use super::planes::{Axis, Contents, Extent, Planes, Read, count_planes};
use super::raster::Number;

/// The letters may leave out the axes of length 1, and the colours of a pixel.
pub fn rename(mut planes: Planes, input: &Input) -> Read<Planes> {
    let Some(order) = input
        .choice
        .axes
        .as_ref()
        .filter(|_| !planes.contents.is_array)
    else {
        return Ok(planes);
    };
    let contents = &mut planes.contents;
    let long_axes = contents.axes.iter().filter(|axis| axis.len > 1).count();
    let names_samples = contents.has_planar_samples && order.0.len() == long_axes + 3;
    let outer = match order.0[..] {
        [.., Kind::Samples, Kind::Y, Kind::X] if names_samples => &order.0[..long_axes],
        _ if names_samples => return as_array(planes, order, input),
        [ref outer @ .., Kind::Y, Kind::X] | [ref outer @ .., Kind::Y, Kind::X, Kind::Samples] => {
            outer
        }
        _ => return as_array(planes, order, input),
    };
    let is_fit = [long_axes, contents.axes.len()].contains(&outer.len());
    if !is_fit || outer.contains(&Kind::Samples) {
        return as_array(planes, order, input);
    }
    let names_all = outer.len() == contents.axes.len();
    let mut names = outer.iter();
    for axis in &mut contents.axes {
        let name = (names_all || axis.len > 1).then(|| names.next()).flatten();
        axis.kind = name.map_or(Kind::Single, |&kind| kind);
    }
    count_planes(&contents.axes)?;
    Ok(planes)
}

/// Each picture's channel becomes a chunk, so that any axis can be cut across.
pub fn as_array(planes: Planes, order: &AxisOrder, input: &Input) -> Read<Planes> {
    let Planes { contents, reader } = planes;
    if contents.extent == Extent::Open {
        return Err(
            format!("--axes {order} does not fit: a video's axes can only be TYX or ZYX").into(),
        );
    }
    let Contents {
        size: (width, height),
        colour,
        sample_type,
        ..
    } = contents;
    let mut axes: Vec<Axis> = contents.axes.clone();
    let outer = axes.len();
    axes.extend([Kind::Y.of(height), Kind::X.of(width)]);
    let samples_axis = if contents.has_planar_samples {
        outer
    } else {
        outer + 2
    };
    if colour.samples > 1 {
        axes.insert(samples_axis, Kind::Samples.of(colour.samples));
    }
    let is_whole = |axis: &Axis| matches!(axis.kind, Kind::Y | Kind::X);
    let chunk = axes
        .iter()
        .map(|axis| if is_whole(axis) { axis.len } else { 1 });
    let (chunk, shape) = (chunk.collect(), axes.iter().map(|axis| axis.len).collect());
    let size = sample_type.size();
    let strides: Vec<usize> = (axes.iter())
        .map(|axis| {
            if axis.kind == Kind::Y {
                width * size
            } else {
                size
            }
        })
        .collect();
    let reader = Mutex::new(reader);
    let blocks = move |origin: &[usize], _: &[usize]| {
        let channel = match colour.samples {
            1 => Channel::Luma,
            _ => Channel::Index(origin[samples_axis]),
        };
        let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cause) = reader.lacks(&origin[..outer])? {
            return Err(cause.into());
        }
        let plane = reader.plane(&origin[..outer], channel)?.ok_or(CUT_SHORT)?;
        drop(reader);
        Ok(Block::new(
            Arc::new(plane.decode()?.to_bytes()),
            strides.clone(),
        ))
    };
    let element = Element::new(Number::Plain(sample_type), cfg!(target_endian = "big"));
    let mut array = Array::in_blocks(&contents.format, shape, element, Some(chunk), blocks)?;
    array.calibration = contents.calibration;
    array.meaning = contents.meaning;
    array.kinds = Some(axes.iter().map(|axis| axis.kind).collect());
    let choice = PlaneChoice {
        axes: Some(order.clone()),
        ..input.choice.clone()
    };
    array.cut(&choice, input.threads)
}
