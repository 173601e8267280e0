//! Sharing out a clump's pixels among the objects that it is known to be made of.

use super::blob::{Blob, minus};

/// The centres have mostly settled by then.
const ROUNDS: usize = 5;

/// For each pixel, which of the `parts` it goes to. They are as they were when last apart. Each
/// keeps its size and shape as an ellipse, and moves to where it fits.
pub fn share_out(pixels: &[[i32; 2]], parts: &[Blob]) -> Vec<usize> {
    let together = parts.iter().fold(Blob::default(), |sum, it| sum.joined(it));
    let way = minus(Blob::of(pixels.iter().copied()).centre(), together.centre());
    let moved = |part: &Blob| [0, 1].map(|axis| part.centre()[axis] + way[axis]);
    let mut centres: Vec<[f64; 2]> = parts.iter().map(moved).collect();
    let spreads: Vec<[f64; 3]> = parts.iter().map(Blob::spread).collect();
    let mut owners = vec![0; pixels.len()];
    for _ in 0..ROUNDS {
        let mut shares = vec![Blob::default(); parts.len()];
        for (&pixel, owner) in pixels.iter().zip(&mut owners) {
            let depths = centres.iter().zip(&spreads).map(|(&centre, [xx, yy, xy])| {
                let [x, y] = minus(pixel.map(f64::from), centre);
                (x * x * yy + y * y * xx - 2.0 * x * y * xy) / (xx * yy - xy * xy)
            });
            *owner = (0..)
                .zip(depths)
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |it| it.0);
            shares[*owner].add_pixel(pixel);
        }
        for (centre, share) in centres.iter_mut().zip(shares).filter(|it| it.1.area > 0.0) {
            *centre = share.centre();
        }
    }
    owners
}
