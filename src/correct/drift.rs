//! The movement that all landmarks share, and whether it is the stage's.

use super::matching::Matches;
use super::sketch::Sketch;
use crate::segment::Spread;

/// Fewer landmarks, or ones that span less of the picture, may all lie on one object.
const FEWEST_LANDMARKS: usize = 3;
const LEAST_SPAN: f32 = 1.0 / 3.0;
/// In the frame's pixels: a shift changes only once it is this wrong, so that it does not dither.
const SLACK: f32 = 0.7;

/// In the frame's pixels.
#[derive(Clone, Copy, Default)]
pub struct Movement {
    pub way: [f32; 2],
    /// Objects that move on their own would hardly ever share a way longer than this.
    pub chance: f32,
}

impl Movement {
    /// `None` if the landmarks cannot tell.
    pub fn shared_by(matches: &Matches, key: &Sketch) -> Option<Self> {
        let found = &matches.found;
        let spans = |axis: usize, length: usize| {
            let places = Spread::of(found.iter().map(|one| one.from[axis] as f32));
            places.quantile(1.0) - places.quantile(0.0) >= LEAST_SPAN * length as f32
        };
        let is_spread = spans(0, key.detail.width) || spans(1, key.detail.height());
        if found.len() < FEWEST_LANDMARKS || !matches.reach(0.5) || !is_spread {
            return None;
        }
        let way = [0, 1].map(|axis| Spread::of(found.iter().map(|one| one.moved[axis])).median());
        let scatter = Spread::of(found.iter().map(|one| distance(one.moved, way))).quantile(0.75);
        // A few landmarks agree by chance far more easily than many.
        let chance = scatter * (1.0 + 14.0 / (found.len() - 1) as f32);
        Some(Self {
            way: way.map(|along| along * key.bin as f32),
            chance: chance * key.bin as f32,
        })
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            way: [0, 1].map(|axis| self.way[axis] + next.way[axis]),
            chance: self.chance + next.chance,
        }
    }

    pub fn is_drift(self) -> bool {
        distance(self.way, [0.0; 2]) > self.chance + SLACK
    }

    /// The shift that undoes it, given the shift of the frame before.
    pub fn undone(self, before: [i32; 2]) -> [i32; 2] {
        [0, 1].map(
            |axis| match (self.way[axis] + before[axis] as f32).abs() > SLACK {
                true => -self.way[axis].round() as i32,
                false => before[axis],
            },
        )
    }
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
