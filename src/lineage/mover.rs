//! An earlier object, with what is known of its motion apart from its own link.

use super::blob::{Form, minus};
use super::law::Measurement;

/// From this age on, or if its birth was not seen, age tells nothing about an object.
pub const OLD: usize = 4;

#[derive(Clone, Copy)]
pub struct Mover {
    pub form: Form,
    /// Its centre, moved as the whole frame moved.
    pub start: [f64; 2],
    /// Along and across it: how its neighbours moved beyond that, and how it did a frame ago.
    pub motion_hints: [[f64; 2]; 2],
    /// How many times as far as usual it may stray, since more time than usual has passed.
    pub slack: f64,
    /// How much its neighbours grew, as a logarithm.
    pub swelling: f64,
    /// The frames since it was born of a division, up to [`OLD`].
    pub age: usize,
    pub is_at_edge: bool,
}

impl Mover {
    /// One of which nothing is known but that it moves by `step`.
    pub fn carried(form: Form, step: [f64; 2], slack: f64) -> Self {
        Self {
            form,
            start: [0, 1].map(|axis| form.centre[axis] + step[axis]),
            motion_hints: [[0.0; 2]; 2],
            slack,
            swelling: 0.0,
            age: OLD,
            is_at_edge: false,
        }
    }

    /// Of its motion, in pixels.
    pub fn unit(&self) -> f64 {
        self.form.size * self.slack
    }

    pub fn motion(&self, to: [f64; 2]) -> [Measurement; 2] {
        let step = self.form.local(minus(to, self.start));
        [0, 1].map(|axis| Measurement {
            value: step[axis] / self.slack,
            hints: self.motion_hints[axis].map(|it| it / self.slack),
        })
    }

    pub fn shape(&self, next: &Form) -> [Measurement; 2] {
        let [value, skew] = self.form.stretch_of(next);
        let hints = [self.form.elongation, 0.0];
        [Measurement { value, hints }, Measurement::plain(skew)]
    }
}
