//! What one round found between two frames, as a guide for the next.

use super::blob::{Form, minus};
use super::crowd::{Crowd, NEIGHBOURS, median};
use super::mover::{Mover, OLD};

/// A step is never taken at a lower probability than this.
const LEAST_PROBABILITY: f64 = 0.1;

/// What becomes of earlier objects: one continues, one divides, or two fuse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// Where there is only one, it stands twice.
    pub from: [usize; 2],
    pub to: [usize; 2],
    pub probability: f64,
}

impl Step {
    pub fn divides(&self) -> bool {
        self.to[0] != self.to[1]
    }

    pub fn continues(&self) -> bool {
        !self.divides() && !self.fuses()
    }

    pub fn fuses(&self) -> bool {
        self.from[0] != self.from[1]
    }
}

/// Each of one or two objects, once.
pub fn distinct(objects: [usize; 2]) -> impl Iterator<Item = usize> {
    objects
        .into_iter()
        .take(1 + usize::from(objects[0] != objects[1]))
}

/// A mean over the steps that an object may take part in.
#[derive(Clone, Copy, Default)]
pub struct Expected {
    pub step: [f64; 2],
    /// The logarithm of the ratio of areas.
    pub growth: f64,
    /// That it takes part in any, and in a division.
    pub probability: f64,
    pub dividing: f64,
}

/// An object that led to none, and may only be missed.
#[derive(Clone, Copy)]
pub struct Lost {
    pub object: usize,
    /// In how many frames it has been missing so far.
    pub frames: usize,
    /// How far it should have come in those, and how far it goes in the usual time beyond the whole.
    pub way: [f64; 2],
    pub velocity: [f64; 2],
    pub form: Form,
    /// That it is gone.
    pub probability: f64,
}

/// A lost object that is back as a later one.
#[derive(Clone, Copy)]
pub struct Return {
    pub lost: Lost,
    pub object: usize,
    pub probability: f64,
}

#[derive(Default)]
pub struct Motion {
    /// Of the whole frame.
    pub whole: [f64; 2],
    /// For each earlier object.
    pub leaving: Vec<Expected>,
    /// For each later object, its step beyond that of the whole frame, and its age.
    pub arriving: Vec<[f64; 2]>,
    pub ages: Vec<usize>,
    /// No object takes part in two.
    pub chosen: Vec<Step>,
    pub lost: Vec<Lost>,
    pub returns: Vec<Return>,
}

impl Motion {
    pub fn new([earlier, later]: [&Crowd; 2], movers: &[Mover], steps: Vec<Step>) -> Self {
        let [mut leaving, mut arriving] =
            [earlier, later].map(|it| vec![Expected::default(); it.forms.len()]);
        for step in &steps {
            let (from, to) = (earlier.joined(step.from), later.joined(step.to));
            let moved = minus(to.centre(), from.centre());
            for (means, objects) in [(&mut leaving, step.from), (&mut arriving, step.to)] {
                for index in distinct(objects) {
                    let mean = &mut means[index];
                    mean.probability += step.probability;
                    mean.dividing += step.probability * f64::from(step.divides());
                    let share = step.probability / mean.probability;
                    mean.step = [0, 1].map(|i| mean.step[i] + share * (moved[i] - mean.step[i]));
                    mean.growth += step.probability * (to.area / from.area).ln();
                }
            }
        }
        let sure = || leaving.iter().filter(|it| it.probability > 0.5);
        // A few objects cannot tell the motion of the whole from their own.
        let is_crowd = sure().count() > NEIGHBOURS;
        let whole = [0, 1].map(|i| median(sure().filter(|_| is_crowd).map(|it| it.step[i])));
        let beyond =
            |it: &Expected| minus(it.step, whole).map(|part| part * it.probability.min(1.0));

        let (chosen, mut ages) = (
            choose(steps, [leaving.len(), arriving.len()]),
            vec![OLD; arriving.len()],
        );
        for step in &chosen {
            let age = if step.divides() {
                0
            } else {
                OLD.min(movers[step.from[0]].age + 1)
            };
            step.to.iter().for_each(|&it| ages[it] = age);
        }
        Self {
            whole,
            arriving: arriving.iter().map(beyond).collect(),
            leaving,
            ages,
            chosen,
            ..Self::default()
        }
    }
}

/// The most probable first, as long as their objects are free.
fn choose(mut steps: Vec<Step>, counts: [usize; 2]) -> Vec<Step> {
    steps.retain(|step| step.probability > LEAST_PROBABILITY);
    steps.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    let [mut left, mut arrived] = counts.map(|count| vec![false; count]);
    steps.retain(|step| {
        let is_free =
            !step.from.iter().any(|&it| left[it]) && !step.to.iter().any(|&it| arrived[it]);
        step.from.iter().for_each(|&it| left[it] |= is_free);
        step.to.iter().for_each(|&it| arrived[it] |= is_free);
        is_free
    });
    steps
}
