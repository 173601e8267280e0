//! Whether the objects are brighter or darker than their ground, at first sight.

use crate::segment::{Plane, blurred};

/// Pictures are binned to about this side for their coarse detail.
const COARSE_SIDE: usize = 128;

/// From -1 if all that stands out from its surroundings is dark, to 1 if it is all bright.
/// Objects are rarer than ground, so they stand out further.
pub fn lean(planes: impl Iterator<Item = Plane>) -> f32 {
    let mut cubes = [[0.0; 2]; 2];
    for plane in planes {
        let plane = without_hot_pixels(plane);
        let bin =
            (plane.values.len().isqrt() / COARSE_SIDE).clamp(1, plane.width.min(plane.height()));
        let scales = [(plane.clone(), 1.5, 8.0), (plane.binned(bin), 1.0, 12.0)];
        for ((plane, fine, coarse), sums) in scales.into_iter().zip(&mut cubes) {
            let detail =
                blurred(plane.clone(), fine).combined(&blurred(plane, coarse), |a, b| a - b);
            for &value in detail.values.iter().filter(|value| value.is_finite()) {
                sums[usize::from(value < 0.0)] += f64::from(value).abs().powi(3);
            }
        }
    }
    let leans =
        cubes.map(|[bright, dark]| (bright - dark) / (bright + dark).max(f64::MIN_POSITIVE));
    leans[0].midpoint(leans[1]) as f32
}

/// Each pixel becomes the median of itself and the next two.
fn without_hot_pixels(mut plane: Plane) -> Plane {
    for row in plane.values.chunks_mut(plane.width) {
        for x in 2..row.len() {
            let [a, b, c] = [row[x - 2], row[x - 1], row[x]];
            row[x - 2] = a.min(b).max(a.max(b).min(c));
        }
    }
    plane
}
