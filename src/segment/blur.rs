//! Gaussian blur, as `scipy.ndimage.gaussian_filter` defines it: the bell is cut off at four
//! sigmas, and the picture is mirrored at its edges.
//!
//! A pixel moves by the weighted differences between its neighbours and itself. Unlike a weighted
//! sum, whose weights never add up to exactly 1, this leaves a constant area exactly as it is.

use super::kernel::{Aligned, CACHE_LINE, Kernel};
use super::plane::Plane;
use crate::mask::Space;

/// Above this, the blur goes by way of a few coarse rows, at a cost that does not grow with sigma.
const WIDE_SIGMA: f64 = 12.0;
/// Shorter rows take longer to set up than to blur.
const NARROW: usize = 96;
/// Differences this large are treated as NaN is, so that no sum of them overflows.
const WILD: f32 = 1e38;

pub fn blur(plane: &mut Plane, sigma: f64, kernel: Kernel) {
    let mixer = Mixer::new(plane, kernel);
    match sigma > WIDE_SIGMA && !mixer.has_gaps {
        true => blur_by_coarse_rows(plane, sigma, mixer),
        false => blur_directly(plane, sigma, mixer),
    }
}

/// With a sigma for each axis. Beyond a periodic border lies the other side.
pub fn blur_in_space(plane: &mut Plane, sigmas: [f64; 3], space: Space, kernel: Kernel) {
    let (mixer, sides) = (
        Mixer::new(plane, kernel),
        space.sides(plane.width, plane.height()),
    );
    // A bell that is far wider than the picture is flat over it, however wide it is.
    let [along, down, deeper] =
        [0, 1, 2].map(|axis| side_weights(sigmas[axis].min(4.0 * sides[axis] as f64), 4.0));
    let beyond = |axis: usize, index: isize| match space.periodic[axis] {
        true => index.rem_euclid(sides[axis] as isize) as usize,
        false => mirrored(index, sides[axis]),
    };
    let [width, height, depth] = sides;
    let (mut slice, mut padded) = (Plane::zeros(width, height), Vec::new());
    let radius = along.len() as isize;
    for top in (0..depth).map(|z| z * height) {
        for y in 0..height {
            let row = plane.row(top + y);
            padded.clear();
            padded.extend((-radius..0).map(|x| row[beyond(0, x)]));
            padded.extend_from_slice(row);
            padded.extend((0..radius).map(|x| row[beyond(0, width as isize + x)]));
            mixer.around(slice.row_mut(y), &along, |offset| {
                &padded[(radius + offset) as usize..]
            });
        }
        for y in 0..height {
            mixer.around(plane.row_mut(top + y), &down, |offset| {
                slice.row(beyond(1, y as isize + offset))
            });
        }
    }
    let mut wall = Plane::zeros(width, depth);
    for y in (0..height).filter(|_| space.depth.is_some()) {
        (0..depth).for_each(|z| wall.row_mut(z).copy_from_slice(plane.row(z * height + y)));
        for z in 0..depth {
            mixer.around(plane.row_mut(z * height + y), &deeper, |offset| {
                wall.row(beyond(2, z as isize + offset))
            });
        }
    }
}

