//! Mending a segmentation by what the frames around each flaw show.
//!
//! Two objects that fuse and part again were two all along, one that is cut and whole again was one,
//! and one that is back was never gone. Each pass mends what its links show, which uncovers flaws
//! that lay within flaws.

use std::collections::{BTreeMap, HashMap};

use super::flaws::{Flaw, Patch, Record, flaws, spot};
use super::infer::{infer, motions};
use super::links::{LinkEdit, Links, Spot};
use super::objects::Objects;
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
    for _ in 0..PASSES {
        let motions = motions(frames, times, true, monitor)?;
        let (mut patches, mut painted) = (BTreeMap::<usize, Vec<_>>::new(), HashMap::new());
        for Flaw {
            mending,
            refusals,
            patches: own,
        } in flaws(frames, width, &motions, &mut record)
        {
            let mut is_painted = |(index, pixels): &Patch| {
                let strokes = painted
                    .entry(*index)
                    .or_insert_with(|| (handwork.painted)(*index));
                strokes.as_ref().is_some_and(|it| touches(it, pixels))
            };
            let is_refused =
                (handwork.edits.iter()).any(|it| refuses(it, mending, &refusals, frames));
            if !is_refused && !own.iter().any(&mut is_painted) {
                let spots = own
                    .iter()
                    .map(|(index, pixels)| spot(*index, pixels))
                    .collect();
                repairs.push(Repair {
                    mending,
                    spots,
                    refusal: refusals[0].clone(),
                });
                own.into_iter()
                    .for_each(|(index, pixels)| patches.entry(index).or_default().push(pixels));
            }
        }
        if patches.is_empty() {
            break;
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
fn refuses(edit: &LinkEdit, mending: Mending, refusals: &[LinkEdit], frames: &[Objects]) -> bool {
    let object = |it: Spot| (it.frame, frames[it.frame].at(it.x, it.y));
    let says_so = |it: &&LinkEdit| mending == Mending::Held || it.to.len() == edit.to.len();
    let mut alike = refusals.iter().filter(says_so);
    alike.any(|it| it.from.frame == edit.from.frame && object(it.from) == object(edit.from))
}
