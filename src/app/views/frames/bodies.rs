//! A volume's components as shaded bodies, which a drag turns.

use eframe::egui::{Color32, Pos2, Rect, Sense, Stroke, TextureHandle, Ui, vec2};

use crate::analysis::Dim;
use crate::app::model::{Outcome, Shown};
use crate::app::views::Cx;
use crate::app::views::shape::{Lighting, cells_per_point, paint_titles, point_at, turn};
use crate::app::widgets::{name_canvas, paint_texture};
use crate::app::worker::{Shared, Worker};
use crate::layout::{Bodies, Solid, Stage};

const MARGINS: [f64; 2] = [44.0, 26.0];

type BodiesKey = (Shared<Outcome>, Shown, usize, Dim);

#[derive(Clone, PartialEq)]
struct SolidKey {
    outcome: Shared<Outcome>,
    bodies: Shared<Bodies>,
    stage: Stage,
    size: [f64; 2],
    cells_per_point: f64,
}

#[derive(Default)]
pub struct BodiesView {
    bodies: Worker<BodiesKey, Shared<Bodies>>,
    solid: Worker<SolidKey, Shared<Solid>>,
    painted: Worker<(SolidKey, Shared<Solid>, Lighting), TextureHandle>,
    /// The wheel's doublings.
    zoom: f64,
}

impl BodiesView {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.bodies.is_busy() || self.solid.is_busy() || self.painted.is_busy()
    }

    /// `slice` is outlined.
    pub fn show(&mut self, ui: &mut Ui, cx: Cx, rect: Rect, slice: usize) {
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        name_canvas(&response, "Bodies");
        let (painter, visuals) = (&ui.painter_at(rect), ui.visuals());
        painter.rect_filled(rect, 0.0, visuals.extreme_bg_color);
        turn(ui, cx, &response, &mut self.zoom);
        self.ask(ui, cx, rect, cells_per_point(ui, &response));
        let Some(((key, solid, _), texture)) = self
            .painted
            .latest()
            .filter(|it| it.0.0.outcome.reader == cx.document.reader)
        else {
            return;
        };
        let place = |[x, y]: [f64; 2]| -> Pos2 { rect.min + vec2(x as f32, y as f32) };
        for edge in key.stage.far_edges() {
            painter.line_segment(edge.map(place), visuals.widgets.noninteractive.bg_stroke);
        }
        let outline = key.stage.slice(slice).map(place).to_vec();
        painter.add(eframe::egui::Shape::closed_line(
            outline,
            Stroke::new(1.0, visuals.warn_fg_color.gamma_multiply(0.6)),
        ));
        let freshness = if cx.document.is_stale() { 0.4 } else { 1.0 };
        paint_texture(
            painter,
            texture,
            Rect::from_min_max(rect.min, place(key.size)),
            Color32::WHITE.gamma_multiply(freshness),
        );
        paint_titles(
            ui,
            rect,
            key.stage.volume_titles(&key.outcome.analysis.recording),
        );
        if let Some((id, _)) = point_at(ui, cx, &response, &key.outcome, solid, key.cells_per_point)
        {
            cx.hover(id, None);
        }
    }

    fn ask(&mut self, ui: &Ui, cx: Cx, rect: Rect, cells_per_point: f64) -> Option<()> {
        let (ctx, (level, dim)) = (ui.ctx(), cx.state.shown(cx.document));
        let outcome = cx
            .outcome()
            .filter(|it| it.reader == cx.document.reader && level < it.analysis.level_count())?;
        let key = (outcome.clone(), cx.document.shown(), level, dim);
        let ((outcome, ..), bodies) =
            self.bodies
                .get(ctx, key, |(outcome, shown, level, dim), _| {
                    let analysis = &outcome.analysis;
                    Some(Shared::new(Bodies::new(analysis, *level, *dim, |id| {
                        shown.admits(analysis, &analysis.bar(id))
                    })))
                })?;
        let size = [rect.width(), rect.height()].map(f64::from);
        let stage = Stage::of_volume(
            &outcome.analysis.recording,
            cx.view().turn,
            size,
            MARGINS,
            self.zoom.exp2(),
        );
        let key = SolidKey {
            outcome: outcome.clone(),
            bodies: bodies.clone(),
            stage,
            size,
            cells_per_point,
        };
        let shaded = self.solid.get(ctx, key, |key, _| {
            let size = key
                .size
                .map(|side| (side * key.cells_per_point).round().max(1.0) as usize);
            Some(Shared::new(Solid::of_bodies(
                &key.bodies,
                key.stage.magnified(key.cells_per_point),
                size,
            )))
        });
        let (key, solid) = shaded.filter(|it| cx.is_current(&it.0.outcome))?;
        let key = (key.clone(), solid.clone(), Lighting::of(ui, cx));
        self.painted
            .get(ctx, key, |(key, solid, lighting), to| {
                Some(lighting.paint(&to.ctx, &key.outcome, solid, None))
            })
            .map(drop)
    }
}
