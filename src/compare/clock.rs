//! When each level of one side begins.

use crate::analysis::Recording;

/// From 0 at the first analysed frame.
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
