//! Bars, and the vertices that carry them.

use std::ops::RangeInclusive;

use super::Formigram;
use super::sweep::Sweep;

/// The levels that a bar covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    birth: u32,
    death: u32,
}

impl Interval {
    pub(super) fn new(birth: usize, death: usize) -> Self {
        Self {
            birth: birth as u32,
            death: death as u32,
        }
    }

    /// The bar's first level.
    pub fn birth(self) -> usize {
        self.birth as usize
    }

    /// The bar's last level.
    pub fn death(self) -> usize {
        self.death as usize
    }

    /// From birth to death, both included.
    pub fn levels(self) -> RangeInclusive<usize> {
        self.birth()..=self.death()
    }
}

/// A formigram's bars. At every level they match its vertices one to one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    bars: Vec<Interval>,
    /// The carriers of all bars, one bar after the other.
    carriers: Vec<u32>,
    carrier_starts: Vec<u32>,
    bar_of_vertex: Vec<u32>,
    level_starts: Vec<usize>,
}

impl Formigram {
    /// Finds the bars and their carriers.
    pub fn decompose(&self) -> Decomposition {
        self.decompose_by(|_, _| 1)
    }

    /// Like [`Formigram::decompose`], but where the mathematics leaves a choice, the longer bar
    /// follows the path with the greater sum of `weight(level, vertex)`. Sums saturate, so a
    /// path of weight `u64::MAX` through all levels carries one bar throughout.
    pub fn decompose_by(&self, weight: impl Fn(usize, u32) -> u64) -> Decomposition {
        let level_starts = self.level_starts();
        let (unsorted, mut bar_of_vertex) = Sweep::run(self, |level, place| {
            weight(level, (place - level_starts[level]) as u32)
        });

        let mut bars = Vec::with_capacity(unsorted.len());
        let mut carrier_starts = Vec::with_capacity(unsorted.len());
        let mut carriers = vec![0; bar_of_vertex.len()];
        let mut ranks = vec![0; unsorted.len()];
        let mut newborn: Vec<(Interval, u32)> = Vec::new();
        let mut next_start = 0;
        for level in 0..self.level_count() {
            let level_bars = &mut bar_of_vertex[self.vertices(level)];
            let living = level_bars.iter().map(|&bar| (unsorted[bar as usize], bar));
            newborn.extend(living.filter(|(interval, _)| interval.birth() == level));
            newborn.sort_by_key(|(interval, _)| interval.death);
            for (interval, bar) in newborn.drain(..) {
                ranks[bar as usize] = bars.len() as u32;
                bars.push(interval);
                carrier_starts.push(next_start);
                next_start += interval.death - interval.birth + 1;
            }
            for (vertex, bar) in (0..).zip(level_bars) {
                *bar = ranks[*bar as usize];
                let age = level - bars[*bar as usize].birth();
                carriers[carrier_starts[*bar as usize] as usize + age] = vertex;
            }
        }
        Decomposition {
            bars,
            carriers,
            carrier_starts,
            bar_of_vertex,
            level_starts: level_starts.to_vec(),
        }
    }
}

impl Decomposition {
    /// Sorted by birth, then death, then first carrier. A bar is known by its index here.
    pub fn bars(&self) -> &[Interval] {
        &self.bars
    }

    /// The vertex that carries `bar` at each of its levels. Two in a row need not share an edge:
    /// that is a *hand-over*, and some formigrams cannot be decomposed without one.
    pub fn carriers(&self, bar: usize) -> &[u32] {
        let interval = self.bars[bar];
        let start = self.carrier_starts[bar] as usize;
        &self.carriers[start..=start + interval.death() - interval.birth()]
    }

    /// The bar that each vertex of `level` carries.
    pub fn bars_at(&self, level: usize) -> &[u32] {
        &self.bar_of_vertex[self.level_starts[level]..self.level_starts[level + 1]]
    }
}
