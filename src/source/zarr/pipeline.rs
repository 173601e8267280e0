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

/// How an array of elements becomes bytes.
#[derive(Default)]
pub struct Coding {
    /// The axes as stored, slowest first.
    pub order: Vec<usize>,
    pub big_endian: bool,
    pub steps: Vec<Step>,
}

pub fn damaged(field: &str) -> String {
    format!("its metadata is damaged or of a rare kind at {field}")
}

pub fn numbers(list: &Value, field: &str) -> Parsed<Vec<usize>> {
    serde_json::from_value(list.clone()).map_err(|_| damaged(field))
}

impl Coding {
    pub fn of_version_2(metadata: &Value, axes: usize) -> Parsed<Self> {
        let filters = metadata["filters"].as_array().into_iter().flatten();
        let codecs = filters
            .chain([&metadata["compressor"]])
            .filter(|it| !it.is_null());
        let step = |codec: &Value| Step::new(codec["id"].as_str().unwrap_or_default(), codec);
        Ok(Self {
            order: match metadata["order"].as_str() {
                Some("C") => (0..axes).collect(),
                Some("F") => (0..axes).rev().collect(),
                _ => return Err(damaged("order")),
            },
            big_endian: metadata["dtype"]
                .as_str()
                .is_some_and(|it| it.starts_with('>')),
            steps: codecs.map(step).collect::<Parsed<_>>()?,
        })
    }

    /// The axes come to the first codec in `order`.
    pub fn of_version_3(codecs: &Value, order: Vec<usize>) -> Parsed<Self> {
        let axes = order.len();
        let mut coding = Self {
            order,
            ..Self::default()
        };
        for codec in codecs.as_array().ok_or_else(|| damaged("codecs"))? {
            let settings = &codec["configuration"];
            match codec["name"]
                .as_str()
                .or(codec.as_str())
                .unwrap_or_default()
            {
                "bytes" => coding.big_endian = settings["endian"] == "big",
                "transpose" => {
                    let order = numbers(&settings["order"], "order")?;
                    if order.len() != axes || !(0..axes).all(|axis| order.contains(&axis)) {
                        return Err(damaged("order"));
                    }
                    coding.order = order.iter().map(|&axis| coding.order[axis]).collect();
                }
                name => coding.steps.push(Step::new(name, settings)?),
            }
        }
        Ok(coding)
    }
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
pub fn decode(steps: &[Step], bytes: Vec<u8>, len: usize) -> Parsed<Vec<u8>> {
    // Between two steps the data may be a little longer than at the end.
    let bytes = undo(steps, bytes, len + len / 8 + 1024)?;
    match bytes.len() == len {
        true => Ok(bytes),
        false => Err(format!("it holds {} bytes in place of {len}", bytes.len())),
    }
}

pub fn undo(steps: &[Step], mut bytes: Vec<u8>, limit: usize) -> Parsed<Vec<u8>> {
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
    Ok(bytes)
}
