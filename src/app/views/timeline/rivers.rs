//! The formigram as rivers: laid out and painted on other threads, and pointed at here.

use eframe::egui::{Align2, Color32, Painter, Pos2, Rect, TextureHandle, Ui, pos2};
use resvg::tiny_skia::{FillRule, Stroke, Transform};

use super::plot::Axes;
use crate::analysis::BarId;
use crate::app::model::{BarSet, Outcome};
use crate::app::state::Lit;
use crate::app::theme::colour;
use crate::app::views::Cx;
use crate::app::widgets::{chip, paint_texture, pixmap, pixmap_paint, pixmap_path, pixmap_texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Chart, Rivers, Window, outline};

/// How near the pointer must come to a band, in points.
const REACH: f64 = 3.0;
/// A larger selection gets no say in which bars have a band.
const MOST_WANTED: usize = 200;

#[derive(Clone, PartialEq)]
struct LayoutKey {
    outcome: Shared<Outcome>,
    chart: Shared<Chart>,
    /// Its lanes are shares of the whole height.
    window: Window,
    selected: Shared<BarSet>,
}

#[derive(Clone, PartialEq)]
struct PaintKey {
    of: LayoutKey,
    rivers: Shared<Rivers>,
    lit: Option<Lit>,
    pixels_per_point: f32,
    ground: Color32,
    ink: Color32,
}

#[derive(Default)]
pub struct RiverView {
    layout: Worker<LayoutKey, Shared<Rivers>>,
    painted: Worker<PaintKey, TextureHandle>,
}

fn lay_out(key: &LayoutKey, _: &Delivery<LayoutKey, Shared<Rivers>>) -> Option<Shared<Rivers>> {
    let is_wanted = |id| key.selected.count() <= MOST_WANTED && key.selected.contains(id);
    Some(Shared::new(Rivers::new(
        &key.outcome.analysis,
        &key.chart,
        key.window,
        is_wanted,
    )))
}

fn paint(key: &PaintKey, to: &Delivery<PaintKey, TextureHandle>) -> Option<TextureHandle> {
    let (outcome, size, scale) = (&key.of.outcome, key.of.window.size, key.pixels_per_point);
    let mut pixmap = pixmap(size.map(|it| it * f64::from(scale)))?;
    // Dimming mixes with the ground rather than thinning, so that overlaps do not show.
    let faded = |ink: Color32, strength: f32| {
        pixmap_paint(key.ground.lerp_to_gamma(ink, strength).to_array())
    };
    let mut draw = |points: &[[f64; 2]], paint, is_filled: bool| {
        let (path, place) = (pixmap_path(points)?, Transform::from_scale(scale, scale));
        match is_filled {
            true => pixmap.fill_path(&path, &paint, FillRule::Winding, place, None),
            false => pixmap.stroke_path(&path, &paint, &Stroke::default(), place, None),
        }
        Some(())
    };
    for crossing in &key.rivers.crossings {
        draw(crossing, faded(key.ink, 0.25), false);
    }
    let family = key.lit.map(|lit| (outcome.family(lit.id), lit.others));
    for band in &key.rivers.bands {
        let dimmed = (family.as_ref())
            .filter(|it| !it.0.contains(&band.id) && !key.of.selected.contains(band.id));
        for (ink, points) in band.stretches(&outcome.colours) {
            draw(
                &points,
                faded(colour(ink), dimmed.map_or(1.0, |it| it.1)),
                true,
            );
        }
    }
    if let Some(band) = key
        .lit
        .and_then(|lit| key.rivers.bands.iter().find(|it| it.id == lit.id))
    {
        for (ink, points) in band.stretches(&outcome.colours) {
            draw(&points, faded(colour(ink), 1.0), true);
        }
        draw(&outline(&band.sections), faded(key.ink, 1.0), false);
    }
    if let Some(pool) = &key.rivers.pool {
        let cover = [[0.0, pool.top], [size[0], pool.top], size, [0.0, size[1]]];
        draw(&cover, faded(key.ink, 0.0), true);
        draw(&outline(&pool.sections), faded(key.ink, 0.22), true);
    }
    Some(pixmap_texture(&to.ctx, &pixmap))
}

