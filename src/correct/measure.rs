//! The pass over the frames. All threads make sketches, of which only a few exist at a time.

use std::collections::VecDeque;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::drift::{Position, shifts};
use super::faults::{self, REACH};
use super::follow::Follower;
use super::settings::{BadFrames, Corrections};
use super::sketch::{Light, Sketch};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::segment::{Field, Gain};
use crate::source::Source;

/// What a frame takes while it is sketched: decoded, and again as floats.
const BYTES_PER_PIXEL: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    pub gain: Gain,
    /// Added to a position in this frame, it gives the position in the first good frame.
    pub shift: [i32; 2],
    /// For a bad frame, the source's number of the frame whose picture, gain and shift it takes.
    pub stand_in: Option<usize>,
}

/// A correction for each of the ascending `numbers`, as far as the source has them.
pub fn measure(
    source: &mut dyn Source,
    numbers: &[usize],
    wanted: &Corrections,
    field: &Field,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Vec<Correction>> {
    let (path, count) = (source.info().path.clone(), source.info().frame_count);
    let listed = wanted.bad_frames.listed();
    if let Some(number) = listed.iter().find(|&&number| number >= count) {
        let cause =
            format!("it has {count} frame(s), counted from 0, so --bad-frames has no {number}");
        return Err(Error::input(&path, cause));
    }
    let mut pass = Pass {
        wanted,
        is_bad: (numbers.iter().map(|n| listed.binary_search(n).is_ok())).collect(),
        lights: Vec::new(),
        waiting: VecDeque::new(),
        follower: None,
        rows: Vec::new(),
        positions: Vec::new(),
    };
    if wanted.need_pictures() {
        monitor.begin("Measuring frames", numbers.len());
        let pixels = source.info().width * source.info().height;
        let room = resources.max_memory_bytes / (pixels * BYTES_PER_PIXEL);
        let threads = resources.threads.min(room).max(1);
        let batches = numbers.chunks((4 * threads).min(room).max(1));
        let resources = Resources {
            threads,
            ..resources
        };
        resources.pool()?.install(|| {
            for batch in batches {
                let sketch = || sketches(source, batch, field, monitor);
                let (sketches, ()) = rayon::join(sketch, || pass.advance(REACH));
                pass.take(sketches?);
            }
            pass.advance(0);
            Ok(())
        })?;
    } else {
        pass.rows.resize(numbers.len(), Correction::default());
    }
    let cause = "every frame is bad, so --bad-frames leaves none to analyse";
    (pass.finish(numbers)).ok_or_else(|| Error::input(&path, cause))
}

fn sketches(
    source: &mut dyn Source,
    numbers: &[usize],
    field: &Field,
    monitor: &Monitor,
) -> Result<Vec<Sketch>> {
    let fetched = numbers.iter().map_while(|&n| source.fetch(n).transpose());
    let fetched: Vec<_> = fetched.collect();
    let sketches = fetched.into_par_iter().map(|fetched| {
        let plane = field.plane(&fetched?.decode()?, Gain::NONE);
        monitor.advance().map(|()| Sketch::of(plane))
    });
    // Gathered first, so that the error is that of the earliest frame.
    sketches.collect::<Vec<_>>().into_iter().collect()
}

struct Pass<'a> {
    wanted: &'a Corrections,
    is_bad: Vec<bool>,
    lights: Vec<Light>,
    /// The frames after those that have rows.
    waiting: VecDeque<Sketch>,
    follower: Option<Follower>,
    rows: Vec<Correction>,
    positions: Vec<Position>,
}

impl Pass<'_> {
    fn take(&mut self, sketches: Vec<Sketch>) {
        (self.lights).extend(sketches.iter().map(|sketch| sketch.light));
        self.waiting.extend(sketches);
    }

    /// Gives rows to all waiting frames but the last `ahead`.
    fn advance(&mut self, ahead: usize) {
        while self.waiting.len() > ahead
            && let Some(sketch) = self.waiting.pop_front()
        {
            let index = self.rows.len();
            let looks_bad = faults::is_bad(&self.lights, index);
            self.is_bad[index] |= looks_bad && self.wanted.bad_frames == BadFrames::Auto;
            let is_followed = !self.is_bad[index] && (self.wanted.brightness || self.wanted.drift);
            let mut follower = self.follower.clone();
            match &mut follower {
                Some(follower) if is_followed => follower.step(Arc::new(sketch)),
                None if is_followed => follower = Some(Follower::starting_at(Arc::new(sketch))),
                _ => {}
            }
            let last = follower.as_ref().map(|follower| &follower.last);
            let gain = last
                .filter(|_| self.wanted.brightness)
                .map(|it| it.brightness.gain);
            self.positions
                .push(last.map(|it| it.position).unwrap_or_default());
            self.rows.push(Correction {
                gain: gain.unwrap_or_default(),
                ..Correction::default()
            });
            // Even a flash that stays in is no standard for the frames after it.
            if !looks_bad {
                self.follower = follower;
            }
        }
    }

    /// `None` if all frames are bad.
    fn finish(mut self, numbers: &[usize]) -> Option<Vec<Correction>> {
        if self.wanted.drift {
            for (row, shift) in self.rows.iter_mut().zip(shifts(&self.positions)) {
                row.shift = shift;
            }
        }
        let indices = 0..self.rows.len();
        let (bad, good): (Vec<usize>, Vec<usize>) = indices.partition(|&i| self.is_bad[i]);
        for index in bad {
            let later = good.partition_point(|&other| other < index);
            let neighbours = good.iter().skip(later.saturating_sub(1)).take(2);
            let &nearest = neighbours.min_by_key(|other| other.abs_diff(index))?;
            self.rows[index] = Correction {
                stand_in: Some(numbers[nearest]),
                ..self.rows[nearest]
            };
        }
        Some(self.rows)
    }
}
