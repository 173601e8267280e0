//! Finding scale bars, clocks and captions that are burnt into the frames.

use std::sync::Arc;

use super::ground::{SAMPLES, tones};
use crate::mask::{Connectivity, Labelling, Mask, Shape};
use crate::segment::{Crop, Plane, Spread, threshold};

/// Ink lies within this share of the way from the extreme value to the median.
const INK: f32 = 0.15;
/// Its edges are sharp: this many pixels away, the picture is mostly back to under half of that way.
const EDGE: usize = 2;
/// It keeps to this outer share of the picture,
const OUTSKIRTS: f32 = 0.25;
/// and to lines that are this many times as long as they are high.
const SLENDER: usize = 2;
const LEAST_LENGTH: usize = 8;

/// Rectangles around lines of pure white or black that stay put while the picture around them lives.
pub fn find(planes: &[Plane]) -> Vec<Crop> {
    let [first, .., last] = planes else {
        return Vec::new();
    };
    let changes = |index: usize| (first.values[index] - last.values[index]).abs();
    // In a drawing without noise, the objects themselves are pure and sharp.
    if Spread::of_some(SAMPLES, first.values.len(), changes).quantile(0.9) == 0.0 {
        return Vec::new();
    }
    let median = tones(planes).median();
    [1.0, -1.0]
        .into_iter()
        .flat_map(|sign| lines_of_ink(planes, median, sign))
        .collect()
}

fn lines_of_ink(planes: &[Plane], median: f32, sign: f32) -> Vec<Crop> {
    let (width, height) = (planes[0].width, planes[0].height());
    let reach = |plane: &Plane| {
        let heights = plane.values.iter().map(|value| sign * (value - median));
        heights
            .filter(|height| height.is_finite())
            .fold(0.0, f32::max)
    };
    let extreme = Spread::of(planes.iter().map(reach)).median();
    let beyond = |plane: &Plane, share: f32| {
        threshold(
            &plane.clone().into_frame(),
            (median + sign * share * extreme).into(),
            sign < 0.0,
        )
    };
    // A flash is all ink.
    let frames = planes
        .iter()
        .map(|plane| [beyond(plane, 1.0 - INK), beyond(plane, 0.5)]);
    let frames: Vec<[Mask; 2]> = frames
        .filter(|[ink, _]| 4 * ink.area() < width * height)
        .collect();
    let Some(all_ink) = frames
        .iter()
        .map(|[ink, _]| ink.clone())
        .reduce(|a, b| a.or(&b))
    else {
        return Vec::new();
    };
    let is_burnt_in = |line: &Crop| {
        let is_outside = |start: usize, length: usize, whole: usize| {
            (start + length).min(whole - start) as f32 <= OUTSKIRTS * whole as f32
        };
        let ink = frames.iter().map(|[ink, _]| area_within(ink, *line));
        let ink = Spread::of(ink.map(|area| area as f32));
        let around = grown(*line, EDGE, width, height);
        let glow = frames
            .iter()
            .map(|[_, glow]| area_within(glow, around) as f32);
        // A row of ink at the top and at the bottom of the line in every frame: it does not wander.
        let stays = |[ink, _]: &[Mask; 2]| {
            let ends = [line.y, line.y + line.height - line.height.min(EDGE)];
            ends.iter().all(|&y| {
                area_within(
                    ink,
                    Crop {
                        y,
                        height: line.height.min(EDGE),
                        ..*line
                    },
                ) > 0
            })
        };
        line.width >= LEAST_LENGTH.max(SLENDER * line.height)
            && 2 * line.width < width
            && is_outside(line.y, line.height, height)
            && ink.median() >= LEAST_LENGTH as f32
            && Spread::of(glow).median()
                <= ink.median() * (1.0 + 4.0 / line.height as f32).max(glow_of_text(&ink, line))
            && 4 * frames.iter().filter(|frame| stays(frame)).count() >= 3 * planes.len()
    };
    let lines = lines(all_ink).into_iter().filter(is_burnt_in);
    lines.map(|line| grown(line, EDGE, width, height)).collect()
}

/// Strokes that fill little of their line are thin, and so mostly edge.
fn glow_of_text(ink: &Spread, line: &Crop) -> f32 {
    if 2.0 * ink.median() < (line.width * line.height) as f32 {
        3.0
    } else {
        1.0
    }
}

/// The boxes of the components, joined where they stand side by side like letters.
fn lines(ink: Mask) -> Vec<Crop> {
    /// With more pieces than this, the ink is just the brightest of the noise.
    const MOST_PIECES: usize = 2000;
    let [mut shapes, _] = Labelling::new(Arc::new(ink), Connectivity::Eight).shapes();
    if shapes.len() > MOST_PIECES {
        return Vec::new();
    }
    shapes.sort_by_key(|shape| shape.min[0]);
    let mut lines: Vec<Shape> = Vec::new();
    for shape in shapes {
        let continues = |line: &&mut Shape| {
            let tall = (line.max[1] - line.min[1]).max(shape.max[1] - shape.min[1]);
            let shares_rows = shape.min[1] <= line.max[1] && line.min[1] <= shape.max[1];
            shares_rows && shape.min[0].saturating_sub(line.max[0]) <= tall.saturating_mul(2)
        };
        match lines.iter_mut().find(continues) {
            Some(line) => {
                line.min[1] = line.min[1].min(shape.min[1]);
                line.max = [0, 1].map(|axis| line.max[axis].max(shape.max[axis]));
            }
            None => lines.push(shape),
        }
    }
    let rectangle = |Shape { min, max, .. }| Crop {
        x: min[0].into(),
        y: min[1].into(),
        width: (max[0] - min[0]).into(),
        height: (max[1] - min[1]).into(),
    };
    lines.into_iter().map(rectangle).collect()
}

fn area_within(mask: &Mask, crop: Crop) -> usize {
    let runs = (crop.y..crop.y + crop.height).flat_map(|y| mask.runs(y));
    runs.map(|run| (run.start.max(crop.x)..run.end.min(crop.x + crop.width)).len())
        .sum()
}

fn grown(crop: Crop, by: usize, width: usize, height: usize) -> Crop {
    let (x, y) = (crop.x.saturating_sub(by), crop.y.saturating_sub(by));
    Crop {
        x,
        y,
        width: width.min(crop.x + crop.width + by) - x,
        height: height.min(crop.y + crop.height + by) - y,
    }
}
