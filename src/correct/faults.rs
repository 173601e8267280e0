//! Telling flashes and dropouts from changes that last.

use super::sketch::Light;
use crate::segment::Spread;

/// A frame is compared with this many on each side. As many bad frames in a row are found.
pub const REACH: usize = 7;
/// A level is off if it departs by this many deviations of those around it, so that flicker is not,
const DEVIATIONS: f32 = 6.0;
/// and by this share of the objects' relief.
const SHARE_OF_RELIEF: f32 = 0.5;
/// A frame with less of the usual relief is blank.
const BLANK: f32 = 0.25;

/// `lights` goes at least [`REACH`] frames beyond `index`, or to the end.
pub fn is_bad(lights: &[Light], index: usize) -> bool {
    let own = lights[index];
    let around = &lights[index.saturating_sub(REACH)..lights.len().min(index + REACH + 1)];
    let reliefs = Spread::of(around.iter().map(|light| light.relief));
    let relief = reliefs.median();
    // Objects that come and go move only one end of the values, and a flash moves both.
    let [low, high] = [0, 2].map(|decile| {
        let levels = Spread::of(around.iter().map(|light| light.levels[decile]));
        let allowed = (DEVIATIONS * levels.deviation()).max(SHARE_OF_RELIEF * relief);
        let departure = own.levels[decile] - levels.median();
        i8::from(departure > allowed) - i8::from(departure < -allowed)
    });
    // At either end, a blank frame with the usual ground may only be waiting for its objects.
    let has_relief = |side: &[Light]| side.iter().any(|light| BLANK * light.relief > own.relief);
    let (before, after) = around.split_at(index.min(REACH));
    let ground = Spread::of(around.iter().map(|light| light.levels[1]));
    let lost_ground = (own.levels[1] - ground.median()).abs() > DEVIATIONS * ground.deviation();
    let is_gap = lost_ground || has_relief(before) && has_relief(after);
    own.levels[1].is_nan() || low * high > 0 || own.relief < BLANK * relief && is_gap
}
