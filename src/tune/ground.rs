//! The level and the noise of the ground, in filtered pictures whose objects lie above it.

use crate::segment::{Plane, Spread};

/// How many pixels a statistic reads.
pub const SAMPLES: usize = 1 << 15;
/// No ground counts as smoother than this share of the bright objects' height.
const SMOOTHEST: f32 = 1.0 / 1000.0;
/// Where texture hides the noise, this share of that height stands in for it.
const SMOOTHEST_CROWD: f32 = 1.0 / 25.0;
/// The darkest share of a picture is ground even where objects crowd.
const SURELY_GROUND: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Ground {
    pub level: f32,
    /// A standard deviation, above 0.
    pub noise: f32,
}

impl Ground {
    /// `None` if nothing lies above it.
    pub fn of(planes: &[Plane], noise: f32, is_crowded: bool) -> Option<Self> {
        let tones = tones(planes);
        // The commonest tone of the lower half is ground even where objects cover most of it.
        let level = tones.quantile(tones.densest(0.25, 0.6));
        let all = planes.iter().flat_map(|plane| &plane.values);
        let top = match tones.quantile(0.999) {
            top if top > level => top,
            _ => (all.filter(|v| v.is_finite())).fold(level, |top, &value| top.max(value)),
        };
        let noise = noise.max(
            (top - level)
                * if is_crowded {
                    SMOOTHEST_CROWD
                } else {
                    SMOOTHEST
                },
        );
        (top > level && noise > 0.0 && noise.is_finite()).then_some(Self { level, noise })
    }
}

pub fn tones(planes: &[Plane]) -> Spread {
    let length = planes[0].values.len();
    let value = |index: usize| planes[index / length].values[index % length];
    Spread::of_some(SAMPLES, planes.len() * length, value)
}

/// The deviation of the ground's noise after this blur, from how sharply it bends along rows.
/// A slope does not bend, so uneven light does not count.
pub fn noise(planes: &[Plane], blur: f64) -> f32 {
    let lag = (2.0 * blur) as usize + 2;
    let length = planes[0].values.len().saturating_sub(2 * lag);
    let spread = |value: &dyn Fn([f32; 3]) -> f32| {
        Spread::of_some(SAMPLES, planes.len() * length, |index| {
            value(
                [0, lag, 2 * lag]
                    .map(|ahead| planes[index / length].values[index % length + ahead]),
            )
        })
    };
    let low = spread(&|[a, b, c]| a + b + c).quantile(SURELY_GROUND);
    let bends = spread(&|[a, b, c]| {
        if a + b + c <= low {
            a - 2.0 * b + c
        } else {
            f32::NAN
        }
    });
    let likeness = |lag: usize| (-(lag as f64 / (2.0 * blur)).powi(2)).exp() as f32;
    bends.deviation() / (6.0 - 8.0 * likeness(lag) + 2.0 * likeness(2 * lag)).sqrt()
}
