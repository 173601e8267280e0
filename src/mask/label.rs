//! The connected components of foreground and background, found together in one pass over the runs.

use std::ops::Range;
use std::sync::Arc;

use super::shape::ShapeSums;
use super::{Connectivity, Mask, ROW_END, Shape, Space};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Foreground,
    /// Its component 0 is the outside, which takes in everything beyond the border.
    Background,
}

impl Phase {
    pub(super) fn of_segment(index_in_row: usize) -> Self {
        [Self::Background, Self::Foreground][index_in_row % 2]
    }
}

/// A stretch of one row that lies in one component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub columns: Range<usize>,
    pub phase: Phase,
    pub component: u32,
}

/// The components of each phase are numbered in the reading order of their first pixels.
pub struct Labelling {
    mask: Arc<Mask>,
    space: Space,
    /// For each segment of the mask.
    labels: Vec<u32>,
    /// For each label.
    components: Vec<u32>,
    first_pixels: [Vec<Origin>; 2],
}

/// A label's first pixel.
#[derive(Clone, Copy)]
struct Origin {
    x: u16,
    y: u32,
    phase: Phase,
}

impl Labelling {
    pub fn new(mask: Arc<Mask>, space: impl Into<Space>) -> Self {
        let space: Space = space.into();
        let mut sets = LabelSets::with_outside();
        let mut labels = vec![OUTSIDE; mask.ends.len()];
        if space.is_plain() {
            sets.label_plane(&mask, 0..mask.height(), space.connectivity, &mut labels);
        } else {
            sets.label_space(&mask, space, &mut labels);
        }
        let (components, first_pixels) = sets.number_components();
        Self {
            mask,
            space,
            labels,
            components,
            first_pixels,
        }
    }

    pub fn mask(&self) -> &Arc<Mask> {
        &self.mask
    }

    pub fn space(&self) -> Space {
        self.space
    }

    /// With all its background taken for the outside.
    pub fn without_holes(mut self) -> Self {
        for y in 0..self.mask.height() {
            let labels = &mut self.labels[self.mask.row_range(y)];
            labels.iter_mut().step_by(2).for_each(|it| *it = OUTSIDE);
        }
        self.first_pixels[Phase::Background as usize].truncate(1);
        self
    }

    pub fn count(&self, phase: Phase) -> usize {
        self.first_pixels[phase as usize].len()
    }

    pub fn component_at(&self, x: usize, y: usize) -> (Phase, u32) {
        let index = self.mask.segment_in_row(x, y);
        let label = self.labels[self.mask.row_starts[y] as usize + index];
        (Phase::of_segment(index), self.components[label as usize])
    }

    /// The runs of both phases that make up one row, from left to right.
    pub fn runs(&self, y: usize) -> impl Iterator<Item = Run> {
        let labels = &self.labels[self.mask.row_range(y)];
        let mut start = 0;
        let segments = self.mask.row(y).iter().zip(labels).enumerate();
        segments.filter_map(move |(index, (&end, &label))| {
            let columns = start..usize::from(end).min(self.mask.width);
            start = columns.end;
            (!columns.is_empty()).then(|| Run {
                columns,
                phase: Phase::of_segment(index),
                component: self.components[label as usize],
            })
        })
    }

    /// For each component of `phase`, the one that holds it in a picture with more of that phase.
    pub fn inclusion(&self, phase: Phase, larger: &Self) -> Vec<u32> {
        const STRIDE: usize = 16;
        let mut holders = vec![OUTSIDE; self.count(phase)];
        let pairs = holders.iter_mut().zip(&self.first_pixels[phase as usize]);
        // First pixels come in reading order, so each search goes on from the one before.
        let mut segment = 0;
        for (holder, &Origin { x, y, .. }) in pairs.skip(usize::from(phase == Phase::Background)) {
            let row = larger.mask.row_range(y as usize);
            let ends = &larger.mask.ends[..row.end];
            segment = segment.max(row.start);
            while ends.get(segment + STRIDE - 1).is_some_and(|&end| end <= x) {
                segment += STRIDE;
            }
            segment += match ends[segment..].first_chunk::<STRIDE>() {
                Some(block) => block
                    .iter()
                    .map(|&end| u16::from(end <= x))
                    .sum::<u16>()
                    .into(),
                None => ends[segment..].partition_point(|&end| end <= x),
            };
            *holder = larger.components[larger.labels[segment] as usize];
        }
        holders
    }

    /// For each phase, the shape of each component. That of the outside means nothing.
    pub fn shapes(&self) -> [Vec<Shape>; 2] {
        self.shapes_and_depths().map(|it| it.0)
    }

