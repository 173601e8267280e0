//! The columns of every table, declared once for CSV, Python and the window.

mod measured;

#[cfg(feature = "gui")]
pub use measured::mean;
pub use measured::spans;

#[cfg(feature = "python")]
use super::graph::{VERTEX_EVENTS, Vertex};
use super::rows::{BarRow, BettiRow, EventRow, MatchRow, TrackRow};
use crate::analysis::{Ambient, Analysis, BarId, Event};
use crate::zigzag::End;

/// What a column's numbers stand for, from which each front knows how to write them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A bar, or 0 for none.
    Id,
    Dim,
    Level,
    Count,
    /// In pixels.
    Area,
    /// A position along x or y.
    Pixel,
    /// The source's number, halfway between two for an in-between level.
    Frame,
    Real,
    Flag,
    /// A place in this list.
    Word(&'static [&'static str]),
}

pub struct Column<Row> {
    /// In CSV and Python.
    pub name: String,
    pub kind: Kind,
    /// In the window, a heading and its tooltip.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub title: [String; 2],
    value: Box<dyn Fn(&Row) -> f64 + Send + Sync>,
}

impl<Row> Column<Row> {
    /// NaN is an empty cell.
    #[inline]
    pub fn value(&self, row: &Row) -> f64 {
        (self.value)(row)
    }

    fn titled(self, heading: &str, tooltip: &str) -> Self {
        let title = [heading, tooltip].map(str::to_owned);
        Self { title, ..self }
    }
}

fn column<Row, T: Number>(
    name: &str,
    kind: Kind,
    value: impl Fn(&Row) -> T + Send + Sync + 'static,
) -> Column<Row> {
    Column {
        name: name.to_owned(),
        kind,
        title: Default::default(),
        value: Box::new(move |row| value(row).number()),
    }
}

trait Number {
    fn number(self) -> f64;
}

macro_rules! numbers {
    ($($kind:ty: $convert:expr),*) => {$(
        impl Number for $kind {
            fn number(self) -> f64 {
                let convert: fn(Self) -> f64 = $convert;
                convert(self)
            }
        }
    )*};
}
numbers!(
    f64: |it| it,
    u8: f64::from,
    u32: f64::from,
    usize: |it| it as f64,
    bool: f64::from,
    BarId: |it| it.0.into(),
    Event: |it| (it as u8).into(),
    End: |it| match it { End::Closed => 0.0, End::Open => 1.0, End::Boundary => 2.0 }
);

impl<T: Number> Number for Option<T> {
    fn number(self) -> f64 {
        self.map_or(f64::NAN, T::number)
    }
}

use Kind::*;

const END: Kind = Word(&["closed", "open", "boundary"]);
const EVENT: Kind = Word(&Event::NAMES);

/// These of [`bars`] are the same for all bars of one dimension, birth and death.
pub const OF_THE_INTERVAL: std::ops::Range<usize> = 1..13;

fn has_micrometres(analysis: &Analysis) -> bool {
    analysis.recording.table_voxel_um().is_some()
}

/// A volume's tables have each of `depths` before the column that is named with it, and cubic micrometres.
fn in_space<Row>(
    analysis: &Analysis,
    mut columns: Vec<Column<Row>>,
    depths: [(&str, Column<Row>); 2],
) -> Vec<Column<Row>> {
    if analysis.ambient() == Ambient::Plane {
        return columns;
    }
    for (next, depth) in depths {
        if let Some(place) = columns.iter().position(|it| it.name == next) {
            columns.insert(place, depth);
        }
    }
    columns
        .iter_mut()
        .for_each(|it| it.name = it.name.replace("_um2", "_um3"));
    columns
}

