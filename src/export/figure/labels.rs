//! Bars' names, placed where they cover neither each other nor, if it can be helped, any mark.

use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::Legend;
use super::subject::Subject;
use super::text::Font;
use crate::analysis::BarId;

const FONT: Font = Font::SMALL;
const HEIGHT: f64 = 12.0;
const SIDE_PADDING: f64 = 2.0;
const MAX_WIDTH: f64 = 170.0;
/// More names than this in one plot would hide what they name.
pub const MAX_LABELS: usize = 40;

pub struct Labels<'a> {
    subject: &'a Subject<'a>,
    bounds: Rect,
    /// What a label had better not cover.
    pub marks: Vec<Rect>,
    pub placed: Vec<Rect>,
    is_on_picture: bool,
}

/// A label's text, and the size of its box.
pub struct Label {
    id: BarId,
    text: String,
    pub size: [f64; 2],
}

impl<'a> Labels<'a> {
    pub fn new(subject: &'a Subject, bounds: Rect) -> Self {
        Self {
            subject,
            bounds,
            marks: Vec::new(),
            placed: Vec::new(),
            is_on_picture: false,
        }
    }

    /// White on a dark, translucent plate, whatever the figure's background.
    pub fn on_picture(subject: &'a Subject, bounds: Rect) -> Self {
        Self {
            is_on_picture: true,
            ..Self::new(subject, bounds)
        }
    }

    /// The bar's name, or else its id.
    pub fn label(&self, id: BarId) -> Label {
        let room = MAX_WIDTH.min(0.6 * self.bounds.width());
        let text = (self.subject.name(id)).map_or(id.to_string(), |name| FONT.elide(name, room));
        let size = [FONT.width(&text) + 2.0 * SIDE_PADDING, HEIGHT];
        Label { id, text, size }
    }

    /// At the first of `centres` that is clear of everything. Says whether there was one.
    pub fn place_clear(&mut self, canvas: &mut Canvas, label: &Label, centres: &[Point]) -> bool {
        let is_clear = |place: &Rect| {
            self.bounds.contains(*place)
                && !self
                    .marks
                    .iter()
                    .chain(&self.placed)
                    .any(|other| other.meets(*place))
        };
        let mut places = centres
            .iter()
            .map(|&centre| Rect::around(centre, label.size));
        let found = places.find(is_clear);
        found
            .inspect(|&place| self.draw(canvas, label, place))
            .is_some()
    }

    /// At the one of `centres` that covers fewest marks and no label, if any.
    pub fn place(&mut self, canvas: &mut Canvas, label: &Label, centres: &[Point]) -> bool {
        if self.place_clear(canvas, label, centres) {
            return true;
        }
        let covered =
            |place: &Rect, others: &[Rect]| others.iter().filter(|it| it.meets(*place)).count();
        let places = centres
            .iter()
            .map(|&centre| Rect::around(centre, label.size).moved_into(self.bounds));
        let free = places
            .filter(|place| covered(place, &self.placed) == 0 && self.bounds.contains(*place));
        let found = free.min_by_key(|place| covered(place, &self.marks));
        found
            .inspect(|&place| self.draw(canvas, label, place))
            .is_some()
    }

    /// Names those of `bars` that `centres` can find a place for, and says so if that is not all.
    pub fn name_all(
        &mut self,
        canvas: &mut Canvas,
        legend: &mut Legend,
        bars: &[BarId],
        centres: impl Fn(BarId, [f64; 2]) -> Vec<Point>,
    ) {
        let named = bars.iter().take(MAX_LABELS).filter(|&&id| {
            let label = self.label(id);
            self.place(canvas, &label, &centres(id, label.size))
        });
        if named.count() < bars.len() {
            legend.remark("Some names are left out for lack of room.");
        }
    }

    /// On a plate, which hides the grid and whatever else is there.
    fn draw(&mut self, canvas: &mut Canvas, label: &Label, place: Rect) {
        self.placed.push(place);
        let theme = canvas.theme;
        let is_plain = self.subject.is_dimmed(label.id)
            || self.subject.name(label.id).is_none() && self.subject.highlighted.is_empty();
        let colour = match (self.is_on_picture, is_plain) {
            (true, _) => [0xff; 3],
            (false, true) => theme.muted(),
            (false, false) => theme.ink,
        };
        canvas.group(format_args!(r#"data-label="{}""#, label.id.0), |canvas| {
            if self.is_on_picture {
                canvas.group(r#"fill-opacity="0.55""#, |it| {
                    it.rect(place.grown(-0.7), Paint::fill([0; 3]))
                });
            } else if theme.is_opaque || self.marks.iter().any(|mark| mark.meets(place)) {
                canvas.rect(place, Paint::fill(theme.paper));
            }
            canvas.text(place.centre(), Align::Middle, FONT, colour, &label.text);
        });
    }
}

/// Centres for a label of `size` that keep `gap` from a point: right, left, above, below, corners.
pub fn around([x, y]: Point, gap: f64, size: [f64; 2]) -> Vec<Point> {
    let reach = size.map(|side| side / 2.0 + gap);
    let ways = [
        [1, 0],
        [-1, 0],
        [0, -1],
        [0, 1],
        [1, -1],
        [-1, -1],
        [1, 1],
        [-1, 1],
    ];
    ways.map(|[dx, dy]| [x + f64::from(dx) * reach[0], y + f64::from(dy) * reach[1]])
        .to_vec()
}
