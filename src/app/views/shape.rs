//! Time as a shape: tubes through the stacked frames, which a drag turns.

use eframe::egui::{
    Align2, Color32, ColorImage, Context, CursorIcon, Pos2, Rect, Response, Sense, Stroke,
    TextStyle, TextureHandle, TextureOptions, Ui, UiBuilder, vec2,
};

use super::Cx;
use crate::analysis::{BarId, Dim};
use crate::app::command::Command;
use crate::app::model::{BarSet, Cursor, Display, Outcome, Shown, nearest_level_in};
use crate::app::state::Lit;
use crate::app::widgets::{chip, name_canvas, paint_texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Rgb, Slice, Solid, Stage, Tubes, tint};

const MARGINS: [f64; 2] = [60.0, 34.0];
/// More cells than the screen has pixels smooth the edges, but a turn must keep up with the hand.
const MOST_CELLS: [f32; 2] = [3e6, 6e5];
const DEGREES_PER_POINT: f64 = 0.4;

#[derive(Clone, PartialEq)]
struct TubesKey {
    outcome: Shared<Outcome>,
    shown: Shown,
    selected: Shared<BarSet>,
    dim: Dim,
    levels: [usize; 2],
}

#[derive(Clone, PartialEq)]
struct SolidKey {
    outcome: Shared<Outcome>,
    tubes: Shared<Tubes>,
    levels: [usize; 2],
    stage: Stage,
    size: [f64; 2],
    cells_per_point: f64,
}

#[derive(Clone, PartialEq)]
struct PaintKey {
    of: SolidKey,
    solid: Shared<Solid>,
    level: usize,
    display: Display,
    lighting: Lighting,
}

/// Which bars of a solid stand out.
#[derive(Clone, PartialEq)]
pub struct Lighting {
    lit: Option<Lit>,
    selected: Shared<BarSet>,
    ground: Rgb,
}

impl Lighting {
    pub fn of(ui: &Ui, cx: Cx) -> Self {
        let [r, g, b, _] = ui
            .visuals()
            .extreme_bg_color
            .lerp_to_gamma(Color32::GRAY, 0.3)
            .to_array();
        Self {
            lit: cx.state.lit(),
            selected: cx.document.selected.clone(),
            ground: [r, g, b],
        }
    }

    pub fn paint(
        &self,
        ctx: &Context,
        outcome: &Outcome,
        solid: &Solid,
        slice: Option<&Slice>,
    ) -> TextureHandle {
        let family = self.lit.map(|lit| (lit.others, outcome.family(lit.id)));
        let pixels = solid.paint(slice, |id, level| {
            let dimmed = family
                .as_ref()
                .filter(|(_, family)| !family.contains(&id) && !self.selected.contains(id));
            let ([r, g, b], [gr, gg, gb]) = (outcome.colours.at(id, level), self.ground);
            tint(
                [gr, gg, gb, 255],
                [r, g, b, dimmed.map_or(255, |it| (200.0 * it.0) as u8)],
            )
        });
        let image = ColorImage::from_rgba_unmultiplied(solid.size, pixels.as_flattened());
        ctx.load_texture("shape", image, TextureOptions::LINEAR)
    }
}

#[derive(Default)]
pub struct Shape {
    tubes: Worker<TubesKey, Shared<Tubes>>,
    solid: Worker<SolidKey, Shared<Solid>>,
    painted: Worker<PaintKey, TextureHandle>,
    /// The wheel's doublings.
    zoom: f64,
}

fn trace(key: &TubesKey, _: &Delivery<TubesKey, Shared<Tubes>>) -> Option<Shared<Tubes>> {
    let (shown, first) = (
        |bar: &_| key.shown.admits(&key.outcome.analysis, bar),
        |id| key.selected.contains(id),
    );
    Some(Shared::new(Tubes::new(
        &key.outcome.analysis,
        key.dim,
        key.levels,
        shown,
        first,
    )))
}

