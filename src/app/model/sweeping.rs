//! Keeping a sweep up to date, for its maps and for the stability of bars.

use std::sync::{Arc, Mutex, Weak};

use eframe::egui::Context;

use super::{Document, Job, Plots};
use crate::analysis::{Analysis, BarFilter, Cuts, Settings, Sweep};
use crate::app::worker::Shared;
use crate::error::Result;
use crate::job::{Monitor, Progress};
use crate::lock::lock;
use crate::segment::Threshold;

pub struct Sweeping {
    /// All that the maps depend on. The threshold in use is no part of that.
    basis: (Settings, BarFilter),
    of: Weak<Analysis>,
    maps: Arc<Mutex<Option<Shared<Sweep>>>>,
    job: Option<Job<()>>,
    is_done: bool,
}

fn rows_done(sweep: &Sweep) -> usize {
    sweep.rows.iter().flatten().count()
}

impl Document {
    /// As far as it has come.
    pub fn sweep(&self) -> Option<Shared<Sweep>> {
        lock(&self.sweeping.as_ref()?.maps).clone()
    }

    pub fn whole_sweep(&self) -> Option<Shared<Sweep>> {
        self.sweep().filter(|it| rows_done(it) == it.rows.len())
    }

    pub fn lacks_stability(&self) -> bool {
        self.settings.sweep.stability && self.outcome.as_ref().is_none_or(|it| !it.has_stability)
    }

    pub(super) fn sweep_progress(&self) -> Option<Progress> {
        Some(self.sweeping.as_ref()?.job.as_ref()?.progress())
    }

    /// Cancelled or failed.
    pub fn sweep_is_stopped(&self) -> bool {
        self.sweeping
            .as_ref()
            .is_some_and(|it| it.job.is_none() && !it.is_done)
    }

    pub(super) fn stop_sweep(&mut self) {
        self.sweeping.iter_mut().for_each(|it| it.job = None);
    }

    pub(super) fn drive_sweep(&mut self, ctx: &Context, may_start: bool) -> Result<()> {
        let mut basis = (
            self.settings.with_threshold(Threshold::Auto),
            self.filter.for_sweeps(),
        );
        basis.0.sweep.stability = false;
        let is_wanted = self.plots == Plots::Sweep || self.settings.sweep.stability;
        self.sweeping
            .take_if(|it| it.basis != basis || !(is_wanted || it.is_done));
        if let Some(sweeping) = &mut self.sweeping
            && let Some(result) = sweeping.job.as_ref().and_then(Job::poll)
        {
            (sweeping.job, sweeping.is_done) = (None, result.is_ok());
            ctx.request_repaint();
            return result;
        }
        let Some(outcome) = self
            .outcome
            .clone()
            .filter(|_| is_wanted && may_start && !self.is_stale())
        else {
            return Ok(());
        };
        let of = Arc::downgrade(&outcome.analysis);
        let has_what_it_needs =
            !self.settings.sweep.stability || outcome.analysis.stability.get().is_some();
        if self
            .sweeping
            .as_ref()
            .is_some_and(|it| has_what_it_needs || it.of.ptr_eq(&of))
        {
            return Ok(());
        }
        // Maps that are still right stay up while only the stability is found again.
        let maps = self.sweeping.take().map(|it| it.maps).unwrap_or_default();
        let (shown, filter, repaint) = (maps.clone(), basis.1.clone(), ctx.clone());
        let work = move |monitor: &Monitor| {
            let (analysis, mut source) = (&outcome.analysis, outcome.reader.request.open()?);
            let cuts = Cuts::new(
                &mut *source,
                &outcome.resolved(),
                analysis.resources,
                monitor,
            )?;
            let show = |sweep: &Sweep| {
                let mut shown = lock(&shown);
                if shown
                    .as_ref()
                    .is_none_or(|old| rows_done(old) <= rows_done(sweep))
                {
                    *shown = Some(Shared::new(sweep.clone()));
                    repaint.request_repaint();
                }
            };
            cuts.sweep(analysis, &filter, monitor, show).map(drop)
        };
        self.sweeping = Some(Sweeping {
            basis,
            of,
            maps,
            job: Some(Job::start(ctx, work)),
            is_done: false,
        });
        Ok(())
    }
}
