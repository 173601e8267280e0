//! JPEG, for stills and inside TIFF.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::file::{CUT_SHORT, Parsed, zeroed};
use super::frame::check_size;
use super::raster::Photo;

/// Even a flat picture spends a bit or so on each block of 64 pixels.
const MAX_PIXELS_PER_BYTE: usize = 2048;

/// `stores_rgb` says that three components are red, green and blue, whatever the stream implies.
pub fn decode(bytes: &[u8], stores_rgb: bool) -> Parsed<Photo> {
    let damaged = |error| {
        format!(
            "its JPEG data is damaged or of a rare kind ({})",
            format!("{error}").trim()
        )
    };
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size(width, height)?;
    if width * height / MAX_PIXELS_PER_BYTE > bytes.len() || !is_complete(bytes) {
        return Err(format!(
            "{CUT_SHORT} of the {width}x{height} pixels that it claims"
        ));
    }
    let output = match decoder.input_colorspace() {
        Some(ColorSpace::Luma) => ColorSpace::Luma,
        Some(ColorSpace::YCbCr) if stores_rgb => ColorSpace::YCbCr,
        _ => ColorSpace::RGB,
    };
    // Stray bytes between headers are harmless, but a lenient decoder paints damaged pixels grey.
    decoder.set_options(
        options
            .set_strict_mode(true)
            .jpeg_set_out_colorspace(output),
    );
    let samples = output.num_components();
    let mut pixels = zeroed(width * height * samples)?;
    decoder.decode_into(&mut pixels).map_err(damaged)?;
    let exif = decoder.exif().cloned();
    Ok(Photo {
        width,
        height,
        samples,
        pixels,
        exif,
    })
}

/// Whether the markers lead to the end of the image. The decoder pads a short stream with zeros.
fn is_complete(mut bytes: &[u8]) -> bool {
    while let Some(at) = bytes.iter().position(|&byte| byte == 0xff) {
        let skipped = match bytes[at + 1..] {
            [0xd9, ..] => return true,
            [0x00 | 0x01 | 0xd0..=0xd8 | 0xff, ..] => 1,
            [_, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return false,
        };
        bytes = bytes.get(at + skipped..).unwrap_or_default();
    }
    false
}
