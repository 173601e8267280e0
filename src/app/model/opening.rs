//! From a path to a document, or to the question that must be answered first.

use crate::layout::{PictureStyle, TimeUnit};
use std::path::PathBuf;
use std::sync::Arc;

use super::glimpse::glimpse;
use super::{Abandoned, Document, Reader, untuned};
use crate::analysis::{FrameRange, Recording, Settings};
use crate::correct::BadFrames;
use crate::error::{Error, Result, UnchosenAxes};
use crate::job::{Monitor, Resources};
use crate::options::{Choices, Options, Table};
use crate::request::Request;
use crate::segment::{TWO_VALUES, Threshold};
use crate::source::{PlaneChoice, SourceInfo};
use crate::workspace::{SourceLink, SourceStatus};

type Change = Arc<dyn Fn(&mut Settings) + Send + Sync>;

/// An input or a workspace to open.
#[derive(Clone)]
pub struct Opening {
    pub path: PathBuf,
    pub options: Options,
    changes: Vec<Change>,
    /// What it is to be compared with, and takes its settings from unless it has its own.
    pub model: Option<Arc<Recording>>,
    /// If the path is a recovery copy.
    pub recovers: Option<Abandoned>,
    /// If it is a recording of the open study: its index there, and all its settings.
    pub member: Option<(usize, Box<Request>)>,
}

pub struct PlaneQuestion {
    /// Of the source.
    pub path: PathBuf,
    pub axes: UnchosenAxes,
    /// What is chosen so far.
    pub plane: PlaneChoice,
}

pub enum Opened {
    /// With the request to tune, if it is to be tuned.
    Document(Box<Document>, Option<Box<Request>>),
    NeedsAxes(Box<PlaneQuestion>),
    /// A workspace's source, at this path, is missing or has changed.
    NeedsSource(SourceStatus, PathBuf),
}