    pub(super) fn plain_shapes(&self) -> [Vec<Shape>; 2] {
        let [mut foreground, mut background] = self.first_pixels.each_ref().map(|pixels| {
            let sums = pixels
                .iter()
                .map(|it| ShapeSums::starting_in_row(it.y as u16));
            sums.collect::<Vec<_>>()
        });
        for y in 0..self.mask.height() {
            let range = self.mask.row_range(y);
            let (ends, labels) = (&self.mask.ends[range.clone()], &self.labels[range]);
            let mut gap_start = 0;
            for (ends, labels) in ends.chunks_exact(2).zip(labels.chunks_exact(2)) {
                let [gap, run] = [0, 1].map(|i| self.components[labels[i] as usize]);
                background[gap as usize].add_run(gap_start, ends[0], y as u16);
                foreground[run as usize].add_run(ends[0], ends[1], y as u16);
                gap_start = ends[1];
            }
        }
        // Summing the outside along with the rest was cheaper than a branch around it.
        background[OUTSIDE as usize] = ShapeSums::starting_in_row(0);
        [foreground, background].map(|sums| sums.iter().map(ShapeSums::finish).collect())
    }
}

pub(super) const OUTSIDE: u32 = 0;

/// For background and foreground: 1 if it connects across corners.
pub(super) fn reaches(connectivity: Connectivity) -> [u32; 2] {
    match connectivity {
        Connectivity::Four => [1, 0],
        Connectivity::Eight => [0, 1],
    }
}

#[inline]
pub(super) fn next_ends_before(ends: &[u16], index: usize, reach: u32, column: u16) -> bool {
    let next = ends.get(index + 1);
    next.is_some_and(|&end| u32::from(end) + reach <= u32::from(column))
}

/// A union-find over labels. A parent is never younger than its child, so a set's root is the
/// label of its first pixel.
pub(super) struct LabelSets {
    parents: Vec<u32>,
    origins: Vec<Origin>,
}

impl LabelSets {
    fn with_outside() -> Self {
        Self {
            parents: vec![OUTSIDE],
            origins: vec![Origin {
                x: 0,
                y: 0,
                phase: Phase::Background,
            }],
        }
    }

    /// Takes these rows for a picture with the outside all round it.
    pub(super) fn label_plane(
        &mut self,
        mask: &Mask,
        rows: Range<usize>,
        connectivity: Connectivity,
        labels: &mut [u32],
    ) {
        let diagonal = reaches(connectivity);
        for y in rows.clone() {
            let (earlier, rest) = labels.split_at_mut(mask.row_starts[y] as usize);
            let above = match y > rows.start {
                true => (mask.row(y - 1), &earlier[mask.row_range(y - 1)]),
                false => (&[ROW_END][..], &[OUTSIDE][..]),
            };
            self.label_row(above, (mask.row(y), rest), y as u32, diagonal);
        }
        if let Some(last) = rows.last() {
            for &label in labels[mask.row_range(last)].iter().step_by(2) {
                self.join(label, OUTSIDE);
            }
        }
    }

    /// Segments `i` above and `j` in this row always share a colour and touch. Between the places
    /// where a shape begins or ends, both advance together, so the branches predict well.
    #[inline]
    fn label_row(
        &mut self,
        (above, above_labels): (&[u16], &[u32]),
        (row, labels): (&[u16], &mut [u32]),
        y: u32,
        diagonal: [u32; 2],
    ) {
        let (above_labels, labels) = (&above_labels[..above.len()], &mut labels[..row.len()]);
        let (mut i, mut j) = (0, 0);
        loop {
            let reach = diagonal[(j + 1) % 2];
            if next_ends_before(row, j, reach, above[i]) {
                labels[j + 1] = self.add(row[j], y, Phase::of_segment(j + 1));
                labels[j + 2] = labels[j];
                j += 2;
            } else if next_ends_before(above, i, reach, row[j]) {
                i += 2;
                labels[j] = self.join(labels[j], above_labels[i]);
            } else if j + 1 < row.len() {
                (i, j) = (i + 1, j + 1);
                labels[j] = above_labels[i];
            } else {
                return;
            }
        }
    }

    pub(super) fn add(&mut self, x: u16, y: u32, phase: Phase) -> u32 {
        let label = self.parents.len() as u32;
        self.parents.push(label);
        self.origins.push(Origin { x, y, phase });
        label
    }

