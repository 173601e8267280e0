//! Levelling uneven light with a top-hat: each pixel's height above the ground around it.
//!
//! The ground is the highest that a flat square can reach from below (a morphological opening).
//! Unlike a local mean, it leaves objects solid, and a strong object hides no faint one beside it.

use super::gain::Gain;
use super::kernel::{Aligned, Kernel};
use super::plane::Plane;
use crate::source::{Frame, Sample, SampleType};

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
    let height = plane.height();
    let mut opening = Opening::new([plane.width, height], radius, kernel);
    for ahead in 0..opening.steps() {
        if ahead < height {
            kernel.update(&mut opening.row, plane.row(ahead), move |_, value| {
                upright(value)
            });
        }
        if let Some(y) = opening.step(ahead) {
            // What is not finite stays so, whatever finite number is added.
            kernel.update(plane.row_mut(y), &opening.row, move |value, minus| {
                value + if value.is_finite() { sign * minus } else { 0.0 }
            });
        }
    }
}

/// The same as [`level`] after the gain, if the samples are narrow enough to make it much faster.
/// Scales and gains keep the order of values, so the ground may be found before them.
pub fn level_samples(
    frame: &Frame,
    gain: Gain,
    radius: usize,
    dark_objects: bool,
    kernel: Kernel,
) -> Option<Plane> {
    /// So many stay in the cache while they are floats.
    const STRIP_ROWS: usize = 8;
    let ground = match frame.sample_type() {
        SampleType::U8 => ground::<u8>(frame, radius, dark_objects, kernel),
        SampleType::U16 => ground::<u16>(frame, radius, dark_objects, kernel),
        _ => return None,
    };
    let width = frame.width();
    let mut plane = Plane::of(frame, kernel);
    for (top, values) in (0..)
        .step_by(STRIP_ROWS)
        .zip(plane.values.chunks_mut(STRIP_ROWS * width))
    {
        let ground = Plane::of(&ground.cropped(0, top, width, values.len() / width), kernel);
        kernel.update(values, &ground.values, move |value, ground| {
            gain.apply(value) - gain.apply(ground)
        });
    }
    Some(plane)
}

fn ground<T: Ordered + Sample>(
    frame: &Frame,
    radius: usize,
    dark_objects: bool,
    kernel: Kernel,
) -> Frame {
    let (width, height) = (frame.width(), frame.height());
    let flip_if = |flips: bool| move |_, value: T| if flips { value.flipped() } else { value };
    let (mut opening, mut rows) = (
        Opening::new([width, height], radius, kernel),
        frame.rows::<T>(),
    );
    let mut ground = vec![T::GREATEST; width * height];
    for ahead in 0..opening.steps() {
        if let Some(row) = rows.next() {
            kernel.update(&mut opening.row, row, flip_if(dark_objects));
        }
        if let Some(y) = opening.step(ahead) {
            kernel.update(
                &mut ground[y * width..][..width],
                &opening.row,
                flip_if(!dark_objects),
            );
        }
    }
    Frame::from_vec(width, height, ground).with_scale(frame.scale())
}

/// The greatest of some values is found as the least of their flipped ones.
trait Ordered: Copy + PartialOrd {
    const GREATEST: Self;

    /// In the reverse order.
    fn flipped(self) -> Self;
}

impl Ordered for f32 {
    const GREATEST: Self = Self::INFINITY;

    #[inline(always)]
    fn flipped(self) -> Self {
        -self
    }
}

macro_rules! ordered_integers {
    ($($integer:ty),*) => {$(
        impl Ordered for $integer {
            const GREATEST: Self = Self::MAX;

            #[inline(always)]
            fn flipped(self) -> Self {
                !self
            }
        }
    )*};
}
ordered_integers!(u8, u16);

/// Each row goes through all four passes while it is in the cache.
struct Opening<T> {
    /// A row of the picture goes in here, and a flipped row of the ground comes out.
    row: Aligned<T>,
    height: usize,
    /// Along a row, and down the columns.
    radius: usize,
    reach: usize,
    lowest: LeastOfRows<T>,
    flipped_highest: LeastOfRows<T>,
    buffers: [Aligned<T>; 2],
    kernel: Kernel,
}

impl<T: Ordered> Opening<T> {
    fn new([width, height]: [usize; 2], radius: usize, kernel: Kernel) -> Self {
        let (reach, radius) = (radius.min(height - 1), radius.min(width));
        let padded = width + 2 * radius + Aligned::<T>::LINE;
        Self {
            row: Aligned::filled(width, T::GREATEST),
            height,
            radius,
            reach,
            lowest: LeastOfRows::new(width, 2 * reach + 1, kernel),
            flipped_highest: LeastOfRows::new(width, 2 * reach + 1, kernel),
            buffers: [(); 2].map(|()| Aligned::filled(padded, T::GREATEST)),
            kernel,
        }
    }

    fn steps(&self) -> usize {
        self.height + 2 * self.reach
    }

