//! The built-in sample as a poor microscope would record it.

use super::sample::{FRAME_COUNT, HEIGHT, WIDTH, render};
use crate::source::Frame;

/// What the camera reads in the dark, and the deviation of its noise.
const OFFSET: f32 = 20.0;
const NOISE: f32 = 14.0;
/// The share of the light that reaches the camera, at first and at last.
const EXPOSURE: [f32; 2] = [0.5, 0.28];
/// How much dimmer the right edge is lit than the left, and how much stray light falls on the left.
const SHADE: f32 = 0.3;
const GLARE: f32 = 120.0;
const FLASH: usize = 37;
/// From this frame on, the stage is off by so many pixels.
const JUMP: (usize, [isize; 2]) = (61, [-16, 12]);
const SCALE_BAR: [std::ops::Range<usize>; 2] = [330..385, 268..272];

pub fn record(number: usize) -> Frame {
    let scene = render(number as f32);
    let [dx, dy] = if number < JUMP.0 { [0, 0] } else { JUMP.1 };
    let age = number as f32 / (FRAME_COUNT - 1) as f32;
    let exposure = EXPOSURE[0] + age * (EXPOSURE[1] - EXPOSURE[0]);
    let mut rng = fastrand::Rng::with_seed(!(number as u64));
    let pixels = (0..WIDTH * HEIGHT).map(|index| {
        let (x, y) = (index % WIDTH, index / WIDTH);
        if SCALE_BAR[0].contains(&x) && SCALE_BAR[1].contains(&y) {
            return u8::MAX;
        }
        let from =
            |at: usize, by: isize, length: usize| at.saturating_add_signed(-by).min(length - 1);
        let seen = f32::from(scene[from(y, dy, HEIGHT) * WIDTH + from(x, dx, WIDTH)]);
        let across = x as f32 / WIDTH as f32;
        let light = seen * (1.0 - SHADE * across) + GLARE * (1.0 - across);
        let flash = if number == FLASH { 150.0 } else { 0.0 };
        (OFFSET + exposure * light + flash + NOISE * bell(&mut rng)) as u8
    });
    Frame::from_vec(WIDTH, HEIGHT, pixels.collect())
}

/// Nearly Gaussian, with a deviation of 1. Sums give the same bits everywhere; logarithms may not.
pub fn bell(rng: &mut fastrand::Rng) -> f32 {
    let sum: u32 = rng.u64(..).to_le_bytes().into_iter().map(u32::from).sum();
    (sum as f32 - 1020.0) / 209.0
}
