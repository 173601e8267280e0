//! The objects of one frame as runs of pixels. Unlike components, they may touch or lie in pieces.

use std::ops::Range;

use super::blob::Blob;
use super::labels::Label;
use crate::mask::{Labelling, Phase};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Run {
    columns: [u16; 2],
    object: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objects {
    runs: Vec<Run>,
    /// Where each row ends in `runs`.
    row_ends: Vec<u32>,
    /// Added to a position in this frame, it gives the position in the first.
    pub shift: [i32; 2],
    /// Both in the first frame's picture. A box has its first pixel, and one past its last.
    pub blobs: Vec<Blob>,
    pub boxes: Vec<[[i32; 2]; 2]>,
    /// In a label image, each object's value.
    pub labels: Vec<Label>,
    pub layering: Option<Layering>,
}

/// Of a volume: how many rows a slice has, and how many pixels it is thick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layering {
    pub height: usize,
    pub thickness: f64,
}

/// Some objects of a frame, to be painted into another, with the numbers that they get there.
pub type Coat<'a> = (&'a Objects, &'a dyn Fn(u32) -> Option<u32>);

/// Takes its start, its end and its row, and gives its y.
pub fn add_run(blob: &mut Blob, [start, end, row]: [f64; 3], layering: Option<Layering>) -> f64 {
    let y = layering.map_or(row, |Layering { height, thickness }| {
        let z = (row / height as f64).floor();
        blob.add_depth(end - start, z, thickness);
        row - z * height as f64
    });
    blob.add_run(start, end, y);
    y
}

impl Objects {
    pub fn new(shift: [i32; 2], layering: Option<Layering>) -> Self {
        Self {
            shift,
            layering,
            ..Self::default()
        }
    }

    pub fn of_components(
        labelling: &Labelling,
        shift: [i32; 2],
        layering: Option<Layering>,
    ) -> Self {
        let mut objects = Self::new(shift, layering);
        for y in 0..labelling.mask().height() {
            for run in labelling
                .runs(y)
                .filter(|run| run.phase == Phase::Foreground)
            {
                objects.push_run(run.columns, run.component);
            }
            objects.end_row();
        }
        objects
    }

    /// In this frame's picture, of this width: the coats one over the other. There are `count`
    /// objects, though some may be covered.
    pub fn repainted(&self, width: usize, coats: &[Coat], count: usize) -> Self {
        let (mut painted, mut row) = (Self::new(self.shift, self.layering), vec![None; width]);
        painted.make_room(count);
        for y in 0..self.row_ends.len() {
            row.fill(None);
            for (objects, number) in coats {
                let [right, down] = [0, 1].map(|i| (objects.shift[i] - self.shift[i]) as isize);
                let place = |x: usize| x.saturating_add_signed(right).min(width);
                for (columns, object) in objects.runs(y.wrapping_add_signed(-down)) {
                    if let number @ Some(_) = number(object) {
                        row[place(columns.start)..place(columns.end)].fill(number);
                    }
                }
            }
            let mut start = 0;
            for same in row.chunk_by(|a, b| a == b) {
                same[0].inspect(|&object| painted.push_run(start..start + same.len(), object));
                start += same.len();
            }
            painted.end_row();
        }
        painted
    }

    /// Only those that stay, in their order.
    pub fn keeping(&self, stays: &[bool]) -> Self {
        let numbers = stays.iter().scan(0, |count, &stays| {
            *count += u32::from(stays);
            Some(stays.then(|| *count - 1))
        });
        let numbers: Vec<Option<u32>> = numbers.collect();
        let mut kept = Self::new(self.shift, self.layering);
        for y in 0..self.row_ends.len() {
            for (columns, object) in self.runs(y) {
                numbers[object as usize].inspect(|&number| kept.push_run(columns, number));
            }
            kept.end_row();
        }
        let labels = self.labels.iter().zip(stays).filter(|it| *it.1);
        kept.labels = labels.map(|it| *it.0).collect();
        kept
    }

    /// From left to right.
    pub fn push_run(&mut self, columns: Range<usize>, object: u32) {
        self.make_room(object as usize + 1);
        let [start, end] = [columns.start, columns.end].map(|x| x as i32 + self.shift[0]);
        let row = self.row_ends.len() as i32 + self.shift[1];
        let y = add_run(
            &mut self.blobs[object as usize],
            [start, end, row].map(f64::from),
            self.layering,
        ) as i32;
        let [min, max] = &mut self.boxes[object as usize];
        (*min, *max) = (
            [min[0].min(start), min[1].min(y)],
            [max[0].max(end), max[1].max(y + 1)],
        );
        let columns = [columns.start as u16, columns.end as u16];
        self.runs.push(Run { columns, object });
    }

