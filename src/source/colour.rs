//! Pixels of several samples to one grey value each.

use super::file::Parsed;
use super::frame::{Frame, Sample, SampleType, with_sample_type};
use super::options::Channel;

/// What the samples of a pixel mean: grey or red, green and blue; then alpha; then any others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub samples: usize,
    pub is_rgb: bool,
    pub alpha: Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    None,
    Straight {
        opaque: f64,
    },
    /// The other samples already fade to black.
    Premultiplied,
}

impl Colour {
    /// Grey, grey and alpha, RGB or RGBA, for 1 to 4 samples.
    pub fn of_samples(samples: usize, sample_type: SampleType) -> Self {
        // Wider types have no agreed full scale: there 1 and more is opaque.
        let opaque = match sample_type {
            SampleType::U8 => 255.0,
            SampleType::U16 => 65535.0,
            _ => 1.0,
        };
        Self {
            samples,
            is_rgb: samples >= 3,
            alpha: match samples {
                2 | 4 => Alpha::Straight { opaque },
                _ => Alpha::None,
            },
        }
    }

    fn alpha_index(self) -> usize {
        if self.is_rgb { 3 } else { 1 }
    }

    /// Whether the samples are separate channels, which have no luma.
    pub(super) fn is_multichannel(self) -> bool {
        !self.is_rgb && self.samples > 1 + usize::from(self.alpha != Alpha::None)
    }

    pub(super) fn separate_channels(self) -> usize {
        if self.is_multichannel() {
            self.samples
        } else {
            1
        }
    }

    /// The choices worth offering.
    pub fn channels(self) -> Vec<Channel> {
        if self.is_multichannel() {
            return (0..self.samples).map(Channel::Index).collect();
        }
        let mut channels = vec![Channel::Luma];
        if self.is_rgb {
            channels.extend([Channel::Red, Channel::Green, Channel::Blue]);
        }
        if self.alpha != Alpha::None {
            channels.push(Channel::Alpha);
        }
        channels
    }

    pub fn check(self, channel: Channel) -> Parsed<()> {
        let last = self.samples - 1;
        match channel {
            Channel::Index(index) if index <= last => Ok(()),
            Channel::Index(_) if last == 0 => Err(format!(
                "--channel {channel} does not exist: it has only one channel"
            )),
            _ if matches!(channel, Channel::Index(_)) || self.is_multichannel() => Err(format!(
                "--channel {channel} does not exist: its channels are 0 to {last}"
            )),
            Channel::Alpha if self.alpha == Alpha::None => {
                Err("--channel alpha does not exist: it has no transparency".to_owned())
            }
            _ => Ok(()),
        }
    }

    /// `interleaved` is `samples` times as wide as the picture. Luma and the named colours fade to
    /// black with alpha; a numbered channel is as stored. The sample type stays.
    pub fn to_grey(self, interleaved: &Frame, channel: Channel) -> Parsed<Frame> {
        self.check(channel)?;
        if self.samples == 1 {
            return Ok(interleaved.clone());
        }
        let width = interleaved.width() / self.samples;
        if channel == Channel::Labels && self.is_rgb && interleaved.sample_type() == SampleType::U8
        {
            let pixels = interleaved
                .rows::<u8>()
                .flat_map(|row| row.chunks_exact(self.samples));
            let labels = pixels.map(|pixel| self.label(pixel)).collect();
            return Ok(Frame::from_vec(width, interleaved.height(), labels));
        }
        Ok(with_sample_type!(interleaved.sample_type(), T => {
            let mut grey = Vec::with_capacity(width * interleaved.height());
            for row in interleaved.rows::<T>() {
                // Constant pixel sizes let the compiler unroll and vectorise the common cases.
                match self.samples {
                    3 => self.extend(&mut grey, row, 3, channel),
                    4 => self.extend(&mut grey, row, 4, channel),
                    samples => self.extend(&mut grey, row, samples, channel),
                }
            }
            Frame::from_vec(width, interleaved.height(), grey)
        }))
    }

    /// A grey keeps its value, and every other colour gets a number of its own above those.
    fn label(self, pixel: &[u8]) -> u32 {
        match *pixel {
            [_, _, _, 0, ..] if self.alpha != Alpha::None => 0,
            [red, green, blue, ..] if red != green || green != blue => {
                256 + u32::from_be_bytes([0, red, green, blue])
            }
            _ => pixel[0].into(),
        }
    }

    #[inline(always)]
    fn extend<T: Sample>(self, grey: &mut Vec<T>, row: &[T], samples: usize, channel: Channel) {
        let (start, pixels) = (grey.len(), row.chunks_exact(samples));
        let picked = match channel {
            Channel::Index(index) => Some(index),
            Channel::Alpha => Some(self.alpha_index()),
            _ if !self.is_rgb => Some(0),
            Channel::Red => Some(0),
            Channel::Green => Some(1),
            Channel::Blue => Some(2),
            Channel::Luma | Channel::Labels => None,
        };
        match picked {
            Some(index) => grey.extend(pixels.clone().map(|pixel| pixel[index])),
            None => grey.extend(
                pixels
                    .clone()
                    .map(|pixel| luma([pixel[0], pixel[1], pixel[2]])),
            ),
        }
        if let Alpha::Straight { opaque } = self.alpha
            && !matches!(channel, Channel::Index(_) | Channel::Alpha)
        {
            let solid = T::from_f64(opaque);
            for (value, pixel) in grey[start..].iter_mut().zip(pixels) {
                let alpha = pixel[self.alpha_index()];
                if alpha < solid {
                    *value = nearest(value.to_f64() * alpha.to_f64().max(0.0) / opaque);
                }
            }
        }
    }
}

/// The label of each entry of a palette: its index, but 0 for the background. That is the first entry,
/// unless only another one that is in use is black.
pub fn palette_labels(is_black: &[bool], indices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut labels = Vec::from_iter(0..is_black.len());
    let black = indices
        .filter(|&index| is_black.get(index) == Some(&true))
        .min();
    if let Some(black) = black.filter(|_| !is_black[0]) {
        labels.swap(0, black);
    }
    labels
}

/// Rec. 601. Up to 16 bits the weights are 16-bit fractions, which gives Pillow's values.
#[inline(always)]
fn luma<T: Sample>(rgb: [T; 3]) -> T {
    let weigh = |[r, g, b]: [u32; 3]| (19595 * r + 38470 * g + 7471 * b + 0x8000) >> 16;
    match T::TYPE {
        SampleType::U8 => {
            bytemuck::cast(weigh(rgb.map(|value| bytemuck::cast::<T, u8>(value).into())) as u8)
        }
        SampleType::U16 => {
            bytemuck::cast(weigh(rgb.map(|value| bytemuck::cast::<T, u16>(value).into())) as u16)
        }
        _ if rgb[0] == rgb[1] && rgb[1] == rgb[2] => rgb[0],
        _ => nearest(0.299 * rgb[0].to_f64() + 0.587 * rgb[1].to_f64() + 0.114 * rgb[2].to_f64()),
    }
}

pub fn nearest<T: Sample>(value: f64) -> T {
    T::from_f64(if T::TYPE.is_float() {
        value
    } else {
        value.round()
    })
}
