//! Scales, ticks and axis titles.

use super::canvas::{Align, Canvas, Paint};
use super::geometry::Rect;
use super::subject::Subject;
use super::text::Font;
use crate::layout::{rounded, time_ticks};

const TICK_LENGTH: f64 = 3.5;
const LABEL_GAP: f64 = 3.0;
const LINE_WIDTH: f64 = 0.8;
/// What an axis takes under its plot.
pub const BOTTOM_HEIGHT: f64 = 36.0;
/// Keeps marks at the first and last level inside the plot.
pub const PADDING: f64 = 8.0;

/// From values to one coordinate of the page.
#[derive(Clone, Copy)]
pub struct Scale {
    pub values: [f64; 2],
    pub places: [f64; 2],
}

impl Scale {
    /// `values` lie [`PADDING`] inside `edges`. A single value lies in the middle.
    pub fn padded([low, high]: [f64; 2], edges: [f64; 2]) -> Self {
        let inward = PADDING.copysign(edges[1] - edges[0]);
        Self {
            values: if low < high {
                [low, high]
            } else {
                [low - 0.9, low + 0.9]
            },
            places: [edges[0] + inward, edges[1] - inward],
        }
    }

    /// The subject's levels across a plot.
    pub fn of_time(subject: &Subject, plot: Rect) -> Self {
        Self::padded(
            subject.levels.map(|level| level as f64),
            [plot.left, plot.right],
        )
    }

    /// How far apart two neighbouring whole values lie.
    pub fn pitch(self) -> f64 {
        (self.places[1] - self.places[0]) / (self.values[1] - self.values[0])
    }

    pub fn at(self, value: impl Into<f64>) -> f64 {
        self.places[0] + (value.into() - self.values[0]) * self.pitch()
    }

    pub fn length(self) -> f64 {
        (self.places[1] - self.places[0]).abs()
    }
}

/// Places on the page, with their labels.
pub struct Ticks(pub Vec<(f64, String)>);

impl Ticks {
    /// As many round times as leave room between their labels.
    pub fn of_time(subject: &Subject, scale: Scale) -> Self {
        let (recording, unit) = (&subject.analysis.recording, subject.options.unit);
        let ticks = |most| {
            let ticks = time_ticks(recording, unit, scale.values, most).into_iter();
            Self(
                ticks
                    .map(|tick| (scale.at(tick.level), tick.label))
                    .collect(),
            )
        };
        let mut all = ticks((scale.length() / 45.0).clamp(5.0, 16.0) as usize);
        let room = all.label_width() + 14.0;
        if all
            .0
            .windows(2)
            .any(|pair| (pair[1].0 - pair[0].0).abs() < room)
        {
            all = ticks((scale.length() / room) as usize);
        }
        // Timestamps can be uneven, and bunch the ticks however few they are.
        all.0
            .dedup_by(|later, earlier| (later.0 - earlier.0).abs() < room - 8.0);
        if all.0.is_empty() {
            let level = subject.levels[0];
            all.0
                .push((scale.at(level as f64), rounded(unit.at(recording, level))));
        }
        all
    }

    fn label_width(&self) -> f64 {
        let widths = self.0.iter().map(|(_, label)| Font::BODY.width(label));
        widths.fold(0.0, f64::max)
    }

    /// What an axis with these labels takes left of its plot.
    pub fn left_width(&self) -> f64 {
        Font::BODY.line_height() + 4.0 + self.label_width() + LABEL_GAP + TICK_LENGTH
    }

    pub fn draw_columns(&self, canvas: &mut Canvas, plot: Rect) {
        for &(x, _) in &self.0 {
            canvas.line(&[[x, plot.top], [x, plot.bottom]], grid(canvas));
        }
    }

    pub fn draw_rows(&self, canvas: &mut Canvas, plot: Rect) {
        for &(y, _) in &self.0 {
            canvas.line(&[[plot.left, y], [plot.right, y]], grid(canvas));
        }
    }

    pub fn draw_below(&self, canvas: &mut Canvas, plot: Rect, title: &str) {
        let (ink, y) = (canvas.theme.ink, plot.bottom);
        canvas.group(r#"class="x-axis""#, |canvas| {
            canvas.line(&[[plot.left, y], [plot.right, y]], rule(canvas));
            for (x, label) in &self.0 {
                canvas.line(&[[*x, y], [*x, y + TICK_LENGTH]], rule(canvas));
                let place = Rect::around([*x, y + 12.5], [Font::BODY.width(label), 0.0]);
                let centre = place.moved_into(canvas.page.grown(-2.0)).centre();
                canvas.text(centre, Align::Middle, Font::BODY, ink, label);
            }
        });
        canvas.text(
            [plot.centre()[0], y + 28.0],
            Align::Middle,
            Font::BODY,
            ink,
            title,
        );
    }

    pub fn draw_left(&self, canvas: &mut Canvas, plot: Rect, title: &str) {
        let (ink, x) = (canvas.theme.ink, plot.left);
        canvas.group(r#"class="y-axis""#, |canvas| {
            canvas.line(&[[x, plot.top], [x, plot.bottom]], rule(canvas));
            for (y, label) in &self.0 {
                canvas.line(&[[x, *y], [x - TICK_LENGTH, *y]], rule(canvas));
                canvas.text(
                    [x - TICK_LENGTH - LABEL_GAP, *y],
                    Align::End,
                    Font::BODY,
                    ink,
                    label,
                );
            }
        });
        let x = x - self.left_width() + Font::BODY.line_height() / 2.0;
        canvas.text([x, plot.centre()[1]], Align::Upward, Font::BODY, ink, title);
    }
}

pub fn rule(canvas: &Canvas) -> Paint {
    Paint::stroke(canvas.theme.ink, LINE_WIDTH)
}

fn grid(canvas: &Canvas) -> Paint {
    Paint::stroke(canvas.theme.grid(), LINE_WIDTH)
}

/// Such as "Birth (s)".
pub fn time_title(subject: &Subject, quantity: &str) -> String {
    format!(
        "{quantity} ({})",
        subject.options.unit.name(&subject.analysis.recording)
    )
}
