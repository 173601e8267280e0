//! The hypotheses that link two frames, and what they teach the model.

use rayon::prelude::*;

use super::beliefs::{Claim, probabilities};
use super::blob::{Form, minus, squared};
use super::crowd::{Crowd, NEIGHBOURS};
use super::model::{Model, Mover, OLD};
use super::motion::{Motion, Step};

/// How many later objects an earlier one considers.
const CANDIDATES: usize = 14;
/// It looks for more than the nearest two only within so many times its size.
const REACH: f64 = 4.0;
/// An object keeps this many hypotheses, none with lower odds than this.
const MOST_CLAIMS: usize = 16;
const LEAST_ODDS: f64 = 0.01;
/// The logarithm of a ratio of areas beyond which two are not weighed as a pair.
const MOST_IMBALANCE: f64 = 1.6;
/// Two objects as one are at least this solid, if a segmentation could confuse them with one.
const LEAST_SOLIDITY: f64 = 0.75;
/// The chance that an object which is gone was only lost for a frame.
const LOST: f64 = 0.3;
/// The share of its last step that an object is first taken to repeat.
const INERTIA: f64 = 0.7;
/// Steps less probable than this teach nothing.
const NEGLIGIBLE: f64 = 1e-3;
/// The probability from which a link narrows the search for divisions in the next round.
const SURE: f64 = 0.9;
const OBJECTS_PER_TASK: usize = 8;

pub struct Pair<'a> {
    earlier: &'a Crowd<'a>,
    later: &'a Crowd<'a>,
    pub movers: Vec<Mover>,
    /// What each covers at its destination.
    overlaps: Vec<Vec<(usize, f64)>>,
    /// For the first of two objects that a division has just made, the other.
    sisters: Vec<Option<usize>>,
    /// The later object that each surely became in the round before.
    successors: Vec<Option<usize>>,
    /// Objects of the frame before that led to none, with the probability of that.
    lost: Vec<(Mover, f64)>,
}

