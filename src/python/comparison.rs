//! Two results side by side.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::columns::{self, Table};
use super::keywords::{Keywords, options};
use super::outcome::Outcome;
use super::waiting::{Warnings, cautions, texts, wait_and_listen, wait_for};
use crate::compare::Comparison;
use crate::export::{Figure, FigureKind};
use crate::request::{self, FigureLooks};
use crate::shared::Shared;

#[pyclass(frozen, module = "formiscope._core")]
pub struct Compared {
    comparison: Shared<Comparison>,
    sides: [Py<Outcome>; 2],
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    a: Py<Outcome>,
    b: Py<Outcome>,
    in_seconds: bool,
) -> PyResult<(Compared, Warnings)> {
    let pair = [a.get(), b.get()];
    let (comparison, remarks) = wait_and_listen(py, |_, monitor| {
        request::compare(
            pair.map(|it| &it.analysis),
            pair.map(|it| &it.request.filter),
            in_seconds,
            monitor,
        )
    })?;
    Ok((
        Compared {
            comparison: Shared::new(comparison),
            sides: [a, b],
        },
        cautions(&remarks),
    ))
}

#[pymethods]
impl Compared {
    fn distances(&self) -> BTreeMap<u8, f64> {
        self.comparison
            .distances()
            .map(|(dim, it)| (dim as u8, it))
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
        let ([first, second], looks) = (
            self.sides.each_ref().map(Py::get),
            options::<FigureLooks>(keywords)?.values(),
        );
        let mut request = first.request.clone();
        request.read.extend(second.request.read.clone());
        let (svg, remarks) = wait_and_listen(py, |_, monitor| {
            let format = (path.as_ref()).map(|path| request.check_output(path, Figure::EXTENSIONS));
            let mut options =
                looks.sized(FigureKind::Comparison, format.transpose()? == Some("png"))?;
            options.comparison = Some(self.comparison.clone());
            let figure = looks.draw(
                options,
                &request,
                &first.analysis,
                |it| request.open_plane(it),
                monitor,
            )?;
            path.map(|path| figure.save(&path)).transpose()?;
            Ok(figure.svg().to_owned())
        })?;
        Ok((svg, texts(remarks)))
    }
}
