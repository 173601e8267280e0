//! The rows in which two barcodes are shown together.

use super::units::duration_text;
use super::{counted, grouped, rounded};
use crate::compare::{Comparison, Match};

/// A distance or a pair's cost, such as "3.5 frames" or "20 min".
pub fn cost_text(comparison: &Comparison, cost: f64) -> String {
    if comparison.in_seconds {
        duration_text(cost)
    } else {
        format!("{} frames", rounded(cost))
    }
}

/// At most so many of those that differ most and reach into `times`, by birth. `all` are ranked.
pub fn pair_rows(all: &[Match], [from, to]: [f64; 2], most: usize) -> Vec<Match> {
    let in_view = all
        .iter()
        .filter(|it| it.span()[0] < to && it.span()[1] > from);
    let mut rows: Vec<Match> = in_view.take(most).copied().collect();
    rows.sort_by(|a, b| {
        a.span()[0]
            .total_cmp(&b.span()[0])
            .then(b.span()[1].total_cmp(&a.span()[1]))
    });
    rows
}

/// Such as "12 pairs, 3 only in A, 0 only in B".
pub fn pair_summary(all: &[Match]) -> String {
    let [a, b] = [1, 0].map(|absent| all.iter().filter(|it| it.bars[absent].is_none()).count());
    format!(
        "{}, {} only in A, {} only in B",
        counted(all.len() - a - b, "pair"),
        grouped(a),
        grouped(b)
    )
}
