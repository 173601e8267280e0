//! The joins that volumes and periodic borders add to the labelling of a plane.

use super::label::{LabelSets, OUTSIDE, next_ends_before, reaches};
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
        self.ends[index.saturating_sub(1)] * u16::from(index > 0)
    }

    /// Of its first and its last pixel.
    fn edges(self) -> [(Phase, u32); 2] {
        [self.first, self.ends.len() - 1].map(|it| (Phase::of_segment(it), self.labels[it]))
    }
}

impl LabelSets {
    /// For each segment of the mask.
    pub(super) fn label_space(&mut self, mask: &Mask, space: Space, labels: &mut [u32]) {
        let [_, height, depth] = space.sides(mask.width, mask.height());
        // The plane's fast way takes all borders for the outside.
        if space.wraps() {
            self.label_each_segment(mask, labels);
        } else {
            for top in (0..mask.height()).step_by(height) {
                self.label_plane(mask, top..top + height, space.connectivity, labels);
            }
        }
        let rows = || (0..depth).flat_map(|z| (0..height).map(move |y| [y, z]));
        let row = |[y, z]: [usize; 2]| Row::new(mask, labels, z * height + y);
        let beside = |[y, z]: [usize; 2], [down, deeper]: [i32; 2]| {
            space.row_at([y as i32 + down, z as i32 + deeper], height)
        };
        let [by_corners, by_faces] = match space.connectivity {
            Connectivity::Eight => [Phase::Foreground, Phase::Background],
            Connectivity::Four => [Phase::Background, Phase::Foreground],
        };
        for place @ [y, z] in rows() {
            self.join_at_borders(row(place), place, height, space);
            if space.wraps() {
                let before = [[-1, 0], [0, -1]].into_iter();
                let before = before.take(1 + usize::from(space.depth.is_some()));
                for other in before.filter_map(|step| beside(place, step)) {
                    let pair = [row(place), Row::new(mask, labels, other)];
                    self.join_rows(pair, by_faces, 0);
                    self.join_with_corners(pair, by_corners, space);
                }
            } else if let Some(other) = beside(place, [0, -1]) {
                let pair = [z * height + y, other];
                let pair = pair.map(|it| (mask.row(it), &labels[mask.row_range(it)]));
                self.join_in_step(pair, space.connectivity);
            }
        }
        if space.depth.is_none() {
            return;
        }
        // A crowded volume is mostly one body by now, and two rows of one body have nothing to join.
        let bodies = Vec::from_iter(rows().map(|it| self.only_set(row(it), by_corners)));
        for (place, &body) in rows().zip(&bodies) {
            let diagonal = [[-1, -1], [1, -1]].map(|step| beside(place, step));
            for other in diagonal.into_iter().flatten() {
                if body.is_none() || body != bodies[other] {
                    let pair = [row(place), Row::new(mask, labels, other)];
                    self.join_with_corners(pair, by_corners, space);
                }
            }
        }
    }

    /// The one that all the row's segments of this phase are in.
    fn only_set(&mut self, row: Row, phase: Phase) -> Option<u32> {
        let labels = row.labels.iter().skip(row.first_of(phase)).step_by(2);
        let mut roots = labels.map(|&it| self.root(it));
        let first = roots.next()?;
        roots.all(|it| it == first).then_some(first)
    }

    /// Joins both phases of two rows that lie face to face, walking them as the plane's labelling does.
    fn join_in_step(&mut self, pair: [(&[u16], &[u32]); 2], connectivity: Connectivity) {
        let [(a, a_labels), (b, b_labels)] = pair;
        let (mut i, mut j) = (0, 0);
        loop {
            let reach = reaches(connectivity)[(i + 1) % 2];
            if next_ends_before(a, i, reach, b[j]) {
                i += 2;
            } else if next_ends_before(b, j, reach, a[i]) {
                j += 2;
            } else if i + 1 < a.len() {
                (i, j) = (i + 1, j + 1);
            } else {
                return;
            }
            self.join_if_apart(a_labels[i], b_labels[j]);
        }
    }

    fn join_with_corners(&mut self, [row, other]: [Row; 2], phase: Phase, space: Space) {
        self.join_rows([row, other], phase, 1);
        if space.periodic[0] {
            let ([left, right], [other_left, other_right]) = (row.edges(), other.edges());
            self.join_if_of(phase, left, other_right);
            self.join_if_of(phase, right, other_left);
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
        if a.0 == phase && b.0 == phase {
            self.join_if_apart(a.1, b.1);
        }
    }

    /// With a `reach` of 1, segments touch at their corners too.
    fn join_rows(&mut self, [a, b]: [Row; 2], phase: Phase, reach: u32) {
        let (mut i, mut j) = (a.first_of(phase), b.first_of(phase));
        while i < a.ends.len() && j < b.ends.len() {
            let (start, end) = (a.start(i).max(b.start(j)), a.ends[i].min(b.ends[j]));
            if u32::from(start) < u32::from(end) + reach {
                self.join_if_apart(a.labels[i], b.labels[j]);
            }
            let [a_is_done, b_is_done] = [a.ends[i] == end, b.ends[j] == end];
            i += 2 * usize::from(a_is_done);
            j += 2 * usize::from(b_is_done);
        }
    }
}
