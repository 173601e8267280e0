//! Cuts planes out of an array. Planes that share chunks are gathered together, as a slab.

use std::sync::{Arc, OnceLock};

use super::slab::{Block, Blocks, Element, Grid, offset_of};
use crate::source::axis_order::Kind;
use crate::source::colour::Colour;
use crate::source::file::{CUT_SHORT, Parsed};
use crate::source::frame::Frame;
use crate::source::options::Channel;
use crate::source::planes::{Axis, Fault, Read, Reader};
use crate::source::raster::Raster;
use crate::source::stream::Fetched;

/// The largest slab of an array in one piece. Each costs a pass over the file if time runs fastest.
const CONTIGUOUS_SLAB_BYTES: usize = 64 << 20;
/// The largest slab of chunks. Chunks that hold more frames are decoded once for each slab.
const CHUNKED_SLAB_BYTES: usize = 512 << 20;
/// How much of an array in one piece is read at once.
const PIECE_BYTES: usize = 1 << 20;
/// Skipping fewer bytes than this costs more than reading them.
const MIN_SKIP_BYTES: usize = 16 << 10;

pub enum Tiling {
    Chunks(Vec<usize>),
    /// Any box can be read. The array is cut short if it needs more than `stored_bytes`.
    Contiguous {
        strides: Vec<usize>,
        stored_bytes: u64,
    },
}

/// The way from stored elements to grey values.
#[derive(Clone, Copy)]
pub struct Values {
    pub element: Element,
    pub colour: Colour,
}

pub struct Slicer {
    axes: Vec<Axis>,
    values: Values,
    tiling: Tiling,
    grid: Arc<Grid>,
    /// `None` where only the fetching thread may read.
    threads: Option<usize>,
    /// A slab's length on each axis.
    slab_shape: Vec<usize>,
    along: Option<usize>,
    /// Those that later planes will need: one, or one for each part of a depth that is folded.
    kept: Vec<Arc<Slab>>,
}

/// Gathered by the first thread that needs it.
struct Slab {
    start: Vec<usize>,
    end: Vec<usize>,
    block: OnceLock<Read<Block>>,
}

impl Slicer {
    pub fn new(
        axes: Vec<Axis>,
        values: Values,
        tiling: Tiling,
        blocks: Arc<dyn Blocks>,
        threads: Option<usize>,
    ) -> Self {
        let mut gathered_order = Vec::from_iter(0..axes.len());
        gathered_order.sort_by_key(|&axis| {
            [Kind::X, Kind::Y, Kind::Samples].map(|kind| kind != axes[axis].kind)
        });
        let shape: Vec<usize> = axes.iter().map(|axis| axis.len).collect();
        let grid = Grid {
            chunk: shape.clone(),
            shape,
            element_bytes: values.element.number.size(),
            gathered_order,
            blocks,
        };
        let mut slicer = Self {
            axes,
            values,
            tiling,
            grid: Arc::new(grid),
            threads,
            slab_shape: Vec::new(),
            along: None,
            kept: Vec::new(),
        };
        slicer.prepare(None, None);
        slicer
    }

    pub fn is_cut_short(&self) -> bool {
        !self.holds_up_to(&self.grid.shape)
    }

    fn holds_up_to(&self, end: &[usize]) -> bool {
        let Tiling::Contiguous {
            strides,
            stored_bytes,
        } = &self.tiling
        else {
            return true;
        };
        let last = offset_of(end.iter().map(|end| end - 1), strides);
        (last + self.grid.element_bytes) as u64 <= *stored_bytes
    }

    /// The axes that a plane's index speaks of.
    fn outer_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.axes.len()).filter(|&axis| !self.axes[axis].kind.is_in_picture())
    }

    /// The plane's first element, and the slab around it. No slab reaches across two chunks.
    fn locate(&self, index: &[usize]) -> (Vec<usize>, Slab) {
        let mut place = vec![0; self.axes.len()];
        let (mut start, mut end) = (place.clone(), self.grid.shape.clone());
        for (axis, &at) in self.outer_axes().zip(index) {
            let (chunk, len) = (self.grid.chunk[axis], self.slab_shape[axis]);
            place[axis] = at;
            start[axis] = at - at % chunk % len;
            end[axis] = (start[axis] + len)
                .min(at - at % chunk + chunk)
                .min(end[axis]);
        }
        let block = OnceLock::new();
        (place, Slab { start, end, block })
    }

    /// The boxes in which an array in one piece is read: each is one stretch of bytes, and a whole
    /// plane where planes are such.
    fn pieces(&self, strides: &[usize], slab_frames: usize) -> Vec<usize> {
        let mut order = Vec::from_iter((0..strides.len()).filter(|&axis| self.axes[axis].len > 1));
        order.sort_by_key(|&axis| strides[axis]);
        while order
            .pop_if(|axis| !self.axes[*axis].kind.is_in_picture())
            .is_some()
        {}
        let (mut piece, mut is_one_plane) = (vec![1; strides.len()], true);
        for axis in order {
            let Axis { kind, len } = self.axes[axis];
            is_one_plane &= kind.is_in_picture();
            piece[axis] = match is_one_plane {
                true => len,
                false => (PIECE_BYTES / strides[axis]).clamp(1, len),
            };
            let skipped = len.saturating_sub(slab_frames) * strides[axis];
            if !kind.is_in_picture() && skipped >= MIN_SKIP_BYTES {
                piece[axis] = piece[axis].min(slab_frames);
            }
            if piece[axis] < len {
                break;
            }
        }
        piece
    }

    fn raster(&self) -> impl Fn(&[usize]) -> Raster + use<> {
        let find = |kind| self.axes.iter().position(|axis| axis.kind == kind);
        let axes = [Kind::X, Kind::Y, Kind::Samples].map(find);
        let [width, height, samples] = axes.map(|axis| axis.map_or(1, |axis| self.axes[axis].len));
        let element = self.values.element;
        let packed = Raster::packed((width, height), samples, element.number, element.big_endian);
        move |strides| {
            let [pixel_stride, row_stride, sample_stride] =
                axes.map(|axis| axis.map_or(packed.sample_stride, |axis| strides[axis]));
            Raster {
                row_stride,
                pixel_stride,
                sample_stride,
                ..packed
            }
        }
    }
}

