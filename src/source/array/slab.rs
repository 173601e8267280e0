//! Boxes of an array's elements, and gathering one out of the chunks that it meets.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::source::bytes::Fields;
use crate::source::file::{Parsed, zeroed};
use crate::source::frame::{Sample, SampleType, Storage, with_sample_type};
use crate::source::planes::Read;
use crate::source::raster::Number;

#[derive(Clone, Copy)]
pub struct Element {
    pub number: Number,
    pub big_endian: bool,
    pub is_bool: bool,
}

impl Element {
    pub const BOOL: Self = Self {
        is_bool: true,
        ..Self::new(Number::Plain(SampleType::U8), false)
    };

    /// From NumPy's code, as `<u2`, or Zarr's name, as `uint16`.
    pub fn named(name: &str, big_endian: bool) -> Option<Self> {
        let name = name.trim_start_matches(['<', '>', '|']);
        let (kind, digits) = name.split_at(
            name.find(|it: char| it.is_ascii_digit())
                .unwrap_or(name.len()),
        );
        let size = match kind {
            "b" | "bool" => return Some(Self::BOOL),
            "uint" | "int" | "float" => digits.parse::<usize>().ok()? / 8,
            "u" | "i" | "f" => digits.parse().ok()?,
            _ => return None,
        };
        Some(Self::new(
            Number::new(kind.chars().next()?, size)?,
            big_endian,
        ))
    }

    /// Of the element with which `bytes` begin.
    pub fn value(self, bytes: &[u8]) -> f64 {
        let fields = Fields {
            bytes,
            big_endian: self.big_endian,
        };
        match self.number {
            Number::Half => half::f16::from_bits(fields.get(0)).to_f64(),
            Number::Plain(plain) => with_sample_type!(plain, T => fields.get::<T>(0).to_f64()),
        }
    }

    pub const fn new(number: Number, big_endian: bool) -> Self {
        Self {
            number,
            big_endian,
            is_bool: false,
        }
    }
}

/// The elements of a box. Strides are in bytes, and all 0 where one element stands for all.
#[derive(Clone)]
pub struct Block {
    pub storage: Arc<dyn Storage>,
    pub strides: Vec<usize>,
}

impl Block {
    pub fn new(storage: Arc<dyn Storage>, strides: Vec<usize>) -> Self {
        Self { storage, strides }
    }
}

pub trait Blocks: Send + Sync {
    /// The chunk that begins at `origin`. `shape` is the part of it that lies inside the array.
    fn read(&self, origin: &[usize], shape: &[usize]) -> Read<Block>;
}

impl<F: Fn(&[usize], &[usize]) -> Read<Block> + Send + Sync> Blocks for F {
    fn read(&self, origin: &[usize], shape: &[usize]) -> Read<Block> {
        self(origin, shape)
    }
}

/// The strides of elements of `size` bytes that leave no gaps.
pub fn packed_strides(shape: &[usize], size: usize, is_fortran: bool) -> Parsed<Vec<usize>> {
    let (mut strides, mut bytes) = (vec![0; shape.len()], size);
    for step in 0..shape.len() {
        let axis = if is_fortran {
            step
        } else {
            shape.len() - 1 - step
        };
        strides[axis] = bytes;
        bytes =
            (bytes.checked_mul(shape[axis].max(1))).ok_or("its header claims an absurd size")?;
    }
    Ok(strides)
}

pub fn offset_of(index: impl Iterator<Item = usize>, strides: &[usize]) -> usize {
    index.zip(strides).map(|(at, stride)| at * stride).sum()
}

/// An array as a regular grid of chunks.
#[derive(Clone)]
pub struct Grid {
    pub shape: Vec<usize>,
    pub chunk: Vec<usize>,
    pub element_bytes: usize,
    /// The axes of a gathered box, fastest first.
    pub gathered_order: Vec<usize>,
    pub blocks: Arc<dyn Blocks>,
}

