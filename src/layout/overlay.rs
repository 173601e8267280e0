//! The components of one level in colour, to lay over the picture or a plain ground.

use super::{Raster, Rgb};
use crate::analysis::{Dim, LevelImage};
use crate::mask::Phase;

/// Not premultiplied.
pub type Rgba = [u8; 4];

const NEUTRAL: Rgb = [128, 132, 140];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OverlayStyle {
    pub fill_opacity: f32,
    /// In cells; 0 for none.
    pub outline_width: usize,
    /// Of the grey that shows foreground with no colour: around holes, or of a hidden bar.
    pub context_opacity: f32,
    /// The spacing of the stripes, in cells, that mark pixels set in only one of the two frames
    /// around an in-between level: `\` for the earlier and `/` for the later. 0 for none.
    pub stripe_spacing: usize,
}

/// Opaque pixels of a mask's components, in one colour over their grey picture.
#[cfg(feature = "gui")]
pub fn preview(raster: Raster, image: &LevelImage, greys: Vec<Rgba>) -> Vec<[u8; 4]> {
    let style = OverlayStyle {
        fill_opacity: 0.3,
        outline_width: 1,
        context_opacity: 0.0,
        stripe_spacing: 0,
    };
    let overlay = Overlay {
        raster,
        image,
        dim: Dim::Components,
        style,
    };
    let colours = overlay.paint(|_| Some((super::Colours::PREVIEW, 1.0)));
    let pixels = greys.into_iter().zip(colours).map(|(grey, colour)| {
        let [red, green, blue] = super::tint(grey, colour);
        [red, green, blue, 255]
    });
    pixels.collect()
}

pub struct Overlay<'a> {
    pub raster: Raster,
    pub image: &'a LevelImage,
    pub dim: Dim,
    pub style: OverlayStyle,
}

impl Overlay<'_> {
    /// `colour_of` gives a component's colour and its strength from 0 to 1, or `None` if hidden.
    /// It is not asked about the outside. The result is row by row.
    pub fn paint(&self, colour_of: impl Fn(u32) -> Option<(Rgb, f32)>) -> Vec<Rgba> {
        let Self { raster, style, .. } = *self;
        let rgba = |[r, g, b]: Rgb, opacity: f32| [r, g, b, (opacity * 255.0).round() as u8];
        let context = rgba(NEUTRAL, style.context_opacity);
        let cells = raster.components(self.image, self.dim.phase());
        let mut pixels = vec![[0; 4]; cells.len()];
        if self.dim == Dim::Holes {
            let foreground = raster.components(self.image, Phase::Foreground);
            let covered = pixels.iter_mut().zip(foreground);
            for (pixel, _) in covered.filter(|&(_, cell)| cell != Raster::NOTHING) {
                *pixel = context;
            }
        }
        let mut start = 0;
        for run in cells.chunk_by(|a, b| a == b) {
            let indices = start..start + run.len();
            start = indices.end;
            if run[0] == Raster::NOTHING || (self.dim, run[0]) == (Dim::Holes, 0) {
                continue;
            }
            let Some((colour, strength)) = colour_of(run[0]) else {
                if self.dim == Dim::Components {
                    pixels[indices].fill(context);
                }
                continue;
            };
            pixels[indices.clone()].fill(rgba(colour, strength * style.fill_opacity));
            for index in indices.filter(|_| style.outline_width > 0) {
                if raster.is_on_edge(&cells, index, style.outline_width) {
                    pixels[index] = rgba(colour, strength);
                }
            }
        }
        if style.stripe_spacing > 0 {
            self.add_stripes(&mut pixels);
        }
        pixels
    }

    fn add_stripes(&self, pixels: &mut [Rgba]) {
        let (raster, image, spacing) = (self.raster, self.image, self.style.stripe_spacing);
        let Some(neighbours) = &image.neighbours else {
            return;
        };
        let width = raster.size[0];
        let in_region = raster.cells(0, image.columns());
        let mut frames_set = vec![0u8; width];
        for row in raster.cells(1, image.rows()) {
            frames_set.fill(0);
            for (bit, mask) in [1, 2].into_iter().zip(neighbours) {
                let y = (raster.pixel(1, row) - image.origin[1] as isize).max(0) as usize;
                let place = |x: usize| x.saturating_add_signed(image.origin[0] as isize);
                for run in mask.runs(y.min(mask.height() - 1)) {
                    let cells = raster.cells(0, place(run.start)..place(run.end));
                    frames_set[cells].iter_mut().for_each(|set| *set |= bit);
                }
            }
            for column in in_region.clone() {
                let across = match frames_set[column] {
                    1 => column + spacing - row % spacing,
                    2 => column + row,
                    _ => continue,
                };
                let pixel = &mut pixels[row * width + column];
                let on_stripe = across % spacing < spacing.div_ceil(3);
                match (on_stripe, pixel[3]) {
                    (true, 0) => *pixel = [NEUTRAL[0], NEUTRAL[1], NEUTRAL[2], 200],
                    (true, _) => {}
                    (false, opacity) => pixel[3] = opacity / 3,
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::Mask;
    use crate::mask::testing::drawn;

    /// A letter per cell: `#` solid colour, `+` faint colour, `g` grey, `.` clear.
    fn painted(masks: &[Mask], dim: Dim, step: f64, style: OverlayStyle) -> Vec<String> {
        let image = analyse_masks(masks, Topology::default()).level_image(masks.len() - 1);
        let size = [masks[0].width(), masks[0].height()].map(|n| (n as f64 / step) as usize);
        let overlay = Overlay {
            raster: Raster {
                origin: [0.0; 2],
                step,
                size,
            },
            image: &image,
            dim,
            style,
        };
        let letter = |pixel: &Rgba| match pixel {
            [_, _, _, 0] => '.',
            [255, _, _, 255] => '#',
            [255, ..] => '+',
            _ => 'g',
        };
        let pixels = overlay.paint(|_| Some(([255, 0, 0], 1.0)));
        pixels
            .chunks(size[0])
            .map(|row| row.iter().map(letter).collect())
            .collect()
    }

    const SOLID: OverlayStyle = OverlayStyle {
        fill_opacity: 1.0,
        outline_width: 0,
        context_opacity: 0.5,
        stripe_spacing: 3,
    };

    #[test]
    fn holes_are_coloured_inside_grey_foreground() {
        let ring = [drawn(&["###.", "#.#.", "###."])];
        assert_eq!(
            painted(&ring, Dim::Holes, 1.0, SOLID),
            ["ggg.", "g#g.", "ggg."]
        );
    }

    #[test]
    fn outlines_stay_solid_around_a_faint_fill() {
        let style = OverlayStyle {
            fill_opacity: 0.4,
            outline_width: 1,
            ..SOLID
        };
        let rows = painted(
            &[drawn(&["...", ".#.", "..."])],
            Dim::Components,
            0.25,
            style,
        );
        assert_eq!(rows[4..6], ["....####....", "....#++#...."]);
    }

    #[test]
    fn stripes_lean_by_the_frame_that_a_pixel_is_in() {
        let masks = [drawn(&["##."]), drawn(&[".##"])];
        let rows = painted(&masks, Dim::Components, 1.0 / 3.0, SOLID);
        assert_eq!(rows, ["#++####++", "+#+###++#", "++####+#+"]);
    }
}
