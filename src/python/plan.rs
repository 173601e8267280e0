//! What to analyse and how, settled before any frame is read.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::errors::ARRAY_NAME;
use super::frames;
use super::keywords::{Keywords, options};
use super::outcome::Outcome;
use super::pictures::Origin;
use super::waiting::{Warnings, cautions, texts, wait_and_listen, wait_for};
use crate::analysis::SweepSettings;
use crate::error::Error;
use crate::request::Request;
use crate::shared::Shared;
use crate::workspace::SourceLink;

#[pyclass(frozen, module = "formiscope._core")]
pub struct Plan {
    request: Request,
}

#[pymethods]
impl Plan {
    /// `input` is `None` for frames from Python.
    #[new]
    fn new(py: Python<'_>, input: Option<PathBuf>, keywords: Keywords) -> PyResult<Self> {
        let (input, options) = (input.unwrap_or(ARRAY_NAME.into()), options(keywords)?);
        let request = wait_for(py, |_| Request::new(&input, &options))?;
        Ok(Self { request })
    }

    /// The start, end and step of the chosen frames.
    fn frames(&self) -> (usize, Option<usize>, usize) {
        let frames = self.request.settings.frames;
        (frames.start, frames.end, frames.step)
    }

    fn names_axes(&self) -> bool {
        let plane = &self.request.settings.plane;
        plane.axes.is_some() || plane.volume
    }

    /// `again` reads the same frames once more, unless they are a stream.
    fn run(
        &self,
        py: Python<'_>,
        reader: Option<Py<PyAny>>,
        again: Option<Py<PyAny>>,
    ) -> PyResult<(Outcome, Warnings)> {
        let mut request = self.request.clone();
        if let Some(path) = &mut request.settings.pictures {
            *path = std::path::absolute(&path).map_err(|why| Error::input(path, why))?;
        }
        let ((analysis, sweep, link), remarks) = wait_and_listen(py, |caller, monitor| {
            let (mut source, link) = match reader {
                Some(reader) => (frames::open(reader, &request.settings, caller)?, None),
                None => (request.open()?, Some(SourceLink::new(&request.path)?)),
            };
            let origin = Origin {
                settings: &request.settings,
                threads: request.resources.threads,
                link: link.as_ref(),
                reader: again.as_ref(),
                caller,
            };
            let open = |plane: &_| origin.open(plane);
            let (analysis, sweep) = match request.settings.sweep == SweepSettings::default() {
                true => (request.analyse_source(&mut *source, &open, monitor)?, None),
                false => request
                    .sweep_source(&mut *source, &open, monitor)
                    .map(|it| (it.0, Some(Shared::new(it.1))))?,
            };
            if request.settings.measure {
                analysis.measure(&open, monitor)?;
            }
            Ok((analysis, sweep, link))
        })?;
        // The files stay protected when the working directory changes.
        for path in &mut request.read {
            *path = std::path::absolute(&path).map_err(|why| Error::input(path, why))?;
        }

        let warnings = cautions(&remarks);
        let outcome = Outcome {
            analysis,
            sweep,
            request,
            link,
            notes: texts(remarks),
        };
        Ok((outcome, warnings))
    }
}
