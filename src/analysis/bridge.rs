//! Holding a component in place while it blinks.
//!
//! A component is gone when nothing touches its place. It returns if the first thing to touch
//! that place overlaps it, and is itself new: another object that moves in is no return.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::Resolved;
use super::workers::Workers;
use crate::error::Result;
use crate::job::Monitor;
use crate::mask::{Labelling, Mask, Phase};

/// Rows and columns in the first frame's picture, as drift is followed.
type Runs = Vec<(i32, Range<i32>)>;

/// For each frame, the components that are held in it, if any.
pub(super) fn held_masks(
    resolved: &Resolved,
    masks: &[Arc<Mask>],
    workers: &Workers,
    monitor: &Monitor,
) -> Result<Vec<Option<Mask>>> {
    let topology = &resolved.settings.topology;
    if topology.bridge == 0 {
        return Ok(Vec::new());
    }
    monitor.begin("Bridging", 2 * masks.len());
    let frames = workers.map(masks.len(), |index| {
        monitor.advance()?;
        Ok(Frame {
            mask: topology.clean(masks[index].clone()),
            shift: resolved.stamps[index].correction.shift,
        })
    })?;
    let gaps = workers.map(frames.len(), |index| {
        monitor.advance()?;
        let end = frames.len().min(index + 2 + topology.bridge as usize);
        Ok(gaps_after_first(&frames[index..end], resolved))
    })?;
    let mut held: Vec<Vec<&Runs>> = vec![Vec::new(); frames.len()];
    for (index, gaps) in gaps.iter().enumerate() {
        for (runs, length) in gaps {
            held[index + 1..][..*length]
                .iter_mut()
                .for_each(|it| it.push(runs));
        }
    }
    Ok((frames.iter().zip(held))
        .map(|(frame, held)| frame.draw(&held))
        .collect())
}

/// The components of the first frame that return within `frames`, with how long they are gone.
fn gaps_after_first(frames: &[Frame], resolved: &Resolved) -> Vec<(Runs, usize)> {
    let label = |index: usize| frames[index].components(resolved);
    let mut labelled = HashMap::new();
    let gaps = label(0).1.into_iter().filter_map(|runs| {
        let back = (1..frames.len()).find(|&index| frames[index].touches(&runs));
        let back = back.filter(|&index| index > 1)?;
        let (labelling, components) = labelled.entry(back).or_insert_with(|| label(back));
        let is_new = |[x, y]: [usize; 2]| {
            !frames[back - 1].touches(&components[labelling.component_at(x, y).1 as usize])
        };
        let returns = frames[back].pixels_near(&runs, 0).any(is_new);
        returns.then_some((runs, back - 1))
    });
    gaps.collect()
}

struct Frame {
    mask: Arc<Mask>,
    shift: [i32; 2],
}

impl Frame {
    fn components(&self, resolved: &Resolved) -> (Labelling, Vec<Runs>) {
        let labelling = Labelling::new(self.mask.clone(), resolved.settings.topology.connectivity);
        let mut components = vec![Runs::new(); labelling.count(Phase::Foreground)];
        for y in 0..self.mask.height() {
            for run in labelling
                .runs(y)
                .filter(|run| run.phase == Phase::Foreground)
            {
                let [start, end] =
                    [run.columns.start, run.columns.end].map(|x| x as i32 + self.shift[0]);
                components[run.component as usize].push((y as i32 + self.shift[1], start..end));
            }
        }
        (labelling, components)
    }

    fn touches(&self, runs: &Runs) -> bool {
        self.pixels_near(runs, 1).next().is_some()
    }

    /// Some foreground within `reach` of `runs`: all rows that have any give one pixel.
    fn pixels_near(&self, runs: &Runs, reach: i32) -> impl Iterator<Item = [usize; 2]> {
        let [right, down] = self.shift;
        runs.iter().flat_map(move |(y, columns)| {
            let columns = columns.start - right - reach..columns.end - right + reach;
            let rows = y - down - reach..=y - down + reach;
            rows.filter_map(move |y| Some([self.mask.first_set(y, columns.clone())?, y as usize]))
        })
    }

    /// As far as they lie in this frame's picture. They do not overlap, as none touched another.
    fn draw(&self, held: &[&Runs]) -> Option<Mask> {
        let (width, height) = (self.mask.width(), self.mask.height());
        let place = |x: i32| (x - self.shift[0]).clamp(0, width as i32) as usize;
        let runs = held.iter().copied().flatten();
        let runs =
            runs.map(|(y, columns)| (y - self.shift[1], place(columns.start), place(columns.end)));
        let mut runs: Vec<_> = runs
            .filter(|&(y, start, end)| y >= 0 && start < end)
            .collect();
        runs.sort_unstable();
        let mut runs = runs.into_iter().peekable();
        runs.peek()?;
        let mut builder = Mask::builder(width, height);
        for y in 0..height as i32 {
            while let Some((_, start, end)) = runs.next_if(|run| run.0 == y) {
                builder.push_run(start, end);
            }
            builder.end_row();
        }
        Some(builder.finish())
    }
}
