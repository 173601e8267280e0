//! The persistence diagram, thinned to what a plot can show.

use std::collections::HashMap;

use crate::analysis::{Bar, BarId, Dim, EndAt};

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
    /// In levels.
    pub fn position_of(bar: &Bar, end_at: EndAt) -> [f64; 2] {
        bar.interval(end_at).map(|it| it as f64)
    }
}

/// The bars within `ranges` (of birth and of death), at most one point per dimension in each of
/// `cells` by `cells` squares.
pub fn diagram_points(
    bars: impl Iterator<Item = Bar>,
    end_at: EndAt,
    ranges: [[f64; 2]; 2],
    cells: usize,
) -> Vec<DiagramPoint> {
    let mut grid: HashMap<_, (Bar, usize)> = HashMap::new();
    for bar in bars {
        let position = DiagramPoint::position_of(&bar, end_at);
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
        position: DiagramPoint::position_of(&bar, end_at),
        count,
    };
    let mut points: Vec<DiagramPoint> = grid.into_values().map(point).collect();
    points.sort_unstable_by_key(|point| point.id);
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    #[test]
    fn equal_bars_share_a_point() {
        let masks = ["#.##.#", ".....#", "......"].map(|row| drawn(&[row]));
        let analysis = analyse_masks(&masks, Topology::default());
        let points = diagram_points(analysis.bars(), EndAt::Next, [[0.0, 5.0]; 2], 100);
        let points: Vec<_> = points
            .iter()
            .map(|p| (p.id.0, p.position, p.count))
            .collect();
        assert_eq!(points, [(2, [0.0, 2.0], 2), (3, [0.0, 4.0], 1)]);
    }
}
