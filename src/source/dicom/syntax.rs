//! DICOM's transfer syntaxes: how a file codes its elements and its pixels.

use crate::source::file::Parsed;

#[derive(Clone, Copy)]
pub struct Syntax {
    /// Whether each element states its type. The elements tell that better than the identifier.
    pub is_explicit: bool,
    pub big_endian: bool,
    pub compression: Option<Compression>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    Rle,
    Jpeg,
    JpegLossless,
    JpegLs,
    Jpeg2000,
}

impl Syntax {
    pub const EXPLICIT: Self = Self {
        is_explicit: true,
        big_endian: false,
        compression: None,
    };

    /// The identifiers are those of the standard's part 6, annex A.
    pub fn named(identifier: &str) -> Parsed<Self> {
        let unsupported = |name: &str| {
            format!(
                "its transfer syntax is {name}, which is not supported: save it uncompressed, as RLE or as JPEG"
            )
        };
        let compression = match identifier
            .strip_prefix("1.2.840.10008.1.2")
            .unwrap_or(identifier)
        {
            "" | ".1" => return Ok(Self::EXPLICIT),
            ".2" => {
                return Ok(Self {
                    big_endian: true,
                    ..Self::EXPLICIT
                });
            }
            ".5" => Compression::Rle,
            ".4.50" | ".4.51" => Compression::Jpeg,
            ".4.57" | ".4.70" => Compression::JpegLossless,
            ".4.80" | ".4.81" => Compression::JpegLs,
            ".4.90" | ".4.91" => Compression::Jpeg2000,
            ".1.99" => return Err(unsupported("Deflated Explicit VR")),
            ".4.110" | ".4.111" | ".4.112" => return Err(unsupported("JPEG XL")),
            ".4.201" | ".4.202" | ".4.203" => return Err(unsupported("High-Throughput JPEG 2000")),
            video if video.starts_with(".4.10") => return Err(unsupported("MPEG or HEVC video")),
            _ => return Err(unsupported(identifier)),
        };
        Ok(Self {
            compression: Some(compression),
            ..Self::EXPLICIT
        })
    }
}
