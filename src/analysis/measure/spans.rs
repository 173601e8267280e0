//! One object between two events: a cell from birth to division, a droplet between two fusions.

use std::ops::Range;

use super::junctions::{Junction, Junctions};
use super::{EventFilter, Measure, Sighting};
use crate::analysis::{Analysis, BarId, Dim, Event, Happening};

/// How a span starts or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verge {
    Event(Event),
    Enters,
    Leaves,
}

impl Verge {
    /// The events, and then the two others.
    pub const NAMES: [&str; 12] = {
        let mut names = ["enters"; 12];
        names
            .split_at_mut(Event::NAMES.len())
            .0
            .copy_from_slice(&Event::NAMES);
        names[11] = "leaves";
        names
    };

    pub fn place_among_names(self) -> usize {
        match self {
            Self::Event(event) => event as usize,
            Self::Enters => 10,
            Self::Leaves => 11,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Span {
    /// From 1, by dimension and then by its first frame.
    pub id: u32,
    /// In its first frame.
    pub bar: BarId,
    /// Each bar that it is handed over to, with the index of its first frame in that.
    later_bars: Vec<(usize, BarId)>,
    /// Of its analysed frames.
    pub indices: Range<usize>,
    pub verges: [Verge; 2],
    /// For its start and its end: whether that is an event that counts, and not the edge of what was recorded.
    pub is_seen: [bool; 2],
    /// The ids of the two largest spans that it came from, or 0.
    pub parents: [u32; 2],
}

impl Span {
    pub fn is_complete(&self) -> bool {
        self.is_seen == [true; 2]
    }

    /// The step into its first frame is the event's, and no motion.
    pub fn sightings<'a>(&self, analysis: &'a Analysis) -> impl Iterator<Item = Sighting<'a>> {
        let starts = [(self.indices.start, self.bar)]
            .into_iter()
            .chain(self.later_bars.iter().copied());
        let ends = self
            .later_bars
            .iter()
            .map(|it| it.0)
            .chain([self.indices.end]);
        let all = starts
            .zip(ends)
            .flat_map(|((start, id), end)| analysis.sightings(id, start..end));
        all.map(|it| {
            if it.index() == self.indices.start {
                it.as_first()
            } else {
                it
            }
        })
    }

    pub fn mean(&self, analysis: &Analysis, measure: Measure) -> f64 {
        measure.over(analysis, self.indices.clone(), self.sightings(analysis))
    }

    fn last_bar(&self) -> BarId {
        self.later_bars.last().map_or(self.bar, |it| it.1)
    }
}

impl Analysis {
    /// Those of all bars. An event that does not count leaves the span of the bar that goes on whole.
    pub fn spans(&self, filter: &EventFilter) -> Vec<Span> {
        let (counts, mut spans) = (filter.judge(self), Vec::new());
        for dim in Dim::BOTH
            .into_iter()
            .filter(|&it| self.layer(it).bar_count() > 0)
        {
            let mut open = Vec::new();
            for index in 0..self.recording.stamps.len() {
                let crossing = index
                    .checked_sub(1)
                    .map(|gap| Crossing::new(self, dim, gap, &counts));
                open = self.step_spans(dim, index, crossing.as_ref(), &open, &mut spans);
            }
        }
        spans
    }

    /// `open` has the place among `spans` for each component of the frame before. Gives the same for this one.
    fn step_spans(
        &self,
        dim: Dim,
        index: usize,
        crossing: Option<&Crossing>,
        open: &[usize],
        spans: &mut Vec<Span>,
    ) -> Vec<usize> {
        let (layer, level) = (self.layer(dim), 2 * index);
        let mut now = vec![usize::MAX; layer.formigram.level_size(level)];
        for (component, place) in (0..).zip(&mut now) {
            let Some(bar) = layer.bar_at(level, component) else {
                continue;
            };
            if let Some(before) = crossing.and_then(|it| it.continued_from(bar, component)) {
                *place = open[before as usize];
                let span = &mut spans[*place];
                span.indices.end = index + 1;
                if span.last_bar() != bar {
                    span.later_bars.push((index, bar));
                }
                continue;
            }
            let (verge, is_seen) = crossing.map_or((Verge::Event(Event::Start), false), |it| {
                it.verge(bar, component, 1)
            });
            let largest = crossing
                .map(|it| it.junction(component, 1).0.largest)
                .unwrap_or_default();
            *place = spans.len();
            spans.push(Span {
                id: spans.len() as u32 + 1,
                bar,
                later_bars: Vec::new(),
                indices: index..index + 1,
                verges: [verge, Verge::Event(Event::End)],
                is_seen: [is_seen, false],
                parents: largest.map(|it| it.map_or(0, |it| open[it.1 as usize] as u32 + 1)),
            });
        }
        for (component, &place) in (0..).zip(open) {
            if let Some((span, crossing)) = spans
                .get_mut(place)
                .zip(crossing)
                .filter(|it| it.0.indices.end == index)
            {
                (span.verges[1], span.is_seen[1]) = crossing.verge(span.last_bar(), component, 0);
            }
        }
        now
    }
}

/// From one frame to the next. Side 0 is the earlier, and side 1 the later.
struct Crossing<'a> {
    analysis: &'a Analysis,
    dim: Dim,
    gap: usize,
    junctions: Junctions,
    /// For each junction with events: whether any counts.
    verdicts: Vec<Option<bool>>,
}

