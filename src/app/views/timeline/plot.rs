//! What all plots over time have in common: axes, grid, playhead, scrubbing, zoom and pan.

use eframe::egui::{
    Align2, FontId, Painter, PointerButton, Pos2, Rect, Response, Shape, Stroke, Ui, UiBuilder,
    Vec2, pos2,
};
use egui_plot::{GridMark, Plot, PlotBounds};

use crate::app::message::Message;
use crate::app::theme::playhead_stroke;
use crate::app::views::Cx;
use crate::app::widgets::name_canvas;
use crate::layout::{Tick, Window, nice_step, time_ticks};

const LEFT_GUTTER: f32 = 46.0;
const RIGHT_GUTTER: f32 = 10.0;
/// How far zooming goes.
const MAX_POINTS_PER_LEVEL: f64 = 70.0;
pub const MAX_POINTS_PER_LANE: f64 = 22.0;

pub fn without_gutters(row: Rect) -> Rect {
    Rect::from_min_max(
        row.min + Vec2::X * LEFT_GUTTER,
        row.max - Vec2::X * RIGHT_GUTTER,
    )
}

/// In the gutter on its left.
pub fn name_row(ui: &Ui, row: Rect, name: &str) {
    let place = pos2(row.left() + LEFT_GUTTER - 5.0, row.center().y);
    let ink = ui.visuals().weak_text_color();
    ui.painter().text(
        place,
        Align2::RIGHT_CENTER,
        name,
        FontId::proportional(10.0),
        ink,
    );
}

/// A window of a chart, and where it lies on the screen.
#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
    pub window: Window,
}

impl Axes {
    /// `lanes` is the top and the bottom edge.
    pub fn new(cx: Cx, rect: Rect, lanes: [f64; 2]) -> Self {
        let size = [rect.width(), rect.height()].map(|side| f64::from(side.max(1.0)));
        let all = all_levels(cx, size[0]);
        let zoomed = cx.view().levels.and_then(|levels| {
            // The margin keeps its width on the screen, not in levels.
            let excess = -all[0] * (1.0 - (levels[1] - levels[0]) / (all[1] - all[0])).max(0.0);
            within(levels, [all[0] + excess, all[1] - excess])
        });
        let levels = zoomed.unwrap_or(all);
        Self {
            rect,
            window: Window {
                levels,
                lanes,
                size,
            },
        }
    }

    pub fn x(&self, level: f64) -> f32 {
        let offset = (level - self.window.levels[0]) * self.window.points_per_level();
        self.rect.left() + offset.clamp(-1e5, 1e5) as f32
    }

    pub fn y(&self, lane: f64) -> f32 {
        let offset = (lane - self.window.lanes[0]) * self.window.points_per_lane();
        self.rect.top() + offset.clamp(-1e5, 1e5) as f32
    }

    pub fn at(&self, level: u32, lane: u32) -> Pos2 {
        pos2(self.x(level.into()), self.y(lane.into()))
    }

    pub fn lane_at(&self, y: f32) -> f64 {
        self.window.lanes[0] + f64::from(y - self.rect.top()) / self.window.points_per_lane()
    }

    pub fn level_at(&self, x: f32) -> f64 {
        self.window.levels[0] + f64::from(x - self.rect.left()) / self.window.points_per_level()
    }
}

/// With room for the caps of bars at both ends.
fn all_levels(cx: Cx, width: f64) -> [f64; 2] {
    let compared = cx.document.compared().map(|it| &it.comparison);
    let own = cx.document.level_count() as f64;
    let last = compared.map_or(own, |it| own.max(it.sides[1].clock.level_at(it.end()))) - 1.0;
    let margin = (last * 8.0 / width).max(if last == 0.0 { 1.0 } else { 0.0 });
    [-margin, last + margin]
}

