//! Bars, and the vertices that carry them.

use std::ops::RangeInclusive;

use super::Formigram;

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

impl Decomposition {
    /// `bar_of_vertex` indexes `unsorted`.
    pub(super) fn sorting(
        formigram: &Formigram,
        unsorted: Vec<Interval>,
        mut bar_of_vertex: Vec<u32>,
    ) -> Self {
        let mut bars = Vec::with_capacity(unsorted.len());
        let mut carrier_starts = Vec::with_capacity(unsorted.len());
        let mut carriers = vec![0; bar_of_vertex.len()];
        // From its birth on, a bar's rank takes the place of its death: one cache miss, not three.
        let mut entries: Vec<[u32; 2]> = (unsorted.into_iter())
            .map(|bar| [bar.birth, bar.death])
            .collect();
        let mut newborn: Vec<[u32; 2]> = Vec::new();
        let mut next_start = 0;
        for level in 0..formigram.level_count() as u32 {
            let level_bars = &mut bar_of_vertex[formigram.vertices(level as usize)];
            newborn.resize(level_bars.len(), [0; 2]);
            let mut count = 0;
            for &bar in &*level_bars {
                let [birth, death] = entries[bar as usize];
                newborn[count] = [death, bar];
                count += usize::from(birth == level);
            }
            newborn[..count].sort_by_key(|&[death, _]| death);
            for &[death, bar] in &newborn[..count] {
                entries[bar as usize][1] = bars.len() as u32;
                bars.push(Interval {
                    birth: level,
                    death,
                });
                carrier_starts.push(next_start);
                next_start += death - level + 1;
            }
            for (vertex, bar) in (0..).zip(level_bars) {
                let [birth, rank] = entries[*bar as usize];
                carriers[(carrier_starts[rank as usize] + (level - birth)) as usize] = vertex;
                *bar = rank;
            }
        }
        Self {
            bars,
            carriers,
            carrier_starts,
            bar_of_vertex,
            level_starts: formigram.level_starts().to_vec(),
        }
    }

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