impl Reader for Slicer {
    fn prepare(&mut self, along: Option<usize>, folded: Option<usize>) -> usize {
        let [along, folded] = [along, folded].map(|axis| self.outer_axes().nth(axis?));
        let picture_len = |axis: &Axis| {
            if axis.kind.is_in_picture() {
                axis.len
            } else {
                1
            }
        };
        self.slab_shape = self.axes.iter().map(picture_len).collect();
        let plane_bytes = self.slab_shape.iter().product::<usize>() * self.grid.element_bytes;
        let budget = match self.tiling {
            Tiling::Chunks(_) => CHUNKED_SLAB_BYTES,
            Tiling::Contiguous { .. } => CONTIGUOUS_SLAB_BYTES,
        };
        let most_planes = (budget / plane_bytes).max(1);
        let chunk = match &self.tiling {
            Tiling::Chunks(chunk) => chunk.clone(),
            Tiling::Contiguous { strides, .. } => self.pieces(strides, most_planes),
        };
        let depth = folded.map_or(1, |axis| self.axes[axis].len);
        let mut span = |axis: Option<usize>, most: usize| {
            let Some(axis) = axis else { return 1 };
            self.slab_shape[axis] = chunk[axis].min(self.axes[axis].len).min(most.max(1));
            self.slab_shape[axis]
        };
        let (frames, slices) = (span(along, most_planes / depth), span(folded, most_planes));
        Arc::make_mut(&mut self.grid).chunk = chunk;
        (self.along, self.kept) = (along, Vec::new());
        // The last frames of one slab are still in use while the next is gathered.
        let planes = if frames > 1 { frames * depth } else { slices };
        if planes > 1 {
            2 * planes * plane_bytes
        } else {
            0
        }
    }

    fn lacks(&mut self, index: &[usize]) -> Parsed<Option<String>> {
        let Raster { width, height, .. } = self.raster()(&self.grid.shape);
        Ok((!self.holds_up_to(&self.locate(index).1.end))
            .then(|| format!("{CUT_SHORT} of the frames of {width}x{height} that it claims")))
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let (place, slab) = self.locate(index);
        let is_shared = self
            .outer_axes()
            .any(|axis| slab.end[axis] - slab.start[axis] > 1);
        // Slabs of other frames are done with, and so are those that served one frame alone.
        let along = self.along;
        self.kept.retain(|kept| {
            let serves_on = |axis: usize| {
                kept.start[axis] == slab.start[axis] && kept.end[axis] > kept.start[axis] + 1
            };
            kept.start == slab.start || along.is_some_and(serves_on)
        });
        let known = self
            .kept
            .iter()
            .find(|kept| kept.start == slab.start)
            .cloned();
        let slab = known.unwrap_or_else(|| {
            let slab = Arc::new(slab);
            self.kept.extend(is_shared.then(|| slab.clone()));
            slab
        });
        // Lone planes are decoded side by side already.
        let threads = self.threads.filter(|_| is_shared).unwrap_or(1);
        let (grid, raster, values) = (self.grid.clone(), self.raster(), self.values);
        if self.threads.is_none() {
            slab.block
                .get_or_init(|| grid.gather(&slab.start, &slab.end, 1));
        }
        let decode = move || {
            let gather = || grid.gather(&slab.start, &slab.end, threads);
            let Block { storage, strides } = slab.block.get_or_init(gather).clone()?;
            let within = place.iter().zip(&slab.start).map(|(at, start)| at - start);
            let mut frame = raster(&strides).interleaved(storage, offset_of(within, &strides))?;
            if values.element.is_bool {
                frame = truths(frame);
            }
            let grey = values.colour.to_grey(&frame, channel)?;
            // Frames that are kept as samples must not keep their slabs.
            Ok(if is_shared { grey.detached() } else { grey })
        };
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

/// Any byte but 0 is True, and Pillow's masks hold 255.
fn truths(frame: Frame) -> Frame {
    let bits_of = |row: &[u8]| row.iter().fold(0, |bits, byte| bits | byte);
    if frame.rows().all(|row| bits_of(row) <= 1) {
        return frame;
    }
    frame.map(|byte: u8| byte.min(1))
}