fn blur_directly(plane: &mut Plane, sigma: f64, mixer: Mixer) {
    let (weights, height) = (side_weights(sigma, 4.0), plane.height());
    let radius = weights.len();
    if plane.width < NARROW && radius <= NARROW / 4 {
        return blur_as_one_row(plane, &weights, mixer);
    }
    // The rows within reach, already blurred along their length. They stay in the cache.
    let ring_height = height.min(2 * radius + 1);
    // Rows that lie a power of two apart would compete for the same few places there.
    let width = plane.width;
    let stride = (width.div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
    let mut ring = Aligned::filled(stride * ring_height, 0.0);
    let start_of = |y: isize| mirrored(y, height) % ring_height * stride;
    let starts: Vec<usize> = (-(radius as isize)..(height + radius) as isize)
        .map(start_of)
        .collect();
    let mut padded = Vec::new();
    for ahead in 0..height + radius {
        if ahead < height {
            let target = &mut ring[starts[ahead + radius]..][..width];
            mixer.along_row(target, plane.row(ahead), &weights, &mut padded);
        }
        if let Some(y) = ahead.checked_sub(radius) {
            mixer.around(plane.row_mut(y), &weights, |offset| {
                &ring[starts[ahead.wrapping_add_signed(offset)]..]
            });
        }
    }
}

/// With mirrored margins all round, each direction is one long loop. It gives the same bits.
fn blur_as_one_row(plane: &mut Plane, weights: &[f32], mixer: Mixer) {
    let (width, height, radius) = (plane.width, plane.height(), weights.len());
    let stride = width + 2 * radius;
    let around = |length: usize| {
        (-(radius as isize)..(length + radius) as isize).map(move |it| mirrored(it, length))
    };
    let (columns, mut padded) = (
        Vec::from_iter(around(width)),
        Vec::with_capacity(stride * height),
    );
    for row in plane.values.chunks(width) {
        padded.extend(columns[..radius].iter().map(|&x| row[x]));
        padded.extend_from_slice(row);
        padded.extend(columns[radius + width..].iter().map(|&x| row[x]));
    }
    let mut along = vec![0.0; padded.len() - 2 * radius];
    mixer.around(&mut along, weights, |offset| {
        &padded[radius.wrapping_add_signed(offset)..]
    });
    padded.clear();
    around(height).for_each(|y| padded.extend_from_slice(&along[y * stride..][..width]));
    mixer.around(&mut plane.values, weights, |offset| {
        &padded[radius.wrapping_add_signed(offset) * width..]
    });
}

/// Down the columns, two narrower blurs make one. After the first, rows half a sigma apart hold
/// all that the second needs, and only those are blurred along their length.
fn blur_by_coarse_rows(plane: &mut Plane, sigma: f64, mixer: Mixer) {
    const REACH: f64 = 4.5;
    let (height, narrower) = (plane.height(), sigma / std::f64::consts::SQRT_2);
    let (along, down) = (side_weights(sigma, 4.0), side_weights(narrower, REACH));
    let step = (sigma / 2.0) as usize;
    let margin = down.len().div_ceil(step);
    let place = |index: usize| (index as isize - margin as isize) * step as isize;

    let mut coarse = Plane::zeros(plane.width, height / step + 2 * margin + 2);
    let (mut row, mut padded) = (vec![0.0; plane.width], Vec::new());
    for index in 0..coarse.height() {
        mixer.around(&mut row, &down, |offset| {
            plane.row(mirrored(place(index) + offset, height))
        });
        mixer.along_row(coarse.row_mut(index), &row, &along, &mut padded);
    }
    for y in 0..height {
        let nearest = (y + step / 2) / step + margin;
        let indices = nearest - margin..=nearest + margin;
        let weight = |index| bell((place(index) - y as isize) as f64, narrower);
        let total: f64 = indices.clone().map(weight).sum();
        let centre = coarse.row(nearest);
        let taps = indices.map(|i| ((weight(i) / total) as f32, [coarse.row(i), centre]));
        mixer.mix(plane.row_mut(y), centre, &taps.collect::<Vec<_>>());
    }
}

fn bell(distance: f64, sigma: f64) -> f64 {
    (-0.5 * (distance / sigma).powi(2)).exp()
}

/// The weights at distances 1, 2, and so on to `reach` sigmas.
fn side_weights(sigma: f64, reach: f64) -> Vec<f32> {
    let distances = 1..=(reach * sigma + 0.5) as usize;
    let heights = distances.map(|distance| bell(distance as f64, sigma));
    let total = 1.0 + 2.0 * heights.clone().sum::<f64>();
    heights.map(|height| (height / total) as f32).collect()
}

/// Where `index` falls when `length` items are continued as `c b a | a b c | c b a`.
fn mirrored(index: isize, length: usize) -> usize {
    if (0..length as isize).contains(&index) {
        return index as usize;
    }
    let folded = index.rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

/// A weight, and the two rows that it applies to.
type Tap<'a> = (f32, [&'a [f32]; 2]);

#[derive(Clone, Copy)]
struct Mixer {
    kernel: Kernel,
    /// Whether any value is NaN or infinite. It stays so, and moves no neighbour.
    has_gaps: bool,
}

impl Mixer {
    fn new(plane: &Plane, kernel: Kernel) -> Self {
        let has_gaps = kernel.vectorise(
            #[inline(always)]
            || !(plane.values.iter()).fold(true, |tame, value| tame & (value.abs() < WILD / 2.0)),
        );
        Self { kernel, has_gaps }
    }

    fn along_row(self, target: &mut [f32], row: &[f32], weights: &[f32], padded: &mut Vec<f32>) {
        let (radius, width) = (weights.len() as isize, row.len() as isize);
        let beyond = |x| row[mirrored(x, row.len())];
        padded.clear();
        padded.extend((-radius..0).map(beyond));
        padded.extend_from_slice(row);
        padded.extend((width..width + radius).map(beyond));
        self.around(target, weights, |offset| {
            &padded[(radius + offset) as usize..]
        });
    }

