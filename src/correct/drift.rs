//! The movement that all landmarks share, and whether it is the stage's.

use super::matching::Matches;
use super::sketch::Sketch;
use crate::segment::Spread;

/// Fewer landmarks, or ones that span less of the picture, may all lie on one object.
const FEWEST_LANDMARKS: usize = 3;
const LEAST_SPAN: f32 = 1.0 / 3.0;
/// Of up to this many, every one must be found: any few of them may happen to move alike.
const ENOUGH_LANDMARKS: usize = 5;
/// And fewer than that must share a way of this many of the sketch's pixels.
const FEW_DOUBT: f32 = 3.0;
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
            let gap = places.quantile(1.0) - places.quantile(0.0) - key.patch as f32 / 2.0;
            gap >= LEAST_SPAN * length as f32
        };
        let is_spread = spans(0, key.detail.width) || spans(1, key.detail.height());
        let needed = matches.sought.clamp(FEWEST_LANDMARKS, ENOUGH_LANDMARKS);
        if found.len() < needed || !matches.reach(0.5) || !is_spread {
            return None;
        }
        let way = [0, 1].map(|axis| Spread::of(found.iter().map(|one| one.moved[axis])).median());
        let scatter = Spread::of(found.iter().map(|one| distance(one.moved, way))).quantile(0.75);
        // A few landmarks agree by chance far more easily than many.
        let doubt = if found.len() < ENOUGH_LANDMARKS {
            FEW_DOUBT
        } else {
            0.0
        };
        let chance = doubt + scatter * (1.0 + 14.0 / (found.len() - 1) as f32);
        Some(Self {
            way: way.map(|along| along * key.bin as f32),
            chance: chance * key.bin as f32,
        })
    }
}

/// How far a frame lies from the first, in the frame's pixels.
#[derive(Clone, Copy, Default)]
pub struct Position {
    /// All that the landmarks have shared.
    pub total: Movement,
    /// The part of it that came in steps too long to be the objects' own.
    jumps: [f32; 2],
}

impl Position {
    /// That of the next frame, which has moved by `moved` from the frame at `key`. `step` gives its
    /// movement from this frame, and is called only if that may be a jump.
    pub fn next(self, key: Self, moved: Movement, step: impl FnOnce() -> Option<Movement>) -> Self {
        let way = [0, 1].map(|axis| key.total.way[axis] + moved.way[axis]);
        let chance = key.total.chance + moved.chance;
        let step = (distance(way, self.total.way) > SLACK).then(step).flatten();
        let jump = step.filter(|step| distance(step.way, [0.0; 2]) > step.chance + SLACK);
        Self {
            total: Movement { way, chance },
            jumps: [0, 1].map(|axis| self.jumps[axis] + jump.map_or(0.0, |it| it.way[axis])),
        }
    }
}

/// The shifts that undo the jumps, and the creep too if it ever exceeds what chance explains.
pub fn shifts(positions: &[Position]) -> impl Iterator<Item = [i32; 2]> {
    let creeps = |it: &Position| distance(it.total.way, it.jumps) > it.total.chance + SLACK;
    // A shaking stage also makes steps too short to be told from the objects' own.
    let jumps = positions
        .array_windows()
        .filter(|[a, b]| a.jumps != b.jumps)
        .count();
    let has_crept = positions.iter().any(creeps) || jumps > 2 + positions.len() / 8;
    positions.iter().scan([0, 0], move |shift, position| {
        let way = if has_crept {
            position.total.way
        } else {
            position.jumps
        };
        for (shift, way) in shift.iter_mut().zip(way) {
            if (way + *shift as f32).abs() > SLACK {
                *shift = -way.round() as i32;
            }
        }
        Some(*shift)
    })
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
