//! Mending a segmentation by what the frames around each flaw show.
//!
//! Two objects that fuse and part again were two all along, one that is cut and whole again was one,
//! and one that is back was never gone. Each pass mends what its links show, which uncovers flaws
//! that lay within flaws.

use std::collections::{BTreeMap, HashMap};

use super::graph::Graph;
use super::infer::{infer, motions};
use super::links::{LinkEdit, Links, Spot};
use super::objects::Objects;
use super::spells::Record;
use super::{missed, outlines, spells};
use crate::error::Result;
use crate::job::Monitor;
use crate::mask::Mask;

const PASSES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mending {
    Parted,
    Rejoined,
    Held,
}

/// The pixels of an object, with its frame's index.
pub(super) type Patch = (usize, Vec<[i32; 2]>);

pub(super) struct Flaw {
    pub mending: Mending,
    /// At least one. Each says that the frames were right as they were.
    pub refusals: Vec<LinkEdit>,
    pub patches: Vec<Patch>,
}

/// Its spots have frames by their indices, and pixels within the crop.
#[derive(Clone, Debug, PartialEq)]
pub struct Repair {
    pub mending: Mending,
    /// One in each object that it made.
    pub spots: Vec<Spot>,
    /// The edit that says that the frames were right as they were.
    pub refusal: LinkEdit,
}

/// What the user has said, to which repairs yield.
pub struct Handwork<'a> {
    /// In the terms of [`Repair`].
    pub edits: &'a [LinkEdit],
    /// The painted pixels of the frame with an index.
    pub painted: &'a dyn Fn(usize) -> Option<Mask>,
}

/// `width` is that of the frames.
pub fn repair(
    frames: &mut [Objects],
    width: usize,
    times: &[f64],
    handwork: &Handwork,
    monitor: &Monitor,
) -> Result<(Vec<Links>, Vec<Repair>)> {
    let (mut repairs, mut record) = (Vec::new(), Record::default());
    let mut painted = HashMap::new();
    for pass in 0..PASSES {
        let motions = motions(frames, times, true, monitor)?;
        let graph = Graph::new(frames, width, &motions);
        let mut is_painted = |(index, pixels): &Patch| {
            let strokes = painted
                .entry(*index)
                .or_insert_with(|| (handwork.painted)(*index));
            strokes.as_ref().is_some_and(|it| touches(it, pixels))
        };
        let mut is_allowed = |flaw: &Flaw| {
            !handwork.edits.iter().any(|it| refuses(it, flaw, frames))
                && !flaw.patches.iter().any(&mut is_painted)
        };
        // Outlines go first: the links that they mend are the ones that mislead most.
        let mut flaws = if pass == 0 {
            outlines::flaws(&graph)
        } else {
            Vec::new()
        };
        flaws.retain(&mut is_allowed);
        if flaws.is_empty() {
            flaws = spells::flaws(&graph, &mut record);
            flaws.extend(missed::flaws(&graph));
            flaws.retain(is_allowed);
        }
        if flaws.is_empty() {
            break;
        }
        let mut patches = BTreeMap::<usize, Vec<_>>::new();
        for flaw in flaws {
            let spots = flaw
                .patches
                .iter()
                .map(|(index, pixels)| Spot::within(*index, pixels));
            repairs.push(Repair {
                mending: flaw.mending,
                spots: spots.collect(),
                refusal: flaw.refusals[0].clone(),
            });
            for (index, pixels) in flaw.patches {
                patches.entry(index).or_default().push(pixels);
            }
        }
        for (index, patches) in patches {
            frames[index] = frames[index].with_new(&patches, width);
        }
    }
    Ok((infer(frames, times, monitor)?, repairs))
}

fn touches(strokes: &Mask, pixels: &[[i32; 2]]) -> bool {
    (pixels.iter())
        .any(|&[x, y]| (y - 1..=y + 1).any(|y| strokes.first_set(y, x - 1..x + 2).is_some()))
}

/// Whether the edit says the same of an object as one of these. Any word on a lost object is the last.
fn refuses(edit: &LinkEdit, flaw: &Flaw, frames: &[Objects]) -> bool {
    let object = |it: Spot| (it.frame, frames[it.frame].at(it.x, it.y));
    let says_so = |it: &&LinkEdit| flaw.mending == Mending::Held || it.to.len() == edit.to.len();
    let mut alike = flaw.refusals.iter().filter(says_so);
    alike.any(|it| it.from.frame == edit.from.frame && object(it.from) == object(edit.from))
}
