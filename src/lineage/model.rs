//! How objects of this recording move, grow, divide, appear and vanish.
//!
//! It starts from [`guesses`], and is fitted to the links that they give. A step and a division each
//! come in two kinds: the later objects take after the earlier one, or they look like any object.
//! The second serves for slivers, markers and unequal daughters, and the recording tells its share.

use super::blob::{Form, minus, squared};
use super::guesses;
use super::law::{Law, Measurement, Rate};
use super::mover::{Mover, OLD};

/// Where areas change by a fifth from frame to frame, a tenth more overlap doubles the odds.
const OVERLAP_WEIGHT: f64 = 180.0;
const USUAL_OVERLAP: f64 = 0.55;
/// The density of the five numbers that tell two pieces from their whole. A straight cut leaves
/// free only its direction and its place.
const CUT_DENSITY: f64 = 3.0;

/// A later object.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub form: Form,
    /// The density of its size and shape among all objects.
    usualness: f64,
    is_at_edge: bool,
}

pub struct Model {
    typical_log_area: f64,
    /// The size and shape of any object.
    any: Law<3>,
    /// That of a crumb or a sliver. It is never fitted.
    odd: Law<3>,
    /// The size of any object, and of one that is about to divide, or to vanish.
    sizes: [Law<1>; 3],
    step: Law<5>,
    leap: Law<2>,
    /// In a volume: along z, of an object or of two daughters together.
    rise: Law<1>,
    sharing: Law<10>,
    copying: Law<4>,
    copies: Rate,
    /// Both inside the field, and at its edge.
    leaping: [Rate; 2],
    vanishing: [Rate; 2],
    appearing: [Rate; 2],
    /// At each age.
    dividing: [Rate; OLD + 1],
    /// Of cuts and of fusions, if any objects may have them.
    flaws: Option<[Rate; 2]>,
}

impl Model {
    pub fn new(typical_log_area: f64, expects_flaws: bool) -> Self {
        Self {
            typical_log_area,
            any: Law::new(guesses::LOOKS),
            odd: Law::new(guesses::ODD_LOOKS),
            sizes: [(); 3].map(|()| Law::new([guesses::SIZE])),
            step: Law::new(guesses::STEP),
            leap: Law::new(guesses::LEAP),
            rise: Law::new([guesses::RISE]),
            sharing: Law::new(guesses::SHARING),
            copying: Law::new(guesses::COPYING),
            copies: Rate::new(guesses::COPIES),
            leaping: guesses::LEAPING.map(Rate::new),
            vanishing: guesses::VANISHING.map(Rate::new),
            appearing: guesses::APPEARING.map(Rate::new),
            dividing: std::array::from_fn(|age| Rate::new(guesses::DIVIDING[age / OLD])),
            flaws: expects_flaws.then(|| [guesses::FLAW; 2].map(Rate::new)),
        }
    }

    pub fn expects_flaws(&self) -> bool {
        self.flaws.is_some()
    }

    pub fn arrival(&self, form: Form, is_at_edge: bool) -> Arrival {
        let (looks, odd) = (self.looks_of(&form), guesses::ODD[usize::from(is_at_edge)]);
        let usualness = (1.0 - odd) * self.any.density(&looks) + odd * self.odd.density(&looks);
        Arrival {
            form,
            usualness,
            is_at_edge,
        }
    }

    /// Where it will probably be.
    pub fn destination(&self, mover: &Mover) -> [f64; 2] {
        let step = [0, 1].map(|axis| self.step.lines[axis].expected(mover.motion_hints[axis]));
        let step = mover.form.global(step);
        [0, 1].map(|axis| mover.start[axis] + step[axis])
    }

    /// As it will be after so many more frames.
    pub fn grown(&self, form: Form, frames: usize) -> Form {
        let log_area = form.log_area + frames as f64 * self.step.lines[2].coefficients[0];
        Form { log_area, ..form }
    }

    // Each of the following is a density over the places, sizes and shapes of the later objects.

    /// As itself, and by a leap.
    pub fn continuing(&self, mover: &Mover, next: &Arrival) -> [f64; 2] {
        let share = self.leaping[usize::from(mover.is_at_edge)].value;
        let (miss, unit) = self.leap_of(mover, &next.form);
        [
            (1.0 - share) * self.stepping(mover, &next.form),
            share * self.leap.density(&miss) * next.usualness / (unit * unit)
                * self.rising(mover.form.rise_to(&next.form), unit),
        ]
    }

    fn stepping(&self, mover: &Mover, next: &Form) -> f64 {
        let rising = self.rising(mover.form.rise_to(next), mover.unit());
        self.step.density(&self.step_of(mover, next)) / mover.unit().powi(2) * rising
    }

