//! Arrays of any number of axes, stored in one piece or in chunks, and how they become planes.

mod conventions;
mod naming;
mod slab;
mod slicer;

use std::sync::Arc;

use super::axis_order::Kind;
use super::bytes::Bytes;
use super::colour::{Alpha, Colour};
use super::file::Parsed;
use super::frame::check_size;
use super::input::Input;
use super::meaning::Meaning;
use super::options::PlaneChoice;
use super::planes::{Contents, Extent, Planes, Read, Times, count_planes};
use super::raster::Number;
use super::units::Calibration;
pub use conventions::{Variable, helpers_of, number_value};
pub use slab::{Block, Blocks, Element, packed_strides};
use slicer::{Slicer, Tiling, Values};

/// HDF5's own limit. A chunk is decoded whole.
pub const MAX_CHUNK_BYTES: usize = u32::MAX as usize;

pub struct Array {
    /// For people, such as "NumPy array".
    pub format: String,
    pub shape: Vec<usize>,
    /// The axes, if the file names them.
    pub kinds: Option<Vec<Kind>>,
    pub element: Element,
    pub meaning: Meaning,
    /// Along the axis that the file calls time.
    pub times: Times,
    pub notes: Vec<String>,
    pub calibration: Calibration,
    pub tiling: Tiling,
    pub blocks: Arc<dyn Blocks>,
    /// Whether blocks must be read by the thread that fetches frames, in its order.
    pub is_serial: bool,
}

impl Array {
    /// An array in one piece, which begins where `bytes` do.
    pub fn contiguous(
        format: &str,
        shape: Vec<usize>,
        element: Element,
        is_fortran: bool,
        bytes: Bytes,
    ) -> Parsed<Self> {
        let strides = packed_strides(&shape, element.number.size(), is_fortran)?;
        Self::strided(format, shape, element, strides, bytes)
    }

    /// The same with gaps. The caller has checked that the offset of the last element can be told.
    pub fn strided(
        format: &str,
        shape: Vec<usize>,
        element: Element,
        strides: Vec<usize>,
        bytes: Bytes,
    ) -> Parsed<Self> {
        let size = element.number.size();
        // A stream that was merely cut short lacks some of the array too.
        if bytes.is_unchecked() && bytes.len >= (size * shape.iter().product::<usize>()) as u64 {
            return Err(super::inflated::DAMAGED.to_owned());
        }
        let tiling = Tiling::Contiguous {
            strides: strides.clone(),
            stored_bytes: bytes.len,
        };
        let is_serial = bytes.is_serial();
        let blocks = move |origin: &[usize], shape: &[usize]| {
            let start = slab::offset_of(origin.iter().copied(), &strides);
            let last = slab::offset_of(shape.iter().map(|len| len - 1), &strides);
            Ok(Block::new(
                bytes.region(start as u64, last + size)?,
                strides.clone(),
            ))
        };
        Ok(Self {
            tiling,
            is_serial,
            ..Self::in_blocks(format, shape, element, None, blocks)?
        })
    }

    /// Without a `chunk` shape, `blocks` gives any box, and best those of C order.
    pub fn in_blocks(
        format: &str,
        shape: Vec<usize>,
        element: Element,
        chunk: Option<Vec<usize>>,
        blocks: impl Blocks + 'static,
    ) -> Parsed<Self> {
        let size = element.number.size();
        let strides = packed_strides(&shape, size, false)?;
        let tiling = match chunk {
            None => Tiling::Contiguous {
                strides,
                stored_bytes: u64::MAX,
            },
            Some(chunk) => {
                let bytes = chunk
                    .iter()
                    .fold(size, |bytes, &len| bytes.saturating_mul(len));
                if chunk.len() != shape.len() || !(1..=MAX_CHUNK_BYTES).contains(&bytes) {
                    return Err(format!(
                        "it claims chunks of {chunk:?}; one may take up to 4 GB"
                    ));
                }
                Tiling::Chunks(chunk)
            }
        };
        Ok(Self {
            format: format.to_owned(),
            shape,
            kinds: None,
            element,
            meaning: Meaning::default(),
            times: Times::default(),
            notes: Vec::new(),
            calibration: Calibration::default(),
            tiling,
            blocks: Arc::new(blocks),
            is_serial: false,
        })
    }

