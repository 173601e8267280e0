//! Holding a component in place while it blinks.
//!
//! A component is gone when nothing touches its place. It returns if the first thing to touch
//! that place overlaps it, and is itself new: another object that moves in is no return.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Linker;
use crate::analysis::budget::BYTES_PER_VERTEX;
use crate::error::Result;
use crate::mask::{Labelling, Mask, Phase, Space};

/// For each frame in which a component is held: its two vertices, and the mark that it is held.
pub(super) const BYTES_PER_HOLD: usize = 2 * BYTES_PER_VERTEX + 40;

/// Rows and columns in the first frame's picture, as drift is followed.
type Runs = Vec<(i32, Range<i32>)>;

impl Linker<'_> {
    /// For each of the cleaned masks, the components that are held in it, if any.
    pub(super) fn held(&self, masks: &[Arc<Mask>]) -> Result<Vec<Option<Mask>>> {
        let (recording, most) = (
            self.recording,
            self.recording.settings.topology.bridge as usize,
        );
        if most == 0 {
            return Ok(vec![None; masks.len()]);
        }
        self.monitor.begin("Bridging", masks.len());
        let frames = masks
            .iter()
            .zip(recording.stamps.iter())
            .map(|(mask, stamp)| Frame {
                mask: mask.clone(),
                shift: stamp.correction.shift,
                space: recording.space(),
            });
        let frames: Vec<Frame> = frames.collect();
        let held_bytes = AtomicUsize::new(0);
        let gaps = self.workers.map(frames.len(), |index| {
            let gaps = gaps_after_first(&frames[index..frames.len().min(index + 2 + most)]);
            let bytes = gaps
                .iter()
                .map(|(runs, length)| length * (BYTES_PER_HOLD + size_of_val(&runs[..])));
            let bytes: usize = bytes.sum();
            (self.budget).check_bridging(held_bytes.fetch_add(bytes, Relaxed) + bytes)?;
            self.monitor.advance().map(|()| gaps)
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
}

/// The components of the first frame that return within `frames`, with how long they are gone.
fn gaps_after_first(frames: &[Frame]) -> Vec<(Runs, usize)> {
    let mut gone = frames[0].components().1;
    let mut gaps = Vec::new();
    for (back, frame) in frames.iter().enumerate().skip(1) {
        if gone.is_empty() {
            break;
        }
        let touched: Vec<Runs> = gone.extract_if(.., |runs| frame.touches(runs)).collect();
        if back == 1 || touched.is_empty() {
            continue;
        }
        let (labelling, components) = frame.components();
        let is_new = |[x, y]: [usize; 2]| {
            !frames[back - 1].touches(&components[labelling.component_at(x, y).1 as usize])
        };
        let returned = (touched.into_iter()).filter(|runs| frame.pixels_near(runs, 0).any(is_new));
        gaps.extend(returned.map(|runs| (runs, back - 1)));
    }
    gaps
}

struct Frame {
    mask: Arc<Mask>,
    shift: [i32; 2],
    space: Space,
}

impl Frame {
    fn components(&self) -> (Labelling, Vec<Runs>) {
        let labelling = Labelling::new(self.mask.clone(), self.space);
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
            let rows = self
                .space
                .steps(reach)
                .filter_map(move |step| self.space.row_beside(self.mask.height(), y - down, step));
            rows.filter_map(move |y| {
                let mut turns = self.space.turns(self.mask.width());
                let first = turns.find_map(|turn| {
                    self.mask
                        .first_set(y as i32, columns.start + turn..columns.end + turn)
                });
                Some([first?, y])
            })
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
