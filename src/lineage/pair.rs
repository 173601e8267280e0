//! The hypotheses that link two frames, and what they teach the model.

use std::collections::HashSet;

use rayon::prelude::*;

use super::beliefs::{Claim, probabilities};
use super::blob::{Form, minus, squared};
use super::crowd::{Crowd, NEIGHBOURS};
use super::guesses::MISSED;
use super::jump::whole_step;
use super::model::{Arrival, Fates, Model, shares};
use super::motion::{Lost, Motion, Return, Step, distinct};
use super::mover::{Mover, OLD};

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
/// Over a longer time an object strays by this power of it: between a random walk and a straight line.
const STRAYING: f64 = 0.75;
/// The share of its last step that an object is first taken to repeat.
const INERTIA: f64 = 0.7;
/// Steps less probable than this teach nothing.
const NEGLIGIBLE: f64 = 1e-3;
/// The probability from which a link narrows the search for divisions in the next round.
const SURE: f64 = 0.9;
/// Under a half, since several lost objects may share the probability of being one that is back.
const LIKELY_RETURN: f64 = 0.3;
const OBJECTS_PER_TASK: usize = 8;

/// Two neighbouring frames.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub crowds: [&'a Crowd<'a>; 2],
    /// The time between them, over the usual.
    pub time: f64,
}

pub struct Pair<'a> {
    earlier: &'a Crowd<'a>,
    later: &'a Crowd<'a>,
    time: f64,
    movers: Vec<Mover>,
    arrivals: Vec<Arrival>,
    /// What each mover covers at its destination.
    overlaps: Vec<Vec<(usize, f64)>>,
    /// For the first of two objects that a division has just made, the other.
    sisters: Vec<Option<usize>>,
    /// The later object that each surely became in the round before.
    successors: Vec<Option<usize>>,
    /// As far as they should have come by the later frame.
    lost: Vec<Lost>,
}

impl<'a> Pair<'a> {
    /// `motion` is that of the round before, and `before` the pair before in this round, with its time.
    pub fn new(
        model: &Model,
        span: Span<'a>,
        motion: &Motion,
        before: Option<(f64, &Motion)>,
    ) -> Self {
        let Span {
            crowds: [earlier, later],
            time,
        } = span;
        let pace = before.map_or(1.0, |(time_before, _)| time / time_before);
        let last_step = |index: usize| {
            before.map_or([0.0; 2], |(_, it)| it.arriving[index].map(|it| it * pace))
        };
        // Until a first round has looked, things move as they did a frame ago.
        let whole = match motion.leaving.is_empty() {
            true => whole_step(
                span.crowds,
                before.map_or([0.0; 2], |(_, it)| it.whole.map(|it| it * pace)),
            ),
            false => motion.whole,
        };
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
                is_at_edge: earlier.is_at_edge[index],
                ..Mover::carried(*form, whole, time.max(1.0).powf(STRAYING))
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
            .filter(|it| it.probability > SURE && it.continues())
        {
            successors[step.from[0]] = Some(step.to[0]);
        }
        let (mut sisters, mut lost) = (vec![None; movers.len()], Vec::new());
        if let Some((_, motion)) = before {
            for step in motion.chosen.iter().filter(|it| it.divides()) {
                sisters[step.to[0]] = Some(step.to[1]);
            }
            lost.extend(motion.lost.iter().map(|it| Lost {
                way: [0, 1].map(|axis| it.way[axis] + whole[axis] + time * it.velocity[axis]),
                ..*it
            }));
        }
        Self {
            earlier,
            later,
            time,
            movers,
            arrivals: (later.forms.iter().zip(&later.is_at_edge))
                .map(|(&form, &at_edge)| model.arrival(form, at_edge))
                .collect(),
            overlaps,
            sisters,
            successors,
            lost,
        }
    }

