//! The gain that makes a frame as bright as the first.
//!
//! Two witnesses give the factor. Landmarks followed from frame to frame are not misled when
//! objects come and go, but their errors add up. The typical contrast of whatever is in view has
//! no such errors, but changes with the objects. Only what both say is believed.

use super::matching::Matches;
use super::sketch::{SAMPLES, Sketch};
use crate::segment::{Gain, Spread};

/// A change by less than this share of the objects' contrast is left alone.
const TOLERANCE: f32 = 0.05;
/// So is one within this many standard errors.
const ERRORS: f32 = 3.0;
/// No landmark measures a factor better than this, however well a few of them agree.
const LEAST_ERROR: f32 = 0.02;
/// If nothing can be followed, what is in view is believed alone, but only of so many landmarks.
const CROWD: usize = 5;

#[derive(Clone, Copy)]
pub struct Brightness {
    /// The first frame's median.
    first_level: f32,
    /// The typical contrast in the first frame that had any.
    first_contrast: Option<f32>,
    /// The factor according to the followed landmarks.
    followed: f32,
    exact: Gain,
    /// No gain at all, unless the frame clearly differs from the first.
    pub gain: Gain,
}

impl Brightness {
    pub fn first(sketch: &Sketch) -> Self {
        Self {
            first_level: sketch.level,
            first_contrast: typical_contrast(sketch),
            followed: 1.0,
            exact: Gain::NONE,
            gain: Gain::NONE,
        }
    }

    /// That of `sketch`, in which `key`, whose brightness this is, has moved by `way`.
    pub fn next(self, key: &Sketch, sketch: &Sketch, matches: &Matches, way: [f32; 2]) -> Self {
        let ratios = matches.found.iter();
        let ratios =
            ratios.filter_map(|one| Some((key.contrast(one.from) / sketch.contrast(one.to?)).ln()));
        let ratios = Spread::of(ratios);
        let contrast = typical_contrast(sketch);
        let in_view = (self.first_contrast.zip(contrast)).map(|(first, now)| first / now);
        let followed = match matches.reach(0.25) && !ratios.is_empty() {
            true => self.followed * ratios.median().exp(),
            false if key.landmarks.len().min(sketch.landmarks.len()) >= CROWD => {
                in_view.unwrap_or(self.followed)
            }
            false => self.followed,
        };
        let factor = Spread::of([1.0, followed, in_view.unwrap_or(followed)]).median();
        let differences = differences(key, self.exact, sketch, factor, way);
        let offset = differences.quantile(differences.densest(0.5, 1.0));
        let exact = Gain { factor, offset };
        let first_contrast = (self.first_contrast).or(contrast.map(|now| now * factor));

        let level = sketch.level;
        let error = ratios.deviation().max(LEAST_ERROR) / (ratios.len().max(1) as f32).sqrt();
        let allowed = TOLERANCE * first_contrast.unwrap_or(sketch.relief);
        let is_level = [exact.apply(level), self.first_level]
            .iter()
            .any(|wanted| (wanted - level).abs() <= allowed);
        let is_same = is_level && factor.ln().abs() <= TOLERANCE + ERRORS * error;
        Self {
            first_contrast,
            followed,
            exact,
            gain: if is_same { Gain::NONE } else { exact },
            ..self
        }
    }
}

fn typical_contrast(sketch: &Sketch) -> Option<f32> {
    let contrasts = sketch.landmarks.iter().map(|&at| sketch.contrast(at));
    Some(Spread::of(contrasts).median()).filter(|&contrast| contrast > 0.0)
}

/// What pixels still lack after the factor. Most show the same thing in both frames, however much
/// of the picture is foreground, so the commonest difference is the offset.
fn differences(key: &Sketch, gain: Gain, sketch: &Sketch, factor: f32, way: [f32; 2]) -> Spread {
    let (before, now) = (&key.smooth, &sketch.smooth);
    let [dx, dy] = way.map(|along| along.round() as isize);
    Spread::of_some(SAMPLES, before.values.len(), |index| {
        let x = (index % now.width).wrapping_add_signed(dx);
        let y = (index / now.width).wrapping_add_signed(dy);
        match x < now.width && y < now.height() {
            true => gain.apply(before.values[index]) - factor * now.row(y)[x],
            false => f32::NAN,
        }
    })
}
