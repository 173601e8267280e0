//! A finished analysis, and all that Python can ask of it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::columns::{self, Table, array};
use super::keywords::{Keywords, options};
use super::pictures::Origin;
use super::waiting::{Caller, Warnings, texts, wait_and_listen, wait_for};
use crate::analysis::{Alignment, Analysis, BarFilter, Dim, Event, Sweep};
use crate::error::{Error, Result};
use crate::export::{
    BarNotes, DataKind, Figure, FigureKind, Graph, LabelPages, OVERLAY_EXTENSIONS, Subset, diagram,
};
use crate::options::Word;
use crate::request::{FigureLooks, OverlayLooks, Request};
use crate::shared::Shared;
use crate::workspace::SourceLink;

/// Wherever a method takes `dim`, it acts as `--dim` does.
#[pyclass(frozen, module = "formiscope._core")]
pub struct Outcome {
    pub analysis: Analysis,
    pub sweep: Option<Shared<Sweep>>,
    pub request: Request,
    /// `None` if the frames came from Python.
    pub link: Option<SourceLink>,
    /// What the command line would have said on stderr.
    pub notes: Vec<String>,
}

impl<'py> FromPyObject<'_, 'py> for Dim {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Self::try_from(number.extract::<u8>()?).map_err(PyValueError::new_err)
    }
}

impl<'py> FromPyObject<'_, 'py> for Alignment {
    type Error = PyErr;

    fn extract(pair: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (event, around): (String, i64) = pair.extract()?;
        let wrong = |why| Error::Usage(format!("invalid value '{event}' for event: {why}"));
        Ok(Self::new(
            Event::parse(&event).map_err(wrong)?,
            Some(around.max(0) as usize),
        )?)
    }
}

impl Outcome {
    fn filter(&self, dim: Option<Dim>) -> BarFilter {
        let mut filter = self.request.filter.clone();
        filter.dim = dim.or(filter.dim);
        filter
    }

    fn subset(&self, dim: Option<Dim>) -> Subset {
        Subset::filtered(&self.analysis, &self.filter(dim))
    }

    fn request(&self, dim: Option<Dim>) -> Request {
        Request {
            filter: self.filter(dim),
            ..self.request.clone()
        }
    }

    fn origin<'a>(&'a self, reader: Option<&'a Py<PyAny>>, caller: &'a Caller) -> Origin<'a> {
        Origin {
            settings: self.analysis.settings(),
            threads: self.analysis.resources.threads,
            link: self.link.as_ref(),
            reader,
            caller,
        }
    }

    fn swept(&self) -> Result<&Sweep> {
        let why = "nothing was swept: give --stability or --thresholds";
        self.sweep.as_deref().ok_or(Error::Setting(why.to_owned()))
    }

    fn save_workspace(&self, request: &Request, path: &Path) -> Result<()> {
        let why = "a workspace names the file that it analyses, and these frames came from Python";
        let link = self.link.clone().ok_or(Error::Usage(why.to_owned()))?;
        request.save_workspace(link, &self.analysis.recording, path)
    }
}

#[pymethods]
impl Outcome {
    fn name(&self) -> OsString {
        self.analysis.recording.info.path.clone().into()
    }

    /// The depth of a volume, and the height and width of the upright, uncropped picture.
    fn shape(&self) -> Vec<usize> {
        let info = &self.analysis.recording.info;
        info.depth
            .into_iter()
            .chain([info.height, info.width])
            .collect()
    }

    /// The first analysed frame, one past the last, and the step.
    fn frames(&self) -> (usize, usize, usize) {
        let (stamps, range) = (
            &self.analysis.recording.stamps,
            self.request.settings.frames,
        );
        (range.start, stamps[stamps.len() - 1].number + 1, range.step)
    }

