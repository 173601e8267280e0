//! The large plot, and pointing at what it shows.

use eframe::egui::{
    Align2, Color32, CursorIcon, Label, Pos2, Rect, Response, Sense, Stroke, TextureHandle, Ui,
    vec2,
};

use super::ink::Ink;
use super::{Curve, Subject, level_at};
use crate::analysis::BarId;
use crate::app::message::Message;
use crate::app::model::BarSet;
use crate::app::theme::{aside, colour, playhead_stroke};
use crate::app::views::Cx;
use crate::app::views::graph::Graph;
use crate::app::widgets::{chip, dragged_box, name_canvas, paint_texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Plot, PlotChoice, PlotKind, PlotScope, TimeUnit, counted, rounded};

const MOST_LINES: usize = 1000;
/// Of one bar's lines or points, so many are lit.
const MOST_LIT: usize = 200;
/// In points: how near the pointer must come.
const REACH: f32 = 7.0;
const CAPTION_HEIGHT: f32 = 16.0;

#[derive(Clone, PartialEq)]
struct Key {
    subject: Subject,
    choice: PlotChoice,
    unit: TimeUnit,
    levels: [usize; 2],
    /// Where it decides which bars get a line.
    selected: Option<Shared<BarSet>>,
}

fn make(key: &Key, _: &Delivery<Key, Shared<Plot>>) -> Option<Shared<Plot>> {
    let scope = PlotScope {
        analysis: &key.subject.outcome.analysis,
        ids: &key.subject.ids(),
        events: &key.subject.shown.filter.events,
        levels: key.levels,
        unit: key.unit,
        most_lines: MOST_LINES,
        is_wanted: &|id| key.selected.as_ref().is_some_and(|it| it.contains(id)),
    };
    Some(Shared::new(scope.plot(key.choice)))
}

#[derive(Default)]
pub struct PlotView {
    plot: Worker<Key, Shared<Plot>>,
    ink: Worker<Ink, TextureHandle>,
    lit: Curve,
}

impl PlotView {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.plot.is_busy() || self.ink.is_busy() || self.lit.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let (subject, view) = (Subject::of(cx)?, cx.view());
        let (choice, last) = (
            view.plot.suited_to(&subject.outcome.analysis),
            cx.document.level_count() - 1,
        );
        let has_lines = matches!(choice.kind, PlotKind::Time | PlotKind::Aligned);
        let levels = view.levels.map_or([0, last], |it| {
            it.map(|level| (level.round() as usize).min(last))
        });
        let selected = has_lines.then(|| cx.document.selected.clone());
        let wanted = Key {
            subject,
            choice,
            unit: view.unit,
            levels,
            selected,
        };
        let (key, plot) = self.plot.get(ui.ctx(), wanted, make)?;
        let outcome = &key.subject.outcome;

        let whole = ui.available_rect_before_wrap();
        let (area, below) = whole.split_top_bottom_at_y(whole.bottom() - CAPTION_HEIGHT);
        let graph = Graph::new(ui, plot, area, true);
        let response = ui.allocate_rect(graph.rect, Sense::click_and_drag());
        name_canvas(&response, "Plot of measures");
        ui.put(below, Label::new(aside(&plot.caption)).truncate());
        if !cx.is_current(outcome) {
            return None;
        }
        let size = graph.rect.size() * ui.pixels_per_point();
        let ink = Ink {
            plot: plot.clone(),
            outcome: outcome.clone(),
            selected: cx.document.selected.clone(),
            size: [size.x, size.y].map(f64::from),
            scale: ui.pixels_per_point(),
        };
        if let Some((_, texture)) = self.ink.get(ui.ctx(), ink, Ink::draw) {
            paint_texture(&graph.painter, texture, graph.rect, Color32::WHITE);
        }
        let visuals = ui.visuals();
        graph.band(&plot.band(400), visuals.strong_text_color());
        plot.mark
            .inspect(|&x| graph.rule(x, Stroke::new(1.0, visuals.text_color()), true));
        let is_over_time = key.choice.kind == PlotKind::Time;
        if is_over_time {
            graph.rule(
                key.unit.at(&outcome.analysis.recording, view.level),
                playhead_stroke(visuals),
                false,
            );
        }
        if let Some(id) = cx
            .state
            .lit()
            .map(|it| it.id)
            .filter(|&id| outcome.analysis.bar(id).dim == key.subject.dim)
        {
            // It may be too brief to have a line among the others.
            let alone = is_over_time.then(|| {
                self.lit.get(
                    ui,
                    (outcome.clone(), id, key.choice.of, key.unit, key.levels),
                )
            });
            paint_lit(
                ui,
                &graph,
                alone.flatten().unwrap_or(plot),
                id,
                colour(outcome.colours.of(id)),
            );
        }
        respond(ui, cx, key, &graph, &response)
    }
}

