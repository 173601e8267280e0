//! What does not move in footage from a fixed camera.

use super::kernel::Kernel;
use super::local::least;
use super::plane::Plane;
use crate::source::Frame;

/// The rows of all the frames are sorted together in strips this wide, which fit in the cache.
const STRIP: usize = 256;

/// Each pixel's median finite value, or NaN if it has none. The frames have one size.
pub fn median(frames: &[Frame], kernel: Kernel) -> Plane {
    let (width, height) = (frames[0].width(), frames[0].height());
    let mut medians = Plane::zeros(width, height);
    let mut ranks = vec![[0.0; STRIP]; frames.len()];
    for y in 0..height {
        let rows = frames.iter().map(|frame| frame.cropped(0, y, width, 1));
        let rows: Vec<Plane> = rows.map(|row| Plane::of(&row, kernel)).collect();
        for (strip, targets) in medians.row_mut(y).chunks_mut(STRIP).enumerate() {
            for (rank, row) in ranks.iter_mut().zip(&rows) {
                kernel.update(rank, &row.values[strip * STRIP..], |_, value| {
                    if value.is_finite() {
                        value
                    } else {
                        f32::INFINITY
                    }
                });
            }
            kernel.vectorise(
                #[inline(always)]
                || sort_columns(&mut ranks),
            );
            for (x, target) in targets.iter_mut().enumerate() {
                *target = match ranks.iter().rposition(|rank| rank[x].is_finite()) {
                    Some(last) => ranks[last / 2][x].midpoint(ranks[last.div_ceil(2)][x]),
                    None => f32::NAN,
                };
            }
        }
    }
    medians
}

/// An insertion sort whose steps do not depend on the values, so all columns take them together.
#[inline(always)]
fn sort_columns(ranks: &mut [[f32; STRIP]]) {
    for end in 1..ranks.len() {
        for upper in (1..=end).rev() {
            let (below, above) = ranks.split_at_mut(upper);
            for (low, high) in below[upper - 1].iter_mut().zip(&mut above[0]) {
                (*low, *high) = (least(*low, *high), if *low > *high { *low } else { *high });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;
    use crate::segment::testing::picture;

    #[test]
    fn it_is_the_median_of_the_finite_values() {
        for mut rng in cases(20) {
            let (width, count) = (rng.usize(1..600), rng.usize(1..12));
            let mut value = |_, _| match rng.u8(..10) {
                0 => f64::NAN,
                1 => f64::NEG_INFINITY,
                _ => rng.i8(..).into(),
            };
            let frames: Vec<Frame> = (0..count).map(|_| picture(width, 2, &mut value)).collect();
            let values: Vec<Vec<f64>> = frames.iter().map(Frame::values).collect();
            for kernel in Kernel::available() {
                for (index, found) in median(&frames, kernel).values.into_iter().enumerate() {
                    let mut column: Vec<f64> = values.iter().map(|frame| frame[index]).collect();
                    column.retain(|value| value.is_finite());
                    column.sort_by(f64::total_cmp);
                    match column.len() {
                        0 => assert!(found.is_nan()),
                        n => {
                            assert_eq!(2.0 * f64::from(found), column[(n - 1) / 2] + column[n / 2])
                        }
                    }
                }
            }
        }
    }
}
