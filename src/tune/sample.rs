//! The few frames on which settings are tried.

use super::ground::{SAMPLES, tones};
use crate::correct::Correction;
use crate::segment::{Field, Gain, Plane, Spread, blurred, median};
use crate::source::Frame;

/// How many pairs of frames serve for trials, at most. It is odd, for the sake of their median.
pub const PAIRS: usize = 11;

#[derive(Clone)]
pub struct Shot {
    /// Among the analysed frames.
    pub index: usize,
    pub frame: Frame,
    pub correction: Correction,
}

/// Two frames in a row, or one frame twice.
#[derive(Clone)]
pub struct Pair {
    pub shots: [Shot; 2],
}

#[derive(Clone)]
pub struct Sample {
    pub field: Field,
    /// What is brighter is another phase, and counts as ground.
    pub ceiling: Option<f64>,
    /// Stretches of frames in a row, in the order of time.
    pub reel: Vec<Shot>,
    /// At least one, in the order of time.
    pub pairs: Vec<Pair>,
    /// What does not move, if there are frames enough to tell.
    pub background: Option<Plane>,
    /// The deviation of the noise from pixel to pixel, or of rounding to whole numbers.
    pub grain: f32,
}

impl Sample {
    pub fn new(field: Field, ceiling: Option<f64>, reel: Vec<Shot>) -> Self {
        let in_a_row = reel.array_windows().filter(|[a, b]| b.index == a.index + 1);
        let mut candidates: Vec<[&Shot; 2]> = in_a_row.map(<[Shot; 2]>::each_ref).collect();
        if candidates.is_empty() {
            candidates.extend(reel.iter().map(|shot| [shot; 2]));
        }
        let pair = |index: usize| Pair {
            shots: candidates[index].map(Shot::clone),
        };
        let pairs: Vec<Pair> = spread(PAIRS, candidates.len()).map(pair).collect();
        let shots = || pairs.iter().map(|pair| &pair.shots[0]);
        let corrected = shots().map(|shot| field.corrected(&shot.frame, shot.correction.gain));
        let background = (pairs.len() > 1).then(|| median(&corrected.collect::<Vec<_>>()));
        let grain = |shot: &Shot| {
            let values = field.plane(&shot.frame, Gain::NONE).values;
            let bend = |i: usize| values[i] - 2.0 * values[i + 1] + values[i + 2];
            let bends = Spread::of_some(SAMPLES, values.len().saturating_sub(2), bend);
            let is_whole = values.iter().all(|v| !v.is_finite() || v.fract() == 0.0);
            (bends.deviation() / 6f32.sqrt()).max(if is_whole { 0.5 } else { 0.0 })
                * shot.correction.gain.factor
        };
        let grain = grain(&pairs[pairs.len() / 2].shots[0]);
        Self {
            field,
            ceiling,
            reel,
            pairs,
            background,
            grain,
        }
    }

    pub fn without_gains(&self) -> Self {
        let mut reel = self.reel.clone();
        reel.iter_mut()
            .for_each(|shot| shot.correction.gain = Gain::NONE);
        Self::new(self.field.clone(), self.ceiling, reel)
    }

    pub fn plane(&self, shot: &Shot) -> Plane {
        self.field.plane(&shot.frame, shot.correction.gain)
    }

    /// Whether frames in a row are alike in more than their mean, as pure noise is not.
    pub fn has_structure(&self) -> bool {
        /// Of the deviation of their difference to that of unrelated frames.
        const MOST_RATIO: f32 = 0.85;
        let shots = self.pairs[self.pairs.len() / 2].shots.each_ref();
        let [a, b] = shots.map(|shot| blurred(self.plane(shot), 1.5));
        let change = tones(&[a.clone().combined(&b, |a, b| a - b)]).deviation();
        change < MOST_RATIO * std::f32::consts::SQRT_2 * tones(&[a]).deviation()
    }

    /// The median of the corrected pictures.
    pub fn level(&self) -> f32 {
        tones(&[self.plane(&self.pairs[0].shots[0])]).median()
    }

    /// At least one pair, or as many as hold about this many pixels.
    pub fn some(&self, pixels: usize) -> Vec<&Pair> {
        let wanted = pixels / (2 * self.field.crop.width * self.field.crop.height);
        let indices = spread(wanted.max(1), self.pairs.len());
        indices.map(|index| &self.pairs[index]).collect()
    }
}

/// Up to `wanted` of the numbers below `available`, evenly spread. One alone is the middle one.
pub fn spread(wanted: usize, available: usize) -> impl Iterator<Item = usize> {
    let count = wanted.min(available);
    (0..count).map(move |index| match count {
        1 => available / 2,
        _ => index * (available - 1) / (count - 1),
    })
}
