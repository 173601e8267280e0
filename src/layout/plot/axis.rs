//! An axis of a plot of numbers.

use crate::layout::{grouped, nice_step};
use crate::stats::quantiles;

/// Values get an axis of ratios if the largest is so many times the median.
const SKEW: f64 = 30.0;
/// Of the range, on each side.
const MARGIN: f64 = 0.03;

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub title: String,
    pub range: [f64; 2],
    pub is_log: bool,
    /// It has no ticks between whole numbers.
    pub is_whole: bool,
    /// If it has any, they stand at their values in place of numbers.
    pub names: Vec<(f64, String)>,
}

impl Axis {
    pub fn new(title: impl Into<String>, [low, high]: [f64; 2]) -> Self {
        let range = match low < high {
            true => [low, high],
            false if low.is_finite() => {
                [-1.0, 1.0].map(|side| low + side * (0.1 * low.abs()).max(0.5))
            }
            false => [0.0, 1.0],
        };
        Self {
            title: title.into(),
            range,
            ..Self::default()
        }
    }

    /// Just wide enough for `values`, and by ratios if a few would crowd all others into a corner.
    pub fn around(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let [low, median, high] = quantiles(values, [0.0, 0.5, 1.0]).unwrap_or([f64::NAN; 3]);
        Self {
            is_log: low > 0.0 && high > SKEW * median,
            ..Self::new(title, [low, high])
        }
    }

    pub fn with_margins(self) -> Self {
        Self {
            range: [-MARGIN, 1.0 + MARGIN].map(|it| self.value(it)),
            ..self
        }
    }

    /// From 0 at its start to 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        match self.is_log {
            true => (value / low).ln() / (high / low).ln(),
            false => (value - low) / (high - low),
        }
    }

    pub fn value(&self, share: f64) -> f64 {
        let [low, high] = self.range;
        match self.is_log {
            true => low * (high / low).powf(share),
            false => low + share * (high - low),
        }
    }

    /// At most about `most` round values, each as its share and its label.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let ([low, high], most) = (self.range, most.max(2) as f64);
        let tick = |value: f64, step: f64| (self.share(value), label(value, step));
        if !self.names.is_empty() {
            return self
                .names
                .iter()
                .map(|(value, name)| (self.share(*value), name.clone()))
                .collect();
        }
        if self.is_log {
            let decades = (high / low).log10();
            let factors = &[1.0, 3.0][..if 2.0 * decades <= most { 2 } else { 1 }];
            let powers = (low.log10().floor() as i32..=high.log10() as i32)
                .step_by((decades / most).ceil() as usize);
            let values =
                powers.flat_map(|it| factors.iter().map(move |factor| factor * 10f64.powi(it)));
            return values
                .filter(|it| (low..=high).contains(it))
                .map(|it| tick(it, it))
                .collect();
        }
        let step = nice_step(((high - low) / most).max(f64::from(self.is_whole)));
        let multiples = (low / step).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.map(|it| tick(it as f64 * step, step)).collect()
    }
}

/// With the digits that tell it from one a `step` away.
fn label(value: f64, step: f64) -> String {
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    match decimals {
        _ if value == 0.0 => "0".to_owned(),
        0 if value.abs() < 1e9 => format!(
            "{}{}",
            if value < 0.0 { "-" } else { "" },
            grouped(value.abs().round() as usize)
        ),
        1..=6 => format!("{value:.decimals$}"),
        _ => format!(
            "{value:.*e}",
            (value.abs() / step).log10().floor().max(0.0) as usize
        ),
    }
}
