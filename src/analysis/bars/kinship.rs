//! Which bars of two analyses of one input stand for the same feature.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Mutex;

use super::{Analysis, BarId, Dim};
use crate::error::Result;
use crate::job::Monitor;
use crate::lock::lock;
use crate::workers::Workers;

/// For pairs of bars, one of each analysis, how many pixels their carriers share over all levels.
pub struct Kinship(HashMap<[BarId; 2], u64>);

impl Kinship {
    /// From every `stride`th level of the first. Both must have kept their masks.
    pub fn new(pair: [&Analysis; 2], stride: usize, monitor: &Monitor) -> Result<Self> {
        let (shared, level_count) = (Mutex::new(HashMap::new()), pair[0].level_count());
        let next = |index: usize| Ok(Some(index * stride).filter(|&it| it < level_count));
        Workers::new(pair[0].resources.threads)?.each(next, |_, level| {
            let found = shared_at(pair, level).unwrap_or_default();
            let mut shared = lock(&shared);
            for (bars, count) in found {
                *shared.entry(bars).or_default() += count;
            }
            monitor.check()
        })?;
        Ok(Self(std::mem::take(&mut lock(&shared))))
    }

    /// From frames that are spread over the first analysis: all, unless it is very large.
    pub fn sampled(pair: [&Analysis; 2], monitor: &Monitor) -> Result<Self> {
        const MOST_VERTICES: usize = 4_000_000;
        const MOST_FRAMES: usize = 2000;
        let vertices = pair[0].vertex_count().max(pair[1].vertex_count());
        let frames = pair[0].recording.stamps.len();
        let stride = vertices
            .div_ceil(MOST_VERTICES)
            .max(frames.div_ceil(MOST_FRAMES));
        Self::new(pair, 2 * stride, monitor)
    }

    /// With what they share. Those that share most pair off first, and no bar has two partners.
    pub fn partners(self) -> Vec<([BarId; 2], u64)> {
        let mut pairs = Vec::from_iter(self.0);
        pairs.sort_unstable_by_key(|&(bars, shared)| (Reverse(shared), bars));
        let mut taken = [0, 1].map(|side| {
            vec![
                false;
                pairs
                    .iter()
                    .map(|it| it.0[side].index() + 1)
                    .max()
                    .unwrap_or(0)
            ]
        });
        pairs.retain(|([first, second], _)| {
            let are_free = !taken[0][first.index()] && !taken[1][second.index()];
            taken[0][first.index()] |= are_free;
            taken[1][second.index()] |= are_free;
            are_free
        });
        pairs
    }
}

/// Pairs may repeat. `None` if the second has no such level.
fn shared_at(pair: [&Analysis; 2], level: usize) -> Option<Vec<([BarId; 2], u64)>> {
    let other = pair[1].recording.level_like(&pair[0].recording, level)?;
    let (images, mut shared) = (
        [pair[0].level_image(level), pair[1].level_image(other)],
        Vec::new(),
    );
    for dim in Dim::BOTH {
        // A component mostly meets one other, so its count is handed on only when that changes.
        let mut counts = vec![(0, 0); images[0].count(dim.phase())];
        let mut hand_on = |first: usize, (second, count): (u32, u64)| {
            let bar = |side: usize, level, it| pair[side].layer(dim).bar_at(level, it);
            if count > 0
                && let Some(bars) = bar(0, level, first as u32).zip(bar(1, other, second))
            {
                shared.push((bars.into(), count));
            }
        };
        images[0].meet(&images[1], dim.phase(), |[first, second], length| {
            let count = &mut counts[first as usize];
            if count.0 != second {
                hand_on(first as usize, std::mem::replace(count, (second, 0)));
            }
            count.1 += length as u64;
        });
        counts
            .into_iter()
            .enumerate()
            .for_each(|(first, count)| hand_on(first, count));
    }
    Some(shared)
}
