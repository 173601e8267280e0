//! Bars of one dimension in horizontal lanes: a barcode, or a formigram with its links and marks.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::lanes::assign_lanes;
use crate::analysis::{Analysis, Bar, BarId, Dim, VertexEvents};
use crate::zigzag::{Arrow, End};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum BarOrder {
    #[default]
    Birth,
    /// Longest first
    Length,
    /// Largest first
    Size,
    /// Bars that do not overlap share a lane
    Packed,
}

/// A bar in its lane. Lanes count from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub id: BarId,
    pub lane: u32,
    /// Birth and death.
    pub levels: [u32; 2],
    pub ends: [End; 2],
}

/// A formigram edge that leaves its lane, from `level` to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub level: u32,
    /// At the earlier and the later level.
    pub bars: [BarId; 2],
    pub lanes: [u32; 2],
    /// From the smaller picture into the larger; for holes, that of the background.
    pub arrow: Arrow,
    /// The bar at the arrow's tail goes on in its lane, though no edge does: it hands over.
    pub handover: bool,
}

impl Link {
    /// The bar at the arrow's tail, whose colour the link has.
    pub fn owner(&self) -> BarId {
        self.bars[usize::from(self.arrow == Arrow::Backward)]
    }
}

/// A formigram vertex at which something happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub id: BarId,
    pub level: u32,
    pub lane: u32,
    pub events: VertexEvents,
}

const HIDDEN: u32 = u32::MAX;

pub struct Chart {
    pub dim: Dim,
    /// By lane, then birth.
    segments: Vec<Segment>,
    /// For each bar of the dimension, its place in `segments`.
    places: Vec<u32>,
    first_index: usize,
    /// By level. A barcode has neither.
    pub(super) links: Vec<Link>,
    pub(super) marks: Vec<Mark>,
}

impl Chart {
    /// Unless packed, a lane for each bar that is `shown`.
    pub fn barcode(
        analysis: &Analysis,
        dim: Dim,
        order: BarOrder,
        shown: impl Fn(&Bar) -> bool,
    ) -> Self {
        let mut segments = unplaced(analysis, dim, shown);
        match order {
            BarOrder::Birth => {}
            BarOrder::Packed => {
                place_in_lanes(&mut segments, &[]);
                return Self::of(analysis, dim, segments);
            }
            BarOrder::Length => segments.sort_by_key(|s| Reverse(s.levels[1] - s.levels[0])),
            BarOrder::Size => segments.sort_by_cached_key(|s| Reverse(analysis.bar(s.id).max_area)),
        }
        for (lane, segment) in (0..).zip(&mut segments) {
            segment.lane = lane;
        }
        Self::of(analysis, dim, segments)
    }

    /// Edges to bars that are not `shown`, and to the outside, are left out, and so is the mark of a
    /// merge or a split that has lost them all.
    pub fn formigram(analysis: &Analysis, dim: Dim, shown: impl Fn(&Bar) -> bool) -> Self {
        let layer = analysis.layer(dim);
        let unordered = Self::of(analysis, dim, unplaced(analysis, dim, shown));
        let mut links = Vec::new();
        let mut linked_places = Vec::new();
        for (level, bars) in bar_changes(analysis, dim) {
            if let [Some(earlier), Some(later)] = bars.map(|id| unordered.place(id)) {
                linked_places.push([earlier, later]);
                let (arrow, _) = layer.formigram.map_after(level);
                let level = level as u32;
                let handover = match arrow {
                    Arrow::Forward => unordered.segments[earlier as usize].levels[1] > level,
                    Arrow::Backward => unordered.segments[later as usize].levels[0] <= level,
                };
                links.push(Link {
                    level,
                    bars,
                    lanes: [earlier, later],
                    arrow,
                    handover,
                });
            }
        }

        let mut segments = unordered.segments;
        let lanes = place_in_lanes(&mut segments, &linked_places);
        for link in &mut links {
            link.lanes = link.lanes.map(|place| lanes[place as usize]);
        }

        let mut chart = Self::of(analysis, dim, segments);
        let hides_some = chart.bar_count() < layer.bar_count();
        let heads = links.iter().filter(|_| hides_some).map(|link| {
            let is_merge = link.arrow == Arrow::Forward;
            (
                link.level as usize + usize::from(is_merge),
                link.bars[usize::from(is_merge)],
            )
        });
        let linked: HashSet<(usize, BarId)> = heads.collect();
        chart.links = links;
        for level in 0..analysis.level_count() {
            let vertices = (0..).zip(layer.vertex_events(level));
            for (component, mut events) in vertices.filter(|(_, e)| *e != VertexEvents::default()) {
                let bar = layer.bar_at(level, component);
                if let Some(&Segment { id, lane, .. }) = bar.and_then(|id| chart.segment(id)) {
                    if hides_some && !linked.contains(&(level, id)) {
                        (events.merge, events.split) = (false, false);
                    }
                    let mark = Mark {
                        id,
                        level: level as u32,
                        lane,
                        events,
                    };
                    chart
                        .marks
                        .extend((events != VertexEvents::default()).then_some(mark));
                }
            }
        }
        chart
    }

