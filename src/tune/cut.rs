//! Scoring one threshold over all the frames of a trial.

use super::ladder::{Feature, Ladder};
use super::sample::Pair;
use super::sizes::{Sieve, typical_area};
use crate::mask::Connectivity;

/// A hole counts for less than a component: objects are likelier than the gaps between them.
const HOLE_WEIGHT: f32 = 0.5;
/// Foreground that covers the whole picture would lose this share: the thinner mask is likelier.
const COVER_COST: f32 = 0.5;
/// Objects are clear if what is steady outweighs what is not by this factor.
const CLEAR: f32 = 2.0;
/// In a guess, what is not steady counts only this much.
const LENIENCE: f32 = 0.15;

/// What a trial may not choose.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub threshold: Option<f64>,
    pub min_area: Option<u32>,
    pub min_hole: Option<u32>,
    pub connectivity: Connectivity,
}

/// One threshold, with the size limits that suit it. Sums are per frame.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// Above the ground.
    pub height: f32,
    pub components: Sieve,
    pub holes: Sieve,
    /// Of a clear component or hole.
    pub typical_area: f32,
    /// The foreground's share of the picture.
    pub cover: f32,
    /// Nothing was clear, so showing the most matters more than showing nothing unsteady.
    pub is_guess: bool,
}

impl Cut {
    pub fn gain(&self) -> f32 {
        (self.components.gain + HOLE_WEIGHT * self.holes.gain) * (1.0 - COVER_COST * self.cover)
    }

    pub fn loss(&self) -> f32 {
        self.components.loss + self.holes.loss
    }

    pub fn score(&self) -> f32 {
        self.gain() - self.loss() * if self.is_guess { LENIENCE } else { 1.0 }
    }

    pub fn is_clear(&self) -> bool {
        !self.is_guess
            && self.gain() > CLEAR * self.loss()
            && self.components.count + self.holes.count >= 0.25
    }
}

/// All that one rung of the ladders shows. Arrays go by phase.
#[derive(Default)]
pub struct Sighting {
    features: [Vec<Feature>; 2],
    frames: f32,
    cover: f32,
}

impl Sighting {
    pub fn add(&mut self, pair: &Pair, ladders: &[Ladder; 2], rung: usize) {
        for (own, other) in [(0, 1), (1, 0)] {
            let [from, to] = [own, other].map(|index| pair.shots[index].correction.shift);
            let neighbour = (
                ladders[other].mask(rung),
                [from[0] - to[0], from[1] - to[1]],
            );
            self.features[0].extend(ladders[own].components(rung, neighbour));
            self.features[1].extend(ladders[own].holes(rung, neighbour));
            let mask = ladders[own].mask(rung);
            self.cover += mask.area() as f32 / (mask.width() * mask.height()) as f32;
            self.frames += 1.0;
        }
    }

    pub fn cut(&self, height: f32, terms: Terms) -> Cut {
        let (typical_area, stake) = typical_area(self.features.iter().flatten());
        let [components, holes] = [0, 1].map(|phase| {
            let features = &self.features[phase];
            let sieve = match [terms.min_area, terms.min_hole][phase] {
                Some(limit) => Sieve::at(limit, features),
                None => Sieve::best(features, typical_area, stake),
            };
            sieve.per_frame(self.frames)
        });
        Cut {
            height,
            components,
            holes,
            typical_area,
            cover: self.cover / self.frames,
            is_guess: false,
        }
    }
}
