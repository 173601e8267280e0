//! The thresholds of a sweep.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::analysis::{Dim, Resolved, fetch_samples, sample_numbers};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::segment::{bulk_range, threshold};
use crate::source::{Frame, Source};
use crate::stats::rounded_to;

const USUAL_COUNT: usize = 32;
const MOST: usize = 1000;
/// So many frames show which values the input has.
const SAMPLES: usize = 3;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SweepSettings {
    /// Each bar is to get the range of thresholds over which its feature has a bar.
    pub stability: bool,
    pub thresholds: Option<Thresholds>,
}

/// In ascending order. None stands for those that are spread where the counts change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Thresholds(Vec<f64>);

impl Thresholds {
    pub const AUTO: Self = Self(Vec::new());
}

impl Resolved {
    /// Those that were given, or else some that are spread over the filtered pictures' values.
    pub(super) fn thresholds(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let (recording, settings) = (&self.recording, &self.recording.settings);
        let given = settings.sweep.thresholds.as_ref();
        if let Some(given) = given.filter(|it| **it != Thresholds::AUTO) {
            return Ok(given.0.clone());
        }
        source.settle()?;
        let (frames, info) = (settings.frames, &recording.info);
        let buffers = settings.buffer_bytes(info, 1, SAMPLES);
        resources.check_room(info, SAMPLES * info.frame_bytes + buffers)?;
        let all = sample_numbers(source, frames, false);
        let picks =
            (0..SAMPLES).filter_map(|it| all.get(it * all.len().saturating_sub(1) / (SAMPLES - 1)));
        let mut numbers: Vec<usize> = picks
            .map(|&it| recording.correction(it).stand_in.unwrap_or(it))
            .collect();
        numbers.dedup();
        let samples = fetch_samples(source, &numbers, frames, monitor)?
            .into_iter()
            .zip(numbers);
        let filtered: Vec<Frame> = samples
            .map(|(frame, number)| {
                self.segmenter
                    .filtered(&frame, recording.correction(number).gain)
            })
            .collect();
        let in_use = self.segmenter.threshold();
        let [low, high] = bulk_range(&filtered, self.segmenter.kept()).unwrap_or([in_use; 2]);
        let ceiling = settings.segmentation.ceiling.unwrap_or(high);
        let range = [low.min(in_use), high.min(ceiling).max(in_use)];
        if given.is_none() {
            return Ok(spread(range, in_use));
        }
        let counts = |value: f64| {
            let masks = filtered
                .iter()
                .map(|it| threshold(it, value, settings.segmentation.invert));
            let topology = settings.topology.frame_by_frame();
            let labellings =
                masks.map(|it| topology.label(topology.prepare(it.into(), info.depth), info.depth));
            let counts = labellings.map(|it| Dim::BOTH.map(|dim| it.count(dim.phase())));
            counts.fold([0; 2], |sums, it| [sums[0] + it[0], sums[1] + it[1]])
        };
        Ok(where_counts_change(range, in_use, counts))
    }
}

/// Halves, again and again, the widest step across which `counts` change the most.
fn where_counts_change(
    [low, high]: [f64; 2],
    in_use: f64,
    counts: impl Fn(f64) -> [usize; 2],
) -> Vec<f64> {
    /// Steps with no change still count for this much, so that they too are halved in the end.
    const QUIET: f64 = 0.05;
    /// Of the range. Whole values, and masks, change in steps that no halving resolves.
    const FINEST: f64 = 1.0 / 512.0;
    let probe = |value: f64| (value, counts(value).map(|it| (it as f64).ln_1p()));
    let mut all: Vec<_> = spread([low, high], in_use)
        .into_iter()
        .step_by(4)
        .chain([in_use])
        .map(probe)
        .collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.dedup_by_key(|it| it.0);
    while all.len() < USUAL_COUNT {
        let worth = |[(from, before), (to, after)]: &[(f64, [f64; 2]); 2]| {
            let (width, change) = (
                (to - from) / (high - low),
                (before[0] - after[0]).abs() + (before[1] - after[1]).abs(),
            );
            if width > FINEST {
                (QUIET + change) * width.sqrt()
            } else {
                0.0
            }
        };
        let steps = all
            .array_windows()
            .enumerate()
            .filter(|it| worth(it.1) > 0.0);
        let Some((place, &[(from, _), (to, _)])) =
            steps.max_by(|a, b| worth(a.1).total_cmp(&worth(b.1)))
        else {
            break;
        };
        all.insert(
            place + 1,
            probe(rounded_to(from.midpoint(to), (to - from) / 2.0)),
        );
    }
    all.into_iter().map(|it| it.0).collect()
}

