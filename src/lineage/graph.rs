//! The steps of one pass of linking, as seen from each object.

use super::links::{LinkEdit, Spot};
use super::motion::{Motion, Step};
use super::objects::Objects;
use super::repair::Patch;

pub struct Graph<'a> {
    pub frames: &'a [Objects],
    pub width: usize,
    pub motions: &'a [Motion],
    /// For each gap and earlier object.
    pub steps: Vec<Vec<Option<&'a Step>>>,
    /// For each gap and later object.
    pub sources: Vec<Vec<Option<&'a Step>>>,
}

impl<'a> Graph<'a> {
    pub fn new(frames: &'a [Objects], width: usize, motions: &'a [Motion]) -> Self {
        let [steps, sources] =
            [0, 1].map(|side| motions.iter().map(|it| steps_by_object(it, side)).collect());
        Self {
            frames,
            width,
            motions,
            steps,
            sources,
        }
    }

    /// What becomes of an object of the frame with this index.
    pub fn step(&self, index: usize, object: usize) -> Option<&'a Step> {
        self.steps.get(index)?[object]
    }

    pub fn source(&self, index: usize, object: usize) -> Option<&'a Step> {
        self.sources[index.checked_sub(1)?][object]
    }

    pub fn edit(&self, gap: usize, from: usize, to: &[usize]) -> LinkEdit {
        let of =
            |index: usize, object: usize| Spot::within(index, &self.frames[index].pixels(object));
        LinkEdit {
            from: of(gap, from),
            to: to.iter().map(|&it| of(gap + 1, it)).collect(),
        }
    }

    pub fn joined(&self, index: usize, pieces: &[usize; 2]) -> Patch {
        (
            index,
            pieces.map(|it| self.frames[index].pixels(it)).concat(),
        )
    }
}

/// Side 0 is the earlier frame.
fn steps_by_object(motion: &Motion, side: usize) -> Vec<Option<&Step>> {
    let mut steps = vec![None; [motion.leaving.len(), motion.arriving.len()][side]];
    for step in &motion.chosen {
        [step.from, step.to][side]
            .iter()
            .for_each(|&it| steps[it] = Some(step));
    }
    steps
}
