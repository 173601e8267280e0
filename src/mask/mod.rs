//! A run-length binary image: OR, AND, padding and labelling.

mod euler;
mod joins;
mod label;
mod packed;
mod places;
mod section;
mod shape;
mod size_filter;
mod space;
#[cfg(test)]
mod space_tests;
#[cfg(test)]
pub mod testing;

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

pub use label::{Labelling, Phase, Run};
pub use section::Section;
pub use shape::Shape;
pub use space::{Periodic, Space};

/// Which neighbours of a foreground pixel touch it. The background has the other connectivity.
/// In a volume these stand for 6 and 26.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub enum Connectivity {
    Four,
    #[default]
    Eight,
}

impl From<Connectivity> for u8 {
    fn from(connectivity: Connectivity) -> Self {
        match connectivity {
            Connectivity::Four => 4,
            Connectivity::Eight => 8,
        }
    }
}

impl TryFrom<u8> for Connectivity {
    type Error = String;

    fn try_from(neighbours: u8) -> Result<Self, String> {
        match neighbours {
            4 => Ok(Self::Four),
            8 => Ok(Self::Eight),
            _ => Err(format!("connectivity is 4 or 8, not {neighbours}")),
        }
    }
}

/// Ends the last segment of every row.
const ROW_END: u16 = u16::MAX;

/// Each row is cut into segments that alternate background, foreground, ..., background, and is
/// stored as the columns at which they end. The first and last segment reach beyond the picture,
/// so no segment is empty and both belong to the outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    width: usize,
    ends: Vec<u16>,
    /// Where each row starts in `ends`, and where the last one stops.
    row_starts: Vec<u32>,
}

impl Mask {
    /// A mask with no rows yet, and room for `height` of them.
    pub fn builder(width: usize, height: usize) -> MaskBuilder {
        assert!(width < usize::from(ROW_END));
        let mut row_starts = Vec::with_capacity(height + 1);
        row_starts.push(0);
        MaskBuilder(Self {
            width,
            ends: Vec::with_capacity(4 * height),
            row_starts,
        })
    }

    pub fn from_fn(width: usize, height: usize, is_set: impl Fn(usize, usize) -> bool) -> Self {
        let mut builder = Self::builder(width, height);
        for y in 0..height {
            for x in (0..width).filter(|&x| is_set(x, y)) {
                builder.push_run(x, x + 1);
            }
            builder.end_row();
        }
        builder.finish()
    }

