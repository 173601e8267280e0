//! Single pictures: PNG, JPEG, BMP and the PBM family.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::codecs::pnm::PnmDecoder;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::file::{CUT_SHORT, SharedFile, describe, zeroed};
use super::orientation::Orientation;
use super::raster::{Number, Raster};
use super::{
    Colour, Fetched, Frame, Parsed, PlaneChoice, Sample, Source, SourceInfo, axes, check_size,
    colour, jpeg, with_sample_type,
};
use crate::error::{Error, Result};

/// Deflate packs at most 1032 bytes, of eight pixels each, into one.
const MAX_PIXELS_PER_BYTE: usize = 10_000;

struct Picture {
    interleaved: Frame,
    samples: usize,
    orientation: Orientation,
}

struct Still {
    info: SourceInfo,
    frame: Frame,
}

impl Source for Still {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        Ok((number == 0).then(|| Fetched::ready(self.frame.clone(), None)))
    }
}

pub fn open(
    path: &Path,
    file: &SharedFile,
    format: ImageFormat,
    plane: PlaneChoice,
) -> Result<Box<dyn Source>> {
    let refuse = |cause| Error::input(path, cause);
    let bytes = file.region(0, file.len() as usize).map_err(refuse)?;
    let picture = match format {
        ImageFormat::Jpeg => decode_jpeg(bytes.bytes()),
        ImageFormat::Pnm => decode_pnm(bytes.bytes()),
        _ => decode_other(bytes.bytes(), format),
    }
    .map_err(refuse)?;
    let colour = Colour::of_samples(picture.samples, picture.interleaved.sample_type());
    axes::check_plain(path, colour, plane)?;
    let grey = colour
        .to_grey(&picture.interleaved, plane.channel)
        .map_err(refuse)?;
    let frame = picture.orientation.apply(grey);
    let info = SourceInfo {
        path: path.to_owned(),
        format: format!("{format:?}").to_uppercase(),
        width: frame.width(),
        height: frame.height(),
        frame_count: 1,
        sample_type: frame.sample_type().name().to_owned(),
        channels: colour.channels(),
        ..SourceInfo::default()
    };
    Ok(Box::new(Still { info, frame }))
}

fn decode_jpeg(bytes: &[u8]) -> Parsed<Picture> {
    let jpeg = jpeg::decode(bytes, false)?;
    let tag = (jpeg.exif.as_deref())
        .and_then(image::metadata::Orientation::from_exif_chunk)
        .map_or(1, |orientation| orientation.to_exif());
    Ok(Picture {
        interleaved: Frame::from_vec(jpeg.width * jpeg.samples, jpeg.height, jpeg.pixels),
        samples: jpeg.samples,
        orientation: Orientation::from_tag(tag.into()),
    })
}

/// The decoder stretches samples to their type's range; a 12-bit camera's units are restored.
fn decode_pnm(bytes: &[u8]) -> Parsed<Picture> {
    let mut rest = bytes;
    let decoder = PnmDecoder::new(&mut rest).map_err(explain)?;
    let white = f64::from(decoder.header().maximal_sample());
    let is_bitmap = matches!(bytes[1], b'1' | b'4');
    let mut picture = decode_with(decoder, bytes.len())?;
    if rest.trim_ascii_start().starts_with(&bytes[..2]) {
        return Err(
            "it holds several pictures: save each as a file of its own, in one folder".to_owned(),
        );
    }
    let stretched = &picture.interleaved;
    let stretched_white = if white > 255.0 { 65535.0 } else { 255.0 };
    if !is_bitmap && white != stretched_white {
        picture.interleaved = with_sample_type!(stretched.sample_type(), T => {
            let restored = (stretched.rows::<T>().flatten())
                .map(|sample| colour::nearest::<T>(sample.to_f64() * white / stretched_white));
            Frame::from_vec(stretched.width(), stretched.height(), restored.collect())
        });
    }
    Ok(picture)
}

fn decode_other(bytes: &[u8], format: ImageFormat) -> Parsed<Picture> {
    let reader = ImageReader::with_format(Cursor::new(bytes), format);
    decode_with(reader.into_decoder().map_err(explain)?, bytes.len())
}

fn decode_with(mut decoder: impl ImageDecoder, file_len: usize) -> Parsed<Picture> {
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    check_size(width, height)?;
    if width * height / MAX_PIXELS_PER_BYTE > file_len {
        return Err(format!(
            "{CUT_SHORT} of the {width}x{height} pixels that it claims"
        ));
    }
    let tag = decoder
        .orientation()
        .map_or(1, |orientation| orientation.to_exif());
    let samples = usize::from(decoder.color_type().channel_count());
    let number = Number::new(
        'u',
        usize::from(decoder.color_type().bytes_per_pixel()) / samples,
    )
    .ok_or("its sample type is not one that Formiscope reads")?;
    let raster = Raster::packed(
        (width, height),
        samples,
        number,
        cfg!(target_endian = "big"),
    );
    let mut pixels: Vec<u8> = zeroed(raster.span_bytes())?;
    decoder.read_image(&mut pixels).map_err(explain)?;
    Ok(Picture {
        interleaved: raster.interleaved(Arc::new(pixels), 0)?,
        samples,
        orientation: Orientation::from_tag(tag.into()),
    })
}

fn explain(error: ImageError) -> String {
    match error {
        ImageError::IoError(error) => describe(error),
        ImageError::Limits(_) => "its header claims an absurd size".to_owned(),
        ImageError::Unsupported(error) => error.to_string(),
        error => format!("the picture is damaged ({error})"),
    }
}
