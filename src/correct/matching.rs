//! Finding one sketch's landmarks in another.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex32;

use super::sketch::{Sketch, square};
use crate::segment::Plane;

/// How far from its expected place a landmark is looked for, in the sketch's pixels.
const REACH: usize = 5;
/// The least correlation of a landmark with its match.
const ALIKE: f32 = 0.6;

pub struct Match {
    /// The corners of the landmark and of its match, unless that reaches beyond the picture.
    pub from: [usize; 2],
    pub to: Option<[usize; 2]>,
    /// The way between them, to a fraction of a pixel.
    pub moved: [f32; 2],
}

pub struct Matches {
    pub found: Vec<Match>,
    /// How many landmarks were expected inside the picture.
    pub sought: usize,
}

impl Matches {
    pub fn near(key: &Sketch, other: &Sketch, expected: [f32; 2]) -> Self {
        let sizes = [key.detail.width, key.detail.height()];
        let search = |&from: &[usize; 2]| {
            let corner = [0, 1].map(|axis| from[axis] as isize + expected[axis].round() as isize);
            // What it shows is in its middle, so a quarter may lie beyond the border.
            let (patch, spare) = (key.patch as isize, key.patch as isize / 4);
            let is_inside = |axis: usize| {
                (-spare..=sizes[axis] as isize - patch + spare).contains(&corner[axis])
            };
            (is_inside(0) && is_inside(1)).then(|| best_match(key, other, from, corner))
        };
        let results: Vec<Option<Match>> = key.landmarks.iter().filter_map(search).collect();
        Self {
            sought: results.len(),
            found: results.into_iter().flatten().collect(),
        }
    }

    /// Whether at least this share of the landmarks was found.
    pub fn reach(&self, share: f32) -> bool {
        !self.found.is_empty() && self.found.len() as f32 >= share * self.sought as f32
    }
}

/// `None` unless the correlation has a high peak near the `expected` corner.
fn best_match(
    key: &Sketch,
    other: &Sketch,
    from: [usize; 2],
    expected: [isize; 2],
) -> Option<Match> {
    const SIDE: usize = 2 * REACH + 1;
    let (patch, start) = (key.patch, expected.map(|it| it - REACH as isize));
    let window = window(&other.detail, start, patch + 2 * REACH);
    let landmark = || square(&key.detail, from, patch);
    let norm = dot(landmark(), landmark()).sqrt();
    let mut likeness = [0.0; SIDE * SIDE];
    for (top, row) in likeness.chunks_mut(SIDE).enumerate() {
        let mut energies = vec![0.0; window.width];
        for y in top..top + patch {
            (energies.iter_mut().zip(window.row(y))).for_each(|(sum, value)| *sum += value * value);
        }
        for (left, likeness) in row.iter_mut().enumerate() {
            let energy: f32 = energies[left..left + patch].iter().sum();
            *likeness =
                dot(landmark(), square(&window, [left, top], patch)) / (norm * energy.sqrt());
        }
    }
    let alike = (0..SIDE * SIDE).filter(|&index| likeness[index] >= ALIKE);
    let best = alike.max_by(|&a, &b| likeness[a].total_cmp(&likeness[b]))?;
    if [best % SIDE, best / SIDE]
        .iter()
        .any(|at| at % (SIDE - 1) == 0)
    {
        return None;
    }
    let to = [
        start[0] + (best % SIDE) as isize,
        start[1] + (best / SIDE) as isize,
    ];
    let moved = [0, 1].map(|axis| {
        let stride = [1, SIDE][axis];
        let [before, peak, after] = [best - stride, best, best + stride].map(|i| likeness[i]);
        let vertex = (after - before) / (2.0 * (2.0 * peak - before - after));
        to[axis] as f32 - from[axis] as f32 + if vertex.is_finite() { vertex } else { 0.0 }
    });
    let sizes = [other.detail.width, other.detail.height()];
    let [x, y] = [0, 1].map(|axis| {
        usize::try_from(to[axis])
            .ok()
            .filter(|it| it + patch <= sizes[axis])
    });
    let to = x.zip(y).map(Into::into);
    Some(Match { from, to, moved })
}

/// A square of the plane, with 0 beyond its borders.
fn window(plane: &Plane, [left, top]: [isize; 2], side: usize) -> Plane {
    let mut window = Plane::zeros(side, side);
    let inside =
        |start: isize, length: usize| start.max(0)..(start + side as isize).min(length as isize);
    let columns = inside(left, plane.width);
    for y in inside(top, plane.height()) {
        let row = &plane.row(y as usize)[columns.start as usize..columns.end as usize];
        window.row_mut((y - top) as usize)[(columns.start - left) as usize..][..row.len()]
            .copy_from_slice(row);
    }
    window
}

/// Sums in lanes, so that it compiles to vector instructions.
fn dot<'a>(a: impl Iterator<Item = &'a [f32]>, b: impl Iterator<Item = &'a [f32]>) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.zip(b) {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
        for (a, b) in a.iter().zip(b) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        sums[0] += a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>();
    }
    sums.iter().sum()
}

/// How far the picture as a whole has moved: the peak of the cross-correlation, to two pixels.
pub fn leap(key: &Sketch, other: &Sketch) -> [f32; 2] {
    const BIN: usize = 2;
    // The root keeps one bright object from outvoting all the others.
    let [a, b] = [key, other].map(|sketch| {
        let binned = sketch.detail.clone().binned(BIN);
        (binned.clone()).combined(&binned, |v, _| v.abs().sqrt().copysign(v))
    });
    let sizes = [a.width, a.height()].map(usize::next_power_of_two);
    let spectrum = |plane: &Plane| {
        let mut values = vec![Complex32::ZERO; sizes[0] * sizes[1]];
        for (index, &value) in plane.values.iter().enumerate() {
            values[index / plane.width * sizes[0] + index % plane.width].re = value;
        }
        transposed_transform(values, sizes)
    };
    // Transforming the conjugate forwards again stands for the inverse transform.
    let product = (spectrum(&a).into_iter().zip(spectrum(&b))).map(|(a, b)| a * b.conj());
    let sums = transposed_transform(product.collect(), [sizes[1], sizes[0]]);
    let peak = (0..sums.len()).max_by(|&a, &b| sums[a].re.total_cmp(&sums[b].re));
    let peak = peak.map_or([0, 0], |index| [index % sizes[0], index / sizes[0]]);
    [0, 1].map(|axis| {
        let half = sizes[axis] / 2;
        BIN as f32 * (((peak[axis] + half) % sizes[axis]) as f32 - half as f32)
    })
}

/// The two-dimensional Fourier transform, column by column. The scalar code gives the same bits
/// on every processor.
fn transposed_transform(mut rows: Vec<Complex32>, [width, height]: [usize; 2]) -> Vec<Complex32> {
    let mut planner = FftPlannerScalar::new();
    planner.plan_fft_forward(width).process(&mut rows);
    let columns = (0..rows.len()).map(|index| rows[index % height * width + index / height]);
    let mut columns: Vec<Complex32> = columns.collect();
    planner.plan_fft_forward(height).process(&mut columns);
    columns
}
