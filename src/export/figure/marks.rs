//! The shapes that stand for bars and events, in plots and in the legend alike.

use std::fmt::Write;

use super::canvas::{At, Canvas, Number, Paint};
use super::geometry::{Point, Rect};
use crate::analysis::Dim;
use crate::layout::{Density, Glyph, Rgb};
use crate::zigzag::End;

/// The strengths of ink that show how dense bars are, from few to many.
pub const SHADES: [f64; 4] = [0.13, 0.22, 0.31, 0.42];
/// A [`Density`] has no shade between 0 and this.
const LEAST_SHADE: usize = 90;

/// How a bar ends in a figure.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Tip {
    Closed,
    Open,
    Boundary,
    /// It goes on beyond the time range.
    Cut,
}

impl Tip {
    /// Something happens there, which a round mark shows.
    pub fn is_event(self) -> bool {
        matches!(self, Self::Closed | Self::Open)
    }
}

impl From<End> for Tip {
    fn from(end: End) -> Self {
        match end {
            End::Closed => Self::Closed,
            End::Open => Self::Open,
            End::Boundary => Self::Boundary,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub colour: Rgb,
    pub width: f64,
    /// Of the marks at its ends; 0 for none.
    pub radius: f64,
}

impl Stroke {
    fn paint(self) -> Paint {
        Paint::stroke(self.colour, self.width)
    }

    /// How far it and its marks extend from its middle line.
    pub fn reach(self) -> f64 {
        self.radius.max(self.width / 2.0)
    }

    /// From one x to the other.
    pub fn bar(self, canvas: &mut Canvas, xs: [f64; 2], y: f64, tips: [Tip; 2]) {
        let is_round = |tip: Tip| self.radius > 0.0 && tip.is_event();
        let outline = Paint::stroke(self.colour, 0.4 * self.radius);
        let (radius, hollow) = (0.8 * self.radius, canvas.theme.hollow());
        let paint = |tip| {
            outline.filled(if tip == Tip::Open {
                hollow
            } else {
                Some(self.colour)
            })
        };
        let are_crowded = tips.into_iter().all(is_round) && xs[1] - xs[0] < 2.0 * self.radius;
        if are_crowded {
            // Whole marks would hide each other, so each end gets half of one.
            let [top, bottom] = [y - radius, y + radius].map(Number);
            let [middle, radius] = [xs[0].midpoint(xs[1]), radius].map(Number);
            for (side, (x, tip)) in xs.map(Number).into_iter().zip(tips).enumerate() {
                let half = format_args!(
                    "M{middle} {top}H{x}A{radius} {radius} 0 0 {side} {x} {bottom}H{middle}"
                );
                canvas.path(half, paint(tip));
            }
            return;
        }
        let inset = tips.map(|tip| {
            if is_round(tip) && tip == Tip::Open {
                radius
            } else {
                0.0
            }
        });
        if xs[0] + inset[0] < xs[1] - inset[1] || inset == [0.0; 2] {
            self.lane(canvas, [xs[0] + inset[0], xs[1] - inset[1]], y, &[]);
        }
        for ((x, tip), outward) in xs.into_iter().zip(tips).zip([-1.0, 1.0]) {
            if is_round(tip) {
                canvas.circle([x, y], radius, paint(tip));
            } else if tip == Tip::Cut {
                self.arrowhead(canvas, [x, y], outward);
            }
        }
    }

    /// A line that is dashed within `gaps`, which are in order. The shortest is still a visible dot.
    pub fn lane(self, canvas: &mut Canvas, [from, to]: [f64; 2], y: f64, gaps: &[[f64; 2]]) {
        let spare = (self.width - (to - from)).max(0.0) / 2.0;
        let stretch = |from: f64, to: f64| format!("M{}H{}", At([from, y]), Number(to));
        let (mut solid, mut dashed, mut x) = (String::new(), String::new(), from - spare);
        for &[start, end] in gaps {
            solid += &stretch(x, start);
            dashed += &stretch(start, end);
            x = end;
        }
        canvas.path(solid + &stretch(x, to + spare), self.paint());
        if !dashed.is_empty() {
            canvas.path(
                dashed,
                Paint::stroke(self.colour, 0.7 * self.width).dashed(1.8),
            );
        }
    }

    pub fn arrowhead(self, canvas: &mut Canvas, [x, y]: Point, outward: f64) {
        if self.radius > 0.0 {
            let tip = [x + outward * 1.6 * self.radius, y];
            canvas.polygon(
                &[[x, y - self.radius], tip, [x, y + self.radius]],
                Paint::fill(self.colour),
            );
        }
    }

    /// An edge between two lanes, which leaves and arrives level.
    pub fn link(self, canvas: &mut Canvas, from: Point, to: Point) {
        let middle = from[0].midpoint(to[0]);
        let [from, first, second, to] = [from, [middle, from[1]], [middle, to[1]], to].map(At);
        canvas.path(format_args!("M{from}C{first} {second} {to}"), self.paint());
    }

    /// The beginning of an edge whose other end is not shown.
    pub fn stub(self, canvas: &mut Canvas, [x, y]: Point, outward: f64, length: f64) {
        let [start, bend, end] = [[0.0, 0.0], [0.7, 0.0], [0.8, -1.0]]
            .map(|[dx, dy]| At([x + outward * dx * length, y + dy * length]));
        canvas.path(format_args!("M{start}Q{bend} {end}"), self.paint());
    }
}

pub fn glyph(canvas: &mut Canvas, [x, y]: Point, glyph: Glyph, radius: f64, colour: Rgb) {
    let place = |&[dx, dy]: &[f32; 2]| [x + radius * f64::from(dx), y + radius * f64::from(dy)];
    canvas.polygon(
        &glyph.iter().map(place).collect::<Vec<_>>(),
        Paint::fill(colour),
    );
}

/// Of a point of the diagram that stands for `count` bars.
pub fn point_radius(least: f64, count: usize) -> f64 {
    (least * (1.0 + 0.4 * (count as f64).log10())).min(6.0)
}

/// A circle for components and a triangle for holes. Its rim sets it off from those beneath.
pub fn point(canvas: &mut Canvas, [x, y]: Point, dim: Dim, radius: f64, colour: Rgb) {
    let paint = Paint::stroke(canvas.theme.paper, 0.1 * radius).filled(Some(colour));
    match dim {
        Dim::Components => canvas.circle([x, y], radius, paint),
        Dim::Holes => {
            let corners = [[0.0, -1.3], [1.126, 0.65], [-1.126, 0.65]];
            canvas.polygon(
                &corners.map(|[dx, dy]| [x + radius * dx, y + radius * dy]),
                paint,
            );
        }
    }
}

/// One outline for each shade, so that viewers show no seams between cells. `area` is that of the
/// whole grid; rows that start below `bottom` are left out. `emphasis` is from 0 to 1.
pub fn density(canvas: &mut Canvas, density: &Density, area: Rect, bottom: f64, emphasis: f64) {
    let [columns, rows] = density.size;
    let cell = [area.width() / columns as f64, area.height() / rows as f64];
    let shown_rows = ((bottom - area.top) / cell[1]).ceil() as usize;
    let place = format!(
        r#"transform="translate({}) scale({:.5} {:.5})""#,
        At([area.left, area.top]),
        cell[0],
        cell[1]
    );
    canvas.group(place, |canvas| {
        for (step, strength) in SHADES.into_iter().enumerate() {
            let least = LEAST_SHADE + step * (256 - LEAST_SHADE) / SHADES.len();
            let is_dense = |shade: &u8| usize::from(*shade) >= least;
            let mut data = String::new();
            for (y, row) in density.shades.chunks(columns).take(shown_rows).enumerate() {
                let mut x = 0;
                for run in row.chunk_by(|a, b| is_dense(a) == is_dense(b)) {
                    if is_dense(&run[0]) {
                        write!(data, "M{x} {y}h{}v1H{x}z", run.len())
                            .expect("a string takes any text");
                    }
                    x += run.len();
                }
            }
            if !data.is_empty() {
                let theme = canvas.theme;
                canvas.path(
                    data,
                    Paint::fill(theme.faded(theme.ink, emphasis * strength)),
                );
            }
        }
    });
}
