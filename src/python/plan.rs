//! What to analyse and how, settled before any frame is read.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::errors::ARRAY_NAME;
use super::frames::ReaderSource;
use super::outcome::Outcome;
use super::parse;
use super::waiting::{Caller, Warnings, texts, wait_and_listen};
use crate::analysis::{Analysis, analyse_with, calibration_frames};
use crate::cli::{Options, Remark, Request, with_progress};
use crate::error::{Error, Result};
use crate::segment::Segmenter;
use crate::source::Source;
use crate::workspace::SourceLink;

#[pyclass(frozen, module = "formiscope._core")]
pub struct Plan {
    request: Request,
    warnings: Warnings,
}

#[pymethods]
impl Plan {
    /// `input` is `None` for frames from Python. `cleared` names the keywords that were given as
    /// empty, where no option can undo a workspace's value.
    #[new]
    fn new(
        py: Python<'_>,
        input: Option<PathBuf>,
        words: Vec<OsString>,
        cleared: Vec<String>,
    ) -> PyResult<Self> {
        let options: Options = parse(words)?;
        let input = input.unwrap_or(ARRAY_NAME.into());
        let (mut request, remarks) = wait_and_listen(py, |_| Request::new(&input, &options))?;
        for keyword in cleared {
            match keyword.as_str() {
                "dim" => request.filter.dim = None,
                "hide_events" => request.filter.hidden_events.clear(),
                "slice" => request.settings.plane.slice = None,
                "time" => request.settings.plane.time = None,
                _ => {}
            }
        }
        let warnings = texts(remarks);
        Ok(Self { request, warnings })
    }

    /// The start, end and step of the chosen frames.
    fn frames(&self) -> (usize, Option<usize>, usize) {
        let frames = self.request.settings.frames;
        (frames.start, frames.end, frames.step)
    }

    fn run(&self, py: Python<'_>, reader: Option<Py<PyAny>>) -> PyResult<(Outcome, Warnings)> {
        let mut request = self.request.clone();
        let ((analysis, link), remarks) = wait_and_listen(py, |caller| {
            Ok(match reader {
                Some(reader) => (analyse_reader(&request, reader, caller)?, None),
                None => (request.analyse()?, Some(SourceLink::new(&request.path)?)),
            })
        })?;
        // The files stay protected when the working directory changes.
        for path in &mut request.read {
            *path = std::path::absolute(&path).map_err(|why| Error::input(path, why))?;
        }

        // Nobody watches a script's notes, so those on how the input was read are warnings too.
        let on_reading = &analysis.footage.info.notes;
        let matters =
            |it: &Remark| it.is_warning || on_reading.iter().any(|n| it.text.ends_with(n));
        let (mut notes, mut warnings) = (self.warnings.clone(), self.warnings.clone());
        for remark in remarks {
            warnings.extend(matters(&remark).then(|| remark.text.clone()));
            notes.push(remark.text);
        }
        let outcome = Outcome {
            analysis,
            request,
            link,
            notes,
        };
        Ok((outcome, warnings))
    }
}

/// A stream is read ahead only if the settings need frames from all over it.
fn analyse_reader(request: &Request, reader: Py<PyAny>, caller: &Caller) -> Result<Analysis> {
    let settings = &request.settings;
    let mut source = ReaderSource::open(reader, settings.plane, caller)?;
    let analysis = with_progress(|monitor| {
        let segmenter = Segmenter::new(settings.segmentation, &source.info().clone(), || {
            source.read_to_end()?;
            calibration_frames(&mut source, settings, monitor)
        })?;
        analyse_with(&mut source, segmenter, settings, request.resources, monitor)
    })?;
    request.report(&analysis);
    Ok(analysis)
}
