//! A sweep as maps of counts over time and threshold.

use super::{Colours, Rgba};
use crate::analysis::{Dim, Sweep};

pub struct Heat<'a> {
    sweep: &'a Sweep,
    /// The greatest count in any frame. Both dimensions share the scale.
    pub most: usize,
}

impl<'a> Heat<'a> {
    pub fn new(sweep: &'a Sweep) -> Self {
        let counts = sweep
            .rows
            .iter()
            .flatten()
            .flat_map(|row| row.counts.iter().step_by(2));
        Self {
            sweep,
            most: counts.flatten().copied().max().unwrap_or(0),
        }
    }

    /// A row for each threshold, the highest first. A column shows the greatest count of its frames,
    /// and is clear where that is 0 or not known.
    pub fn pixels(&self, dim: Dim, [from, to]: [f64; 2], columns: usize) -> Vec<Rgba> {
        let frame =
            |column: f64| ((from + (to - from) * column / columns as f64) / 2.0).round() as usize;
        let rows = self.sweep.rows.iter().rev().flat_map(|row| {
            (0..columns).map(move |column| {
                let first = frame(column as f64 + 0.5);
                let frames = first..frame(column as f64 + 1.5).max(first + 1);
                let counts =
                    frames.filter_map(|it| Some(row.as_ref()?.counts.get(2 * it)?[dim as usize]));
                counts.max().filter(|&it| it > 0).map_or([0; 4], |count| {
                    let [r, g, b] = Colours::of_count(count, self.most);
                    [r, g, b, 255]
                })
            })
        });
        rows.collect()
    }

    /// Round counts up to `most` that explain the colours.
    pub fn legend(most: usize) -> impl Iterator<Item = usize> {
        let steps: &[usize] = match most {
            ..100 => &[1, 2, 5],
            100..5000 => &[1, 3],
            _ => &[1],
        };
        let round =
            (0..9).flat_map(move |power| steps.iter().map(move |it| it * 10usize.pow(power)));
        round.take_while(move |&it| it <= most)
    }
}

/// How many long and how many short bars each threshold has, as `[row from the top, share]`.
pub fn tally_curves(sweep: &Sweep, dim: Dim, most: usize) -> [Vec<[f64; 2]>; 2] {
    [true, false].map(|is_long| {
        let points = sweep
            .rows
            .iter()
            .rev()
            .enumerate()
            .filter_map(|(place, row)| {
                let counts = row
                    .as_ref()
                    .map(|it| if is_long { it.long } else { it.short })?;
                Some([place as f64, tally_share(counts[dim as usize], most)])
            });
        points.collect()
    })
}

/// From 0 for none to 1 for `most`, on a scale of ratios.
pub fn tally_share(count: usize, most: usize) -> f64 {
    (count as f64).ln_1p() / (most.max(1) as f64).ln_1p()
}

/// Where a threshold lies among the rows, whose middles are whole, from the top.
pub fn row_of(sweep: &Sweep, threshold: f64) -> Option<f64> {
    let all = &sweep.thresholds;
    let above = all.partition_point(|&it| it < threshold);
    let short = match *all.get(above)? - threshold {
        0.0 => 0.0,
        gap => gap / (all[above] - all[above.checked_sub(1)?]),
    };
    Some((all.len() - 1 - above) as f64 + short)
}
