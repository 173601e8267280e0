//! The persistence diagram.

use eframe::egui::{Align2, Color32, CursorIcon, Mesh, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};
use egui_plot::{GridInput, GridMark, Plot, PlotPoint, PlotTransform};

use super::Cx;
use crate::analysis::Dim;
use crate::app::model::{Outcome, Shown};
use crate::app::theme::{aside, colour, count};
use crate::app::widgets::{chip, legend_entry, name_canvas};
use crate::app::worker::{Shared, Worker};
use crate::layout::{DiagramPoint, diagram_points, time_ticks};

/// Points in one of this many by this many squares are drawn as one.
const CELLS: usize = 70;
/// Beyond this many, points are plain squares: round ones cost ten times as much.
const MAX_ROUND_POINTS: usize = 600;

/// With the ranges of birth and death in view.
type Key = (Shared<Outcome>, Shown, [[f64; 2]; 2]);

#[derive(Default)]
pub struct Diagram {
    points: Worker<Key, Vec<DiagramPoint>>,
}

fn marker(dim: Dim, centre: Pos2, radius: f32, ink: Color32) -> Shape {
    let corners = [vec2(0.0, -1.25), vec2(1.15, 0.85), vec2(-1.15, 0.85)];
    match dim {
        Dim::Components => Shape::circle_filled(centre, radius, ink),
        Dim::Holes => Shape::convex_polygon(
            corners.map(|it| centre + radius * it).into(),
            ink,
            Stroke::NONE,
        ),
    }
}

impl Diagram {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.points.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        let Some(outcome) = cx.outcome() else { return };
        let (analysis, recording) = (&outcome.analysis, &outcome.analysis.recording);
        let unit = cx.view().unit.available_in(recording);
        ui.horizontal(|ui| {
            ui.label(aside(format!(
                "→ start ↑ end, {}",
                unit.clock(recording).map_or("frames", |it| it.0)
            )));
            for dim in Dim::BOTH
                .into_iter()
                .filter(|&it| analysis.layer(it).bar_count() > 0)
            {
                legend_entry(
                    ui,
                    dim.nouns(cx.ambient()),
                    dim.title(cx.ambient()),
                    |ui, centre, ink| {
                        ui.painter().add(marker(dim, centre, 3.5, ink));
                    },
                );
            }
        });
        let marks = |input: GridInput| {
            let (low, high) = input.bounds;
            let ticks = time_ticks(recording, unit, [low, high], 5).into_iter();
            ticks
                .map(|tick| GridMark {
                    value: tick.level,
                    step_size: (high - low) / 2.0,
                })
                .collect()
        };
        let label = |mark: GridMark, range: &std::ops::RangeInclusive<f64>| {
            let ticks = time_ticks(recording, unit, [*range.start(), *range.end()], 5);
            ticks
                .into_iter()
                .find(|tick| tick.level == mark.value)
                .map(|tick| tick.label)
                .unwrap_or_default()
        };
        let end = analysis.level_count() as f64;
        let shown = Plot::new(("diagram", analysis.level_count()))
            .default_x_bounds(-0.05 * end, 1.05 * end)
            .default_y_bounds(-0.05 * end, 1.05 * end)
            .x_grid_spacer(marks)
            .y_grid_spacer(marks)
            .x_axis_formatter(label)
            .y_axis_formatter(label)
            .grid_color(ui.visuals().widgets.noninteractive.bg_stroke.color)
            .y_axis_min_width(18.0)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .show_x(false)
            .show_y(false)
            .show(ui, |plot| {
                let wheel = plot.ctx().input(|input| input.smooth_scroll_delta().y);
                if plot.response().hovered() && wheel != 0.0 {
                    plot.zoom_bounds_around_hovered(Vec2::splat((wheel / 200.0).exp()));
                }
            });
        name_canvas(&shown.response, "Persistence diagram");