fn paint_lit(ui: &Ui, graph: &Graph, of: &Plot, id: BarId, ink: Color32) {
    for line in of
        .lines
        .iter()
        .filter(|it| it.key == id.0)
        .take(MOST_LIT / 10)
    {
        graph.line(line, Stroke::new(4.0, ui.visuals().extreme_bg_color));
        graph.line(line, Stroke::new(2.4, ink));
    }
    let dots = &of.dots[of.dots.partition_point(|it| it.key < id.0)..];
    for dot in dots.iter().take_while(|it| it.key == id.0).take(MOST_LIT) {
        graph.painter.circle(
            graph.at(dot.at),
            4.5,
            ink,
            (1.5, ui.visuals().strong_text_color()),
        );
    }
}

fn respond(ui: &Ui, cx: Cx, key: &Key, graph: &Graph, response: &Response) -> Option<()> {
    let (is_shifted, is_over_time) = (
        ui.input(|it| it.modifiers.shift),
        key.choice.kind == PlotKind::Time,
    );
    let level_under = |pointer| {
        level_at(
            cx,
            &key.subject.outcome.analysis,
            graph.values_at(pointer)[0],
        )
    };
    let select = |ids: Vec<BarId>| {
        if !is_shifted {
            cx.send(Message::Select(None));
        }
        cx.send(Message::AddSelected(ids));
    };
    if let Some(area) = dragged_box(ui, response, is_shifted || !is_over_time) {
        select(bars_in(graph, area));
    } else if response.dragged() && is_over_time && !is_shifted {
        cx.send(Message::Seek(level_under(response.interact_pointer_pos()?)));
    }
    let pointer = response.hover_pos().filter(|_| !response.dragged())?;
    let tell = |text: String| {
        let corner = (graph.rect.right_top() + vec2(-3.0, 3.0), Align2::RIGHT_TOP);
        chip(ui, &graph.painter, corner, text, ui.visuals().text_color());
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    };
    if !graph.plot.bins.is_empty() {
        let (plot, place) = (graph.plot, graph.plot.bin_of(graph.values_at(pointer)[0]));
        let [from, to] = plot.bins[place].edges.map(rounded);
        tell(format!(
            "{} from {from} to {to}",
            counted(plot.bins[place].count, "span")
        ));
        if response.clicked() {
            select(
                plot.dots
                    .iter()
                    .filter(|it| plot.bin_of(it.at[0]) == place)
                    .map(|it| BarId(it.key))
                    .collect(),
            );
        }
        return Some(());
    }
    match nearest(graph, pointer) {
        Some((id, level, value)) => {
            cx.hover(
                id,
                Some(if is_over_time {
                    level_under(pointer)
                } else {
                    level
                }),
            );
            tell(format!("{}: {}", cx.bar_label(id), rounded(value)));
            response.clicked().then(|| cx.click(ui, id))
        }
        None if is_over_time => response
            .clicked()
            .then(|| cx.send(Message::Seek(level_under(pointer)))),
        None => response.clicked().then(|| select(Vec::new())),
    }
}

/// The ranges of x and of y. In a histogram any y will do.
fn ranges_of(graph: &Graph, area: Rect) -> [std::ops::RangeInclusive<f64>; 2] {
    let [low, high] = [area.left_bottom(), area.right_top()].map(|it| graph.values_at(it));
    let ys = if graph.plot.bins.is_empty() {
        low[1]..=high[1]
    } else {
        f64::MIN..=f64::MAX
    };
    [low[0]..=high[0], ys]
}

fn bars_in(graph: &Graph, area: Rect) -> Vec<BarId> {
    let [xs, ys] = ranges_of(graph, area);
    let is_inside = |[x, y]: &[f64; 2]| xs.contains(x) && ys.contains(y);
    let dots = graph
        .plot
        .dots
        .iter()
        .filter(|it| is_inside(&it.at))
        .map(|it| it.key);
    let lines = graph
        .plot
        .lines
        .iter()
        .filter(|it| it.points.iter().any(is_inside))
        .map(|it| it.key);
    dots.chain(lines).map(BarId).collect()
}

/// The bar of the nearest line or point within reach, with where to look for it and its value there.
fn nearest(graph: &Graph, pointer: Pos2) -> Option<(BarId, usize, f64)> {
    let ([xs, ys], [x, _]) = (
        ranges_of(
            graph,
            Rect::from_center_size(pointer, vec2(2.0, 2.0) * REACH),
        ),
        graph.values_at(pointer),
    );
    let dots = graph
        .plot
        .dots
        .iter()
        .filter(|it| xs.contains(&it.at[0]) && ys.contains(&it.at[1]));
    let on_lines = graph.plot.lines.iter().filter_map(|line| {
        let after = line.points.partition_point(|it| it[0] < x);
        let [from, to] = [
            after.saturating_sub(1),
            after.min(line.points.len().checked_sub(1)?),
        ]
        .map(|it| line.points[it]);
        let point = if from[0] < to[0] {
            [
                x,
                from[1] + (to[1] - from[1]) * (x - from[0]) / (to[0] - from[0]),
            ]
        } else {
            to
        };
        Some((line.key, line.level, point))
    });
    let all = dots.map(|it| (it.key, it.level, it.at)).chain(on_lines);
    let near = all
        .map(|it| (graph.at(it.2).distance(pointer), it))
        .filter(|it| it.0 <= REACH);
    near.min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, (key, level, at))| (BarId(key), level, at[1]))
}
