//! What stands under a figure: the meaning of its marks, and remarks on what it leaves out.

use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::marks::{self, Stroke, Tip};
use super::text::Font;
use crate::analysis::Dim;
use crate::layout::{Glyph, Rgb};

const SWATCH_WIDTH: f64 = 18.0;
const TEXT_INDENT: f64 = SWATCH_WIDTH + 5.0;
const ENTRY_GAP: f64 = 14.0;
const FONT: Font = Font::SMALL;

/// In the order of the legend.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Swatch {
    /// With its place among the colours.
    Colour(usize, Rgb),
    /// With its place among the glyphs.
    Glyph(usize, Glyph),
    Handover,
    Stub,
    Tip(Tip),
    Curve(u8, Rgb),
    Point(u8, Rgb),
    /// A point of this radius, which stands for this many bars.
    Heap(usize, f64),
    Guide,
    Density,
}

#[derive(Default)]
pub struct Legend {
    entries: Vec<(Swatch, String)>,
    remarks: Vec<String>,
}

impl Legend {
    /// Once, however often it is asked.
    pub fn explain(&mut self, swatch: Swatch, meaning: impl Into<String>) {
        let place = self.entries.partition_point(|(known, _)| *known < swatch);
        if self
            .entries
            .get(place)
            .is_none_or(|(known, _)| *known != swatch)
        {
            self.entries.insert(place, (swatch, meaning.into()));
        }
    }

    pub fn remark(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.remarks.contains(&sentence) {
            self.remarks.push(sentence);
        }
    }

    /// Draws from the top of `area`, and gives the height that it takes.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) -> f64 {
        let (theme, line_height) = (canvas.theme, FONT.line_height());
        let (mut x, mut bottom) = (f64::INFINITY, area.top);
        for (swatch, meaning) in &self.entries {
            let lines = FONT.wrap(meaning, area.width() - TEXT_INDENT, usize::MAX);
            let width = TEXT_INDENT + FONT.width(meaning);
            if x + width > area.right {
                (x, bottom) = (area.left, bottom + 1.0 + line_height);
            }
            swatch.draw(canvas, [x + SWATCH_WIDTH / 2.0, bottom - line_height / 2.0]);
            bottom -= line_height;
            for line in lines {
                let start = [x + TEXT_INDENT, bottom + line_height / 2.0];
                canvas.text(start, Align::Start, FONT, theme.ink, &line);
                bottom += line_height;
            }
            x += width + ENTRY_GAP;
        }
        if !self.entries.is_empty() && !self.remarks.is_empty() {
            bottom += 3.0;
        }
        for line in FONT.wrap(&self.remarks.join(" "), area.width(), usize::MAX) {
            let start = [area.left, bottom + line_height / 2.0];
            canvas.text(start, Align::Start, FONT, theme.muted(), &line);
            bottom += line_height;
        }
        bottom - area.top
    }
}

impl Swatch {
    fn draw(self, canvas: &mut Canvas, centre: Point) {
        let ([x, y], theme) = (centre, canvas.theme);
        let [left, right] = [-0.5, 0.5].map(|side| x + side * SWATCH_WIDTH);
        let stroke = Stroke {
            colour: theme.muted(),
            width: 1.6,
            radius: 3.0,
        };
        let dim = |number: u8| Dim::BOTH[usize::from(number)];
        match self {
            Self::Colour(_, colour) => canvas.rect(
                Rect::new([right - 12.0, y - 4.0], [12.0, 8.0]),
                Paint::fill(colour),
            ),
            Self::Glyph(_, glyph) => {
                marks::glyph(canvas, [right - 5.0, y], glyph, 3.6, theme.ink);
            }
            Self::Handover => stroke.lane(canvas, [left, right], y, &[[x - 6.0, x + 6.0]]),
            Self::Stub => {
                stroke.lane(canvas, [left, x + 3.0], y + 3.0, &[]);
                stroke.stub(canvas, [x + 3.0, y + 3.0], 1.0, 6.0);
            }
            Self::Tip(tip) => stroke.bar(canvas, [left, right - 3.0], y, [Tip::Boundary, tip]),
            Self::Curve(_, colour) => {
                canvas.line(&[[left, y], [right, y]], Paint::stroke(colour, 2.0))
            }
            Self::Point(number, colour) => {
                marks::point(canvas, [right - 5.0, y], dim(number), 3.2, colour)
            }
            Self::Heap(_, radius) => {
                marks::point(canvas, [right - 6.0, y], dim(0), radius, theme.muted())
            }
            Self::Guide => canvas.line(
                &[[left, y], [right, y]],
                Paint::stroke(theme.muted(), 0.8).dashed(3.0),
            ),
            Self::Density => {
                let width = SWATCH_WIDTH / marks::SHADES.len() as f64;
                for (step, strength) in marks::SHADES.into_iter().enumerate() {
                    let patch = Rect::new([left + step as f64 * width, y - 4.0], [width, 8.0]);
                    canvas.rect(patch, Paint::fill(theme.faded(theme.ink, strength)));
                }
            }
        }
    }
}
