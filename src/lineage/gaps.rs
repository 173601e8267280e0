//! Holding an object in place while a segmentation has lost it.

use std::collections::{HashMap, HashSet};

use super::links::Links;
use super::objects::{Coat, Objects};
use super::tracks::Tracks;

/// An object is held only where others leave at least this share of its place free.
const LEAST_FREE: f64 = 0.25;

/// An object that leads to none, and the later one from nowhere that it returns as.
#[derive(Clone, Copy)]
pub struct Gap {
    pub frames: [usize; 2],
    pub objects: [u32; 2],
}

/// In the order of their frames.
pub struct Gaps {
    all: Vec<Gap>,
    /// The frames and objects whose copies are drawn. Those of other gaps only carry a link.
    drawn: HashSet<(usize, u32)>,
}

impl Gaps {
    /// Those that are `known`, and others of up to `most` frames. An object returns as the `given`
    /// tracks say, or else as the new one that overlaps it most.
    pub fn find(
        frames: &[Objects],
        links: &[Links],
        most: usize,
        given: Option<&Tracks>,
        known: Vec<Gap>,
    ) -> Self {
        let mut all = find(frames, links, most, given, &known);
        let drawn = all.iter().map(|it| (it.frames[0], it.objects[0])).collect();
        all.extend(known);
        let back: HashSet<_> = all.iter().map(|it| (it.frames[1], it.objects[1])).collect();
        let late = given.iter().flat_map(|it| it.late_children(frames, links));
        all.extend(late.filter(|it| !back.contains(&(it.frames[1], it.objects[1]))));
        all.sort_by_key(|gap| gap.frames);
        Self { all, drawn }
    }

    /// Roughly what bridging them takes, at `bytes_each` for a copy beside its pixels.
    pub fn held_bytes(&self, frames: &[Objects], bytes_each: usize) -> usize {
        let bytes = |gap: &Gap| {
            let (left, [from, to]) = (&frames[gap.frames[0]], gap.frames);
            (to - from - 1) * (bytes_each + left.heap_bytes() / left.blobs.len())
        };
        self.all.iter().map(bytes).sum()
    }

    /// Copies each object into the frames before its return, under the objects there.
    pub fn bridge(&self, frames: &mut [Objects], links: &mut [Links], width: usize) {
        let mut open: Vec<(&Gap, u32)> = Vec::new();
        let mut waiting = self.all.iter().peekable();
        for index in 1..frames.len() {
            while let Some(gap) = waiting.next_if(|it| it.frames[0] + 1 == index) {
                open.push((gap, gap.objects[0]));
            }
            let (before, own) = (&mut links[index - 1], &frames[index]);
            let mut numbers = HashMap::new();
            open.retain_mut(|(gap, number)| {
                if gap.frames[1] == index {
                    before.parents[gap.objects[1] as usize] = Some(*number);
                    return false;
                }
                // Two daughters that return share their mother's copies.
                let mother = *number;
                *number = *numbers
                    .entry((gap.frames[0], gap.objects[0]))
                    .or_insert_with(|| {
                        before.parents.push(Some(mother));
                        before.parents.len() as u32 - 1
                    });
                true
            });
            if numbers.is_empty() {
                continue;
            }
            let (count, numbers) = (before.parents.len(), &numbers);
            let mut sources: Vec<usize> = open.iter().map(|(gap, _)| gap.frames[0]).collect();
            sources.dedup();
            let held: Vec<_> = sources
                .iter()
                .map(|&frame| {
                    move |it| {
                        numbers
                            .get(&(frame, it))
                            .copied()
                            .filter(|_| self.drawn.contains(&(frame, it)))
                    }
                })
                .collect();
            let coats = sources
                .iter()
                .zip(&held)
                .map(|(&frame, number)| -> Coat { (&frames[frame], number) });
            let coats: Vec<Coat> = coats.chain([(own, &Some as _)]).collect();
            let mut painted = own.repainted(width, &coats, count);
            painted.labels = own.labels.clone();
            for (&(frame, object), &number) in numbers {
                let [object, number] = [object, number].map(|it| it as usize);
                // Even without pixels it has a place.
                if painted.blobs[number].area == 0.0 {
                    painted.blobs[number] = frames[frame].blobs[object];
                    painted.boxes[number] = frames[frame].boxes[object];
                }
            }
            frames[index] = painted;
            links[index].certainty.resize(count, 1.0);
        }
    }
}

fn find(
    frames: &[Objects],
    links: &[Links],
    most: usize,
    given: Option<&Tracks>,
    known: &[Gap],
) -> Vec<Gap> {
    let mut is_lost: Vec<Vec<bool>> = links
        .iter()
        .map(|it| it.child_counts().iter().map(|&n| n == 0).collect())
        .collect();
    let mut are_new: Vec<Vec<bool>> = (links.iter())
        .map(|it| it.parents.iter().map(Option::is_none).collect())
        .collect();
    for Gap { frames, objects } in known {
        is_lost[frames[0]][objects[0] as usize] = false;
        are_new[frames[1] - 1][objects[1] as usize] = false;
    }
    let mut gaps = Vec::new();
    for back in 2..frames.len() {
        let is_new = &mut are_new[back - 1];
        for left in (back.saturating_sub(most + 1)..back - 1).rev() {
            if !is_new.contains(&true) || !is_lost[left].contains(&true) {
                continue;
            }
            let mut offers: Vec<(f64, usize, usize)> = Vec::new();
            match given {
                Some(given) => {
                    let parents = given
                        .links([&frames[left], &frames[back]])
                        .parents
                        .into_iter()
                        .enumerate();
                    offers.extend(parents.filter_map(|(new, old)| Some((0.0, old? as usize, new))));
                }
                None => {
                    for (old, met) in frames[left]
                        .overlaps(&[], &frames[back])
                        .into_iter()
                        .enumerate()
                    {
                        offers.extend(met.into_iter().map(|(new, pixels)| (pixels, old, new)));
                    }
                }
            }
            offers.retain(|&(_, old, new)| is_lost[left][old] && is_new[new]);
            for between in frames[left + 1..back].iter().take(most * offers.len()) {
                let covered = frames[left].overlaps(&[], between);
                let taken = |old: usize| covered[old].iter().map(|it| it.1).sum::<f64>();
                offers.retain(|&(_, old, _)| {
                    taken(old) <= (1.0 - LEAST_FREE) * frames[left].blobs[old].area
                });
            }
            offers.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, old, new) in offers {
                if is_new[new] && (is_lost[left][old] || given.is_some()) {
                    (is_lost[left][old], is_new[new]) = (false, false);
                    gaps.push(Gap {
                        frames: [left, back],
                        objects: [old as u32, new as u32],
                    });
                }
            }
        }
    }
    gaps
}