    /// Blurs `row_at(0)` with the rows on both sides of it.
    fn around<'a>(self, target: &mut [f32], weights: &[f32], row_at: impl Fn(isize) -> &'a [f32]) {
        // Small terms come first, before they can be rounded away.
        let taps = weights.iter().enumerate().rev().map(|(index, &weight)| {
            let distance = index as isize + 1;
            (weight, [row_at(-distance), row_at(distance)])
        });
        self.mix(target, row_at(0), &taps.collect::<Vec<_>>());
    }

    fn mix(self, target: &mut [f32], centre: &[f32], taps: &[Tap]) {
        let skip_gaps = |difference: f32| {
            if difference.abs() < WILD {
                difference
            } else {
                0.0
            }
        };
        self.kernel.vectorise(
            #[inline(always)]
            || match (target.len() >= 32, self.has_gaps) {
                (true, false) if self.kernel.is_wide() && target.len() >= 64 => {
                    mix_blocks::<64>(target, centre, taps, |difference| difference);
                }
                (true, false) => mix_blocks::<32>(target, centre, taps, |difference| difference),
                (true, true) => mix_blocks::<32>(target, centre, taps, skip_gaps),
                (false, _) => mix_blocks::<1>(target, centre, taps, skip_gaps),
            },
        );
    }
}

/// The sums of a block of `N` pixels stay in registers. The last block overlaps the one before.
#[inline(always)]
fn mix_blocks<const N: usize>(
    target: &mut [f32],
    centre: &[f32],
    taps: &[Tap],
    admit: impl Fn(f32) -> f32,
) {
    for start in (0..target.len()).step_by(N) {
        let start = start.min(target.len() - N);
        let block = |row: &[f32]| {
            *row[start..]
                .first_chunk::<N>()
                .expect("rows are as long as the target")
        };
        let (centre, mut sums) = (block(centre), [0.0; N]);
        for &(weight, [a, b]) in taps {
            let (a, b) = (block(a), block(b));
            for i in 0..N {
                sums[i] += weight * (admit(a[i] - centre[i]) + admit(b[i] - centre[i]));
            }
        }
        for i in 0..N {
            sums[i] += centre[i];
        }
        target[start..start + N].copy_from_slice(&sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;
    use crate::segment::testing::{on_every_kernel, random_plane};

    fn blurred(plane: &Plane, sigma: f64) -> Plane {
        on_every_kernel(plane, |plane, kernel| blur(plane, sigma, kernel))
    }

    fn plain_blur(plane: &Plane, sigma: f64) -> Vec<f64> {
        let radius = (4.0 * sigma + 0.5) as isize;
        let weights: Vec<f64> = (-radius..=radius).map(|d| bell(d as f64, sigma)).collect();
        let mut values: Vec<f64> = plane.values.iter().map(|&value| value.into()).collect();
        for (stride, length) in [(1, plane.width), (plane.width, plane.height())] {
            let mean_around = |index: usize| {
                let place = index / stride % length;
                let terms = (-radius..=radius).zip(&weights).map(|(offset, weight)| {
                    let other = mirrored(place as isize + offset, length);
                    weight * values[index - place * stride + other * stride]
                });
                terms.sum::<f64>() / weights.iter().sum::<f64>()
            };
            values = (0..values.len()).map(mean_around).collect();
        }
        values
    }

    #[test]
    fn it_gives_what_scipy_gives() {
        // gaussian_filter(np.array([[0., 0, 90, 0], [10, 0, 0, 0], [0, 0, 0, 50]]), 0.8)
        let expected: [f32; 12] = [
            3.28198, 15.58968, 32.99774, 17.20124, 4.14058, 6.67117, 14.48225, 14.73253, 1.88094,
            1.90688, 10.17512, 26.93989,
        ];
        let mut plane = Plane::zeros(4, 3);
        (plane.values[2], plane.values[4], plane.values[11]) = (90.0, 10.0, 50.0);
        for (found, expected) in blurred(&plane, 0.8).values.iter().zip(expected) {
            assert!((found - expected).abs() < 2e-5, "{found} for {expected}");
        }
    }

    #[test]
    fn narrow_and_wide_blurs_match_the_definition() {
        for mut rng in cases(60) {
            let sigma = rng.f64() * [0.4, 3.0, 12.0, 40.0][rng.usize(..4)];
            let mut plane = random_plane(&mut rng, 0.0);
            let half = plane.values.len() / 2;
            plane.values[..half].fill(255.0);
            let tolerance = 255.0 * if sigma > WIDE_SIGMA { 1e-4 } else { 1e-6 };
            let found = blurred(&plane, sigma).values;
            for (found, plain) in found.into_iter().zip(plain_blur(&plane, sigma)) {
                assert!(
                    (f64::from(found) - plain).abs() < tolerance,
                    "{found} for {plain}"
                );
            }
        }
    }

    #[test]
    fn constants_and_gaps_stay_exactly_as_they_are() {
        for mut rng in cases(40) {
            let gaps = [0.0, 0.1][rng.usize(..2)];
            let (mut plane, constant) = (random_plane(&mut rng, gaps), rng.f32() * 1000.0);
            let finite = plane.values.iter_mut().filter(|value| value.is_finite());
            finite.for_each(|value| *value = constant);
            let found = blurred(&plane, rng.f64() * 20.0);
            assert_eq!(format!("{found:?}"), format!("{plane:?}"));
        }
    }
}
