//! The surfaces of a volume's components, as patches that can be drawn from any side.

use crate::analysis::{Analysis, BarId, Dim};

/// The volume is looked at on a grid of about so many cubes.
const CELLS: f64 = 3e6;
/// A small one gets up to so many for each pixel of its width, so that it is not drawn as balls.
const FINEST: f64 = 3.0;
/// In cells: the surface is smoothed twice over so many to each side.
const SMOOTHING: usize = 1;
/// Of a patch, in cells. Neighbours overlap on any slope.
const REACH: f64 = 1.25;

pub(super) struct Patch {
    /// Along z, x and y, in voxels.
    pub place: [f32; 3],
    /// Outward and of length 1, along the same axes.
    pub normal: [f32; 3],
    pub id: BarId,
}

pub struct Bodies {
    pub(super) patches: Vec<Patch>,
    /// Of a patch, in pixels.
    pub(super) radius: f64,
    pub(super) level: usize,
}

/// It has an empty cell all round, with x running fastest.
struct Grid {
    sides: [usize; 3],
    /// How many voxels a cell spans along x, y and z.
    spans: [f64; 3],
    ids: Vec<u32>,
}

impl Bodies {
    /// Of the bars that are `shown` at one level. The analysis has kept its masks.
    pub fn new(analysis: &Analysis, level: usize, dim: Dim, shown: impl Fn(BarId) -> bool) -> Self {
        let (recording, sides) = (&analysis.recording, analysis.recording.sides());
        let proportions = recording.settings.units.proportions(&recording.info);
        let lengths = [0, 1, 2].map(|axis| sides[axis] as f64 * proportions[axis]);
        let mut cell = (lengths.iter().product::<f64>() / CELLS)
            .cbrt()
            .max(1.0 / FINEST);
        // A thin volume still takes a cell across.
        while lengths
            .iter()
            .map(|it| (it / cell).ceil() + 2.0)
            .product::<f64>()
            > 2.0 * CELLS
        {
            cell *= 1.25;
        }
        let grid = Grid::new(analysis, level, dim, proportions.map(|it| cell / it), shown);
        let corner = [recording.region.x as f64, recording.region.y as f64, 0.0];
        Self {
            patches: grid.patches(corner),
            radius: REACH * cell,
            level,
        }
    }
}

impl Grid {
    /// A cell is filled if any voxel in it is, so that thin things stay.
    fn new(
        analysis: &Analysis,
        level: usize,
        dim: Dim,
        spans: [f64; 3],
        shown: impl Fn(BarId) -> bool,
    ) -> Self {
        let (image, layer) = (analysis.level_image(level), analysis.layer(dim));
        let id = |component| {
            layer
                .bar_at(level, component)
                .filter(|&it| shown(it))
                .map_or(0, |it| it.0)
        };
        let of_components = Vec::from_iter((0..image.count(dim.phase()) as u32).map(id));
        let cells = |axis: usize, start: usize, end: usize| {
            let first = 1 + (start as f64 / spans[axis]) as usize;
            first..(first + 1).max(1 + (end as f64 / spans[axis]).round() as usize)
        };
        let voxels = analysis.recording.sides();
        let sides = [0, 1, 2].map(|axis| cells(axis, voxels[axis] - 1, voxels[axis]).end + 1);
        let (mut ids, region) = (vec![0; sides.iter().product()], image.region);
        for row in image.rows() {
            let [y, z] = image.place_of(row);
            for (columns, component) in image.runs(dim.phase(), row) {
                let id @ 1.. = of_components[component as usize] else {
                    continue;
                };
                let across = cells(0, columns.start - region.x, columns.end - region.x);
                for slice in cells(2, z, z + 1) {
                    for line in cells(1, y - region.y, y - region.y + 1) {
                        ids[(slice * sides[1] + line) * sides[0]..][across.clone()].fill(id);
                    }
                }
            }
        }
        Self { sides, spans, ids }
    }

    fn strides(&self) -> [usize; 3] {
        [1, self.sides[0], self.sides[0] * self.sides[1]]
    }

    /// The share of each cell's surroundings that is filled. It reaches over a whole voxel, which may be many cells.
    fn smoothed(&self) -> Vec<f32> {
        let mut shares = Vec::from_iter(self.ids.iter().map(|&it| f32::from(it > 0)));
        let mut sums = vec![0.0; shares.len()];
        for axis in [0, 1, 2, 0, 1, 2] {
            let (stride, length) = (
                self.strides()[axis],
                self.strides()[axis] * self.sides[axis],
            );
            let reach = SMOOTHING
                .max((0.9 / self.spans[axis]).round() as usize)
                .min(self.sides[axis] - 1);
            sums.copy_from_slice(&shares);
            for (sums, shares) in sums.chunks_mut(length).zip(shares.chunks(length)) {
                for offset in (1..=reach).map(|it| it * stride) {
                    sums.iter_mut()
                        .zip(&shares[offset..])
                        .for_each(|(sum, share)| *sum += share);
                    sums[offset..]
                        .iter_mut()
                        .zip(shares)
                        .for_each(|(sum, share)| *sum += share);
                }
            }
            shares
                .iter_mut()
                .zip(&sums)
                .for_each(|(share, sum)| *share = sum / (2 * reach + 1) as f32);
        }
        shares
    }

    /// `corner` is the place of the first voxel.
    fn patches(&self, corner: [f64; 3]) -> Vec<Patch> {
        let (shares, strides) = (self.smoothed(), self.strides());
        let is_exposed = |&index: &usize| {
            self.ids[index] > 0
                && strides
                    .iter()
                    .any(|it| self.ids[index - it] == 0 || self.ids[index + it] == 0)
        };
        let patch = |index: usize| {
            let slope = strides.map(|it| (shares[index - it] - shares[index + it]) / 2.0);
            let steepness = slope.iter().map(|it| it * it).sum::<f32>().sqrt().max(1e-6);
            let normal = slope.map(|it| it / steepness);
            // It moves out to where the smoothed surface lies, but never in, or thin things would vanish.
            let outward = ((shares[index] - 0.5) / steepness).clamp(0.0, 1.0);
            let place = [0, 1, 2].map(|axis| {
                let cell = (index / strides[axis] % self.sides[axis]) as f64 - 0.5
                    + f64::from(outward * normal[axis]);
                (corner[axis] + cell * self.spans[axis]) as f32
            });
            let [place, normal] = [place, normal].map(|[x, y, z]| [z, x, y]);
            Patch {
                place,
                normal,
                id: BarId(self.ids[index]),
            }
        };
        (0..self.ids.len()).filter(is_exposed).map(patch).collect()
    }
}