    #[inline]
    pub(super) fn root(&mut self, mut label: u32) -> u32 {
        loop {
            let parent = self.parents[label as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[label as usize] = grandparent;
            label = grandparent;
        }
    }

    #[inline]
    pub(super) fn join(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a.min(b)
    }

    /// Row after row repeats a pair of labels, so most have one parent already.
    #[inline]
    pub(super) fn join_if_apart(&mut self, a: u32, b: u32) {
        if self.parents[a as usize] != self.parents[b as usize] {
            self.join(a, b);
        }
    }

    /// The component of each label, and for each phase the first pixel of each component.
    fn number_components(self) -> (Vec<u32>, [Vec<Origin>; 2]) {
        let mut components = self.parents;
        let mut first_pixels = [Vec::new(), Vec::new()];
        for (label, pixel) in self.origins.into_iter().enumerate() {
            let parent = components[label] as usize;
            components[label] = if parent == label {
                let pixels = &mut first_pixels[pixel.phase as usize];
                pixels.push(pixel);
                pixels.len() as u32 - 1
            } else {
                components[parent]
            };
        }
        (components, first_pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::{CONNECTIVITIES, cases, random_mask};

    /// The pixels of each component, in a picture with a ring of background at -1 and at the size.
    fn flood_fill(mask: &Mask, phase: Phase, connectivity: Connectivity) -> Vec<Vec<[i32; 2]>> {
        let (width, height) = (mask.width() as i32, mask.height() as i32);
        let is_foreground = |x: i32, y: i32| {
            (0..width).contains(&x)
                && (0..height).contains(&y)
                && mask.contains(x as usize, y as usize)
        };
        let wanted = phase == Phase::Foreground;
        let corners_touch = wanted == (connectivity == Connectivity::Eight);
        let mut unseen: std::collections::BTreeSet<(i32, i32)> = (-1..=height)
            .flat_map(|y| (-1..=width).map(move |x| (y, x)))
            .filter(|&(y, x)| is_foreground(x, y) == wanted)
            .collect();
        let mut components = Vec::new();
        while let Some(seed) = unseen.pop_first() {
            let (mut stack, mut pixels) = (vec![seed], Vec::new());
            while let Some((y, x)) = stack.pop() {
                pixels.push([x, y]);
                for (dy, dx) in (0..9).map(|n| (n / 3 - 1, n % 3 - 1)) {
                    if (corners_touch || dx * dy == 0) && unseen.remove(&(y + dy, x + dx)) {
                        stack.push((y + dy, x + dx));
                    }
                }
            }
            pixels.retain(|[x, y]| (0..width).contains(x) && (0..height).contains(y));
            components.push(pixels);
        }
        components
    }

    fn assert_shape(shape: Shape, pixels: &[[i32; 2]]) {
        assert_eq!(shape.area as usize, pixels.len());
        for axis in 0..2 {
            let along = pixels.iter().map(|pixel| pixel[axis]);
            let mean = along.clone().sum::<i32>() as f32 / pixels.len() as f32;
            assert!((shape.centroid[axis] - mean).abs() < 1e-4);
            assert_eq!(Some(shape.min[axis].into()), along.clone().min());
            assert_eq!(Some(i32::from(shape.max[axis]) - 1), along.max());
        }
    }

    #[test]
    fn labels_and_shapes_match_a_flood_fill() {
        for mut rng in cases(400) {
            let (width, height) = (rng.usize(1..24), rng.usize(1..24));
            let mask = Arc::new(random_mask(&mut rng, width, height));
            for connectivity in CONNECTIVITIES {
                let labelling = Labelling::new(mask.clone(), connectivity);
                for phase in [Phase::Foreground, Phase::Background] {
                    let expected = flood_fill(&mask, phase, connectivity);
                    let shapes = &labelling.shapes()[phase as usize];
                    assert_eq!(labelling.count(phase), expected.len());
                    for (component, pixels) in expected.iter().enumerate() {
                        for &[x, y] in pixels {
                            let found = labelling.component_at(x as usize, y as usize);
                            assert_eq!(found, (phase, component as u32));
                        }
                        if (phase, component) != (Phase::Background, 0) {
                            assert_shape(shapes[component], pixels);
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn inclusion_matches_looking_up_every_pixel() {
        for mut rng in cases(200) {
            let (width, height) = (rng.usize(1..300), rng.usize(1..5));
            let [a, b] = [(); 2].map(|()| random_mask(&mut rng, width, height));
            let connectivity = CONNECTIVITIES[rng.usize(..2)];
            let [more, less] = [a.or(&b), a].map(|m| Labelling::new(Arc::new(m), connectivity));
            for (phase, smaller, larger) in [
                (Phase::Foreground, &less, &more),
                (Phase::Background, &more, &less),
            ] {
                let holders = smaller.inclusion(phase, larger);
                for (x, y) in (0..width * height).map(|i| (i % width, i / width)) {
                    let (found, component) = smaller.component_at(x, y);
                    if found == phase {
                        let holder = holders[component as usize];
                        assert_eq!((phase, holder), larger.component_at(x, y));
                    }
                }
            }
        }
    }

    #[test]
    fn runs_cover_each_row_once() {
        for mut rng in cases(50) {
            let mask = Arc::new(random_mask(&mut rng, 12, 6));
            let labelling = Labelling::new(mask, Connectivity::Eight);
            for y in 0..6 {
                let painted: Vec<_> = (labelling.runs(y))
                    .flat_map(|run| run.columns.map(move |_| (run.phase, run.component)))
                    .collect();
                let looked_up: Vec<_> = (0..12).map(|x| labelling.component_at(x, y)).collect();
                assert_eq!(painted, looked_up);
            }
        }
    }
}
