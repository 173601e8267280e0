//! Measuring frames as they pass. Any thread may bring the next, and only a few are held at a time.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::drift::{Position, shifts};
use super::faults::{self, REACH};
use super::follow::Follower;
use super::light::Light;
use super::settings::{BadFrames, Corrections};
use super::sketch::Sketch;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lock::lock;
use crate::segment::{Field, Gain, without_numbers};
use crate::source::{Fetched, Frame, Source, SourceInfo};
use crate::workers::Workers;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    pub gain: Gain,
    /// Added to a position in this frame, it gives the position in the first good frame.
    pub shift: [i32; 2],
    /// For a bad frame, the source's number of the frame whose picture, gain and shift it takes.
    pub stand_in: Option<usize>,
}

/// What the frames hold that wait for their corrections, or are worked on.
pub fn waiting_bytes(info: &SourceInfo, threads: usize) -> usize {
    (REACH + 2 * threads) * info.frame_bytes
}

pub fn no_good_frame(path: &Path) -> Error {
    Error::input(
        path,
        "every frame is bad, so --bad-frames leaves none to analyse",
    )
}

/// What travelled with some good frames, each with its gain.
type Good<T> = Vec<(T, Gain)>;

/// A `T` travels with each frame, and comes back once that is known to be good.
pub struct Meter<T> {
    path: PathBuf,
    numbers: Vec<usize>,
    wanted: Corrections,
    field: Field,
    /// Their values mean nothing, so only their outlines are looked at.
    are_labels: bool,
    /// Otherwise each frame is sketched at once, needed or not.
    may_hold_frames: bool,
    /// Whether the next frame will probably need a sketch. It changes no result.
    is_lively: AtomicBool,
    pass: Mutex<Pass<T>>,
}

struct Pass<T> {
    /// By their indices, those that have come and have no row yet.
    waiting: BTreeMap<usize, Look<T>>,
    /// Of the last frames that have rows.
    past: VecDeque<Arc<Light>>,
    /// With the light of the last frame that it has seen.
    follower: Option<(Follower, Arc<Light>)>,
    rows: Vec<Row>,
}

struct Look<T> {
    light: Arc<Light>,
    /// Or the frame to make it from.
    sketch: Result<Sketch, Frame>,
    luggage: T,
}

#[derive(Clone, Copy, Default)]
struct Row {
    is_bad: bool,
    gain: Gain,
    position: Position,
}

impl<T> Meter<T> {
    /// For the frames with these ascending `numbers`.
    pub fn new(
        info: &SourceInfo,
        numbers: Vec<usize>,
        wanted: &Corrections,
        field: &Field,
        are_labels: bool,
    ) -> Result<Self> {
        let count = info.frame_count;
        if let Some(number) = wanted.bad_frames.listed().iter().find(|&&it| it >= count) {
            let cause =
                format!("it has {count} frame(s), counted from 0, so --bad-frames has no {number}");
            return Err(Error::input(&info.path, cause));
        }
        Ok(Self {
            path: info.path.clone(),
            numbers,
            wanted: wanted.clone(),
            field: field.clone(),
            are_labels,
            may_hold_frames: true,
            is_lively: true.into(),
            pass: Mutex::new(Pass {
                waiting: BTreeMap::new(),
                past: VecDeque::new(),
                follower: None,
                rows: Vec::new(),
            }),
        })
    }

    /// Takes the `index`th frame. Gives back the good ones that need wait no longer, with their gains.
    pub fn see(&self, index: usize, frame: &Frame, luggage: T) -> Good<T> {
        let frame = match self.are_labels {
            true => without_numbers(frame),
            false => frame.clone(),
        };
        let is_sketched = !self.may_hold_frames || self.follows() && self.is_lively.load(Relaxed);
        let look = Look {
            light: Arc::new(Light::of(&frame, &self.field)),
            sketch: match is_sketched {
                true => Ok(Sketch::of(&frame, &self.field)),
                false => Err(frame),
            },
            luggage,
        };
        let pass = &mut lock(&self.pass);
        pass.waiting.insert(index, look);
        self.advance(pass, REACH)
    }

    /// The good frames that were still waiting, and the corrections of all that were seen.
    pub fn finish(self) -> Result<(Good<T>, Vec<Correction>)> {
        let pass = &mut lock(&self.pass);
        let rest = self.advance(pass, 0);
        Ok((rest, self.corrections(&pass.rows)?))
    }

    fn follows(&self) -> bool {
        self.wanted.brightness || self.wanted.drift
    }

    fn is_listed(&self, index: usize) -> bool {
        let is_listed = |number| {
            self.wanted
                .bad_frames
                .listed()
                .binary_search(number)
                .is_ok()
        };
        self.numbers.get(index).is_some_and(is_listed)
    }

