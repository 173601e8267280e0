//! A result as bytes, for pickling: its masks, from which all else is worked out again.
//!
//! After the format's number comes one zlib stream: a line of RON, then each row of each mask.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::waiting::wait_for;
use crate::analysis::{
    BarFilter, FrameMask, Masks, Readings, Recording, Settings, Stability, Stamp, Sweep,
};
use crate::correct::Correction;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Labels, Tracks};
use crate::mask::Mask;
use crate::request::Request;
use crate::segment::{Learnt, Segmentation};
use crate::shared::Shared;
use crate::source::SourceInfo;
use crate::workspace::{SourceLink, Workspace};

const FORMAT: u8 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    path: OsString,
    info: SourceInfo,
    settings: Settings,
    threshold: f64,
    stamps: Vec<(usize, Option<f64>)>,
    filter: BarFilter,
    threads: usize,
    workspace: Option<Workspace>,
    read: Vec<OsString>,
    #[serde(default)]
    corrections: Vec<Correction>,
    #[serde(default)]
    labelled: Option<(Tracks, Vec<Labels>)>,
    #[serde(default)]
    sweep: Option<Sweep>,
    #[serde(default)]
    stability: Option<Stability>,
    #[serde(default)]
    learnt: Option<Arc<Learnt>>,
    #[serde(default)]
    readings: Option<Arc<Readings>>,
    link: Option<SourceLink>,
    notes: Vec<String>,
}

#[pyfunction]
pub fn pack<'py>(py: Python<'py>, outcome: &Outcome) -> PyResult<Bound<'py, PyBytes>> {
    let bytes = wait_for(py, |monitor| to_bytes(outcome, monitor))?;
    Ok(PyBytes::new(py, &bytes))
}

#[pyfunction]
pub fn unpack(py: Python<'_>, bytes: &[u8]) -> PyResult<Outcome> {
    wait_for(py, |monitor| from_bytes(bytes, monitor))
}

fn to_bytes(outcome: &Outcome, monitor: &Monitor) -> Result<Vec<u8>> {
    let (recording, request) = (&outcome.analysis.recording, outcome.request.clone());
    let stamps = recording.stamps.iter().map(|it| (it.number, it.seconds));
    let labels = outcome
        .analysis
        .masks
        .iter()
        .filter_map(|it| it.labels.as_ref());
    let labels: Vec<Labels> = labels.map(|it| Labels::clone(it)).collect();
    let tracks = recording.labelled.as_deref().cloned();
    let header = Header {
        path: recording.info.path.clone().into(),
        info: recording.info.clone(),
        settings: recording.settings.clone(),
        threshold: recording.threshold,
        corrections: match recording.settings.corrections.is_off() {
            true => Vec::new(),
            false => recording.stamps.iter().map(|it| it.correction).collect(),
        },
        stamps: stamps.collect(),
        filter: request.filter,
        threads: request.resources.threads,
        workspace: request.workspace,
        read: request.read.into_iter().map(Into::into).collect(),
        labelled: (!labels.is_empty()).then(|| (tracks.unwrap_or_default(), labels)),
        sweep: outcome.sweep.as_deref().cloned(),
        stability: outcome.analysis.stability.get().cloned(),
        learnt: recording.learnt.clone(),
        readings: outcome.analysis.measures.readings.get().cloned(),
        link: outcome.link.clone(),
        notes: outcome.notes.clone(),
    };
    let write = || {
        let mut output = BufWriter::new(ZlibEncoder::new(vec![FORMAT], Compression::new(3)));
        let line = ron::to_string(&header).map_err(io::Error::other)?;
        writeln!(output, "{line}")?;
        for mask in &outcome.analysis.masks {
            monitor.check().map_err(io::Error::other)?;
            mask.mask.write_packed(&mut output)?;
        }
        output.into_inner()?.finish()
    };
    write().map_err(|why| Error::Setting(format!("cannot pickle this barcode: {why}")))
}

fn from_bytes(bytes: &[u8], monitor: &Monitor) -> Result<Outcome> {
    let damaged = || {
        let why = "this pickle is damaged, or is from another version of Formiscope";
        Error::Setting(why.to_owned())
    };
    let stream = bytes.strip_prefix(&[FORMAT]).ok_or_else(damaged)?;
    let (mut input, mut line) = (BufReader::new(ZlibDecoder::new(stream)), String::new());
    input.read_line(&mut line).map_err(|_| damaged())?;
    let header: Header = ron::from_str(&line).map_err(|_| damaged())?;
    let (settings, mut info) = (header.settings, header.info);
    info.path = header.path.into();

    let segmentation = Segmentation {
        crop: settings.segmentation.crop,
        ..Segmentation::default()
    };
    let region = segmentation.field(&info)?.crop;
    let (tracks, labels) = header.labelled.unzip();
    let mut labels = labels.into_iter().flatten().map(Arc::new);
    let (mut stamps, mut frames) = (Vec::new(), Vec::new());
    for (number, seconds) in header.stamps {
        let mask = Mask::read_packed(
            region.width,
            region.height * info.depth.unwrap_or(1),
            &mut input,
        );
        frames.push(FrameMask {
            mask: Arc::new(mask.ok_or_else(damaged)?),
            labels: labels.next(),
        });
        let correction = header
            .corrections
            .get(stamps.len())
            .copied()
            .unwrap_or_default();
        stamps.push(Stamp {
            number,
            seconds,
            correction,
        });
        monitor.check()?;
    }
    // Reading to the end checks the stream's checksum.
    if frames.is_empty() || !input.fill_buf().is_ok_and(<[u8]>::is_empty) {
        return Err(damaged());
    }

    let mut resources = Resources::new(None, Some(usize::MAX));
    resources.threads = resources.threads.min(header.threads);
    let request = Request {
        path: info.path.clone(),
        settings: settings.clone(),
        tune: None,
        filter: header.filter,
        resources,
        workspace: header.workspace,
        read: header.read.into_iter().map(Into::into).collect(),
        source_has_changed: false,
        region_has_changed: false,
    };
    let learnt = header.learnt;
    let recording = Recording {
        info,
        settings,
        region,
        threshold: header.threshold,
        rule: None,
        labelled: tracks.map(Arc::new),
        stamps: stamps.into(),
        learnt,
        warning: None,
    };
    let mut analysis = Masks { recording, frames }.link(resources, monitor)?;
    analysis.stability = header.stability.map(Into::into).unwrap_or_default();
    analysis.measures.readings = header.readings.map(Into::into).unwrap_or_default();
    Ok(Outcome {
        analysis,
        sweep: header.sweep.map(Shared::new),
        request,
        link: header.link,
        notes: header.notes,
    })
}
