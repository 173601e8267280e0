//! Which bars get a band of their own.

use std::collections::HashMap;

use super::course::{BEND, Columns};
use crate::analysis::{Analysis, BarId, Partner};
use crate::layout::{Chart, Segment};

/// In points of height for each band at one moment: its gap, its least width, and some to vary by.
const HEIGHT_PER_BAND: f64 = 7.5;
/// No more bands than this follow each other in one place, on average.
const BANDS_IN_A_ROW: usize = 6;
/// Up to so many bars are no crowd, however brief they are.
const FEW: usize = 60;
/// In points. In a crowd, a briefer band would be confetti.
const LEAST_LENGTH: f64 = 30.0;
/// Only so many are weighed one against the other.
const MOST_CANDIDATES: usize = 20_000;
/// Splits and merges are what the plot is for, so a bar with one counts as so many without.
const EVENT_WEIGHT: f64 = 4.0;

/// The large and lasting ones that fit in `height`, and the levels of all others in view.
pub fn choose(
    analysis: &Analysis,
    chart: &Chart,
    columns: &Columns,
    height: f64,
    is_wanted: impl Fn(BarId) -> bool,
) -> (Vec<Segment>, Vec<[u32; 2]>) {
    let window = columns.window;
    let in_view = chart
        .segments_in(0..u32::MAX)
        .iter()
        .filter(|it| window.meets(it.levels));
    let in_view: Vec<&Segment> = in_view.collect();
    let weigh = |segment: &Segment| {
        let [birth, death] = segment.levels.map(f64::from);
        let length = death.min(window.levels[1]) - birth.max(window.levels[0]) + 2.0;
        let is_long = (death - birth + 2.0) * window.points_per_level() >= LEAST_LENGTH;
        match is_wanted(segment.id) {
            true => 1e20 * length,
            false if is_long || in_view.len() <= FEW => {
                // By the root of its length, or the earliest would leave no room for any later event.
                length.sqrt() * f64::from(analysis.bar(segment.id).max_area)
            }
            false => -1.0,
        }
    };
    let mut ranked: Vec<(f64, &Segment)> = in_view.iter().map(|&it| (weigh(it), it)).collect();
    let heaviest_first =
        |a: &(f64, &Segment), b: &(f64, &Segment)| b.0.total_cmp(&a.0).then(a.1.id.cmp(&b.1.id));
    let count = ranked.len().min(MOST_CANDIDATES);
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, heaviest_first);
    }
    favour_families(analysis, &mut ranked[..count]);
    ranked[..count].sort_unstable_by(heaviest_first);

    let at_once = (height / HEIGHT_PER_BAND).max(1.0) as usize;
    let most = (BANDS_IN_A_ROW * at_once).max(FEW);
    let (mut taken, mut chosen, mut pooled) = (vec![0; columns.count], Vec::new(), Vec::new());
    let margin = if in_view.len() <= FEW {
        0.0
    } else {
        BEND as f64 / 2.0 * columns.step
    };
    for (rank, (weight, segment)) in ranked.into_iter().enumerate() {
        let [birth, death] = segment.levels.map(f64::from);
        let taken = &mut taken[columns.within([birth - margin, death + margin])];
        if rank < count
            && weight >= 0.0
            && chosen.len() < most
            && taken.iter().all(|&it| it < at_once)
        {
            taken.iter_mut().for_each(|it| *it += 1);
            chosen.push(*segment);
        } else {
            pooled.push(segment.levels);
        }
    }
    (chosen, pooled)
}

/// A band needs the ones that it leaves and joins, so those weigh at least as much as it does.
fn favour_families(analysis: &Analysis, ranked: &mut [(f64, &Segment)]) {
    // Ids follow births, so children come first.
    ranked.sort_unstable_by_key(|it| std::cmp::Reverse(it.1.id));
    let places: HashMap<BarId, usize> = (0..)
        .zip(&*ranked)
        .map(|(place, it)| (it.1.id, place))
        .collect();
    let partners = |id: BarId| {
        analysis
            .partners(id)
            .into_iter()
            .filter_map(|it| match it? {
                Partner::Bar(id) => places.get(&id).copied(),
                Partner::Outside => None,
            })
    };
    for (weight, segment) in &mut *ranked {
        if partners(segment.id).next().is_some() {
            *weight *= EVENT_WEIGHT;
        }
    }
    for place in 0..ranked.len() {
        let (weight, segment) = ranked[place];
        for partner in partners(segment.id).filter(|_| weight >= 0.0) {
            ranked[partner].0 = ranked[partner].0.max(weight.next_up());
        }
    }
}
