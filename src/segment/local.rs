//! Levelling uneven light with a top-hat: each pixel's height above the ground around it.
//!
//! The ground is the highest that a flat square can reach from below (a morphological opening).
//! Unlike a local mean, it leaves objects solid, and a strong object hides no faint one beside it.

use super::kernel::Kernel;
use super::plane::Plane;

/// With `dark_objects` the square comes from above, and objects end up below zero.
pub fn level(plane: &mut Plane, radius: usize, dark_objects: bool, kernel: Kernel) {
    let sign = if dark_objects { -1.0 } else { 1.0 };
    let upright = move |value: f32| {
        if value.is_finite() {
            sign * value
        } else {
            f32::INFINITY
        }
    };
    let mut lowest = least_down_columns(plane, radius, upright, kernel);
    // The greatest of some values is minus the least of their negatives.
    let mut buffers = [Vec::new(), Vec::new()];
    for row in lowest.values.chunks_mut(plane.width) {
        least_along_row(row, radius, -1.0, &mut buffers, kernel);
        least_along_row(row, radius, 1.0, &mut buffers, kernel);
    }
    let minus_ground = least_down_columns(&lowest, radius, |value| value, kernel);
    kernel.update(
        &mut plane.values,
        &minus_ground.values,
        move |value, minus| {
            if value.is_finite() {
                value + sign * minus
            } else {
                value
            }
        },
    );
}

/// `f32::min` takes more instructions, for the sake of NaN.
#[inline(always)]
pub fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The least `key` within `radius` rows, in a time that does not depend on the radius: the
/// windows of a block of rows all hold one pivot row, so two running minima from it give them all.
fn least_down_columns(
    source: &Plane,
    radius: usize,
    key: impl Fn(f32) -> f32 + Copy,
    kernel: Kernel,
) -> Plane {
    let (height, radius) = (source.height(), radius.min(source.height()));
    let mut result = Plane::zeros(source.width, height);
    let mut running = vec![0.0; source.width];
    let take_in = |running: &mut [f32], y: Option<usize>| {
        if let Some(y) = y.filter(|&y| y < height) {
            kernel.update(running, source.row(y), move |low, value| {
                least(low, key(value))
            });
        }
    };
    for first in (0..height).step_by(2 * radius + 1) {
        let block = first..first + 2 * radius + 1;
        running.fill(f32::INFINITY);
        for y in block.clone().rev() {
            take_in(&mut running, y.checked_sub(radius));
            if y < height {
                result.row_mut(y).copy_from_slice(&running);
            }
        }
        running.fill(f32::INFINITY);
        for y in first..block.end.min(height) {
            take_in(&mut running, Some(y + radius));
            kernel.update(result.row_mut(y), &running, least);
        }
    }
    result
}

/// Replaces each value by `sign` times the least within `radius`. A running minimum cannot use
/// vectors along a row; doubling the window can, and takes at most 17 rounds.
fn least_along_row(
    row: &mut [f32],
    radius: usize,
    sign: f32,
    [current, next]: &mut [Vec<f32>; 2],
    kernel: Kernel,
) {
    let radius = radius.min(row.len());
    let (window, mut covered) = (2 * radius + 1, 1);
    let mut length = row.len() + 2 * radius;
    current.resize(length, 0.0);
    next.resize(length, 0.0);
    current[..radius].fill(f32::INFINITY);
    current[radius..][..row.len()].copy_from_slice(row);
    current[length - radius..].fill(f32::INFINITY);
    while covered < window {
        let shift = covered.min(window - covered);
        (covered, length) = (covered + shift, length - shift);
        let pairs = current.iter().zip(&current[shift..]);
        let targets = &mut next[..length];
        kernel.vectorise(
            #[inline(always)]
            || {
                for (target, (&left, &right)) in targets.iter_mut().zip(pairs) {
                    *target = least(left, right);
                }
            },
        );
        std::mem::swap(current, next);
    }
    kernel.update(row, current, move |_, low| sign * low);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;
    use crate::segment::testing::{on_every_kernel, random_plane};

    /// Folds each pixel's square, skipping NaN.
    fn over_squares(plane: &Plane, radius: usize, fold: fn(f32, f32) -> f32) -> Plane {
        let near =
            |at: usize, length: usize| at.saturating_sub(radius)..length.min(at + radius + 1);
        let width = plane.width;
        let values = (0..plane.values.len()).map(|index| {
            let rows = near(index / width, plane.height());
            let square = rows.flat_map(|y| &plane.row(y)[near(index % width, width)]);
            square.copied().fold(f32::NAN, fold)
        });
        let values = values.collect();
        Plane { width, values }
    }

    #[test]
    fn it_subtracts_the_opening_or_the_closing() {
        for mut rng in cases(40) {
            let (plane, dark) = (random_plane(&mut rng, 0.05), rng.bool());
            let radius = if plane.values.len() < 400 {
                rng.usize(1..100)
            } else {
                rng.usize(1..7)
            };
            let mut known = plane.clone();
            let infinite = known.values.iter_mut().filter(|value| value.is_infinite());
            infinite.for_each(|value| *value = f32::NAN);
            let ground = match dark {
                true => over_squares(&over_squares(&known, radius, f32::max), radius, f32::min),
                false => over_squares(&over_squares(&known, radius, f32::min), radius, f32::max),
            };
            let found = on_every_kernel(&plane, |plane, k| level(plane, radius, dark, k));
            for ((&found, &value), ground) in
                found.values.iter().zip(&plane.values).zip(ground.values)
            {
                match value.is_finite() {
                    true => assert_eq!(found, value - ground),
                    false => assert_eq!(found.to_bits(), value.to_bits()),
                }
            }
        }
    }
}
