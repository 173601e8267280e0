//! One threshold for recordings of unlike brightness.

use crate::analysis::{Memo, resolve};
use crate::error::Result;
use crate::job::Monitor;
use crate::request::Request;
use crate::segment::OTSU;
use crate::stats::{Moments, quantiles};

/// Of each frame that is looked at, so many pixels stand for all.
const PIXELS: usize = 10_000;
/// Scores that differ by less are as good as each other.
const AS_GOOD: f64 = 1e-3;

/// Some of a recording's values, after the filters.
pub struct Greys {
    pub own_threshold: f64,
    values: Vec<f64>,
}

impl Greys {
    /// `None` for labels, masks and learnt chances, whose threshold means the same in each.
    pub fn of(request: &Request, monitor: &Monitor) -> Result<Option<Self>> {
        let (source, memo) = (&mut *request.open()?, &mut Memo::default());
        let resolved = resolve(source, &request.settings, request.resources, memo, monitor)?;
        if resolved.recording.rule != Some(OTSU) || resolved.recording.takes_labels() {
            return Ok(None);
        }
        let mut values = Vec::new();
        for (frame, gain) in memo.samples(source, &request.settings, request.resources, monitor)? {
            let all = resolved.picture(&frame, gain).values()?.values();
            // An odd stride does not keep to the same columns of an even width.
            let stride = (all.len() / PIXELS) | 1;
            values.extend(all.into_iter().step_by(stride).filter(|it| it.is_finite()));
        }
        Ok(Some(Self {
            own_threshold: resolved.recording.threshold,
            values,
        }))
    }

    /// Otsu's measure: the share of the variance that lies between the two sides of `threshold`.
    fn parted_by(&self, threshold: f64) -> f64 {
        let side = |is_above: bool| {
            Moments::from_iter(
                self.values
                    .iter()
                    .copied()
                    .filter(|&it| (it > threshold) == is_above),
            )
        };
        let ([below, above], all) = (
            [false, true].map(side),
            Moments::from_iter(self.values.iter().copied()),
        );
        let weight = (below.count * above.count) as f64 / (all.count as f64).powi(2);
        (weight * ((above.mean() - below.mean()) / all.deviation()).powi(2)).max(0.0)
    }
}

/// Among the `candidates` and their median, the one that parts the values best, with each group
/// counting alike. A dim group thus keeps its objects, and an empty one does not pull it into the noise.
pub fn suiting_all(groups: &[Vec<Greys>], mut candidates: Vec<f64>) -> Option<f64> {
    let [median] = quantiles(candidates.iter().copied(), [0.5])?;
    candidates.push(median);
    let score = |threshold: f64| -> f64 {
        let of_group = |group: &Vec<Greys>| {
            group
                .iter()
                .map(|it| it.parted_by(threshold) / group.len() as f64)
                .sum::<f64>()
        };
        groups.iter().map(of_group).sum()
    };
    let scored = Vec::from_iter(candidates.into_iter().map(|it| (score(it), it)));
    let best = scored.iter().map(|it| it.0).fold(0.0, f64::max);
    let good = scored
        .into_iter()
        .filter(|it| it.0 >= best - AS_GOOD)
        .map(|it| it.1);
    good.min_by(|a, b| (a - median).abs().total_cmp(&(b - median).abs()))
}
