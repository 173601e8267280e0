//! Making a picture as bright as the one that was painted, however many objects it shows.

use serde::{Deserialize, Serialize};

use crate::segment::{Plane, Spread};

const SAMPLES: usize = 1 << 14;
/// The contrast is that between the darkest and the brightest of so many binned pixels, so that a
/// few objects give as much as a crowd.
const RARE: f32 = 0.002;
const BIN: usize = 4;
/// Objects bleach to this share of their contrast at most. With less, there are none.
const FAINTEST: f32 = 0.25;
/// In units of the contrast. A hot pixel must not outweigh all around it.
const WILDEST: f32 = 8.0;

/// Three measures that a change of exposure scales alike. Objects, offsets and bleaching each
/// change only some.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exposure {
    level: f32,
    grain: f32,
    contrast: f32,
}

impl Exposure {
    pub fn of(picture: &Plane) -> Self {
        let values = &picture.values;
        let steps = Spread::of_some(SAMPLES, values.len() - 1, |i| {
            (values[i] - values[i + 1]).abs()
        });
        let binned = picture
            .clone()
            .binned(BIN.min(picture.width).min(picture.height()))
            .values;
        let tones = Spread::of_some(SAMPLES, binned.len(), |i| binned[i]);
        // A mean, since a median of whole numbers would move in leaps.
        let grain = (1..=7)
            .map(|tenth| steps.quantile(tenth as f32 / 10.0))
            .sum();
        Self {
            level: tones.median(),
            grain,
            contrast: tones.quantile(1.0 - RARE) - tones.quantile(RARE),
        }
    }

    /// With its ground at 0, and in units of this exposure's contrast. What is missing becomes ground.
    pub fn even_out(self, mut picture: Plane) -> Plane {
        let own = Self::of(&picture);
        let ratios = [
            own.level / self.level,
            own.grain / self.grain,
            own.contrast / self.contrast,
        ];
        let whole = Spread::of(ratios.into_iter().filter(|&it| it > 0.0)).median();
        let has_bleached = (FAINTEST * whole..whole).contains(&ratios[2]);
        let unit = self.contrast * if has_bleached { ratios[2] } else { whole };
        let factor = if unit.is_normal() { unit.recip() } else { 1.0 };
        for value in &mut picture.values {
            let even = (*value - own.level) * factor;
            *value = if even.is_finite() {
                even.clamp(-WILDEST, WILDEST)
            } else {
                0.0
            };
        }
        picture
    }
}
