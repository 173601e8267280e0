//! Single pictures: PNG, JPEG, WebP, BMP and the PBM family.

use std::io::Cursor;
use std::sync::Arc;

use image::codecs::pnm::PnmDecoder;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::colour::{self, Colour};
use super::file::{CUT_SHORT, Parsed, describe, zeroed};
use super::frame::{Frame, Sample, check_size, with_sample_type};
use super::input::Input;
use super::options::Channel;
use super::orientation::Orientation;
use super::planes::{Contents, Fault, Planes, Read, Reader};
use super::raster::{Number, Photo, Raster};
use super::stream::Fetched;
use super::{jpeg, webp};

/// Deflate packs at most 1032 bytes, of eight pixels each, into one.
const MAX_PIXELS_PER_BYTE: usize = 10_000;

struct Picture {
    interleaved: Frame,
    samples: usize,
    orientation: Orientation,
}

impl Picture {
    fn colour(&self) -> Colour {
        Colour::of_samples(self.samples, self.interleaved.sample_type())
    }
}

impl Reader for Picture {
    fn plane(&mut self, _: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let grey = self.colour().to_grey(&self.interleaved, channel)?;
        Ok(Some(Fetched::ready(self.orientation.apply(grey), None)))
    }
}

pub fn open_png(input: &Input) -> Read<Planes> {
    const COLOUR_TYPE_OFFSET: usize = 25;
    match input.choice.channel == Channel::Labels && input.has_at(COLOUR_TYPE_OFFSET, &[3]) {
        true => open(input, "PNG", decode_png_indices),
        false => open(input, "PNG", |bytes| decode_other(bytes, ImageFormat::Png)),
    }
}

pub fn open_bmp(input: &Input) -> Read<Planes> {
    open(input, "BMP", |bytes| decode_other(bytes, ImageFormat::Bmp))
}

pub fn open_pnm(input: &Input) -> Read<Planes> {
    open(input, "PNM", decode_pnm)
}

pub fn open_jpeg(input: &Input) -> Read<Planes> {
    open(input, "JPEG", |bytes| {
        jpeg::decode(bytes, false).map(Picture::from)
    })
}

pub fn open_webp(input: &Input) -> Read<Planes> {
    open(input, "WebP", |bytes| {
        webp::decode(bytes).map(Picture::from)
    })
}

fn open(input: &Input, format: &str, decode: fn(&[u8]) -> Parsed<Picture>) -> Read<Planes> {
    let picture = decode(&input.file()?.head(usize::MAX)?)?;
    let stored = &picture.interleaved;
    let size =
        (picture.orientation).upright_size((stored.width() / picture.samples, stored.height()));
    Ok(Planes {
        contents: Contents::new(format, size, picture.colour(), stored.sample_type(), 1),
        reader: Box::new(picture),
    })
}

impl From<Photo> for Picture {
    fn from(photo: Photo) -> Self {
        let tag = (photo.exif.as_deref())
            .and_then(image::metadata::Orientation::from_exif_chunk)
            .map_or(1, |orientation| orientation.to_exif());
        Self {
            interleaved: Frame::from_vec(photo.width * photo.samples, photo.height, photo.pixels),
            samples: photo.samples,
            orientation: Orientation::from_tag(tag.into()),
        }
    }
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

/// The indices of a picture with a palette, which are a label image's numbers.
fn decode_png_indices(bytes: &[u8]) -> Parsed<Picture> {
    let damaged = |error| format!("the picture is damaged ({error})");
    let mut reader = png::Decoder::new(Cursor::new(bytes))
        .read_info()
        .map_err(damaged)?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    check_claim(width, height, bytes.len())?;
    let mut packed: Vec<u8> = zeroed(reader.output_buffer_size().unwrap_or(0))?;
    let output = reader.next_frame(&mut packed).map_err(damaged)?;
    let bits = output.bit_depth as usize;
    let index = move |row: &[u8], x: usize| row[x * bits / 8] << (x * bits % 8) >> (8 - bits);
    let indices = (packed.chunks_exact(output.line_size))
        .flat_map(|row| (0..width).map(move |x| usize::from(index(row, x))));
    let info = reader.info();
    let colours = info
        .palette
        .as_deref()
        .unwrap_or_default()
        .as_chunks::<3>()
        .0;
    let opacity = |index: usize| info.trns.as_deref().and_then(|all| all.get(index));
    let is_black = |index: usize| colours.get(index) == Some(&[0; 3]) || opacity(index) == Some(&0);
    let labels = colour::palette_labels(&Vec::from_iter((0..256).map(is_black)), indices.clone());
    Ok(Picture {
        interleaved: Frame::from_vec(
            width,
            height,
            indices.map(|index| labels[index] as u8).collect(),
        ),
        samples: 1,
        orientation: Orientation::default(),
    })
}

fn check_claim(width: usize, height: usize, file_len: usize) -> Parsed<()> {
    check_size(width, height)?;
    if width * height / MAX_PIXELS_PER_BYTE > file_len {
        return Err(format!(
            "{CUT_SHORT} of the {width}x{height} pixels that it claims"
        ));
    }
    Ok(())
}

fn decode_other(bytes: &[u8], format: ImageFormat) -> Parsed<Picture> {
    let reader = ImageReader::with_format(Cursor::new(bytes), format);
    decode_with(reader.into_decoder().map_err(explain)?, bytes.len())
}

fn decode_with(mut decoder: impl ImageDecoder, file_len: usize) -> Parsed<Picture> {
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    check_claim(width, height, file_len)?;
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
