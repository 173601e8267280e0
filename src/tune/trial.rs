//! Trying one set of filters on some frames, at every threshold.

use rayon::prelude::*;

use super::cut::{Cut, Sighting, Terms};
use super::ground::{self, Ground};
use super::ladder::{self, Ladder, MARGIN, View};
use super::sample::{Pair, Sample, Shot};
use crate::mask::Mask;
use crate::segment::{Filter, Plane, Spread, blurred, threshold};

/// No picture is binned to fewer pixels than this a side.
const SMALLEST_SIDE: usize = 200;
/// Thresholds that score within this share of the best are as good.
const AS_GOOD: f32 = 0.03;
/// Where objects are trimmed and parted afterwards, a lower threshold may lose this share: what it
/// joins counts against it, and the dim objects that it completes hardly for it.
const AS_GOOD_IF_TRIMMED: f32 = 0.35;
/// Levelling the ground must gain this share of the score, since it hollows out objects that
/// outgrow its radius.
const LOCAL_COST: f32 = 0.05;
/// The blur that smooths outlines without joining neighbours, in units of the root of an object's
/// area, and the share of the score that straying from it must gain.
const USUAL_BLUR: f32 = 0.07;
const BLUR_COST: f32 = 0.08;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recipe {
    pub dark: bool,
    /// The static background is subtracted.
    pub moving: bool,
    pub blur: f64,
    pub local: Option<u32>,
    /// The picture is all texture, so its ground tells nothing of the noise.
    pub crowded: bool,
}

impl Recipe {
    /// Binned, upside down if the objects are dark, and not yet levelled.
    fn smoothed(self, shot: &Shot, sample: &Sample, bin: usize) -> Plane {
        let filter = Filter {
            background: sample.background.as_ref().filter(|_| self.moving),
            ..Filter::default()
        };
        let plane = filter.apply(sample.plane(shot)).binned(bin);
        let mut plane = blurred(plane, self.blur / bin as f64);
        if self.dark {
            plane.values.iter_mut().for_each(|value| *value = -*value);
        }
        plane
    }

    /// Makes ground of what exceeds the ceiling in a filtered picture.
    fn cap(self, plane: &mut Plane, ceiling: f64) {
        let exceeds = |value: f32| self.sign() * value > ceiling as f32;
        let under = |index: usize| {
            Some(plane.values[index])
                .filter(|&it| !exceeds(it))
                .unwrap_or(f32::NAN)
        };
        let under = Spread::of_some(ground::SAMPLES, plane.values.len(), under);
        let ground = under.quantile(under.densest(0.25, 0.6));
        (plane.values.iter_mut().filter(|it| exceeds(**it))).for_each(|it| *it = ground);
    }

    /// The pixels in and around what exceeds the ceiling, where a blur leaves a rim of every lower value.
    fn rims(self, shot: &Shot, sample: &Sample, bin: usize) -> Option<Mask> {
        /// A blur leaves this share of a step 2.7 deviations away, which a low threshold still shows.
        const FAINTEST: f64 = 0.003;
        const LENS_BLUR: f64 = 0.5;
        let ceiling = sample.ceiling? as f32;
        // More blur would take small bright objects under the ceiling.
        let sharp = Self {
            blur: self.blur.min(1.0),
            ..self
        };
        let mut beyond = sharp.levelled(sharp.smoothed(shot, sample, bin), bin);
        (beyond.values.iter_mut()).for_each(|it| *it = f32::from(self.sign() * *it > ceiling));
        let spread = blurred(beyond, LENS_BLUR + self.blur / bin as f64);
        Some(threshold(&spread.into_frame(), FAINTEST, false))
    }

    fn levelled(self, plane: Plane, bin: usize) -> Plane {
        let local = self.local.map(|radius| radius.div_ceil(bin as u32));
        let filter = Filter {
            local,
            ..Filter::default()
        };
        filter.apply(plane)
    }

    /// The filtered picture, with the objects above the ground.
    pub fn upright(self, shot: &Shot, sample: &Sample) -> Plane {
        let mut plane = self.levelled(self.smoothed(shot, sample, 1), 1);
        if let Some(ceiling) = sample.ceiling {
            self.cap(&mut plane, ceiling);
        }
        plane
    }

