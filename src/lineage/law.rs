//! A distribution of measurements that is fitted to the recording at hand.
//!
//! Each measurement is a linear function of two hints, plus noise. The noise is a multivariate
//! Student's t: an object that is odd in one way is often odd in all, and pays for that once.

/// Of the t. So few make the tails heavy.
const FREEDOM: f64 = 4.0;
/// How many observations a first guess is worth.
const GUESS_WEIGHT: f64 = 4.0;
/// Below this, drawn shapes that never change would make every change impossible.
const LEAST_SCALE: f64 = 0.02;
/// The square of a typical hint, which sets how firmly a guess holds its slopes.
const TYPICAL: [f64; 3] = [1.0, 0.05, 0.05];

#[derive(Clone, Copy, Default)]
pub struct Measurement {
    pub value: f64,
    pub hints: [f64; 2],
}

impl Measurement {
    pub fn plain(value: f64) -> Self {
        let hints = [0.0; 2];
        Self { value, hints }
    }
}

/// The expected value of one measurement, and how far it strays.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The intercept, then the slope for each hint.
    pub coefficients: [f64; 3],
    pub scale: f64,
}

impl Line {
    pub const fn new(coefficients: [f64; 3], scale: f64) -> Self {
        Self {
            coefficients,
            scale,
        }
    }

    pub fn expected(&self, hints: [f64; 2]) -> f64 {
        let [intercept, first, second] = self.coefficients;
        intercept + first * hints[0] + second * hints[1]
    }
}

pub struct Law<const N: usize> {
    pub lines: [Line; N],
    guess: [Line; N],
    peak: f64,
    /// One over each line's scale.
    precisions: [f64; N],
    /// For each line, the weighted products of 1, both hints and the value.
    sums: [[[f64; 4]; 4]; N],
}

impl<const N: usize> Law<N> {
    pub fn new(guess: [Line; N]) -> Self {
        Self::of(guess, guess)
    }

    fn of(lines: [Line; N], guess: [Line; N]) -> Self {
        // The gamma function at whole and half numbers.
        let gamma = |x: f64| {
            let factors = std::iter::successors(Some(x - 1.0), |it| Some(it - 1.0));
            let base = if x.fract() == 0.0 {
                1.0
            } else {
                std::f64::consts::PI.sqrt()
            };
            base * factors.take_while(|&it| it > 0.0).product::<f64>()
        };
        let widths = lines
            .iter()
            .map(|it| it.scale * (FREEDOM * std::f64::consts::PI).sqrt());
        Self {
            lines,
            guess,
            peak: gamma((FREEDOM + N as f64) / 2.0)
                / gamma(FREEDOM / 2.0)
                / widths.product::<f64>(),
            precisions: lines.map(|it| it.scale.recip()),
            sums: [[[0.0; 4]; 4]; N],
        }
    }

    pub fn density(&self, measurements: &[Measurement; N]) -> f64 {
        let closeness = FREEDOM / (FREEDOM + self.oddness(measurements));
        self.peak * closeness.sqrt().powi(FREEDOM as i32 + N as i32)
    }

    /// Takes in measurements that are of this kind with the given probability.
    pub fn observe(&mut self, measurements: &[Measurement; N], probability: f64) {
        let weight = probability * (FREEDOM + N as f64) / (FREEDOM + self.oddness(measurements));
        for (sums, it) in self.sums.iter_mut().zip(measurements) {
            let terms = [1.0, it.hints[0], it.hints[1], it.value];
            for (row, a) in sums.iter_mut().zip(terms) {
                row.iter_mut()
                    .zip(terms)
                    .for_each(|(sum, b)| *sum += weight * a * b);
            }
        }
    }

    /// Fits it with what another has found in the place of its guess.
    pub fn refit_towards(&mut self, other: &Self) {
        self.guess = other.lines;
        self.refit();
    }

    /// Fits what was observed since the last fit, by ridge regression towards the guess.
    pub fn refit(&mut self) {
        let lines = std::array::from_fn(|index| {
            let (sums, guess) = (&self.sums[index], &self.guess[index]);
            let mut fit = self.lines[index].coefficients;
            for i in (0..3).cycle().take(60) {
                let others: f64 = (0..3)
                    .filter(|&j| j != i)
                    .map(|j| sums[i][j] * fit[j])
                    .sum();
                let pull = GUESS_WEIGHT * TYPICAL[i];
                fit[i] = (sums[i][3] - others + pull * guess.coefficients[i]) / (sums[i][i] + pull);
            }
            let signs = [fit[0], fit[1], fit[2], -1.0];
            let misses: f64 = (0..16)
                .map(|k| signs[k / 4] * signs[k % 4] * sums[k / 4][k % 4])
                .sum();
            let variance =
                (misses + GUESS_WEIGHT * guess.scale.powi(2)) / (sums[0][0] + GUESS_WEIGHT);
            Line::new(fit, variance.sqrt().max(LEAST_SCALE))
        });
        *self = Self::of(lines, self.guess);
    }

    fn oddness(&self, measurements: &[Measurement; N]) -> f64 {
        let miss = |index: usize| {
            let Measurement { value, hints } = measurements[index];
            (value - self.lines[index].expected(hints)) * self.precisions[index]
        };
        (0..N).map(|index| miss(index).powi(2)).sum()
    }
}

/// How often something happens, which starts as a guess.
pub struct Rate {
    pub value: f64,
    guess: f64,
    events: f64,
    chances: f64,
}

impl Rate {
    pub fn new(guess: f64) -> Self {
        Self {
            value: guess,
            guess,
            events: 0.0,
            chances: 0.0,
        }
    }

    pub fn observe(&mut self, probability: f64) {
        self.observe_among(probability, 1.0);
    }

    pub fn observe_among(&mut self, events: f64, chances: f64) {
        self.events += events;
        self.chances += chances;
    }

    /// The guess counts as one event.
    pub fn refit(&mut self) {
        self.value = (self.events + 1.0) / (self.chances + 1.0 / self.guess);
        (self.events, self.chances) = (0.0, 0.0);
    }
}
