//! The frames of one DICOM file, from their stored bytes to grey.

use std::sync::{Arc, OnceLock};

use openreadout_codecs as codecs;

use super::header::{Header, tag};
use super::syntax::Compression;
use crate::source::bytes::Fields;
use crate::source::colour::Colour;
use crate::source::file::{CUT_SHORT, Parsed, SharedFile, zeroed};
use crate::source::frame::{Frame, check_size};
use crate::source::options::Channel;
use crate::source::raster::{Bits, Number, Raster};

/// Each piece's offset and length.
type Fragments = Vec<(u64, usize)>;

pub struct Pictures {
    pub header: Header,
    pub count: usize,
    /// Pixel after pixel, as decoders give it.
    pub raster: Raster,
    bits: Bits,
    /// For each frame, once one is needed.
    fragments: OnceLock<Parsed<Vec<Fragments>>>,
}

impl Pictures {
    pub fn new(header: Header) -> Parsed<Self> {
        let size = (header.count(tag::COLUMNS, 0), header.count(tag::ROWS, 0));
        check_size(size.0, size.1)?;
        let (samples, allocated) = (
            header.count(tag::SAMPLES, 1),
            header.count(tag::BITS_ALLOCATED, 0),
        );
        let is_jpeg = header
            .syntax
            .compression
            .is_some_and(|it| it != Compression::Rle);
        match (header.text(0, tag::PHOTOMETRIC), samples) {
            ("MONOCHROME1" | "MONOCHROME2" | "", 1) | ("RGB", 3) => {}
            ("YBR_FULL", 3) if allocated == 8 => {}
            ("YBR_FULL_422" | "YBR_RCT" | "YBR_ICT", 3) if is_jpeg => {}
            (other, _) => {
                return Err(format!(
                    "its colours are {other}, which is not supported: save it as grey or RGB"
                ));
            }
        }
        let kind = match (header.pixels.are_floats, header.count(tag::IS_SIGNED, 0)) {
            (true, _) => 'f',
            (_, 0) => 'u',
            _ => 'i',
        };
        let number = Number::new(kind, allocated / 8)
            .filter(|it| it.size() * 8 == allocated && *it != Number::Half);
        let number = number.ok_or_else(|| {
            format!("its samples take {allocated} bit(s), which is not supported")
        })?;
        if allocated == 8 && header.syntax.big_endian && header.pixels.are_words {
            return Err("its bytes are paired in big-endian words, which is not supported: save it as little-endian".to_owned());
        }
        let [stored, above] = match kind {
            'f' => [allocated; 2],
            _ => {
                let stored = header.count(tag::BITS_STORED, allocated);
                // Decoders give numbers, wherever their bits once were.
                [
                    stored,
                    if is_jpeg {
                        stored
                    } else {
                        header.count(tag::HIGH_BIT, 0).saturating_add(1).max(stored)
                    },
                ]
            }
        };
        let count = header.count(tag::FRAMES, 1).max(1);
        let raster = Raster::packed(size, samples, number, header.syntax.big_endian);
        let room = SharedFile::open(&header.path)?
            .len()
            .saturating_sub(header.pixels.offset);
        // A fragment takes at least its own head.
        let least_bytes = header.pixels.len.map_or(8, |_| raster.span_bytes());
        if count.saturating_mul(least_bytes) as u64 > room.min(header.pixels.len.unwrap_or(room)) {
            return Err(format!(
                "{CUT_SHORT} of the {count} frame(s) of {}x{} that it claims",
                size.0, size.1
            ));
        }
        Ok(Self {
            bits: Bits::new((above - stored) as u32, stored as u32, number.size())?,
            header,
            count,
            raster,
            fragments: OnceLock::new(),
        })
    }

    pub fn colour(&self) -> Colour {
        Colour::of_samples(self.raster.samples, self.raster.number.sample_type())
    }

    pub fn decode(&self, frame: usize, channel: Channel) -> Parsed<Frame> {
        let (file, raster) = (SharedFile::open(&self.header.path)?, self.raster);
        let (pixels, len) = (self.header.pixels, raster.span_bytes());
        let compression = self
            .header
            .syntax
            .compression
            .filter(|_| pixels.len.is_none());
        let mut bytes = match compression {
            None if pixels.len.is_none() => {
                return Err("its pixels are not stored as its header says".to_owned());
            }
            None => self.interleaved(file.read(pixels.offset + (frame * len) as u64, len)?),
            Some(compression) => {
                let all = self
                    .fragments
                    .get_or_init(|| self.find_fragments(&file))
                    .as_ref()?;
                let pieces: Vec<Vec<u8>> = all[frame]
                    .iter()
                    .map(|&(offset, len)| file.read(offset, len))
                    .collect::<Parsed<_>>()?;
                self.decompress(compression, &pieces.concat())?
            }
        };
        self.bits
            .isolate(&mut bytes, raster.number, raster.big_endian);
        let is_converted = compression.is_some_and(|it| it == Compression::Jpeg);
        if self.header.text(0, tag::PHOTOMETRIC) == "YBR_FULL" && !is_converted {
            bytes.as_chunks_mut().0.iter_mut().for_each(to_rgb);
        }
        self.colour()
            .to_grey(&raster.interleaved(Arc::new(bytes), 0)?, channel)
    }

    fn interleaved(&self, stored: Vec<u8>) -> Vec<u8> {
        let Raster {
            samples,
            sample_stride: size,
            ..
        } = self.raster;
        if samples == 1 || self.header.count(tag::PLANAR, 0) == 0 {
            return stored;
        }
        let plane = stored.len() / samples;
        let places = (0..plane)
            .step_by(size)
            .flat_map(|at| (0..samples).map(move |sample| sample * plane + at));
        places
            .flat_map(|at| &stored[at..at + size])
            .copied()
            .collect()
    }

