//! One WebP picture, alone or as a patch of an animation.

use std::io::Cursor;

use image_webp::{DecodingError, WebPDecoder};

use super::file::{CUT_SHORT, Parsed, describe, zeroed};
use super::raster::Photo;

/// WebP's coded pictures have at most this many pixels a side, whatever its headers claim.
const MAX_SIDE: u32 = 1 << 14;

/// `bytes` are a whole file, whose header has been recognised.
pub fn decode(bytes: &[u8]) -> Parsed<Photo> {
    if bytes.len() < 8 + little_endian(&bytes[4..8]) {
        return Err(CUT_SHORT.to_owned());
    }
    let explain = |error| match error {
        DecodingError::IoError(error) => describe(error),
        error => format!("the WebP is damaged ({error})"),
    };
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(explain)?;
    decoder.set_memory_limit(bytes.len());
    let (width, height) = decoder.dimensions();
    if ![width, height]
        .iter()
        .all(|side| (1..=MAX_SIDE).contains(side))
    {
        return Err(format!("it claims a size of {width}x{height} pixels"));
    }
    let (width, height) = (width as usize, height as usize);
    let samples = 3 + usize::from(decoder.has_alpha());
    let mut pixels = zeroed(width * height * samples)?;
    decoder.read_image(&mut pixels).map_err(explain)?;
    Ok(Photo {
        width,
        height,
        samples,
        pixels,
        exif: decoder.exif_metadata().ok().flatten(),
    })
}

pub fn little_endian(bytes: &[u8]) -> usize {
    (bytes.iter().rev()).fold(0, |value, &byte| value << 8 | usize::from(byte))
}
