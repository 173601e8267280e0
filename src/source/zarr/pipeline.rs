//! The steps from a chunk's stored bytes to its elements.

use serde_json::Value;

use crate::source::codec::{Codec, accumulate};
use crate::source::file::Parsed;

pub enum Step {
    Decompress(Codec),
    Checksum,
    /// Bytes are grouped by their place in an element of this size.
    Unshuffle(usize),
    /// Whole numbers of this size are differences.
    Accumulate {
        size: usize,
        big_endian: bool,
    },
}

impl Step {
    /// `name` is a codec's in either version of the format.
    pub fn new(name: &str, settings: &Value) -> Parsed<Self> {
        let unsupported =
            || format!("its codec {name} is not supported: save it with Blosc, zstd or gzip");
        Ok(Self::Decompress(
            match name.trim_start_matches("numcodecs.") {
                "blosc" if settings["cname"] == "snappy" => {
                    return Err(unsupported() + " (Blosc without Snappy)");
                }
                "blosc" => Codec::Blosc,
                "zstd" => Codec::Zstd,
                "gzip" => Codec::Gzip,
                "zlib" => Codec::Zlib,
                "lz4" => Codec::Lz4,
                "bz2" => Codec::Bzip2,
                "lzma" if settings["format"].as_u64().is_none_or(|format| format == 1) => Codec::Xz,
                "crc32c" if settings["location"] != "start" => return Ok(Self::Checksum),
                "shuffle" => {
                    return Ok(Self::Unshuffle(
                        settings["elementsize"].as_u64().unwrap_or(4) as usize,
                    ));
                }
                "delta"
                    if settings["astype"].is_null() || settings["astype"] == settings["dtype"] =>
                {
                    let &[order, b'i' | b'u', size @ (b'1' | b'2' | b'4' | b'8')] =
                        settings["dtype"].as_str().unwrap_or_default().as_bytes()
                    else {
                        return Err(unsupported());
                    };
                    return Ok(Self::Accumulate {
                        size: usize::from(size - b'0'),
                        big_endian: order == b'>',
                    });
                }
                _ => return Err(unsupported()),
            },
        ))
    }
}

/// `steps` are in the order of writing, and must give `len` bytes.
pub fn decode(steps: &[Step], mut bytes: Vec<u8>, len: usize) -> Parsed<Vec<u8>> {
    // Between two steps the data may be a little longer than at the end.
    let limit = len + len / 8 + 1024;
    for step in steps.iter().rev() {
        match *step {
            Step::Decompress(codec) => bytes = codec.decode(&bytes, limit)?,
            Step::Checksum => {
                let stated = bytes.split_off(bytes.len().saturating_sub(4));
                if stated != crc32c::crc32c(&bytes).to_le_bytes() {
                    return Err("it fails its checksum".to_owned());
                }
            }
            Step::Unshuffle(size) if (2..=bytes.len()).contains(&size) => {
                let grouped = bytes.clone();
                for (place, group) in grouped
                    .chunks_exact(grouped.len() / size)
                    .take(size)
                    .enumerate()
                {
                    (bytes.chunks_exact_mut(size).zip(group))
                        .for_each(|(element, &byte)| element[place] = byte);
                }
            }
            Step::Unshuffle(_) => {}
            Step::Accumulate { size, big_endian } => accumulate(&mut bytes, size, 1, big_endian),
        }
    }
    match bytes.len() == len {
        true => Ok(bytes),
        false => Err(format!("it holds {} bytes in place of {len}", bytes.len())),
    }
}
