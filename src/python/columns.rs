//! The exports' rows as numpy columns.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::analysis::{Alignment, Analysis, BarId, Sweep};
use crate::compare::Comparison;
use crate::error::Result;
use crate::export::columns::{self, Column, Kind};
use crate::export::{
    Edge, Graph, Subset, VertexId, aligned_rows, bar_rows, betti_rows, event_rows, match_rows,
    span_rows, sweep_rows, track_rows,
};
use crate::job::Monitor;

/// Becomes a dict of arrays.
pub struct Table(Vec<(String, Kind, Vec<f64>)>);

pub fn bars(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    Table::new(
        columns::bars(analysis),
        bar_rows(analysis, bars.ids()),
        monitor,
    )
}

pub fn tracks(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    Table::new(
        columns::tracks(analysis),
        track_rows(analysis, bars.ids()),
        monitor,
    )
}

pub fn events(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    Table::new(
        columns::events(analysis),
        event_rows(analysis, bars),
        monitor,
    )
}

pub fn spans(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    Table::new(columns::spans(analysis), span_rows(analysis, bars), monitor)
}

pub fn aligned(
    analysis: &Analysis,
    bars: &Subset,
    alignment: Alignment,
    monitor: &Monitor,
) -> Result<Table> {
    Table::new(
        columns::aligned(analysis),
        aligned_rows(analysis, bars, alignment),
        monitor,
    )
}

pub fn parents(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    let with_parent =
        |&id: &BarId| [id.0, analysis.parent(id).map_or(0, |it| it.0)].map(|it| it as usize);
    Table::new(
        columns::pairs(["track_id", "parent_id"]),
        bars.ids().iter().map(with_parent),
        monitor,
    )
}

pub fn sweep(analysis: &Analysis, sweep: &Sweep, monitor: &Monitor) -> Result<Table> {
    Table::new(
        columns::sweep(analysis),
        sweep_rows(analysis, sweep),
        monitor,
    )
}

pub fn matches(comparison: &Comparison, monitor: &Monitor) -> Result<Table> {
    Table::new(columns::matches(), match_rows(comparison), monitor)
}

pub fn betti(analysis: &Analysis, bars: &Subset, monitor: &Monitor) -> Result<Table> {
    Table::new(
        columns::betti(analysis),
        betti_rows(analysis, bars),
        monitor,
    )
}

/// The vertices, and the edges as pairs of their row numbers.
pub fn formigram(graph: &Graph, monitor: &Monitor) -> Result<(Table, Table)> {
    let formigram = &graph.analysis.layer(graph.dim).formigram;
    let place = |id: VertexId| formigram.vertices(id.level).start + id.component as usize;
    let mut rows = vec![0; formigram.vertices(formigram.level_count() - 1).end];
    let vertices = graph.vertices().enumerate().map(|(row, vertex)| {
        rows[place(vertex.id)] = row;
        vertex
    });
    let vertices = Table::new(columns::vertices(graph.analysis), vertices, monitor)?;
    let ends = |edge: Edge| [edge.source, edge.target].map(|id| rows[place(id)]);
    let edges = Table::new(
        columns::pairs(["source", "target"]),
        graph.edges().map(ends),
        monitor,
    )?;
    Ok((vertices, edges))
}

impl Table {
    fn new<Row>(
        columns: Vec<Column<Row>>,
        rows: impl Iterator<Item = Row>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut table = vec![Vec::new(); columns.len()];
        for row in rows {
            for (values, column) in table.iter_mut().zip(&columns) {
                values.push(column.value(&row));
            }
            monitor.check()?;
        }
        let named = columns.into_iter().zip(table);
        Ok(Self(
            named
                .map(|(column, values)| (column.name, column.kind, values))
                .collect(),
        ))
    }
}

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let dict = PyDict::new(py);
        for (name, kind, values) in self.0 {
            // Signed, so that differences do not wrap. A missing bar becomes 0.
            let wholes = || {
                array(
                    py,
                    &Vec::from_iter(values.iter().map(|&it| it as i64)),
                    "int64",
                )
            };
            let column = match kind {
                Kind::Pixel | Kind::Frame | Kind::Real => array(py, &values, "float64")?,
                Kind::Flag => wholes()?.call_method1("astype", ("bool",))?,
                Kind::Word(words) => {
                    let words = py.import("numpy")?.call_method1("array", (words, "U"))?;
                    words.get_item(wholes()?)?
                }
                Kind::Id | Kind::Dim | Kind::Level | Kind::Count | Kind::Area => wholes()?,
            };
            dict.set_item(name, column)?;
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