#[rustfmt::skip]
pub fn bars(analysis: &Analysis) -> Vec<Column<BarRow>> {
    let mut columns = vec![
        column("id", Id, |row: &BarRow| row.id).titled("Bar", "Its id and name"),
        column("dim", Dim, |row: &BarRow| row.degree).titled("Kind", "A component (H0), a hole (H1) or a cavity (H2)"),
        column("birth_level", Level, |row: &BarRow| row.birth_level).titled("From", "When it starts"),
        column("death_level", Level, |row: &BarRow| row.death_level).titled("To", "When it stops"),
        column("birth_type", END, |row: &BarRow| row.birth_type),
        column("death_type", END, |row: &BarRow| row.death_type),
        column("birth_event", EVENT, |row: &BarRow| row.birth_event).titled("Starts", "How it starts"),
        column("death_event", EVENT, |row: &BarRow| row.death_event).titled("Stops", "How it stops"),
        column("frames", Count, |row: &BarRow| row.frames).titled("Frames", "How many it lasts"),
        column("birth_frame", Frame, |row: &BarRow| row.birth_frame),
        column("death_frame", Frame, |row: &BarRow| row.death_frame),
        column("birth_time", Real, |row: &BarRow| row.birth_time),
        column("death_time", Real, |row: &BarRow| row.death_time),
        column("x", Pixel, |row: &BarRow| row.x),
        column("y", Pixel, |row: &BarRow| row.y),
        column("max_area", Area, |row: &BarRow| row.max_area),
    ];
    if has_micrometres(analysis) {
        columns.extend([
            column("x_um", Real, |row: &BarRow| row.x_um),
            column("y_um", Real, |row: &BarRow| row.y_um),
            column("max_area_um2", Real, |row: &BarRow| row.max_area_um2.or(row.max_area_um3)),
        ]);
    }
    if analysis.stability.get().is_some() {
        columns.extend([
            column("threshold_low", Real, |row: &BarRow| row.threshold_low),
            column("threshold_high", Real, |row: &BarRow| row.threshold_high),
        ]);
    }
    in_space(analysis, columns, [
        ("max_area", column("z", Pixel, |row: &BarRow| row.z)),
        ("max_area_um2", column("z_um", Real, |row: &BarRow| row.z_um)),
    ])
}

/// For the window, in place of `max_area`, which counts the swollen levels between frames too.
#[cfg(feature = "gui")]
pub fn peak_area(analysis: std::sync::Arc<Analysis>) -> Column<BarRow> {
    let area = column("peak_area", Area, move |row: &BarRow| {
        analysis.peak_area(row.id)
    });
    area.titled("Area", "The largest that it has in a frame")
}

pub fn tracks<'a>(analysis: &Analysis) -> Vec<Column<TrackRow<'a>>> {
    let mut columns = plain_tracks(analysis);
    if analysis.settings().measure {
        columns.extend(measured::tracks(analysis));
    }
    columns
}

pub fn aligned<'a>(analysis: &Analysis) -> Vec<Column<TrackRow<'a>>> {
    let event = [
        column("event_id", Count, |row: &TrackRow| row.event_id),
        column("offset", Count, |row: &TrackRow| row.offset as f64),
    ];
    (event
        .into_iter()
        .chain(plain_tracks(analysis))
        .chain(measured::tracks(analysis)))
    .collect()
}

#[rustfmt::skip]
fn plain_tracks<'a>(analysis: &Analysis) -> Vec<Column<TrackRow<'a>>> {
    let ambient = analysis.ambient();
    let mut columns = vec![
        column("track_id", Id, |row: &TrackRow| row.sighting.id),
        column("t", Count, |row: &TrackRow| row.sighting.stamp().number),
        column("y", Pixel, |row: &TrackRow| row.y),
        column("x", Pixel, |row: &TrackRow| row.x),
        column("dim", Dim, move |row: &TrackRow| row.sighting.dim.degree(ambient)),
        column("area", Area, |row: &TrackRow| row.sighting.carrier.area),
        column("handover", Flag, |row: &TrackRow| row.sighting.handover),
    ];
    if analysis.settings().topology.bridge > 0 {
        columns.push(column("bridged", Flag, |row: &TrackRow| row.sighting.bridged));
    }
    if analysis.lineage.is_some() {
        columns.push(column("parent_id", Id, |row: &TrackRow| row.parent_id));
    }
    if analysis.settings().topology.repairs() {
        columns.push(column("repaired", Flag, |row: &TrackRow| row.repaired));
    }
    if has_micrometres(analysis) {
        columns.extend([
            column("y_um", Real, |row: &TrackRow| row.um.map(|it| it.y)),
            column("x_um", Real, |row: &TrackRow| row.um.map(|it| it.x)),
            column("area_um2", Real, |row: &TrackRow| row.um.map(|it| it.area)),
        ]);
    }
    in_space(analysis, columns, [
        ("y", column("z", Pixel, |row: &TrackRow| row.z)),
        ("y_um", column("z_um", Real, |row: &TrackRow| row.um.and_then(|it| it.z))),
    ])
}

