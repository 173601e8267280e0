//! One barcode or formigram: arranged and culled on other threads, then painted and pointed at.

use eframe::egui::{
    Align2, CursorIcon, Pos2, Rect, Response, Sense, TextStyle, TextureHandle, Ui, pos2,
};

use super::paint::{Brush, Kind};
use super::plot::{self, Axes, MAX_POINTS_PER_LANE};
use crate::analysis::{BarId, Dim};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown, nearest_level_in};
use crate::app::theme::counted;
use crate::app::views::Cx;
use crate::app::views::inspector::when;
use crate::app::widgets::{chip, name_canvas, selection_box, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{BarOrder, Chart, Scene, Segment, Window, area_text, glyphs};

/// A scene reaches this far beyond its window, so that a pan finds something already there.
const MARGIN: f64 = 0.2;
/// Focus keeps only the longest, or the giant of a tangle would be a tangle still.
pub const MAX_NEIGHBOURS: usize = 24;
/// How near the pointer must come to a bar, in points.
const REACH: f32 = 7.0;

#[derive(Clone, PartialEq)]
struct ChartKey {
    outcome: Shared<Outcome>,
    filter: Shown,
    kind: Kind,
    dim: Dim,
    order: BarOrder,
    focus: Option<BarId>,
}

#[derive(Clone, PartialEq)]
struct SceneKey {
    outcome: Shared<Outcome>,
    chart: Shared<Chart>,
    window: Window,
}

pub struct ChartPane {
    kind: Kind,
    dim: Dim,
    chart: Worker<ChartKey, Shared<Chart>>,
    scene: Worker<SceneKey, Culled>,
    reveals_seen: u64,
}

fn arrange(key: &ChartKey, _: &Delivery<ChartKey, Shared<Chart>>) -> Option<Shared<Chart>> {
    let (analysis, admits) = (&key.outcome.analysis, |bar: &_| key.filter.admits(bar));
    Some(Shared::new(match (key.kind, key.focus) {
        (Kind::Barcode, _) => Chart::barcode(analysis, key.dim, key.order, admits),
        (Kind::Formigram, None) => Chart::formigram(analysis, key.dim, admits),
        (Kind::Formigram, Some(id)) if analysis.lineage.is_some() => {
            let family = key.outcome.family(id);
            Chart::formigram(analysis, key.dim, |bar| family.contains(&bar.id))
        }
        (Kind::Formigram, Some(id)) => {
            let levels = 0..analysis.level_count();
            Chart::focused(
                analysis,
                key.dim,
                &[id].into(),
                levels,
                MAX_NEIGHBOURS,
                admits,
            )
        }
    }))
}

/// With its density as a white texture.
type Culled = (Scene, Option<TextureHandle>);

fn cull(key: &SceneKey, to: &Delivery<SceneKey, Culled>) -> Option<Culled> {
    let widened =
        |[low, high]: [f64; 2]| [low - MARGIN * (high - low), high + MARGIN * (high - low)];
    let window = Window {
        levels: widened(key.window.levels),
        lanes: widened(key.window.lanes),
        size: key.window.size.map(|side| side * (1.0 + 2.0 * MARGIN)),
    };
    let scene = Scene::new(&key.chart, window);
    let density = scene.density.as_ref().map(|density| {
        let pixels: Vec<_> = density
            .shades
            .iter()
            .map(|&shade| [255, 255, 255, shade])
            .collect();
        texture(&to.ctx, density.size, &pixels)
    });
    Some((scene, density))
}

impl ChartPane {
    pub fn new(kind: Kind, dim: Dim) -> Self {
        Self {
            kind,
            dim,
            chart: Worker::default(),
            scene: Worker::default(),
            reveals_seen: 0,
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.chart.is_busy() || self.scene.is_busy()
    }

    #[cfg(feature = "bench")]
    pub fn has_scene(&self) -> bool {
        self.scene.latest().is_some()
    }

    pub fn current_chart(&self, cx: Cx) -> Option<&Chart> {
        let (key, chart) = self.chart.latest()?;
        cx.is_current(&key.outcome).then_some(chart)
    }

    /// Whether some bars in view show only as grey shading.
    pub fn aggregates(&self) -> bool {
        self.scene
            .latest()
            .is_some_and(|(_, (scene, _))| scene.aggregated > 0)
    }

    /// Asks for the chart, and gives the number of lanes in the latest.
    pub fn arrange(&mut self, ui: &Ui, cx: Cx) -> usize {
        let Some(outcome) = cx.outcome().or(cx.document.glimpse.as_ref()).cloned() else {
            return 0;
        };
        let is_formigram = self.kind == Kind::Formigram;
        let in_focus = |id: &BarId| {
            is_formigram && cx.view().focus && outcome.analysis.bar(*id).dim == self.dim
        };
        let key = ChartKey {
            focus: cx.document.selection.filter(in_focus),
            outcome,
            filter: cx.document.shown(),
            kind: self.kind,
            dim: self.dim,
            order: if is_formigram {
                BarOrder::Birth
            } else {
                cx.view().order
            },
        };
        self.chart
            .get(ui.ctx(), key, arrange)
            .map_or(0, |(_, chart)| chart.lane_count())
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, row: Rect) {
        let (kind, dim, rect) = (self.kind, self.dim, plot::without_gutters(row));
        let all_lanes = all_lanes(self.arrange(ui, cx), rect);
        let saved =
            [&cx.view().barcode_lanes, &cx.view().formigram_lanes][kind as usize][dim as usize];
        let lanes = saved.and_then(|lanes| plot::within(lanes, all_lanes));
        let axes = Axes::new(cx, rect, lanes.unwrap_or(all_lanes));
        let set_lanes = |lanes| {
            cx.edit_view(move |view| {
                [&mut view.barcode_lanes, &mut view.formigram_lanes][kind as usize][dim as usize] =
                    lanes
            });
        };

        let name = format!(
            "{} of {}s",
            ["Barcode", "Formigram"][kind as usize],
            dim.noun()
        );
        let response = plot::frame(ui, cx, &name, axes);
        let (painter, weak) = (&ui.painter_at(rect), ui.visuals().weak_text_color());
        let font = TextStyle::Small.resolve(ui.style());
        ui.painter().text(
            row.left_center(),
            Align2::LEFT_CENTER,
            format!("H{}", dim as u8),
            font.clone(),
            weak,
        );
        plot::paint_loop(ui, cx, painter, axes);

        if !self.chart.is_busy()
            && std::mem::replace(&mut self.reveals_seen, cx.state.reveals) != cx.state.reveals
            && let Some(segment) = self
                .current_chart(cx)
                .zip(cx.document.selection)
                .and_then(|(it, id)| it.segment(id))
            && let Some([top, bottom]) =
                lanes.filter(|it| !(it[0]..it[1]).contains(&segment.lane.into()))
        {
            set_lanes(Some(
                [-0.5, 0.5].map(|side| f64::from(segment.lane) + side * (bottom - top)),
            ));
        }

        let mut is_on_a_bar = false;
        if let Some((key, chart)) = self.chart.latest() {
            let key = SceneKey {
                outcome: key.outcome.clone(),
                chart: chart.clone(),
                window: axes.window,
            };
            self.scene.get(ui.ctx(), key, cull);
        }
        // Before the first outcome, what the worker holds may be of another input.
        let is_of_input = |key: &SceneKey| {
            cx.outcome().is_some() || cx.document.glimpse.as_ref() == Some(&key.outcome)
        };
        let message = match self.scene.latest().filter(|(key, _)| is_of_input(key)) {
            Some((key, _)) if key.chart.bar_count() == 0 => {
                match key.outcome.analysis.layer(dim).bar_count() {
                    0 if dim == Dim::Holes && key.outcome.analysis.lineage.is_some() => {
                        "A lineage links whole objects, not pixels, so it has no holes".to_owned()
                    }
                    0 => format!("No {}s", dim.noun()),
                    all => format!("The filters hide {}", counted(all, "bar")),
                }
            }
            Some((key, (scene, density))) => {
                let is_current = cx.is_current(&key.outcome);
                let brush = Brush {
                    ui,
                    painter,
                    axes,
                    kind,
                    outcome: &key.outcome,
                    chart: &key.chart,
                    scene,
                };
                brush.paint(cx, density.as_ref(), is_current);
                is_on_a_bar = is_current && point(ui, cx, &response, &brush).is_some();
                String::new()
            }
            None => "Arranging…".to_owned(),
        };
        painter.text(rect.center(), Align2::CENTER_CENTER, message, font, weak);
        plot::paint_playhead(ui, cx, painter, axes);

        if let Some((area, chart)) = selection_box(ui, &response).zip(self.current_chart(cx)) {
            cx.send(Message::AddSelected(bars_in(chart, axes, area)));
        } else if !ui.input(|input| input.modifiers.shift) {
            plot::scrub(ui, cx, &response, axes, !is_on_a_bar);
        }
        let navigated = plot::navigate(ui, cx, &response, axes, Some(all_lanes));
        let scrolled = lanes.and_then(|lanes| {
            scroll_bar(ui, row.with_min_x(rect.right()), &name, lanes, all_lanes)
        });
        if let Some(lanes) = navigated.or(scrolled.map(Some)) {
            set_lanes(lanes);
        }
    }
}

/// Those that reach into `area`, drawn or not.
fn bars_in(chart: &Chart, axes: Axes, area: Rect) -> Vec<BarId> {
    let area = area.intersect(axes.rect);
    let lanes =
        axes.lane_at(area.top()).ceil() as u32..(axes.lane_at(area.bottom()).floor() + 1.0) as u32;
    let [first, last] = [area.left(), area.right()].map(|x| axes.level_at(x));
    let reaches =
        |it: &&Segment| f64::from(it.levels[0]) <= last && f64::from(it.levels[1]) >= first;
    let segments = chart
        .segments_in(lanes.start..lanes.end.max(lanes.start))
        .iter();
    segments.filter(reaches).map(|it| it.id).collect()
}

/// A few lanes are centred rather than stretched, and many leave room at the edges.
fn all_lanes(count: usize, rect: Rect) -> [f64; 2] {
    let height = f64::from(rect.height()).max(12.0);
    let span = (count as f64 * height / (height - 6.0)).max(height / MAX_POINTS_PER_LANE);
    [-0.5, 0.5].map(|side| (count as f64 - 1.0) / 2.0 + side * span)
}

/// Gives the lanes that it was dragged to.
fn scroll_bar(
    ui: &mut Ui,
    track: Rect,
    name: &str,
    lanes: [f64; 2],
    all: [f64; 2],
) -> Option<[f64; 2]> {
    let response = ui.interact(track, ui.scope_id().with(name), Sense::click_and_drag());
    name_canvas(&response, &format!("Scroll bar: {name}"));
    let lanes_per_point = (all[1] - all[0]) / f64::from(track.height());
    let [top, bottom] = lanes.map(|lane| track.top() + ((lane - all[0]) / lanes_per_point) as f32);
    let thumb = Rect::from_center_size(
        pos2(track.center().x, top.midpoint(bottom)),
        [5.0, (bottom - top).max(10.0)].into(),
    );
    ui.painter_at(track).rect_filled(
        thumb,
        2.5,
        ui.style()
            .interact(&response)
            .fg_stroke
            .color
            .gamma_multiply(0.5),
    );
    let centre =
        all[0] + f64::from(response.interact_pointer_pos()?.y - track.top()) * lanes_per_point;
    plot::within(
        [-0.5, 0.5].map(|side| centre + side * (lanes[1] - lanes[0])),
        all,
    )
}

fn point(ui: &Ui, cx: Cx, response: &Response, brush: &Brush) -> Option<()> {
    let pointer = response.hover_pos().filter(|_| !response.dragged())?;
    let (axes, analysis) = (brush.axes, &brush.outcome.analysis);
    let mark = (brush.scene.marks.iter())
        .filter(|mark| {
            axes.at(mark.level, mark.lane).distance(pointer) <= brush.mark_radius() + 2.0
        })
        .min_by_key(|mark| axes.at(mark.level, mark.lane).distance_sq(pointer) as u32);
    let id = mark
        .map(|mark| mark.id)
        .or_else(|| nearest_bar(brush, cx.document.selection, pointer))?;
    let bar = analysis.bar(id);
    let under_pointer = axes.level_at(pointer.x);
    let level = match mark {
        Some(mark) => mark.level as usize,
        None if brush.shows_vertices() => {
            nearest_level_in(&bar, under_pointer.round() as usize, true)
        }
        None => nearest_level_in(
            &bar,
            plot::snapped(cx, under_pointer),
            cx.view().show_between,
        ),
    };
    cx.hover(id, Some(level));
    ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    if response.clicked() {
        cx.click(ui, id);
        (!ui.input(|input| input.modifiers.shift)).then(|| cx.send(Message::Seek(level)));
    }
    if mark.is_some() || brush.shows_vertices() {
        let events: Vec<_> = mark
            .iter()
            .flat_map(|mark| glyphs(mark.events))
            .map(|(name, _)| name)
            .collect();
        let events = if events.is_empty() {
            String::new()
        } else {
            events.join(" and ") + ", "
        };
        let area = area_text(&analysis.recording, analysis.carrier(id, level)?.area);
        let text = format!(
            "{}: {events}{area} {}",
            cx.bar_label(id),
            when(&analysis.recording, level)
        );
        let on_the_left = pointer.x > axes.rect.center().x;
        let (offset, anchor) = if on_the_left {
            (-14.0, Align2::RIGHT_BOTTOM)
        } else {
            (14.0, Align2::LEFT_BOTTOM)
        };
        chip(
            ui,
            ui.painter(),
            (pos2(pointer.x + offset, pointer.y - 6.0), anchor),
            text,
            ui.visuals().text_color(),
        );
    }
    Some(())
}

fn nearest_bar(brush: &Brush, selection: Option<BarId>, pointer: Pos2) -> Option<BarId> {
    let distance = |segment: &Segment| {
        let [birth, death] = segment
            .levels
            .map(|level| brush.axes.at(level, segment.lane));
        Rect::from_two_pos(birth, death).distance_to_pos(pointer)
    };
    let selected = selection.and_then(|id| brush.chart.segment(id));
    let candidates = selected
        .into_iter()
        .chain(&brush.scene.segments)
        .map(|it| (distance(it), it.id));
    let nearest = candidates.min_by(|a, b| a.0.total_cmp(&b.0));
    nearest
        .filter(|(distance, _)| *distance <= REACH)
        .map(|(_, id)| id)
}
