//! A numpy array's frames, read where they lie, on any thread and without the GIL.

use std::sync::Arc;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::source::{Alpha, Channel, Colour, Frame, Number, Raster, Storage};

/// Holding the buffer keeps the array alive, and keeps it from being resized.
struct Memory {
    buffer: PyUntypedBuffer,
    /// From the first element to the end of the last.
    span_bytes: usize,
}

impl Storage for Memory {
    fn bytes(&self) -> &[u8] {
        // SAFETY: no axis is empty and no stride negative, so the first and last element bound
        // this range, and an array's elements lie in one allocation, which the buffer keeps. As
        // with numpy's own routines that release the GIL, callers must not write to it meanwhile.
        unsafe { std::slice::from_raw_parts(self.buffer.buf_ptr().cast(), self.span_bytes) }
    }
}

#[derive(Clone)]
pub struct Stack {
    memory: Arc<Memory>,
    pub frame_count: usize,
    frame_stride: usize,
    pub raster: Raster,
    is_bool: bool,
}

impl Stack {
    /// `array` is (T, H, W, samples), and its strides are at least as long as an element.
    pub fn new(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(array)?;
        // Such as "<u2".
        let code: String = array.getattr("dtype")?.getattr("str")?.extract()?;
        Self::of(buffer, code.as_bytes())
            .ok_or_else(|| PyValueError::new_err("this array cannot be read in place"))
    }

    fn of(buffer: PyUntypedBuffer, type_code: &[u8]) -> Option<Self> {
        let (size, &[order, kind]) = (buffer.item_size(), type_code.first_chunk()?);
        let is_bool = kind == b'b';
        let number = Number::new(if is_bool { 'u' } else { kind.into() }, size)?;
        let [frame_count, height, width, samples] = *buffer.shape() else {
            return None;
        };
        let stride = |axis: usize| match buffer.shape()[axis] {
            0 => None,
            1 => Some(size),
            _ => (usize::try_from(buffer.strides()[axis]).ok()).filter(|&bytes| bytes >= size),
        };
        let raster = Raster {
            width,
            height,
            samples,
            row_stride: stride(1)?,
            pixel_stride: stride(2)?,
            sample_stride: stride(3)?,
            number,
            big_endian: order == b'>',
        };
        let frame_stride = stride(0)?;
        let span_bytes = (frame_count - 1) * frame_stride + raster.span_bytes();
        Some(Self {
            memory: Arc::new(Memory { buffer, span_bytes }),
            frame_count,
            frame_stride,
            raster,
            is_bool,
        })
    }

    pub fn colour(&self) -> Colour {
        let mut colour = Colour::of_samples(self.raster.samples, self.raster.number.sample_type());
        if self.is_bool && colour.alpha != Alpha::None {
            colour.alpha = Alpha::Straight { opaque: 1.0 };
        }
        colour
    }

    pub fn frame(&self, index: usize, channel: Channel) -> Result<Frame, String> {
        let offset = index * self.frame_stride;
        let mut frame = self.raster.interleaved(self.memory.clone(), offset)?;
        // Any byte but 0 is True, and Pillow's masks hold 255.
        let bits_of = |row: &[u8]| row.iter().fold(0, |bits, byte| bits | byte);
        if self.is_bool && frame.rows().any(|row| bits_of(row) > 1) {
            let truths = frame.rows::<u8>().flatten().map(|&byte| byte.min(1));
            frame = Frame::from_vec(frame.width(), frame.height(), truths.collect());
        }
        self.colour().to_grey(&frame, channel)
    }
}
