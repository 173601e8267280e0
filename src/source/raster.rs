//! Samples at any strides and in either byte order, brought into the form that [`Frame`] needs.

use std::sync::Arc;

use super::file::{Parsed, zeroed};
use super::frame::{Frame, Sample, SampleType, Storage, with_sample_type};

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Plain(SampleType),
    /// Read as float32, which holds every such value.
    Half,
}

impl Number {
    pub fn size(self) -> usize {
        match self {
            Self::Plain(sample_type) => sample_type.size(),
            Self::Half => 2,
        }
    }

    pub fn sample_type(self) -> SampleType {
        match self {
            Self::Plain(sample_type) => sample_type,
            Self::Half => SampleType::F32,
        }
    }

    /// `kind` is NumPy's letter: `u`, `i` or `f`.
    pub fn new(kind: char, size: usize) -> Option<Self> {
        Some(Self::Plain(match (kind, size) {
            ('u', 1) => SampleType::U8,
            ('u', 2) => SampleType::U16,
            ('u', 4) => SampleType::U32,
            ('u', 8) => SampleType::U64,
            ('i', 1) => SampleType::I8,
            ('i', 2) => SampleType::I16,
            ('i', 4) => SampleType::I32,
            ('i', 8) => SampleType::I64,
            ('f', 2) => return Some(Self::Half),
            ('f', 4) => SampleType::F32,
            ('f', 8) => SampleType::F64,
            _ => return None,
        }))
    }
}

/// Which bits of a whole number count. The others may hold anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    lowest: u32,
    count: u32,
}

impl Bits {
    /// Of a number of `size` bytes.
    pub fn new(lowest: u32, count: u32, size: usize) -> Parsed<Self> {
        if count == 0 || lowest.saturating_add(count) as usize > 8 * size {
            return Err(format!(
                "it claims {count} bits from bit {lowest}, in numbers of {size} byte(s)"
            ));
        }
        Ok(Self { lowest, count })
    }

    /// Turns each number into the one that its bits spell, with their sign.
    pub fn isolate(self, bytes: &mut [u8], number: Number, big_endian: bool) {
        if self.count as usize == 8 * number.size() {
            return;
        }
        with_sample_type!(number.sample_type(), T => {
            const SIZE: usize = size_of::<T>();
            let is_signed = T::from_f64(-1.0).to_f64() < 0.0;
            for stored in bytes.as_chunks_mut::<SIZE>().0 {
                if big_endian {
                    stored.reverse();
                }
                let mut wide = [0; 8];
                wide[..SIZE].copy_from_slice(stored);
                let at_top = u64::from_le_bytes(wide) << (64 - self.lowest - self.count);
                let value = match is_signed {
                    true => (at_top.cast_signed() >> (64 - self.count)).cast_unsigned(),
                    false => at_top >> (64 - self.count),
                };
                stored.copy_from_slice(&value.to_le_bytes()[..SIZE]);
                if big_endian {
                    stored.reverse();
                }
            }
        });
    }
}

/// A decoded picture of 8-bit samples, pixel after pixel.
pub struct Photo {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    pub pixels: Vec<u8>,
    pub exif: Option<Vec<u8>>,
}

/// The layout of one picture's samples. Strides are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    pub row_stride: usize,
    pub pixel_stride: usize,
    pub sample_stride: usize,
    pub number: Number,
    pub big_endian: bool,
}

impl Raster {
    /// Row after row, pixel after pixel, with no gaps.
    pub fn packed(
        (width, height): (usize, usize),
        samples: usize,
        number: Number,
        big_endian: bool,
    ) -> Self {
        Self {
            width,
            height,
            samples,
            row_stride: width * samples * number.size(),
            pixel_stride: samples * number.size(),
            sample_stride: number.size(),
            number,
            big_endian,
        }
    }

    /// From the first sample to the end of the last.
    pub fn span_bytes(&self) -> usize {
        (self.height - 1) * self.row_stride
            + (self.width - 1) * self.pixel_stride
            + (self.samples - 1) * self.sample_stride
            + self.number.size()
    }

    /// A frame `samples` times as wide as the picture, with each pixel's samples side by side.
    /// It borrows `storage` where the layout allows.
    pub fn interleaved(&self, storage: Arc<dyn Storage>, offset: usize) -> Parsed<Frame> {
        let bytes = &storage.bytes()[offset..][..self.span_bytes()];
        let (width, size) = (self.width * self.samples, self.number.size());
        let Number::Plain(sample_type) = self.number else {
            let halves: Vec<u16> = self.gather(bytes)?;
            let floats = halves
                .iter()
                .map(|&bits| half::f16::from_bits(bits).to_f32());
            return Ok(Frame::from_vec(width, self.height, floats.collect()));
        };
        let aligned =
            bytes.as_ptr().addr().is_multiple_of(size) && self.row_stride.is_multiple_of(size);
        if self.rows_are_packed() && aligned && !self.is_swapped() {
            let size = (width, self.height);
            return Ok(Frame::borrowing(
                storage,
                offset,
                self.row_stride,
                size,
                sample_type,
            ));
        }
        with_sample_type!(sample_type, T => {
            Ok(Frame::from_vec(width, self.height, self.gather::<T>(bytes)?))
        })
    }

    fn rows_are_packed(&self) -> bool {
        let size = self.number.size();
        self.pixel_stride == self.samples * size
            && (self.samples == 1 || self.sample_stride == size)
    }

    fn is_swapped(&self) -> bool {
        self.number.size() > 1 && self.big_endian != cfg!(target_endian = "big")
    }

    fn gather<T: Sample>(&self, bytes: &[u8]) -> Parsed<Vec<T>> {
        let mut gathered: Vec<T> = zeroed(self.width * self.samples * self.height)?;
        for (y, row) in gathered
            .chunks_exact_mut(self.width * self.samples)
            .enumerate()
        {
            let stored = &bytes[y * self.row_stride..];
            if self.rows_are_packed() {
                let row_bytes: &mut [u8] = bytemuck::cast_slice_mut(row);
                row_bytes.copy_from_slice(&stored[..row_bytes.len()]);
            } else {
                for sample in 0..self.samples {
                    let pixels = stored[sample * self.sample_stride..].chunks(self.pixel_stride);
                    for (to, from) in row[sample..].iter_mut().step_by(self.samples).zip(pixels) {
                        *to = bytemuck::pod_read_unaligned(&from[..size_of::<T>()]);
                    }
                }
            }
            if self.is_swapped() {
                for sample in row {
                    bytemuck::bytes_of_mut(sample).reverse();
                }
            }
        }
        Ok(gathered)
    }
}
