//! The thresholds of a sweep.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::analysis::{Resolved, fetch_samples, sample_numbers};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::segment::bulk_range;
use crate::source::{Frame, Source};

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

/// At least one, in ascending order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Thresholds(Vec<f64>);

impl Resolved {
    /// Those that were given, or else some that are spread over the filtered pictures' values.
    pub(super) fn thresholds(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let (recording, settings) = (&self.recording, &self.recording.settings);
        if let Some(given) = &settings.sweep.thresholds {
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
        Ok(spread([low, high.min(ceiling)], in_use))
    }
}

/// Evenly spaced from `low` to under `high`, and rounded. The nearest gives way to `in_use`.
fn spread([low, high]: [f64; 2], in_use: f64) -> Vec<f64> {
    let [low, high] = [low.min(in_use), high.max(in_use)];
    let step = match high / USUAL_COUNT as f64 - low / USUAL_COUNT as f64 {
        0.0 => 1.0,
        step => step,
    };
    let power = step.log10().floor();
    let (decimals, unit) = (
        (-power).max(0.0) as usize,
        10f64.powf((power - 1.0).max(0.0)),
    );
    let rounded = |value: f64| {
        format!("{:.decimals$}", value / unit)
            .parse()
            .unwrap_or(value / unit)
            * unit
            + 0.0
    };
    let mut all: Vec<f64> = (0..USUAL_COUNT)
        .map(|it| rounded(low + it as f64 * step))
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