/// `range` moved to lie inside `whole`, or `None` if it is no smaller.
pub fn within([low, high]: [f64; 2], whole: [f64; 2]) -> Option<[f64; 2]> {
    let length = high - low;
    (length < (whole[1] - whole[0]) * 0.9999).then(|| {
        let low = low.clamp(whole[0], whole[1] - length);
        [low, low + length]
    })
}

/// The nearest level at which the playhead stops.
pub fn snapped(cx: Cx, level: f64) -> usize {
    let step = if cx.view().show_between { 1 } else { 2 };
    ((level / step as f64).round() as usize * step).min(cx.document.level_count() - 1)
}

pub fn ticks(cx: Cx, axes: Axes) -> Vec<Tick> {
    let (levels, most) = (axes.window.levels, (axes.rect.width() / 60.0) as usize);
    if let Some(analysis) = cx.document.analysis() {
        return time_ticks(&analysis.recording, cx.view().unit, levels, most);
    }
    let step =
        2 * nice_step(((levels[1] - levels[0]) / 2.0 / most.max(1) as f64).max(1.0)) as usize;
    let end = cx.document.level_count().min(levels[1] as usize + 1);
    let levels = ((levels[0].ceil() as usize).next_multiple_of(step)..end).step_by(step);
    let tick = |level| Tick {
        level: level as f64,
        label: cx.document.frames_at(level)[0].to_string(),
    };
    levels.map(tick).collect()
}

/// The ground and the grid. The caller paints on it, and moves it by [`navigate`].
pub fn frame(ui: &mut Ui, cx: Cx, name: &str, axes: Axes) -> Response {
    let Window { levels, lanes, .. } = axes.window;
    let marks: Vec<GridMark> = (ticks(cx, axes).into_iter())
        .map(|tick| GridMark {
            value: tick.level,
            step_size: (levels[1] - levels[0]) / 8.0,
        })
        .collect();
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(axes.rect));
    let plot = fixed_plot(name, axes.rect.size())
        .show_axes(false)
        .show_grid([true, false])
        .grid_color(ui.visuals().widgets.noninteractive.bg_stroke.color)
        .x_grid_spacer(move |_| marks.clone());
    let bounds = PlotBounds::from_min_max([levels[0], -lanes[1]], [levels[1], -lanes[0]]);
    let response = plot.show(ui, |plot| plot.set_plot_bounds(bounds)).response;
    name_canvas(&response, name);
    response
}

/// One that leaves zoom and pan to its owner.
fn fixed_plot<'a>(name: &str, size: Vec2) -> Plot<'a> {
    Plot::new(name)
        .min_size(Vec2::ZERO)
        .width(size.x)
        .height(size.y)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .allow_double_click_reset(false)
        .show_x(false)
        .show_y(false)
}

pub fn paint_loop(ui: &Ui, cx: Cx, painter: &Painter, axes: Axes) {
    if let Some([first, last]) = cx.view().loop_levels {
        let looped = Rect::from_x_y_ranges(
            axes.x(first as f64)..=axes.x(last as f64),
            axes.rect.y_range(),
        );
        painter.rect_filled(
            looped,
            0.0,
            ui.visuals().hyperlink_color.gamma_multiply(0.12),
        );
    }
}

/// A dashed line marks a level that is only previewed.
pub fn paint_playhead(ui: &Ui, cx: Cx, painter: &Painter, axes: Axes) {
    let stroke = playhead_stroke(ui.visuals());
    painter.vline(axes.x(cx.view().level as f64), axes.rect.y_range(), stroke);
    let shown = cx.state.shown(cx.document).0;
    if shown != cx.view().level {
        let ends = [axes.rect.top(), axes.rect.bottom()].map(|y| pos2(axes.x(shown as f64), y));
        painter.extend(Shape::dashed_line(
            &ends,
            Stroke::new(1.0, stroke.color),
            3.0,
            3.0,
        ));
    }
}

