//! One bar's measure over its life.

use eframe::egui::{Sense, Stroke, Ui, vec2};

use super::level_at;
use crate::analysis::{Bar, BarId, EventFilter, Measure, Quantity};
use crate::app::message::Message;
use crate::app::model::{Outcome, nearest_level_in};
use crate::app::theme::{aside, colour, playhead_stroke};
use crate::app::views::Cx;
use crate::app::views::graph::Graph;
use crate::app::widgets::name_canvas;
use crate::app::worker::{Shared, Worker};
use crate::layout::{Label, Plot, PlotChoice, PlotScope, TimeUnit};

const HEIGHT: f32 = 84.0;

/// With the first and the last level.
type Key = (Shared<Outcome>, BarId, Measure, TimeUnit, [usize; 2]);

#[derive(Default)]
pub struct Curve {
    plot: Worker<Key, Plot>,
}

impl Curve {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.plot.is_busy()
    }

    pub(super) fn get(&mut self, ui: &Ui, key: Key) -> Option<&Plot> {
        let latest = self.plot.get(
            ui.ctx(),
            key.clone(),
            |(outcome, id, of, unit, levels), _| {
                let scope = PlotScope {
                    analysis: &outcome.analysis,
                    ids: &[*id],
                    events: &EventFilter::default(),
                    levels: *levels,
                    unit: *unit,
                    most_lines: 1,
                    is_wanted: &|_| true,
                };
                Some(scope.plot(PlotChoice {
                    of: *of,
                    ..PlotChoice::default()
                }))
            },
        );
        latest.filter(|it| it.0 == key).map(|it| &it.1)
    }

    /// Of the measure that is chosen for the large plot, or else of the area.
    pub fn show(&mut self, ui: &mut Ui, cx: Cx, outcome: &Shared<Outcome>, bar: Bar) {
        let (analysis, view, life) = (&outcome.analysis, cx.view(), bar.frame_indices());
        if life.is_empty() {
            return;
        }
        let chosen = Some(view.plot.of)
            .filter(|&it| analysis.can_tell(it) && it.quantity != Quantity::Duration);
        let measure = chosen
            .unwrap_or_default()
            .quantity
            .suited_to(&analysis.recording);
        let (label, level) = (Label::of(analysis, measure), cx.state.shown(cx.document).0);
        let now = analysis
            .sightings(bar.id, level / 2..level / 2 + 1)
            .next()
            .map(|it| it.value(measure));
        ui.label(aside(match now.filter(|it| !it.is_nan()) {
            Some(value) => format!("{}: {}", label.name, label.text(value)),
            None => label.title(),
        }));
        let (area, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click_and_drag());
        name_canvas(&response, &format!("{} over time", label.name));
        let levels = [life.start, life.end - 1].map(|it| 2 * it);
        let Some(plot) = self.get(ui, (outcome.clone(), bar.id, measure, view.unit, levels)) else {
            return;
        };
        let graph = Graph::new(ui, plot, area, false);
        for line in &plot.lines {
            graph.line(line, Stroke::new(1.5, colour(outcome.colours.of(bar.id))));
        }
        graph.rule(
            view.unit.at(&analysis.recording, level),
            playhead_stroke(ui.visuals()),
            false,
        );
        if let Some(pointer) = response.interact_pointer_pos() {
            let level = level_at(cx, analysis, graph.values_at(pointer)[0]);
            cx.send(Message::Seek(nearest_level_in(&bar, level, false)));
        }
    }
}
