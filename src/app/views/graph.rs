//! The axes of a plot of numbers, and where its values lie on the screen.

use eframe::egui::epaint::TextShape;
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, TextStyle, Ui, pos2, vec2,
};

use crate::layout::{Line, Plot};

/// In points, for the labels of the ticks and for a title.
const TICKS_HEIGHT: f32 = 16.0;
const TITLE_HEIGHT: f32 = 16.0;

pub struct Graph<'a> {
    pub plot: &'a Plot,
    /// Within the axes.
    pub rect: Rect,
    pub painter: Painter,
}

impl<'a> Graph<'a> {
    /// Paints the axes in `area`.
    pub fn new(ui: &Ui, plot: &'a Plot, area: Rect, has_titles: bool) -> Self {
        let (painter, visuals, font) = (
            ui.painter_at(area),
            ui.visuals(),
            TextStyle::Small.resolve(ui.style()),
        );
        let (weak, grid) = (
            visuals.weak_text_color(),
            visuals.widgets.noninteractive.bg_stroke,
        );
        let titles = if has_titles { TITLE_HEIGHT } else { 0.0 };
        let mut rect = Rect::from_min_max(
            area.min + vec2(titles, 5.0),
            area.max - vec2(8.0, TICKS_HEIGHT + titles),
        );
        let rows = plot.axes[1]
            .ticks((rect.height() / 26.0) as usize)
            .into_iter();
        let rows = Vec::from_iter(
            rows.map(|(share, label)| (share, painter.layout_no_wrap(label, font.clone(), weak))),
        );
        rect.min.x += rows.iter().map(|it| it.1.size().x).fold(22.0, f32::max) + 5.0;
        let graph = Self {
            plot,
            rect,
            painter: ui.painter_at(rect.expand(3.0)),
        };

        painter.rect_filled(rect, 2.0, visuals.extreme_bg_color);
        for (share, label) in rows {
            let start = graph.at_shares([0.0, share]);
            painter.hline(rect.x_range(), start.y, grid);
            painter.galley(
                start - vec2(label.size().x + 4.0, label.size().y / 2.0),
                label,
                weak,
            );
        }
        for (share, label) in plot.axes[0].ticks((rect.width() / 56.0) as usize) {
            let mut text = LayoutJob::simple_singleline(label, font.clone(), weak);
            text.wrap = TextWrapping::truncate_at_width(
                rect.width() / plot.axes[0].names.len().max(1) as f32,
            );
            let (foot, label) = (graph.at_shares([share, 0.0]), painter.layout_job(text));
            painter.vline(foot.x, rect.bottom()..=rect.bottom() + 3.0, (1.0, weak));
            let left = (foot.x - label.size().x / 2.0).min(area.right() - label.size().x);
            painter.galley(pos2(left, foot.y + 3.0), label, weak);
        }
        if has_titles {
            let ink = visuals.text_color();
            painter.text(
                pos2(rect.center().x, area.bottom()),
                Align2::CENTER_BOTTOM,
                &plot.axes[0].title,
                font.clone(),
                ink,
            );
            let title = painter.layout_no_wrap(plot.axes[1].title.clone(), font, ink);
            let start = pos2(area.left(), rect.center().y + title.size().x / 2.0);
            painter.add(TextShape::new(start, title, ink).with_angle(-std::f32::consts::FRAC_PI_2));
        }
        graph
    }

    pub fn at_shares(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.rect.lerp_inside([x as f32, 1.0 - y as f32])
    }

    pub fn at(&self, point: [f64; 2]) -> Pos2 {
        self.at_shares(self.plot.shares(point))
    }

    pub fn values_at(&self, position: Pos2) -> [f64; 2] {
        let shares = (position - self.rect.min) / self.rect.size();
        [
            self.plot.axes[0].value(shares.x.into()),
            self.plot.axes[1].value(1.0 - f64::from(shares.y)),
        ]
    }

    pub fn line(&self, line: &Line, stroke: Stroke) {
        for part in self.plot.strokes(line) {
            let points: Vec<Pos2> = part.into_iter().map(|it| self.at_shares(it)).collect();
            for &point in points.iter().filter(|_| points.len() <= 20) {
                self.painter
                    .circle_filled(point, stroke.width + 0.6, stroke.color);
            }
            self.painter.line(points, stroke);
        }
    }

    /// Through the middle of each cut, with a shade between their ends.
    pub fn band(&self, cuts: &[[[f64; 2]; 3]], ink: Color32) {
        let mut shade = Mesh::default();
        for (index, cut) in (0u32..).zip(cuts) {
            for end in [cut[0], cut[2]] {
                shade.colored_vertex(self.at_shares(end), ink.gamma_multiply(0.14));
            }
            if let Some(first) = (2 * index).checked_sub(2) {
                shade.add_triangle(first, first + 1, first + 2);
                shade.add_triangle(first + 1, first + 2, first + 3);
            }
        }
        self.painter.add(shade);
        self.painter.line(
            cuts.iter().map(|it| self.at_shares(it[1])).collect(),
            (2.2, ink),
        );
    }

    /// Upright, if `x` is in view.
    pub fn rule(&self, x: f64, stroke: Stroke, is_dashed: bool) {
        let share = self.plot.axes[0].share(x);
        let ends = [0.0, 1.0].map(|y| self.at_shares([share, y]));
        match is_dashed {
            _ if !(0.0..=1.0).contains(&share) => {}
            true => self
                .painter
                .extend(Shape::dashed_line(&ends, stroke, 4.0, 4.0)),
            false => _ = self.painter.line_segment(ends, stroke),
        }
    }
}
