//! How many components and holes there are at each level.

use eframe::egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{self, Axes};
use crate::analysis::{BarFilter, Dim};
use crate::app::model::{Outcome, Shown};
use crate::app::theme::{colour, count};
use crate::app::views::Cx;
use crate::app::widgets::chip;
use crate::app::worker::{Shared, Worker};
use crate::export::betti_rows;
use crate::layout::{Colours, staircases};

/// With the levels in view, and how many columns they get.
type Key = (Shared<Outcome>, Shown, [f64; 2], usize);

struct Curve {
    /// `None` for loops, which have no bars.
    dim: Option<Dim>,
    nouns: &'static str,
    /// For every level.
    counts: Vec<usize>,
    /// The least and the greatest in view, as corners of level and count.
    bounds: [Vec<[usize; 2]>; 2],
}

fn curves((outcome, filter, levels, columns): &Key) -> Vec<Curve> {
    let analysis = &outcome.analysis;
    let rows: Vec<_> = betti_rows(analysis, &filter.subset(analysis)).collect();
    let [first, last] =
        [levels[0].floor(), levels[1].ceil()].map(|it| (it as usize).min(rows.len() - 1));
    let per_step = (last + 1 - first).div_ceil((*columns).max(1));
    let curve = |dim: Option<Dim>, nouns, counts: Vec<usize>| {
        let mut bounds = staircases(&counts[first..=last], per_step);
        bounds
            .iter_mut()
            .flatten()
            .for_each(|corner| corner[0] += first);
        Curve {
            dim,
            nouns,
            counts,
            bounds,
        }
    };
    let of_dim = |dim: Dim| {
        curve(
            Some(dim),
            dim.nouns(analysis.ambient()),
            rows.iter().map(|it| it.counts[dim as usize]).collect(),
        )
    };
    let dims = BarFilter::default().dims(&analysis.settings().topology);
    let loops = analysis
        .loops()
        .map(|it| curve(None, analysis.loop_words()[0], it.to_vec()));
    dims.into_iter().map(of_dim).chain(loops).collect()
}

#[derive(Default)]
pub struct Betti {
    curves: Worker<Key, Vec<Curve>>,
}

impl Betti {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.curves.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, row: Rect) -> Option<()> {
        let (outcome, rect) = (cx.outcome()?, plot::without_gutters(row));
        let levels = Axes::new(cx, rect, [0.0, 1.0]).window.levels;
        let (filter, columns) = (cx.document.shown(), (rect.width() / 2.0) as usize);
        let key = (outcome.clone(), filter, levels, columns);
        let (_, curves) = self.curves.get(ui.ctx(), key, |key, _| Some(curves(key)))?;
        let most = (curves.iter().flat_map(|curve| &curve.bounds[1]))
            .map(|corner| corner[1])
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
        let own_colour = |curve: &Curve| colour(curve.dim.map_or(Colours::LOOPS, Colours::of_dim));
        for curve in curves {
            let is_dimmed =
                cx.document.is_stale() || (cx.state.hover.is_some() && curve.dim != Some(lit_dim));
            let ink = own_colour(curve).gamma_multiply(if is_dimmed { 0.4 } else { 1.0 });
            for corners in &curve.bounds {
                let place = |&[level, count]: &[usize; 2]| {
                    pos2(axes.x(level as f64 - 0.5), axes.y(-(count as f64)))
                };
                painter.line(corners.iter().map(place).collect(), Stroke::new(1.5, ink));
            }
        }
        for (place, curve) in curves.iter().enumerate() {
            let live = curve.counts.get(level).copied().unwrap_or(0);
            let text = format!("{}: {}", curve.nouns, count(live));
            let corner = rect.left_top() + vec2(3.0, 2.0 + 16.0 * place as f32);
            let ink = own_colour(curve).lerp_to_gamma(ui.visuals().text_color(), 0.3);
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
