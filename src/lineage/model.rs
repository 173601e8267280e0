//! How objects of this recording move, grow, divide, appear and vanish.
//!
//! It starts from broad guesses that hold for cells of any kind, and is fitted to the links that
//! they give. Lengths are in units of an object's own size, so the scale does not matter.

use super::blob::{Form, minus, squared};
use super::law::{Law, Line, Measurement, Rate};

/// An earlier object, with what is known of its motion apart from its own link.
#[derive(Clone, Copy)]
pub struct Mover {
    pub form: Form,
    /// Its centre, moved as the whole frame moved.
    pub start: [f64; 2],
    /// Along and across it: how its neighbours moved beyond that, and how it did a frame ago.
    pub motion_hints: [[f64; 2]; 2],
    /// How much its neighbours grew, as a logarithm.
    pub swelling: f64,
    /// The frames since it was born of a division, up to [`OLD`].
    pub age: usize,
}

/// From this age on, or if its birth was not seen, age tells nothing about an object.
pub const OLD: usize = 4;

impl Mover {
    /// One of which nothing is known but that it moves by `step`.
    pub fn carried(form: Form, step: [f64; 2]) -> Self {
        Self {
            form,
            start: [0, 1].map(|axis| form.centre[axis] + step[axis]),
            motion_hints: [[0.0; 2]; 2],
            swelling: 0.0,
            age: OLD,
        }
    }
}

const MOTION: Line = Line::new([0.0, 0.8, 0.3], 0.25);

/// The chance that two new sisters are one again a frame later: a segmentation had split one cell.
const FUSING: f64 = 0.02;

/// Where areas change by a fifth from frame to frame, a tenth more overlap doubles the odds.
const OVERLAP_WEIGHT: f64 = 180.0;
const USUAL_OVERLAP: f64 = 0.55;

pub struct Model {
    typical_log_area: f64,
    /// The size and shape of any object.
    any: Law<3>,
    /// The size of any object, and of one that is about to divide, or to vanish.
    sizes: [Law<1>; 3],
    /// In the order of [`Model::step_of`] and [`Model::division_of`].
    step: Law<5>,
    division: Law<10>,
    /// Both inside the field, and at its edge.
    vanishing: [Rate; 2],
    appearing: [Rate; 2],
    /// At each age.
    dividing: [Rate; OLD + 1],
}

impl Model {
    pub fn new(typical_log_area: f64) -> Self {
        let around = |mean, scale| Line::new([mean, 0.0, 0.0], scale);
        let kept = |share, scale| Line::new([0.0, share, 0.0], scale);
        let (stretch, skew) = (kept(0.3, 0.35), around(0.0, 0.3));
        Self {
            typical_log_area,
            any: Law::new([around(0.0, 0.6), around(0.0, 0.4), around(0.0, 0.4)]),
            sizes: [(); 3].map(|()| Law::new([around(0.0, 0.6)])),
            step: Law::new([
                MOTION,
                MOTION,
                around(0.0, 0.15),
                kept(0.9, 0.2),
                around(0.0, 0.2),
            ]),
            division: Law::new([
                MOTION,
                MOTION,
                around(-0.05, 0.3),
                around(0.0, 0.25),
                Line::new([0.0, 0.2, 0.0], 0.35),
                around(0.0, 0.8),
                stretch,
                skew,
                stretch,
                skew,
            ]),
            vanishing: [0.02, 0.1].map(Rate::new),
            appearing: [0.01, 0.1].map(Rate::new),
            dividing: std::array::from_fn(|age| Rate::new(if age < OLD { 0.01 } else { 0.03 })),
        }
    }

    /// Where it will probably be.
    pub fn destination(&self, mover: &Mover) -> [f64; 2] {
        let step = [0, 1].map(|axis| self.step.lines[axis].expected(mover.motion_hints[axis]));
        let step = mover.form.global(step);
        [0, 1].map(|axis| mover.start[axis] + step[axis])
    }

    // Each of the following is a density over the places, sizes and shapes of the later objects.

    pub fn continuing(&self, mover: &Mover, next: &Form) -> f64 {
        self.step.density(&self.step_of(mover, next)) / mover.form.size.powi(2)
    }

    /// For the two as one object.
    pub fn fusing(&self, both: &Mover, next: &Form) -> f64 {
        FUSING * self.continuing(both, next)
    }

    /// The chance that an object of this size and age divides.
    pub fn readiness(&self, mover: &Mover) -> f64 {
        self.by_size(&self.dividing[mover.age], &self.sizes[1], &mover.form)
    }

    /// Given that it does divide.
    pub fn dividing(&self, mother: &Mover, daughters: [&Form; 2]) -> f64 {
        let apart = squared(minus(daughters[0].centre, daughters[1].centre)).max(1.0);
        self.division.density(&self.division_of(mother, daughters))
            / (mother.form.size.powi(2) * apart)
    }

    /// `crowding` is in objects per pixel.
    pub fn appearing(&self, form: &Form, is_at_edge: bool, crowding: f64) -> f64 {
        self.appearing[usize::from(is_at_edge)].value
            * crowding
            * self.any.density(&self.looks_of(form))
    }

