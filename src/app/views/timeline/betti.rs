//! How many components and holes there are at each level.

use eframe::egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{self, Axes};
use crate::analysis::Dim;
use crate::app::model::Outcome;
use crate::app::theme::{colour, count};
use crate::app::views::Cx;
use crate::app::views::widgets::chip;
use crate::app::worker::{Shared, Worker};
use crate::layout::{BettiColumn, Colours, betti_columns};

/// With the levels in view, and how many columns they get.
type Key = (Shared<Outcome>, [f64; 2], usize);

#[derive(Default)]
pub struct Betti {
    curves: Worker<Key, [Vec<BettiColumn>; 2]>,
}

impl Betti {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.curves.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, row: Rect) -> Option<()> {
        let (outcome, rect) = (cx.outcome()?, plot::without_gutters(row));
        let levels = Axes::new(cx, rect, [0.0, 1.0]).window.levels;
        let key = (outcome.clone(), levels, (rect.width() / 2.0) as usize);
        let (_, curves) = self
            .curves
            .get(ui.ctx(), key, |(outcome, levels, columns), _| {
                Some(Dim::BOTH.map(|dim| betti_columns(&outcome.analysis, dim, *levels, *columns)))
            })?;
        let most = curves
            .iter()
            .flatten()
            .map(|column| column.range[1])
            .max()?
            .max(1);
        // Lanes count downwards, so numbers are plotted as negative lanes.
        let axes = Axes::new(cx, rect, [-1.12 * most as f64, 0.08 * most as f64]);
        let response = plot::frame(ui, cx, "Betti curves", axes);
        let painter = &ui.painter_at(rect);
        plot::paint_loop(ui, cx, painter, axes);
        let (level, lit_dim) = cx.state.shown(cx.document);
        let level = response
            .hover_pos()
            .map_or(level, |at| plot::snapped(cx, axes.level_at(at.x)));
        for (dim, curve) in Dim::BOTH.into_iter().zip(curves) {
            let is_dimmed = cx.document.is_stale() || (cx.state.hover.is_some() && dim != lit_dim);
            let ink =
                colour(Colours::of_dim(dim)).gamma_multiply(if is_dimmed { 0.4 } else { 1.0 });
            let corners = curve.iter().flat_map(|column| {
                let edges = [column.levels[0] as f64 - 0.5, column.levels[1] as f64 + 0.5];
                [0, 1].map(|side| pos2(axes.x(edges[side]), axes.y(-(column.range[side] as f64))))
            });
            let mut corners: Vec<_> = corners.collect();
            corners.dedup();
            painter.line(corners, Stroke::new(1.5, ink));
        }
        for dim in Dim::BOTH {
            let text = format!(
                "{}s: {}",
                dim.noun(),
                count(outcome.analysis.layer(dim).betti(level))
            );
            let corner = rect.left_top() + vec2(3.0, 2.0 + 16.0 * dim as u8 as f32);
            let ink = colour(Colours::of_dim(dim)).lerp_to_gamma(ui.visuals().text_color(), 0.3);
            chip(ui, painter, (corner, Align2::LEFT_TOP), text, ink);
        }
        let scale = format!("0 to {}", count(most));
        chip(
            ui,
            painter,
            (rect.right_bottom() - vec2(2.0, 2.0), Align2::RIGHT_BOTTOM),
            scale,
            ui.visuals().weak_text_color(),
        );
        plot::paint_playhead(ui, cx, painter, axes);
        plot::navigate(ui, cx, &response, axes, None);
        plot::scrub(ui, cx, &response, axes, true)
    }
}
