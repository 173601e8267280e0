//! When each level of one side begins.

use crate::analysis::Recording;

/// From 0 at the first analysed frame.
#[derive(Clone)]
pub struct Clock {
    /// From one level to the next, on average.
    pub step: f64,
    /// Of each level, in ascending order; empty if they are evenly spaced.
    times: Vec<f64>,
}

impl Clock {
    pub const FRAMES: Self = Self {
        step: 0.5,
        times: Vec::new(),
    };

    /// `None` if its frames have no times.
    pub fn in_seconds(recording: &Recording) -> Option<Self> {
        let (step, start) = (recording.interval()? / 2.0, recording.seconds_at(0)?);
        let levels = 0..usize::from(recording.has_uneven_times()) * recording.level_count();
        let times = levels.scan(0.0, |latest: &mut f64, level| {
            *latest = latest.max(recording.seconds_at(level).map_or(0.0, |it| it - start));
            Some(*latest)
        });
        let times = times.collect();
        Some(Self { step, times })
    }

    /// From the seconds between frames.
    pub fn even(interval: f64) -> Self {
        Self {
            step: interval / 2.0,
            times: Vec::new(),
        }
    }

    /// From the times of some levels, with even steps between those.
    pub fn through(mut known: Vec<(usize, f64)>, level_count: usize) -> Option<Self> {
        /// Of a step from one level to the next: as much as [`Recording::has_uneven_times`] allows.
        const ROUNDING: f64 = 0.2;
        known.sort_unstable_by_key(|it| it.0);
        known.dedup_by_key(|it| it.0);
        let (first, last) = (*known.first()?, *known.last()?);
        let step = Some((last.1 - first.1) / (last.0 - first.0) as f64).filter(|it| *it > 0.0)?;
        let start = first.1 - step * first.0 as f64;
        if known
            .iter()
            .all(|it| (it.1 - start - step * it.0 as f64).abs() <= ROUNDING * step)
        {
            return Some(Self::even(2.0 * step));
        }
        let time = |level: usize| match known.partition_point(|it| it.0 < level) {
            next if next == 0 || next == known.len() => step * level as f64,
            next => {
                let (from, to) = (known[next - 1], known[next]);
                from.1 - start + (to.1 - from.1) * (level - from.0) as f64 / (to.0 - from.0) as f64
            }
        };
        Some(Self {
            step,
            times: (0..level_count).map(time).collect(),
        })
    }

    /// Of any place on the axis of levels, beyond its ends too.
    pub fn time_at(&self, level: f64) -> f64 {
        let whole = (level as usize).min(self.times.len().saturating_sub(1));
        let start = self.times.get(whole).copied().unwrap_or(0.0);
        start + (level - whole as f64) * self.length_of(whole)
    }

    /// The inverse.
    #[cfg(feature = "gui")]
    pub fn level_at(&self, time: f64) -> f64 {
        let whole = self
            .times
            .partition_point(|&it| it <= time)
            .saturating_sub(1);
        whole as f64
            + (time - self.time_at(whole as f64)) / self.length_of(whole).max(f64::MIN_POSITIVE)
    }

    fn length_of(&self, level: usize) -> f64 {
        self.times
            .get(level + 1)
            .map_or(self.step, |next| next - self.times[level])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    #[test]
    fn uneven_stamps_are_followed_and_rounded_ones_are_not() {
        let times = |stamps: [f64; 4]| {
            let mut recording =
                analyse_masks(&vec![drawn(&["#"]); 4], Topology::default()).recording;
            for (stamp, seconds) in std::sync::Arc::make_mut(&mut recording.stamps)
                .iter_mut()
                .zip(stamps)
            {
                stamp.seconds = Some(seconds);
            }
            let clock = Clock::in_seconds(&recording).unwrap();
            [2.0, 5.0, 7.0].map(|level| clock.time_at(level))
        };
        assert_eq!(times([5.0, 6.0, 7.0, 35.0]), [1.0, 16.0, 35.0]);
        assert_eq!(times([0.0, 33.0, 67.0, 102.0]), [34.0, 85.0, 119.0]);
    }
}
