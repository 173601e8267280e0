//! An object's outline and moments, from its runs.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::spread::{Spread, extreme_eigenvalues};

/// In a row of the picture: its columns, and whose they are.
pub type Run = (Range<usize>, u32);

/// All that lengths follow from, for pixels of any size.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Form {
    /// The variances along x and y, and the covariance.
    moments: [f64; 3],
    /// In a volume, the covariances of z with x, y and itself.
    #[serde(default)]
    depth_moments: Option<[f64; 3]>,
    /// In how many pieces it meets the rows, the columns, and the diagonals of both directions.
    chords: [u32; 3],
    pub at_border: bool,
}

impl Form {
    pub fn take_spread(&mut self, spread: Spread, is_volume: bool) {
        self.moments = [spread[0][0], spread[1][1], spread[0][1]];
        self.depth_moments = is_volume.then_some(spread[2]);
    }

    /// By Crofton's formula: each direction counts by its share of the angles and the spacing of its lines.
    /// NaN in a volume.
    pub fn perimeter(&self, [width, height, _]: [f64; 3]) -> f64 {
        if self.depth_moments.is_some() {
            return f64::NAN;
        }
        let ([rows, columns, diagonals], slope) = (self.chords.map(f64::from), height.atan2(width));
        slope * height * rows
            + (FRAC_PI_2 - slope) * width * columns
            + FRAC_PI_4 * width * height / width.hypot(height) * diagonals
    }

    /// The major and the minor one of the ellipse, or the ellipsoid, with the same moments.
    pub fn axes(&self, voxel @ [width, height, _]: [f64; 3]) -> [f64; 2] {
        let [xx, yy, xy] = self.moments;
        if let Some([xz, yz, zz]) = self.depth_moments {
            let spread = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]];
            let scaled = [0, 1, 2].map(|a| [0, 1, 2].map(|b| spread[a][b] * voxel[a] * voxel[b]));
            // An ellipsoid's variance along an axis is a twentieth of its length squared.
            return extreme_eigenvalues(scaled).map(|it| (20.0 * it.max(0.0)).sqrt());
        }
        let (xx, yy, xy) = (
            xx * width * width,
            yy * height * height,
            xy * width * height,
        );
        let radius = ((xx - yy).powi(2) / 4.0 + xy * xy).sqrt();
        [radius, -radius].map(|it| 4.0 * ((xx + yy) / 2.0 + it).max(0.0).sqrt())
    }
}

/// Whole numbers, so that no order of adding changes them.
#[derive(Clone, Copy, Default)]
pub struct FormSums {
    area: u64,
    /// Of x, y, x², y² and xy.
    powers: [u64; 5],
    /// Pairs of its pixels that follow each other in each direction of [`Form::chords`].
    pairs: [u64; 3],
    pub at_border: bool,
}

impl FormSums {
    /// Adds row `y`, which comes under the row `above`.
    pub fn add_row(all: &mut [Self], y: usize, row: &[Run], above: &[Run]) {
        let mut first_above = 0;
        for (place, (columns, owner)) in row.iter().enumerate() {
            let sums = &mut all[*owner as usize];
            sums.add_run(columns.start as u64, columns.len() as u64, y as u64);
            let continues = |before: &Run| before.0.end == columns.start && before.1 == *owner;
            sums.pairs[0] += u64::from(row[..place].last().is_some_and(continues));

            while above
                .get(first_above)
                .is_some_and(|it| it.0.end < columns.start)
            {
                first_above += 1;
            }
            let near = above[first_above..]
                .iter()
                .take_while(|it| it.0.start <= columns.end);
            for (upper, _) in near.filter(|it| it.1 == *owner) {
                // Both are moved right, so that no column falls below 0.
                let shared = |shift: usize| {
                    let end = (upper.end + shift).min(columns.end + 1);
                    end.saturating_sub((upper.start + shift).max(columns.start + 1)) as u64
                };
                sums.pairs[1] += shared(1);
                sums.pairs[2] += shared(0) + shared(2);
            }
        }
    }

    /// Adds the pairs that follow each other over a periodic border, between the first and the last of `columns`.
    pub fn add_seam(all: &mut [Self], row: &[Run], above: &[Run], columns: &Range<usize>) {
        let left = |row: &[Run]| {
            row.first()
                .filter(|it| it.0.start == columns.start)
                .map(|it| it.1)
        };
        let right = |row: &[Run]| {
            row.last()
                .filter(|it| it.0.end == columns.end)
                .map(|it| it.1)
        };
        for (own, other, direction) in [
            (left(row), right(row), 0),
            (left(row), right(above), 2),
            (right(row), left(above), 2),
        ] {
            if let Some(owner) = own.filter(|_| own == other) {
                all[owner as usize].pairs[direction] += 1;
            }
        }
    }

    fn add_run(&mut self, start: u64, length: u64, y: u64) {
        let steps = length * (length - 1) / 2;
        let x = length * start + steps;
        let xx = start * (x + steps) + steps * (2 * length - 1) / 3;
        for (sum, part) in self
            .powers
            .iter_mut()
            .zip([x, length * y, xx, length * y * y, x * y])
        {
            *sum += part;
        }
        self.area += length;
        self.pairs[0] += length - 1;
    }

    pub fn finish(&self) -> Form {
        let (area, [x, y, xx, yy, xy]) = (i128::from(self.area), self.powers.map(i128::from));
        let central = [area * xx - x * x, area * yy - y * y, area * xy - x * y];
        let [along, down, across] = self.pairs;
        Form {
            moments: central.map(|it| it as f64 / (self.area as f64).powi(2).max(1.0)),
            depth_moments: None,
            chords: [self.area - along, self.area - down, 2 * self.area - across]
                .map(|it| it as u32),
            at_border: self.at_border,
        }
    }
}