    fn threshold(&self) -> f64 {
        self.analysis.recording.threshold
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    /// How many components and holes pass the filter, and how many bars do not.
    fn counts(&self, py: Python<'_>) -> (usize, usize, usize) {
        let bars = py.detach(|| self.subset(None));
        let [components, holes] = Dim::BOTH.map(|dim| bars.ids_in(&self.analysis, dim).len());
        let hidden = self.analysis.bar_count() - components - holes;
        (components, holes, hidden)
    }

    fn diagram<'py>(&self, py: Python<'py>, dim: Dim) -> PyResult<Bound<'py, PyAny>> {
        let points: Vec<[f64; 2]> =
            py.detach(|| diagram(&self.analysis, self.subset(Some(dim)).ids()).collect());
        array(py, &points, "float64")
    }

    fn bars(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::bars(&self.analysis, &self.subset(None), monitor)
        })
    }

    fn tracks(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::tracks(&self.analysis, &self.subset(None), monitor)
        })
    }

    fn events(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::events(&self.analysis, &self.subset(None), monitor)
        })
    }

    /// Reads the pictures, unless that is done.
    fn measure(&self, py: Python<'_>, reader: Option<Py<PyAny>>) -> PyResult<()> {
        wait_and_listen(py, |caller, monitor| {
            let origin = self.origin(reader.as_ref(), caller);
            self.analysis.measure(&|it| origin.open(it), monitor)
        })
        .map(drop)
    }

    fn spans(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::spans(&self.analysis, &self.subset(None), monitor)
        })
    }

    fn aligned(&self, py: Python<'_>, alignment: Alignment) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::aligned(&self.analysis, &self.subset(None), alignment, monitor)
        })
    }

    fn parents(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::parents(&self.analysis, &self.subset(None), monitor)
        })
    }

    /// Raises if there can be no bars of `dim`.
    fn check_dim(&self, dim: Dim) -> PyResult<()> {
        Ok(self.analysis.settings().topology.check_dim(Some(dim))?)
    }

    fn betti(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::betti(&self.analysis, &self.subset(None), monitor)
        })
    }

    fn sweep(&self, py: Python<'_>) -> PyResult<Table> {
        wait_for(py, |monitor| {
            columns::sweep(&self.analysis, self.swept()?, monitor)
        })
    }

    fn formigram(&self, py: Python<'_>, dim: Option<Dim>) -> PyResult<(Table, Table)> {
        wait_for(py, |monitor| {
            let graph = Graph {
                analysis: &self.analysis,
                dim: self.filter(dim).dim.unwrap_or_default(),
                bars: &self.subset(dim),
                notes: &BarNotes::new(),
            };
            columns::formigram(&graph, monitor)
        })
    }

    /// `index` counts the analysed frames.
    fn labels<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        dim: Option<Dim>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let page = wait_for(py, |_| {
            let (analysis, filter) = (&self.analysis, self.filter(dim));
            let dim = filter.dim.unwrap_or_default();
            // Only this frame's bars, or a loop over all frames would take quadratic time.
            let (layer, level) = (analysis.layer(dim), 2 * index);
            let components = 0..layer.formigram.level_size(level) as u32;
            let ids = components.filter_map(|component| layer.bar_at(level, component));
            let bars =
                &Subset::selected(ids.filter(|&id| filter.admits(analysis, &analysis.bar(id))));
            Ok(LabelPages {
                analysis,
                dim,
                bars,
            }
            .page(index))
        })?;
        array(py, &page, "uint32")
    }

    fn save(
        &self,
        py: Python<'_>,
        kind: &str,
        dim: Option<Dim>,
        alignment: Option<Alignment>,
        path: PathBuf,
    ) -> PyResult<Warnings> {
        let request = self.request(dim);
        let ((), remarks) = wait_and_listen(py, |_, monitor| {
            let kind = match kind {
                "barcode" => DataKind::Barcode,
                "tracks" => DataKind::Tracks,
                "betti" => DataKind::Betti,
                "events" => DataKind::Events,
                "spans" => DataKind::Spans,
                "aligned" if let Some(alignment) = alignment => DataKind::Aligned(alignment),
                "labels" => DataKind::Labels,
                "formigram" => DataKind::Formigram,
                "geff" => DataKind::Geff,
                "ctc" => {
                    return request.write_ctc(&self.analysis, &self.subset(dim), &path, monitor);
                }
                "sweep" => {
                    return request.write_sweep(&self.analysis, self.swept()?, &path, monitor);
                }
                "workspace" => return self.save_workspace(&request, &path),
                _ => return Err(Error::Usage(format!("there is no export {kind}"))),
            };
            (request.write(&self.analysis, kind, &path, monitor)).map(drop)
        })?;
        Ok(texts(remarks))
    }

    fn save_overlay(
        &self,
        py: Python<'_>,
        dim: Option<Dim>,
        keywords: Keywords,
        reader: Option<Py<PyAny>>,
        path: PathBuf,
    ) -> PyResult<Warnings> {
        let (looks, request) = (
            options::<OverlayLooks>(keywords)?.values(),
            self.request(dim),
        );
        let ((), remarks) = wait_and_listen(py, |caller, monitor| {
            request.check_output(&path, OVERLAY_EXTENSIONS)?;
            let origin = self.origin(reader.as_ref(), caller);
            self.analysis.measure_for(
                &looks.shading.measures(&request),
                &|it| origin.open(it),
                monitor,
            )?;
            let open = |plane: &_| origin.open_to_show(&self.analysis, plane, monitor);
            looks.write(&request, &self.analysis, open, &path, monitor)
        })?;
        Ok(texts(remarks))
    }

    /// Gives the SVG, and saves the figure if there is a path.
    fn figure(
        &self,
        py: Python<'_>,
        dim: Option<Dim>,
        kind: &str,
        keywords: Keywords,
        reader: Option<Py<PyAny>>,
        path: Option<PathBuf>,
    ) -> PyResult<(String, Warnings)> {
        let wrong = |why| Error::Usage(format!("invalid value '{kind}' for kind: {why}"));
        let kind = FigureKind::parse(kind).map_err(wrong)?;
        let (looks, request) = (
            options::<FigureLooks>(keywords)?.values(),
            self.request(dim),
        );
        let (svg, remarks) = wait_and_listen(py, |caller, monitor| {
            let format = (path.as_ref()).map(|path| request.check_output(path, Figure::EXTENSIONS));
            let mut options = looks.sized(kind, format.transpose()? == Some("png"))?;
            options.sweep = self.sweep.clone();
            let origin = self.origin(reader.as_ref(), caller);
            self.analysis.measure_for(
                &looks.measures(&options, &request, &self.analysis)?,
                &|it| origin.open(it),
                monitor,
            )?;
            let open = |plane: &_| origin.open_to_show(&self.analysis, plane, monitor);
            let figure = looks.draw(options, &request, &self.analysis, open, monitor)?;
            path.map(|path| figure.save(&path)).transpose()?;
            Ok(figure.svg().to_owned())
        })?;
        Ok((svg, texts(remarks)))
    }
}
