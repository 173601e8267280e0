//! All that the views show. They only read it; [`State::apply`] changes it.

use std::path::PathBuf;

use eframe::egui::Context;
use serde::{Deserialize, Serialize};

use super::command::Command;
use super::message::Message;
use super::model::{Document, Job, Opening, Version, nearest_level_in};
use super::picker::PathRequest;
use super::views::exports::{DataForm, FigureForm, OverlayForm};
use crate::analysis::{BarId, Dim, Progress, Resources};
use crate::error::{Error, UnchosenAxes};
use crate::source::PlaneChoice;
use crate::workspace::SourceStatus;

pub struct State {
    pub ctx: Context,
    pub resources: Resources,
    pub preferences: Preferences,
    pub document: Option<Document>,
    /// What was open before, until the new document has its first result.
    pub previous: Option<Document>,
    pub hover: Option<Hover>,
    /// Counts the requests to bring the selection into view.
    pub reveals: u64,
    /// While playing: how far the playhead is towards its next step, from 0 to 1.
    pub playing: Option<f64>,
    pub cropping: bool,
    pub tasks: Vec<Task>,
    /// The desktop's file dialog, while it is open.
    pub picking: Option<Job<Option<Message>>>,
    /// Skips the desktop's file dialog.
    pub types_paths: bool,
    pub dialog: Option<Dialog>,
    pub notices: Vec<Notice>,
    /// What was last done, and the time until which the status bar says so.
    pub done: Option<(String, f64)>,
    /// The document as it was when the user agreed to replace it.
    pub may_replace: Option<Version>,
    pub may_close: bool,
}

/// Kept between runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    pub hint_dismissed: bool,
    pub settings_hidden: bool,
    pub inspector_hidden: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hover {
    pub id: BarId,
    /// The level to preview if the playhead is outside the bar. `None` in the frames, where the
    /// pointer is already on the component.
    pub level: Option<usize>,
}

/// The bar that stands out in every view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lit {
    pub id: BarId,
    /// How strongly the others show, from 0 to 1.
    pub others: f32,
}

/// Opening, saving or exporting.
pub struct Task {
    pub label: String,
    pub writes: bool,
    pub job: Job<Message>,
}

pub enum Dialog {
    Help,
    TypePath {
        request: PathRequest,
        text: String,
        no_service: bool,
    },
    Axes(Opening, UnchosenAxes, PlaneChoice),
    Source(Opening, SourceStatus, PathBuf),
    /// Notes are unsaved; the message is what the user was about to do.
    Unsaved(Box<Message>),
    StillWriting,
    ExportData(DataForm),
    ExportFigure(Box<FigureForm>),
    ExportOverlay(OverlayForm),
}

pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// A button, and what it does.
    pub offer: Option<(String, Box<Message>)>,
}

const CONTROLS: [(&str, &str); 8] = [
    ("--blur", "Blur"),
    ("--min-area", "Smallest component"),
    ("--crop", "Crop"),
    ("--frames", "Frames"),
    ("--invert", "Invert"),
    ("--local", "Uneven light"),
    ("--subtract-background", "Subtract static background"),
    ("--split-labels", "Keep touching labels apart"),
];

impl Notice {
    pub fn info(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            is_error: false,
            offer: None,
        }
    }

    /// Where a message names options of the command line, this names the controls.
    pub fn error(error: &Error) -> Self {
        let mut text = error.to_string();
        if let Error::BrokenPartWay { .. } = error {
            text.truncate(text.rfind("; use --frames").unwrap_or(text.len()));
        }
        for (option, control) in CONTROLS {
            text = text.replace(&format!(" {option}"), &format!(" “{control}”"));
        }
        Self {
            is_error: true,
            ..Self::info(text)
        }
    }

    pub fn offering(self, label: impl Into<String>, message: Message) -> Self {
        let offer = Some((label.into(), Box::new(message)));
        Self { offer, ..self }
    }
}

