//! The sample of volumes: a shell closes, a ring forms, and two bodies fuse.

use std::f32::consts::PI;

use super::sample::blend;
use crate::source::Frame;

/// Along x, y and z, and in time.
pub const SHAPE: [usize; 4] = [120, 88, 56, 40];

fn length<const N: usize>(vector: [f32; N]) -> f32 {
    vector.iter().map(|it| it * it).sum::<f32>().sqrt()
}

/// From `from` to `to` between two time points, gently.
fn eased(time: f32, [start, end]: [f32; 2], [from, to]: [f32; 2]) -> f32 {
    let part = ((time - start) / (end - start)).clamp(0.0, 1.0);
    from + (to - from) * part * part * (3.0 - 2.0 * part)
}

/// To a circular arc with its gap along the first axis. `gap` is half that gap's angle.
fn to_arc([along, aside]: [f32; 2], radius: f32, gap: f32) -> f32 {
    let (sine, cosine) = gap.sin_cos();
    match aside.abs() * cosine < along * sine {
        true => length([along - radius * cosine, aside.abs() - radius * sine]),
        false => (length([along, aside]) - radius).abs(),
    }
}

pub fn slice(time: usize, z: usize) -> Frame {
    let [width, height, ..] = SHAPE;
    let mut grain = fastrand::Rng::with_seed((time * SHAPE[2] + z) as u64);
    let (time, z) = (time as f32, z as f32);
    let mouth = eased(time, [2.0, 24.0], [0.42 * PI, 0.0]);
    let gap = eased(time, [8.0, 50.0], [0.45 * PI, -0.45 * PI]).max(0.0);
    let apart = eased(time, [0.0, 32.0], [27.0, 5.0]);
    let pixels = (0..width * height).map(|index| {
        let (x, y) = ((index % width) as f32, (index / width) as f32);
        let shell = to_arc([28.0 - z, length([x - 30.0, y - 28.0])], 17.0, mouth) - 3.0;
        // The ring leans, so that no slice shows all of it.
        let (down, deeper) = (y - 30.0, z - 28.0);
        let ring = length([
            to_arc([x - 88.0, 0.8 * down + 0.6 * deeper], 19.0, gap),
            0.8 * deeper - 0.6 * down,
        ]) - 4.5;
        let [a, b] = [-1.0, 1.0].map(|side: f32| {
            length([
                x - 60.0 - side * apart,
                y - 70.0,
                z - 28.0 - 0.25 * side * apart,
            ]) - 10.0
                - side
        });
        let outside = shell.min(ring).min(blend(a, b));
        let cover = (0.5 - outside / 2.0).clamp(0.0, 1.0);
        // Grain stays off the edges, where it would add specks to the barcode.
        let grain = (grain.f32() - 0.5) * 14.0 * (outside.abs() - 1.0).clamp(0.0, 1.0);
        (24.0 + 170.0 * cover + grain) as u8
    });
    Frame::from_vec(width, height, pixels.collect())
}
