//! Objects that may touch, after a brush, a size filter or a repair has changed their pixels.

use std::collections::HashMap;
use std::sync::Arc;

use super::labels::Label;
use super::objects::Objects;
use crate::mask::{Connectivity, Labelling, Mask, Phase};
use crate::segment::Page;

const NONE: u32 = u32::MAX;

impl Objects {
    /// Without the pixels that `mask` lacks. Those that it adds between two of a row go to the left one.
    pub fn fitted_to(&self, mask: &Mask) -> Self {
        let mut numbers = self.numbers(mask.width());
        for (y, row) in numbers.chunks_mut(mask.width()).enumerate() {
            let mut start = 0;
            for run in mask.runs(y) {
                row[start..run.start].fill(NONE);
                for x in run.start + 1..run.end {
                    row[x] = if row[x] == NONE { row[x - 1] } else { row[x] };
                }
                start = run.end;
            }
            row[start..].fill(NONE);
        }
        self.renumbered(&numbers, mask.width())
    }

    /// A stroke of object joins all that it covers, or is a new one. A stroke of ground takes its
    /// pixels, and what falls apart is several objects.
    pub fn painted(&self, strokes: &Page, connectivity: Connectivity) -> Self {
        let (width, height) = (strokes.ground.width(), strokes.ground.height());
        let mut numbers = self.numbers(width);
        let dabs = Labelling::new(Arc::new(strokes.object.clone()), connectivity);
        let dab_pixels = (0..height).flat_map(|y| {
            let runs = dabs.runs(y).filter(|it| it.phase == Phase::Foreground);
            runs.flat_map(move |it| it.columns.map(move |x| (y * width + x, it.component)))
        });
        // Dabs are numbered after the objects, and each set goes by its lowest number.
        let count = self.blobs.len() as u32;
        let mut parents: Vec<u32> = (0..count + dabs.count(Phase::Foreground) as u32).collect();
        let root = |parents: &[u32], number: u32| {
            std::iter::successors(Some(number), |&it| {
                Some(parents[it as usize]).filter(|&up| up != it)
            })
            .last()
            .unwrap_or(number)
        };
        for (index, dab) in dab_pixels {
            let covered = std::mem::replace(&mut numbers[index], count + dab);
            if covered != NONE {
                let [a, b] = [covered, count + dab].map(|it| root(&parents, it));
                parents[a.max(b) as usize] = a.min(b);
            }
        }
        let roots: Vec<u32> = (0..parents.len() as u32)
            .map(|it| root(&parents, it))
            .collect();
        (numbers.iter_mut().filter(|it| **it != NONE)).for_each(|it| *it = roots[*it as usize]);

        let mut is_cut = vec![false; roots.len()];
        for index in
            (0..height).flat_map(|y| strokes.ground.runs(y).flatten().map(move |x| y * width + x))
        {
            if let Some(is_cut) =
                is_cut.get_mut(std::mem::replace(&mut numbers[index], NONE) as usize)
            {
                *is_cut = true;
            }
        }
        let mut next = roots.len() as u32;
        let mut heirs = HashMap::new();
        for start in 0..numbers.len() {
            let object = numbers[start];
            if is_cut.get(object as usize) == Some(&true) {
                let area = flood(&mut numbers, width, start, next, connectivity);
                let heir = heirs.entry(object).or_insert((0, next));
                (*heir, next) = ((area, next).max(*heir), next + 1);
            }
        }
        // The largest piece keeps the label.
        let inherited: HashMap<u32, u32> = heirs
            .into_iter()
            .map(|(object, (_, heir))| (heir, object))
            .collect();
        (numbers
            .iter_mut()
            .filter(|it| (roots.len() as u32..NONE).contains(it)))
        .for_each(|it| *it = *inherited.get(it).unwrap_or(it));
        self.renumbered(&numbers, width)
    }

    /// Each patch of pixels becomes an object, in place of what was there.
    pub(super) fn with_new(&self, patches: &[Vec<[i32; 2]>], width: usize) -> Self {
        let mut numbers = self.numbers(width);
        for (number, patch) in (self.blobs.len() as u32..).zip(patches) {
            (patch.iter()).for_each(|&[x, y]| numbers[y as usize * width + x as usize] = number);
        }
        self.renumbered(&numbers, width)
    }

    /// Of each pixel, row by row.
    fn numbers(&self, width: usize) -> Vec<u32> {
        let mut numbers = vec![NONE; width * self.height()];
        for (y, row) in numbers.chunks_mut(width).enumerate() {
            self.runs(y)
                .for_each(|(columns, object)| row[columns].fill(object));
        }
        numbers
    }

    /// From such numbers, of which those that it has itself keep their labels.
    fn renumbered(&self, numbers: &[u32], width: usize) -> Self {
        let (mut objects, mut known) = (Self::new(self.shift, self.layering), HashMap::new());
        for (y, row) in numbers.chunks(width).enumerate() {
            let mut start = 0;
            for same in row.chunk_by(|a, b| a == b) {
                if same[0] != NONE {
                    let number = *known.entry(same[0]).or_insert_with(|| {
                        // No label image has such a value, and its place sets it apart from other new ones.
                        let new = Label::Other(f64::NAN.to_bits() | (y * width + start) as u64);
                        objects
                            .labels
                            .push(self.labels.get(same[0] as usize).copied().unwrap_or(new));
                        objects.labels.len() as u32 - 1
                    });
                    objects.push_run(start..start + same.len(), number);
                }
                start += same.len();
            }
            objects.end_row();
        }
        objects
    }
}

/// Gives `number` to all that is connected to the pixel at `start` and has its number. Says how many.
fn flood(
    numbers: &mut [u32],
    width: usize,
    start: usize,
    number: u32,
    connectivity: Connectivity,
) -> usize {
    let (old, height) = (
        std::mem::replace(&mut numbers[start], number),
        numbers.len() / width,
    );
    let (mut stack, mut area) = (vec![start], 0);
    while let Some(index) = stack.pop() {
        let (x, y) = (index % width, index / width);
        for row in y.saturating_sub(1)..height.min(y + 2) {
            for column in x.saturating_sub(1)..width.min(x + 2) {
                let touches = connectivity == Connectivity::Eight || row == y || column == x;
                if touches && numbers[row * width + column] == old {
                    numbers[row * width + column] = number;
                    stack.push(row * width + column);
                }
            }
        }
        area += 1;
    }
    area
}
