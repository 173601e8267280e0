//! Telling flashes and dropouts from changes that last.

use super::light::Light;
use crate::segment::Spread;

/// A frame is compared with this many on each side. As many bad frames in a row are found.
pub const REACH: usize = 7;
/// A level is off if it departs by this many deviations of those around it, so that flicker is not,
const DEVIATIONS: f32 = 6.0;
/// and by this share of the objects' relief.
const SHARE_OF_RELIEF: f32 = 0.5;
/// A frame with less of the usual relief is blank.
const BLANK: f32 = 0.25;

/// A flash over part of the picture shifts at least this share of the tiles,
const LEAST_PART: f32 = 0.08;
/// each by this share of the relief.
const PART_OF_RELIEF: f32 = 0.25;

/// `lights` goes [`REACH`] frames beyond `index` on both sides, or to the ends.
pub fn is_bad(lights: &[&Light], index: usize) -> bool {
    let (own, around) = (lights[index], lights);
    let reliefs = Spread::of(around.iter().map(|light| light.relief));
    let relief = reliefs.median();
    let flicker = Spread::of(around.iter().map(|light| light.levels[0])).deviation();
    if is_partly_bad(
        lights,
        index,
        (DEVIATIONS * flicker).max(PART_OF_RELIEF * relief),
    ) {
        return true;
    }
    // Objects that come and go move only one end of the values, and a flash moves both.
    let [low, high] = [0, 2].map(|decile| {
        let levels = Spread::of(around.iter().map(|light| light.levels[decile]));
        let allowed = (DEVIATIONS * levels.deviation()).max(SHARE_OF_RELIEF * relief);
        let departure = own.levels[decile] - levels.median();
        i8::from(departure > allowed) - i8::from(departure < -allowed)
    });
    // At either end, a blank frame with the usual ground may only be waiting for its objects.
    let has_relief = |side: &[&Light]| side.iter().any(|light| BLANK * light.relief > own.relief);
    let (before, after) = around.split_at(index);
    let ground = Spread::of(around.iter().map(|light| light.levels[1]));
    let lost_ground = (own.levels[1] - ground.median()).abs() > DEVIATIONS * ground.deviation();
    let is_gap = lost_ground || has_relief(before) && has_relief(after);
    own.levels[1].is_nan() || low * high > 0 || own.relief < BLANK * relief && is_gap
}

/// Whether ground and objects alike leap in a part of the picture, as when a rolling shutter meets
/// a flash, and all is as it was two frames later. A large object that passes leaves it changed.
fn is_partly_bad(lights: &[&Light], index: usize, least_leap: f32) -> bool {
    let [before, after] =
        [index.saturating_sub(2), (index + 2).min(lights.len() - 1)].map(|it| &lights[it].tiles);
    let changes = Spread::of(before.iter().zip(after).map(|(a, b)| (a[0] - b[0]).abs()));
    let leap = least_leap.max(DEVIATIONS * changes.median());
    let way = |from: &[f32; 2], to: &[f32; 2]| {
        let [low, high] = [0, 1].map(|end| to[end] - from[end]);
        i32::from(low > leap && high > leap) - i32::from(low < -leap && high < -leap)
    };
    let (mut leaps, mut changed) = (0i32, 0);
    for ((own, before), after) in lights[index].tiles.iter().zip(before).zip(after) {
        leaps += (way(before, own) + way(after, own)) / 2;
        changed += way(before, after).abs();
    }
    leaps.abs() as f32 >= (LEAST_PART * changes.len() as f32).max(1.0) && 4 * changed < leaps.abs()
}