    /// Weighs its hypotheses, and tells the model what it found.
    pub fn solve(&self, model: &mut Model) -> Motion {
        let later = self.later;
        let appearing = |it: usize| model.appearing(&self.arrivals[it], later.crowding[it]);
        let anew: Vec<f64> = (0..later.forms.len()).map(appearing).collect();
        let (mut returns, mut unlinked) = (self.returns(model), anew.clone());
        returns
            .iter()
            .for_each(|it| unlinked[it.object] += it.probability);
        let steps = self.weigh(model, &unlinked);

        // So far a return had a density. This turns such into probabilities.
        let mut factors = vec![1.0; anew.len()];
        for step in &steps {
            factors[step.to[0]] -= step.probability;
            factors[step.to[1]] -= step.probability * f64::from(step.divides());
        }
        (factors.iter_mut().zip(unlinked))
            .for_each(|(it, all)| *it = it.max(0.0) / all.max(f64::MIN_POSITIVE));
        returns
            .iter_mut()
            .for_each(|it| it.probability *= factors[it.object]);
        for (index, form) in later.forms.iter().enumerate() {
            model.saw_later(form, later.is_at_edge[index], anew[index] * factors[index]);
        }
        self.teach(model, &steps);
        let mut motion = Motion::new([self.earlier, later], &self.movers, steps);
        motion.returns = likeliest(returns);
        motion.lost = self.still_lost(model, &motion);
        motion
    }

    /// What each lost object may be back as, with the density of that.
    fn returns(&self, model: &Model) -> Vec<Return> {
        let of_one = |&lost: &Lost| {
            let slack = (lost.frames as f64 + self.time).powf(STRAYING);
            let mover = Mover::carried(model.grown(lost.form, lost.frames), lost.way, slack);
            let chance = MISSED[lost.frames - 1] * lost.probability;
            let near = self
                .later
                .nearby
                .nearest(mover.form.level_with(mover.start), 3)
                .into_iter();
            near.map(move |(_, object)| Return {
                lost,
                object,
                probability: chance * sum(model.continuing(&mover, &self.arrivals[object])),
            })
        };
        self.lost.iter().flat_map(of_one).collect()
    }

    fn still_lost(&self, model: &Model, motion: &Motion) -> Vec<Lost> {
        let back: HashSet<_> = motion
            .returns
            .iter()
            .map(|it| (it.lost.frames, it.lost.object))
            .collect();
        let older = self
            .lost
            .iter()
            .filter(|it| it.frames < MISSED.len() && !back.contains(&(it.frames, it.object)));
        let older = older.map(|it| Lost {
            frames: it.frames + 1,
            ..*it
        });
        let gone = (0..self.movers.len()).filter(|&it| motion.leaving[it].probability < 0.5);
        let new = gone.map(|object| {
            let mover = &self.movers[object];
            let destination = model.destination(mover);
            Lost {
                object,
                frames: 1,
                way: minus(destination, mover.form.centre),
                velocity: minus(destination, mover.start).map(|it| it / self.time),
                form: mover.form,
                probability: 1.0 - motion.leaving[object].probability,
            }
        });
        new.chain(older).collect()
    }

