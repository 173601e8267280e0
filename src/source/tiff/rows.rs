//! What is done to each row after decompression: undoing prediction, and unpacking odd bit depths.

use super::compression::Compression;
use super::directory::{Directory, tag};
use super::format::Format;
use crate::source::codec::accumulate;
use crate::source::file::Parsed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Predictor {
    None,
    /// Each sample is the difference from the pixel before.
    Horizontal,
    /// Bytes are grouped by significance, and each is the difference from the pixel before.
    FloatingPoint,
}

impl Predictor {
    pub fn read(directory: &Directory, format: Format, compression: &Compression) -> Parsed<Self> {
        let is_unpacked = format.bits == 8 * format.number.size();
        match directory.number(tag::PREDICTOR, 1)? {
            0 | 1 => Ok(Self::None),
            // The tag can outlive the compression that it belonged to.
            _ if !compression.takes_predictor(format) => Ok(Self::None),
            2 if is_unpacked => Ok(Self::Horizontal),
            3 if is_unpacked => Ok(Self::FloatingPoint),
            other => Err(format!(
                "predictor {other} with {}-bit samples is not supported",
                format.bits
            )),
        }
    }

    /// `samples` is per pixel, and `size` is a sample's in bytes. The byte order stays the file's.
    pub fn undo(self, row: &mut [u8], samples: usize, size: usize, big_endian: bool) {
        match self {
            Self::None => {}
            Self::Horizontal => accumulate(row, size, samples, big_endian),
            Self::FloatingPoint => {
                accumulate(row, 1, samples, big_endian);
                let grouped = row.to_vec();
                for (rank, group) in grouped.chunks_exact(row.len() / size).enumerate() {
                    let position = if big_endian { rank } else { size - 1 - rank };
                    for (value, &byte) in row.chunks_exact_mut(size).zip(group) {
                        value[position] = byte;
                    }
                }
            }
        }
    }
}

/// Fills `target` with whole numbers in the file's byte order, from the start of a stored row.
pub fn unpack(row: &[u8], target: &mut [u8], format: Format, big_endian: bool) {
    let (bits, size) = (format.bits, format.number.size());
    if bits == 8 * size {
        return target.copy_from_slice(&row[..target.len()]);
    }
    if bits == 1 {
        for (pixels, byte) in target.chunks_mut(8).zip(row) {
            for (bit, pixel) in pixels.iter_mut().enumerate() {
                *pixel = byte >> (7 - bit) & 1;
            }
        }
        return;
    }
    let (mut bytes, mut window, mut held) = (row.iter(), 0u64, 0);
    for sample in target.chunks_exact_mut(size) {
        while held < bits {
            window = window << 8 | bytes.next().map_or(0, |&byte| u64::from(byte));
            held += 8;
        }
        let mut at_top = window << (64 - held);
        held -= bits;
        // Whole bytes follow the file's byte order; other depths are one big-endian stream of bits.
        if bits == 24 && !big_endian {
            at_top = at_top.swap_bytes() << 40;
        }
        let value = if format.is_signed {
            (at_top.cast_signed() >> (64 - bits)).cast_unsigned()
        } else {
            at_top >> (64 - bits)
        };
        sample.copy_from_slice(&value.to_le_bytes()[..size]);
        if big_endian {
            sample.reverse();
        }
    }
}
