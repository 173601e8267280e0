//! The formigram of one dimension as vertices and edges, before they take any format.

use std::fmt::Display;

use serde::{Serialize, Serializer};

use super::rows::{depth, position, time};
use super::{BarNotes, Subset};
use crate::analysis::{Analysis, BarId, Dim, VertexEvents};
use crate::zigzag::Arrow;

/// The carriers of `bars` and the edges among them. For holes it also has the outside, a vertex
/// at every level: without it a hole that breaks open would look like one that fills in.
pub struct Graph<'a> {
    pub analysis: &'a Analysis,
    pub dim: Dim,
    pub bars: &'a Subset,
    pub notes: &'a BarNotes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexId {
    pub level: usize,
    pub component: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Vertex<'a> {
    pub id: VertexId,
    pub level: usize,
    pub frame: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// 0 for the outside.
    pub bar: u32,
    pub event: &'static str,
    /// `None` for the outside, which is unbounded.
    #[serde(flatten)]
    pub extent: Option<Extent>,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub bar_name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub bar_note: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Extent {
    pub area: u32,
    pub x: f64,
    pub y: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<f64>,
    pub handover: bool,
}

/// The source lies inside the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Edge {
    pub source: VertexId,
    pub target: VertexId,
}

impl Graph<'_> {
    /// By level, then by position.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex<'_>> {
        (0..self.analysis.level_count()).flat_map(move |level| {
            let events = self.analysis.layer(self.dim).vertex_events(level);
            let ids = (0..).map(move |component| VertexId { level, component });
            let held = ids.zip(events).filter(|(id, _)| self.holds(*id));
            held.map(|(id, events)| self.vertex(id, events))
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let formigram = &self.analysis.layer(self.dim).formigram;
        let all = (0..self.analysis.level_count() - 1).flat_map(|gap| {
            let (arrow, map) = formigram.map_after(gap);
            let (tail, head) = match arrow {
                Arrow::Forward => (gap, gap + 1),
                Arrow::Backward => (gap + 1, gap),
            };
            let id = |level, component| VertexId { level, component };
            (0..).zip(map).map(move |(source, &target)| Edge {
                source: id(tail, source),
                target: id(head, target),
            })
        });
        all.filter(|edge| self.holds(edge.source) && self.holds(edge.target))
    }

    /// How many vertices and edges there are, together.
    pub(super) fn size(&self) -> usize {
        let ids = self.bars.ids_in(self.analysis, self.dim);
        let carriers = ids.iter().map(|&id| self.analysis.bar(id).levels().count());
        let outside = self.dim as usize * self.analysis.level_count();
        carriers.sum::<usize>() + outside + self.edges().count()
    }

    fn bar_at(&self, id: VertexId) -> Option<BarId> {
        self.analysis.layer(self.dim).bar_at(id.level, id.component)
    }

    fn holds(&self, id: VertexId) -> bool {
        self.bar_at(id).is_none_or(|bar| self.bars.contains(bar))
    }

    fn vertex(&self, id: VertexId, events: VertexEvents) -> Vertex<'_> {
        let bar = self.bar_at(id);
        let carrier = bar.and_then(|bar| self.analysis.carrier(bar, id.level));
        let note = bar.and_then(|bar| self.notes.get(&bar));
        Vertex {
            id,
            level: id.level,
            frame: self.analysis.recording.frame_at(id.level),
            time: time(self.analysis, id.level),
            bar: bar.map_or(0, |bar| bar.0),
            event: event_name(events),
            extent: carrier.map(|carrier| {
                let [x, y] = position(carrier.centroid);
                Extent {
                    area: carrier.area,
                    x,
                    y,
                    z: depth(carrier.z),
                    handover: carrier.handover,
                }
            }),
            bar_name: note.map_or("", |note| &note.name),
            bar_note: note.map_or("", |note| &note.text),
        }
    }
}

#[rustfmt::skip]
pub(super) const VERTEX_EVENTS: [&str; 9] = [
    "none", "death", "split",
    "birth", "birth+death", "birth+split",
    "merge", "merge+death", "merge+split",
];

fn event_name(events: VertexEvents) -> &'static str {
    let before = usize::from(events.birth) + 2 * usize::from(events.merge);
    let after = usize::from(events.death) + 2 * usize::from(events.split);
    VERTEX_EVENTS[3 * before + after]
}

impl Display for VertexId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "v{}_{}", self.level, self.component)
    }
}

impl Serialize for VertexId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
