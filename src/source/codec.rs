//! The general compressors that TIFF, Zarr and HDF5 share.

use std::io::Read;

use super::file::{Parsed, zeroed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Zlib,
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Blosc,
    /// One block after its length, as numcodecs writes it.
    Lz4,
    /// Blocks of a stated length, as HDF5's filter writes them.
    Lz4Blocks,
    Lzf,
}

impl Codec {
    /// Data that would give more than `limit` bytes counts as damaged.
    pub fn decode(self, stored: &[u8], limit: usize) -> Parsed<Vec<u8>> {
        // The window that the presets' strongest needs, with room to spare.
        const XZ_MEMORY_KB: u32 = 256 << 10;
        let all = |decoder: &mut dyn Read| {
            let mut bytes = Vec::new();
            bytes
                .try_reserve(limit.min(stored.len().saturating_mul(16)))
                .ok()?;
            decoder
                .take(limit as u64 + 1)
                .read_to_end(&mut bytes)
                .ok()?;
            Some(bytes)
        };
        let (name, bytes) = match self {
            Self::Zlib => ("zlib", all(&mut flate2::bufread::ZlibDecoder::new(stored))),
            Self::Gzip => (
                "gzip",
                all(&mut flate2::bufread::MultiGzDecoder::new(stored)),
            ),
            Self::Zstd => {
                let decoder = zstd::Decoder::with_buffer(stored).ok();
                ("Zstandard", decoder.and_then(|mut it| all(&mut it)))
            }
            Self::Xz => (
                "LZMA",
                all(&mut lzma_rust2::XzReader::new_mem_limit(
                    stored,
                    false,
                    XZ_MEMORY_KB,
                )),
            ),
            Self::Bzip2 => ("bzip2", all(&mut bzip2::bufread::BzDecoder::new(stored))),
            Self::Blosc => ("Blosc", blosc(stored, limit)),
            Self::Lz4 => ("LZ4", lz4(stored, limit)),
            Self::Lz4Blocks => ("LZ4", lz4_blocks(stored, limit)),
            Self::Lzf => ("LZF", lzf(stored, limit)),
        };
        (bytes.filter(|bytes| bytes.len() <= limit))
            .ok_or_else(|| format!("its {name} data is damaged"))
    }
}

fn blosc(stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (source, mut len) = (stored.as_ptr().cast(), 0);
    // SAFETY: it reads no further than the length given.
    if unsafe { blosc_src::blosc_cbuffer_validate(source, stored.len(), &mut len) } < 0
        || len > limit
    {
        return None;
    }
    let mut bytes: Vec<u8> = zeroed(len).ok()?;
    // SAFETY: a validated buffer is safe to decompress, and the output has the length given.
    let written =
        unsafe { blosc_src::blosc_decompress_ctx(source, bytes.as_mut_ptr().cast(), len, 1) };
    (usize::try_from(written) == Ok(len)).then_some(bytes)
}

fn lz4(stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (len, block) = lz4_flex::block::uncompressed_size(stored).ok()?;
    let mut bytes = zeroed(Some(len).filter(|&len| len <= limit)?).ok()?;
    (lz4_flex::decompress_into(block, &mut bytes).ok()? == len).then_some(bytes)
}

/// After the whole length and that of a block, each block has its own. One that did not shrink is plain.
fn lz4_blocks(stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (len, rest) = stored.split_first_chunk()?;
    let (block_len, mut rest) = rest.split_first_chunk()?;
    let len = Some(u64::from_be_bytes(*len) as usize).filter(|&len| len <= limit)?;
    let mut bytes = zeroed(len).ok()?;
    for block in bytes.chunks_mut(u32::from_be_bytes(*block_len).max(1) as usize) {
        let (packed_len, after) = rest.split_first_chunk()?;
        let packed;
        (packed, rest) = after.split_at_checked(u32::from_be_bytes(*packed_len) as usize)?;
        if packed.len() == block.len() {
            block.copy_from_slice(packed);
        } else if lz4_flex::decompress_into(packed, block).ok()? != block.len() {
            return None;
        }
    }
    Some(bytes)
}

/// Each control byte begins literal bytes, or a copy of earlier ones.
fn lzf(mut stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = stored.split_off_first().filter(|_| bytes.len() <= limit) {
        let (mut len, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if len == 0 {
            bytes.extend_from_slice(stored.split_off(..=low_bits)?);
            continue;
        }
        if len == 7 {
            len += usize::from(*stored.split_off_first()?);
        }
        let distance = (low_bits << 8) + usize::from(*stored.split_off_first()?) + 1;
        let start = bytes.len().checked_sub(distance)?;
        (start..start + len + 2).for_each(|at| bytes.push(bytes[at]));
    }
    Some(bytes)
}

/// Turns differences into values, for whole numbers of `size` bytes in `lanes` interleaved series.
pub fn accumulate(bytes: &mut [u8], size: usize, lanes: usize, big_endian: bool) {
    match size {
        1 => accumulate_as::<1>(bytes, lanes, big_endian),
        2 => accumulate_as::<2>(bytes, lanes, big_endian),
        4 => accumulate_as::<4>(bytes, lanes, big_endian),
        _ => accumulate_as::<8>(bytes, lanes, big_endian),
    }
}

fn accumulate_as<const SIZE: usize>(bytes: &mut [u8], lanes: usize, big_endian: bool) {
    let values = bytes.as_chunks_mut::<SIZE>().0;
    for lane in 0..lanes {
        let mut sum = 0u64;
        for value in values.iter_mut().skip(lane).step_by(lanes) {
            if big_endian {
                value.reverse();
            }
            let mut wide = [0; 8];
            wide[..SIZE].copy_from_slice(value);
            sum = sum.wrapping_add(u64::from_le_bytes(wide));
            value.copy_from_slice(&sum.to_le_bytes()[..SIZE]);
            if big_endian {
                value.reverse();
            }
        }
    }
}
