//! One page: how its samples are laid out, and its way to a grey frame.

use std::sync::Arc;

use super::chunks::Chunks;
use super::directory::{Directory, tag};
use crate::source::colour::Alpha;
use crate::source::orientation::Orientation;
use crate::source::raster::Number;
use crate::source::{
    Channel, Colour, Frame, Parsed, Sample, SampleType, check_size, with_sample_type,
};

const MAX_SAMPLES: u64 = 4096;

/// What a page's samples are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    pub bits: usize,
    /// The type that holds a sample once it is unpacked.
    pub number: Number,
    pub is_signed: bool,
    pub photometric: Photometric,
    pub orientation: Orientation,
    alpha: Alpha,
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
    /// `ignores_lookup` is for ImageJ, which saves its display's look-up table as a palette or as
    /// WhiteIsZero and measures the stored numbers.
    pub fn read(directory: &Directory, ignores_lookup: bool) -> Parsed<Self> {
        let width = directory.number(tag::WIDTH, 0)? as usize;
        let height = directory.number(tag::HEIGHT, 0)? as usize;
        check_size(width, height)?;
        let samples = directory.number(tag::SAMPLES_PER_PIXEL, 1)?;
        if !(1..=MAX_SAMPLES).contains(&samples) {
            return Err(format!("it claims {samples} samples per pixel"));
        }
        let samples = samples as usize;
        let depths = directory.numbers(tag::BITS_PER_SAMPLE)?;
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
            0 | 3 if ignores_lookup => Photometric::BlackIsZero,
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
            _ if samples <= colour_samples || photometric == Photometric::YCbCr => Alpha::None,
            1 => Alpha::Premultiplied,
            2 if sample_format == 1 && bits <= 16 => Alpha::Straight {
                opaque: f64::from((1 << bits.max(8)) - 1),
            },
            2 => Alpha::Straight { opaque: 1.0 },
            _ => Alpha::None,
        };
        Ok(Self {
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

pub struct Page {
    pub format: Format,
    pub chunks: Chunks,
    palette: Vec<u64>,
}

impl Page {
    pub fn read(directory: &Directory, ignores_lookup: bool) -> Parsed<Self> {
        let format = Format::read(directory, ignores_lookup)?;
        let mut palette = Vec::new();
        if format.photometric == Photometric::Palette {
            palette = directory.numbers(tag::COLOUR_MAP)?;
            if palette.len() < 3 << format.bits {
                return Err("its palette is missing or too short".to_owned());
            }
        }
        Ok(Self {
            format,
            chunks: Chunks::read(directory, format)?,
            palette,
        })
    }

    /// `shift` moves the page's data, for files in which one directory stands for many planes.
    pub fn decode(&self, shift: u64, channel: Channel) -> Parsed<Frame> {
        let format = self.format;
        let mut samples = self.chunks.decode(shift)?;
        let grey = if format.photometric == Photometric::Palette {
            self.look_up(&samples, channel)?
        } else {
            if format.bits < 8 && !format.is_signed {
                let white = (1 << format.bits) - 1;
                let levels: Vec<u8> = (0..=white)
                    .map(|level| ((level * 255 + white / 2) / white) as u8)
                    .collect();
                samples = map(&samples, |level: u8| levels[usize::from(level)]);
            }
            if format.photometric == Photometric::WhiteIsZero {
                samples = inverted(&samples, format);
            }
            format.colour().to_grey(&samples, channel)?
        };
        Ok(format.orientation.apply(grey))
    }

    fn look_up(&self, indices: &Frame, channel: Channel) -> Parsed<Frame> {
        // Entries have 16 bits, but some writers fill in only the low 8.
        let shift = if self.palette.iter().all(|&entry| entry < 256) {
            0
        } else {
            8
        };
        let count = self.palette.len() / 3;
        let rgb = (0..count).flat_map(|index| {
            [0, 1, 2].map(|part| (self.palette[part * count + index] >> shift) as u8)
        });
        let rgb = Frame::borrowing(
            Arc::new(rgb.collect::<Vec<u8>>()),
            0,
            0,
            (3 * count, 1),
            SampleType::U8,
        );
        let greys = self.format.colour().to_grey(&rgb, channel)?;
        let greys: Vec<u8> = greys.rows::<u8>().flatten().copied().collect();
        Ok(match indices.sample_type() {
            SampleType::U8 => map(indices, |index: u8| greys[usize::from(index)]),
            _ => map(indices, |index: u16| greys[usize::from(index)]),
        })
    }
}

fn map<T: Sample, U: Sample>(frame: &Frame, convert: impl Fn(T) -> U) -> Frame {
    let mut converted = Vec::with_capacity(frame.width() * frame.height());
    for row in frame.rows::<T>() {
        converted.extend(row.iter().map(|&sample| convert(sample)));
    }
    Frame::from_vec(frame.width(), frame.height(), converted)
}

/// Reflects each value within its type's range, which for floats is 0 to 1. Alpha stays.
fn inverted(samples: &Frame, format: Format) -> Frame {
    let ends_sum = match samples.sample_type() {
        float if float.is_float() => 1.0,
        _ if format.is_signed => -1.0,
        _ => 2f64.powi(format.bits.max(8) as i32) - 1.0,
    };
    with_sample_type!(samples.sample_type(), T => {
        let mut values: Vec<T> = samples.rows::<T>().flatten().copied().collect();
        let step = if format.alpha == Alpha::None { 1 } else { format.samples };
        for value in values.iter_mut().step_by(step) {
            *value = T::from_f64(ends_sum - value.to_f64());
        }
        Frame::from_vec(samples.width(), samples.height(), values)
    })
}