    pub fn vanishing(&self, form: &Form, is_at_edge: bool) -> f64 {
        self.by_size(
            &self.vanishing[usize::from(is_at_edge)],
            &self.sizes[2],
            form,
        )
    }

    /// A factor for those densities, by how much more a link overlaps than is usual. Outlines get
    /// a say as far as sizes are too unsteady to tell neighbours apart.
    pub fn overlapping(&self, overlap: f64) -> f64 {
        let unsteadiness = self.step.lines[2].scale.min(0.2);
        (OVERLAP_WEIGHT * unsteadiness.powi(2) * (overlap - USUAL_OVERLAP)).exp()
    }

    pub fn saw_step(&mut self, mover: &Mover, next: &Form, probability: f64) {
        self.step.observe(&self.step_of(mover, next), probability);
    }

    pub fn saw_division(&mut self, mother: &Mover, [a, b]: [&Form; 2], probability: f64) {
        for daughters in [[a, b], [b, a]] {
            self.division
                .observe(&self.division_of(mother, daughters), probability / 2.0);
        }
        self.sizes[1].observe(&[self.size_of(&mother.form)], probability);
    }

    /// With the probabilities that it vanishes, and that it divides.
    pub fn saw_earlier(&mut self, mover: &Mover, is_at_edge: bool, fates: [f64; 2]) {
        let form = &mover.form;
        self.sizes[0].observe(&[self.size_of(form)], 1.0);
        self.vanishing[usize::from(is_at_edge)].observe(fates[0]);
        self.dividing[mover.age].observe(fates[1]);
        self.sizes[2].observe(&[self.size_of(form)], fates[0]);
    }

    pub fn saw_later(&mut self, form: &Form, is_at_edge: bool, appears: f64) {
        self.any.observe(&self.looks_of(form), 1.0);
        self.appearing[usize::from(is_at_edge)].observe(appears);
    }

    pub fn refit(&mut self) {
        self.any.refit();
        self.sizes.iter_mut().for_each(Law::refit);
        self.step.refit();
        self.division.refit();
        let rates = self.vanishing.iter_mut().chain(&mut self.appearing);
        rates.chain(&mut self.dividing).for_each(Rate::refit);
    }

    /// Bayes' rule: the chance of a fate, given the sizes of the objects that met it.
    fn by_size(&self, rate: &Rate, sizes: &Law<1>, form: &Form) -> f64 {
        let size = [self.size_of(form)];
        (rate.value * sizes.density(&size) / self.sizes[0].density(&size)).min(0.9)
    }

    fn size_of(&self, form: &Form) -> Measurement {
        plain(form.log_area - self.typical_log_area)
    }

    fn looks_of(&self, form: &Form) -> [Measurement; 3] {
        let [level, diagonal] = form.stretch_along(form.axis).map(plain);
        [self.size_of(form), level, diagonal]
    }

    fn step_of(&self, mover: &Mover, next: &Form) -> [Measurement; 5] {
        let [along, across] = motion(mover, next.centre);
        let [stretch, skew] = shape(&mover.form, next);
        [
            along,
            across,
            self.growth(mover, next.log_area),
            stretch,
            skew,
        ]
    }

    fn division_of(&self, mother: &Mover, [a, b]: [&Form; 2]) -> [Measurement; 10] {
        let form = &mother.form;
        let areas = [a, b].map(|it| it.size * it.size);
        let total = areas[0] + areas[1];
        let middle = [0, 1].map(|i| (areas[0] * a.centre[i] + areas[1] * b.centre[i]) / total);
        let [along, across] = motion(mother, middle);
        let apart = form.local(minus(a.centre, b.centre));
        let distance = Measurement {
            value: squared(apart).max(1e-4).ln() / 2.0,
            hints: [form.elongation, 0.0],
        };
        let turn = plain((apart[1] * apart[0].signum()).atan2(apart[0].abs()));
        let [[stretch_a, skew_a], [stretch_b, skew_b]] = [a, b].map(|it| shape(form, it));
        let (growth, imbalance) = (
            self.growth(mother, total.ln()),
            plain(a.log_area - b.log_area),
        );
        [
            along, across, growth, imbalance, distance, turn, stretch_a, skew_a, stretch_b, skew_b,
        ]
    }

    fn growth(&self, mover: &Mover, log_area: f64) -> Measurement {
        let form = &mover.form;
        Measurement {
            value: log_area - form.log_area,
            hints: [self.size_of(form).value, mover.swelling],
        }
    }
}

fn plain(value: f64) -> Measurement {
    Measurement {
        value,
        hints: [0.0; 2],
    }
}

fn motion(mover: &Mover, to: [f64; 2]) -> [Measurement; 2] {
    let step = mover.form.local(minus(to, mover.start));
    [0, 1].map(|axis| Measurement {
        value: step[axis],
        hints: mover.motion_hints[axis],
    })
}

fn shape(form: &Form, next: &Form) -> [Measurement; 2] {
    let [stretch, skew] = form.stretch_of(next);
    [
        Measurement {
            value: stretch,
            hints: [form.elongation, 0.0],
        },
        plain(skew),
    ]
}
