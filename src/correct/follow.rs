//! Following the picture from frame to frame.
//!
//! Each frame is compared with a key frame for as long as they look alike, so that slow changes
//! are seen and small errors do not add up.

use std::sync::Arc;

use super::brightness::Brightness;
use super::drift::{Movement, Position};
use super::matching::{Matches, leap};
use super::sketch::Sketch;

/// With less of its landmarks found, a key frame is out of date or the stage has jumped.
const MOST: f32 = 0.75;
/// A far place must show this many times as many landmarks as the near one, which is likelier.
const FAR_ODDS: f32 = 1.5;

/// A frame, and how it differs from the first.
#[derive(Clone)]
pub struct Seen {
    sketch: Arc<Sketch>,
    pub position: Position,
    pub brightness: Brightness,
}

#[derive(Clone)]
pub struct Follower {
    key: Seen,
    pub last: Seen,
}

impl Follower {
    pub fn starting_at(sketch: Arc<Sketch>) -> Self {
        let last = Seen {
            position: Position::default(),
            brightness: Brightness::first(&sketch),
            sketch,
        };
        Self {
            key: last.clone(),
            last,
        }
    }

    pub fn step(&mut self, sketch: Arc<Sketch>) {
        let matches = self.find(&sketch);
        let key = &self.key;
        let mut position = self.last.position;
        if let Some(moved) = Movement::shared_by(&matches, &key.sketch) {
            let step = || {
                let (last, before) = (&self.last.sketch, self.since_key(position));
                let expected = [0, 1].map(|axis| moved.way[axis] / last.bin as f32 - before[axis]);
                Movement::shared_by(&Matches::near(last, &sketch, expected), last)
            };
            position = position.next(key.position, moved, step);
        }
        let way = self.since_key(position);
        self.last = Seen {
            brightness: key.brightness.next(&key.sketch, &sketch, &matches, way),
            position,
            sketch,
        };
    }

    /// In the sketches' pixels.
    fn since_key(&self, position: Position) -> [f32; 2] {
        let bin = self.key.sketch.bin as f32;
        [0, 1].map(|axis| (position.total.way[axis] - self.key.position.total.way[axis]) / bin)
    }

    /// The key frame's landmarks in `sketch`, after a change of key if one is due.
    fn find(&mut self, sketch: &Sketch) -> Matches {
        let is_outgrown = sketch.landmarks.len() > 2 * self.key.sketch.landmarks.len();
        if !is_outgrown && !Arc::ptr_eq(&self.key.sketch, &self.last.sketch) {
            let key = &self.key.sketch;
            let matches = Matches::near(key, sketch, self.since_key(self.last.position));
            if matches.reach(MOST) && 2 * matches.sought >= key.landmarks.len() {
                return matches;
            }
        }
        self.key = self.last.clone();
        let key = &self.key.sketch;
        let near = Matches::near(key, sketch, [0.0; 2]);
        if near.reach(MOST) || key.landmarks.is_empty() {
            return near;
        }
        let far = Matches::near(key, sketch, leap(key, sketch));
        match far.reach(MOST) && far.found.len() as f32 > FAR_ODDS * near.found.len() as f32 {
            true => far,
            false => near,
        }
    }
}
