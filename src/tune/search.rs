//! Finding the filters under which the objects are clearest.

use std::sync::Arc;

use rayon::prelude::*;

use super::cut::Terms;
use super::polarity::lean;
use super::sample::{Pair, Sample};
use super::trial::{Recipe, Trial};
use crate::error::Result;
use crate::job::Monitor;
use crate::mask::{Labelling, Phase};
use crate::segment::threshold;

const BLURS: [f64; 12] = [0.0, 0.7, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0];
const RADII: [u32; 12] = [3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150];
/// Where the search starts, as blur and radius: from tiny spots to large cells.
#[rustfmt::skip]
const STARTS: [(f64, Option<u32>); 9] = [
    (0.7, None), (1.5, None), (3.0, None), (6.0, None),
    (0.7, Some(4)), (1.0, Some(12)), (2.5, Some(16)), (2.5, Some(48)), (6.0, Some(64)),
];
/// How many pixels the starts are tried on, and the steps from the best of them.
const GLANCE_PIXELS: usize = 1 << 20;
pub const LOOK_PIXELS: usize = 6 << 20;
/// Enough blur turns any texture into steady patches, so a guess may use no more than this.
const SOFTEST_GUESS: f64 = 1.5;
/// The search goes on only while each step gains this share.
const PROGRESS: f32 = 0.01;
/// A web that covers more of the picture than this may be just the gaps in a crowd of objects.
const CROWD_GAPS: f32 = 0.2;
/// Foreground that covers more is the ground.
const MOST_COVER: f32 = 0.8;
/// Things that move across a scene leave differences that lean this far to one side. Things that
/// only stir leave as much on one side as on the other.
const ONE_SIDED: f32 = 0.7;

/// The options hold what the user gave.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub sample: &'a Sample,
    pub terms: Terms,
    pub dark: Option<bool>,
    pub moving: Option<bool>,
    pub blur: Option<f64>,
    pub local: Option<Option<u32>>,
    /// How many trials the memory has room for.
    pub at_once: usize,
    pub monitor: &'a Monitor,
}

