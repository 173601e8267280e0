//! One input at many thresholds.

mod cuts;
mod stability;
mod thresholds;

use serde::{Deserialize, Serialize};

pub use cuts::Cuts;
use stability::Following;
pub use stability::Stability;
pub use thresholds::{SweepSettings, Thresholds};

use super::{Analysis, Bar, BarFilter, Dim};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sweep {
    /// In ascending order.
    pub thresholds: Vec<f64>,
    /// For each, once it is done.
    pub rows: Vec<Option<SweepRow>>,
    /// A bar of at least so many frames is long.
    pub long_frames: usize,
}

/// Of the bars that pass the filter, by dimension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepRow {
    pub counts: Vec<[usize; 2]>,
    /// See [`Analysis::loops`].
    #[serde(default)]
    pub loops: Option<Vec<usize>>,
    pub long: [usize; 2],
    pub short: [usize; 2],
}

impl Sweep {
    /// The most long or short bars at any threshold.
    pub fn most_bars(&self, dim: Dim) -> usize {
        let rows = self.rows.iter().flatten();
        rows.map(|it| it.long[dim as usize].max(it.short[dim as usize]))
            .max()
            .unwrap_or(0)
    }
}

impl Cuts {
    /// `own` is the analysis at the threshold in use, and gets its stability if its settings ask for
    /// that. `show` sees the sweep after each threshold.
    pub fn sweep(
        &self,
        own: &Analysis,
        filter: &BarFilter,
        monitor: &Monitor,
        mut show: impl FnMut(&Sweep),
    ) -> Result<Sweep> {
        let (frames, middle) = (own.recording.stamps.len(), self.own());
        let mut sweep = Sweep {
            thresholds: self.listed.clone(),
            rows: vec![None; self.listed.len()],
            long_frames: frames.div_ceil(10).max(3).min(frames),
        };
        let mut following = (own.settings().sweep.stability).then(|| Following::new(own, middle));
        let resources = Resources {
            max_memory_bytes: own
                .resources
                .max_memory_bytes
                .saturating_sub(own.heap_bytes()),
            ..own.resources
        };
        let mut outward: Vec<usize> = (0..self.thresholds.len()).collect();
        outward.sort_by_key(|place| place.abs_diff(middle));
        monitor.begin("Sweeping thresholds", outward.len());
        for place in outward {
            let threshold = self.thresholds[place];
            let analyse = || {
                let other = self.analyse(place, resources, monitor)?;
                following
                    .as_mut()
                    .map(|it| it.follow(&other, place, monitor))
                    .transpose()?;
                Ok(other)
            };
            let other = (place != middle)
                .then(|| monitor.as_one_step(analyse))
                .transpose();
            let other = other.map_err(|mut error| {
                if let Error::OutOfMemory { limit_bytes, .. } = &mut error {
                    monitor.warn(format!("the sweep stopped at threshold {threshold}, which --thresholds can leave out"));
                    *limit_bytes = own.resources.max_memory_bytes;
                }
                error
            })?;
            if let Some(row) = self.listed.iter().position(|&it| it == threshold) {
                sweep.rows[row] = Some(SweepRow::of(
                    other.as_ref().unwrap_or(own),
                    filter,
                    sweep.long_frames,
                ));
                show(&sweep);
            }
            monitor.advance()?;
        }
        if let Some(following) = following {
            own.stability
                .get_or_init(|| following.finish(self.thresholds.clone()));
        }
        Ok(sweep)
    }
}

