//! A result as bytes, for pickling: its masks, from which all else is worked out again.
//!
//! After the format's number comes one zlib stream: a line of RON, then each row of each mask.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::waiting::wait_for;
use crate::analysis::{BarFilter, Resolved, Settings, Stability, Stamp, Sweep, rerun};
use crate::correct::Correction;
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Labels, Tracks};
use crate::mask::Mask;
use crate::request::Request;
use crate::segment::{Segmentation, Segmenter, Threshold};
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
    let (resolved, request) = (&outcome.analysis.resolved, outcome.request.clone());
    let stamps = resolved.stamps.iter().map(|it| (it.number, it.seconds));
    let header = Header {
        path: resolved.info.path.clone().into(),
        info: resolved.info.clone(),
        settings: resolved.settings.clone(),
        threshold: resolved.segmenter.threshold(),
        corrections: match resolved.settings.corrections.is_off() {
            true => Vec::new(),
            false => resolved.stamps.iter().map(|it| it.correction).collect(),
        },
        stamps: stamps.collect(),
        filter: request.filter,
        threads: request.resources.threads,
        workspace: request.workspace,
        read: request.read.into_iter().map(Into::into).collect(),
        labelled: resolved.labelled.as_deref().map(|tracks| {
            let labels = outcome.analysis.labels.iter().map(|it| Labels::clone(it));
            (tracks.clone(), labels.collect())
        }),
        sweep: outcome.sweep.as_deref().cloned(),
        stability: outcome.analysis.stability.get().cloned(),
        link: outcome.link.clone(),
        notes: outcome.notes.clone(),
    };
    let write = || {
        let mut output = BufWriter::new(ZlibEncoder::new(vec![FORMAT], Compression::new(3)));
        let line = ron::to_string(&header).map_err(io::Error::other)?;
        writeln!(output, "{line}")?;
        for mask in &outcome.analysis.masks {
            monitor.check().map_err(io::Error::other)?;
            write_mask(mask, &mut output)?;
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

    // No frame is segmented again, so only the crop and the threshold matter.
    let segmentation = Segmentation {
        threshold: Threshold::Value(header.threshold),
        subtract_background: false,
        region: None,
        ..settings.segmentation.clone()
    };
    let segmenter = Segmenter::new(&segmentation, &info, || Err(damaged()))?;
    let region = segmenter.region();
    let (mut stamps, mut masks) = (Vec::new(), Vec::new());
    for (number, seconds) in header.stamps {
        let mask = read_mask(region.width, region.height, &mut input);
        masks.push(Arc::new(mask.ok_or_else(damaged)?));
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
    if !input.fill_buf().is_ok_and(<[u8]>::is_empty) {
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
    };
    let (tracks, labels) = header.labelled.unzip();
    let labels: Vec<_> = labels.into_iter().flatten().map(Arc::new).collect();
    let resolved = Resolved {
        labelled: tracks.map(Arc::new),
        info,
        settings,
        segmenter,
        stamps,
    };
    let mut analysis = rerun(&resolved, &masks, &labels, resources, monitor)?;
    analysis.stability = header.stability.map(Into::into).unwrap_or_default();
    Ok(Outcome {
        analysis,
        sweep: header.sweep.map(Shared::new),
        request,
        link: header.link,
        notes: header.notes,
    })
}

/// A row is its count of runs, then their edges. Outlines move little from row to row, so an edge
/// is counted from the one above if that row has as many, and else from the one to its left.
fn write_mask(mask: &Mask, output: &mut impl Write) -> io::Result<()> {
    let (mut above, mut edges) = (Vec::new(), Vec::new());
    for y in 0..mask.height() {
        edges.clear();
        edges.extend(mask.runs(y).flat_map(|run| [run.start, run.end]));
        write_number(edges.len() as isize / 2, output)?;
        for (index, &edge) in edges.iter().enumerate() {
            let from = origin(&above, &edges[..index], edges.len());
            write_number(edge as isize - from as isize, output)?;
        }
        std::mem::swap(&mut above, &mut edges);
    }
    Ok(())
}

fn read_mask(width: usize, height: usize, input: &mut impl Read) -> Option<Mask> {
    let mut builder = Mask::builder(width, height);
    let (mut above, mut edges) = (Vec::new(), Vec::new());
    for _ in 0..height {
        edges.clear();
        let count = 2 * usize::try_from(read_number(input)?).ok()?;
        for _ in 0..count {
            let edge = origin(&above, &edges, count).checked_add_signed(read_number(input)?)?;
            let is_in_order = edge <= width && edges.last().is_none_or(|&last| last < edge);
            edges.push(is_in_order.then_some(edge)?);
        }
        for run in edges.chunks_exact(2) {
            builder.push_run(run[0], run[1]);
        }
        builder.end_row();
        std::mem::swap(&mut above, &mut edges);
    }
    Some(builder.finish())
}

/// What the edge after those at its `left` is counted from, in a row of `count`.
fn origin(above: &[usize], left: &[usize], count: usize) -> usize {
    match above.len() == count {
        true => above[left.len()],
        false => left.last().copied().unwrap_or(0),
    }
}

/// Says that a number takes four more bytes, rather than this one.
const LONG: i8 = i8::MIN;

fn write_number(number: isize, output: &mut impl Write) -> io::Result<()> {
    let short = i8::try_from(number).unwrap_or(LONG);
    output.write_all(&short.to_le_bytes())?;
    match short {
        LONG => output.write_all(&(number as i32).to_le_bytes()),
        _ => Ok(()),
    }
}

fn read_number(input: &mut impl Read) -> Option<isize> {
    let (mut short, mut long) = ([0; 1], [0; 4]);
    input.read_exact(&mut short).ok()?;
    if i8::from_le_bytes(short) != LONG {
        return Some(i8::from_le_bytes(short).into());
    }
    input.read_exact(&mut long).ok()?;
    Some(i32::from_le_bytes(long) as isize)
}
