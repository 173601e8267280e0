//! Other ways to see a recording, for the user to choose from.

use super::search::Search;
use super::sizes::round_down;
use super::trial::{Trial, choose};
use super::{Tuner, Tuning};
use crate::error::Result;
use crate::job::Monitor;

/// An alternative's threshold is at least this many times higher or lower.
const OTHER_HEIGHT: f32 = 1.5;

impl Tuner {
    /// Other ways to see the same recording, each with a title. `tuning` came from this tuner.
    pub fn alternatives(
        &self,
        tuning: &Tuning,
        monitor: &Monitor,
    ) -> Result<Vec<(&'static str, Tuning)>> {
        let (Some((survey, sample)), Some(trial)) = (&self.seen, &tuning.trial) else {
            return Ok(Vec::new());
        };
        let with_cut = |cut| Trial {
            cut,
            ..trial.clone()
        };
        let cuts_within = |low: f32, high: f32| {
            let cuts = trial.cuts.iter().filter(|cut| cut.components.count > 0.0);
            let cuts = cuts.filter(|cut| (low..high).contains(&(cut.height / trial.cut.height)));
            choose(&cuts.copied().collect::<Vec<_>>()).unwrap_or(trial.cut)
        };
        let mut larger = cuts_within(OTHER_HEIGHT, f32::MAX);
        larger.components.limit = larger
            .components
            .limit
            .max(round_down(larger.typical_area / 2.0));
        let mut fainter = cuts_within(0.0, 1.0 / OTHER_HEIGHT);
        fainter.components.limit =
            round_down(fainter.components.limit.min(trial.cut.components.limit) as f32 / 2.0);
        let finished = |trial| {
            let mut draft = self.draft.clone();
            draft.settings.corrections = tuning.settings.corrections.clone();
            draft.finish(Some(trial))
        };
        let mut all = vec![
            ("Fewer and larger", finished(with_cut(larger))),
            ("More and fainter", finished(with_cut(fainter))),
        ];
        let search = self.search(sample, monitor);
        if search.dark.is_none() {
            let dark = Some(!trial.recipe.dark);
            all.push(("Inverted", self.tune(survey, Search { dark, ..search })?));
        }
        all.retain(|(_, other)| other.trial.is_some() && other.settings != tuning.settings);
        Ok(all)
    }
}
