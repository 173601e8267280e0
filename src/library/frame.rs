//! Frames that a program hands in.

use super::Error;
use crate::source::{self, Sample, check_size};

/// A number type that pixels come in: the integers of 8 to 64 bits, `f32` and `f64`.
pub trait Pixel: Sample {}

impl<T: Sample> Pixel for T {}

/// One grey picture. Cloning it copies no pixels.
#[derive(Clone, Debug)]
pub struct Frame(pub(super) source::Frame);

impl Frame {
    /// `pixels` are row by row, from the top. Fails unless there are `width * height` of them, and
    /// each side is from 1 to 65,000.
    pub fn new<T: Pixel>(width: usize, height: usize, pixels: Vec<T>) -> Result<Self, Error> {
        check_size(width, height).map_err(|why| Error::usage(format!("a frame: {why}")))?;
        if pixels.len() != width * height {
            let (needed, count) = (width * height, pixels.len());
            let why = format!("a frame of {width}x{height} has {needed} pixels, not {count}");
            return Err(Error::usage(why));
        }
        Ok(Self(source::Frame::from_vec(width, height, pixels)))
    }
}
