//! A source's picture as it is shown: grey, in its own colours, or with a colour for each label.

use serde::{Deserialize, Serialize};

use super::{Raster, Rgb, Rgba};
use crate::segment::{Composite, MOST_CHANNELS, Tones};
use crate::source::{Frame, Sample, with_sample_type};

/// The first two add up to white, and colour-blind readers can tell them apart.
pub const CHANNEL_COLOURS: [(&str, Rgb); MOST_CHANNELS] = [
    ("green", [0, 255, 0]),
    ("magenta", [255, 0, 255]),
    ("blue", [0, 110, 255]),
    ("orange", [255, 140, 0]),
    ("cyan", [0, 220, 220]),
    ("grey", [180, 180, 180]),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum PictureStyle {
    #[default]
    Grey,
    /// Colour input in its colours, channels as a composite, and label images in label colours
    Colour,
}

impl Raster {
    /// `channels` has the analysed picture, or its red, green and blue, or a stack's channels.
    /// Beyond its edges it is clear. Of a volume it is the brightest along z.
    pub fn picture(&self, channels: &[Frame], tones: Tones) -> Vec<Rgba> {
        let opaque = |colour: Option<Rgb>| colour.map_or([0; 4], |[r, g, b]| [r, g, b, 255]);
        let channels = &Vec::from_iter(channels.iter().map(Frame::flat))[..];
        match channels {
            [_, _, ..] if let Some(composite) = tones.composite => {
                self.composite(channels, tones, composite)
            }
            [red, green, blue] => {
                let [red, green, blue] = [red, green, blue].map(|it| self.grey(it, tones));
                let cell = |index: usize| Some([red[index]?, green[index]?, blue[index]?]);
                (0..self.cell_count()).map(cell).map(opaque).collect()
            }
            _ if tones.are_labels => self.labels(&channels[0]).into_iter().map(opaque).collect(),
            _ => {
                let greys = self.grey(&channels[0], tones).into_iter();
                greys.map(|grey| opaque(grey.map(|it| [it; 3]))).collect()
            }
        }
    }

    fn composite(&self, channels: &[Frame], tones: Tones, composite: Composite) -> Vec<Rgba> {
        let mut pixels = vec![[0u8; 4]; self.cell_count()];
        for (index, (channel, (_, colour))) in channels.iter().zip(CHANNEL_COLOURS).enumerate() {
            let range = if index == composite.analysed {
                tones.range
            } else {
                composite.ranges[index]
            };
            for (pixel, grey) in pixels
                .iter_mut()
                .zip(self.grey(channel, Tones { range, ..tones }))
            {
                let Some(grey) = grey else { continue };
                let [r, g, b] = [0, 1, 2].map(|it| {
                    pixel[it].saturating_add((u16::from(grey) * u16::from(colour[it]) / 255) as u8)
                });
                *pixel = [r, g, b, 255];
            }
        }
        pixels
    }

    /// The mean of two labels is none, so each cell takes the pixel under its centre.
    fn labels(&self, frame: &Frame) -> Vec<Option<Rgb>> {
        let mut cells = vec![None; self.cell_count()];
        let place =
            |axis, cell, length: usize| (self.pixel(axis, cell).max(0) as usize).min(length - 1);
        with_sample_type!(frame.sample_type(), T => {
            let rows: Vec<&[T]> = frame.rows().collect();
            for row in self.cells(1, 0..frame.height()) {
                let samples = rows[place(1, row, frame.height())];
                for column in self.cells(0, 0..frame.width()) {
                    let label = frame.scale().value(samples[place(0, column, frame.width())].to_f64());
                    cells[row * self.size[0] + column] = Some(label_colour(label));
                }
            }
        });
        cells
    }
}

/// Steps by irrational shares keep near numbers far apart. Muted, so that bars' colours stand out.
fn label_colour(label: f64) -> Rgb {
    if label.is_nan() || label <= 0.0 {
        return [0; 3];
    }
    let (hue, lightness) = (
        (label * 0.618_034).fract(),
        105.0 + 75.0 * (label * 0.414_214).fract(),
    );
    [0.0, 1.0, 2.0].map(|third| {
        let wave = ((hue + third / 3.0) * std::f64::consts::TAU).cos();
        (lightness + 60.0 * wave) as u8
    })
}

/// A colour laid over an opaque one.
pub fn tint(under: Rgba, over: Rgba) -> Rgb {
    let opacity = u32::from(over[3]);
    let mix =
        |part: usize| u32::from(over[part]) * opacity + u32::from(under[part]) * (255 - opacity);
    [0, 1, 2].map(|part| ((mix(part) + 127) / 255) as u8)
}
