//! Which of an array's axes is which: as the user says, or the file, or custom.

use crate::error::UnchosenAxes;
use crate::source::axis_order::{AxisOrder, Kind};
use crate::source::planes::{Axis, Read};

/// With a note, if custom may well be wrong here.
pub fn axes(
    shape: &[usize],
    own: Option<&[Kind]>,
    order: Option<&AxisOrder>,
) -> Read<(Vec<Axis>, Option<String>)> {
    use Kind::{Frames, Samples, Single, X, Y};
    let kinds = match (order, own, shape) {
        (Some(order), ..) => spread(order, shape)?,
        (_, Some(own), _) => own.to_vec(),
        (.., [] | [_]) => {
            return Err(format!("its shape is {shape:?}, but a picture has two axes").into());
        }
        (.., [_, _]) => vec![Y, X],
        (.., [_, _, _]) => vec![Frames, Y, X],
        (.., [_, _, _, 1 | 3 | 4]) => vec![Frames, Y, X, Samples],
        (.., [outer @ .., _, _]) => {
            let long: Vec<usize> = (0..outer.len()).filter(|&axis| outer[axis] != 1).collect();
            // A last axis of two is far more often channels than a picture's width.
            if long.len() > 1 || shape.last() == Some(&2) {
                return Err(question(shape).into());
            }
            let kind = |axis| {
                if axis == *long.first().unwrap_or(&0) {
                    Frames
                } else {
                    Single
                }
            };
            (0..outer.len()).map(kind).chain([Y, X]).collect()
        }
    };
    let note = match *shape {
        [frames, height, width] if order.is_none() && own.is_none() => doubt(frames, height, width),
        _ => None,
    };
    let axes = kinds.iter().zip(shape).map(|(kind, &len)| kind.of(len));
    Ok((axes.collect(), note))
}

/// The letters may leave out the axes of length 1.
fn spread(order: &AxisOrder, shape: &[usize]) -> Read<Vec<Kind>> {
    let long: Vec<usize> = shape.iter().copied().filter(|&len| len != 1).collect();
    if order.0.len() == shape.len() {
        return Ok(order.0.clone());
    }
    if order.0.len() != long.len() {
        let count = order.0.len();
        return Err(format!("--axes {order} names {count} axes, but its shape is {long:?}").into());
    }
    let mut names = order.0.iter().copied();
    let kind = |&len: &usize| {
        (len != 1)
            .then(|| names.next())
            .flatten()
            .unwrap_or(Kind::Single)
    };
    Ok(shape.iter().map(kind).collect())
}

fn question(shape: &[usize]) -> UnchosenAxes {
    let long: Vec<usize> = shape.iter().copied().filter(|&len| len != 1).collect();
    let example = match long[..] {
        [_, _, _, ..=4] => "TYXC",
        [_, _, _, _, ..=4] => "TZYXC",
        [_, _, ..=2] if shape.len() == 4 => "TYXC",
        [_, _, _] => "TYX",
        [_, _, _, _] => "TZYX",
        _ => "TZCYX",
    };
    UnchosenAxes {
        shape_and_example: Some((shape.to_vec(), example)),
        ..UnchosenAxes::default()
    }
}

fn doubt(frames: usize, height: usize, width: usize) -> Option<String> {
    let advice = match width {
        3 | 4 if frames.min(height) > 16 => "for one colour picture use --axes YXS",
        _ if 3 * width <= frames.min(height) && height > 16 => "if time comes last, use --axes YXT",
        _ => return None,
    };
    Some(format!("three axes are read as (T, H, W); {advice}"))
}