#[rustfmt::skip]
pub fn events(analysis: &Analysis) -> Vec<Column<EventRow>> {
    let ambient = analysis.ambient();
    let mut columns = vec![
        column("event", EVENT, |row: &EventRow| row.event).titled("Event", "What happens to the bar"),
        column("dim", Dim, move |row: &EventRow| row.dim.degree(ambient)),
        column("frame_before", Count, |row: &EventRow| row.frames[0]).titled("When", "The frames before and after, or the time halfway"),
        column("frame_after", Count, |row: &EventRow| row.frames[1]),
        column("time", Real, |row: &EventRow| row.time),
        column("x", Pixel, |row: &EventRow| row.x).titled("Place", "The bar's centre: x and y"),
        column("y", Pixel, |row: &EventRow| row.y),
        column("id", Id, |row: &EventRow| row.id).titled("Bar", "The bar that starts or stops"),
        column("area", Area, |row: &EventRow| row.area).titled("Area", "Of the bar, after it starts or before it stops"),
        column("other_id", Id, |row: &EventRow| row.other.map_or(0, |it| it.0.0)).titled("Other", "The bar that it splits from or merges into"),
        column("other_area", Area, |row: &EventRow| row.other.map_or(0, |it| it.1)).titled("Other’s area", "Of the other bar, in the same frame"),
    ];
    if has_micrometres(analysis) {
        columns.extend([
            column("x_um", Real, |row: &EventRow| row.um.map(|it| it.x)),
            column("y_um", Real, |row: &EventRow| row.um.map(|it| it.y)),
            column("area_um2", Real, |row: &EventRow| row.um.map(|it| it.area)),
            column("other_area_um2", Real, |row: &EventRow| row.other_um2.unwrap_or(0.0)),
        ]);
    }
    if analysis.settings().measure {
        columns.extend(measured::events());
    }
    in_space(analysis, columns, [
        ("id", column("z", Pixel, |row: &EventRow| row.z)),
        ("area_um2", column("z_um", Real, |row: &EventRow| row.um.and_then(|it| it.z))),
    ])
}

pub fn betti(analysis: &Analysis) -> Vec<Column<BettiRow>> {
    let mut columns = vec![
        column("level", Level, |row: &BettiRow| row.level),
        column("frame", Frame, |row: &BettiRow| row.frame),
        column("time", Real, |row: &BettiRow| row.time),
        column("b0", Count, |row: &BettiRow| row.counts[0]),
    ];
    let holes = |name| column(name, Count, |row: &BettiRow| row.counts[1]);
    let loops = column("b1", Count, |row: &BettiRow| row.loops);
    let unknown = |name| column(name, Real, |_: &BettiRow| f64::NAN);
    match analysis.ambient() {
        Ambient::Plane if analysis.recording.space().wraps() => columns.push(loops),
        Ambient::Plane => columns.push(holes("b1")),
        Ambient::Volume if analysis.settings().topology.has_holes() => {
            columns.extend([loops, holes("b2")])
        }
        Ambient::Volume => columns.extend(["b1", "b2"].map(unknown)),
    }
    columns
}

pub fn sweep(analysis: &Analysis) -> Vec<Column<BettiRow>> {
    let threshold = column("threshold", Real, |row: &BettiRow| row.threshold);
    [threshold].into_iter().chain(betti(analysis)).collect()
}

pub fn matches() -> Vec<Column<MatchRow>> {
    vec![
        column("dim", Dim, |row: &MatchRow| row.degree),
        column("id_a", Id, |row: &MatchRow| row.ids[0]),
        column("id_b", Id, |row: &MatchRow| row.ids[1]),
        column("cost", Real, |row: &MatchRow| row.cost),
    ]
}

/// Two bars, or two rows of another table.
#[cfg(feature = "python")]
pub fn pairs(names: [&str; 2]) -> Vec<Column<[usize; 2]>> {
    let of_end = |end: usize| column(names[end], Count, move |row: &[usize; 2]| row[end]);
    vec![of_end(0), of_end(1)]
}

#[cfg(feature = "python")]
#[rustfmt::skip]
pub fn vertices<'a>(analysis: &Analysis) -> Vec<Column<Vertex<'a>>> {
    let event = |row: &Vertex| VERTEX_EVENTS.iter().position(|it| *it == row.event);
    let mut columns = vec![
        column("level", Level, |row: &Vertex| row.level),
        column("frame", Frame, |row: &Vertex| row.frame),
        column("time", Real, |row: &Vertex| row.time),
        column("bar", Id, |row: &Vertex| row.bar),
        column("event", Word(&VERTEX_EVENTS), event),
        column("area", Area, |row: &Vertex| row.extent.map_or(0, |it| it.area)),
        column("x", Pixel, |row: &Vertex| row.extent.map(|it| it.x)),
        column("y", Pixel, |row: &Vertex| row.extent.map(|it| it.y)),
        column("handover", Flag, |row: &Vertex| row.extent.is_some_and(|it| it.handover)),
    ];
    if analysis.ambient() == Ambient::Volume {
        columns.push(column("z", Pixel, |row: &Vertex| row.extent.and_then(|it| it.z)));
    }
    columns
}
