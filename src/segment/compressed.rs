//! Telling masks that went through a lossy codec from grey pictures.

use std::sync::Arc;

use super::automatic::otsu;
use super::survey::{Survey, Tone, pixel_count};
use super::threshold::threshold;
use crate::mask::{Connectivity, Labelling, Mask, Shape};
use crate::source::Frame;

/// Codecs ring only within a block of an edge. H.264's and JPEG's are at most this wide.
const BLOCK: usize = 16;
/// Further from the edges, values stay within this share of the contrast of the two levels.
const FLAT: f64 = 0.06;
/// Ringing at ordinary qualities stays within this share of the contrast.
const RINGING: f64 = 0.3;

/// Whether the frames are two flat levels with sharp edges between them, and ripples only there.
pub fn are_compressed_masks(frames: &[Frame]) -> bool {
    let tones = Survey::of(frames).tones;
    if tones.len() < 3 {
        return false;
    }
    let middle = otsu(&tones);
    let (dark, bright) = tones.split_at(tones.partition_point(|it| it.value <= middle));
    let commonest = |tones: &[Tone]| tones.iter().copied().max_by_key(|it| it.count);
    let (Some(low), Some(high)) = (commonest(dark), commonest(bright)) else {
        return false;
    };
    // A camera's noise leaves no one value so common.
    if 2 * (low.count + high.count) < pixel_count(&tones) {
        return false;
    }
    let at = |share: f64| low.value + share * (high.value - low.value);
    let (mut unsure, mut outline) = (0, 0);
    for frame in frames {
        let above = |share| threshold(frame, at(share), false);
        let between = |from, to| above(from).and(&threshold(frame, at(to), true));
        let mask = above(0.5);
        let off_level = between(FLAT, 1.0 - FLAT)
            .or(&above(1.0 + FLAT))
            .or(&threshold(frame, at(-FLAT), true));
        if !lies_at_edges(&off_level, &mask) {
            return false;
        }
        unsure += between(RINGING, 1.0 - RINGING).area();
        outline += 2
            * (0..mask.height())
                .map(|y| mask.runs(y).count())
                .sum::<usize>();
    }
    // A lens leaves a pixel or more of grey all along an outline.
    2 * unsure < outline
}

/// Whether `pixels` are ripples, nearly all within a block or so of where `mask` changes.
fn lies_at_edges(pixels: &Mask, mask: &Mask) -> bool {
    let (columns, rows) = (mask.width().div_ceil(BLOCK), mask.height().div_ceil(BLOCK));
    let mut areas = vec![0; columns * rows];
    for y in 0..mask.height() {
        for run in mask.runs(y) {
            for block in run.start / BLOCK..run.end.div_ceil(BLOCK) {
                areas[y / BLOCK * columns + block] +=
                    run.end.min((block + 1) * BLOCK) - run.start.max(block * BLOCK);
            }
        }
    }
    let is_at_an_edge = |x: usize, y: usize| {
        let span =
            |at: usize, count: usize| (at / BLOCK).saturating_sub(1)..(at / BLOCK + 2).min(count);
        let (xs, ys) = (span(x, columns), span(y, rows));
        let length = |blocks: &std::ops::Range<usize>, all: usize| {
            (blocks.end * BLOCK).min(all) - blocks.start * BLOCK
        };
        let area: usize = ys
            .clone()
            .flat_map(|y| &areas[y * columns..][xs.clone()])
            .sum();
        area > 0 && area < length(&xs, mask.width()) * length(&ys, mask.height())
    };
    let runs = (0..pixels.height()).flat_map(|y| pixels.runs(y).map(move |run| (run, y)));
    let strays = runs.map(|(run, y)| run.filter(|&x| !is_at_an_edge(x, y)).count());
    // Ripples are thin, where a dim object is a solid patch.
    let [patches, _] = Labelling::new(Arc::new(pixels.clone()), Connectivity::Four).shapes();
    let is_solid = |it: &Shape| {
        let sides = [0, 1].map(|axis| u32::from(it.max[axis] - it.min[axis]));
        sides[0].min(sides[1]) > 8 && 2 * it.area > sides[0] * sides[1]
    };
    !patches.iter().any(is_solid) && 10 * strays.sum::<usize>() <= pixels.area()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::segment::testing::{disc_distance, picture};

    #[test]
    fn ripples_at_sharp_edges_are_compression_but_soft_edges_noise_and_dim_objects_are_not() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut is_mask = |value: &dyn Fn(usize, f64, f64) -> f64| {
            are_compressed_masks(&[picture(240, 80, |x, y| {
                value(x, disc_distance(x, y), rng.f64()).round()
            })])
        };
        let ringing = |distance: f64, chance: f64| {
            let ripple = f64::from((distance - 10.0).abs() < 4.0) * 40.0 * chance.powi(4);
            if distance < 10.0 {
                255.0 - ripple
            } else {
                ripple
            }
        };
        assert!(is_mask(&|_, distance, chance| ringing(distance, chance)));
        assert!(!is_mask(
            &|_, distance, _| 255.0 * (3.0 - distance / 4.0).clamp(0.0, 1.0)
        ));
        assert!(!is_mask(&|_, distance, chance| 200.0
            * f64::from(distance < 10.0)
            + 20.0 * chance));
        assert!(!is_mask(
            &|x, distance, chance| ringing(distance, chance) * if x < 40 { 0.2 } else { 1.0 }
        ));
    }
}