/// Dragging moves the playhead, and with Shift marks a range to loop.
pub fn scrub(ui: &Ui, cx: Cx, response: &Response, axes: Axes, on_click: bool) -> Option<()> {
    let level = snapped(
        cx,
        axes.level_at(
            response
                .interact_pointer_pos()?
                .x
                .clamp(axes.rect.left(), axes.rect.right()),
        ),
    );
    let is_dragged = response.dragged_by(PointerButton::Primary);
    let (shift, origin) = ui.input(|input| (input.modifiers.shift, input.pointer.press_origin()));
    if is_dragged && shift {
        let from = snapped(cx, axes.level_at(origin?.x));
        let range = (from != level).then_some([from.min(level), from.max(level)]);
        cx.edit_view(move |view| view.loop_levels = range);
    } else if (is_dragged || (on_click && response.clicked())) && level != cx.view().level {
        let (levels, last) = (axes.window.levels, cx.document.level_count() - 1);
        // Rounding must not take the playhead out of view, or the axis would jump after it.
        if (levels[0]..=levels[1]).contains(&(level as f64)) || level == last {
            cx.send(Message::Seek(level));
        }
    }
    Some(())
}

/// Zooms and pans time. Given the whole extent of the plot's lanes, it does so for those too, and
/// gives their new range if it has changed; `Some(None)` is all of them.
pub fn navigate(
    ui: &Ui,
    cx: Cx,
    response: &Response,
    axes: Axes,
    all_lanes: Option<[f64; 2]>,
) -> Option<Option<[f64; 2]>> {
    if response.double_clicked() {
        cx.edit_view(|view| view.levels = None);
        return Some(None);
    }
    let is_panned =
        [PointerButton::Secondary, PointerButton::Middle].map(|it| response.dragged_by(it));
    let mut pan = if is_panned.contains(&true) {
        response.drag_delta()
    } else {
        Vec2::ZERO
    };
    let (mut wheel, mut pinch) = (0.0, 0.0);
    if response.hovered() {
        let scroll = ui.input(|input| input.smooth_scroll_delta());
        pan.x += scroll.x;
        (wheel, pinch) = (
            f64::from(scroll.y) / 200.0,
            f64::from(ui.input(|it| it.zoom_delta()).ln()),
        );
    }
    if pan == Vec2::ZERO && wheel == 0.0 && pinch == 0.0 {
        return None;
    }

    let window = axes.window;
    let ranges = [window.levels, window.lanes];
    let wholes = [
        all_levels(cx, window.size[0]),
        all_lanes.unwrap_or(window.lanes),
    ];
    let length = |range: [f64; 2]| range[1] - range[0];
    let shortest = [0, 1].map(|i| {
        (window.size[i] / [MAX_POINTS_PER_LEVEL, MAX_POINTS_PER_LANE][i]).min(length(wholes[i]))
    });
    // The wheel zooms each axis by how far it has to go, so that both arrive together.
    let room = [0, 1].map(|i| match wheel > 0.0 {
        true => (length(ranges[i]) / shortest[i]).ln().max(0.0),
        false => (length(wholes[i]) / length(ranges[i])).ln().max(0.0),
    });
    let shares = match ui.input(|input| input.modifiers.alt) {
        true => [0.0, 1.0],
        false => room.map(|part| part / room[0].max(room[1]).max(1e-9)),
    };
    let pivot = response.hover_pos().unwrap_or(axes.rect.center()) - axes.rect.min;
    let [levels, lanes] = [0, 1].map(|i| {
        let zoom = wheel * shares[i] + [pinch, 0.0][i];
        let (old, part) = (length(ranges[i]), f64::from(pivot[i]) / window.size[i]);
        let new = (old * (-zoom).exp()).max(shortest[i]);
        let low = ranges[i][0] + part * (old - new) - f64::from(pan[i]) * new / window.size[i];
        within([low, low + new], wholes[i])
    });
    cx.edit_view(move |view| view.levels = levels);
    Some(lanes)
}