    pub fn end_row(&mut self) {
        self.row_ends.push(self.runs.len() as u32);
    }

    pub fn height(&self) -> usize {
        self.row_ends.len()
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.runs[..]) + size_of_val(&self.row_ends[..])
    }

    /// None beyond the picture.
    pub fn runs(&self, y: usize) -> impl Iterator<Item = (Range<usize>, u32)> {
        (self.row(y).iter()).map(|run| (run.columns[0].into()..run.columns[1].into(), run.object))
    }

    pub fn at(&self, x: usize, y: usize) -> Option<u32> {
        self.runs(y)
            .find(|(columns, _)| columns.contains(&x))
            .map(|run| run.1)
    }

    /// For each object, moved by its own step: the objects of `other` that it covers, with how
    /// many pixels. Without steps, they stay.
    pub fn overlaps(&self, steps: &[[i32; 2]], other: &Self) -> Vec<Vec<(usize, f64)>> {
        let mut overlaps = vec![Vec::new(); self.blobs.len()];
        self.meet(steps, other, |[own, met], [start, end, _]| {
            match overlaps[own].iter_mut().find(|(object, _)| *object == met) {
                Some((_, pixels)) => *pixels += end - start,
                None => overlaps[own].push((met, end - start)),
            }
        });
        overlaps
    }

    /// Visits each two objects that share pixels, with the start, end and row of each run of them.
    pub fn meet(
        &self,
        steps: &[[i32; 2]],
        other: &Self,
        mut visit: impl FnMut([usize; 2], [f64; 3]),
    ) {
        for y in 0..self.row_ends.len() {
            for run in self.row(y) {
                let step = steps.get(run.object as usize).copied().unwrap_or_default();
                let [right, down] = [0, 1].map(|i| step[i] + self.shift[i] - other.shift[i]);
                let [start, end] = run.columns.map(|x| i32::from(x) + right);
                let leaves_its_slice =
                    |it: Layering| (y % it.height).wrapping_add_signed(down as isize) >= it.height;
                if self.layering.is_some_and(leaves_its_slice) {
                    continue;
                }
                let row = other.row(y.wrapping_add_signed(down as isize));
                let first = row.partition_point(|it| i32::from(it.columns[1]) <= start);
                for met in row[first..]
                    .iter()
                    .take_while(|it| i32::from(it.columns[0]) < end)
                {
                    let [from, to] = [
                        start.max(met.columns[0].into()),
                        end.min(met.columns[1].into()),
                    ];
                    let shared = [
                        from + other.shift[0],
                        to + other.shift[0],
                        y as i32 + down + other.shift[1],
                    ];
                    visit(
                        [run.object as usize, met.object as usize],
                        shared.map(f64::from),
                    );
                }
            }
        }
    }

    /// For each object, the others that come within two pixels of it.
    pub fn touching(&self) -> Vec<Vec<usize>> {
        let mut touching = vec![Vec::new(); self.blobs.len()];
        for step in [[1, 0], [0, 1], [3, 0], [0, 3]] {
            self.meet(&vec![step; self.blobs.len()], self, |[a, b], _| {
                if a != b && !touching[a].contains(&b) {
                    touching[a].push(b);
                    touching[b].push(a);
                }
            });
        }
        touching
    }

    /// In this frame's picture, in reading order.
    pub fn pixels(&self, object: usize) -> Vec<[i32; 2]> {
        let [top, bottom] = self.boxes[object].map(|it| it[1].saturating_sub(self.shift[1]));
        let of_row = |y: i32| {
            let runs = self
                .runs(y as usize)
                .filter(move |it| it.1 as usize == object);
            runs.flat_map(move |(columns, _)| columns.map(move |x| [x as i32, y]))
        };
        (top..bottom).flat_map(of_row).collect()
    }

    fn make_room(&mut self, count: usize) {
        if count > self.blobs.len() {
            self.blobs.resize(count, Blob::default());
            self.boxes.resize(count, [[i32::MAX; 2], [i32::MIN; 2]]);
        }
    }

    fn row(&self, y: usize) -> &[Run] {
        let start = y.checked_sub(1).and_then(|above| self.row_ends.get(above));
        let range = |&end: &u32| &self.runs[start.map_or(0, |&it| it as usize)..end as usize];
        self.row_ends.get(y).map_or(&[], range)
    }
}