    pub fn chunk(&self) -> Option<Vec<usize>> {
        match &self.tiling {
            Tiling::Chunks(chunk) => Some(chunk.clone()),
            Tiling::Contiguous { .. } => None,
        }
    }

    /// All of an array that has at most one axis, such as a coordinate.
    fn numbers(&self) -> Option<Vec<f64>> {
        const MOST: usize = 1 << 24;
        let axes = self.shape.len();
        let len =
            Some(self.shape.first().map_or(1, |&it| it)).filter(|&it| axes < 2 && it <= MOST)?;
        let step = match &self.tiling {
            Tiling::Chunks(chunk) => chunk.first().map_or(1, |&it| it),
            Tiling::Contiguous { strides, .. } if *strides == [self.element.number.size()] => len,
            Tiling::Contiguous { .. } => 1,
        };
        let mut numbers = Vec::new();
        for start in (0..len).step_by(step.max(1)) {
            let count = step.min(len - start);
            let block = self.blocks.read(&[start][..axes], &[count][..axes]).ok()?;
            let (bytes, stride) = (block.storage.bytes(), block.strides.first().unwrap_or(&0));
            numbers.extend((0..count).map(|at| self.element.value(&bytes[at * stride..])));
        }
        Some(numbers)
    }

    pub fn into_planes(self, input: &Input) -> Read<Planes> {
        self.cut(input.choice, input.threads)
    }

    pub fn cut(mut self, choice: &PlaneChoice, threads: usize) -> Read<Planes> {
        let of_volumes = match self.shape.len() {
            3 => "ZYX".parse().ok(),
            4 => "TZYX".parse().ok(),
            _ => None,
        };
        let order =
            (choice.axes.clone()).or(of_volumes.filter(|_| choice.volume && self.kinds.is_none()));
        let (axes, note) = naming::axes(&self.shape, self.kinds.as_deref(), order.as_ref())?;
        let place = |kind| axes.iter().position(|axis| axis.kind == kind);
        let len = |kind| place(kind).map_or(1, |axis| axes[axis].len);
        let (size, samples) = ((len(Kind::X), len(Kind::Y)), len(Kind::Samples));
        check_size(size.0, size.1)?;
        if !(1..=4).contains(&samples) {
            return Err(
                format!("it has {samples} colours a pixel; name that axis C in --axes").into(),
            );
        }
        let mut outer = axes.clone();
        outer.retain(|axis| !axis.kind.is_in_picture());
        count_planes(&outer)?;
        let has_moved = |kind| {
            (self.kinds.as_ref().zip(place(kind))).is_some_and(|(own, axis)| own[axis] != kind)
        };
        if has_moved(Kind::X) || has_moved(Kind::Y) {
            self.calibration = Calibration {
                values: self.calibration.values,
                ..Calibration::default()
            };
        }

        let Element {
            number, is_bool, ..
        } = self.element;
        let mut colour = Colour::of_samples(samples, number.sample_type());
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
        if !has_moved(Kind::Time) {
            contents.times = self.times;
        }
        // They tell how the file's own names were taken.
        if choice.axes.is_none() {
            contents.notes = self.notes;
        }
        contents.meaning = self.meaning;
        contents.notes.extend(note);
        contents.calibration = self.calibration;
        (contents.is_array, contents.is_serial) = (true, self.is_serial);
        let values = Values {
            element: self.element,
            colour,
        };
        let threads = (!self.is_serial).then_some(threads);
        let slicer = Slicer::new(axes, values, self.tiling, self.blocks, threads);
        if slicer.is_cut_short() {
            contents.extent = Extent::Doubtful;
        }
        Ok(Planes {
            contents,
            reader: Box::new(slicer),
        })
    }
}

#[cfg(test)]
pub mod tests;
