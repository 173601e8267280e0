//! NumPy's .npy arrays.

use std::path::Path;
use std::sync::Arc;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::colour::Alpha;
use super::file::{CUT_SHORT, SharedFile, zeroed};
use super::raster::{Number, Raster};
use super::{
    Channel, Colour, Fetched, Parsed, PlaneChoice, Source, SourceInfo, Storage, axes, broken,
    check_size,
};
use crate::error::{Error, Result};

/// NumPy itself refuses longer headers unless told otherwise.
const MAX_HEADER_BYTES: usize = 10_000;

/// How much of a Fortran-order array is gathered in one pass over the file.
const BATCH_BYTES: usize = 64 << 20;

struct Array {
    data_offset: u64,
    frames: usize,
    /// One frame as C order would store it.
    raster: Raster,
    is_fortran: bool,
    is_bool: bool,
}

struct NpySource {
    info: SourceInfo,
    file: Arc<SharedFile>,
    array: Array,
    colour: Colour,
    channel: Channel,
    whole_frames: usize,
    /// The number of the first frame of the latest Fortran-order batch, and the batch.
    batch: Option<(usize, Arc<dyn Storage>)>,
}

pub fn open(path: &Path, file: SharedFile, plane: PlaneChoice) -> Result<Box<dyn Source>> {
    let array = read_header(&file).map_err(|cause| Error::input(path, cause))?;
    let raster = array.raster;
    let mut colour = Colour::of_samples(raster.samples, raster.number.sample_type());
    if array.is_bool && colour.alpha != Alpha::None {
        colour.alpha = Alpha::Straight { opaque: 1.0 };
    }
    axes::check_plain(path, colour, plane)?;
    let stored_frames = (file.len() - array.data_offset) / raster.span_bytes() as u64;
    let whole_frames = stored_frames.min(array.frames as u64) as usize;
    if whole_frames == 0 || (array.is_fortran && whole_frames < array.frames) {
        let (frames, width, height) = (array.frames, raster.width, raster.height);
        let cause =
            format!("{CUT_SHORT} of the {frames} frame(s) of {width}x{height} that it claims");
        return Err(Error::input(path, cause));
    }
    let info = SourceInfo {
        path: path.to_owned(),
        format: "NumPy array".to_owned(),
        width: raster.width,
        height: raster.height,
        frame_count: array.frames.min(whole_frames + 1),
        sample_type: match raster.number {
            _ if array.is_bool => "bool",
            Number::Half => "float16",
            Number::Plain(sample_type) => sample_type.name(),
        }
        .to_owned(),
        channels: colour.channels(),
        notes: Vec::from_iter(
            (raster.samples == 1
                && matches!(raster.width, 3 | 4)
                && array.frames.min(raster.height) > 16)
                .then(|| {
                    "three axes are read as (T, H, W); save one colour picture as (1, H, W, 3)"
                        .to_owned()
                }),
        ),
        ..SourceInfo::default()
    };
    Ok(Box::new(NpySource {
        info,
        file: Arc::new(file),
        array,
        colour,
        channel: plane.channel,
        whole_frames,
        batch: None,
    }))
}

fn read_header(file: &SharedFile) -> Parsed<Array> {
    let head = file.head(MAX_HEADER_BYTES)?;
    let data_offset = match head[6..] {
        [1, _, a, b, ..] => 10 + u64::from(u16::from_le_bytes([a, b])),
        [_, _, a, b, c, d, ..] => 12 + u64::from(u32::from_le_bytes([a, b, c, d])),
        _ => return Err(CUT_SHORT.to_owned()),
    };
    let text = head
        .get(..data_offset as usize)
        .ok_or("its header is cut short or damaged")?;
    let not_numbers = "it does not hold plain numbers; save an array of bool, integers or floats";
    // The header's parser takes exponential time on nested brackets, which only records have.
    if text[10..]
        .iter()
        .filter(|byte| b"([{".contains(byte))
        .count()
        > 6
    {
        return Err(not_numbers.to_owned());
    }
    if digits_overflow(text) {
        return Err("its header claims an absurd size".to_owned());
    }
    let header = NpyHeader::from_reader(text)
        .map_err(|_| "its header is damaged, or names a type that is not a number")?;
    let DType::Plain(dtype) = header.dtype() else {
        return Err(not_numbers.to_owned());
    };
    let kind = match dtype.type_char() {
        TypeChar::Bool | TypeChar::Uint => 'u',
        TypeChar::Int => 'i',
        TypeChar::Float => 'f',
        TypeChar::Complex => {
            return Err("complex numbers have no order to threshold; save their abs()".to_owned());
        }
        _ => return Err(not_numbers.to_owned()),
    };
    let number = Number::new(kind, dtype.size_field() as usize).ok_or_else(|| {
        format!("the layout of its type {dtype} depends on the machine; save it as float64")
    })?;
    let shape: Vec<usize> = header.shape().iter().map(|&len| len as usize).collect();
    let (frames, height, width, samples) = match shape[..] {
        [height, width] => (1, height, width, 1),
        [frames, height, width] => (frames, height, width, 1),
        [frames, height, width, samples @ (1 | 3 | 4)] => (frames, height, width, samples),
        _ => {
            return Err(format!(
                "its shape is {shape:?}, but must be (T, H, W), (H, W) or (T, H, W, 3 or 4)"
            ));
        }
    };
    check_size(width, height)?;
    if frames == 0 {
        return Err("it has no frames".to_owned());
    }
    let big_endian = dtype.endianness() == Endianness::Big;
    Ok(Array {
        data_offset,
        frames,
        raster: Raster::packed((width, height), samples, number, big_endian),
        is_fortran: header.order() == Order::Fortran,
        is_bool: dtype.type_char() == TypeChar::Bool,
    })
}

