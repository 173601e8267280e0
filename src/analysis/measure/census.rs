//! A recording in a few numbers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{EventFilter, Quantity, Span, Verge};
use crate::analysis::{Analysis, Bar, BarId, Event, Happening};
use crate::stats::{Survival, line_fit, quantiles};

/// A count that grows less than this, or less steadily, has no doubling time.
const LEAST_GROWTH: f64 = 1.25;
const LEAST_FIT: f64 = 0.8;

/// Times are in seconds if the recording has them, and otherwise in analysed frames.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Census {
    /// In each analysed frame.
    pub counts: Vec<usize>,
    /// For each kind, those that count. Coming and going over the border is no event.
    pub events: [usize; Event::NAMES.len()],
    pub enter_and_leave: [usize; 2],
    /// The sum, over all steps between frames, of the objects times the step's length.
    pub exposure: f64,
    /// Of the bars that were seen to start.
    pub lifetime: Survival,
    /// Of those that are there from the start, counted from then.
    pub initial_lifetime: Survival,
    /// From one split to the next.
    pub cycle: Survival,
    /// The median of the spans' means.
    pub speed: Option<f64>,
    pub doubling_time: Option<f64>,
}

impl Census {
    /// `ids` are ascending, and of one dimension. `spans` are those of the filter.
    pub fn new(analysis: &Analysis, ids: &[BarId], filter: &EventFilter, spans: &[Span]) -> Self {
        let (recording, is_counted) = (&analysis.recording, filter.judge(analysis));
        let length = |indices: Range<usize>| {
            recording
                .duration(indices.clone())
                .unwrap_or(indices.len() as f64)
        };
        let judge = |bar: &Bar, happening: Happening| {
            is_counted(happening).then(|| !crosses_border(analysis, bar, happening.event))
        };
        let bars = Vec::from_iter(ids.iter().map(|&id| analysis.bar(id)));

        let spans = spans.iter().filter(|it| ids.binary_search(&it.bar).is_ok());
        let splits = |span: &Span, end: usize| {
            span.is_seen[end] && span.verges[end] == Verge::Event(Event::Splits)
        };
        let cycles = spans
            .clone()
            .filter(|it| splits(it, 0))
            .map(|it| (length(it.indices.clone()), splits(it, 1)));
        let speed = Quantity::Speed.suited_to(recording);
        Self {
            cycle: Survival::new(cycles.collect()),
            speed: quantiles(spans.map(|it| it.mean(analysis, speed)), [0.5]).map(|[it]| it),
            ..Self::of_bars(&bars, recording.stamps.len(), length, judge)
        }
    }

    /// All that a barcode tells. `length` is that of the frames with some indices. `judge` gives `None`
    /// for an event that does not count, and false for one that only crosses the border.
    pub fn of_bars(
        bars: &[Bar],
        frame_count: usize,
        length: impl Fn(Range<usize>) -> f64,
        judge: impl Fn(&Bar, Happening) -> Option<bool>,
    ) -> Self {
        let (mut census, mut changes) = (Self::default(), vec![0isize; frame_count + 1]);
        let (mut lives, mut initial_lives) = (Vec::new(), Vec::new());
        for bar in bars {
            let (life, mut is_seen) = (bar.frame_indices(), [false; 2]);
            for happening in Happening::of(*bar) {
                let end = usize::from(!happening.is_birth());
                match judge(bar, happening) {
                    Some(true) => {
                        is_seen[end] = true;
                        census.events[happening.event as usize] += 1;
                    }
                    Some(false) => census.enter_and_leave[end] += 1,
                    None => {}
                }
            }
            changes[life.start] += 1;
            changes[life.end] -= 1;
            if bar.birth_level == 0 {
                initial_lives.push((length(life), is_seen[1]));
            } else if is_seen[0] && !life.is_empty() {
                lives.push((length(life), is_seen[1]));
            }
        }
        let mut count = 0;
        for change in &changes[..frame_count] {
            count += change;
            census.counts.push(count as usize);
        }
        let step = |(index, pair): (usize, &[usize])| {
            (pair[0] + pair[1]) as f64 * length(index..index + 2) / 4.0
        };
        let present = census.counts.iter().enumerate().filter(|it| *it.1 > 0);
        let logarithms = present.map(|(index, &count)| [length(0..index), (count as f64).ln()]);
        Self {
            exposure: census.counts.windows(2).enumerate().map(step).sum(),
            lifetime: Survival::new(lives),
            initial_lifetime: Survival::new(initial_lives),
            doubling_time: doubling_time(&Vec::from_iter(logarithms)),
            ..census
        }
    }
}

fn crosses_border(analysis: &Analysis, bar: &Bar, event: Event) -> bool {
    let life = bar.frame_indices();
    match event {
        _ if life.is_empty() => false,
        Event::Appears => analysis.crosses_border(bar.id, life.start, life.start + 1),
        Event::Vanishes => analysis.crosses_border(bar.id, life.end - 1, life.end.wrapping_sub(2)),
        _ => false,
    }
}

/// From times and the logarithms of the counts.
fn doubling_time(points: &[[f64; 2]]) -> Option<f64> {
    let (slope, fit) = line_fit(points);
    let growth = (slope * (points.last()?[0] - points[0][0])).exp();
    (points.len() > 2 && growth >= LEAST_GROWTH && fit >= LEAST_FIT).then(|| 2f64.ln() / slope)
}