impl State {
    pub fn new(ctx: Context, resources: Resources, preferences: Preferences) -> Self {
        Self {
            ctx,
            resources,
            preferences,
            document: None,
            previous: None,
            hover: None,
            reveals: 0,
            playing: None,
            cropping: false,
            tasks: Vec::new(),
            picking: None,
            types_paths: false,
            dialog: None,
            notices: Vec::new(),
            done: None,
            may_replace: None,
            may_close: false,
        }
    }

    pub fn lit(&self) -> Option<Lit> {
        let is_pointed_at_in_a_plot = self.hover.is_some_and(|hover| hover.level.is_some());
        Some(Lit {
            id: (self.hover.map(|hover| hover.id)).or(self.document.as_ref()?.selection)?,
            others: if is_pointed_at_in_a_plot { 0.3 } else { 0.55 },
        })
    }

    /// The level and dimension to show: the playhead's, unless a hovered bar is not in them.
    pub fn shown(&self, document: &Document) -> (usize, Dim) {
        let view = &document.view;
        let Some((hover, analysis)) = self.hover.zip(document.analysis()) else {
            return (view.level, view.dim);
        };
        let bar = analysis.bar(hover.id);
        let preview = hover.level.filter(|_| !bar.levels().contains(&view.level));
        let preview = preview.map(|level| nearest_level_in(&bar, level, view.show_between));
        (preview.unwrap_or(view.level), bar.dim)
    }

    /// Each piece of work in progress, with a label unless its stage says enough.
    pub fn progress(&self) -> Vec<(Option<&str>, Progress)> {
        let analysis = self.document.as_ref().and_then(Document::progress);
        let tasks = self
            .tasks
            .iter()
            .map(|task| (Some(task.label.as_str()), task.job.progress()));
        analysis
            .map(|progress| (None, progress))
            .into_iter()
            .chain(tasks)
            .collect()
    }

    pub fn can(&self, command: Command) -> bool {
        use Command::*;
        let document = self.document.as_ref();
        let analysis = document.and_then(Document::analysis);
        match command {
            Open | OpenFolder | OpenTyped | OpenSample | Quit => true,
            ToggleSettings | ToggleInspector | ToggleTheme | Help | ShowHint => true,
            Cancel => !self.progress().is_empty(),
            Analyse => document.is_some_and(Document::is_stopped),
            ExportData | ExportFigure | ExportOverlay => document.is_some_and(|d| !d.is_stale()),
            PreviousBar | NextBar => analysis.is_some(),
            ToggleSeconds => analysis.is_some_and(|a| a.footage.seconds_at(0).is_some()),
            GoToBirth | GoToDeath => document.is_some_and(|d| d.selection.is_some()),
            _ => document.is_some(),
        }
    }

    /// For a command that switches something: whether that is on.
    pub fn is_on(&self, command: Command) -> Option<bool> {
        use Command::*;
        let document = || self.document.as_ref();
        let topology = || Some(document()?.settings.topology);
        let view = || Some(&document()?.view);
        Some(match command {
            ToggleSettings => !self.preferences.settings_hidden,
            ToggleInspector => !self.preferences.inspector_hidden,
            ToggleTheme => self.ctx.theme() == eframe::egui::Theme::Dark,
            Play => self.playing.is_some(),
            Crop => self.cropping,
            ToggleConnectivity => topology()?.connectivity == crate::mask::Connectivity::Eight,
            ToggleConstruction => topology()?.construction == crate::analysis::Construction::Union,
            TogglePad => topology()?.pad,
            ToggleInvert => document()?.settings.segmentation.invert,
            ToggleHoles => view()?.dim == Dim::Holes,
            ToggleOverlay => view()?.overlay,
            ToggleBetween => view()?.show_between,
            ToggleFocus => view()?.focus,
            ToggleFormigram => view()?.show_formigram,
            ToggleBarcode => view()?.show_barcode,
            ToggleBetti => view()?.show_betti,
            ToggleSeconds => view()?.unit == crate::layout::TimeUnit::Seconds,
            ToggleLoop => view()?.loop_levels.is_some(),
            _ => return None,
        })
    }
}