impl RiverView {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.layout.is_busy() || self.painted.is_busy()
    }

    /// The lanes of `axes` run from 0 to `depth` over the whole height.
    pub fn show(
        &mut self,
        ui: &Ui,
        cx: Cx,
        painter: &Painter,
        (axes, depth): (Axes, f64),
        (outcome, chart): (&Shared<Outcome>, &Shared<Chart>),
    ) -> Option<()> {
        let window = Window {
            lanes: axes.window.lanes.map(|it| it / depth),
            ..axes.window
        };
        let key = LayoutKey {
            outcome: outcome.clone(),
            chart: chart.clone(),
            window,
            selected: cx.document.selected.clone(),
        };
        let (of, rivers) = self.layout.get(ui.ctx(), key, lay_out)?;
        let key = PaintKey {
            lit: cx.state.lit().filter(|_| cx.is_current(&of.outcome)),
            of: of.clone(),
            rivers: rivers.clone(),
            pixels_per_point: ui.pixels_per_point(),
            ground: ui.visuals().extreme_bg_color,
            ink: ui.visuals().strong_text_color(),
        };
        let (key, texture) = self.painted.get(ui.ctx(), key, paint)?;
        let drawn = key.of.window;
        let [from, to] =
            [0, 1].map(|it| pos2(axes.x(drawn.levels[it]), axes.y(drawn.lanes[it] * depth)));
        let freshness = if cx.document.is_stale() { 0.4 } else { 1.0 };
        paint_texture(
            painter,
            texture,
            Rect::from_min_max(from, to),
            Color32::WHITE.gamma_multiply(freshness),
        );

        let pool = key.rivers.pool.as_ref()?;
        let middle = axes.rect.top() + pool.top.midpoint(drawn.size[1]) as f32;
        // A bar that is lit from another view shows where it lies in the pool.
        let pooled = key
            .lit
            .filter(|lit| key.rivers.bands.iter().all(|it| it.id != lit.id));
        if let Some(segment) = pooled.and_then(|lit| key.of.chart.segment(lit.id)) {
            let [from, to] = segment.levels.map(|it| axes.x(it.into()));
            painter.hline(
                from - 1.0..=to + 1.0,
                middle,
                (3.0, colour(key.of.outcome.colours.of(segment.id))),
            );
        }
        let words = format!(
            "{}: zoom in to see them",
            pool.words(key.of.chart.dim, cx.ambient())
        );
        let place = (pos2(axes.rect.left() + 10.0, middle), Align2::LEFT_CENTER);
        chip(ui, painter, place, words, ui.visuals().weak_text_color());
        Some(())
    }

    /// As it is on the screen, unless its ids are of an earlier outcome.
    fn current(&self, cx: Cx) -> Option<&Rivers> {
        let (key, _) = self.painted.latest()?;
        cx.is_current(&key.of.outcome).then_some(&key.rivers)
    }

    pub fn bar_at(&self, cx: Cx, axes: Axes, pointer: Pos2) -> Option<BarId> {
        let offset = pointer - axes.rect.min;
        self.current(cx)?
            .bar_at([offset.x.into(), offset.y.into()], REACH)
    }

    pub fn bars_in(&self, cx: Cx, axes: Axes, area: Rect) -> Vec<BarId> {
        let area = area.translate(-axes.rect.min.to_vec2());
        let bands = self.current(cx).into_iter().flat_map(|it| &it.bands);
        let met = bands.filter(|band| {
            let mut sections = band.sections.iter();
            sections.any(|it| {
                area.expand2([0.0, it.width as f32 / 2.0].into())
                    .contains(pos2(it.x as f32, it.middle as f32))
            })
        });
        met.map(|it| it.id).collect()
    }
}