        let (low, high) = (
            shown.transform.bounds().min(),
            shown.transform.bounds().max(),
        );
        let key = (
            outcome.clone(),
            cx.document.shown(),
            [0, 1].map(|axis| [low[axis], high[axis]]),
        );
        let points = self
            .points
            .get(ui.ctx(), key, |(outcome, filter, ranges), _| {
                let bars = outcome
                    .analysis
                    .bars()
                    .filter(|bar| filter.admits(&outcome.analysis, bar));
                Some(diagram_points(
                    bars,
                    outcome.analysis.settings().end_at,
                    *ranges,
                    CELLS,
                ))
            });
        let Some((_, points)) = points.filter(|(key, _)| cx.is_current(&key.0)) else {
            return;
        };
        paint(ui, cx, outcome, &shown.transform, points);

        let Some(pointer) = shown
            .response
            .hover_pos()
            .filter(|_| !shown.response.dragged())
        else {
            return;
        };
        let distance =
            |point: &DiagramPoint| place(&shown.transform, point.position).distance(pointer);
        let nearest = points
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(point) = nearest.filter(|point| distance(point) < 9.0) {
            cx.hover(point.id, Some(point.position[0] as usize));
            ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
            let others =
                (point.count > 1).then(|| format!(", the largest of {} here", count(point.count)));
            let (frame, text) = (
                *shown.transform.frame(),
                cx.bar_label(point.id) + &others.unwrap_or_default(),
            );
            let corner = (frame.right_bottom() - vec2(3.0, 3.0), Align2::RIGHT_BOTTOM);
            chip(
                ui,
                &ui.painter_at(frame),
                corner,
                text,
                ui.visuals().text_color(),
            );
            if shown.response.clicked() {
                cx.click(ui, point.id);
            }
        }
    }
}

fn place(transform: &PlotTransform, position: [f64; 2]) -> Pos2 {
    transform.position_from_point(&PlotPoint::from(position))
}

fn paint(ui: &Ui, cx: Cx, outcome: &Outcome, transform: &PlotTransform, points: &[DiagramPoint]) {
    let (frame, visuals) = (*transform.frame(), ui.visuals());
    let (painter, end) = (ui.painter_at(frame), outcome.analysis.level_count() as f64);
    let diagonal = [[0.0; 2], [end; 2]].map(|corner| place(transform, corner));
    painter.line_segment(diagonal, Stroke::new(1.0, visuals.weak_text_color()));
    // The bars that are alive at the playhead lie above it and to its left.
    let level = cx.view().level as f64 + 0.5;
    let alive = Rect::from_min_max(frame.left_top(), place(transform, [level; 2]));
    painter.rect_filled(
        alive.intersect(frame),
        0.0,
        visuals.text_color().gamma_multiply(0.08),
    );

    let lit = cx.state.lit();
    let strength = if cx.document.is_stale() {
        0.4
    } else {
        lit.map_or(1.0, |lit| lit.others + 0.15)
    };
    let radius = if points.len() > 100 { 1.8 } else { 3.2 };
    let mut squares = Mesh::default();
    for point in points {
        let (centre, ink) = (
            place(transform, point.position),
            colour(outcome.colours.of(point.id)).gamma_multiply(
                if cx.document.selected.contains(point.id) {
                    1.0
                } else {
                    strength
                },
            ),
        );
        if points.len() > MAX_ROUND_POINTS {
            squares.add_colored_rect(Rect::from_center_size(centre, Vec2::splat(2.5)), ink);
        } else {
            painter.add(marker(
                point.dim,
                centre,
                (radius + 0.3 * (point.count as f32).ln()).min(radius + 1.2),
                ink,
            ));
        }
    }
    painter.add(squares);
    for id in cx
        .document
        .selection
        .into_iter()
        .chain(lit.map(|lit| lit.id))
    {
        let bar = outcome.analysis.bar(id);
        let centre = place(
            transform,
            DiagramPoint::position_of(&bar, outcome.analysis.settings().end_at),
        );
        painter.circle(
            centre,
            7.5,
            visuals.extreme_bg_color,
            Stroke::new(1.2, visuals.strong_text_color()),
        );
        painter.add(marker(bar.dim, centre, 4.2, colour(outcome.colours.of(id))));
    }
}
