//! The JSON and RON exports, written as they are made, with a line for each bar or vertex.

use std::io::{self, Write};

use serde::Serialize;

use super::file::step;
use super::{BarNotes, Graph, Subset, bar_rows};
use crate::analysis::{Analysis, BarId};
use crate::job::Monitor;

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy)]
pub enum Syntax {
    Json,
    Ron,
}

#[derive(Serialize)]
struct SourceRecord<'a> {
    path: &'a str,
    format: &'a str,
    width: usize,
    height: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    frame_count: usize,
    sample_type: &'a str,
    frames_per_second: Option<f64>,
}

#[derive(Serialize)]
struct NoteRecord<'a> {
    id: BarId,
    name: &'a str,
    text: &'a str,
}

pub fn write_barcode(
    analysis: &Analysis,
    bars: &Subset,
    notes: &BarNotes,
    syntax: Syntax,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let held = notes.iter().filter(|(id, _)| bars.contains(**id));
    monitor.begin("Writing bars", held.clone().count() + bars.ids().len());
    let mut document = Document::begin(syntax, output, "barcode", analysis, bars)?;
    let records = held.map(|(&id, note)| NoteRecord {
        id,
        name: &note.name,
        text: &note.text,
    });
    document.list("notes", records, monitor)?;
    document.list("bars", bar_rows(analysis, bars.ids()), monitor)?;
    document.end()
}

/// The keys are those of the node-link format, which networkx and D3 read.
pub fn write_graph_json(
    graph: &Graph,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let (analysis, bars) = (graph.analysis, graph.bars);
    let mut document = Document::begin(Syntax::Json, output, "formigram", analysis, bars)?;
    document.field("dim", graph.dim.degree(analysis.ambient()))?;
    document.field("directed", true)?;
    document.field("multigraph", false)?;
    document.list("nodes", graph.vertices(), monitor)?;
    document.list("edges", graph.edges(), monitor)?;
    document.end()
}

struct Document<'a> {
    syntax: Syntax,
    output: &'a mut dyn Write,
    /// What comes before the next key.
    separator: &'static str,
    /// Serializers make many tiny writes, which are slow through `dyn Write`.
    scratch: Vec<u8>,
}

impl<'a> Document<'a> {
    /// Starts with all that it takes to repeat the analysis.
    fn begin(
        syntax: Syntax,
        output: &'a mut dyn Write,
        content: &str,
        analysis: &Analysis,
        bars: &Subset,
    ) -> io::Result<Self> {
        let mut document = Self {
            syntax,
            output,
            separator: ["{", "("][syntax as usize],
            scratch: Vec::new(),
        };
        let info = &analysis.recording.info;
        let source = SourceRecord {
            path: &info.path.to_string_lossy(),
            format: &info.format,
            width: info.width,
            height: info.height,
            depth: info.depth,
            frame_count: info.frame_count,
            sample_type: &info.sample_type,
            frames_per_second: analysis.recording.frames_per_second(),
        };
        document.field("format_version", FORMAT_VERSION)?;
        document.field("content", content)?;
        document.field("program_version", env!("CARGO_PKG_VERSION"))?;
        document.field("source", source)?;
        document.field("settings", analysis.settings())?;
        document.field("threshold_used", analysis.recording.threshold)?;
        document.field("level_count", analysis.level_count())?;
        document.field("total_bars", analysis.bar_count())?;
        document.field("holds", bars.name())?;
        document.field("filter", bars.filter())?;
        Ok(document)
    }

    fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        self.key(key)?;
        self.value("", value)
    }

    fn list(
        &mut self,
        key: &str,
        items: impl Iterator<Item: Serialize>,
        monitor: &Monitor,
    ) -> io::Result<()> {
        self.key(key)?;
        let (mut before, mut close) = ("[\n    ", "[]");
        for item in items {
            self.value(before, item)?;
            (before, close) = (",\n    ", "\n  ]");
            step(monitor)?;
        }
        self.output.write_all(close.as_bytes())
    }

    fn end(self) -> io::Result<()> {
        writeln!(self.output, "\n{}", ["}", ")"][self.syntax as usize])
    }

    fn key(&mut self, key: &str) -> io::Result<()> {
        let separator = std::mem::replace(&mut self.separator, ",");
        let quote = ["\"", ""][self.syntax as usize];
        write!(self.output, "{separator}\n  {quote}{key}{quote}: ")
    }

    fn value(&mut self, before: &str, value: impl Serialize) -> io::Result<()> {
        self.scratch.clear();
        self.scratch.extend_from_slice(before.as_bytes());
        match self.syntax {
            Syntax::Json => serde_json::to_writer(&mut self.scratch, &value)?,
            Syntax::Ron => self
                .scratch
                .write_all(ron::to_string(&value).map_err(io::Error::other)?.as_bytes())?,
        }
        self.output.write_all(&self.scratch)
    }
}
