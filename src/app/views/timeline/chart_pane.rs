//! One barcode or formigram: arranged and culled on other threads, then painted and pointed at.

use eframe::egui::{
    Align2, Rect, Sense, TextStyle, TextureHandle, Ui, UiBuilder, emath::GuiRounding, pos2,
};

use super::paint::{Brush, Kind};
use super::plot::{self, Axes, MAX_POINTS_PER_LANE};
use super::pointing::Pointed;
use super::rivers::RiverView;
use super::strip;
use crate::analysis::{Bar, BarId, Dim};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown};
use crate::app::theme::counted;
use crate::app::views::Cx;
use crate::app::widgets::{name_canvas, selection_box, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{BarOrder, Chart, FormigramStyle, Scene, Segment, Tally, Window};
use crate::segment::Crop;

/// A scene reaches this far beyond its window, so that a pan finds something already there.
const MARGIN: f64 = 0.2;
/// Focus keeps only the longest, or the giant of a tangle would be a tangle still.
pub const MAX_NEIGHBOURS: usize = 24;
/// Rivers zoom as if they had so many lanes for each true one, which opens every pool.
const RIVER_DEPTH: f64 = 0.7;
/// Of lanes. Beyond that a layout takes too long, and a filter or the picture must narrow it down.
const MOST_RIVERS: usize = 1200;

#[derive(Clone, PartialEq)]
struct ChartKey {
    outcome: Shared<Outcome>,
    filter: Shown,
    kind: Kind,
    dim: Dim,
    order: BarOrder,
    focus: Option<BarId>,
    /// Only bars that ever come into this part of the picture.
    place: Option<Crop>,
}

struct Arranged {
    chart: Shared<Chart>,
    /// Of a formigram.
    tally: Option<Tally>,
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
    /// The part of the picture that is zoomed into.
    pub in_view: Option<Crop>,
    chart: Worker<ChartKey, Arranged>,
    scene: Worker<SceneKey, Culled>,
    rivers: RiverView,
    shows_rivers: bool,
    reveals_seen: u64,
}

fn arrange(key: &ChartKey, _: &Delivery<ChartKey, Arranged>) -> Option<Arranged> {
    let analysis = &key.outcome.analysis;
    let comes_into = |bar: &Bar, place: Crop| {
        let [min, max] = [
            [place.x, place.y],
            [place.x + place.width, place.y + place.height],
        ]
        .map(|it| it.map(|it| it as i32));
        analysis
            .carriers(bar.id)
            .any(|it| (0..2).all(|axis| it.min[axis] < max[axis] && min[axis] < it.max[axis]))
    };
    let admits = |bar: &Bar| {
        key.filter.admits(&key.outcome.analysis, bar)
            && key.place.is_none_or(|it| comes_into(bar, it))
    };
    let chart = Shared::new(match (key.kind, key.focus) {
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
    });
    let tally = (key.kind == Kind::Formigram).then(|| Tally::new(analysis, &chart));
    Some(Arranged { chart, tally })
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
            rivers: RiverView::default(),
            shows_rivers: false,
            in_view: None,
            reveals_seen: 0,
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.chart.is_busy() || self.scene.is_busy() || self.rivers.is_busy()
    }

    #[cfg(feature = "bench")]
    pub fn has_scene(&self) -> bool {
        self.scene.latest().is_some()
    }

    pub fn current_chart(&self, cx: Cx) -> Option<&Chart> {
        let (key, arranged) = self.chart.latest()?;
        cx.is_current(&key.outcome).then_some(&arranged.chart)
    }

    /// Whether some bars in view show only as grey shading.
    pub fn aggregates(&self) -> bool {
        !self.shows_rivers
            && self
                .scene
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
            place: self.in_view.filter(|_| cx.view().follow),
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
            .map_or(0, |(_, it)| it.chart.lane_count())
    }

    /// Takes its room from the top of `row`, if that has enough.
    fn show_strip(&self, ui: &mut Ui, cx: Cx, row: &mut Rect) -> Option<()> {
        let (key, arranged) = self.chart.latest().filter(|_| cx.outcome().is_some())?;
        let tally = arranged.tally.as_ref()?;
        let height = strip::ROW_HEIGHT * tally.kinds().len() as f32;
        if height > 0.0 && 2.5 * height < row.height() {
            let area = super::take_row(row, height + 2.0);
            let is_current = cx.is_current(&key.outcome);
            let builder = UiBuilder::new().max_rect(area);
            let ui = &mut ui.new_child(if is_current {
                builder
            } else {
                builder.disabled()
            });
            strip::show(ui, cx, &key.outcome.analysis, tally, area);
        }
        Some(())
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, mut row: Rect) {
        let lane_count = self.arrange(ui, cx);
        self.show_strip(ui, cx, &mut row);
        // On whole pixels, so that a picture of the plot stays sharp.
        let rect = plot::without_gutters(row).round_to_pixels(ui.pixels_per_point());
        let (kind, dim) = (self.kind, self.dim);
        self.shows_rivers = kind == Kind::Formigram && cx.view().style == FormigramStyle::Rivers;
        let depth = RIVER_DEPTH * lane_count.clamp(1, MOST_RIVERS) as f64;
        let all_lanes = if self.shows_rivers {
            [0.0, depth]
        } else {
            all_lanes(lane_count, rect)
        };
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
            "{} of {}",
            ["Barcode", "Formigram"][kind as usize],
            dim.nouns(cx.ambient())
        );
        let response = plot::frame(ui, cx, &name, axes);
        let (painter, weak) = (&ui.painter_at(rect), ui.visuals().weak_text_color());
        let font = TextStyle::Small.resolve(ui.style());
        plot::name_row(
            ui,
            row,
            ["objects\n(H0)", "holes\n(H1)", "cavities\n(H2)"]
                [usize::from(dim.degree(cx.ambient()))],
        );
        plot::paint_loop(ui, cx, painter, axes);

        if !self.shows_rivers
            && !self.chart.is_busy()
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

        // Before the first outcome, what the workers hold may be of another input.
        let is_of_input = |it: &Shared<Outcome>| {
            cx.outcome().is_some() || cx.document.glimpse.as_ref() == Some(it)
        };
        let mut pointed = None;
        let pointer = response.hover_pos().filter(|_| !response.dragged());
        let message = match self.chart.latest().filter(|it| is_of_input(&it.0.outcome)) {
            None => "Arranging…".to_owned(),
            Some((key, it)) if it.chart.bar_count() == 0 => why_empty(key),
            Some((key, Arranged { chart, .. })) if self.shows_rivers => {
                self.rivers
                    .show(ui, cx, painter, (axes, depth), (&key.outcome, chart));
                pointed = pointer
                    .and_then(|it| self.rivers.bar_at(cx, axes, it))
                    .map(Pointed::Band);
                String::new()
            }
            Some((key, Arranged { chart, .. })) => {
                let key = SceneKey {
                    outcome: key.outcome.clone(),
                    chart: chart.clone(),
                    window: axes.window,
                };
                let culled = self
                    .scene
                    .get(ui.ctx(), key, cull)
                    .filter(|it| is_of_input(&it.0.outcome));
                if let Some((SceneKey { outcome, chart, .. }, (scene, density))) = culled {
                    let (is_current, beads) = (
                        cx.is_current(outcome),
                        kind == Kind::Formigram && cx.view().beads,
                    );
                    let brush = Brush {
                        ui,
                        painter,
                        axes,
                        kind,
                        beads,
                        outcome,
                        chart,
                        scene,
                    };
                    brush.paint(cx, density.as_ref(), is_current);
                    pointed = pointer
                        .filter(|_| is_current)
                        .and_then(|it| Pointed::in_lanes(&brush, cx.document.selection, it));
                }
                String::new()
            }
        };
        pointed.inspect(|it| _ = it.answer(ui, cx, &response, axes));
        painter.text(rect.center(), Align2::CENTER_CENTER, message, font, weak);
        plot::paint_playhead(ui, cx, painter, axes);

        if let Some((area, chart)) = selection_box(ui, &response).zip(self.current_chart(cx)) {
            cx.send(Message::AddSelected(match self.shows_rivers {
                true => self.rivers.bars_in(cx, axes, area),
                false => bars_in(chart, axes, area),
            }));
        } else if !ui.input(|input| input.modifiers.shift) {
            plot::scrub(ui, cx, &response, axes, pointed.is_none());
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

fn why_empty(key: &ChartKey) -> String {
    let analysis = &key.outcome.analysis;
    match analysis.layer(key.dim).bar_count() {
        0 if key.dim == Dim::Holes && analysis.lineage.is_some() => {
            "A lineage links whole objects, not pixels, so it has no holes".to_owned()
        }
        0 if key.dim == Dim::Holes && analysis.recording.space().wraps() => {
            "Where borders wrap, a loop may enclose nothing, so holes have no bars".to_owned()
        }
        0 => format!("No {}", key.dim.nouns(analysis.ambient())),
        _ if key.place.is_some() => {
            "Nothing that is shown comes into this part of the picture".to_owned()
        }
        all => format!("The filters hide {}", counted(all, "bar")),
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
