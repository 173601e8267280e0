//! Levelling uneven light with a top-hat: each pixel's height above the ground around it.
//!
//! The ground is the highest that a flat square can reach from below (a morphological opening).
//! Unlike a local mean, it leaves objects solid, and a strong object hides no faint one beside it.

use super::kernel::{Aligned, CACHE_LINE, Kernel};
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
    // Each row goes through all four passes while it is in the cache.
    let (width, height) = (plane.width, plane.height());
    let reach = radius.min(height - 1);
    let [mut lowest, mut minus_highest] =
        [(); 2].map(|()| LeastOfRows::new(width, 2 * reach + 1, kernel));
    let (mut row, radius) = (Aligned::filled(width, 0.0), radius.min(width));
    let mut buffers = [(); 2].map(|()| Aligned::filled(width + 2 * radius + CACHE_LINE, 0.0));
    for ahead in 0..height + 2 * reach {
        match ahead < height {
            true => kernel.update(&mut row, plane.row(ahead), move |_, value| upright(value)),
            false => row.fill(f32::INFINITY),
        }
        if ahead < height + reach {
            lowest.take_in(&mut row);
            if ahead < reach {
                continue;
            }
            // The greatest of some values is minus the least of their negatives.
            least_along_row(&mut row, radius, -1.0, &mut buffers, kernel);
            least_along_row(&mut row, radius, 1.0, &mut buffers, kernel);
        }
        minus_highest.take_in(&mut row);
        if let Some(y) = ahead.checked_sub(2 * reach) {
            // What is not finite stays so, whatever finite number is added.
            kernel.update(plane.row_mut(y), &row, move |value, minus| {
                value + if value.is_finite() { sign * minus } else { 0.0 }
            });
        }
    }
}

/// `f32::min` takes more instructions, for the sake of NaN.
#[inline(always)]
pub fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The least of the latest rows, in a time that does not depend on how many. Rows come in blocks of
/// that many, so the latest are the end of one block and the start of the next.
struct LeastOfRows {
    /// Up to `place` the rows of this block, and then the least from each row of the last to its end.
    block: Aligned,
    stride: usize,
    rows: usize,
    place: usize,
    /// Of this block so far.
    running: Aligned,
    kernel: Kernel,
}

impl LeastOfRows {
    fn new(width: usize, rows: usize, kernel: Kernel) -> Self {
        // One more row stands for the nothing that follows the end of a block.
        let stride = width.next_multiple_of(CACHE_LINE);
        Self {
            block: Aligned::filled(stride * (rows + 1), f32::INFINITY),
            stride,
            rows,
            place: 0,
            running: Aligned::filled(width, f32::INFINITY),
            kernel,
        }
    }

    /// Replaces `row` by the least of it and those before it.
    fn take_in(&mut self, row: &mut [f32]) {
        let (own, earlier) = self.block[self.place * self.stride..].split_at_mut(self.stride);
        let (running, earlier) = (&mut self.running[..], &*earlier);
        self.kernel.vectorise(
            #[inline(always)]
            || {
                for (((value, own), running), &earlier) in
                    row.iter_mut().zip(own).zip(running).zip(earlier)
                {
                    (*own, *running) = (*value, least(*running, *value));
                    *value = least(*running, earlier);
                }
            },
        );
        self.place = (self.place + 1) % self.rows;
        if self.place == 0 {
            self.running.fill(f32::INFINITY);
            for own in self.block.chunks_mut(self.stride).rev() {
                // With two uses, the result is not written by a masked store, which is slow on AMD.
                self.kernel.vectorise(
                    #[inline(always)]
                    || {
                        for (own, running) in own.iter_mut().zip(&mut *self.running) {
                            let low = least(*running, *own);
                            (*own, *running) = (low, low);
                        }
                    },
                );
            }
            self.running.fill(f32::INFINITY);
        }
    }
}

/// Replaces each value by `sign` times the least within `radius`. A running minimum cannot use
/// vectors along a row; making the window four times as wide can, in at most 9 rounds.
fn least_along_row(
    row: &mut [f32],
    radius: usize,
    sign: f32,
    buffers: &mut [Aligned; 2],
    kernel: Kernel,
) {
    let [mut current, mut next] = buffers.each_mut().map(|buffer| &mut **buffer);
    let (window, mut covered) = (2 * radius + 1, 1);
    let mut length = row.len() + 2 * radius;
    current[..radius].fill(f32::INFINITY);
    current[radius..][..row.len()].copy_from_slice(row);
    current[length - radius..].fill(f32::INFINITY);
    loop {
        let grown = window.min(4 * covered);
        let shifts = [0, 1, 2, 3].map(|part| (part * covered).min(grown - covered));
        (covered, length) = (grown, length - shifts[3]);
        let is_last = covered == window;
        // Whole vectors are quicker than the exact length, and what they add is never used.
        let (targets, sign) = match is_last {
            true => (&mut *row, sign),
            false => (&mut next[..length.next_multiple_of(CACHE_LINE)], 1.0),
        };
        let [a, b, c, d] = shifts.map(|shift| &current[shift..][..targets.len()]);
        kernel.vectorise(
            #[inline(always)]
            move || {
                for (target, ((a, b), (c, d))) in
                    targets.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d)))
                {
                    *target = sign * least(least(*a, *b), least(*c, *d));
                }
            },
        );
        if is_last {
            return;
        }
        std::mem::swap(&mut current, &mut next);
    }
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
