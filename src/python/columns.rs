//! The exports' rows as numpy columns.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::analysis::{Analysis, BarId, Dim, Sweep};
use crate::compare::Comparison;
use crate::error::Result;
use crate::export::{
    BarRow, BettiRow, Edge, EventRow, Graph, Subset, TrackRow, Vertex, VertexId, bar_rows,
    betti_rows, end_name, event_rows, match_rows, sweep_rows, track_rows,
};
use crate::job::Monitor;
use Cell::{Flag, Real, Whole, Word};

/// A column's name, and how to get its value from a row.
type Column<Row> = (&'static str, Cell<Row>);

enum Cell<Row> {
    /// Signed in numpy, so that differences do not wrap.
    Whole(fn(&Row) -> usize),
    Real(fn(&Row) -> f64),
    Flag(fn(&Row) -> bool),
    Word(fn(&Row) -> &'static str),
}

struct Values {
    name: &'static str,
    dtype: &'static str,
    bytes: Vec<u8>,
    /// In a column of words, the bytes are places in this list.
    words: Option<Vec<&'static str>>,
}

/// Becomes a dict of arrays.
pub struct Table(Vec<Values>);

pub fn bars(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let columns: &[Column<BarRow>] = &[
        ("id", Whole(|row| row.id.0 as usize)),
        ("dim", Whole(|row| row.dim as usize)),
        ("birth_level", Whole(|row| row.birth_level)),
        ("death_level", Whole(|row| row.death_level)),
        ("birth_type", Word(|row| end_name(row.birth_type))),
        ("death_type", Word(|row| end_name(row.death_type))),
        ("birth_event", Word(|row| row.birth_event.name())),
        ("death_event", Word(|row| row.death_event.name())),
        ("frames", Whole(|row| row.frames)),
        ("birth_frame", Real(|row| row.birth_frame)),
        ("death_frame", Real(|row| row.death_frame)),
        ("birth_time", Real(|row| or_nan(row.birth_time))),
        ("death_time", Real(|row| or_nan(row.death_time))),
        ("x", Real(|row| row.x)),
        ("y", Real(|row| row.y)),
        ("max_area", Whole(|row| row.max_area as usize)),
    ];
    let in_um: &[Column<BarRow>] = &[
        ("x_um", Real(|row| or_nan(row.x_um))),
        ("y_um", Real(|row| or_nan(row.y_um))),
        ("max_area_um2", Real(|row| or_nan(row.max_area_um2))),
    ];
    let columns = columns.iter().chain(
        in_um
            .iter()
            .filter(|_| analysis.resolved.table_pixel_um().is_some()),
    );
    let stable: &[Column<BarRow>] = &[
        ("threshold_low", Real(|row| or_nan(row.threshold_low))),
        ("threshold_high", Real(|row| or_nan(row.threshold_high))),
    ];
    let columns = columns.chain(stable.iter().filter(|_| analysis.stability.get().is_some()));
    Table::new(columns, bar_rows(analysis, bars.ids()), monitor)
}

pub fn tracks(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let mut columns: Vec<Column<TrackRow>> = vec![
        ("track_id", Whole(|row| row.track_id.0 as usize)),
        ("t", Whole(|row| row.t)),
        ("y", Real(|row| row.y)),
        ("x", Real(|row| row.x)),
        ("dim", Whole(|row| row.dim as usize)),
        ("area", Whole(|row| row.area as usize)),
        ("handover", Flag(|row| row.handover)),
    ];
    if analysis.settings().topology.bridge > 0 {
        columns.push(("bridged", Flag(|row| row.bridged)));
    }
    if analysis.lineage.is_some() {
        columns.push(("parent_id", Whole(|row| row.parent_id as usize)));
    }
    if analysis.resolved.table_pixel_um().is_some() {
        columns.extend::<[Column<TrackRow>; 3]>([
            ("y_um", Real(|row| row.um.unwrap_or_default().y)),
            ("x_um", Real(|row| row.um.unwrap_or_default().x)),
            ("area_um2", Real(|row| row.um.unwrap_or_default().area)),
        ]);
    }
    Table::new(&columns, track_rows(analysis, bars.ids()), monitor)
}

pub fn events(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let mut columns: Vec<Column<EventRow>> = vec![
        ("event", Word(|row| row.event.name())),
        ("dim", Whole(|row| row.dim as usize)),
        ("frame_before", Whole(|row| row.frames[0])),
        ("frame_after", Whole(|row| row.frames[1])),
        ("time", Real(|row| or_nan(row.time))),
        ("x", Real(|row| row.x)),
        ("y", Real(|row| row.y)),
        ("id", Whole(|row| row.id.0 as usize)),
        ("area", Whole(|row| row.area as usize)),
        (
            "other_id",
            Whole(|row| row.other.map_or(0, |it| it.0.0 as usize)),
        ),
        (
            "other_area",
            Whole(|row| row.other.map_or(0, |it| it.1 as usize)),
        ),
    ];
    if analysis.resolved.table_pixel_um().is_some() {
        columns.extend::<[Column<EventRow>; 4]>([
            ("x_um", Real(|row| row.um.unwrap_or_default().x)),
            ("y_um", Real(|row| row.um.unwrap_or_default().y)),
            ("area_um2", Real(|row| row.um.unwrap_or_default().area)),
            (
                "other_area_um2",
                Real(|row| row.other_um2.unwrap_or_default()),
            ),
        ]);
    }
    Table::new(&columns, event_rows(analysis, bars.ids()), monitor)
}

pub fn parents(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let columns: &[Column<[usize; 2]>] = &[
        ("track_id", Whole(|ids| ids[0])),
        ("parent_id", Whole(|ids| ids[1])),
    ];
    let ids = bars
        .ids()
        .iter()
        .map(|&id| [id.0, analysis.parent(id).map_or(0, |it| it.0)].map(|it| it as usize));
    Table::new(columns, ids, monitor)
}

pub fn sweep(analysis: &Analysis, sweep: &Sweep, monitor: &Monitor) -> Result<Table> {
    let columns: &[Column<(f64, BettiRow)>] = &[
        ("threshold", Real(|row| row.0)),
        ("level", Whole(|row| row.1.level)),
        ("frame", Real(|row| row.1.frame)),
        ("time", Real(|row| or_nan(row.1.time))),
        ("b0", Whole(|row| row.1.b0)),
        ("b1", Whole(|row| row.1.b1)),
    ];
    Table::new(columns, sweep_rows(analysis, sweep), monitor)
}

pub fn matches(comparison: &Comparison, monitor: &Monitor) -> Result<Table> {
    type Row = (Dim, [Option<BarId>; 2], f64);
    let columns: &[Column<Row>] = &[
        ("dim", Whole(|row| row.0 as usize)),
        ("id_a", Whole(|row| row.1[0].map_or(0, |it| it.0 as usize))),
        ("id_b", Whole(|row| row.1[1].map_or(0, |it| it.0 as usize))),
        ("cost", Real(|row| row.2)),
    ];
    Table::new(columns, match_rows(comparison), monitor)
}

pub fn betti(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let columns: &[Column<BettiRow>] = &[
        ("level", Whole(|row| row.level)),
        ("frame", Real(|row| row.frame)),
        ("time", Real(|row| or_nan(row.time))),
        ("b0", Whole(|row| row.b0)),
        ("b1", Whole(|row| row.b1)),
    ];
    Table::new(columns, betti_rows(analysis, bars), monitor)
}

/// The vertices, and the edges as pairs of their row numbers.
pub fn formigram(graph: &Graph, monitor: &Monitor) -> Result<(Table, Table)> {
    let columns: &[Column<Vertex>] = &[
        ("level", Whole(|row| row.level)),
        ("frame", Real(|row| row.frame)),
        ("time", Real(|row| or_nan(row.time))),
        ("bar", Whole(|row| row.bar as usize)),
        ("event", Word(|row| row.event)),
        ("area", Whole(|row| area_of(row) as usize)),
        ("x", Real(|row| or_nan(row.extent.map(|it| it.x)))),
        ("y", Real(|row| or_nan(row.extent.map(|it| it.y)))),
        ("handover", Flag(|row| is_handover(row))),
    ];
    let formigram = &graph.analysis.layer(graph.dim).formigram;
    let place = |id: VertexId| formigram.vertices(id.level).start + id.component as usize;
    let mut rows = vec![0; formigram.vertices(formigram.level_count() - 1).end];
    let vertices = graph.vertices().enumerate().map(|(row, vertex)| {
        rows[place(vertex.id)] = row;
        vertex
    });
    let vertices = Table::new(columns, vertices, monitor)?;

    let columns: &[Column<[usize; 2]>] = &[
        ("source", Whole(|ends| ends[0])),
        ("target", Whole(|ends| ends[1])),
    ];
    let ends = |edge: Edge| [edge.source, edge.target].map(|id| rows[place(id)]);
    let edges = Table::new(columns, graph.edges().map(ends), monitor)?;
    Ok((vertices, edges))
}

fn area_of(vertex: &Vertex) -> u32 {
    vertex.extent.map_or(0, |extent| extent.area)
}

fn is_handover(vertex: &Vertex) -> bool {
    vertex.extent.is_some_and(|extent| extent.handover)
}

fn or_nan(value: Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

impl Table {
    fn new<'a, Row: 'a>(
        columns: impl IntoIterator<Item = &'a Column<Row>>,
        rows: impl Iterator<Item = Row>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let columns = Vec::from_iter(columns);
        let mut table: Vec<Values> = columns.iter().copied().map(Values::new).collect();
        for row in rows {
            for (values, (_, cell)) in table.iter_mut().zip(&columns) {
                values.push(cell, &row);
            }
            monitor.check()?;
        }
        Ok(Self(table))
    }
}

impl Values {
    fn new<Row>((name, cell): &Column<Row>) -> Self {
        let (dtype, words) = match cell {
            Whole(_) => ("int64", None),
            Real(_) => ("float64", None),
            Flag(_) => ("bool", None),
            Word(_) => ("uint8", Some(Vec::new())),
        };
        Self {
            name,
            dtype,
            bytes: Vec::new(),
            words,
        }
    }

    fn push<Row>(&mut self, cell: &Cell<Row>, row: &Row) {
        match cell {
            Whole(get) => self.bytes.extend((get(row) as i64).to_ne_bytes()),
            Real(get) => self.bytes.extend(get(row).to_ne_bytes()),
            Flag(get) => self.bytes.push(get(row).into()),
            Word(get) => {
                let (word, words) = (get(row), self.words.get_or_insert_default());
                let place = words.iter().position(|known| *known == word);
                self.bytes.push(place.unwrap_or(words.len()) as u8);
                words.extend(place.is_none().then_some(word));
            }
        }
    }
}

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let dict = PyDict::new(py);
        for values in self.0 {
            let mut column = array(py, &values.bytes, values.dtype)?;
            if let Some(words) = values.words {
                let words = py.import("numpy")?.call_method1("array", (words, "U"))?;
                column = words.get_item(column)?;
            }
            dict.set_item(values.name, column)?;
        }
        Ok(dict)
    }
}

/// A flat, writable copy.
pub fn array<'py, T: bytemuck::Pod>(
    py: Python<'py>,
    values: &[T],
    dtype: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let copy = PyByteArray::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })?;
    py.import("numpy")?
        .call_method1("frombuffer", (copy, dtype))
}