fn shade(key: &SolidKey, _: &Delivery<SolidKey, Shared<Solid>>) -> Option<Shared<Solid>> {
    let size = key
        .size
        .map(|side| (side * key.cells_per_point).round().max(1.0) as usize);
    Some(Shared::new(Solid::new(
        &key.tubes,
        key.stage.magnified(key.cells_per_point),
        size,
    )))
}

fn paint(key: &PaintKey, to: &Delivery<PaintKey, TextureHandle>) -> Option<TextureHandle> {
    let (outcome, [first, last]) = (&key.of.outcome, key.of.levels);
    let level = Some(key.level).filter(|it| (first..=last).contains(it));
    // The frames view reports a picture that cannot be read.
    let slice = level.and_then(|level| {
        let number = outcome.analysis.recording.stamps_at(level)[0].picture();
        let channels = outcome
            .reader
            .channels(Cursor::Playhead, number, key.display.style)
            .ok()?;
        Some(Slice::new(
            &key.of.tubes,
            level,
            &channels,
            key.display.tones,
        ))
    });
    Some(
        key.lighting
            .paint(&to.ctx, outcome, &key.solid, slice.as_ref()),
    )
}

impl Shape {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.tubes.is_busy() || self.solid.is_busy() || self.painted.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, rect: Rect) {
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        name_canvas(&response, "Tubes through time");
        ui.painter()
            .rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        turn(ui, cx, &response, &mut self.zoom);
        self.ask(ui, cx, &response);
        if let Some((key, texture)) = self.painted.latest().filter(|_| cx.outcome().is_some()) {
            paint_box(ui, cx, rect, &key.of, texture);
            let outcome = &key.of.outcome;
            if let Some((id, level)) = point_at(
                ui,
                cx,
                &response,
                outcome,
                &key.solid,
                key.of.cells_per_point,
            ) {
                cx.hover(
                    id,
                    Some(nearest_level_in(&outcome.analysis.bar(id), level, false)),
                );
            }
        }
        let corner = Rect::from_min_size(rect.right_top() + vec2(-32.0, 4.0), vec2(28.0, 20.0));
        cx.fill_button(
            &mut ui.new_child(UiBuilder::new().max_rect(corner)),
            Command::FillShape,
        );
    }

    fn ask(&mut self, ui: &Ui, cx: Cx, response: &Response) -> Option<()> {
        let (ctx, document, rect) = (ui.ctx(), cx.document, response.rect);
        let last = document.level_count() - 1;
        let in_view = cx
            .view()
            .levels
            .map(|[low, high]| [low.ceil(), high.floor().max(low.ceil())]);
        let key = TubesKey {
            outcome: cx.outcome()?.clone(),
            shown: document.shown(),
            selected: document.selected.clone(),
            dim: cx.view().dim,
            levels: in_view.map_or([0, last], |ends| ends.map(|it| (it as usize).min(last))),
        };
        let (key, tubes) = self.tubes.get(ctx, key, trace)?;
        let size = [rect.width(), rect.height()].map(f64::from);
        let key = SolidKey {
            outcome: key.outcome.clone(),
            tubes: tubes.clone(),
            levels: key.levels,
            stage: Stage::new(tubes, cx.view().turn, size, MARGINS, self.zoom.exp2()),
            size,
            cells_per_point: cells_per_point(ui, response),
        };
        let (of, solid) = self
            .solid
            .get(ctx, key, shade)
            .filter(|it| cx.is_current(&it.0.outcome))?;
        // A plane that followed the pointer would hide what it points at.
        let level = if response.hovered() {
            cx.view().level
        } else {
            cx.state.shown(document).0
        };
        let key = PaintKey {
            of: of.clone(),
            solid: solid.clone(),
            level,
            display: document.display(),
            lighting: Lighting::of(ui, cx),
        };
        self.painted.get(ctx, key, paint).map(drop)
    }
}

