//! The joins that volumes and periodic borders add to the labelling of a plane.

use super::label::{LabelSets, OUTSIDE};
use super::{Connectivity, Mask, Phase, Space};

/// The segments of one row that have pixels.
#[derive(Clone, Copy)]
struct Row<'a> {
    ends: &'a [u16],
    labels: &'a [u32],
    first: usize,
}

impl<'a> Row<'a> {
    fn new(mask: &'a Mask, labels: &'a [u32], row: usize) -> Self {
        let ends = mask.row(row);
        let last_is_empty = ends.len() > 1 && usize::from(ends[ends.len() - 2]) == mask.width;
        let count = ends.len() - usize::from(last_is_empty);
        Self {
            ends: &ends[..count],
            labels: &labels[mask.row_range(row)][..count],
            first: usize::from(ends[0] == 0),
        }
    }

    fn first_of(self, phase: Phase) -> usize {
        if phase == Phase::Foreground {
            1
        } else {
            2 * self.first
        }
    }

    fn start(self, index: usize) -> u16 {
        self.ends.get(index.wrapping_sub(1)).copied().unwrap_or(0)
    }

    /// Of its first and its last pixel.
    fn edges(self) -> [(Phase, u32); 2] {
        [self.first, self.ends.len() - 1].map(|it| (Phase::of_segment(it), self.labels[it]))
    }
}

impl LabelSets {
    /// For each segment of the mask.
    pub(super) fn label_space(&mut self, mask: &Mask, space: Space, labels: &mut [u32]) {
        let [_, height, _] = space.sides(mask.width, mask.height());
        // The plane's fast way takes all borders for the outside.
        if space.wraps() {
            self.label_each_segment(mask, labels);
        } else {
            for top in (0..mask.height()).step_by(height) {
                self.label_plane(mask, top..top + height, space.connectivity, labels);
            }
        }
        let [by_corners, by_faces] = match space.connectivity {
            Connectivity::Eight => [Phase::Foreground, Phase::Background],
            Connectivity::Four => [Phase::Background, Phase::Foreground],
        };
        let in_plane = space.wraps().then_some([-1, 0]);
        let in_depth = space.depth.map(|_| [[0, -1], [-1, -1], [1, -1]]);
        let steps = Vec::from_iter(in_plane.into_iter().chain(in_depth.into_iter().flatten()));
        for index in 0..mask.height() {
            let row = Row::new(mask, labels, index);
            self.join_at_borders(row, [index % height, index / height], height, space);
            for &step in &steps {
                let Some(other) = space.row_beside(mask.height(), index as i32, step) else {
                    continue;
                };
                let other = Row::new(mask, labels, other);
                self.join_rows([row, other], by_corners, 1);
                if step.contains(&0) {
                    self.join_rows([row, other], by_faces, 0);
                }
                if space.periodic[0] {
                    let ([left, right], [other_left, other_right]) = (row.edges(), other.edges());
                    self.join_if_of(by_corners, left, other_right);
                    self.join_if_of(by_corners, right, other_left);
                }
            }
        }
    }

    fn label_each_segment(&mut self, mask: &Mask, labels: &mut [u32]) {
        for y in 0..mask.height() {
            let mut start = 0;
            let segments = mask.row(y).iter().zip(&mut labels[mask.row_range(y)]);
            for (index, (&end, label)) in segments.enumerate() {
                if usize::from(start) < mask.width.min(end.into()) {
                    *label = self.add(start, y as u32, Phase::of_segment(index));
                }
                start = end;
            }
        }
    }

    fn join_at_borders(&mut self, row: Row, [y, z]: [usize; 2], height: usize, space: Space) {
        let [left, right] = row.edges();
        if space.periodic[0] {
            self.join_if_of(left.0, left, right);
        } else {
            self.join_if_of(Phase::Background, left, (Phase::Background, OUTSIDE));
            self.join_if_of(Phase::Background, right, (Phase::Background, OUTSIDE));
        }
        let is_open = |axis: usize, at: usize, side: usize| {
            !space.periodic[axis] && (at == 0 || at + 1 == side)
        };
        if is_open(1, y, height) || space.depth.is_some_and(|depth| is_open(2, z, depth)) {
            for &label in row.labels.iter().step_by(2) {
                self.join(label, OUTSIDE);
            }
        }
    }

    fn join_if_of(&mut self, phase: Phase, a: (Phase, u32), b: (Phase, u32)) {
        if a.0 == phase && b.0 == phase && a.1 != b.1 {
            self.join(a.1, b.1);
        }
    }

    /// With a `reach` of 1, segments touch at their corners too.
    #[inline]
    fn join_rows(&mut self, [a, b]: [Row; 2], phase: Phase, reach: u32) {
        let (mut i, mut j) = (a.first_of(phase), b.first_of(phase));
        // Neighbouring rows repeat the same pair of labels many times.
        let mut last = [OUTSIDE; 2];
        while i < a.ends.len() && j < b.ends.len() {
            let (start, end) = (a.start(i).max(b.start(j)), a.ends[i].min(b.ends[j]));
            let pair = [a.labels[i], b.labels[j]];
            if u32::from(start) < u32::from(end) + reach && pair != last {
                self.join(pair[0], pair[1]);
                last = pair;
            }
            let [a_is_done, b_is_done] = [a.ends[i] == end, b.ends[j] == end];
            i += 2 * usize::from(a_is_done);
            j += 2 * usize::from(b_is_done);
        }
    }
}
