//! Cuts and clumps, told by their outlines once time has shown what such outlines mean.
//!
//! A flaw that begins or ends at a division, or within another, leaves no split or fusion to be
//! undone. But a cut has a seam across the whole width, and a clump has a deep neck. Some cells
//! look so by nature, so each sign counts only in a recording whose links bear it out.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use rayon::prelude::*;

use super::blob::Form;
use super::graph::Graph;
use super::links::LinkEdit;
use super::motion::{Step, distinct};
use super::objects::Objects;
use super::repair::{Flaw, Mending};
use super::spells::{LONGEST_CLUMP, LONGEST_CUT};
use crate::mask::Mask;
use crate::segment::pieces;

/// Of the width of both. A straight cut through the middle has all of it, less its ends' steps.
const WHOLE_SEAM: f64 = 0.75;
/// In percent: a neck is at most a third as wide as the parts. Dividing cells seldom get so far.
const DEEP_NECK: f64 = 200.0;
/// Of a clump's area. Smaller parts are debris or a cell's own lobes.
const LEAST_PART: f64 = 0.15;
/// No cell grows so much in a frame, while one that takes in a neighbour does.
const SWOLLEN: f64 = 1.3;
/// A sign is trusted if the links bear out this share of its runs, and at least so many.
const BORNE_OUT: f64 = 0.25;
const FEWEST_BORNE_OUT: usize = 3;

/// A pair with a seam, or an object with a neck, through the frames in which it keeps that sign.
struct Run {
    first: usize,
    /// In each frame, in ascending order; a clump stands twice.
    objects: Vec<[usize; 2]>,
}

type Parts = Vec<Vec<[i32; 2]>>;

pub fn flaws(graph: &Graph) -> Vec<Flaw> {
    let necks: Vec<_> = graph.frames.par_iter().map(necks).collect();
    let mut seams: Vec<_> = graph.frames.par_iter().map(seams).collect();
    // No object is both parted and joined.
    for (seams, necks) in seams.iter_mut().zip(&necks) {
        seams.retain(|pair, ()| !pair.iter().any(|&it| necks.contains_key(&[it; 2])));
    }
    let is_healed = |run: &Run| {
        let last = run.objects.len() - 1;
        let [a, b] = run.objects[last].map(|it| graph.step(run.first + last, it));
        a.is_some() && a == b
    };
    let has_swollen = |run: &Run| {
        let area = |index: usize, object: usize| graph.frames[index].blobs[object].area;
        match graph.source(run.first, run.objects[0][0]) {
            Some(step) => {
                let after: f64 = distinct(step.to).map(|it| area(run.first, it)).sum();
                step.fuses() || after > SWOLLEN * area(run.first - 1, step.from[0])
            }
            None => run.first > 0,
        }
    };
    let cuts = trusted(graph.runs(&seams), LONGEST_CUT, is_healed).map(|run| Flaw {
        mending: Mending::Rejoined,
        refusals: graph.as_it_is(&run),
        patches: (run.first..)
            .zip(&run.objects)
            .map(|(index, pair)| graph.joined(index, pair))
            .collect(),
    });
    let clumps = trusted(graph.runs(&necks), LONGEST_CLUMP, has_swollen).map(|run| {
        let parts = |(index, clump): (usize, _)| {
            necks[index][clump]
                .iter()
                .map(move |it| (index, it.clone()))
        };
        Flaw {
            mending: Mending::Parted,
            refusals: graph.as_it_is(&run),
            patches: (run.first..).zip(&run.objects).flat_map(parts).collect(),
        }
    });
    cuts.chain(clumps).collect()
}

fn trusted(
    runs: Vec<Run>,
    longest: usize,
    is_borne_out: impl Fn(&Run) -> bool,
) -> impl Iterator<Item = Run> {
    let count = runs
        .iter()
        .filter(|it| it.objects.len() <= longest && is_borne_out(it))
        .count();
    let is_trusted = count >= FEWEST_BORNE_OUT && count as f64 >= BORNE_OUT * runs.len() as f64;
    runs.into_iter()
        .filter(move |it| is_trusted && it.objects.len() <= longest)
}