    /// The formigram of the bars in `focus`, and of those `shown` that share an edge with one of
    /// them in the gaps after `levels`. Of these neighbours it keeps the `most` longest.
    pub fn focused(
        analysis: &Analysis,
        dim: Dim,
        focus: &BTreeSet<BarId>,
        levels: Range<usize>,
        most: usize,
        shown: impl Fn(&Bar) -> bool,
    ) -> Self {
        let edges = bar_changes(analysis, dim).filter(|(level, bars)| {
            levels.contains(level) && bars.iter().any(|id| focus.contains(id))
        });
        let near: BTreeSet<BarId> = edges.flat_map(|(_, bars)| bars).collect();
        let near = near.difference(focus).map(|&id| analysis.bar(id));
        let mut near: Vec<Bar> = near.filter(shown).collect();
        near.sort_by_key(|bar| Reverse((bar.death_level - bar.birth_level, bar.max_area)));
        let mut kept = focus.clone();
        kept.extend(near.iter().take(most).map(|bar| bar.id));
        Self::formigram(analysis, dim, |bar| kept.contains(&bar.id))
    }

    fn of(analysis: &Analysis, dim: Dim, segments: Vec<Segment>) -> Self {
        let mut ids = analysis.layer(dim).ids();
        let mut places = vec![HIDDEN; ids.len()];
        let first_index = ids.next().map_or(0, BarId::index);
        for (place, segment) in (0..).zip(&segments) {
            places[segment.id.index() - first_index] = place;
        }
        Self {
            dim,
            segments,
            places,
            first_index,
            links: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn bar_count(&self) -> usize {
        self.segments.len()
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn lane_count(&self) -> usize {
        (self.segments.last()).map_or(0, |segment| segment.lane as usize + 1)
    }

    /// `None` if the bar is hidden, or of the other dimension.
    pub fn segment(&self, id: BarId) -> Option<&Segment> {
        self.place(id).map(|place| &self.segments[place as usize])
    }

    pub fn segments_in(&self, lanes: Range<u32>) -> &[Segment] {
        let first = |lane| self.segments.partition_point(|segment| segment.lane < lane);
        &self.segments[first(lanes.start)..first(lanes.end)]
    }

    /// How many bars come before it, by lane and then birth.
    pub fn place(&self, id: BarId) -> Option<u32> {
        let place = *self.places.get(id.index().checked_sub(self.first_index)?)?;
        (place != HIDDEN).then_some(place)
    }
}

/// Sorts `segments` by their new lanes, and gives those lanes in the old order.
fn place_in_lanes(segments: &mut [Segment], links: &[[u32; 2]]) -> Vec<u32> {
    let spans: Vec<[u32; 2]> = segments.iter().map(|segment| segment.levels).collect();
    let lanes = assign_lanes(&spans, links);
    for (segment, &lane) in segments.iter_mut().zip(&lanes) {
        segment.lane = lane;
    }
    segments.sort_by_key(|segment| segment.lane);
    lanes
}

fn unplaced(analysis: &Analysis, dim: Dim, shown: impl Fn(&Bar) -> bool) -> Vec<Segment> {
    let bars = analysis.layer(dim).ids().map(|id| analysis.bar(id));
    let segments = bars.filter(shown).map(|bar| Segment {
        id: bar.id,
        lane: 0,
        levels: [bar.birth_level as u32, bar.death_level as u32],
        ends: [bar.birth_type, bar.death_type],
    });
    segments.collect()
}

/// The edges that join two different bars, each with its earlier level.
fn bar_changes(analysis: &Analysis, dim: Dim) -> impl Iterator<Item = (usize, [BarId; 2])> {
    let layer = analysis.layer(dim);
    (0..analysis.level_count() - 1).flat_map(move |level| {
        (layer.formigram.edges_after(level)).filter_map(move |(earlier, later)| {
            let bars = [
                layer.bar_at(level, earlier)?,
                layer.bar_at(level + 1, later)?,
            ];
            (bars[0] != bars[1]).then_some((level, bars))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::Mask;
    use crate::mask::testing::{cases, drawn, random_mask};

    #[test]
    fn lanes_and_links_together_draw_every_edge_once() {
        for mut rng in cases(100) {
            let masks: Vec<Mask> = (0..8).map(|_| random_mask(&mut rng, 14, 3)).collect();
            let analysis = analyse_masks(&masks, Topology::default());
            let chart = Chart::formigram(&analysis, Dim::Components, |_| true);
            let layer = analysis.layer(Dim::Components);
            let edges: usize = (0..14)
                .map(|l| layer.formigram.edges_after(l).count())
                .sum();
            let along_lanes: u32 = chart
                .segments
                .iter()
                .map(|s| s.levels[1] - s.levels[0])
                .sum();
            let carriers = layer.ids().flat_map(|id| analysis.carriers(id));
            let handovers = carriers.filter(|carrier| carrier.handover).count();
            assert_eq!(chart.links.iter().filter(|l| l.handover).count(), handovers);
            assert_eq!(along_lanes as usize - handovers + chart.links.len(), edges);
            for link in &chart.links {
                assert_eq!(
                    link.bars.map(|id| chart.segment(id).unwrap().lane),
                    link.lanes
                );
            }
        }
    }

    #[test]
    fn a_vertex_can_merge_and_split_at_once() {
        let masks = [drawn(&["##.##"]), drawn(&["#.##."])];
        let analysis = analyse_masks(&masks, Topology::default());
        let chart = Chart::formigram(&analysis, Dim::Components, |_| true);
        let marks: Vec<_> = chart.marks.iter().map(|m| (m.level, m.events)).collect();
        let both = VertexEvents {
            merge: true,
            split: true,
            ..VertexEvents::default()
        };
        assert_eq!(marks, [(1, both)]);
        let alone = Chart::formigram(&analysis, Dim::Components, |bar| bar.frames() == 2);
        assert_eq!((alone.bar_count(), alone.marks.len()), (1, 0));
        let focused = |levels| {
            let chart = Chart::focused(
                &analysis,
                Dim::Components,
                &[BarId(1)].into(),
                levels,
                9,
                |_| true,
            );
            chart.bar_count()
        };
        assert_eq!([focused(0..2), focused(0..0)], [2, 1]);
    }

    #[test]
    fn a_barcode_sorts_and_hides() {
        let masks = ["#.###.##", "#.....##", "#......."].map(|row| drawn(&[row]));
        let analysis = analyse_masks(&masks, Topology::default());
        let ids = |order, min_area| {
            let chart = Chart::barcode(&analysis, Dim::Components, order, |b| {
                b.max_area >= min_area
            });
            chart.segments.iter().map(|s| s.id.0).collect::<Vec<_>>()
        };
        assert_eq!(ids(BarOrder::Length, 0), [3, 2, 1]);
        assert_eq!(ids(BarOrder::Size, 0), [1, 2, 3]);
        assert_eq!(ids(BarOrder::Length, 2), [2, 1]);
    }
}