impl Search<'_> {
    /// The best trials first; none if the pictures are flat.
    pub fn run(&self) -> Result<Vec<Trial>> {
        let moving = self.moving == Some(true);
        let lean = self.lean(moving);
        let recipe = Recipe {
            dark: self.dark.unwrap_or(lean < 0.0),
            moving,
            ..Recipe::default()
        };
        let mut best = self.glance(recipe)?;
        let is_settled = |trial: &Trial| trial.cut.is_clear();
        let is_in_doubt = |Trial { cut, .. }: &Trial| {
            let is_web = cut.cover > CROWD_GAPS && cut.holes.gain > cut.components.gain;
            is_web || !cut.is_clear() && lean.abs() < ONE_SIDED
        };
        if self.dark.is_none() && best.as_ref().is_none_or(is_in_doubt) {
            let opposite = self.glance(Recipe {
                dark: !recipe.dark,
                ..recipe
            })?;
            let is_credible = |it: &Trial| it.cut.is_clear() && it.cut.cover < MOST_COVER;
            best = best_of(best.into_iter().chain(opposite.filter(is_credible)));
        }
        if self.moving.is_none() && self.sample.background.is_some() {
            best = self.or_moving(best)?;
        }
        let mut trials = best.map_or(Ok(Vec::new()), |start| self.climb(start.recipe))?;
        if !trials.first().is_some_and(is_settled)
            && self.sample.has_structure()
            && let Some(start) = self.glance(Recipe {
                crowded: true,
                ..recipe
            })?
            && start.cut.score() > 0.0
        {
            trials.extend(self.climb(start.recipe)?);
        }
        Ok(ranked(trials))
    }

    fn lean(&self, moving: bool) -> f32 {
        let recipe = Recipe {
            moving,
            ..Recipe::default()
        };
        let pairs = self.sample.some(LOOK_PIXELS).into_iter();
        lean(pairs.map(|pair| recipe.upright(&pair.shots[0], self.sample)))
    }

    /// Subtracts the background if that uncovers clear objects that `still` does not show.
    fn or_moving(&self, still: Option<Trial>) -> Result<Option<Trial>> {
        let lean = self.lean(true);
        let dark = self.dark.unwrap_or(lean < 0.0);
        if if dark { -lean } else { lean } < ONE_SIDED {
            return Ok(still);
        }
        let moving = self.glance(Recipe {
            dark,
            moving: true,
            ..Recipe::default()
        })?;
        let Some(moving) = moving.filter(|it| it.cut.is_clear()) else {
            return Ok(still);
        };
        // A little debris that floats past clear objects is not the subject.
        let is_needed = |still: &Trial| {
            !still.cut.is_clear()
                || moving.cut.score() > still.cut.score() / 3.0 && !self.shows(still, &moving)
        };
        Ok(if still.as_ref().is_none_or(is_needed) {
            Some(moving)
        } else {
            still
        })
    }

    /// Whether most objects of `other` are in `trial` too, and not lost in something far larger.
    fn shows(&self, trial: &Trial, other: &Trial) -> bool {
        let (mut shown, mut all) = (0, 0);
        for pair in self.sample.some(2 * GLANCE_PIXELS) {
            let [own, others] = [trial, other].map(|trial| {
                let picture = trial
                    .recipe
                    .upright(&pair.shots[0], self.sample)
                    .into_frame();
                let mask = threshold(
                    &picture,
                    (trial.ground.level + trial.cut.height).into(),
                    false,
                );
                Labelling::new(Arc::new(mask), self.terms.connectivity)
            });
            let ([holders, _], [objects, _]) = (own.shapes(), others.shapes());
            for object in objects
                .iter()
                .filter(|it| it.area >= other.cut.components.limit)
            {
                let [x, y] = object.centroid.map(|at| at.round() as usize);
                let (phase, holder) = own.component_at(x, y);
                let is_shown =
                    phase == Phase::Foreground && holders[holder as usize].area / 5 < object.area;
                (shown, all) = (shown + usize::from(is_shown), all + 1);
            }
        }
        2 * shown >= all
    }

    /// The best of the starts for this polarity and background.
    fn glance(&self, base: Recipe) -> Result<Option<Trial>> {
        // Under a ceiling any blur leaves rims, so the way to none may not lead uphill.
        let sharp = self.sample.ceiling.map(|_| (0.0, None));
        let starts = STARTS.into_iter().chain(sharp).map(|(blur, local)| Recipe {
            blur,
            local,
            ..base
        });
        let starts: Vec<Recipe> = starts.collect();
        let pairs = self.sample.some(GLANCE_PIXELS);
        Ok(best_of(self.try_new(&starts, &mut Vec::new(), &pairs)?))
    }

    /// Steps to a neighbouring blur or radius for as long as that is better. The best comes first.
    pub fn climb(&self, mut at: Recipe) -> Result<Vec<Trial>> {
        let pairs = self.sample.some(LOOK_PIXELS);
        let (mut trials, mut tried) = (Vec::new(), Vec::new());
        loop {
            let blurs = beside(&BLURS, at.blur).map(|blur| Recipe { blur, ..at });
            let radii = at
                .local
                .into_iter()
                .flat_map(|radius| beside(&RADII, radius));
            let locals = radii
                .map(Some)
                .chain([None])
                .map(|local| Recipe { local, ..at });
            let steps: Vec<Recipe> = [at].into_iter().chain(blurs).chain(locals).collect();
            trials = ranked(
                trials
                    .into_iter()
                    .chain(self.try_new(&steps, &mut tried, &pairs)?),
            );
            let here = trials.iter().find(|trial| trial.recipe == at);
            let is_progress = |best: &Trial| {
                here.is_none_or(|here| {
                    let gain = best.merit() - here.merit();
                    gain > PROGRESS * here.merit().abs()
                })
            };
            match trials.first() {
                Some(best) if is_progress(best) => at = best.recipe,
                _ => return Ok(trials),
            }
        }
    }

    fn try_new(
        &self,
        recipes: &[Recipe],
        tried: &mut Vec<Recipe>,
        pairs: &[&Pair],
    ) -> Result<Vec<Trial>> {
        let old = tried.len();
        for &recipe in recipes {
            let recipe = Recipe {
                blur: self.blur.unwrap_or(recipe.blur),
                local: self.local.unwrap_or(recipe.local),
                ..recipe
            };
            let is_too_soft = recipe.crowded && self.blur.is_none() && recipe.blur > SOFTEST_GUESS;
            if !is_too_soft && !tried.contains(&recipe) {
                tried.push(recipe);
            }
        }
        let mut trials = Vec::new();
        for recipes in tried[old..].chunks(self.at_once) {
            self.monitor.check()?;
            let run = |&recipe| Trial::run(recipe, self.terms, self.sample, pairs);
            trials.par_extend(recipes.par_iter().filter_map(run));
        }
        Ok(trials)
    }
}

fn beside<T: Copy + PartialOrd>(steps: &[T], value: T) -> impl Iterator<Item = T> {
    let below = steps.iter().rfind(|&&step| step < value);
    below
        .into_iter()
        .chain(steps.iter().find(|&&step| step > value))
        .copied()
}

/// The best first.
fn ranked(trials: impl IntoIterator<Item = Trial>) -> Vec<Trial> {
    let mut trials = Vec::from_iter(trials);
    trials.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
    trials
}

fn best_of(trials: impl IntoIterator<Item = Trial>) -> Option<Trial> {
    ranked(trials).into_iter().next()
}
