//! The compression schemes of TIFF.

use flate2::{Decompress, FlushDecompress, Status};
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::ccitt::{self, Coding};
use super::directory::{Directory, tag};
use super::format::{Extent, Format, Photometric};
use crate::source::codec::Codec;
use crate::source::file::Parsed;
use crate::source::frame::MAX_SIDE;
use crate::source::jpeg;

#[derive(PartialEq, Eq)]
pub enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    General(Codec),
    Ccitt(Coding),
    Jpeg { tables: Vec<u8>, stores_rgb: bool },
}

impl Compression {
    pub fn read(directory: &Directory, format: Format) -> Parsed<Self> {
        let is_bilevel = format.bits == 1 && format.samples == 1;
        Ok(match directory.number(tag::COMPRESSION, 1)? {
            1 => Self::None,
            2 if is_bilevel => Self::Ccitt(Coding::Huffman),
            3 if is_bilevel => Self::Ccitt(Coding::Group3 {
                may_be_2d: directory.number(tag::T4_OPTIONS, 0)? & 1 == 1,
            }),
            4 if is_bilevel => Self::Ccitt(Coding::Group4),
            5 => Self::Lzw,
            7 if format.bits == 8 => Self::Jpeg {
                tables: directory.bytes(tag::JPEG_TABLES)?,
                stores_rgb: format.photometric != Photometric::YCbCr,
            },
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34925 => Self::General(Codec::Xz),
            34926 | 50000 => Self::General(Codec::Zstd),
            other => {
                let name = match other {
                    6 => "old-style JPEG".to_owned(),
                    7 => format!("{}-bit JPEG", format.bits),
                    33003..=33005 | 34712 => "JPEG 2000".to_owned(),
                    50001 => "WebP".to_owned(),
                    50002 | 52546 => "JPEG XL".to_owned(),
                    _ => format!("number {other}"),
                };
                return Err(format!(
                    "its compression, {name}, is not supported: save it with deflate, LZW or none"
                ));
            }
        })
    }

    pub fn takes_predictor(&self, format: Format) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::General(_))
            || *self == Self::PackBits && format.dialect.is_tifffile
    }

    /// Fills all of `chunk`, which holds zeros, or fails.
    pub fn decompress(&self, stored: &[u8], chunk: &mut [u8], extent: Extent) -> Parsed<()> {
        let (name, outcome) = match self {
            Self::None => {
                chunk.copy_from_slice(stored);
                return Ok(());
            }
            Self::Lzw => ("LZW", lzw(stored, chunk)),
            Self::Deflate => ("deflate", inflate(stored, chunk)),
            Self::PackBits => ("PackBits", unpack_runs(stored, chunk)),
            Self::General(codec) => {
                // A last strip may be padded to the height of the others.
                let bytes = codec.decode(stored, chunk.len() + extent.row_bytes * MAX_SIDE)?;
                (
                    "compressed",
                    bytes
                        .get(..chunk.len())
                        .map(|bytes| chunk.copy_from_slice(bytes)),
                )
            }
            Self::Ccitt(coding) => ("CCITT", ccitt::decode(*coding, stored, chunk, extent)),
            Self::Jpeg { tables, stores_rgb } => {
                // The tables are a JPEG stream too: drop its end marker and the chunk's start marker.
                let stream = match (&tables[..], stored) {
                    ([head @ .., 0xff, 0xd9], [0xff, 0xd8, tail @ ..]) => [head, tail].concat(),
                    _ => stored.to_vec(),
                };
                let picture = jpeg::decode(&stream, *stores_rgb)?;
                let fits = (picture.width, picture.samples) == (extent.width, extent.samples);
                let pixels = picture.pixels.get(..chunk.len()).filter(|_| fits);
                ("JPEG", pixels.map(|pixels| chunk.copy_from_slice(pixels)))
            }
        };
        outcome.ok_or_else(|| format!("its {name} data is damaged"))
    }
}

fn lzw(mut stored: &[u8], mut chunk: &mut [u8]) -> Option<()> {
    // Early writers packed codes from the low bit, which shows in the first code.
    let configuration = match stored {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    loop {
        let step = decoder.decode_bytes(stored, chunk);
        stored = &stored[step.consumed_in..];
        chunk = &mut chunk[step.consumed_out..];
        if chunk.is_empty() {
            return Some(());
        }
        let stalled = step.consumed_in + step.consumed_out == 0;
        if stalled || matches!(step.status.ok()?, LzwStatus::Done) {
            return None;
        }
    }
}

/// Reads on to the checksum, past any padding rows, since damaged data often inflates without fault.
fn inflate(stored: &[u8], chunk: &mut [u8]) -> Option<()> {
    let mut inflater = Decompress::new(true);
    let mut surplus = [0; 1024];
    loop {
        let before = (inflater.total_in(), inflater.total_out());
        let output = match chunk.get_mut(before.1 as usize..) {
            Some(rest) if !rest.is_empty() => rest,
            _ => &mut surplus,
        };
        let status =
            (inflater.decompress(&stored[before.0 as usize..], output, FlushDecompress::None))
                .ok()?;
        if status == Status::StreamEnd {
            return (inflater.total_out() >= chunk.len() as u64).then_some(());
        }
        if (inflater.total_in(), inflater.total_out()) == before {
            return None;
        }
    }
}

fn unpack_runs(mut stored: &[u8], mut chunk: &mut [u8]) -> Option<()> {
    while !chunk.is_empty() {
        match *stored.split_off_first()? {
            128 => {}
            header @ 0..128 => {
                let len = usize::from(header) + 1;
                chunk
                    .split_off_mut(..len)?
                    .copy_from_slice(stored.split_off(..len)?);
            }
            header => chunk
                .split_off_mut(..257 - usize::from(header))?
                .fill(*stored.split_off_first()?),
        }
    }
    Some(())
}