    /// The factor that depth adds to a density.
    fn rising(&self, rise: Option<f64>, unit: f64) -> f64 {
        rise.map_or(1.0, |it| {
            self.rise.density(&[Measurement::plain(it / unit)]) / unit
        })
    }

    /// For the two as one object.
    pub fn fusing(&self, both: &Mover, next: &Form) -> f64 {
        let chance = self.flaws.as_ref().map_or(guesses::FLAW, |it| it[1].value);
        chance * self.stepping(both, next)
    }

    /// The chance that an object of this size and age divides.
    pub fn readiness(&self, mover: &Mover) -> f64 {
        self.by_size(&self.dividing[mover.age], &self.sizes[1], &mover.form)
    }

    /// By sharing and by copying, given that it does divide.
    pub fn dividing(&self, mother: &Mover, [a, b]: [&Arrival; 2]) -> [f64; 2] {
        let division = self.division_of(mother, [&a.form, &b.form]);
        let places = self.copying.density(&places_of(&division));
        let mut scale = mother.unit().powi(2) * apart([&a.form, &b.form]);
        if let [Some(first), Some(second)] = [a, b].map(|it| mother.form.rise_to(&it.form)) {
            // They may part at any slope.
            scale *= 2.0 * apart([&a.form, &b.form]).sqrt()
                / self.rising(Some(first.midpoint(second)), mother.unit());
        }
        [
            (1.0 - self.copies.value) * self.sharing.density(&division) / scale,
            self.copies.value * places * a.usualness * b.usualness / scale,
        ]
    }

    /// Into two pieces that touch, and together have this form.
    pub fn being_cut(&self, mover: &Mover, pieces: [&Form; 2], whole: &Form) -> f64 {
        let chance = self.flaws.as_ref().map_or(0.0, |it| it[0].value);
        chance * self.stepping(mover, whole) * CUT_DENSITY / apart(pieces)
    }

    /// `crowding` is in objects per pixel.
    pub fn appearing(&self, arrival: &Arrival, crowding: f64) -> f64 {
        self.appearing[usize::from(arrival.is_at_edge)].value * crowding * arrival.usualness
    }

    pub fn vanishing(&self, mover: &Mover) -> f64 {
        let rate = &self.vanishing[usize::from(mover.is_at_edge)];
        self.by_size(rate, &self.sizes[2], &mover.form)
    }

    /// A factor for those densities, by how much more a link overlaps than is usual. Outlines get
    /// a say as far as sizes are too unsteady to tell neighbours apart.
    pub fn overlapping(&self, overlap: f64) -> f64 {
        let unsteadiness = self.step.lines[2].scale.min(0.2);
        (OVERLAP_WEIGHT * unsteadiness.powi(2) * (overlap - USUAL_OVERLAP)).exp()
    }

    pub fn saw_step(&mut self, mover: &Mover, next: &Arrival, probability: f64) {
        let [as_itself, leapt] = shares(self.continuing(mover, next), probability);
        self.step
            .observe(&self.step_of(mover, &next.form), as_itself);
        if let Some(rise) = mover.form.rise_to(&next.form) {
            self.rise
                .observe(&[Measurement::plain(rise / mover.unit())], as_itself);
        }
        self.leap.observe(&self.leap_of(mover, &next.form).0, leapt);
        self.leaping[usize::from(mover.is_at_edge)].observe_among(leapt, probability);
    }

    pub fn saw_division(&mut self, mother: &Mover, [a, b]: [&Arrival; 2], probability: f64) {
        // Cells that enter beside others would teach it that this is what divisions look like.
        if a.is_at_edge || b.is_at_edge {
            return;
        }
        let [shared, copied] = shares(self.dividing(mother, [a, b]), probability);
        for daughters in [[&a.form, &b.form], [&b.form, &a.form]] {
            let division = self.division_of(mother, daughters);
            self.sharing.observe(&division, shared / 2.0);
            self.copying.observe(&places_of(&division), copied / 2.0);
        }
        self.copies.observe_among(copied, probability);
        self.sizes[1].observe(&[self.size_of(&mother.form)], probability);
    }

    pub fn saw_earlier(&mut self, mover: &Mover, fates: Fates) {
        let (size, vanishes) = ([self.size_of(&mover.form)], (1.0 - fates.goes_on).max(0.0));
        self.sizes[0].observe(&size, 1.0);
        self.sizes[2].observe(&size, vanishes);
        self.vanishing[usize::from(mover.is_at_edge)].observe(vanishes);
        self.dividing[mover.age].observe(fates.divides);
        if let Some([cuts, fusions]) = &mut self.flaws {
            cuts.observe(fates.is_cut);
            fusions.observe(fates.fuses);
        }
    }

