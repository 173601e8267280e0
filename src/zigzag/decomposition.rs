//! Bars, and the vertices that carry them.

use std::hint::select_unpredictable;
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

/// How a vertex hangs on its bar. Vertices are known by their places in the list of all.
#[derive(Clone, Copy)]
pub(super) struct Thread(pub u32);

impl Thread {
    /// For a vertex that carries the same bar as `earlier`, one level before it.
    pub fn after(earlier: u32) -> Self {
        Self(earlier)
    }

    /// For the first vertex of a bar. The sum fits, as the bar has so many later vertices.
    pub fn first(vertex: u32, later_levels: usize) -> Self {
        Self(vertex + later_levels as u32)
    }

    /// If `vertex`, whose thread this is, is the first of its bar: how many levels follow.
    fn later_levels_or(self, vertex: usize, otherwise: usize) -> usize {
        let (later_levels, is_later) = (self.0 as usize).overflowing_sub(vertex);
        select_unpredictable(is_later, otherwise, later_levels)
    }
}

/// A bar's index, and the place for its next carrier.
#[derive(Clone, Copy, Default)]
struct Slot {
    bar: u32,
    place: u32,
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
    /// `threads` has each vertex's [`Thread`]. No step looks back by more than a level.
    pub(super) fn along(formigram: &Formigram, mut threads: Vec<u32>) -> Self {
        let (mut bars, mut carrier_starts) = (Vec::new(), Vec::new());
        let mut carriers = vec![0; threads.len()];
        // Each level's newborn bars are sorted by counting those of each length.
        let levels = formigram.level_count();
        let (mut counts, mut lengths) = (vec![0u32; levels + 1], Vec::new());
        // For the next newborn of each length, and then for each vertex of the level before.
        let mut slots = vec![Slot::default(); levels];
        let (mut next_slots, mut next_start) = (Vec::new(), 0);
        for level in 0..levels {
            let vertices = formigram.vertices(level);
            let threads = &mut threads[vertices.clone()];
            // The last count takes in the vertices that start no bar.
            counts[levels] = 1;
            for (vertex, &thread) in vertices.clone().zip(&*threads) {
                let later = Thread(thread).later_levels_or(vertex, levels);
                if counts[later] == 0 {
                    lengths.push(later as u32 + 1);
                }
                counts[later] += 1;
            }
            lengths.sort_unstable();
            for length in lengths.drain(..) {
                let later = length as usize - 1;
                let (bar, place) = (bars.len() as u32, next_start);
                let count = std::mem::take(&mut counts[later]);
                slots[later] = Slot { bar, place };
                bars.resize((bar + count) as usize, Interval::new(level, level + later));
                carrier_starts.extend((0..count).map(|index| place + index * length));
                next_start += count * length;
            }
            next_slots.resize(threads.len(), Slot::default());
            for (index, (thread, next)) in threads.iter_mut().zip(&mut next_slots).enumerate() {
                let inherited = *thread as usize + slots.len() - vertices.start;
                let at = Thread(*thread).later_levels_or(vertices.start + index, inherited);
                let Slot { bar, place } = slots[at];
                // An inherited slot is never read again.
                (slots[at].bar, slots[at].place) = (bar + 1, place.wrapping_add(at as u32 + 1));
                (carriers[place as usize], *thread) = (index as u32, bar);
                (next.bar, next.place) = (bar, place + 1);
            }
            slots.truncate(levels);
            slots.extend_from_slice(&next_slots);
        }
        Self {
            bars,
            carriers,
            carrier_starts,
            bar_of_vertex: threads,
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
