//! How many events of each kind happen between any two frames.

use std::ops::Range;

use super::Chart;
use crate::analysis::{Analysis, Event, Happening};

pub struct Tally {
    /// The kinds that occur, each with how many happen before every gap, and in all.
    rows: Vec<(Event, Vec<u32>)>,
}

impl Tally {
    /// Of the bars in a chart.
    pub fn new(analysis: &Analysis, chart: &Chart) -> Self {
        let mut rows =
            Vec::from(Event::HAPPENING.map(|it| (it, vec![0; analysis.recording.stamps.len()])));
        let segments = chart.segments_in(0..u32::MAX).iter();
        for happening in segments.flat_map(|it| Happening::of(analysis.bar(it.id))) {
            for (_, counts) in rows.iter_mut().filter(|it| it.0 == happening.event) {
                counts[happening.gap as usize + 1] += 1;
            }
        }
        for (_, counts) in &mut rows {
            (1..counts.len()).for_each(|gap| counts[gap] += counts[gap - 1]);
        }
        rows.retain(|(_, counts)| counts.last() > Some(&0));
        Self { rows }
    }

    pub fn kinds(&self) -> impl ExactSizeIterator<Item = Event> {
        self.rows.iter().map(|it| it.0)
    }

    pub fn count(&self, row: usize, gaps: Range<usize>) -> usize {
        let counts = &self.rows[row].1;
        let [start, end] = [gaps.start, gaps.end].map(|it| counts[it.min(counts.len() - 1)]);
        (end - start) as usize
    }

    /// The gap with such an event that is nearest to a level.
    pub fn nearest(&self, row: usize, level: f64) -> Option<usize> {
        let counts = &self.rows[row].1;
        let before = counts[((level / 2.0) as usize).min(counts.len() - 1)];
        let gap_of = |number: u32| counts.partition_point(|&it| it < number).checked_sub(1);
        let near = [before, before + 1].into_iter().filter_map(gap_of);
        let distance = |gap: &usize| (2.0 * *gap as f64 + 1.0 - level).abs();
        near.filter(|&gap| gap + 1 < counts.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}