    pub fn sign(self) -> f32 {
        if self.dark { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Trial {
    pub recipe: Recipe,
    pub ground: Ground,
    /// From the lowest threshold up.
    pub cuts: Vec<Cut>,
    /// The one to use.
    pub cut: Cut,
}

impl Trial {
    /// `None` if nothing in the filtered pictures rises above their ground.
    pub fn run(recipe: Recipe, terms: Terms, sample: &Sample, pairs: &[&Pair]) -> Option<Self> {
        // A blur leaves no detail for which single pixels are needed.
        let crop = sample.field.crop;
        let bin = (recipe.blur as usize)
            .min(crop.width.min(crop.height) / SMALLEST_SIDE)
            .max(1);
        let shots = pairs.par_iter().flat_map(|pair| &pair.shots);
        let planes: Vec<Plane> = shots
            .map(|shot| recipe.smoothed(shot, sample, bin))
            .collect();
        // This much of white noise outlasts a blur, even where clipping leaves the ground flat.
        let white = sample.grain / (3.5 * recipe.blur as f32).max(1.0);
        let noise = match recipe.crowded {
            true => white,
            false => ground::noise(&planes, recipe.blur / bin as f64).max(white),
        };
        let level = |smooth: Plane| match recipe.local {
            Some(_) => {
                let levelled = recipe.levelled(smooth.clone(), bin);
                let floor = smooth.combined(&levelled, |value, height| value - height);
                (levelled, Some(floor))
            }
            None => (smooth, None),
        };
        let (mut planes, floors): (Vec<Plane>, Vec<_>) = planes.into_par_iter().map(level).unzip();
        if let Some(ceiling) = sample.ceiling {
            planes
                .par_iter_mut()
                .for_each(|plane| recipe.cap(plane, ceiling));
        }
        let shots = pairs.par_iter().flat_map(|pair| &pair.shots);
        let rims: Vec<_> = shots.map(|shot| recipe.rims(shot, sample, bin)).collect();
        let ground = Ground::of(&planes, noise, recipe.crowded)?;
        let heights = ladder::heights(ground);
        let ladder = |((plane, floor), rims): ((Plane, _), _)| {
            let view = View {
                floor,
                rims,
                bin,
                blur: recipe.blur,
            };
            Ladder::new(
                &plane.into_frame(),
                view,
                ground.level,
                &heights,
                terms.connectivity,
            )
        };
        let ladders: Vec<Ladder> = planes
            .into_par_iter()
            .zip(floors)
            .zip(rims)
            .map(ladder)
            .collect();

        let mut rungs: Vec<usize> = (MARGIN..=ladders.iter().map(Ladder::top).max()?).collect();
        if let Some(ceiling) = sample.ceiling.filter(|_| !recipe.dark) {
            // With room for the rounding of the threshold.
            rungs.retain(|&rung| ground.level + 1.05 * heights[rung] < ceiling as f32);
        }
        if let Some(threshold) = terms.threshold {
            let height = recipe.sign() * threshold as f32 - ground.level;
            let miss = |&rung: &usize| (heights[rung] - height).abs();
            let nearest = rungs.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
            rungs = Vec::from_iter(nearest.filter(|_| height > 0.0));
        }
        let cut = |rung: usize| {
            let mut sighting = Sighting::default();
            for (pair, ladders) in pairs.iter().zip(ladders.as_chunks().0) {
                sighting.add(pair, ladders, rung);
            }
            Cut {
                is_guess: recipe.crowded,
                ..sighting.cut(heights[rung], terms)
            }
        };
        let cuts: Vec<Cut> = rungs.into_par_iter().map(cut).collect();
        let cut = choose(&cuts)?;
        Some(Self {
            recipe,
            ground,
            cuts,
            cut,
        })
    }

    /// The score, less what speaks against the filters.
    pub fn merit(&self) -> f32 {
        let (recipe, cut) = (self.recipe, self.cut);
        let local = (recipe.local).map_or(0.0, |radius| LOCAL_COST * (1.0 + 4.0 / radius as f32));
        let usual = USUAL_BLUR * cut.typical_area.sqrt();
        let blur = BLUR_COST * ((recipe.blur as f32).ln_1p() - usual.ln_1p()).abs();
        cut.score() - (local + blur) * cut.score().abs()
    }

    /// Moves the threshold as far down as its objects are known to be steady, unless noise comes in.
    pub fn lower(&mut self) {
        let (height, score) = (self.cut.height, self.cut.score());
        let lower = self.cuts.iter().rev().filter(|it| it.height < height);
        let is_good = |it: &&Cut| it.score() >= score - AS_GOOD_IF_TRIMMED * score.abs();
        if let Some(lowest) = lower.take(MARGIN).take_while(is_good).last() {
            self.cut.height = lowest.height;
        }
    }

    /// In the picture's own units, and with the fewest digits that matter.
    pub fn threshold(&self) -> f64 {
        let exact = f64::from(self.recipe.sign() * (self.ground.level + self.cut.height));
        let rounded = (0..9).filter_map(|digits| format!("{exact:.digits$e}").parse::<f64>().ok());
        let mut near =
            rounded.filter(|number| (number - exact).abs() <= 0.03 * f64::from(self.cut.height));
        near.next().unwrap_or(exact)
    }
}

/// The middle of the best stretch of thresholds, where edges lie as the eye sees them.
pub fn choose(cuts: &[Cut]) -> Option<Cut> {
    let score = Cut::score;
    let best = cuts.iter().map(score).fold(f32::MIN, f32::max);
    let mut stretches = cuts.split(|cut| score(cut) < best - AS_GOOD * best.abs());
    let stretch = stretches.find(|cuts| cuts.iter().any(|cut| score(cut) == best))?;
    let middle = stretch[0]
        .height
        .midpoint(stretch[stretch.len() - 1].height);
    // Of two that are equally near, the better.
    let miss =
        |cut: &&Cut| (cut.height - middle).abs() - 1e-3 * middle * f32::from(score(cut) == best);
    stretch
        .iter()
        .min_by(|a, b| miss(a).total_cmp(&miss(b)))
        .copied()
}