/// Whether the product of a header's numbers overflows, which its parser does not check.
fn digits_overflow(header: &[u8]) -> bool {
    String::from_utf8_lossy(header)
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .try_fold(1u64, |product, digits| {
            product.checked_mul(digits.parse::<u64>().ok()?.max(1))
        })
        .is_none()
}

impl NpySource {
    /// In Fortran order time runs fastest, so each frame is spread over the whole file. One pass
    /// gathers a batch of frames, which is a shorter Fortran-order array.
    fn fortran_frame(&mut self, number: usize) -> Parsed<(Arc<dyn Storage>, usize, Raster)> {
        let Array { raster, frames, .. } = self.array;
        let size = raster.number.size();
        let per_batch = (BATCH_BYTES / raster.span_bytes()).clamp(1, 64);
        let first = number - number % per_batch;
        let count = per_batch.min(frames - first);
        let batch = match self.batch.take() {
            Some((start, batch)) if start == first => batch,
            _ => Arc::new(self.gather(first * size, count * size)?),
        };
        self.batch = Some((first, batch.clone()));
        let raster = Raster {
            row_stride: count * size,
            pixel_stride: count * size * raster.height,
            sample_stride: count * size * raster.height * raster.width,
            ..raster
        };
        Ok((batch, (number - first) * size, raster))
    }

    /// The same `len` bytes of every sample's history.
    fn gather(&self, start: usize, len: usize) -> Parsed<Vec<u8>> {
        let Array {
            raster,
            frames,
            data_offset,
            ..
        } = self.array;
        let history_bytes = frames * raster.number.size();
        let histories_per_read = (BATCH_BYTES / 4 / history_bytes).max(1);
        let mut batch: Vec<u8> = zeroed(raster.width * raster.height * raster.samples * len)?;
        for (index, part) in batch.chunks_mut(histories_per_read * len).enumerate() {
            let offset = data_offset + (index * histories_per_read * history_bytes) as u64;
            let region = self.file.region(offset, part.len() / len * history_bytes)?;
            for (to, history) in part
                .chunks_mut(len)
                .zip(region.bytes().chunks(history_bytes))
            {
                to.copy_from_slice(&history[start..][..len]);
            }
        }
        Ok(batch)
    }
}

impl Source for NpySource {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let path = self.info.path.clone();
        if number >= self.array.frames {
            return Ok(None);
        }
        if number >= self.whole_frames {
            return Err(broken(&path, CUT_SHORT, self.whole_frames));
        }
        let gathered = self.array.is_fortran.then(|| self.fortran_frame(number));
        let Array {
            raster,
            data_offset,
            ..
        } = self.array;
        let (file, colour, channel) = (self.file.clone(), self.colour, self.channel);
        let decode = move || {
            let (storage, offset, raster) = gathered.unwrap_or_else(|| {
                let len = raster.span_bytes();
                Ok((
                    file.region(data_offset + number as u64 * len as u64, len)?,
                    0,
                    raster,
                ))
            })?;
            colour.to_grey(&raster.interleaved(storage, offset)?, channel)
        };
        let decode = move || decode().map_err(|cause| Error::input(&path, cause));
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

#[cfg(test)]
mod tests;