/// Evenly spaced from `low` to under `high`, and rounded. The nearest gives way to `in_use`.
fn spread([low, high]: [f64; 2], in_use: f64) -> Vec<f64> {
    let [low, high] = [low.min(in_use), high.max(in_use)];
    let step = match high / USUAL_COUNT as f64 - low / USUAL_COUNT as f64 {
        0.0 => 1.0,
        step => step,
    };
    let mut all: Vec<f64> = (0..USUAL_COUNT)
        .map(|it| rounded_to(low + it as f64 * step, step))
        .collect();
    let nearest = all
        .iter_mut()
        .min_by(|a, b| (**a - in_use).abs().total_cmp(&(**b - in_use).abs()));
    nearest.into_iter().for_each(|it| *it = in_use);
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

impl FromStr for Thresholds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::AUTO);
        }
        if text.trim().is_empty() {
            return Err("the list is empty; expected numbers such as 80,100,120".to_owned());
        }
        let number = |part: &str| {
            let value = part.trim().parse().ok().filter(|it: &f64| it.is_finite());
            value.map(|it| it + 0.0).ok_or(format!(
                "'{part}' is not a number; expected a list such as 80,100,120"
            ))
        };
        let mut values = text
            .split(',')
            .map(number)
            .collect::<Result<Vec<f64>, _>>()?;
        values.sort_by(f64::total_cmp);
        match values.array_windows().find(|[a, b]| a == b) {
            Some([value, _]) => Err(format!("{value} is repeated; give each threshold once")),
            None if values.len() > MOST => Err(format!("expected at most {MOST} thresholds")),
            None => Ok(Self(values)),
        }
    }
}

impl Display for Thresholds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if *self == Self::AUTO {
            return f.write_str("auto");
        }
        let words: Vec<String> = self.0.iter().map(f64::to_string).collect();
        f.write_str(&words.join(","))
    }
}

impl TryFrom<String> for Thresholds {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map_err(|why| format!("thresholds: {why}"))
    }
}

impl From<Thresholds> for String {
    fn from(thresholds: Thresholds) -> Self {
        thresholds.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automatic_ones_gather_where_the_counts_change() {
        let counts = |value: f64| [(400.0 * (1.0 - value / 32.0).max(0.0).powi(4)) as usize, 1];
        let all = where_counts_change([0.0, 255.0], 12.0, counts);
        assert!(all.len() == USUAL_COUNT && all.contains(&12.0) && all.is_sorted_by(|a, b| a < b));
        assert!(
            all.iter().filter(|&&it| it <= 32.0).count() >= 20,
            "{all:?}"
        );
        assert!(!where_counts_change([7.0, 7.0], 7.0, counts).is_empty());
    }

    #[test]
    fn the_usual_ones_differ_and_hold_the_one_in_use() {
        for (range, in_use) in [
            ([0.0, 255.0], 127.5),
            ([0.0, 1.0], 0.5),
            ([-3e-7, 0.0], -1e-7),
            ([7.0, 7.0], 7.0),
            ([0.0, 33.0], 900.0),
        ] {
            let all = spread(range, in_use);
            assert!(all.len() == USUAL_COUNT && all.contains(&in_use), "{all:?}");
        }
    }
}
