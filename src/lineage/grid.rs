//! The nearest points to a place, in a time that does not grow with their number.

use super::blob::{minus, squared};

pub struct Grid {
    points: Vec<[f64; 2]>,
    corner: [f64; 2],
    cell_side: f64,
    size: [usize; 2],
    cells: Vec<Vec<u32>>,
}

/// The least and the greatest coordinates.
pub fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let widen = |[low, high]: [[f64; 2]; 2], point: [f64; 2]| {
        [
            [0, 1].map(|i| low[i].min(point[i])),
            [0, 1].map(|i| high[i].max(point[i])),
        ]
    };
    let mut points = points.peekable();
    let first = points.peek().copied().unwrap_or_default();
    points.fold([first; 2], widen)
}

impl Grid {
    pub fn new(points: Vec<[f64; 2]>) -> Self {
        const POINTS_PER_CELL: f64 = 3.0;
        let [corner, far] = bounds(points.iter().copied());
        let extent = minus(far, corner).map(|side| side + 1.0);
        let cell_count = (points.len() as f64 / POINTS_PER_CELL).max(1.0);
        // Points along a line would otherwise get many more cells.
        let cell_side = (extent[0] * extent[1] / cell_count)
            .sqrt()
            .max(extent[0].max(extent[1]) / cell_count);
        let size = extent.map(|side| (side / cell_side) as usize + 1);
        let cells = vec![Vec::new(); size[0] * size[1]];
        let mut grid = Self {
            points,
            corner,
            cell_side,
            size,
            cells,
        };
        for index in 0..grid.points.len() {
            let [x, y] = grid.cell_of(grid.points[index]);
            grid.cells[y * size[0] + x].push(index as u32);
        }
        grid
    }

    /// Up to `count` of them, the nearest first, each with its squared distance.
    pub fn nearest(&self, place: [f64; 2], count: usize) -> Vec<(f64, usize)> {
        let (middle, mut found) = (self.cell_of(place), Vec::with_capacity(4 * count));
        for ring in 0..self.size[0].max(self.size[1]) {
            let span =
                |i: usize| middle[i].saturating_sub(ring)..self.size[i].min(middle[i] + ring + 1);
            for y in span(1) {
                let is_new = |x: &usize| x.abs_diff(middle[0]).max(y.abs_diff(middle[1])) == ring;
                let cells = span(0)
                    .filter(is_new)
                    .map(|x| &self.cells[y * self.size[0] + x]);
                let indices = cells.flatten().map(|&index| index as usize);
                found.extend(
                    indices.map(|index| (squared(minus(self.points[index], place)), index)),
                );
            }
            let searched = (ring as f64 * self.cell_side).powi(2);
            if found
                .iter()
                .filter(|(distance, _)| *distance <= searched)
                .count()
                >= count
            {
                break;
            }
        }
        // The bits of numbers from 0 up are in the same order, and quicker to compare.
        let key = |&(distance, index): &(f64, usize)| (distance.to_bits(), index);
        if count < found.len() {
            found.select_nth_unstable_by_key(count, key);
            found.truncate(count);
        }
        found.sort_unstable_by_key(key);
        found
    }

    fn cell_of(&self, place: [f64; 2]) -> [usize; 2] {
        let offset = minus(place, self.corner);
        [0, 1].map(|i| ((offset[i] / self.cell_side) as usize).min(self.size[i] - 1))
    }
}