impl<'a> Crossing<'a> {
    fn new(
        analysis: &'a Analysis,
        dim: Dim,
        gap: usize,
        counts: impl Fn(Happening) -> bool,
    ) -> Self {
        let junctions = Junctions::new(analysis, dim, gap);
        let mut verdicts = vec![None; junctions.all.len()];
        let all = analysis.episodes();
        let [start, end] =
            [gap, gap + 1].map(|gap| all.partition_point(|it| (it.happening.gap as usize) < gap));
        for happening in all[start..end]
            .iter()
            .map(|it| it.happening)
            .filter(|it| analysis.bar(it.id).dim == dim)
        {
            let verdict = &mut verdicts[junctions.place_of(&happening.carrier(analysis))];
            *verdict = Some(counts(happening)).max(*verdict);
        }
        Self {
            analysis,
            dim,
            gap,
            junctions,
            verdicts,
        }
    }

    /// With whether it counts.
    fn junction(&self, component: u32, side: usize) -> (&Junction, bool) {
        let place = self.junctions.place(2 * (self.gap + side), component);
        (
            &self.junctions.all[place],
            self.verdicts[place] != Some(false),
        )
    }

    /// The component of the earlier frame whose span this one of the later goes on with.
    fn continued_from(&self, bar: BarId, component: u32) -> Option<u32> {
        let (junction, counts) = self.junction(component, 1);
        if junction.counts == [1, 1] {
            return junction.largest[0].map(|it| it.1);
        }
        let before = self
            .analysis
            .carrier(bar, 2 * self.gap)
            .filter(|_| !counts)?;
        let is_linked =
            self.junctions.place_of(&before) == self.junctions.place(2 * self.gap + 2, component);
        is_linked.then_some(before.component)
    }

    /// How a span ends on side 0 or starts on side 1, and whether that is an event that counts.
    fn verge(&self, bar: BarId, component: u32, side: usize) -> (Verge, bool) {
        let (junction, counts) = self.junction(component, side);
        let [splits, merges] = [
            [Event::Splits, Event::Merges],
            [Event::Encloses, Event::Breaks],
        ][self.dim as usize];
        let event = match (junction.counts, side) {
            ([0, _] | [_, 0], _) => return self.lone_verge(bar, side, counts),
            ([1, _], _) | ([_, (2..)], 1) => splits,
            _ => merges,
        };
        (Verge::Event(event), counts)
    }

    /// Where nothing leads to it, or nothing follows.
    fn lone_verge(&self, id: BarId, side: usize, counts: bool) -> (Verge, bool) {
        let (bar, index) = (self.analysis.bar(id), self.gap + side);
        let neighbour = [index.wrapping_sub(1), index + 1][side];
        if self.analysis.crosses_border(id, index, neighbour) {
            return ([Verge::Leaves, Verge::Enters][side], false);
        }
        // A hole that is linked to the outside alone has its own bar's event.
        let event = match (self.dim, side) {
            (Dim::Components, _) => [Event::Vanishes, Event::Appears][side],
            (Dim::Holes, 0) if bar.frame_indices().end == index + 1 => bar.death_event(),
            (Dim::Holes, 1) if bar.frame_indices().start == index => bar.birth_event(),
            (Dim::Holes, _) => [Event::Fills, Event::Punctures][side],
        };
        (Verge::Event(event), counts)
    }
}
