//! How long things last, where some were not watched to their end.

/// Equal numbers of frames give times that differ in their last digits.
const ROUNDING: f64 = 1e-9;

/// Kaplan and Meier's estimate.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Survival {
    /// Each length at which some ended, with the share that lasts longer.
    steps: Vec<(f64, f64)>,
    pub ended: usize,
    pub cut_short: usize,
    /// The longest that any was watched.
    pub longest: f64,
}

impl Survival {
    /// From lengths, each with whether its end was seen.
    pub fn new(mut lives: Vec<(f64, bool)>) -> Self {
        lives.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut survival = Self::default();
        let (mut share, mut at_risk) = (1.0, lives.len());
        for alike in lives.chunk_by(|a, b| b.0 - a.0 <= ROUNDING * b.0) {
            let ended = alike.iter().filter(|it| it.1).count();
            if ended > 0 {
                share *= 1.0 - ended as f64 / at_risk as f64;
                survival.steps.push((alike[0].0, share));
            }
            at_risk -= alike.len();
            survival.ended += ended;
            survival.cut_short += alike.len() - ended;
            survival.longest = alike[0].0;
        }
        survival
    }

    /// The share that lasts longer than `length`. NaN of no lives at all.
    pub fn share_beyond(&self, length: f64) -> f64 {
        let passed = &self.steps[..self
            .steps
            .partition_point(|it| it.0 <= length * (1.0 + ROUNDING))];
        let at_first = if self.ended + self.cut_short > 0 {
            1.0
        } else {
            f64::NAN
        };
        passed.last().map_or(at_first, |it| it.1)
    }

    /// The mean of the lives, each cut off at `horizon`: the area under the curve up to there.
    pub fn mean_until(&self, horizon: f64) -> f64 {
        let (mut area, mut from) = (0.0, (0.0, self.share_beyond(0.0)));
        for &step in self.steps.iter().take_while(|it| it.0 < horizon) {
            area += (step.0 - from.0) * from.1;
            from = step;
        }
        area + (horizon - from.0) * from.1
    }

    /// `None` if more than half outlast the watching.
    #[cfg(any(feature = "gui", test))]
    pub fn median(&self) -> Option<f64> {
        let halved = self.steps.iter().find(|it| it.1 <= 0.5 + 1e-12);
        halved.map(|it| it.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lives_that_are_cut_short_do_not_shorten_the_median() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut life = |_| {
            let (length, watched) = (-10.0 * rng.f64().ln(), 15.0 * rng.f64());
            (length.min(watched), length < watched)
        };
        let survival = Survival::new((0..20_000).map(&mut life).collect());
        assert!(survival.cut_short > 8000);
        assert!((survival.mean_until(10.0) - 10.0 * (1.0 - (-1f64).exp())).abs() < 0.1);
        assert!((survival.median().unwrap() - 10.0 * 2f64.ln()).abs() < 0.2);
        assert_eq!(
            Survival::new(vec![(1.0, true), (5.0, false), (5.0, false)]).median(),
            None
        );
    }
}
