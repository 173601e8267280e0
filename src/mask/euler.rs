//! The Euler number, by inclusion and exclusion over rows and then over slices.

use super::{Connectivity, Mask, Space, and_rows, or_rows};

impl Mask {
    /// Components, less loops, plus cavities.
    pub fn euler_number(&self, space: Space) -> i64 {
        let [width, height, depth] = space.sides(self.width, self.height());
        if space.depth.is_none() {
            return self.euler_number_of_plane(space);
        }
        let slice = |z: usize| self.cropped([0, z * height], [width, height]);
        let of_pair = |a: usize, b: usize| match space.connectivity {
            _ if a == b => slice(a).euler_number_of_plane(space),
            Connectivity::Four => slice(a).and(&slice(b)).euler_number_of_plane(space),
            Connectivity::Eight => slice(a).or(&slice(b)).euler_number_of_plane(space),
        };
        of_layers(depth, space.periodic[2], space.connectivity, of_pair)
    }

    fn euler_number_of_plane(&self, space: Space) -> i64 {
        let mut merged = Vec::new();
        let of_pair = |a: usize, b: usize| {
            let (a, b) = (self.row(a), self.row(b));
            merged.resize(a.len() + b.len(), 0);
            let count = match space.connectivity {
                Connectivity::Four => and_rows(a, b, &mut merged),
                Connectivity::Eight => or_rows(a, b, &mut merged),
            };
            let closes = space.periodic[0]
                && count > 0
                && merged[0] == 0
                && usize::from(merged[count - 1]) == self.width;
            count as i64 / 2 - i64::from(closes)
        };
        of_layers(
            self.height(),
            space.periodic[1],
            space.connectivity,
            of_pair,
        )
    }
}

/// `of_pair` gives the number of what lies between two layers, or of one layer if it is given twice.
fn of_layers(
    count: usize,
    wraps: bool,
    connectivity: Connectivity,
    mut of_pair: impl FnMut(usize, usize) -> i64,
) -> i64 {
    let layers: i64 = (0..count).map(|it| of_pair(it, it)).sum();
    let gaps = count - usize::from(!wraps);
    let between: i64 = (0..gaps).map(|it| of_pair(it, (it + 1) % count)).sum();
    match connectivity {
        Connectivity::Four => layers - between,
        Connectivity::Eight if wraps => between - layers,
        // Closed pixels have a face on each border too.
        Connectivity::Eight => between + of_pair(0, 0) + of_pair(count - 1, count - 1) - layers,
    }
}
