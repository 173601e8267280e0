//! Where two analyses of one input differ at one level.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use crate::analysis::{Analysis, Dim};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Only the analysis with this index has it.
    OnlyIn(usize),
    /// Both have it, but in components that are not each other's largest part.
    Regrouped,
}

/// Each with its row and columns. `level` is the second's; `None` if the first has no such level.
pub fn differences(
    pair: [&Analysis; 2],
    level: usize,
    dim: Dim,
) -> Option<Vec<(usize, Range<usize>, Change)>> {
    let first = pair[0].recording.level_like(&pair[1].recording, level)?;
    let images = [pair[0].level_image(first), pair[1].level_image(level)];
    let mut pieces = Vec::new();
    for y in 0..pair[1].recording.info.rows() {
        let runs = images.each_ref().map(|image| {
            let runs = image
                .rows()
                .contains(&y)
                .then(|| image.runs(dim.phase(), y));
            let is_outside = |component| dim == Dim::Holes && component == 0;
            runs.into_iter()
                .flatten()
                .filter(|run| !is_outside(run.1))
                .collect::<Vec<_>>()
        });
        let mut edges: Vec<usize> = runs
            .iter()
            .flatten()
            .flat_map(|(it, _)| [it.start, it.end])
            .collect();
        edges.sort();
        edges.dedup();
        pieces.extend(edges.array_windows().map(|&[start, end]| {
            let components = runs.each_ref().map(|runs| {
                let run = runs.get(runs.partition_point(|run| run.0.end <= start))?;
                (run.0.start <= start).then_some(run.1)
            });
            (y, start..end, components)
        }));
    }
    let mut shared: HashMap<[u32; 2], usize> = HashMap::new();
    for (_, columns, components) in &pieces {
        if let [Some(a), Some(b)] = *components {
            *shared.entry([a, b]).or_default() += columns.len();
        }
    }
    let mut largest = images
        .each_ref()
        .map(|it| vec![None; it.count(dim.phase())]);
    for (&both, &area) in &shared {
        for (largest, component) in largest.iter_mut().zip(both) {
            let best = &mut largest[component as usize];
            *best = (*best).max(Some((area, Reverse(both))));
        }
    }
    let changes = pieces.into_iter().filter_map(|(y, columns, components)| {
        let change = match components {
            [None, None] => return None,
            [Some(a), Some(b)] if largest[0][a as usize] == largest[1][b as usize] => return None,
            [Some(_), Some(_)] => Change::Regrouped,
            [_, second] => Change::OnlyIn(usize::from(second.is_some())),
        };
        Some((y, columns, change))
    });
    Some(changes.collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::analyse_masks;
    use crate::analysis::{Construction, Topology};
    use crate::mask::Connectivity;
    use crate::mask::testing::drawn;

    #[test]
    fn connectivity_regroups_a_corner_and_the_construction_changes_what_lies_between() {
        let masks = [drawn(&["###.", "...#"]), drawn(&[".##.", "...#"])];
        let usual = Topology::default();
        let at = |topology, level| {
            differences(
                [
                    &analyse_masks(&masks, usual),
                    &analyse_masks(&masks, topology),
                ],
                level,
                Dim::Components,
            )
            .unwrap()
        };
        let four = Topology {
            connectivity: Connectivity::Four,
            ..usual
        };
        assert_eq!(at(four, 0), [(1, 3..4, Change::Regrouped)]);
        let intersection = Topology {
            construction: Construction::Intersection,
            ..usual
        };
        assert_eq!(at(intersection, 0), []);
        assert_eq!(at(intersection, 1), [(0, 0..1, Change::OnlyIn(0))]);
    }
}
