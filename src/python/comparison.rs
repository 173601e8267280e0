//! Two results side by side.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::columns::{self, Table};
use super::keywords::{Keywords, options};
use super::outcome::Outcome;
use super::waiting::{Warnings, cautions, texts, wait_and_listen, wait_for};
use crate::analysis::{BarFilter, EndAt, Settings};
use crate::compare::{Barlist, Comparison};
use crate::error::{Error, Result};
use crate::export::{Figure, FigureKind, check_output};
use crate::job::Monitor;
use crate::request::{self, FigureLooks};
use crate::source::BarcodeFile;

#[pyclass(frozen, module = "formiscope._core")]
pub struct Compared {
    comparison: Comparison,
    /// Every path that was read.
    read: Vec<PathBuf>,
}

#[derive(FromPyObject)]
pub enum Side {
    Analysed(Py<Outcome>),
    Saved(PathBuf),
}

impl Side {
    fn barlist(&self, end_at: EndAt, monitor: &Monitor) -> Result<Barlist> {
        match self {
            Self::Analysed(it) => Ok(Barlist::of(&it.get().analysis, &it.get().request.filter)),
            Self::Saved(path) => {
                let why =
                    "it is no saved barcode; for a recording, give what barcode() makes of it";
                let format = BarcodeFile::of(path).ok_or_else(|| Error::input(path, why))?;
                Barlist::load(
                    path,
                    format,
                    &Settings {
                        end_at,
                        ..Settings::default()
                    },
                    &BarFilter::default(),
                    monitor,
                )
            }
        }
    }

    fn outcome(&self) -> Option<&Outcome> {
        match self {
            Self::Analysed(it) => Some(it.get()),
            Self::Saved(_) => None,
        }
    }

    fn read(&self) -> Vec<PathBuf> {
        match self {
            Self::Analysed(it) => it.get().request.read.clone(),
            Self::Saved(path) => Vec::from_iter(std::path::absolute(path)),
        }
    }
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    a: Side,
    b: Side,
    in_seconds: bool,
) -> PyResult<(Compared, Warnings)> {
    let (comparison, remarks) =
        wait_and_listen(py, |_, monitor| match [a.outcome(), b.outcome()] {
            [Some(a), Some(b)] => request::compare(
                [&a.analysis, &b.analysis],
                [&a.request.filter, &b.request.filter],
                in_seconds,
                monitor,
            ),
            [first, second] => {
                let end_at = first
                    .or(second)
                    .map(|it| it.analysis.settings().end_at)
                    .unwrap_or_default();
                Comparison::new(
                    [&a.barlist(end_at, monitor)?, &b.barlist(end_at, monitor)?],
                    &[],
                    in_seconds,
                    monitor,
                )
            }
        })?;
    Ok((
        Compared {
            comparison,
            read: [a.read(), b.read()].concat(),
        },
        cautions(&remarks),
    ))
}

#[pymethods]
impl Compared {
    fn distances(&self) -> BTreeMap<u8, f64> {
        self.comparison
            .distances()
            .map(|(dim, it)| (dim.degree(self.comparison.ambient), it))
            .collect()
    }

    fn matches(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| columns::matches(&self.comparison, monitor))
    }

    /// Gives the SVG, and saves the figure if there is a path.
    fn figure(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        path: Option<PathBuf>,
    ) -> PyResult<(String, Warnings)> {
        let looks = options::<FigureLooks>(keywords)?.values();
        let read = Vec::from_iter(self.read.iter().map(PathBuf::as_path));
        let (svg, remarks) = wait_and_listen(py, |_, monitor| {
            let format = (path.as_ref()).map(|path| check_output(path, Figure::EXTENSIONS, &read));
            let options =
                looks.sized(FigureKind::Comparison, format.transpose()? == Some("png"))?;
            let figure = Figure::of_comparison(&self.comparison, &options, &read, monitor)?;
            path.map(|path| figure.save(&path)).transpose()?;
            Ok(figure.svg().to_owned())
        })?;
        Ok((svg, texts(remarks)))
    }
}
