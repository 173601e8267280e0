//! A pinned result, and its comparison with the present one.

use eframe::egui::Context;

use super::{Document, Job, Outcome, Plots};
use crate::analysis::BarFilter;
use crate::app::worker::Shared;
use crate::compare::{Comparison, share_an_input};
use crate::error::Result;
use crate::job::{Monitor, Progress, Remark, Weight};
use crate::layout::{TimeUnit, pair_summary};
use crate::request;

/// The bars of an outcome that pass a filter.
pub type Pinned = (Shared<Outcome>, BarFilter);

pub struct Compared {
    pub comparison: Shared<Comparison>,
    /// For each of its dimensions.
    pub summaries: Vec<String>,
    pub cautions: Vec<Remark>,
}

pub struct Comparing {
    /// With whether it is in seconds.
    basis: ([Pinned; 2], bool),
    job: Option<Job<Compared>>,
    result: Option<Compared>,
}

impl Document {
    pub fn pin(&mut self) {
        self.pinned = self.outcome.clone().map(|it| (it, self.filter.clone()));
    }

    pub fn compared(&self) -> Option<&Compared> {
        self.comparing.as_ref()?.result.as_ref()
    }

    /// The pinned outcome, if the frames are to show where it differs.
    pub fn overlaid(&self) -> Option<&Shared<Outcome>> {
        let (pinned, _) = self
            .pinned
            .as_ref()
            .filter(|_| self.plots == Plots::Comparison)?;
        share_an_input([&pinned.analysis, self.analysis()?]).then_some(pinned)
    }

    pub(super) fn comparison_progress(&self) -> Option<Progress> {
        Some(self.comparing.as_ref()?.job.as_ref()?.progress())
    }

    pub(super) fn stop_comparing(&mut self) {
        if self.comparison_progress().is_some() {
            self.plots = Plots::Bars;
        }
    }

    pub(super) fn drive_comparison(&mut self, ctx: &Context) -> Result<()> {
        let present = self
            .outcome
            .clone()
            .filter(|_| self.plots == Plots::Comparison);
        let Some((pinned, present)) = self.pinned.clone().zip(present) else {
            self.comparing = None;
            return Ok(());
        };
        let has_times = |it: &Outcome| {
            it.analysis.level_count() > 1 && it.analysis.recording.seconds_at(0).is_some()
        };
        let in_seconds =
            self.view.unit == TimeUnit::Seconds && has_times(&pinned.0) && has_times(&present);
        let basis = ([pinned, (present, self.filter.clone())], in_seconds);
        self.comparing.take_if(|it| it.basis != basis);
        let comparing = self.comparing.get_or_insert_with(|| Comparing {
            basis: basis.clone(),
            job: Some(Job::start(ctx, move |monitor| {
                compare(&basis.0, in_seconds, monitor)
            })),
            result: None,
        });
        if let Some(result) = comparing.job.as_ref().and_then(Job::poll) {
            comparing.job = None;
            comparing.result = Some(result?);
        }
        Ok(())
    }
}

fn compare(sides: &[Pinned; 2], in_seconds: bool, monitor: &Monitor) -> Result<Compared> {
    let (pair, filters) = (
        sides.each_ref().map(|it| &*it.0.analysis),
        sides.each_ref().map(|it| &it.1),
    );
    let comparison = request::compare(pair, filters, in_seconds, monitor)?;
    let mut cautions = monitor.take_remarks();
    cautions.retain(|it| it.weight != Weight::Note);
    Ok(Compared {
        summaries: comparison
            .matches
            .iter()
            .map(|it| pair_summary(&it.1))
            .collect(),
        comparison: Shared::new(comparison),
        cautions,
    })
}
