//! The many lines, points or bins of a plot, drawn on another thread.

use eframe::egui::TextureHandle;
use resvg::tiny_skia::{FillRule, PathBuilder, Pixmap, Rect, Stroke, Transform};

use crate::analysis::{BarId, Dim};
use crate::app::model::{BarSet, Outcome};
use crate::app::widgets::{pixmap, pixmap_paint, pixmap_path, pixmap_texture};
use crate::app::worker::{Delivery, Shared};
use crate::layout::{Colours, Plot, Rgba};

const UNSELECTED: Rgba = [140, 144, 152, 150];

#[derive(Clone, PartialEq)]
pub struct Ink {
    pub plot: Shared<Plot>,
    pub outcome: Shared<Outcome>,
    pub selected: Shared<BarSet>,
    /// In pixels, and how many make a point.
    pub size: [f64; 2],
    pub scale: f32,
}

impl Ink {
    pub fn draw(&self, to: &Delivery<Self, TextureHandle>) -> Option<TextureHandle> {
        let mut pixmap = pixmap(self.size)?;
        if self.plot.bins.is_empty() {
            for are_selected in [false, true] {
                self.draw_lines(&mut pixmap, are_selected, to)?;
                self.draw_dots(&mut pixmap, are_selected);
            }
        } else {
            self.draw_bins(&mut pixmap);
        }
        Some(pixmap_texture(&to.ctx, &pixmap))
    }

    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.size[0], (1.0 - y) * self.size[1]]
    }

    fn is_selected(&self, key: u32) -> bool {
        self.selected.contains(BarId(key))
    }

    fn colour(&self, key: u32, opacity: f64) -> Rgba {
        let [r, g, b] = self.outcome.colours.of(BarId(key));
        [r, g, b, (255.0 * opacity) as u8]
    }

    fn draw_lines(
        &self,
        pixmap: &mut Pixmap,
        are_selected: bool,
        to: &Delivery<Self, TextureHandle>,
    ) -> Option<()> {
        let faint = (3.0 / (self.plot.lines.len() as f64).sqrt()).clamp(0.2, 0.6);
        let (opacity, width) = match are_selected {
            true => (1.0, if self.selected.count() > 20 { 1.0 } else { 2.0 }),
            false => (
                if self.selected.count() > 0 {
                    0.6 * faint
                } else {
                    faint
                },
                1.0,
            ),
        };
        let stroke = Stroke {
            width: width * self.scale,
            ..Stroke::default()
        };
        for line in self
            .plot
            .lines
            .iter()
            .filter(|it| self.is_selected(it.key) == are_selected)
        {
            let ink = self.colour(line.key, opacity);
            for part in self.plot.strokes(line) {
                let points = Vec::from_iter(part.into_iter().map(|it| self.place(it)));
                match pixmap_path(&points) {
                    Some(path) => pixmap.stroke_path(
                        &path,
                        &pixmap_paint(ink),
                        &stroke,
                        Transform::identity(),
                        None,
                    ),
                    None => _ = disc(pixmap, points[0], 1.5 * self.scale, ink),
                }
            }
            (!to.is_superseded()).then_some(())?;
        }
        Some(())
    }

    fn draw_dots(&self, pixmap: &mut Pixmap, are_selected: bool) {
        /// More would only cover each other.
        const MOST: usize = 100_000;
        let (dots, count) = (&self.plot.dots, self.plot.dots.len());
        let radius = (50.0 / (count as f32).sqrt()).clamp(1.2, 3.5) * self.scale;
        let opacity = if are_selected || self.selected.count() == 0 {
            0.9
        } else {
            0.2
        };
        let drawn = Vec::from_iter(
            dots.iter()
                .filter(|it| self.is_selected(it.key) == are_selected),
        );
        for dot in drawn.iter().step_by(drawn.len().div_ceil(MOST).max(1)) {
            disc(
                pixmap,
                self.place(self.plot.shares(dot.at)),
                radius,
                self.colour(dot.key, opacity),
            );
        }
    }

    fn draw_bins(&self, pixmap: &mut Pixmap) {
        let (bins, [r, g, b]) = (&self.plot.bins, Colours::of_dim(Dim::Components));
        let mut lit = vec![0; bins.len()];
        for dot in self
            .plot
            .dots
            .iter()
            .filter(|it| self.selected.count() == 0 || self.is_selected(it.key))
        {
            lit[self.plot.bin_of(dot.at[0])] += 1;
        }
        for (bin, lit) in bins.iter().zip(lit) {
            for (count, ink) in [(bin.count, UNSELECTED), (lit, [r, g, b, 255])] {
                let corners = [[bin.edges[0], count as f64], [bin.edges[1], 0.0]];
                let [[left, top], [right, bottom]] =
                    corners.map(|it| self.place(self.plot.shares(it)).map(|it| it.round() as f32));
                // One among thousands must still show.
                let top = top.min(bottom - 2.0 * self.scale);
                if let Some(rect) =
                    Rect::from_ltrb(left, top, right - 1.0, bottom).filter(|_| count > 0)
                {
                    pixmap.fill_rect(rect, &pixmap_paint(ink), Transform::identity(), None);
                }
            }
        }
    }
}

fn disc(pixmap: &mut Pixmap, [x, y]: [f64; 2], radius: f32, ink: Rgba) -> Option<()> {
    let path = PathBuilder::from_circle(x as f32, y as f32, radius)?;
    pixmap.fill_path(
        &path,
        &pixmap_paint(ink),
        FillRule::Winding,
        Transform::identity(),
        None,
    );
    Some(())
}
