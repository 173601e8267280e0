//! The time axis. Everything is placed by level; only the labels are in frames or seconds.

use serde::{Deserialize, Serialize};

use super::units::time_unit_for;
use crate::analysis::Recording;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    #[default]
    Frames,
    Seconds,
}

impl TimeUnit {
    /// Frames, if seconds were asked for and the footage has none.
    pub fn available_in(self, recording: &Recording) -> Self {
        let has_times = recording.seconds_at(0).is_some();
        if has_times { self } else { Self::Frames }
    }

    /// That of the clock which suits the whole recording, with its seconds. `None` for frames.
    pub fn clock(self, recording: &Recording) -> Option<(&'static str, f64)> {
        let end = recording.seconds_at(recording.level_count() - 1)?;
        (self == Self::Seconds).then(|| time_unit_for(end))
    }

    /// In that unit, or as the source's frame number.
    pub fn at(self, recording: &Recording, level: usize) -> f64 {
        let timed = recording.seconds_at(level).zip(self.clock(recording));
        timed.map_or_else(
            || recording.frame_at(level),
            |(seconds, (_, length))| seconds / length,
        )
    }

    /// Such as "frame" or "min".
    pub fn name(self, recording: &Recording) -> &'static str {
        self.clock(recording).map_or("frame", |it| it.0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub level: f64,
    /// A bare number.
    pub label: String,
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub fn nice_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let large_enough = steps.into_iter().find(|&step| step >= least);
    large_enough.unwrap_or(10.0 * decade)
}

/// About `most` round frame numbers or times between two levels. Times follow the timestamps,
/// so they are unevenly spaced in video of variable rate.
pub fn time_ticks(
    recording: &Recording,
    unit: TimeUnit,
    levels: [f64; 2],
    most: usize,
) -> Vec<Tick> {
    let unit = unit.available_in(recording);
    let last = recording.level_count() - 1;
    let [first, end] = [levels[0].floor(), levels[1].ceil()].map(|l| (l as usize).min(last));
    let (low, high) = (unit.at(recording, first), unit.at(recording, end));
    let finest = match unit {
        TimeUnit::Frames => 1.0,
        TimeUnit::Seconds => 1e-6,
    };
    let step = nice_step(((high - low) / most.max(1) as f64).max(finest));
    let decimals = (-step.log10()).ceil().max(0.0) as usize;
    let multiples = (low / step).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let ticks = multiples.map(|multiple| {
        let value = multiple as f64 * step;
        let (mut before, mut after) = (first, end);
        while after - before > 1 {
            let middle = before.midpoint(after);
            match unit.at(recording, middle) <= value {
                true => before = middle,
                false => after = middle,
            }
        }
        let (from, to) = (unit.at(recording, before), unit.at(recording, after));
        Tick {
            level: before as f64
                + if to > from {
                    (value - from) / (to - from)
                } else {
                    0.0
                },
            label: format!("{value:.decimals$}"),
        }
    });
    let in_view = |tick: &Tick| (levels[0]..=levels[1]).contains(&tick.level);
    ticks.filter(in_view).collect()
}

/// Such as "12.5" or "4.17 min".
pub fn time_text(recording: &Recording, unit: TimeUnit, level: usize) -> String {
    let value = unit.at(recording, level);
    let Some((name, length)) = unit.clock(recording) else {
        return value.to_string();
    };
    // Enough to tell a level from the next.
    let step = recording.interval().map_or(1e-3, |it| it / length / 2.0);
    let scale = 10f64.powf((0.5 - step.log10()).ceil().max(0.0));
    format!("{} {name}", (value * scale).round() / scale)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    #[test]
    fn ticks_fall_on_round_frames_and_seconds() {
        let recording = analyse_masks(&vec![drawn(&["#"]); 26], Topology::default()).recording;
        let ticks = |unit| {
            let ticks = time_ticks(&recording, unit, [5.0, 99.0], 3).into_iter();
            ticks
                .map(|tick| (tick.level, tick.label))
                .collect::<Vec<_>>()
        };
        let expected = |labels: [&str; 2]| [(20.0, labels[0].into()), (40.0, labels[1].into())];
        assert_eq!(ticks(TimeUnit::Frames), expected(["10", "20"]));
        assert_eq!(ticks(TimeUnit::Seconds), expected(["1", "2"]));
    }

    #[test]
    fn a_single_frame_has_a_single_tick() {
        let recording = analyse_masks(&[drawn(&["#"])], Topology::default()).recording;
        let ticks = time_ticks(&recording, TimeUnit::Frames, [-1.0, 1.0], 8);
        assert_eq!((ticks.len(), ticks[0].level), (1, 0.0));
    }
}
