//! A source's picture as it is shown: grey, in its own colours, or with a colour for each label.

use serde::{Deserialize, Serialize};

use super::{Raster, Rgb, Rgba};
use crate::segment::Tones;
use crate::source::{Frame, Sample, with_sample_type};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum PictureStyle {
    #[default]
    Grey,
    /// Colour input in its colours, and label images in label colours
    Colour,
}

impl Raster {
    /// `channels` has the analysed picture, or its red, green and blue. Beyond its edges it is clear.
    pub fn picture(&self, channels: &[Frame], tones: Tones) -> Vec<Rgba> {
        let opaque = |colour: Option<Rgb>| colour.map_or([0; 4], |[r, g, b]| [r, g, b, 255]);
        match channels {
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
