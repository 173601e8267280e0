//! The little that the corrections keep of a frame: a small picture, and its landmarks.

use crate::segment::{Field, Plane, Spread, blurred};
use crate::source::Frame;

/// Frames are binned to about this side, so that the work hardly depends on their size.
const SIDE: f64 = 384.0;
/// The blurs whose difference is the detail: finer is noise, and coarser is uneven light.
const FINE: f64 = 2.0;
const COARSE: f64 = 8.0;
/// How much of white noise's deviation is left in that difference.
const NOISE_IN_DETAIL: f32 = 0.128;
/// Noise alone hardly ever reaches this many times its mean energy.
const ABOVE_NOISE: f32 = 4.5;
/// Beside the strong landmarks, one with less of their energy is probably the ground's texture.
const FAINTEST: f32 = 0.08;
const MOST_LANDMARKS: usize = 24;
/// A landmark is a square of at most this side.
const PATCH: usize = 32;
/// How many pixels a statistic reads.
pub const SAMPLES: usize = 4096;

pub struct Sketch {
    /// How many of the frame's pixels lie along one of the sketch's.
    pub bin: usize,
    picture: Plane,
    pub smooth: Plane,
    /// Near 0 on the ground, and 0 where nothing is known.
    pub detail: Plane,
    /// The side of the landmarks.
    pub patch: usize,
    /// The top left corners of squares that show something. They do not overlap.
    pub landmarks: Vec<[usize; 2]>,
    /// The median.
    pub level: f32,
    /// The height of the strongest detail.
    pub relief: f32,
}

/// What `smooth` has beyond the picture under a `coarse` blur; 0 where nothing is known.
pub fn detail(picture: Plane, smooth: &Plane, coarse: f64) -> Plane {
    let known = |value: f32| if value.is_finite() { value } else { 0.0 };
    blurred(picture, coarse).combined(smooth, |low, value| known(value - low))
}

impl Sketch {
    pub fn bin(field: &Field) -> usize {
        let (width, height) = (field.crop.width, field.crop.height);
        let bin = (((width * height) as f64).sqrt() / SIDE).ceil() as usize;
        bin.min(width).min(height)
    }

    pub fn of(frame: &Frame, field: &Field) -> Self {
        let bin = Self::bin(field);
        let picture = field.binned(frame, bin);
        let smooth = blurred(picture.clone(), FINE);
        let detail = detail(picture.clone(), &smooth, COARSE);
        let count = picture.values.len();
        let level = Spread::of_some(SAMPLES, count, |i| smooth.values[i]).median();
        let relief = (detail.values.iter()).fold(0.0, |most, value| value.abs().max(most));
        let grain = Spread::of_some(SAMPLES, count, |i| picture.values[i] - smooth.values[i]);
        let patch = PATCH.min(picture.width.min(picture.height()) / 4);
        Self {
            landmarks: landmarks(&detail, patch, NOISE_IN_DETAIL * grain.deviation()),
            bin,
            picture,
            smooth,
            detail,
            patch,
            level,
            relief,
        }
    }

    /// How far the bright parts of a square lie above its dark parts. Unlike a variance, this
    /// does not change when an object grows.
    pub fn contrast(&self, corner: [usize; 2]) -> f32 {
        let values = |plane| square(plane, corner, self.patch).flatten().copied();
        let pixels = values(&self.smooth).zip(values(&self.picture));
        let pixels: Vec<(f32, f32)> = pixels.filter(|(smooth, _)| smooth.is_finite()).collect();
        let widen = |(low, high): (f32, f32), &(v, _): &(f32, f32)| (low.min(v), high.max(v));
        let (low, high) = pixels.iter().fold((f32::MAX, f32::MIN), widen);
        let mean_near = |end: f32| {
            let near = (pixels.iter()).filter(|(v, _)| (v - end).abs() <= (high - low) / 3.0);
            let (sum, count) = near.fold((0.0, 0.0), |(sum, n), (_, v)| (sum + v, n + 1.0));
            sum / count
        };
        mean_near(high) - mean_near(low)
    }
}

/// The rows of a square that lies in the plane.
pub fn square(plane: &Plane, [x, y]: [usize; 2], side: usize) -> impl Iterator<Item = &[f32]> {
    (y..y + side).map(move |y| &plane.row(y)[x..x + side])
}

/// The squares with the most detail, strongest first.
fn landmarks(detail: &Plane, patch: usize, noise: f32) -> Vec<[usize; 2]> {
    const STEP: usize = 4;
    if patch < STEP {
        return Vec::new();
    }
    let squares = detail.clone().combined(detail, |a, b| a * b);
    let energy = blurred(squares.binned(STEP), 1.0);
    let mut places: Vec<(f32, [usize; 2])> = (energy.values.iter().enumerate())
        .filter(|&(_, &value)| value > ABOVE_NOISE * noise * noise)
        .filter_map(|(index, &value)| {
            let corner = |cell: usize, length: usize| {
                let start = (cell * STEP + STEP / 2).checked_sub(patch / 2);
                start.filter(|start| start + patch <= length)
            };
            let x = corner(index % energy.width, detail.width)?;
            Some((value, [x, corner(index / energy.width, detail.height())?]))
        })
        .collect();
    places.sort_by(|a, b| b.0.total_cmp(&a.0));

    // Far enough apart to lie on different objects.
    let apart = patch.max(detail.values.len().isqrt() / 6);
    let mut chosen: Vec<(f32, [usize; 2])> = Vec::new();
    for (value, [x, y]) in places {
        // The third strongest sets the standard, since one or two may be dirt.
        let standard = chosen.get(2).or(chosen.last()).map_or(0.0, |c| c.0);
        if chosen.len() == MOST_LANDMARKS || value < FAINTEST * standard {
            break;
        }
        if (chosen.iter()).all(|(_, at)| at[0].abs_diff(x).max(at[1].abs_diff(y)) >= apart) {
            chosen.push((value, [x, y]));
        }
    }
    chosen.into_iter().map(|(_, corner)| corner).collect()
}