impl SweepRow {
    fn of(analysis: &Analysis, filter: &BarFilter, long_frames: usize) -> Self {
        let filter = filter.for_sweeps();
        let (mut long, mut short) = ([0; 2], [0; 2]);
        let tally = |bar: &Bar| match bar.frames() >= long_frames {
            true => long[bar.dim as usize] += 1,
            false => short[bar.dim as usize] += 1,
        };
        let counts = analysis.counts(
            analysis
                .bars()
                .filter(|bar| filter.admits(analysis, bar))
                .inspect(tally),
        );
        Self {
            counts,
            loops: analysis.loops().map(<[usize]>::to_vec),
            long,
            short,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::{analyse, resources};
    use crate::analysis::{BarId, Construction, Memo, Settings, resolve};
    use crate::lineage::Linking;
    use crate::mask::Connectivity;
    use crate::mask::testing::cases;
    use crate::segment::Threshold;
    use crate::source::{Frame, MemorySource};

    fn swept(
        frames: &[Frame],
        settings: &Settings,
        filter: &BarFilter,
        resources: Resources,
    ) -> Result<(Analysis, Sweep)> {
        let (source, monitor) = (
            &mut MemorySource::new("clip", frames.to_vec(), None),
            &Monitor::default(),
        );
        let resolved = resolve(source, settings, resources, &mut Memo::default(), monitor)?;
        let cuts = Cuts::new(source, &resolved, resources, monitor)?;
        let own = cuts.analyse(cuts.own(), resources, monitor)?;
        cuts.sweep(&own, filter, monitor, |_| ())
            .map(|sweep| (own, sweep))
    }

    #[test]
    fn every_count_is_that_of_a_separate_run() {
        for mut rng in cases(40) {
            let (width, height) = (rng.usize(4..24), rng.usize(4..12));
            let frames: Vec<Frame> = (0..rng.usize(2..7))
                .map(|_| {
                    Frame::from_vec(
                        width,
                        height,
                        (0..width * height).map(|_| rng.u8(..)).collect(),
                    )
                })
                .collect();
            let mut settings = Settings::default();
            let (segmentation, topology) = (&mut settings.segmentation, &mut settings.topology);
            (segmentation.invert, segmentation.subtract_background) =
                (rng.bool(), rng.u8(..4) == 0);
            (segmentation.blur, segmentation.local) =
                (f64::from(rng.u8(..2)), rng.bool().then_some(2));
            topology.connectivity = [Connectivity::Four, Connectivity::Eight][rng.usize(..2)];
            topology.construction =
                [Construction::Union, Construction::Intersection][rng.usize(..2)];
            (topology.pad, topology.min_area, topology.min_hole) =
                (rng.bool(), rng.u32(..4), rng.u32(..3));
            topology.bridge = rng.u32(..2);
            if segmentation.blur > 0.0 && rng.u8(..4) == 0 {
                topology.link = Linking::Lineage;
            }
            settings.corrections.bad_frames = ["none", "1"][rng.usize(..2)].parse().unwrap();
            settings.sweep.thresholds = rng.bool().then(|| "200,-20,30.5".parse().unwrap());
            let filter = BarFilter {
                min_frames: rng.usize(..3),
                ..BarFilter::default()
            };
            // So little that some masks go to a file.
            let scant = Resources::new(Some(rng.usize(1..4)), Some(400_000));
            let (_, sweep) = swept(&frames, &settings, &filter, scant).unwrap();
            assert_eq!(
                sweep.rows.len(),
                if settings.sweep.thresholds.is_some() {
                    3
                } else {
                    32
                }
            );
            for (threshold, row) in sweep.thresholds.into_iter().zip(sweep.rows) {
                settings.segmentation.threshold = Threshold::Value(threshold);
                let source = &mut MemorySource::new("clip", frames.clone(), None);
                let alone = analyse(source, &settings, resources(1), &Monitor::default()).unwrap();
                let count = |level, dim| {
                    let here = alone
                        .bars()
                        .filter(|bar| bar.dim as u8 == dim && bar.levels().contains(&level));
                    here.filter(|bar| filter.admits(&alone, bar)).count()
                };
                let counts: Vec<_> = (0..alone.level_count())
                    .map(|it| [count(it, 0), count(it, 1)])
                    .collect();
                assert_eq!(row.unwrap().counts, counts, "{settings:?}");
            }
        }
    }

    #[test]
    fn a_feature_is_stable_until_it_fades_is_swallowed_or_breaks_up_in_time() {
        // On a ground of 15: a bright one, a dim one, and one that is dim in every other frame.
        let frame = |time: u8| {
            let mut pixels = vec![15; 40];
            (pixels[2], pixels[9], pixels[30]) = (95, 45, 95 - 40 * (time % 2));
            Frame::from_vec(40, 1, pixels)
        };
        let mut settings = Settings::default();
        settings.segmentation.threshold = Threshold::Value(35.0);
        settings.sweep.stability = true;
        settings.sweep.thresholds = Some("10,20,30,40,50,60,90,100".parse().unwrap());
        let frames: Vec<Frame> = (0..7).map(frame).collect();
        let (own, _) = swept(&frames, &settings, &BarFilter::default(), resources(2)).unwrap();
        let ranges = [1, 2, 3].map(|id| own.stable_range(BarId(id)).unwrap());
        assert_eq!(ranges, [[20.0, 90.0], [20.0, 40.0], [20.0, 50.0]]);
        let robust = BarFilter {
            min_stability: 5,
            ..BarFilter::default()
        };
        let admitted: Vec<_> = own.bars().map(|bar| robust.admits(&own, &bar)).collect();
        assert_eq!(admitted, [true, false, true]);
    }

    #[test]
    fn a_noisy_threshold_cannot_exceed_the_memory_limit() {
        let mut rng = fastrand::Rng::with_seed(1);
        let frames = vec![Frame::from_vec(99, 99, (0..99 * 99).map(|_| rng.u8(..)).collect()); 20];
        let mut settings = Settings::default();
        settings.segmentation.threshold = Threshold::Value(254.0);
        let mut tried = |list: &str| {
            settings.sweep.thresholds = Some(list.parse().unwrap());
            swept(
                &frames,
                &settings,
                &BarFilter::default(),
                Resources::new(Some(1), Some(1 << 20)),
            )
            .err()
        };
        assert_eq!(tried("253"), None);
        assert!(matches!(
            tried("200"),
            Some(Error::OutOfMemory {
                limit_bytes: 0x10_0000,
                ..
            })
        ));
    }
}