    /// After a table that may be empty, each frame has one fragment or several.
    fn find_fragments(&self, file: &SharedFile) -> Parsed<Vec<Fragments>> {
        const ITEM: u32 = 0xE000_FFFE;
        let (mut offset, mut all) = (self.header.pixels.offset, Fragments::new());
        while let Ok(head) = &file.read(offset, 8) {
            let [mark, len] = [0, 4].map(|at| {
                Fields {
                    bytes: head,
                    big_endian: false,
                }
                .get::<u32>(at)
            });
            if mark != ITEM {
                break;
            }
            all.push((offset + 8, len as usize));
            offset += 8 + u64::from(len);
        }
        let mut frames: Vec<Fragments> = Vec::new();
        for &fragment in all.iter().skip(1) {
            let begins_a_picture = || {
                matches!(
                    file.read(fragment.0, 4).as_deref(),
                    Ok([0xFF, 0xD8, 0xFF, _] | [0xFF, 0x4F, 0xFF, 0x51])
                )
            };
            match frames.last_mut() {
                Some(last)
                    if all.len() - 1 > self.count && (self.count == 1 || !begins_a_picture()) =>
                {
                    last.push(fragment)
                }
                _ => frames.push(vec![fragment]),
            }
        }
        if frames.len() != self.count {
            return Err(format!(
                "it claims {} frame(s), but holds {}",
                self.count,
                frames.len()
            ));
        }
        Ok(frames)
    }

    fn decompress(&self, compression: Compression, stored: &[u8]) -> Parsed<Vec<u8>> {
        // Some decoders reckon with two bytes a sample, whatever the precision.
        let most = 2 * self.raster.span_bytes();
        let decoded = match compression {
            Compression::Rle => {
                return self
                    .unpack_runs(stored)
                    .ok_or_else(|| "its RLE data is damaged".to_owned());
            }
            Compression::Jpeg => {
                let colour = match self.header.text(0, tag::PHOTOMETRIC) {
                    "RGB" => codecs::JpegColor::AsCoded,
                    _ => codecs::JpegColor::ToRgb,
                };
                codecs::jpeg_decode_tiff_limited(stored, None, colour, most)
            }
            Compression::JpegLossless => return self.fit(lossless_jpeg(stored, most)),
            Compression::JpegLs => codecs::jpegls_decode_limited(stored, most),
            Compression::Jpeg2000 => codecs::jpeg2000_decode_limited(stored, most),
        };
        let sized = decoded.map(|it| ([it.width, it.height].map(|it| it as usize), it.data));
        self.fit(sized.map_err(|why| why.to_string()))
    }

    fn fit(&self, decoded: Parsed<([usize; 2], Vec<u8>)>) -> Parsed<Vec<u8>> {
        let Raster {
            width,
            height,
            samples,
            sample_stride: size,
            ..
        } = self.raster;
        let (sides, bytes) =
            decoded.map_err(|why| format!("its picture cannot be decoded ({why})"))?;
        match bytes.len() / (width * height) {
            _ if sides != [width, height] => {
                Err("its picture is not of the size that its header says".to_owned())
            }
            own if own == samples * size => Ok(bytes),
            own if own == samples && size == 2 => {
                Ok(bytes.iter().flat_map(|&it| [it, 0]).collect())
            }
            _ => Err("its picture is not of the type that its header says".to_owned()),
        }
    }

    /// Each byte of each sample is a plane of its own, the most significant first.
    fn unpack_runs(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let Raster {
            width,
            height,
            pixel_stride,
            sample_stride: size,
            ..
        } = self.raster;
        let starts = Fields {
            bytes: stored.get(..64)?,
            big_endian: false,
        };
        // A run of 128 takes two bytes.
        if starts.get::<u32>(0) as usize != pixel_stride
            || pixel_stride > 15
            || self.raster.span_bytes() > 64 * stored.len()
        {
            return None;
        }
        let mut bytes: Vec<u8> = zeroed(self.raster.span_bytes()).ok()?;
        for plane in 0..pixel_stride {
            let packed = stored.get(starts.get::<u32>(4 + 4 * plane) as usize..)?;
            let unpacked = codecs::packbits_decode(packed, width * height)
                .ok()
                .filter(|it| it.len() == width * height)?;
            let place = plane / size * size + size - 1 - plane % size;
            bytes[place..]
                .iter_mut()
                .step_by(pixel_stride)
                .zip(unpacked)
                .for_each(|(to, from)| *to = from);
        }
        Some(bytes)
    }
}

/// The other decoder takes every stream of 12 bits for a lossy one.
fn lossless_jpeg(stored: &[u8], most_bytes: usize) -> Parsed<([usize; 2], Vec<u8>)> {
    let mut decoder = jpeg_decoder::Decoder::new(stored);
    decoder.read_info().map_err(|why| why.to_string())?;
    let sides = decoder
        .info()
        .map(|it| [it.width, it.height].map(usize::from));
    let sides = sides.filter(|[width, height]| width * height <= most_bytes);
    let sides = sides.ok_or("it is larger than its header says")?;
    Ok((sides, decoder.decode().map_err(|why| why.to_string())?))
}

/// Rec. 601 at full range.
fn to_rgb(pixel: &mut [u8; 3]) {
    let luma = f32::from(pixel[0]);
    let [blue, red] = [pixel[1], pixel[2]].map(|it| f32::from(it) - 128.0);
    let rgb = [
        luma + 1.402 * red,
        luma - 0.344_136 * blue - 0.714_136 * red,
        luma + 1.772 * blue,
    ];
    *pixel = rgb.map(|it| it.round() as u8);
}
