//! The built-in sample as grain on grain: the objects are as bright as the ground, but coarser.

use super::noisy::bell;
use super::sample::{HEIGHT, WIDTH, render};
use crate::source::Frame;

const GREY: f32 = 128.0;
const DEVIATION: f32 = 28.0;

pub fn record(number: usize) -> Frame {
    let scene = render(number as f32);
    let middle = scene
        .iter()
        .min()
        .zip(scene.iter().max())
        .map_or(0, |(low, high)| low.midpoint(*high));
    let mut rng = fastrand::Rng::with_seed(number as u64);
    let stride = WIDTH + 1;
    let noise: Vec<f32> = (0..stride * (HEIGHT + 1)).map(|_| bell(&mut rng)).collect();
    let pixels = (0..WIDTH * HEIGHT).map(|index| {
        let at = |right: usize, down: usize| {
            noise[(index / WIDTH + down) * stride + index % WIDTH + right]
        };
        // Both have a deviation of 1, and the same share of their pixels above any threshold.
        let grain = match scene[index] > middle {
            true => (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 2.0,
            false => at(1, 1),
        };
        (GREY + DEVIATION * grain) as u8
    });
    Frame::from_vec(WIDTH, HEIGHT, pixels.collect())
}
