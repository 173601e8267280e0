//! Over which thresholds each feature keeps a bar.

use serde::{Deserialize, Serialize};

use crate::analysis::{Analysis, BarId, Kinship};
use crate::error::Result;
use crate::job::Monitor;

/// What grows by more than this factor from one threshold to the next has been swallowed.
const MOST_GROWTH: u64 = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stability {
    thresholds: Vec<f64>,
    /// For each bar, the places of its lowest and its highest threshold.
    runs: Vec<[u16; 2]>,
}

impl Analysis {
    /// The lowest and the highest threshold of the bar's run, once a sweep has found them.
    pub fn stable_range(&self, id: BarId) -> Option<[f64; 2]> {
        let stability = self.stability.get()?;
        Some(stability.runs[id.index()].map(|place| stability.thresholds[usize::from(place)]))
    }

    pub(in crate::analysis) fn stable_count(&self, id: BarId) -> Option<u16> {
        let [low, high] = self.stability.get()?.runs[id.index()];
        Some(high - low + 1)
    }

    fn pixels_over_life(&self, id: BarId) -> u64 {
        self.carriers(id).map(|it| u64::from(it.area)).sum()
    }
}

/// The bars of one analysis, followed outward from its threshold in both directions.
pub(super) struct Following<'a> {
    own: &'a Analysis,
    middle: usize,
    runs: Vec<[u16; 2]>,
    /// Over each bar's life, and over those of its matches at both ends of its run.
    pixels: Vec<(u64, [u64; 2])>,
}

impl<'a> Following<'a> {
    /// `middle` is the place of its threshold among those of the sweep.
    pub fn new(own: &'a Analysis, middle: usize) -> Self {
        let pixels = own.bars().map(|bar| own.pixels_over_life(bar.id));
        Self {
            own,
            middle,
            runs: vec![[middle as u16; 2]; own.bar_count()],
            pixels: pixels.map(|it| (it, [it; 2])).collect(),
        }
    }

    /// All thresholds between this place and the middle have been followed.
    pub fn follow(&mut self, other: &Analysis, place: usize, monitor: &Monitor) -> Result<()> {
        let (own, side) = (self.own, usize::from(place > self.middle));
        let is_unbroken = |run: &[u16; 2]| usize::from(run[side]).abs_diff(place) == 1;
        if !self.runs.iter().any(is_unbroken) {
            return Ok(());
        }
        for ([id, partner], shared) in Kinship::new([own, other], 1, monitor)?.partners() {
            let (run, (pixels, last)) = (&mut self.runs[id.index()], &mut self.pixels[id.index()]);
            let (a, b) = (own.bar(id), other.bar(partner));
            let both = (a.death_level.min(b.death_level) + 1)
                .saturating_sub(a.birth_level.max(b.birth_level));
            let either = a.death_level.max(b.death_level) + 1 - a.birth_level.min(b.birth_level);
            if is_unbroken(run) && 2 * both >= either {
                let theirs = other.pixels_over_life(partner);
                if 2 * shared >= theirs.min(*pixels) && theirs <= MOST_GROWTH * last[side] {
                    (run[side], last[side]) = (place as u16, theirs);
                }
            }
        }
        Ok(())
    }

    pub fn finish(self, thresholds: Vec<f64>) -> Stability {
        Stability {
            thresholds,
            runs: self.runs,
        }
    }
}
