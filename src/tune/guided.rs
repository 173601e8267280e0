//! Tuning with the user's help: alternatives to choose from, and examples to fit.

use super::sample::Pair;
use super::search::Search;
use super::trial::{Trial, choose};
use super::{Tuner, Tuning};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::source::Source;

/// An alternative's threshold is at least this many times higher or lower.
const OTHER_HEIGHT: f32 = 1.5;

/// A pixel that the user clicked, in the source's picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    /// The source's number.
    pub frame: usize,
    pub x: usize,
    pub y: usize,
    pub is_object: bool,
}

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
            .max(round_area(larger.typical_area / 2.0));
        let mut fainter = cuts_within(0.0, 1.0 / OTHER_HEIGHT);
        fainter.components.limit =
            round_area(fainter.components.limit.min(trial.cut.components.limit) as f32 / 2.0);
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

    /// The settings that get the most examples right, and among those the clearest.
    pub fn fit(
        &self,
        source: &mut dyn Source,
        examples: &[Example],
        monitor: &Monitor,
    ) -> Result<Tuning> {
        let Some((survey, sample)) = &self.seen else {
            return self.best(monitor);
        };
        let (mut sample, mut examples) = (sample.clone(), examples.to_vec());
        examples.sort_by_key(|example| example.frame);
        let (crop, kept) = (sample.field.crop, sample.field.kept.clone());
        for of_a_frame in examples.chunk_by(|a, b| a.frame == b.frame) {
            let clicks = of_a_frame.iter().filter_map(|example| {
                let (x, y) = (
                    example.x.wrapping_sub(crop.x),
                    example.y.wrapping_sub(crop.y),
                );
                let counts = x < crop.width
                    && y < crop.height
                    && kept.as_ref().is_none_or(|it| it.contains(x, y));
                counts.then_some(([x, y], example.is_object))
            });
            let (clicks, number): (Vec<_>, _) = (clicks.collect(), of_a_frame[0].frame);
            let missing = Error::input(&source.info().path, format!("it has no frame {number}"));
            let shot = survey.shot(source, number)?.ok_or(missing)?;
            if !clicks.is_empty() {
                sample.pairs.push(Pair {
                    shots: [shot.clone(), shot],
                    clicks,
                });
            }
        }
        self.tune(survey, self.search(&sample, monitor))
    }
}

fn round_area(area: f32) -> u32 {
    let numbers = super::sizes::round_numbers().take_while(|&number| number as f32 <= area);
    numbers.last().unwrap_or(1)
}
