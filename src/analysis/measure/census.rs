//! A recording in a few numbers.

use std::ops::Range;

use super::{EventFilter, Quantity, Span, Verge};
use crate::analysis::{Analysis, Bar, BarId, Event, Happening};
use crate::stats::{Survival, line_fit, quantiles};

/// A count that grows less than this, or less steadily, has no doubling time.
const LEAST_GROWTH: f64 = 1.25;
const LEAST_FIT: f64 = 0.8;

/// Times are in seconds if the recording has them, and otherwise in analysed frames.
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
    /// From one split to the next.
    pub cycle: Survival,
    /// The median of the spans' means.
    pub speed: Option<f64>,
    pub doubling_time: Option<f64>,
}

impl Census {
    /// `ids` are ascending, and of one dimension. `spans` are those of the filter.
    pub fn new(analysis: &Analysis, ids: &[BarId], filter: &EventFilter, spans: &[Span]) -> Self {
        let recording = &analysis.recording;
        let length = |indices: Range<usize>| {
            recording
                .duration(indices.clone())
                .unwrap_or(indices.len() as f64)
        };
        let time = |index: usize| recording.seconds_at(2 * index).unwrap_or(index as f64);
        let bars = ids.iter().map(|&id| analysis.bar(id));
        let counts: Vec<usize> = analysis
            .counts(bars.clone())
            .iter()
            .step_by(2)
            .map(|it| it[0] + it[1])
            .collect();
        let step = |(index, pair): (usize, &[usize])| {
            (pair[0] + pair[1]) as f64 / 2.0 * (time(index + 1) - time(index))
        };

        let is_counted = filter.judge(analysis);
        let (mut events, mut enter_and_leave, mut lives) =
            ([0; Event::NAMES.len()], [0; 2], Vec::new());
        for bar in bars {
            let mut is_seen = [false; 2];
            for happening in Happening::of(bar).filter(|&it| is_counted(it)) {
                let end = usize::from(!happening.is_birth());
                is_seen[end] = !crosses_border(analysis, &bar, happening.event);
                match is_seen[end] {
                    true => events[happening.event as usize] += 1,
                    false => enter_and_leave[end] += 1,
                }
            }
            if is_seen[0] && bar.frames() > 0 {
                lives.push((length(bar.frame_indices()), is_seen[1]));
            }
        }

        let spans = spans.iter().filter(|it| ids.binary_search(&it.bar).is_ok());
        let splits = |span: &Span, end: usize| {
            span.is_seen[end] && span.verges[end] == Verge::Event(Event::Splits)
        };
        let cycles = spans
            .clone()
            .filter(|it| splits(it, 0))
            .map(|it| (length(it.indices.clone()), splits(it, 1)));
        let speed = Quantity::Speed.suited_to(recording);
        let logarithms = counts
            .iter()
            .enumerate()
            .filter(|it| *it.1 > 0)
            .map(|(index, &count)| [time(index), (count as f64).ln()]);
        Self {
            events,
            enter_and_leave,
            exposure: counts.windows(2).enumerate().map(step).sum(),
            lifetime: Survival::new(lives),
            cycle: Survival::new(cycles.collect()),
            speed: quantiles(spans.map(|it| it.mean(analysis, speed)), [0.5]).map(|[it]| it),
            doubling_time: doubling_time(&Vec::from_iter(logarithms)),
            counts,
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
