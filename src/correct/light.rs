//! How bright a frame is, from a thumbnail. Every frame gets one, so it must cost next to nothing.

use super::sketch::{Sketch, detail};
use crate::segment::{Field, Plane, Spread, blurred};
use crate::source::Frame;

/// A thumbnail's pixel is so many of a sketch's wide, if that leaves [`LEAST_SIDE`] of them.
const BIN: usize = 4;
const LEAST_SIDE: usize = 24;
/// A sketch's two blurs, in such pixels.
const BLURS: [f64; 2] = [0.5, 2.0];
/// How many pixels give the levels.
const SAMPLES: usize = 512;
/// Along each side. A band of a fifth of the picture then holds a whole row of them.
const TILES: usize = 10;
/// A picture that changes by less than this share of its detail has the same brightness.
const SAME: f32 = 0.05;

pub struct Light {
    /// The first decile, the median and the last decile. NaN if no pixel has a value.
    pub levels: [f32; 3],
    /// The height of the strongest detail.
    pub relief: f32,
    /// The least and the greatest value in each tile; NaN where it has none.
    pub tiles: Vec<[f32; 2]>,
    smooth: Plane,
    /// The sum of its squares.
    detail_energy: f32,
}

impl Light {
    pub fn of(frame: &Frame, field: &Field) -> Self {
        let shorter_side = field.crop.width.min(field.crop.height);
        let bin = (BIN * Sketch::bin(field))
            .min(shorter_side / LEAST_SIDE)
            .max(1);
        let picture = field.binned(frame, bin);
        let smooth = blurred(picture.clone(), BLURS[0]);
        let detail = detail(picture, &smooth, BLURS[1]).values;
        let tones = Spread::of_some(SAMPLES, smooth.values.len(), |i| smooth.values[i]);
        let level = |share| match tones.is_empty() {
            true => f32::NAN,
            false => tones.quantile(share),
        };
        Self {
            levels: [0.1, 0.5, 0.9].map(level),
            relief: detail.iter().fold(0.0, |most, value| value.abs().max(most)),
            tiles: tiles(&smooth),
            detail_energy: detail.iter().map(|value| value * value).sum(),
            smooth,
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let changes =
            (self.smooth.values.iter().zip(&other.smooth.values)).map(|(a, b)| (a - b).powi(2));
        let change: f32 = changes.filter(|it| !it.is_nan()).sum();
        change <= SAME * SAME * self.detail_energy
    }
}

fn tiles(plane: &Plane) -> Vec<[f32; 2]> {
    let span = |tile: usize, length: usize| tile * length / TILES..(tile + 1) * length / TILES;
    let mut tiles = Vec::with_capacity(TILES * TILES);
    for row in 0..TILES {
        let mut columns = vec![[f32::NAN; 2]; plane.width];
        for y in span(row, plane.height()) {
            for ([least, most], &value) in columns.iter_mut().zip(plane.row(y)) {
                (*least, *most) = (least.min(value), most.max(value));
            }
        }
        let widen = |a: [f32; 2], b: &[f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        tiles.extend((0..TILES).map(|it| {
            columns[span(it, plane.width)]
                .iter()
                .fold([f32::NAN; 2], widen)
        }));
    }
    tiles
}