    pub fn saw_later(&mut self, form: &Form, is_at_edge: bool, appears: f64) {
        self.any.observe(&self.looks_of(form), 1.0);
        self.appearing[usize::from(is_at_edge)].observe(appears);
    }

    pub fn refit(&mut self) {
        self.any.refit();
        let [all, some @ ..] = &mut self.sizes;
        all.refit();
        some.iter_mut().for_each(|it| it.refit_towards(all));
        self.step.refit();
        self.leap.refit();
        self.rise.refit();
        self.sharing.refit();
        self.copying.refit();
        let pairs = [&mut self.leaping, &mut self.vanishing, &mut self.appearing];
        let rates = pairs.into_iter().chain(&mut self.flaws).flatten();
        (rates.chain(&mut self.dividing).chain([&mut self.copies])).for_each(Rate::refit);
    }

    /// Bayes' rule: the chance of a fate, given the sizes of the objects that met it.
    fn by_size(&self, rate: &Rate, sizes: &Law<1>, form: &Form) -> f64 {
        let size = [self.size_of(form)];
        (rate.value * sizes.density(&size) / self.sizes[0].density(&size)).min(0.9)
    }

    fn size_of(&self, form: &Form) -> Measurement {
        Measurement::plain(form.log_area - self.typical_log_area)
    }

    fn looks_of(&self, form: &Form) -> [Measurement; 3] {
        let [level, diagonal] = form.stretch_along(form.axis).map(Measurement::plain);
        [self.size_of(form), level, diagonal]
    }

    fn step_of(&self, mover: &Mover, next: &Form) -> [Measurement; 5] {
        let ([along, across], [stretch, skew]) = (mover.motion(next.centre), mover.shape(next));
        [
            along,
            across,
            self.growth(mover, next.log_area),
            stretch,
            skew,
        ]
    }

    /// With its unit of length: a sliver's own size says nothing of how far it may go.
    fn leap_of(&self, mover: &Mover, next: &Form) -> ([Measurement; 2], f64) {
        let typical_size = match mover.form.z {
            Some(_) => {
                mover.form.size * ((self.typical_log_area - mover.form.log_area) / 3.0).exp()
            }
            None => (self.typical_log_area / 2.0).exp(),
        };
        let unit = mover.slack * mover.form.size.max(typical_size);
        let miss = minus(next.centre, self.destination(mover));
        (miss.map(|it| Measurement::plain(it / unit)), unit)
    }

    fn division_of(&self, mother: &Mover, [a, b]: [&Form; 2]) -> [Measurement; 10] {
        let form = &mother.form;
        let areas = [a, b].map(|it| it.log_area.exp());
        let total = areas[0] + areas[1];
        let middle = [0, 1].map(|i| (areas[0] * a.centre[i] + areas[1] * b.centre[i]) / total);
        let [along, across] = mother.motion(middle);
        let apart = form.local(minus(a.centre, b.centre));
        let distance = Measurement {
            value: (squared(apart) + (a.rise_to(b).unwrap_or(0.0) / form.size).powi(2))
                .max(1e-4)
                .ln()
                / 2.0,
            hints: [form.elongation, 0.0],
        };
        let turn = Measurement::plain((apart[1] * apart[0].signum()).atan2(apart[0].abs()));
        let [[stretch_a, skew_a], [stretch_b, skew_b]] = [a, b].map(|it| mother.shape(it));
        let growth = self.growth(mother, total.ln());
        let imbalance = Measurement::plain(a.log_area - b.log_area);
        [
            along, across, distance, turn, growth, imbalance, stretch_a, skew_a, stretch_b, skew_b,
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

/// The probabilities of what becomes of an earlier object. The first includes the others.
#[derive(Clone, Copy, Default)]
pub struct Fates {
    pub goes_on: f64,
    pub divides: f64,
    pub is_cut: f64,
    pub fuses: f64,
}

/// `probability`, shared out by these weights.
pub fn shares(weights: [f64; 2], probability: f64) -> [f64; 2] {
    weights.map(|it| probability * it / (weights[0] + weights[1]).max(f64::MIN_POSITIVE))
}

fn places_of(division: &[Measurement; 10]) -> [Measurement; 4] {
    std::array::from_fn(|index| division[index])
}

fn apart([a, b]: [&Form; 2]) -> f64 {
    (squared(minus(a.centre, b.centre)) + a.rise_to(b).unwrap_or(0.0).powi(2)).max(1.0)
}
