//! The RGBA picture on which an animation's patches are painted and disposed of.

use std::time::Duration;

use crate::source::colour::nearest;
use crate::source::file::{Parsed, SharedFile};
use crate::source::frame::{Frame, Sample, check_size};

/// A few bytes can claim a canvas of any size, and all of it has to be painted.
const MAX_PIXELS: usize = 1 << 28;

pub fn check_area(width: usize, height: usize) -> Parsed<()> {
    check_size(width, height)?;
    if width * height > MAX_PIXELS {
        return Err(format!(
            "it claims a size of {width}x{height}; an animation may have {MAX_PIXELS} pixels a frame"
        ));
    }
    Ok(())
}

/// A format's decoder, which goes through the patches once.
pub trait Patches: Sized + Send + 'static {
    type Sample: Sample;
    const FORMAT: &str;

    fn start(file: &SharedFile) -> Parsed<Self>;
    fn size(&self) -> (usize, usize);
    /// What the user should know. Asked before the first patch.
    fn note(&self) -> Option<&str>;
    /// Moves to the next patch, whether or not the pixels of the last were read.
    fn next_patch(&mut self) -> Parsed<Option<Patch<Self::Sample>>>;
    /// The current patch as RGBA.
    fn pixels(&mut self) -> Parsed<Vec<Self::Sample>>;
}

#[derive(Clone, Copy)]
pub struct Patch<T> {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    /// Whether what lies beneath shows through transparent pixels.
    pub blends: bool,
    pub disposal: Disposal,
    pub background: [T; 4],
    pub delay: Duration,
}

/// What happens to a patch's rectangle before the next is painted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Disposal {
    Keep,
    Clear,
    Restore,
}

pub struct Canvas<T> {
    width: usize,
    height: usize,
    pixels: Vec<[T; 4]>,
    last: Option<Patch<T>>,
    /// The canvas before the last patch, if that is to be restored.
    saved: Vec<[T; 4]>,
}

impl<T: Sample> Canvas<T> {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            pixels: Vec::new(),
            last: None,
            saved: Vec::new(),
        }
    }

    pub fn paint(&mut self, patch: Patch<T>, rgba: &[T]) {
        match self.last.replace(patch) {
            None => self.pixels = vec![patch.background; self.width * self.height],
            Some(last) => match last.disposal {
                Disposal::Keep => {}
                Disposal::Clear => self
                    .rows_under(last)
                    .for_each(|row| row.fill(last.background)),
                Disposal::Restore => std::mem::swap(&mut self.pixels, &mut self.saved),
            },
        }
        if patch.disposal == Disposal::Restore {
            self.saved.clone_from(&self.pixels);
        }
        let patch_rows = rgba.as_chunks::<4>().0.chunks_exact(patch.width.max(1));
        for (row, patch_row) in self.rows_under(patch).zip(patch_rows) {
            for (below, &above) in row.iter_mut().zip(patch_row) {
                *below = if patch.blends {
                    over(above, *below)
                } else {
                    above
                };
            }
        }
    }

    /// Clipped to the canvas.
    fn rows_under(&mut self, patch: Patch<T>) -> impl Iterator<Item = &mut [[T; 4]]> {
        let columns = patch.x.min(self.width)..(patch.x + patch.width).min(self.width);
        (self
            .pixels
            .chunks_exact_mut(self.width)
            .skip(patch.y)
            .take(patch.height))
        .map(move |row| &mut row[columns.clone()])
    }

    pub fn snapshot(&self) -> Frame {
        Frame::from_vec(
            self.width * 4,
            self.height,
            self.pixels.as_flattened().to_vec(),
        )
    }
}

/// The largest value of an unsigned type.
pub fn opaque<T: Sample>() -> T {
    T::from_f64(f64::MAX)
}

fn over<T: Sample>(above: [T; 4], below: [T; 4]) -> [T; 4] {
    if above[3] == opaque() {
        return above;
    }
    if above[3] == T::zeroed() {
        return below;
    }
    let full = opaque::<T>().to_f64();
    let upper = above[3].to_f64();
    let lower = below[3].to_f64() * (1.0 - upper / full);
    let mix = |i: usize| (above[i].to_f64() * upper + below[i].to_f64() * lower) / (upper + lower);
    [mix(0), mix(1), mix(2), upper + lower].map(nearest)
}