impl Opening {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            options: Options::default(),
            changes: Vec::new(),
            model: None,
            recovers: None,
            member: None,
        }
    }

    /// `change` applies to the saved or default settings before anything is read.
    pub fn with(mut self, change: impl Fn(&mut Settings) + Send + Sync + 'static) -> Self {
        self.changes.push(Arc::new(change));
        self
    }

    /// The user says that a workspace's source is now there, changed or not.
    pub fn with_source(mut self, source: PathBuf) -> Self {
        let set = self.options.set("source", vec![source.into()]);
        set.expect("any path is a source");
        self
    }

    pub fn open(&self, resources: Resources, monitor: &Monitor) -> Result<Opened> {
        let of_study = self.member.as_ref().map(|it| Ok((*it.1).clone()));
        let mut request = match of_study.unwrap_or_else(|| Request::new(&self.path, &self.options))
        {
            Err(Error::SourceMissing { path, .. }) => {
                return Ok(Opened::NeedsSource(SourceStatus::Missing, path));
            }
            other => Request {
                resources,
                ..other?
            },
        };
        let mut notes = Vec::new();
        if request.source_has_changed {
            if self.options.values().source.is_none() {
                return Ok(Opened::NeedsSource(SourceStatus::Changed, request.path));
            }
            notes.push("it is not the source that the workspace was saved with".to_owned());
        }
        let saved_as = request
            .workspace
            .as_ref()
            .filter(|_| self.member.is_none())
            .map(|_| self.path.clone());
        let link = SourceLink::new(&request.path)?;
        request.path = link.path().to_owned();
        notes.extend(request.changed_region());
        let model = self
            .model
            .as_ref()
            .filter(|_| saved_as.is_none() && self.member.is_none());
        if let Some(model) = model {
            request.settings = model.settings_for_another();
        }
        (self.changes.iter()).for_each(|change| change(&mut request.settings));

        let is_new = saved_as.is_none()
            && model.is_none()
            && self.member.is_none()
            && self.options.values().template.is_none();
        let mut reader = Reader::open(request.clone(), monitor);
        if let (Err(error @ Error::Input { path, .. }), Some(_)) = (&reader, &saved_as)
            && request.settings.pictures.take_if(|it| it == path).is_some()
        {
            notes.push(format!("it is shown without its pictures. {error}"));
            reader = Reader::open(request.clone(), monitor);
        }
        // Numbers that the user gave are meant as the command line takes them.
        if is_new
            && reader
                .as_ref()
                .is_ok_and(|it| it.info.calibration.values.is_some())
            && untuned(&request.settings, None) == request.settings
        {
            request.settings.plane.real_values = true;
            reader = Reader::open(request.clone(), monitor);
        }
        // A workspace must open even if its source lacks what it asks for, or its notes are out of reach.
        for reset in [reset_frames, reset_plane]
            .iter()
            .filter(|_| saved_as.is_some() || model.is_some())
        {
            if let Err(Error::Input { cause, .. }) = &reader
                && let Some(what) = reset(&mut request.settings)
            {
                notes.push(format!("{cause}. The choice of {what} was reset"));
                reader = Reader::open(request.clone(), monitor);
            }
        }
        match reader {
            Err(Error::AxisUnchosen { axes, .. }) => {
                Ok(Opened::NeedsAxes(Box::new(PlaneQuestion {
                    path: request.path,
                    axes: *axes,
                    plane: request.settings.plane,
                })))
            }
            Err(error) => Err(error),
            Ok(mut reader) => {
                reader.info.notes.extend(notes);
                let size = |info: &SourceInfo| [info.width, info.height];
                if model.is_some_and(|it| size(&it.info) != size(&reader.info)) {
                    let given = &mut request.settings.segmentation;
                    (given.crop, given.region, given.ignore) = Default::default();
                }
                let mut workspace = request.to_workspace(link);
                workspace.view.dim = workspace.filter.dim.unwrap_or(workspace.view.dim);
                if saved_as.is_none()
                    && reader
                        .info
                        .calibration
                        .interval_seconds
                        .or(request.settings.units.interval)
                        .is_some()
                {
                    workspace.view.unit = TimeUnit::Seconds;
                }
                if saved_as.is_none() {
                    workspace.view.picture = PictureStyle::Colour;
                    workspace.view.overlay = request.settings.pictures.is_some();
                }
                // Whoever saved settings, or gave some of a tuner's, has chosen already.
                let is_unchosen = is_new && untuned(&request.settings, None) == request.settings;
                let tune = (is_unchosen || request.tune.is_some()).then(|| Box::new(request));
                let mut document = Document::new(workspace, saved_as, reader);
                if let Some(work) = &self.recovers {
                    document.mark_recovered(work.saved_as.clone());
                }
                document.glimpse = glimpse(&document.reader, monitor);
                Ok(Opened::Document(Box::new(document), tune))
            }
        }
    }
}

impl Recording {
    /// Those that treat another recording alike. A threshold that only tells a mask's two values or
    /// its labels from the ground is found again.
    fn settings_for_another(&self) -> Settings {
        let choices = Choices::of(&self.settings_to_save(), &Default::default());
        let mut settings = choices.taking(&Choices::default(), |it| it.is_own).settings;
        settings.carry_what_was_learnt();
        if !self.sees_labels() && self.rule != Some(TWO_VALUES) {
            settings.segmentation.threshold = Threshold::Value(self.threshold);
        }
        if let BadFrames::Listed(_) = settings.corrections.bad_frames {
            settings.corrections.bad_frames = BadFrames::None;
        }
        settings
    }
}

/// Each names what it reset, if there was anything.
fn reset_frames(settings: &mut Settings) -> Option<&'static str> {
    (std::mem::take(&mut settings.frames) != FrameRange::default()).then_some("frames")
}

fn reset_plane(settings: &mut Settings) -> Option<&'static str> {
    (std::mem::take(&mut settings.plane) != PlaneChoice::default()).then_some("channel and axis")
}