impl Graph<'_> {
    fn runs<T>(&self, signs: &[BTreeMap<[usize; 2], T>]) -> Vec<Run> {
        let (mut runs, mut open) = (Vec::<Run>::new(), HashMap::new());
        for (index, signs) in signs.iter().enumerate() {
            let mut next = HashMap::new();
            for &objects in signs.keys() {
                let run = open.remove(&objects).unwrap_or_else(|| {
                    runs.push(Run {
                        first: index,
                        objects: Vec::new(),
                    });
                    runs.len() - 1
                });
                runs[run].objects.push(objects);
                let onward = objects.map(|it| self.step(index, it).filter(|it| it.continues()));
                if let [Some(a), Some(b)] = onward {
                    next.insert([a.to[0].min(b.to[0]), a.to[0].max(b.to[0])], run);
                }
            }
            open = next;
        }
        runs
    }

    /// The edits that confirm how a run begins, or else how it goes on. These are also the edits
    /// that refuse the same flaw when a split or a fusion tells it.
    fn as_it_is(&self, run: &Run) -> Vec<LinkEdit> {
        let (index, objects) = (run.first, run.objects[0]);
        let confirming = |gap: usize, step: &Step| {
            let mut from = step.from;
            let area = |it: usize| self.frames[gap].blobs[it].area;
            from.sort_by(|&a, &b| area(a).total_cmp(&area(b)));
            let to = Vec::from_iter(distinct(step.to).filter(|_| !step.fuses()));
            Vec::from_iter(distinct(from).map(|it| self.edit(gap, it, &to)))
        };
        let source = objects.iter().find_map(|&it| self.source(index, it));
        let own = || match self.step(index, objects[0]) {
            Some(step) => confirming(index, step),
            None => vec![self.edit(index, objects[0], &[])],
        };
        source.map_or_else(own, |step| confirming(index - 1, step))
    }
}

/// The pairs that share a border as long as both together are wide. No object is in two.
fn seams(objects: &Objects) -> BTreeMap<[usize; 2], ()> {
    // Crofton's weights, for the crossings of lines in four directions.
    let (straight, diagonal) = (
        std::f64::consts::FRAC_PI_8,
        std::f64::consts::FRAC_PI_8 / 2f64.sqrt(),
    );
    let mut lengths = BTreeMap::<[usize; 2], f64>::new();
    for (step, weight) in [
        ([1, 0], straight),
        ([0, 1], straight),
        ([1, 1], diagonal),
        ([-1, 1], diagonal),
    ] {
        objects.meet(
            &vec![step; objects.blobs.len()],
            objects,
            |[a, b], [start, end, _]| {
                if a != b {
                    *lengths.entry([a.min(b), a.max(b)]).or_default() += weight * (end - start);
                }
            },
        );
    }
    let share = |([a, b], length): ([usize; 2], f64)| {
        let both = Form::of(&objects.blobs[a].joined(&objects.blobs[b]));
        // Its mean width, were it an ellipse: the area over the length.
        let width = both.size
            * (both.solidity * (-both.elongation).exp() * 4.0 / std::f64::consts::PI).sqrt();
        (length / width, [a, b])
    };
    let mut seams: Vec<_> = lengths
        .into_iter()
        .map(share)
        .filter(|it| it.0 > WHOLE_SEAM)
        .collect();
    seams.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut is_taken = vec![false; objects.blobs.len()];
    seams.retain(|(_, pair)| {
        let is_free = !pair.iter().any(|&it| is_taken[it]);
        pair.iter().for_each(|&it| is_taken[it] |= is_free);
        is_free
    });
    seams.into_iter().map(|(_, pair)| (pair, ())).collect()
}

/// The objects that fall into parts at a deep neck, or lie in parts.
fn necks(objects: &Objects) -> BTreeMap<[usize; 2], Parts> {
    let parted = |object: usize| {
        let pixels = objects.pixels(object);
        let [min, max] = objects.boxes[object];
        // With a margin, since what lies beyond a mask's border is no background.
        let place = |pixel: [i32; 2]| [0, 1].map(|i| pixel[i] + objects.shift[i] - min[i] + 1);
        let [width, height] = [0, 1].map(|i| (max[i] - min[i]) as usize + 2);
        let mask = Mask::of_pixels([width, height], pixels.iter().map(|&it| place(it)));
        let numbers = pieces(&Arc::new(mask), None, Some(DEEP_NECK));
        let mut parts = BTreeMap::<u32, Vec<_>>::new();
        for &pixel in &pixels {
            let [x, y] = place(pixel).map(|it| it as usize);
            parts
                .entry(numbers.row::<u32>(y)[x])
                .or_default()
                .push(pixel);
        }
        let (mut parts, crumbs): (Parts, Parts) = (parts.into_values())
            .partition(|it| it.len() as f64 >= LEAST_PART * pixels.len() as f64);
        parts.get_mut(1)?.extend(crumbs.concat());
        Some(([object; 2], parts))
    };
    (0..objects.blobs.len()).filter_map(parted).collect()
}