impl Grid {
    /// The box from `start` up to `end`. Each chunk that it meets is read once.
    pub fn gather(&self, start: &[usize], end: &[usize], threads: usize) -> Read<Block> {
        let axes = 0..self.shape.len();
        let counts: Vec<usize> = (axes.clone())
            .map(|axis| end[axis].div_ceil(self.chunk[axis]) - start[axis] / self.chunk[axis])
            .collect();
        let total: usize = counts.iter().product();
        let read = |mut number: usize| {
            let (mut origin, mut shape) = (start.to_vec(), self.chunk.clone());
            for axis in axes.clone().rev() {
                origin[axis] = (start[axis] / shape[axis] + number % counts[axis]) * shape[axis];
                shape[axis] = shape[axis].min(self.shape[axis] - origin[axis]);
                number /= counts[axis];
            }
            (self.blocks.read(&origin, &shape)).map(|block| (origin, shape, block))
        };
        let first = read(0)?;
        let (origin, shape, block) = &first;
        let is_all =
            |axis: usize| (origin[axis], shape[axis]) == (start[axis], end[axis] - start[axis]);
        if axes.clone().all(is_all) && !block.strides.contains(&0) {
            return Ok(first.2);
        }

        let (mut strides, mut bytes) = (vec![0; axes.len()], self.element_bytes);
        for &axis in &self.gathered_order {
            strides[axis] = bytes;
            bytes *= end[axis] - start[axis];
        }
        let gathered = Mutex::new(zeroed::<u8>(bytes)?);
        let place = |(origin, shape, block): (Vec<usize>, Vec<usize>, Block)| {
            let (mut from, mut to, mut steps) = (0, 0, Vec::new());
            for &axis in &self.gathered_order {
                let low = origin[axis].max(start[axis]);
                let high = (origin[axis] + shape[axis]).min(end[axis]);
                from += (low - origin[axis]) * block.strides[axis];
                to += (low - start[axis]) * strides[axis];
                steps.push((high - low, block.strides[axis], strides[axis]));
            }
            // A short innermost loop would cost more than it copies.
            if steps[0].0 < 8 {
                steps.sort_by_key(|&(len, ..)| std::cmp::Reverse(len));
            }
            let mut target = gathered.lock().unwrap_or_else(PoisonError::into_inner);
            let (from, to) = (&block.storage.bytes()[from..], &mut target[to..]);
            match self.element_bytes {
                1 => copy::<1>(from, to, &steps),
                2 => copy::<2>(from, to, &steps),
                4 => copy::<4>(from, to, &steps),
                _ => copy::<8>(from, to, &steps),
            }
        };
        place(first);
        // Not rayon: a worker that waits there takes up other frames, which wait for this slab.
        let next = AtomicUsize::new(1);
        let work = || {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            (numbers.take_while(|&number| number < total)).try_for_each(|at| read(at).map(place))
        };
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads.min(total - 1)).filter_map(spawn).collect();
            helpers.into_iter().fold(work(), |outcome, helper| {
                outcome.and(
                    helper
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                )
            })
        })?;
        let gathered = gathered
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        Ok(Block::new(Arc::new(gathered), strides))
    }
}

/// `steps` holds each axis's length and its strides in `from` and `to`, innermost first.
fn copy<const SIZE: usize>(from: &[u8], to: &mut [u8], steps: &[(usize, usize, usize)]) {
    match *steps {
        [] => {}
        [(len, from_stride, to_stride)] if (from_stride, to_stride) == (SIZE, SIZE) => {
            to[..len * SIZE].copy_from_slice(&from[..len * SIZE]);
        }
        [(len, from_stride, to_stride)] => {
            for at in 0..len {
                to[at * to_stride..][..SIZE].copy_from_slice(&from[at * from_stride..][..SIZE]);
            }
        }
        [ref inner @ .., (len, from_stride, to_stride)] => {
            for at in 0..len {
                copy::<SIZE>(&from[at * from_stride..], &mut to[at * to_stride..], inner);
            }
        }
    }
}
