//! A rectangle of the picture, resampled to the pixels that show it.

use std::ops::Range;

use crate::analysis::LevelImage;
use crate::mask::Phase;
use crate::segment::{Tones, to_grey8};
use crate::source::Frame;

/// Here picture pixel n covers the coordinates from n to n + 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Raster {
    /// The top left corner, in the upright, uncropped picture.
    pub origin: [f64; 2],
    /// Picture pixels per cell; below 1 when magnified.
    pub step: f64,
    /// In cells.
    pub size: [usize; 2],
}

impl Raster {
    /// Marks a cell that lies in no component.
    pub const NOTHING: u32 = u32::MAX;

    pub fn cell_count(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// The picture row or column under the centre of a cell; negative before the picture.
    pub fn pixel(&self, axis: usize, cell: usize) -> isize {
        (self.origin[axis] + (cell as f64 + 0.5) * self.step).floor() as isize
    }

    /// The cells whose centres lie in some picture rows or columns.
    pub(super) fn cells(&self, axis: usize, pixels: Range<usize>) -> Range<usize> {
        let first = |pixel: usize| {
            let cell = ((pixel as f64 - self.origin[axis]) / self.step - 0.5).ceil();
            (cell as usize).min(self.size[axis])
        };
        first(pixels.start)..first(pixels.end)
    }

    /// Paints some columns of a picture row, on at least one cell however small they are.
    #[cfg(feature = "gui")]
    pub fn stamp<T: Copy>(&self, cells: &mut [T], columns: Range<usize>, y: usize, paint: T) {
        let [columns, rows] = [(0, columns), (1, y..y + 1)].map(|(axis, pixels)| {
            let place = |pixel: usize| (pixel as f64 - self.origin[axis]) / self.step;
            let touched = place(pixels.start) as usize
                ..(place(pixels.end).ceil() as usize).min(self.size[axis]);
            if self.step > 1.0 {
                touched
            } else {
                self.cells(axis, pixels)
            }
        });
        for row in rows.filter(|_| !columns.is_empty()) {
            cells[row * self.size[0]..][columns.clone()].fill(paint);
        }
    }

    /// The component of `phase` under each cell, row by row. In a volume it is the nearest along z.
    pub fn components(&self, image: &LevelImage, phase: Phase) -> Vec<u32> {
        if let Some(front) = image.front(phase) {
            return self.components(&front, phase);
        }
        let width = self.size[0];
        let mut cells = vec![Self::NOTHING; self.cell_count()];
        let (rows, mut previous) = (image.rows(), None);
        for row in self.cells(1, rows.clone()) {
            let y = (self.pixel(1, row).max(0) as usize).clamp(rows.start, rows.end - 1);
            if previous.replace(y) == Some(y) {
                cells.copy_within((row - 1) * width..row * width, row * width);
                continue;
            }
            for (columns, component) in image.runs(phase, y) {
                cells[row * width..][self.cells(0, columns)].fill(component);
            }
        }
        cells
    }

    /// The picture under each cell; `None` beyond its edges.
    /// Magnified pixels stay crisp, and reduced ones are averaged.
    pub fn grey(&self, frame: &Frame, tones: impl Into<Tones>) -> Vec<Option<u8>> {
        let [columns, rows] = [0, 1].map(|axis| {
            let length = [frame.width(), frame.height()][axis];
            let cells = self.cells(axis, 0..length);
            let reach = self.step.round().max(1.0) as isize;
            let span = |cell| {
                let first = (self.pixel(axis, cell) - reach / 2).clamp(0, length as isize - 1);
                (cell, first as usize..length.min((first + reach) as usize))
            };
            cells.map(span).collect::<Vec<_>>()
        });
        let mut cells = vec![None; self.cell_count()];
        let (Some((_, left)), Some((_, right))) = (columns.first(), columns.last()) else {
            return cells;
        };
        let (left, width) = (left.start, right.end - left.start);
        let (Some((_, top)), Some((_, bottom))) = (rows.first(), rows.last()) else {
            return cells;
        };
        let (top, height) = (top.start, bottom.end - top.start);
        let greys = to_grey8(&frame.cropped(left, top, width, height), tones);
        let mut sums = vec![0u32; width];
        for (row, ys) in &rows {
            sums.fill(0);
            for line in greys[(ys.start - top) * width..(ys.end - top) * width].chunks(width) {
                for (sum, &grey) in sums.iter_mut().zip(line) {
                    *sum += u32::from(grey);
                }
            }
            for (column, xs) in &columns {
                let sum: u64 = sums[xs.start - left..xs.end - left]
                    .iter()
                    .map(|&s| u64::from(s))
                    .sum();
                let mean = sum / (xs.len() * ys.len()) as u64;
                cells[row * self.size[0] + column] = Some(mean as u8);
            }
        }
        cells
    }

    /// Whether a cell lies within `width` cells of one with another value in `cells`.
    pub fn is_on_edge(&self, cells: &[u32], index: usize, width: usize) -> bool {
        let (x, stride) = (index % self.size[0], self.size[0]);
        let differs = |other: usize| cells.get(other).is_some_and(|&cell| cell != cells[index]);
        (x >= width && differs(index - width))
            || (x + width < stride && differs(index + width))
            || differs(index.wrapping_sub(width * stride))
            || differs(index + width * stride)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::{cases, random_mask};

    #[test]
    fn each_cell_shows_the_component_under_its_centre() {
        for mut rng in cases(100) {
            let topology = Topology {
                pad: rng.bool(),
                ..Topology::default()
            };
            let image = analyse_masks(&[random_mask(&mut rng, 12, 9)], topology).level_image(0);
            let raster = Raster {
                origin: [(); 2].map(|()| rng.f64() * 12.0 - 6.0),
                step: 0.2 + 2.0 * rng.f64(),
                size: [15, 11],
            };
            for (index, &cell) in raster
                .components(&image, Phase::Foreground)
                .iter()
                .enumerate()
            {
                let (x, y) = (raster.pixel(0, index % 15), raster.pixel(1, index / 15));
                let expected = match image.component_at(x as usize, y as usize) {
                    Some((Phase::Foreground, component)) => component,
                    _ => Raster::NOTHING,
                };
                assert_eq!(cell, expected);
            }
        }
    }

    #[test]
    fn grey_is_crisp_when_magnified_and_averaged_when_reduced() {
        let frame = Frame::from_vec(2, 2, vec![0u8, 100, 200, 100]);
        let show = |origin, step, size| Raster { origin, step, size }.grey(&frame, (0.0, 255.0));
        let magnified = [None, Some(0), Some(0), Some(100), Some(100), None];
        assert_eq!(show([-0.5, 0.0], 0.5, [6, 1]), magnified);
        assert_eq!(show([0.0, 0.0], 2.0, [1, 1]), [Some(100)]);
    }
}