    /// They may come in any order, and lie beyond the picture.
    pub fn of_pixels(
        [width, height]: [usize; 2],
        pixels: impl IntoIterator<Item = [i32; 2]>,
    ) -> Self {
        let is_inside =
            |&[x, y]: &[i32; 2]| (0..width as i32).contains(&x) && (0..height as i32).contains(&y);
        let mut places: Vec<[usize; 2]> = (pixels.into_iter().filter(is_inside))
            .map(|[x, y]| [y as usize, x as usize])
            .collect();
        places.sort_unstable();
        places.dedup();
        let (mut builder, mut places) =
            (Self::builder(width, height), places.into_iter().peekable());
        for y in 0..height {
            while let Some([_, x]) = places.next_if(|it| it[0] == y) {
                builder.push_run(x, x + 1);
            }
            builder.end_row();
        }
        builder.finish()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.ends[..]) + size_of_val(&self.row_starts[..])
    }

    /// For this process to read again, by [`Mask::from_bytes`].
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.ends)
    }

    /// `fill` gives the `length` bytes of a mask of this width.
    pub fn from_bytes<E>(
        width: usize,
        length: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut ends = vec![0; length / size_of::<u16>()];
        fill(bytemuck::cast_slice_mut(&mut ends))?;
        let row_ends = (1..).zip(&ends).filter(|(_, end)| **end == ROW_END);
        let row_starts = std::iter::once(0)
            .chain(row_ends.map(|(place, _)| place))
            .collect();
        Ok(Self {
            width,
            ends,
            row_starts,
        })
    }

    /// How many pixels are foreground.
    pub fn area(&self) -> usize {
        let runs = (0..self.height()).flat_map(|y| self.runs(y));
        runs.map(|run| run.len()).sum()
    }

    pub fn contains(&self, x: usize, y: usize) -> bool {
        self.segment_in_row(x, y) % 2 == 1
    }

    /// The foreground of one row, from left to right.
    pub fn runs(&self, y: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let pairs = self.row(y).chunks_exact(2);
        pairs.map(|run| run[0].into()..run[1].into())
    }

    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, or_rows)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, and_rows)
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut rest = Self::builder(other.width, other.height());
        for y in 0..other.height() {
            let mut start = 0;
            for run in other
                .runs(y)
                .chain(std::iter::once(other.width..other.width))
            {
                if start < run.start {
                    rest.push_run(start, run.start);
                }
                start = run.end;
            }
            rest.end_row();
        }
        self.and(&rest.finish())
    }

    pub fn is_blank(&self) -> bool {
        self.ends.len() == self.height()
    }

    /// The part of this size whose top left pixel is at `corner`. It lies in the picture.
    pub fn cropped(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Self {
        let mut builder = Self::builder(width, height);
        for y in top..top + height {
            for run in self
                .runs(y)
                .filter(|run| run.end > left && run.start < left + width)
            {
                builder.push_run(run.start.saturating_sub(left), width.min(run.end - left));
            }
            builder.end_row();
        }
        builder.finish()
    }

    /// The first foreground pixel among some columns of a row. They may reach beyond the picture.
    pub fn first_set(&self, y: i32, columns: std::ops::Range<i32>) -> Option<usize> {
        let y = usize::try_from(y).ok().filter(|&y| y < self.height())?;
        let start = (columns.start.max(0) as usize).min(self.width);
        let segment = self.segment_in_row(start, y);
        let first = if segment % 2 == 1 {
            start
        } else {
            self.row(y)[segment].into()
        };
        (first < self.width && (first as i32) < columns.end).then_some(first)
    }

    /// With margins of `fill` around it: so many pixels wide `before` and `after` it, along x and y.
    pub fn framed(&self, before: [usize; 2], after: [usize; 2], fill: Phase) -> Self {
        let (width, rows) = (
            before[0] + self.width + after[0],
            before[1]..before[1] + self.height(),
        );
        let mut builder = Self::builder(width, rows.end + after[1]);
        let margin = |builder: &mut MaskBuilder, start: usize, end: usize| {
            if fill == Phase::Foreground && start < end {
                builder.push_run(start, end);
            }
        };
        for y in 0..rows.end + after[1] {
            if rows.contains(&y) {
                margin(&mut builder, 0, before[0]);
                for run in self.runs(y - rows.start) {
                    builder.push_run(run.start + before[0], run.end + before[0]);
                }
                margin(&mut builder, width - after[0], width);
            } else {
                margin(&mut builder, 0, width);
            }
            builder.end_row();
        }
        builder.finish()
    }

    /// Surrounded by one pixel of foreground.
    pub fn padded(&self) -> Self {
        self.framed([1; 2], [1; 2], Phase::Foreground)
    }

    /// A volume of so many slices, surrounded by one voxel of foreground.
    pub fn in_a_shell(&self, depth: usize) -> Self {
        let (width, height) = (self.width + 2, self.height() / depth);
        let mut builder = Self::builder(width, (height + 2) * (depth + 2));
        for (z, y) in (0..depth + 2).flat_map(|z| (0..height + 2).map(move |y| (z, y))) {
            if (1..=depth).contains(&z) && (1..=height).contains(&y) {
                builder.push_run(0, 1);
                for run in self.runs((z - 1) * height + y - 1) {
                    builder.push_run(run.start + 1, run.end + 1);
                }
                builder.push_run(width - 1, width);
            } else {
                builder.push_run(0, width);
            }
            builder.end_row();
        }
        builder.finish()
    }

    fn row_range(&self, y: usize) -> std::ops::Range<usize> {
        self.row_starts[y] as usize..self.row_starts[y + 1] as usize
    }

    fn row(&self, y: usize) -> &[u16] {
        &self.ends[self.row_range(y)]
    }

    fn segment_in_row(&self, x: usize, y: usize) -> usize {
        self.row(y).partition_point(|&end| usize::from(end) <= x)
    }

    /// `merge` writes the runs of one row, and says how many numbers those are.
    fn combine(&self, other: &Self, merge: impl Fn(&[u16], &[u16], &mut [u16]) -> usize) -> Self {
        assert_eq!((self.width, self.height()), (other.width, other.height()));
        let mut ends = vec![0; self.ends.len() + other.ends.len()];
        let mut row_starts = vec![0; self.row_starts.len()];
        let mut count = 0;
        for y in 0..self.height() {
            count += merge(self.row(y), other.row(y), &mut ends[count..]) + 1;
            ends[count - 1] = ROW_END;
            row_starts[y + 1] = count as u32;
        }
        ends.truncate(count);
        Self {
            width: self.width,
            ends,
            row_starts,
        }
    }
}

// Neither merge branches on the data, which would be mispredicted half the time.

