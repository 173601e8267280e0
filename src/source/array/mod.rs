//! Arrays of any number of axes, stored in one piece or in chunks, and how they become planes.

mod slab;
mod slicer;

use std::sync::Arc;

use super::colour::{Alpha, Colour};
use super::file::Parsed;
use super::frame::{Storage, check_size};
use super::planes::{Axis, Contents, Extent, Kind, Planes, Read, count_planes};
use super::raster::Number;
pub use slab::{Block, Blocks, Element, packed_strides};
use slicer::Slicer;
pub use slicer::Tiling;

pub struct Array {
    /// For people, such as "NumPy array".
    pub format: String,
    pub shape: Vec<usize>,
    pub element: Element,
    pub tiling: Tiling,
    pub blocks: Arc<dyn Blocks>,
}

impl Array {
    /// An array in one piece, of which `stored_bytes` exist. `read` takes an offset and a length.
    pub fn contiguous(
        format: &str,
        shape: Vec<usize>,
        element: Element,
        is_fortran: bool,
        stored_bytes: u64,
        read: impl Fn(u64, usize) -> Parsed<Arc<dyn Storage>> + Send + Sync + 'static,
    ) -> Parsed<Self> {
        let size = element.number.size();
        let strides = packed_strides(&shape, size, is_fortran)?;
        let tiling = Tiling::Contiguous {
            strides: strides.clone(),
            stored_bytes,
        };
        let blocks = move |origin: &[usize], shape: &[usize]| {
            let start = slab::offset_of(origin.iter().copied(), &strides);
            let last = slab::offset_of(shape.iter().map(|len| len - 1), &strides);
            Ok(Block::new(
                read(start as u64, last + size)?,
                strides.clone(),
            ))
        };
        Ok(Self {
            format: format.to_owned(),
            shape,
            element,
            tiling,
            blocks: Arc::new(blocks),
        })
    }

    pub fn into_planes(self, threads: usize) -> Read<Planes> {
        let mut notes = Vec::new();
        let kinds = usual_kinds(&self.shape, &mut notes)?;
        let axes: Vec<Axis> = (kinds.iter().zip(&self.shape))
            .map(|(kind, &len)| kind.of(len))
            .collect();
        let len = |kind| (axes.iter().find(|axis| axis.kind == kind)).map_or(1, |axis| axis.len);
        let size = (len(Kind::X), len(Kind::Y));
        check_size(size.0, size.1)?;
        let mut outer = axes.clone();
        outer.retain(|axis| !axis.kind.is_in_picture());
        count_planes(&outer)?;

        let Element {
            number, is_bool, ..
        } = self.element;
        let mut colour = Colour::of_samples(len(Kind::Samples), number.sample_type());
        if is_bool && colour.alpha != Alpha::None {
            colour.alpha = Alpha::Straight { opaque: 1.0 };
        }
        let mut contents = Contents::new(&self.format, size, colour, number.sample_type(), 1);
        if !outer.is_empty() {
            contents.axes = outer;
        }
        if is_bool || number == Number::Half {
            contents.sample_name = if is_bool { "bool" } else { "float16" }.to_owned();
        }
        contents.notes = notes;
        let slicer = Slicer::new(
            axes,
            self.element,
            colour,
            self.tiling,
            self.blocks,
            threads,
        );
        if slicer.is_cut_short() {
            contents.extent = Extent::Doubtful;
        }
        Ok(Planes {
            contents,
            reader: Box::new(slicer),
        })
    }
}

/// The axes of an array that does not name them.
fn usual_kinds(shape: &[usize], notes: &mut Vec<String>) -> Parsed<Vec<Kind>> {
    use Kind::{Frames, Samples, X, Y};
    if matches!(*shape, [frames, height, 3 | 4] if frames.min(height) > 16) {
        let note = "three axes are read as (T, H, W); save one colour picture as (1, H, W, 3)";
        notes.push(note.to_owned());
    }
    match shape {
        [_, _] => Ok(vec![Y, X]),
        [_, _, _] => Ok(vec![Frames, Y, X]),
        [_, _, _, 1 | 3 | 4] => Ok(vec![Frames, Y, X, Samples]),
        _ => Err(format!(
            "its shape is {shape:?}, but must be (T, H, W), (H, W) or (T, H, W, 3 or 4)"
        )),
    }
}
