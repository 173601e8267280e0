//! Following the picture from frame to frame.
//!
//! Each frame is compared with a key frame for as long as they look alike, so that slow changes
//! are seen and small errors do not add up.

use std::sync::Arc;

use super::brightness::Brightness;
use super::drift::Movement;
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
    pub movement: Movement,
    pub brightness: Brightness,
}

#[derive(Clone)]
pub struct Follower {
    key: Seen,
    pub last: Seen,
    /// Whether the picture ever moved by more than its objects' own motion can explain.
    pub has_drifted: bool,
}

impl Follower {
    pub fn starting_at(sketch: Arc<Sketch>) -> Self {
        let last = Seen {
            movement: Movement::default(),
            brightness: Brightness::first(&sketch),
            sketch,
        };
        Self {
            key: last.clone(),
            last,
            has_drifted: false,
        }
    }

    pub fn step(&mut self, sketch: Arc<Sketch>) {
        let matches = self.find(&sketch);
        let key = &self.key;
        let step = Movement::shared_by(&matches, &key.sketch);
        let movement = step.map_or(self.last.movement, |step| key.movement.then(step));
        self.has_drifted |= movement.is_drift() || step.is_some_and(Movement::is_drift);
        let way = self.since_key(movement);
        self.last = Seen {
            brightness: key.brightness.next(&key.sketch, &sketch, &matches, way),
            movement,
            sketch,
        };
    }

    /// In the sketches' pixels.
    fn since_key(&self, movement: Movement) -> [f32; 2] {
        let bin = self.key.sketch.bin as f32;
        [0, 1].map(|axis| (movement.way[axis] - self.key.movement.way[axis]) / bin)
    }

    /// The key frame's landmarks in `sketch`, after a change of key if one is due.
    fn find(&mut self, sketch: &Sketch) -> Matches {
        let is_outgrown = sketch.landmarks.len() > 2 * self.key.sketch.landmarks.len();
        if !is_outgrown && !Arc::ptr_eq(&self.key.sketch, &self.last.sketch) {
            let key = &self.key.sketch;
            let matches = Matches::near(key, sketch, self.since_key(self.last.movement));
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
