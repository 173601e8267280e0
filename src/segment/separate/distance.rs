//! The exact Euclidean distance from the background.

use crate::mask::Mask;
use crate::segment::kernel::Kernel;
use crate::segment::local::least;
use crate::segment::plane::Plane;

/// For each pixel, with the radius of a disc that has the same mean. What lies beyond the border is
/// unknown, and so no background. `None` if there is none at all.
pub fn to_background(mask: &Mask) -> Option<(Plane, f32)> {
    let (width, height, kernel) = (mask.width(), mask.height(), Kernel::fastest());
    // Squared, and along each row alone.
    let mut along = Plane::zeros(width, height);
    for y in 0..height {
        for run in mask.runs(y) {
            let before = if run.start > 0 {
                run.start as f32 - 1.0
            } else {
                f32::NEG_INFINITY
            };
            let after = if run.end < width {
                run.end as f32
            } else {
                f32::INFINITY
            };
            for (x, squared) in (run.start as i32..).zip(&mut along.row_mut(y)[run]) {
                let distance = least(x as f32 - before, after - x as f32);
                *squared = distance * distance;
            }
        }
    }
    let mut distances = Plane::zeros(width, height);
    let (mut sum, mut scratch) = (0.0, vec![0.0; 2 * width]);
    for y in 0..height {
        for run in mask.runs(y) {
            let (mut nearest, mut nearer) = scratch[..2 * run.len()].split_at_mut(run.len());
            nearest.copy_from_slice(&along.row(y)[run.clone()]);
            let row = |y: usize| &along.row(y)[run.clone()];
            let own = &mut distances.row_mut(y)[run.clone()];
            sum += kernel.vectorise(
                #[inline(always)]
                || {
                    // Rows further off than the furthest pixel's background can bring none nearer.
                    for step in 1..=y.max(height - 1 - y) {
                        let (squared, mut may_improve) = ((step * step) as f32, false);
                        let (above, below) = (
                            row(y.checked_sub(step).unwrap_or(y)),
                            row(if y + step < height { y + step } else { y }),
                        );
                        for (((new, &old), &above), &below) in
                            nearer.iter_mut().zip(&*nearest).zip(above).zip(below)
                        {
                            *new = least(old, least(above, below) + squared);
                            may_improve |= *new > squared;
                        }
                        std::mem::swap(&mut nearest, &mut nearer);
                        if !may_improve {
                            break;
                        }
                    }
                    (own.iter_mut().zip(&*nearest))
                        .for_each(|(distance, squared)| *distance = squared.sqrt());
                    f64::from(own.iter().sum::<f32>())
                },
            );
        }
    }
    // A disc's pixels lie a third of its radius from its edge, on average.
    sum.is_finite()
        .then(|| (distances, (3.0 * sum / mask.area() as f64) as f32))
}