    /// Every hypothesis that is worth a thought, with its probability.
    fn weigh(&self, model: &Model, appearing: &[f64]) -> Vec<Step> {
        let later = self.later;
        let vanishing: Vec<f64> = self.movers.iter().map(|it| model.vanishing(it)).collect();
        let unlinked = |[a, b]: [usize; 2], chances: &[f64]| {
            chances[a] * if a == b { 1.0 } else { chances[b] }
        };
        let apart = model.overlapping(0.0);
        let best_of = |index: usize| {
            let mut best: Vec<(f64, [usize; 2], [usize; 2])> = Vec::with_capacity(MOST_CLAIMS + 1);
            self.propose(index, model, |from, to, density| {
                let overlap = self.overlap(from, to);
                let density = density * overlap.map_or(apart, |it| model.overlapping(it));
                let odds = density / unlinked(from, &vanishing) / unlinked(to, appearing);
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
        let mut near = self
            .later
            .nearby
            .nearest(mover.form.level_with(destination), CANDIDATES);
        let reach = (REACH * mover.slack * mover.form.size.max(self.earlier.typical_size)).powi(2);
        near.truncate(near.partition_point(|it| it.0 < reach).max(2));
        let successor = self.successors[index];
        for (rank, &(distance, a)) in near.iter().enumerate() {
            offer(
                [index; 2],
                [a; 2],
                (1.0 - readiness) * sum(model.continuing(mover, &self.arrivals[a])),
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
                let is_balanced = (forms[a].log_area - forms[b].log_area).abs() < MOST_IMBALANCE;
                if is_around && (is_balanced || self.touch([a, b])) {
                    offer(
                        [index; 2],
                        [b, a],
                        sum(self.splitting(model, mover, readiness, [a, b])),
                    );
                }
            }
        }
        // Only new sisters are taken to fuse, unless flaws are expected.
        let touching = self.earlier.touching.get(index).map_or(&[][..], |it| it);
        let sister = self.sisters[index].filter(|it| !touching.contains(it));
        let covered = |it: usize| {
            self.overlaps[it]
                .iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|it| it.0)
        };
        let meets = |&other: &usize| {
            !touching.contains(&other)
                && Some(other) != sister
                && covered(other).is_some()
                && covered(other) == covered(index)
        };
        let near_ones = self.earlier.neighbours[index]
            .iter()
            .map(|it| it.1)
            .filter(|it| model.expects_flaws() && meets(it));
        let partners = touching
            .iter()
            .copied()
            .chain(near_ones)
            .filter(|&it| it > index);
        for partner in partners.chain(sister) {
            let form = Form::of(&self.earlier.joined([index, partner]));
            let both = Mover::carried(form, minus(destination, mover.form.centre), mover.slack);
            if form.solidity > LEAST_SOLIDITY || model.expects_flaws() {
                for &(_, a) in near.iter().take(3) {
                    offer([index, partner], [a; 2], model.fusing(&both, &forms[a]));
                }
            }
        }
    }

    fn touch(&self, [a, b]: [usize; 2]) -> bool {
        self.later.touching.get(a).is_some_and(|it| it.contains(&b))
    }

    /// The densities of dividing into these later objects, and of being cut into them.
    fn splitting(&self, model: &Model, mover: &Mover, readiness: f64, to: [usize; 2]) -> [f64; 2] {
        let cut = self.touch(to).then(|| {
            let whole = Form::of(&self.later.joined(to));
            model.being_cut(mover, to.map(|it| &self.later.forms[it]), &whole)
        });
        let dividing = sum(model.dividing(mover, to.map(|it| &self.arrivals[it])));
        [readiness * dividing, cut.unwrap_or(0.0)]
    }

    /// Shared pixels over those of either, if they share any.
    fn overlap(&self, from: [usize; 2], to: [usize; 2]) -> Option<f64> {
        let met = distinct(from).flat_map(|it| &self.overlaps[it]);
        let shared: f64 = met.filter(|it| to.contains(&it.0)).map(|it| it.1).sum();
        (shared > 0.0).then(|| shared / (self.earlier.area(from) + self.later.area(to) - shared))
    }

    fn teach(&self, model: &mut Model, steps: &[Step]) {
        let mut fates = vec![Fates::default(); self.movers.len()];
        for step in steps {
            let Step {
                from,
                to,
                probability,
            } = *step;
            let mover = &self.movers[from[0]];
            distinct(from).for_each(|it| fates[it].goes_on += probability);
            let fates = &mut fates[from[0]];
            if step.divides() {
                let splitting = self.splitting(model, mover, model.readiness(mover), to);
                let [divides, is_cut] = shares(splitting, probability);

                model.saw_division(mover, to.map(|it| &self.arrivals[it]), divides);
                (fates.divides, fates.is_cut) = (fates.divides + divides, fates.is_cut + is_cut);
            } else if step.fuses() {
                fates.fuses += probability;
            } else {
                model.saw_step(mover, &self.arrivals[to[0]], probability);
            }
        }
        for (mover, fates) in self.movers.iter().zip(fates) {
            model.saw_earlier(mover, fates);
        }
    }
}

fn sum([a, b]: [f64; 2]) -> f64 {
    a + b
}

/// The most probable first, as long as their objects are free.
fn likeliest(mut returns: Vec<Return>) -> Vec<Return> {
    returns.retain(|it| it.probability > LIKELY_RETURN);
    returns.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    let (mut left, mut arrived) = (HashSet::new(), HashSet::new());
    returns.retain(|it| {
        let lost = (it.lost.frames, it.lost.object);
        !left.contains(&lost) && arrived.insert(it.object) && left.insert(lost)
    });
    returns
}
