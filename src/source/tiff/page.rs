//! One page: its way to a grey frame.

use std::sync::Arc;

use super::chunks::Chunks;
use super::directory::{Directory, tag};
use super::format::{Dialect, Format, Photometric};
use crate::source::colour::{Alpha, palette_labels};
use crate::source::file::Parsed;
use crate::source::frame::{Frame, Sample, SampleType, with_sample_type};
use crate::source::options::Channel;

pub struct Page {
    pub format: Format,
    pub chunks: Chunks,
    palette: Vec<u64>,
}

impl Page {
    pub fn read(directory: &Directory, dialect: Dialect) -> Parsed<Self> {
        let format = Format::read(directory, dialect)?;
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

    /// `samples` are one plane's, as stored.
    pub fn to_grey(&self, mut samples: Frame, channel: Channel) -> Parsed<Frame> {
        let format = self.format;
        let grey = if format.photometric == Photometric::Palette {
            self.look_up(&samples, channel)?
        } else {
            if format.bits < 8 && !format.is_signed {
                let white = (1 << format.bits) - 1;
                let levels: Vec<u8> = (0..=white)
                    .map(|level| ((level * 255 + white / 2) / white) as u8)
                    .collect();
                samples = samples.map(|level: u8| levels[usize::from(level)]);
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
        if channel == Channel::Labels {
            let colours = rgb.rows::<u8>().flat_map(|row| row.chunks_exact(3));
            let is_black: Vec<bool> = colours.map(|colour| colour == [0; 3]).collect();
            return Ok(with_sample_type!(indices.sample_type(), T => {
                let place = |index: T| index.to_f64() as usize;
                let labels = palette_labels(&is_black, indices.rows::<T>().flatten().copied().map(place));
                indices.map(|index: T| T::from_f64(labels[place(index)] as f64))
            }));
        }
        let greys = self.format.colour().to_grey(&rgb, channel)?;
        let greys: Vec<u8> = greys.rows::<u8>().flatten().copied().collect();
        Ok(match indices.sample_type() {
            SampleType::U8 => indices.map(|index: u8| greys[usize::from(index)]),
            _ => indices.map(|index: u16| greys[usize::from(index)]),
        })
    }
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
