//! All that the views show. They only read it; [`State::apply`] changes it.

use eframe::egui::Context;

use super::command::Command;
use super::dialog::Dialog;
use super::message::{Hover, Message, Probe};
use super::model::painting::Brush;
use super::model::{Document, Job, OpenStudy, Recovery, Version, nearest_level_in};
use super::notice::Notice;
use super::preferences::Preferences;
use crate::analysis::{BarId, Dim, Happening};
use crate::job::{Progress, Resources};
use crate::lineage::LinkEdit;

pub struct State {
    pub ctx: Context,
    pub resources: Resources,
    pub preferences: Preferences,
    pub document: Option<Document>,
    /// What was open before, until the new document has its first result.
    pub previous: Option<Document>,
    pub study: Option<OpenStudy>,
    pub hover: Option<Hover>,
    pub probe: Option<Probe>,
    /// Counts the requests to bring the selection into view.
    pub reveals: u64,
    /// While playing: how far the playhead is towards its next step, from 0 to 1.
    pub playing: Option<f64>,
    /// The command that has taken over the pointer in the frames.
    pub tool: Option<Command>,
    pub brush: Brush,
    /// The level and the pixel where learning was last found to be least sure.
    pub unsure: Option<(usize, [usize; 2])>,
    /// The link that is being corrected, with the objects clicked so far.
    pub linking: Option<LinkEdit>,
    pub shows_alternatives: bool,
    /// The command that chose how the views are arranged.
    pub arrangement: Command,
    /// The command whose view fills the window.
    pub filled: Option<Command>,
    /// The frames around it are shown, for as long as the playhead is on one of them.
    pub event: Option<Happening>,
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
    pub recovery: Recovery,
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

impl State {
    pub fn new(ctx: Context, resources: Resources, preferences: Preferences) -> Self {
        Self {
            ctx,
            resources,
            preferences,
            document: None,
            previous: None,
            study: None,
            hover: None,
            probe: None,
            reveals: 0,
            playing: None,
            tool: None,
            brush: Brush::default(),
            unsure: None,
            linking: None,
            shows_alternatives: false,
            arrangement: Command::ShowOverview,
            filled: None,
            event: None,
            tasks: Vec::new(),
            picking: None,
            types_paths: false,
            dialog: None,
            notices: Vec::new(),
            done: None,
            may_replace: None,
            may_close: false,
            recovery: Recovery::default(),
        }
    }

    /// Whether the open recording is one of the study's, which then keeps the work on it.
    pub fn shows_a_member(&self) -> bool {
        self.study
            .as_ref()
            .zip(self.document.as_ref())
            .is_some_and(|(study, document)| study.index_of(document).is_some())
    }

    /// The study, if saving is about that.
    pub fn study_in_front(&self) -> Option<&OpenStudy> {
        self.study
            .as_ref()
            .filter(|_| self.arrangement == Command::ShowStudy || self.shows_a_member())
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
            let probed = self
                .probe
                .map(|it| it.level)
                .filter(|&it| it < document.level_count());
            return (probed.unwrap_or(view.level), view.dim);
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
        let study = self
            .study
            .as_ref()
            .and_then(|it| Some(it.job.as_ref()?.progress()));
        (analysis.into_iter().chain(study))
            .map(|progress| (None, progress))
            .chain(tasks)
            .collect()
    }
}