fn paint_box(ui: &Ui, cx: Cx, rect: Rect, key: &SolidKey, texture: &TextureHandle) {
    let (painter, visuals, stage) = (&ui.painter_at(rect), ui.visuals(), &key.stage);
    let place = |[x, y]: [f64; 2]| -> Pos2 { rect.min + vec2(x as f32, y as f32) };
    let (recording, ink) = (&key.outcome.analysis.recording, visuals.weak_text_color());
    let unit = cx.view().unit.available_in(recording);
    let ticks = stage.ticks(recording, unit);
    for line in stage.far_edges().chain(ticks.iter().map(|it| it.line)) {
        painter.line_segment(line.map(place), visuals.widgets.noninteractive.bg_stroke);
    }
    let freshness = if cx.document.is_stale() { 0.4 } else { 1.0 };
    paint_texture(
        painter,
        texture,
        Rect::from_min_max(rect.min, place(key.size)),
        Color32::WHITE.gamma_multiply(freshness),
    );
    painter.line_segment(stage.time_axis().map(place), Stroke::new(1.0, ink));
    let titles = stage.titles(recording, format!("Time ({})", unit.name(recording)));
    paint_titles(
        ui,
        rect,
        ticks
            .into_iter()
            .map(|it| (it.place, it.label))
            .chain(titles),
    );
    if let Some(omission) = key.tubes.omission() {
        chip(
            ui,
            painter,
            (rect.left_top() + vec2(4.0, 4.0), Align2::LEFT_TOP),
            omission,
            visuals.warn_fg_color,
        );
    }
}

/// `zoom` counts the wheel's doublings.
pub fn turn(ui: &Ui, cx: Cx, response: &Response, zoom: &mut f64) {
    let drag = response.drag_delta();
    if response.double_clicked() {
        *zoom = 0.0;
        cx.edit_view(|view| view.turn = Stage::TURN);
    } else if drag != vec2(0.0, 0.0) {
        cx.edit_view(move |view| {
            view.turn[0] = (view.turn[0] - DEGREES_PER_POINT * f64::from(drag.x)) % 360.0;
            view.turn[1] =
                (view.turn[1] + DEGREES_PER_POINT * f64::from(drag.y)).clamp(-89.0, 89.0);
        });
    }
    if response.hovered() {
        *zoom =
            (*zoom + f64::from(ui.input(|it| it.smooth_scroll_delta().y)) / 300.0).clamp(0.0, 3.0);
    }
}

pub fn cells_per_point(ui: &Ui, response: &Response) -> f64 {
    let most = MOST_CELLS[usize::from(response.dragged())];
    (2.0 * ui.pixels_per_point())
        .min((most / response.rect.area()).sqrt())
        .into()
}

/// The bar and the level under the pointer. A click selects it.
pub fn point_at(
    ui: &Ui,
    cx: Cx,
    response: &Response,
    outcome: &Shared<Outcome>,
    solid: &Solid,
    cells_per_point: f64,
) -> Option<(BarId, usize)> {
    let pointer = response
        .hover_pos()
        .filter(|_| !response.dragged() && cx.is_current(outcome))?;
    let offset = (pointer - response.rect.min) * cells_per_point as f32;
    let (id, level) = solid.bar_at([offset.x as usize, offset.y as usize])?;
    ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    response.clicked().then(|| cx.click(ui, id));
    Some((id, level))
}

/// Each with its centre within `rect`.
pub fn paint_titles(ui: &Ui, rect: Rect, titles: impl IntoIterator<Item = ([f64; 2], String)>) {
    let (painter, ink) = (ui.painter_at(rect), ui.visuals().weak_text_color());
    for ([x, y], text) in titles {
        let galley = painter.layout_no_wrap(text, TextStyle::Small.resolve(ui.style()), ink);
        let label = Rect::from_center_size(rect.min + vec2(x as f32, y as f32), galley.size());
        let room = rect.shrink(2.0);
        // A label that the edge would cut moves in; one far beyond it has been zoomed out of sight.
        if room.expand(20.0).intersects(label) {
            painter.galley(
                label.min.min(room.max - label.size()).max(room.min),
                galley,
                ink,
            );
        }
    }
}