fn or_rows(a: &[u16], b: &[u16], merged: &mut [u16]) -> usize {
    let run_at = |row: &[u16], index: usize| match row.get(index..index + 2) {
        Some(run) => u32::from(run[0]) | u32::from(run[1]) << 16,
        None => u32::MAX,
    };
    let (mut i, mut j, mut count, mut reach) = (2, 2, 0, -1);
    let (mut of_a, mut of_b) = (run_at(a, 0), run_at(b, 0));
    for _ in 0..a.len() / 2 + b.len() / 2 {
        let a_is_next = of_a as u16 <= of_b as u16;
        let run = select_unpredictable(a_is_next, of_a, of_b);
        // Both successors are loaded before the choice is known, so no step waits for memory.
        of_a = select_unpredictable(a_is_next, run_at(a, i), of_a);
        of_b = select_unpredictable(a_is_next, of_b, run_at(b, j));
        i += 2 * usize::from(a_is_next);
        j += 2 * usize::from(!a_is_next);
        merged[count] = run as u16;
        count += 2 * usize::from(i32::from(run as u16) > reach);
        reach = reach.max((run >> 16) as i32);
        merged[count - 1] = reach as u16;
    }
    count
}

fn and_rows(a: &[u16], b: &[u16], merged: &mut [u16]) -> usize {
    let (mut i, mut j, mut count) = (0, 0, 0);
    while i + 1 < a.len() && j + 1 < b.len() {
        let (start, end) = (a[i].max(b[j]), a[i + 1].min(b[j + 1]));
        (merged[count], merged[count + 1]) = (start, end);
        count += 2 * usize::from(start < end);
        let a_is_done = a[i + 1] <= b[j + 1];
        i += 2 * usize::from(a_is_done);
        j += 2 * usize::from(!a_is_done);
    }
    count
}

/// Takes a mask row by row, from the top.
pub struct MaskBuilder(Mask);

impl MaskBuilder {
    /// Adds foreground to the right of all earlier runs of this row. It may touch the last one.
    pub fn push_run(&mut self, start: usize, end: usize) {
        debug_assert!(start < end && end <= self.0.width);
        match self.0.ends.last_mut() {
            Some(last) if usize::from(*last) == start => *last = end as u16,
            _ => self.0.ends.extend([start as u16, end as u16]),
        }
    }

    pub fn end_row(&mut self) {
        self.0.ends.push(ROW_END);
        self.0.row_starts.push(self.0.ends.len() as u32);
    }

    /// Adds a whole row. Pixel x is bit x % 64 of word x / 64; bits beyond the width are clear.
    #[inline(always)]
    pub fn push_bit_row(&mut self, words: &[u64]) {
        let above = self.0.height().checked_sub(1).map(|y| self.0.row(y));
        match above.is_some_and(|ends| ends.len() > words.len()) {
            true => self.push_changes::<8>(words),
            false => self.push_changes::<1>(words),
        }
        self.end_row();
    }

    /// `N` at a time, needed or not: in a busy row, loops of the true length are mispredicted.
    #[inline(always)]
    fn push_changes<const N: usize>(&mut self, words: &[u64]) {
        let (ends, mut carry) = (&mut self.0.ends, 0);
        for (index, &word) in words.iter().enumerate() {
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            if changes == 0 {
                continue;
            }
            let count = ends.len() + changes.count_ones() as usize;
            while changes != 0 {
                ends.extend([(); N].map(|()| {
                    let bit = changes.trailing_zeros() as usize;
                    changes &= changes.wrapping_sub(1);
                    (64 * index + bit) as u16
                }));
            }
            ends.truncate(count);
        }
        if carry == 1 {
            ends.push(self.0.width as u16);
        }
    }

    pub fn finish(mut self) -> Mask {
        self.0.ends.shrink_to_fit();
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::testing::{cases, random_mask};
    use super::*;

    #[test]
    fn or_and_and_are_pixelwise() {
        for mut rng in cases(300) {
            let (width, height) = (rng.usize(1..140), rng.usize(1..6));
            let [a, b] = [(); 2].map(|()| random_mask(&mut rng, width, height));
            let pixelwise = |both: fn(bool, bool) -> bool| {
                Mask::from_fn(width, height, |x, y| {
                    both(a.contains(x, y), b.contains(x, y))
                })
            };
            assert_eq!(a.or(&b), pixelwise(|a, b| a | b));
            assert_eq!(a.and(&b), pixelwise(|a, b| a & b));
        }
    }

    #[test]
    fn padding_adds_a_ring() {
        for mut rng in cases(100) {
            let (width, height) = (rng.usize(1..9), rng.usize(1..9));
            let mask = random_mask(&mut rng, width, height);
            let ringed = Mask::from_fn(width + 2, height + 2, |x, y| {
                x % (width + 1) == 0 || y % (height + 1) == 0 || mask.contains(x - 1, y - 1)
            });
            assert_eq!(mask.padded(), ringed);
        }
    }
}