impl<'a> Pair<'a> {
    /// `motion` is that of the round before, and `before` the pair before in this round.
    pub fn new(
        model: &Model,
        [earlier, later]: [&'a Crowd; 2],
        motion: &Motion,
        before: Option<(&Crowd, &Motion)>,
    ) -> Self {
        let last_step = |index: usize| before.map_or([0.0; 2], |(_, it)| it.arriving[index]);
        // Until a first round has looked, things move as they did a frame ago.
        let is_first = motion.leaving.is_empty();
        let whole = before
            .filter(|_| is_first)
            .map_or(motion.whole, |(_, it)| it.whole);
        let movers = earlier.forms.iter().enumerate().map(|(index, form)| {
            let (mut flow, mut weights, mut growth) = ([0.0; 2], NEGLIGIBLE, 0.0);
            for &(distance, other) in &earlier.neighbours[index] {
                let (step, trust) = match motion.leaving.get(other) {
                    Some(it) => (minus(it.step, whole), it.probability),
                    None => (last_step(other).map(|it| it * INERTIA), 1.0),
                };
                let weight = trust / (1.0 + distance / form.size.powi(2));
                (flow, weights) = ([0, 1].map(|i| flow[i] + weight * step[i]), weights + weight);
                growth += motion.leaving.get(other).map_or(0.0, |it| it.growth);
            }
            let [flow, own] =
                [flow.map(|it| it / weights), last_step(index)].map(|it| form.local(it));
            Mover {
                motion_hints: [0, 1].map(|axis| [flow[axis], own[axis]]),
                swelling: growth / NEIGHBOURS as f64,
                age: before.map_or(OLD, |(_, it)| it.ages[index]),
                ..Mover::carried(*form, whole)
            }
        });
        let movers: Vec<Mover> = movers.collect();
        let shift =
            |it: &Mover| minus(model.destination(it), it.form.centre).map(|it| it.round() as i32);
        let overlaps = (earlier.objects)
            .overlaps(&movers.iter().map(shift).collect::<Vec<_>>(), later.objects);

        let mut successors = vec![None; movers.len()];
        for step in motion
            .chosen
            .iter()
            .filter(|it| it.probability > SURE && !it.divides())
        {
            successors[step.from[0]] = Some(step.to[0]);
        }
        let (mut sisters, mut lost) = (vec![None; movers.len()], Vec::new());
        if let Some((crowd, motion)) = before {
            for step in motion.chosen.iter().filter(|it| it.divides()) {
                sisters[step.to[0]] = Some(step.to[1]);
            }
            let gone = crowd
                .forms
                .iter()
                .zip(&motion.leaving)
                .filter(|(_, it)| it.probability < 0.5);
            let both = [0, 1].map(|axis| motion.whole[axis] + whole[axis]);
            lost.extend(gone.map(|(form, it)| (Mover::carried(*form, both), 1.0 - it.probability)));
        }
        Self {
            earlier,
            later,
            movers,
            overlaps,
            sisters,
            successors,
            lost,
        }
    }

    /// Every hypothesis that is worth a thought, with its probability.
    pub fn weigh(&self, model: &Model) -> Vec<Step> {
        let (earlier, later) = (self.earlier, self.later);
        let vanishing = earlier.forms.iter().zip(&earlier.is_at_edge);
        let vanishing: Vec<f64> = vanishing
            .map(|(form, &at_edge)| model.vanishing(form, at_edge))
            .collect();
        let mut appearing: Vec<f64> = (0..later.forms.len())
            .map(|it| model.appearing(&later.forms[it], later.is_at_edge[it], later.crowding[it]))
            .collect();
        for (mover, gone) in &self.lost {
            for (_, index) in later.nearby.nearest(mover.start, 3) {
                appearing[index] += LOST * gone * model.continuing(mover, &later.forms[index]);
            }
        }
        let unlinked = |[a, b]: [usize; 2], chances: &[f64]| {
            chances[a] * if a == b { 1.0 } else { chances[b] }
        };
        let apart = model.overlapping(0.0);
        let best_of = |index: usize| {
            let mut best: Vec<(f64, [usize; 2], [usize; 2])> = Vec::with_capacity(MOST_CLAIMS + 1);
            self.propose(index, model, |from, to, density| {
                let overlap = self.overlap(index, to);
                let density = density * overlap.map_or(apart, |it| model.overlapping(it));
                let odds = density / unlinked(from, &vanishing) / unlinked(to, &appearing);
                if odds > best.get(MOST_CLAIMS - 1).map_or(LEAST_ODDS, |it| it.0) {
                    best.insert(best.partition_point(|it| it.0 >= odds), (odds, from, to));
                    best.truncate(MOST_CLAIMS);
                }
            });
            best
        };
        let indices = (0..self.movers.len()).into_par_iter();
        let best: Vec<_> = indices
            .with_min_len(OBJECTS_PER_TASK)
            .map(best_of)
            .collect();
        let (mut steps, mut claims) = (Vec::new(), Vec::new());
        for (odds, from, to) in best.into_iter().flatten() {
            let [a, b] = to.map(|it| self.movers.len() + it);
            let objects = [from[0], a, if from[1] == from[0] { b } else { from[1] }];
            claims.push(Claim { odds, objects });
            steps.push((from, to));
        }
        let found = probabilities(&claims, self.movers.len() + later.forms.len());
        let steps = steps
            .into_iter()
            .zip(found)
            .map(|((from, to), probability)| Step {
                from,
                to,
                probability,
            });
        steps.filter(|step| step.probability > NEGLIGIBLE).collect()
    }

    /// Offers what may become of one earlier object, each with its density.
    fn propose(
        &self,
        index: usize,
        model: &Model,
        mut offer: impl FnMut([usize; 2], [usize; 2], f64),
    ) {
        let (mover, forms) = (&self.movers[index], &self.later.forms);
        let (destination, readiness) = (model.destination(mover), model.readiness(mover));
        let mut near = self.later.nearby.nearest(destination, CANDIDATES);
        let reach = (REACH * mover.form.size.max(self.earlier.typical_size)).powi(2);
        near.truncate(near.partition_point(|it| it.0 < reach).max(2));
        let successor = self.successors[index];
        for (rank, &(distance, a)) in near.iter().enumerate() {
            offer(
                [index; 2],
                [a; 2],
                (1.0 - readiness) * model.continuing(mover, &forms[a]),
            );
            for &(_, b) in &near[..rank] {
                // Most of the time goes to divisions, so those without the successor are skipped.
                if successor.is_some_and(|it| it != a && it != b) {
                    continue;
                }
                let middle = [0, 1].map(|i| forms[a].centre[i].midpoint(forms[b].centre[i]));
                // Sisters lie on both sides of their mother.
                let is_around =
                    2.0 * squared(minus(middle, destination)) < distance + mover.form.size.powi(2);
                if is_around && (forms[a].log_area - forms[b].log_area).abs() < MOST_IMBALANCE {
                    offer(
                        [index; 2],
                        [b, a],
                        readiness * model.dividing(mover, [&forms[a], &forms[b]]),
                    );
                }
            }
        }
        if let Some(sister) = self.sisters[index] {
            let form = Form::of(&self.earlier.joined([index, sister]));
            let both = Mover::carried(form, minus(destination, mover.form.centre));
            for &(_, a) in near
                .iter()
                .take(3)
                .filter(|_| form.solidity > LEAST_SOLIDITY)
            {
                offer([index, sister], [a; 2], model.fusing(&both, &forms[a]));
            }
        }
    }

    /// Shared pixels over those of either, if they share any.
    fn overlap(&self, from: usize, to: [usize; 2]) -> Option<f64> {
        let met = self.overlaps[from].iter().filter(|it| to.contains(&it.0));
        let shared: f64 = met.map(|it| it.1).sum();
        let own = self.earlier.objects.blobs[from].area;
        (shared > 0.0).then(|| shared / (own + self.later.area(to) - shared))
    }

    pub fn teach(&self, model: &mut Model, steps: &[Step]) {
        let (earlier, later) = (self.earlier, self.later);
        let (mut fates, mut appears) = (
            vec![[1.0, 0.0]; self.movers.len()],
            vec![1.0; later.forms.len()],
        );
        for &Step {
            from,
            to,
            probability,
        } in steps
        {
            let mover = &self.movers[from[0]];
            fates[from[0]][0] -= probability;
            appears[to[0]] -= probability;
            if to[0] != to[1] {
                model.saw_division(mover, to.map(|it| &later.forms[it]), probability);
                fates[from[0]][1] += probability;
                appears[to[1]] -= probability;
            } else if from[0] != from[1] {
                fates[from[1]][0] -= probability;
            } else {
                model.saw_step(mover, &later.forms[to[0]], probability);
            }
        }
        for (index, fates) in fates.into_iter().enumerate() {
            model.saw_earlier(
                &self.movers[index],
                earlier.is_at_edge[index],
                fates.map(|it: f64| it.max(0.0)),
            );
        }
        for (index, appears) in appears.into_iter().enumerate() {
            model.saw_later(
                &later.forms[index],
                later.is_at_edge[index],
                f64::max(appears, 0.0),
            );
        }
    }
}
