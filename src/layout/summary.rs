//! The persistence diagram and the Betti curves, thinned to what a plot can show.

use std::collections::HashMap;

use crate::analysis::{Analysis, Bar, BarId, Dim};

/// One bar, or several that fall on the same spot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiagramPoint {
    /// The one with the largest carrier.
    pub id: BarId,
    pub dim: Dim,
    pub position: [f64; 2],
    pub count: usize,
}

impl DiagramPoint {
    /// In levels: the birth, and the first level after the death, as in the exported diagrams.
    pub fn position_of(bar: &Bar) -> [f64; 2] {
        [bar.birth_level as f64, (bar.death_level + 1) as f64]
    }
}

/// The bars within `ranges` (of birth and of death), at most one point per dimension in each of
/// `cells` by `cells` squares.
pub fn diagram_points(
    bars: impl Iterator<Item = Bar>,
    ranges: [[f64; 2]; 2],
    cells: usize,
) -> Vec<DiagramPoint> {
    let mut grid: HashMap<_, (Bar, usize)> = HashMap::new();
    for bar in bars {
        let position = DiagramPoint::position_of(&bar);
        let part = [0, 1].map(|i| (position[i] - ranges[i][0]) / (ranges[i][1] - ranges[i][0]));
        if part.iter().all(|part| (0.0..=1.0).contains(part)) {
            let cell = part.map(|part| (part * cells as f64) as u32);
            let (largest, count) = grid.entry((cell, bar.dim)).or_insert((bar, 0));
            *count += 1;
            if bar.max_area > largest.max_area {
                *largest = bar;
            }
        }
    }
    let point = |(bar, count): (Bar, usize)| DiagramPoint {
        id: bar.id,
        dim: bar.dim,
        position: DiagramPoint::position_of(&bar),
        count,
    };
    let mut points: Vec<DiagramPoint> = grid.into_values().map(point).collect();
    points.sort_unstable_by_key(|point| point.id);
    points
}

/// The least and greatest Betti number over some neighbouring levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BettiColumn {
    /// The first and the last.
    pub levels: [usize; 2],
    pub range: [usize; 2],
}

/// At most `columns` of them, covering `levels`. All bars count, hidden or not.
pub fn betti_columns(
    analysis: &Analysis,
    dim: Dim,
    levels: [f64; 2],
    columns: usize,
) -> Vec<BettiColumn> {
    let last = analysis.level_count() - 1;
    let [first, last] = [levels[0].floor(), levels[1].ceil()].map(|l| (l as usize).min(last));
    let width = (last + 1 - first).div_ceil(columns.max(1));
    let columns = (first..=last).step_by(width).map(|start| {
        let end = (start + width - 1).min(last);
        let numbers = (start..=end).map(|level| analysis.layer(dim).betti(level));
        BettiColumn {
            levels: [start, end],
            range: numbers.fold([usize::MAX, 0], |[low, high], n| [low.min(n), high.max(n)]),
        }
    });
    columns.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    #[test]
    fn equal_bars_share_a_point_and_columns_keep_the_extremes() {
        let masks = ["#.##.#", ".....#", "......"].map(|row| drawn(&[row]));
        let analysis = analyse_masks(&masks, Topology::default());
        let points = diagram_points(analysis.bars(), [[0.0, 5.0]; 2], 100);
        let points: Vec<_> = points
            .iter()
            .map(|p| (p.id.0, p.position, p.count))
            .collect();
        assert_eq!(points, [(2, [0.0, 2.0], 2), (3, [0.0, 4.0], 1)]);

        let columns = betti_columns(&analysis, Dim::Components, [-1.0, 9.0], 2);
        let columns: Vec<_> = columns.iter().map(|c| (c.levels, c.range)).collect();
        assert_eq!(columns, [([0, 2], [1, 3]), ([3, 4], [0, 1])]);
    }
}
