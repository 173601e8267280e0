//! Small pictures for tests.

use fastrand::Rng;

use super::kernel::Kernel;
use super::plane::Plane;
use crate::source::{Frame, Scale};

pub fn picture(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> f64) -> Frame {
    let values = (0..width * height).map(|i| value(i % width, i / width));
    Frame::from_vec(width, height, values.collect())
}

/// To the centre of the pixel's square in a grid of 40 by 40 squares.
pub fn disc_distance(x: usize, y: usize) -> f64 {
    ((x % 40) as f64 - 20.0).hypot((y % 40) as f64 - 20.0)
}

/// The same whole values, from 0 to 127, in all ten sample types and as 10-bit video.
pub fn in_every_type(frame: &Frame) -> Vec<Frame> {
    let (width, height, values) = (frame.width(), frame.height(), frame.values());
    macro_rules! stored_as {
        ($($number:ty),*) => {
            vec![$(Frame::from_vec(width, height, values.iter().map(|&v| v as $number).collect())),*]
        };
    }
    let mut frames = stored_as!(u8, i8, u16, i16, u32, i32, u64, i64, f32, f64);
    let (black, white) = (64, 940);
    let stored = values.iter().map(|v| (64.5 + v * 876.0 / 255.0) as u16);
    let video = Frame::from_vec(width, height, stored.collect());
    frames.push(video.with_scale(Scale::Video { black, white }));
    frames
}

/// From one pixel to a few vectors wide. About `gaps` of its values are NaN or infinite.
pub fn random_plane(rng: &mut Rng, gaps: f64) -> Plane {
    let [width, height] =
        [100, 40].map(|most| [rng.usize(1..5), rng.usize(1..most)][rng.usize(..4).min(1)]);
    let values = (0..width * height).map(|_| match rng.f64() < gaps {
        true => [f32::NAN, f32::INFINITY, f32::NEG_INFINITY][rng.usize(..3)],
        false => 255.0 * rng.f32(),
    });
    let values = values.collect();
    Plane { width, values }
}

/// The filtered plane, once every kernel has given the same bits for it.
pub fn on_every_kernel(plane: &Plane, filter: impl Fn(&mut Plane, Kernel)) -> Plane {
    let filtered = |kernel| {
        let mut plane = plane.clone();
        filter(&mut plane, kernel);
        plane
    };
    let bits = |plane: &Plane| bytemuck::cast_slice::<f32, u32>(&plane.values).to_vec();
    let portable = filtered(Kernel::Portable);
    for kernel in Kernel::available() {
        assert!(bits(&filtered(kernel)) == bits(&portable), "{kernel:?}");
    }
    portable
}
