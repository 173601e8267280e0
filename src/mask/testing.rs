//! Seeded random masks for property tests.

use fastrand::Rng;

use super::{Connectivity, Mask};

pub const CONNECTIVITIES: [Connectivity; 2] = [Connectivity::Four, Connectivity::Eight];

/// One generator per case. A failing test's output ends with the seed that failed.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(|seed| {
        println!("seed {seed}");
        Rng::with_seed(seed)
    })
}

/// From empty to full, and from single pixels to blocks.
pub fn random_mask(rng: &mut Rng, width: usize, height: usize) -> Mask {
    let density = rng.f64() * 1.1 - 0.05;
    let block = [1, 1, 1, 2, 3][rng.usize(..5)];
    let blocks: Vec<bool> = (0..width * height).map(|_| rng.f64() < density).collect();
    Mask::from_fn(width, height, |x, y| blocks[y / block * width + x / block])
}

/// `#` is foreground.
pub fn drawn(rows: &[&str]) -> Mask {
    Mask::from_fn(rows[0].len(), rows.len(), |x, y| {
        rows[y].as_bytes()[x] == b'#'
    })
}
