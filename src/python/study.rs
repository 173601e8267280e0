//! Studies. Their recordings may be summed up elsewhere, as jobs and summaries travel as text.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::columns::array;
use super::keywords::{Keywords, options};
use super::waiting::{Warnings, cautions, texts, wait_and_listen, wait_for};
use crate::error::{Error, Result};
use crate::export::Figure;
use crate::job::{Monitor, Resources};
use crate::study::{Cache, Cells, Entry, Job, Outcome, Results, Study, Summary, summarise_all};

#[pyclass(frozen, module = "formiscope._core")]
pub struct Studied {
    results: Results,
    /// Every path that was read.
    read: Vec<PathBuf>,
}

fn garbled(why: impl std::fmt::Display) -> Error {
    Error::Setting(format!(
        "cannot hand a recording to a worker, which needs this version of Formiscope: {why}"
    ))
}

/// The design is a path, or rows of input, group, replicate and pictures. `spread` turns a list of
/// jobs into the list of what [`summarise`] gives for each.
#[pyfunction]
pub fn study(
    py: Python<'_>,
    design: Option<PathBuf>,
    rows: Vec<[String; 4]>,
    keywords: Keywords,
    cache: Option<PathBuf>,
    spread: Option<Py<PyAny>>,
) -> PyResult<(Studied, Warnings)> {
    let options = options::<crate::options::Choices>(keywords)?;
    let (given, resources) = (options.values(), options.values().resources());
    let (studied, _) = wait_and_listen(py, |caller, monitor| {
        let entry = |(index, row): (usize, &[String; 4])| {
            Entry::new(row.each_ref().map(String::as_str), Path::new(""))
                .map_err(|why| Error::Setting(format!("row {index} of the design: {why}")))
        };
        let mut study = match &design {
            Some(path) => Study::open(path, &options, monitor)?,
            None => Study::of_design(
                rows.iter().enumerate().map(entry).collect::<Result<_>>()?,
                &options,
                monitor,
            )?,
        };
        let cache = cache
            .as_deref()
            .map_or_else(Cache::temporary, Cache::in_folder)?;
        let tune = given.tune.then(|| study.choices().names_to_keep(&options));
        study.choose(tune.as_deref(), &cache, resources, monitor, monitor)?;
        let outcomes = match spread {
            Some(spread) => elsewhere(&study, &cache, |jobs| {
                caller.ask(move |py| spread.call1(py, (jobs,))?.extract(py))
            })?,
            None => summarise_all(&study, &cache, resources, monitor)?,
        };
        let read = study
            .paths()
            .into_iter()
            .chain(design.as_deref())
            .flat_map(std::path::absolute)
            .collect();
        Ok(Studied {
            results: Results::new(&study, outcomes, monitor)?,
            read,
        })
    })?;
    let warnings = cautions(&studied.results.remarks);
    Ok((studied, warnings))
}

fn elsewhere(
    study: &Study,
    cache: &Cache,
    spread: impl FnOnce(Vec<String>) -> Result<Vec<String>>,
) -> Result<Vec<Outcome>> {
    let jobs = Vec::from_iter(
        study
            .recordings
            .iter()
            .map(|it| study.job(it))
            .map(|it| (it.key(), it)),
    );
    let known: Vec<Option<Summary>> = jobs.iter().map(|it| cache.get(it.0)).collect();
    let missing = jobs
        .iter()
        .zip(&known)
        .filter(|it| it.1.is_none())
        .map(|it| ron::to_string(&it.0.1).map_err(garbled));
    let mut answers = spread(missing.collect::<Result<_>>()?)?.into_iter();
    let outcome = |((key, _), known): (&(u64, Job), Option<Summary>)| match known {
        Some(summary) => Ok(Ok(summary)),
        None => Ok(
            ron::from_str::<Outcome>(&answers.next().unwrap_or_default())
                .map_err(garbled)?
                .inspect(|it| _ = cache.put(*key, it)),
        ),
    };
    jobs.iter().zip(known).map(outcome).collect()
}

/// On one thread, as whatever spreads the jobs fills the cores.
#[pyfunction]
pub fn summarise(py: Python<'_>, job: &str) -> PyResult<String> {
    wait_for(py, |monitor: &Monitor| {
        let summary = Summary::new(
            &ron::from_str(job).map_err(garbled)?,
            Resources::new(Some(1), None),
            monitor,
        );
        ron::to_string(&summary.map_err(|why| why.to_string())).map_err(garbled)
    })
}

#[pymethods]
impl Studied {
    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        let place = Results::TABLES.iter().position(|it| *it == name);
        let dict = PyDict::new(py);
        for (name, cells) in place.map(|it| self.results.table(it)).unwrap_or_default() {
            let column = match cells {
                Cells::Numbers(numbers) => array(py, &numbers, "float64")?,
                Cells::Texts(texts) => py.import("numpy")?.call_method1("array", (texts, "U"))?,
            };
            dict.set_item(name, column)?;
        }
        Ok(dict)
    }

    fn settings(&self) -> &str {
        &self.results.settings
    }

    fn notes(&self) -> Vec<String> {
        texts(self.results.remarks.clone())
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        wait_for(py, |monitor| {
            Results::check_folder(
                &folder,
                &Vec::from_iter(self.read.iter().map(PathBuf::as_path)),
            )?;
            self.results.write(&folder, monitor)
        })
    }

    /// Gives the SVG, and saves the figure if there is a path.
    fn figure(&self, py: Python<'_>, path: Option<PathBuf>) -> PyResult<(String, Warnings)> {
        wait_for(py, |monitor| {
            let figure = Figure::of_study(
                &self.results.poster(),
                &Vec::from_iter(self.read.iter().map(PathBuf::as_path)),
                monitor,
            )?;
            path.map(|path| figure.save(&path)).transpose()?;
            Ok((figure.svg().to_owned(), Vec::new()))
        })
    }
}
