//! From a path to a document, or to the question that must be answered first.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Document, Reader};
use crate::analysis::{FrameRange, Monitor, Resources, Settings};
use crate::error::{Error, Result, UnchosenAxes};
use crate::source::PlaneChoice;
use crate::workspace::{SourceLink, SourceStatus, Workspace, is_workspace};

type Change = Arc<dyn Fn(&mut Workspace) + Send + Sync>;

/// An input or a workspace to open.
#[derive(Clone)]
pub struct Opening {
    pub path: PathBuf,
    /// Where the user says that a workspace's source now is, changed or not.
    pub source: Option<PathBuf>,
    changes: Vec<Change>,
}

pub enum Opened {
    Document(Box<Document>),
    NeedsAxes(UnchosenAxes, PlaneChoice),
    /// A workspace's source, at this path, is missing or has changed.
    NeedsSource(SourceStatus, PathBuf),
}

impl Opening {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            source: None,
            changes: Vec::new(),
        }
    }

    /// `change` applies to the saved or default settings before anything is read.
    pub fn with(mut self, change: impl Fn(&mut Workspace) + Send + Sync + 'static) -> Self {
        self.changes.push(Arc::new(change));
        self
    }

    pub fn open(&self, resources: Resources, monitor: &Monitor) -> Result<Opened> {
        let saved_as = is_workspace(&self.path).then(|| self.path.clone());
        let mut workspace = match &saved_as {
            Some(path) => Workspace::load(path)?,
            None => Workspace::new(SourceLink::new(&self.path)?, Settings::default()),
        };
        let mut notes = Vec::new();
        if saved_as.is_some() {
            let (status, path) = match &self.source {
                Some(path) => (workspace.source.relocate(path)?, path.as_path()),
                None => (workspace.source.status()?, workspace.source.path()),
            };
            let source_differs = status == SourceStatus::Changed;
            if source_differs {
                notes.push("it is not the source that the workspace was saved with".to_owned());
            }
            if status == SourceStatus::Missing || (source_differs && self.source.is_none()) {
                return Ok(Opened::NeedsSource(status, path.to_owned()));
            }
        }
        self.changes
            .iter()
            .for_each(|change| change(&mut workspace));

        let (path, settings) = (workspace.source.path(), &mut workspace.settings);
        let mut reader = Reader::open(path, settings, resources.threads, monitor);
        // A workspace must open even if its source lacks what it asks for, or its notes are out of reach.
        for reset in [reset_frames, reset_plane]
            .iter()
            .filter(|_| saved_as.is_some())
        {
            if let Err(Error::Input { cause, .. }) = &reader
                && let Some(what) = reset(settings)
            {
                notes.push(format!("{cause}. The choice of {what} was reset"));
                reader = Reader::open(path, settings, resources.threads, monitor);
            }
        }
        match reader {
            Err(Error::AxisUnchosen { axes, .. }) => Ok(Opened::NeedsAxes(axes, settings.plane)),
            Err(error) => Err(error),
            Ok(mut reader) => {
                reader.info.notes.extend(notes);
                let document = Document::new(workspace, saved_as, reader);
                Ok(Opened::Document(Box::new(document)))
            }
        }
    }
}

/// Each names what it reset, if there was anything.
fn reset_frames(settings: &mut Settings) -> Option<&'static str> {
    (std::mem::take(&mut settings.frames) != FrameRange::default()).then_some("frames")
}

fn reset_plane(settings: &mut Settings) -> Option<&'static str> {
    (std::mem::take(&mut settings.plane) != PlaneChoice::default()).then_some("channel and axis")
}
