//! What a page's samples are.

use super::directory::{Directory, tag};
use crate::source::colour::{Alpha, Colour};
use crate::source::file::Parsed;
use crate::source::frame::{SampleType, check_size};
use crate::source::orientation::Orientation;
use crate::source::raster::Number;

const MAX_DEPTH: u64 = 1 << 24;
const MAX_SAMPLES: u64 = 4096;

/// Where a file's writer means something else than TIFF says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dialect {
    /// ImageJ, OME and LSM save the display's look-up table as a palette or as WhiteIsZero, and
    /// measure the stored numbers.
    pub ignores_lookup: bool,
    /// It saves bool as WhiteIsZero, and uses a predictor under any compression.
    pub is_tifffile: bool,
    /// It calls its channels RGB, and states the lengths of strips as they are uncompressed.
    pub is_lsm: bool,
    /// OME numbers its pages with the thumbnails among them.
    pub counts_every_page: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub dialect: Dialect,
    /// How many planes the page holds.
    pub depth: usize,
    pub is_planar: bool,
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    pub bits: usize,
    /// The type that holds a sample once it is unpacked.
    pub number: Number,
    pub is_signed: bool,
    pub photometric: Photometric,
    pub orientation: Orientation,
    pub alpha: Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Photometric {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette,
    /// Only inside JPEG, whose decoder gives RGB.
    YCbCr,
}

impl Format {
    pub fn read(directory: &Directory, dialect: Dialect) -> Parsed<Self> {
        let width = directory.number(tag::WIDTH, 0)? as usize;
        let height = directory.number(tag::HEIGHT, 0)? as usize;
        check_size(width, height)?;
        let samples = directory.number(tag::SAMPLES_PER_PIXEL, 1)?;
        if !(1..=MAX_SAMPLES).contains(&samples) {
            return Err(format!("it claims {samples} samples per pixel"));
        }
        let samples = samples as usize;
        let depth = directory.number(tag::DEPTH, 1)?;
        if !(1..=MAX_DEPTH).contains(&depth) {
            return Err(format!("it claims {depth} planes in one page"));
        }
        let mut depths = directory.numbers(tag::BITS_PER_SAMPLE)?;
        // Old LSM files give an offset here, even where both numbers would fit in its place.
        if let (true, &[low, high]) = (dialect.is_lsm, &depths[..])
            && low != high
        {
            depths = vec![
                directory
                    .tiff
                    .unsigned(&directory.tiff.file.read(high << 16 | low, 2)?),
            ];
        }
        let bits = depths.first().map_or(1, |&bits| bits as usize);
        if depths
            .iter()
            .take(samples)
            .any(|&other| other != bits as u64)
        {
            return Err(format!(
                "samples of different depths ({depths:?} bits) are not supported"
            ));
        }
        let sample_format = directory.number(tag::SAMPLE_FORMAT, 1)?;
        let number = match (sample_format, bits) {
            (1 | 4, 1..=32 | 64) => Number::new('u', bits.div_ceil(8).next_power_of_two()),
            (2, 2..=32 | 64) => Number::new('i', bits.div_ceil(8).next_power_of_two()),
            (3, 16 | 32 | 64) => Number::new('f', bits / 8),
            _ => None,
        }
        .ok_or_else(|| {
            format!("{bits}-bit samples of TIFF sample format {sample_format} are not supported")
        })?;

        let compression = directory.number(tag::COMPRESSION, 1)?;
        let usual = if matches!(compression, 2..=4) {
            0
        } else if samples == 3 {
            2
        } else {
            1
        };
        let photometric = match directory.number(tag::PHOTOMETRIC, usual)? {
            _ if dialect.is_lsm => Photometric::BlackIsZero,
            0 | 3 if dialect.ignores_lookup => Photometric::BlackIsZero,
            0 if dialect.is_tifffile && bits == 1 => Photometric::BlackIsZero,
            0 => Photometric::WhiteIsZero,
            2 if samples >= 3 => Photometric::Rgb,
            1 | 2 | 4 => Photometric::BlackIsZero,
            3 if samples == 1 && bits <= 16 && sample_format == 1 => Photometric::Palette,
            6 if compression == 7 && samples == 3 => Photometric::YCbCr,
            other => {
                let name = match other {
                    5 => "CMYK".to_owned(),
                    6 => "YCbCr without JPEG".to_owned(),
                    8..=10 => "Lab".to_owned(),
                    _ => format!("number {other}"),
                };
                return Err(format!(
                    "its colour model, {name}, is not supported: save it as grey or RGB"
                ));
            }
        };
        let colour_samples = if photometric == Photometric::Rgb {
            3
        } else {
            1
        };
        let usual_extra = if photometric == Photometric::Rgb && samples == 4 {
            2
        } else {
            0
        };
        let alpha = match directory.number(tag::EXTRA_SAMPLES, usual_extra)? {
            _ if samples <= colour_samples
                || dialect.is_lsm
                || photometric == Photometric::YCbCr =>
            {
                Alpha::None
            }
            1 => Alpha::Premultiplied,
            2 if sample_format == 1 && bits <= 16 => Alpha::Straight {
                opaque: f64::from((1 << bits.max(8)) - 1),
            },
            2 => Alpha::Straight { opaque: 1.0 },
            _ => Alpha::None,
        };
        Ok(Self {
            dialect,
            depth: depth as usize,
            is_planar: samples > 1 && directory.number(tag::PLANAR_CONFIGURATION, 1)? == 2,
            width,
            height,
            samples,
            bits,
            number,
            is_signed: sample_format == 2,
            photometric,
            orientation: Orientation::from_tag(directory.number(tag::ORIENTATION, 1)?),
            alpha,
        })
    }

    pub fn upright_size(&self) -> (usize, usize) {
        self.orientation.upright_size((self.width, self.height))
    }

    pub fn colour(&self) -> Colour {
        match self.photometric {
            Photometric::Palette | Photometric::YCbCr => Colour::of_samples(3, SampleType::U8),
            photometric => Colour {
                samples: self.samples,
                is_rgb: photometric == Photometric::Rgb,
                alpha: self.alpha,
            },
        }
    }

    /// The type of the grey frames.
    pub fn sample_type(&self) -> SampleType {
        match self.photometric {
            Photometric::Palette => SampleType::U8,
            _ => self.number.sample_type(),
        }
    }

    pub fn sample_name(&self) -> String {
        match self.number {
            _ if self.photometric == Photometric::Palette => format!("{}-bit palette", self.bits),
            Number::Half => "float16".to_owned(),
            Number::Plain(plain) if plain.size() * 8 == self.bits => plain.name().to_owned(),
            Number::Plain(_) => format!("{}-bit", self.bits),
        }
    }
}

/// The size of a strip or tile once it is decompressed.
#[derive(Clone, Copy)]
pub struct Extent {
    pub width: usize,
    pub samples: usize,
    pub row_bytes: usize,
    pub rows: usize,
}

impl Extent {
    pub fn len(self) -> usize {
        self.row_bytes * self.rows
    }
}