    /// Takes row `ahead`, if the picture has one. Says which row it gives, if any.
    fn step(&mut self, ahead: usize) -> Option<usize> {
        let row = &mut self.row;
        if ahead >= self.height {
            row.fill(T::GREATEST);
        }
        if ahead < self.height + self.reach {
            self.lowest.take_in(row);
            if ahead < self.reach {
                return None;
            }
            least_along_row(row, self.radius, true, &mut self.buffers, self.kernel);
            least_along_row(row, self.radius, false, &mut self.buffers, self.kernel);
        }
        self.flipped_highest.take_in(row);
        ahead.checked_sub(2 * self.reach)
    }
}

/// `f32::min` takes more instructions, for the sake of NaN.
#[inline(always)]
pub fn least<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The least of the latest rows, in a time that does not depend on how many. Rows come in blocks of
/// that many, so the latest are the end of one block and the start of the next.
struct LeastOfRows<T> {
    /// Up to `place` the rows of this block, and then the least from each row of the last to its end.
    block: Aligned<T>,
    stride: usize,
    rows: usize,
    place: usize,
    /// Of this block so far.
    running: Aligned<T>,
    kernel: Kernel,
}

impl<T: Ordered> LeastOfRows<T> {
    fn new(width: usize, rows: usize, kernel: Kernel) -> Self {
        // One more row stands for the nothing that follows the end of a block.
        let stride = width.next_multiple_of(Aligned::<T>::LINE);
        Self {
            block: Aligned::filled(stride * (rows + 1), T::GREATEST),
            stride,
            rows,
            place: 0,
            running: Aligned::filled(width, T::GREATEST),
            kernel,
        }
    }

    /// Replaces `row` by the least of it and those before it.
    fn take_in(&mut self, row: &mut [T]) {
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
            for place in (0..self.rows).rev() {
                let (own, later) = self.block[place * self.stride..].split_at_mut(self.stride);
                // By way of a copy: a minimum in place becomes a masked store, which is slow on AMD.
                self.kernel.vectorise(
                    #[inline(always)]
                    || {
                        for ((low, own), later) in self.running.iter_mut().zip(&*own).zip(&*later) {
                            *low = least(*own, *later);
                        }
                    },
                );
                own[..self.running.len()].copy_from_slice(&self.running);
            }
            self.running.fill(T::GREATEST);
        }
    }
}

/// Replaces each value by the least within `radius`, flipped or not. A running minimum cannot use
/// vectors along a row; making the window four times as wide can, in at most 9 rounds.
fn least_along_row<T: Ordered>(
    row: &mut [T],
    radius: usize,
    flips: bool,
    buffers: &mut [Aligned<T>; 2],
    kernel: Kernel,
) {
    let [mut current, mut next] = buffers.each_mut().map(|buffer| &mut **buffer);
    let (window, mut covered) = (2 * radius + 1, 1);
    let mut length = row.len() + 2 * radius;
    current[..radius].fill(T::GREATEST);
    current[radius..][..row.len()].copy_from_slice(row);
    current[length - radius..].fill(T::GREATEST);
    loop {
        let grown = window.min(4 * covered);
        let shifts = [0, 1, 2, 3].map(|part| (part * covered).min(grown - covered));
        (covered, length) = (grown, length - shifts[3]);
        let is_last = covered == window;
        // Whole vectors are quicker than the exact length, and what they add is never used.
        let (targets, flips) = match is_last {
            true => (&mut *row, flips),
            false => (
                &mut next[..length.next_multiple_of(Aligned::<T>::LINE)],
                false,
            ),
        };
        let [a, b, c, d] = shifts.map(|shift| &current[shift..][..targets.len()]);
        kernel.vectorise(
            #[inline(always)]
            move || {
                for (target, ((a, b), (c, d))) in
                    targets.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d)))
                {
                    let low = least(least(*a, *b), least(*c, *d));
                    *target = if flips { low.flipped() } else { low };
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
    fn levelling_the_stored_samples_gives_the_same_bits() {
        for mut rng in cases(60) {
            let (width, height, radius, dark) = (
                rng.usize(1..150),
                rng.usize(1..30),
                rng.usize(1..12),
                rng.bool(),
            );
            let bytes: Vec<u8> = (0..width * height).map(|_| rng.u8(..)).collect();
            let words = bytes.iter().map(|&it| 257 * u16::from(it)).collect();
            let video = crate::source::Scale::Video {
                black: 16,
                white: 235,
            };
            let gain = Gain {
                factor: 0.5 + rng.f32(),
                offset: -7.3,
            };
            for frame in [
                Frame::from_vec(width, height, words),
                Frame::from_vec(width, height, bytes).with_scale(video),
            ] {
                let mut plane = Plane::of(&frame, Kernel::fastest());
                plane.values.iter_mut().for_each(|it| *it = gain.apply(*it));
                level(&mut plane, radius, dark, Kernel::fastest());
                assert_eq!(
                    level_samples(&frame, gain, radius, dark, Kernel::fastest()),
                    Some(plane)
                );
            }
        }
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