    /// Gives a row to each frame after which `ahead` more have come.
    fn advance(&self, pass: &mut Pass<T>, ahead: usize) -> Good<T> {
        let mut good = Vec::new();
        loop {
            let index = pass.rows.len();
            if pass.waiting.range(index..=index + ahead).count() <= ahead {
                return good;
            }
            let later = pass
                .waiting
                .range(index..=index + REACH)
                .map(|(_, it)| &it.light);
            let lights: Vec<&Light> = pass.past.iter().chain(later).map(Arc::as_ref).collect();
            let looks_bad = faults::is_bad(&lights, pass.past.len());
            let look = pass.waiting.remove(&index).expect("it has come");
            let is_bad =
                self.is_listed(index) || looks_bad && self.wanted.bad_frames == BadFrames::Auto;

            let mut follower = pass.follower.clone();
            if self.follows() && !is_bad {
                follower = Some(self.follow(follower, &look.light, look.sketch));
            }
            let last = follower.as_ref().map(|(follower, _)| &follower.last);
            let gain = last
                .filter(|_| self.wanted.brightness)
                .map(|it| it.brightness.gain);
            let row = Row {
                is_bad,
                gain: gain.unwrap_or_default(),
                position: last.map(|it| it.position).unwrap_or_default(),
            };
            // Even a flash that stays in is no standard for the frames after it.
            if !looks_bad {
                pass.follower = follower;
            }
            pass.rows.push(row);
            pass.past.push_back(look.light);
            pass.past.drain(..pass.past.len().saturating_sub(REACH));
            good.extend((!is_bad).then_some((look.luggage, row.gain)));
        }
    }

    /// A frame that looks like the last one followed keeps that one's gain, at no cost.
    fn follow(
        &self,
        follower: Option<(Follower, Arc<Light>)>,
        light: &Arc<Light>,
        sketch: Result<Sketch, Frame>,
    ) -> (Follower, Arc<Light>) {
        let sketch = || Arc::new(sketch.unwrap_or_else(|frame| Sketch::of(&frame, &self.field)));
        let Some((mut follower, last)) = follower else {
            return (Follower::starting_at(sketch()), light.clone());
        };
        // A thumbnail is too coarse to rule out a shift by one pixel.
        let is_new = self.wanted.drift || !light.is_like(&last);
        self.is_lively.store(is_new, Relaxed);
        if !is_new {
            return (follower, last);
        }
        follower.step(sketch());
        (follower, light.clone())
    }

    fn corrections(&self, rows: &[Row]) -> Result<Vec<Correction>> {
        let positions: Vec<Position> = rows.iter().map(|row| row.position).collect();
        let corrections = rows
            .iter()
            .zip(shifts(&positions))
            .map(|(row, shift)| Correction {
                gain: row.gain,
                shift: if self.wanted.drift { shift } else { [0; 2] },
                stand_in: None,
            });
        let mut corrections: Vec<Correction> = corrections.collect();
        let (bad, good): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(|&i| rows[i].is_bad);
        for index in bad {
            let later = good.partition_point(|&other| other < index);
            let neighbours = good.iter().skip(later.saturating_sub(1)).take(2);
            let nearest = neighbours.min_by_key(|other| other.abs_diff(index));
            let &nearest = nearest.ok_or_else(|| no_good_frame(&self.path))?;
            corrections[index] = Correction {
                stand_in: Some(self.numbers[nearest]),
                ..corrections[nearest]
            };
        }
        Ok(corrections)
    }
}

impl Meter<()> {
    /// In a pass of its own: a correction for each number, as far as the source has them.
    pub fn measure(
        mut self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Vec<Correction>> {
        if !self.wanted.need_pictures() {
            let row = |index| Row {
                is_bad: self.is_listed(index),
                ..Row::default()
            };
            return self.corrections(&Vec::from_iter((0..self.numbers.len()).map(row)));
        }
        monitor.begin("Measuring frames", self.numbers.len());
        let (info, room) = (source.info(), resources.max_memory_bytes / 2);
        let threads = (room / info.frame_bytes.max(1)).clamp(1, resources.threads);
        self.may_hold_frames = waiting_bytes(info, threads) <= room;
        let next = |index: usize| {
            self.numbers
                .get(index)
                .map_or(Ok(None), |&it| source.fetch(it))
        };
        Workers::new(threads)?.each(next, |index, fetched: Fetched| {
            self.see(index, &fetched.decode()?, ());
            monitor.advance()
        })?;
        Ok(self.finish()?.1)
    }
}
