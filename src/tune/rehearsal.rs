//! Letting the barcode judge between settings that look equally good in single frames.
//!
//! Each is run on stretches of frames in a row. True events happen under all of them, so the one
//! with the fewest has the least flicker.

use std::sync::Arc;

use rayon::prelude::*;

use super::cut::Cut;
use super::ladder::touching;
use super::sample::{Sample, spread};
use super::trial::Trial;
use crate::mask::{Connectivity, Labelling, Mask, Phase};
use crate::segment::threshold;

/// A rival may fall short of the favourite by this share of the favourite's clear weight.
const CLOSE: f32 = 0.1;
const MOST_RECIPES: usize = 3;
const MOST_CUTS: usize = 5;
/// Halving the events is worth this share of it, until they are rarer than so many a frame.
const EVENT_COST: f32 = 0.025;
const RARE: f32 = 0.1;
/// Larger size limits must gain at least this share, since other frames may hold smaller objects.
const WORTHWHILE: f32 = 0.005;
/// Frames that lie further apart than this many pixels are not compared.
const ALIGNED: u32 = 2;
/// The longest absence that counts as a blink, in frames.
pub const BLINK: usize = 2;

pub struct Rehearsal<'a> {
    pub sample: &'a Sample,
    pub connectivity: Connectivity,
}

impl Rehearsal<'_> {
    /// `trials` are at least one, from the best down. Also says whether objects blink.
    pub fn judge(&self, trials: &[Trial]) -> (Trial, bool) {
        let favourite = &trials[0];
        let standard = favourite.cut;
        let least = favourite.merit() - CLOSE * standard.gain();
        let cost_of = |events: f32| EVENT_COST * standard.gain() * (RARE + events).log2();
        let mut best: Option<(f32, Trial, Vec<Arc<Mask>>)> = None;
        for trial in trials.iter().take(MOST_RECIPES) {
            let handicap = trial.cut.score() - trial.merit();
            let is_close = |cut: &&Cut| cut.score() - handicap >= least;
            let mut cuts: Vec<&Cut> = trial.cuts.iter().filter(is_close).collect();
            cuts = spread(MOST_CUTS, cuts.len())
                .map(|index| cuts[index])
                .collect();
            // The trial's own choice stands for its whole stretch of good thresholds, and wins ties.
            cuts.retain(|cut| cut.height != trial.cut.height);
            cuts.splice(..0, Some(&trial.cut).filter(is_close));
            for (cut, masks) in cuts.iter().zip(self.masks(trial, &cuts)) {
                let events = self.events(&self.cleaned(&masks, cut));
                let merit = cut.score().min(trial.cut.score()) - handicap - cost_of(events);
                if best.as_ref().is_none_or(|(other, ..)| merit > *other) {
                    best = Some((
                        merit,
                        Trial {
                            cut: **cut,
                            ..trial.clone()
                        },
                        masks,
                    ));
                }
            }
        }
        let Some((_, mut trial, masks)) = best else {
            return (favourite.clone(), false);
        };
        let mut frames = self.cleaned(&masks, &trial.cut);
        let mut flicker = cost_of(self.events(&frames));
        for (phase, step) in [(1, 0), (0, 0), (1, 1), (0, 1)] {
            let mut cut = trial.cut;
            let sieve = if phase == 0 {
                &mut cut.components
            } else {
                &mut cut.holes
            };
            let (limit, loss) = sieve.bolder[step];
            if std::mem::replace(&mut sieve.limit, limit) >= limit {
                continue;
            }
            let others = self.cleaned(&masks, &cut);
            let less = cost_of(self.events(&others));
            if flicker - less > loss.max(WORTHWHILE * standard.gain()) {
                (trial.cut, frames, flicker) = (cut, others, less);
            }
        }
        (trial, self.blinks(&frames))
    }

    /// For each cut, those of all the sample's frames.
    fn masks(&self, trial: &Trial, cuts: &[&Cut]) -> Vec<Vec<Arc<Mask>>> {
        if cuts.is_empty() {
            return Vec::new();
        }
        let by_frame = self.sample.reel.par_iter().map(|shot| {
            let picture = trial.recipe.upright(shot, self.sample).into_frame();
            let mask =
                |cut: &&Cut| threshold(&picture, (trial.ground.level + cut.height).into(), false);
            cuts.iter().map(mask).map(Arc::new).collect()
        });
        let by_frame: Vec<Vec<Arc<Mask>>> = by_frame.collect();
        let of_cut = |cut: usize| by_frame.iter().map(|masks| masks[cut].clone()).collect();
        (0..cuts.len()).map(of_cut).collect()
    }

    fn cleaned(&self, masks: &[Arc<Mask>], cut: &Cut) -> Vec<Labelling> {
        let by = self.connectivity;
        let clean = |mask: &Arc<Mask>| {
            let mask = (mask.clone()).without_small(Phase::Foreground, cut.components.limit, by);
            Labelling::new(
                mask.without_small(Phase::Background, cut.holes.limit, by),
                by,
            )
        };
        masks.par_iter().map(clean).collect()
    }

    /// The indices of the frames that are followed by `count` others in a row.
    fn followed_by(&self, count: usize) -> Vec<usize> {
        let reel = &self.sample.reel;
        let is_next = |index: &usize| {
            let [a, b] = [&reel[*index], &reel[index + 1]];
            let apart = |axis: usize| a.correction.shift[axis].abs_diff(b.correction.shift[axis]);
            b.index == a.index + 1 && apart(0).max(apart(1)) <= ALIGNED
        };
        let starts = 0..reel.len().saturating_sub(count);
        starts
            .filter(|&start| (start..start + count).all(|index| is_next(&index)))
            .collect()
    }

    /// How many bars begin or end from one frame to the next, on average.
    fn events(&self, frames: &[Labelling]) -> f32 {
        // Each piece of the larger picture holds exactly one of the smaller, or bars begin or end.
        let surplus = |phase, smaller: &Labelling, larger: &Labelling| {
            let mut held = vec![0usize; larger.count(phase)];
            smaller
                .inclusion(phase, larger)
                .into_iter()
                .for_each(|holder| held[holder as usize] += 1);
            held.into_iter()
                .map(|count| count.abs_diff(1))
                .sum::<usize>()
        };
        let gaps = self.followed_by(1);
        let events = gaps.par_iter().map(|&index| {
            let [a, b] = [&frames[index], &frames[index + 1]];
            let union = Labelling::new(Arc::new(a.mask().or(b.mask())), self.connectivity);
            let of = |frame| {
                surplus(Phase::Foreground, frame, &union)
                    + surplus(Phase::Background, &union, frame)
            };
            of(a) + of(b)
        });
        events.sum::<usize>() as f32 / gaps.len().max(1) as f32
    }

    /// Whether several objects that vanish, and half of all that do, are soon back in their place.
    fn blinks(&self, frames: &[Labelling]) -> bool {
        let (mut seen, mut gone, mut back) = (0, 0, 0);
        for index in self.followed_by(BLINK + 1) {
            let meets = |later: usize| {
                touching(
                    &frames[index],
                    Phase::Foreground,
                    frames[index + later].mask(),
                    [0, 0],
                )
            };
            let meets: Vec<Vec<bool>> = (1..=BLINK + 1).map(meets).collect();
            seen += meets[0].len();
            for object in (0..meets[0].len()).filter(|&object| !meets[0][object]) {
                gone += 1;
                back += usize::from(meets.iter().any(|meets| meets[object]));
            }
        }
        // If many objects vanish each time, they are fast, and meet others by chance.
        back >= 3 && 2 * back >= gone && 6 * gone < seen
    }
}
