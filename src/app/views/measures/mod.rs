//! The Measures arrangement: plots, a gallery of events, and a summary.

mod controls;
mod curve;
mod gallery;
mod ink;
mod plot;
mod summary;

pub use controls::{list_bands, plot_controls};
pub use curve::Curve;
pub use gallery::Gallery;
pub use plot::PlotView;
pub use summary::Summary;

use crate::analysis::{Analysis, BarId, Dim, Measure, Quantity};
use crate::app::model::{Outcome, Shown};
use crate::app::views::Cx;
use crate::app::worker::Shared;

/// Those that each frame has, in the units that suit the recording.
pub fn offered(analysis: &Analysis) -> Vec<Measure> {
    let all = [Quantity::Area]
        .into_iter()
        .chain(Quantity::of_light(analysis).filter(|_| !analysis.recording.lacks_pictures()))
        .chain(Quantity::OF_MOTION_AND_SHAPE);
    let all = all.chain([Quantity::AtBorder, Quantity::X, Quantity::Y, Quantity::Z]);
    let all = all.filter(|it| it.plain().check(analysis).is_ok());
    all.map(|it| it.suited_to(&analysis.recording)).collect()
}

/// The bars that these views are about.
#[derive(Clone, PartialEq)]
struct Subject {
    outcome: Shared<Outcome>,
    shown: Shown,
    dim: Dim,
}

impl Subject {
    /// `None` until they are measured.
    fn of(cx: Cx) -> Option<Self> {
        let outcome = cx.outcome().filter(|it| it.is_measured)?.clone();
        Some(Self {
            outcome,
            shown: cx.document.shown(),
            dim: cx.view().dim,
        })
    }

    fn ids(&self) -> Vec<BarId> {
        let analysis = &self.outcome.analysis;
        let all = analysis.layer(self.dim).ids();
        all.filter(|&id| self.shown.admits(analysis, &analysis.bar(id)))
            .collect()
    }
}

/// The level of the frame that is nearest to a time on the axis.
fn level_at(cx: Cx, analysis: &Analysis, time: f64) -> usize {
    let (recording, unit) = (&analysis.recording, cx.view().unit);
    let (mut low, mut high) = (0, recording.stamps.len() - 1);
    while low < high {
        match low.midpoint(high) {
            middle if unit.at(recording, 2 * middle + 1) < time => low = middle + 1,
            middle => high = middle,
        }
    }
    2 * low
}
