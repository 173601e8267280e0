//! One open input: its settings, its latest result, and the work that brings the two together.

use crate::layout::PictureStyle;
use crate::segment::{Page, Tones};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use eframe::egui::Context;

use super::adoption::{Adopted, Estate};
use super::comparing::{Comparing, Pinned};
use super::history::History;
use super::sweeping::Sweeping;
use super::{Annotations, BarSet, Job, Outcome, Reader, Tuned, Version, joined_as, untuned};
use crate::analysis::{Analysis, BarFilter, BarId, Settings, Stage};
use crate::app::worker::Shared;
use crate::correct::BadFrames;
use crate::error::Result;
use crate::job::{Monitor, Progress};
use crate::request::Request;
use crate::source::{Series, series_of};
use crate::tune::Tuning;
use crate::workspace::{Selection, SourceLink, View, Workspace};

static DOCUMENTS_MADE: AtomicU64 = AtomicU64::new(0);

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

#[derive(Clone, Copy, PartialEq)]
pub struct Display {
    pub tones: Tones,
    pub style: PictureStyle,
}

/// What lies on the time axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plots {
    Bars,
    Sweep,
    Comparison,
}

pub struct Document {
    pub(super) serial: u64,
    /// As it was last saved or opened; `None` if it was recovered.
    pub(super) safe: Option<Version>,
    pub source: SourceLink,
    pub saved_as: Option<PathBuf>,
    pub reader: Shared<Reader>,
    /// The numbered series that the input is one still of.
    pub series: Option<Series>,
    /// As the controls show them. The outcome is stale while it has others.
    pub settings: Settings,
    pub filter: BarFilter,
    pub view: View,
    pub outcome: Option<Shared<Outcome>>,
    /// What the barcode shows until there is an outcome.
    pub glimpse: Option<Shared<Outcome>>,
    /// The selected bar that the inspector tells of.
    pub selection: Option<BarId>,
    /// All that are selected, that one too.
    pub selected: Shared<BarSet>,
    pub history: History,
    pub annotations: Annotations,
    pub tuned: Option<Shared<Tuned>>,
    /// The tuning that the settings panel tells of.
    pub explained: Option<Tuning>,
    pub plots: Plots,
    pub pinned: Option<Pinned>,
    pub(super) sweeping: Option<Sweeping>,
    pub(super) comparing: Option<Comparing>,
    /// A workspace's selection and colours, until there is an outcome to find them in.
    pub(super) saved: (Selection, String),
    /// With the settings that it is for.
    work: Option<(Settings, Work)>,
}

enum Work {
    Reopening(Job<Reader>),
    Tuning(Job<Shared<Tuned>>),
    Analysing(Job<Outcome>),
    /// Measuring first, if that is wanted.
    Recolouring(Job<Outcome>),
    /// Finding the selection and the notes in a new outcome, as they stood at `basis`.
    Adopting {
        outcome: Shared<Outcome>,
        basis: (Option<BarId>, Shared<BarSet>, u64),
        job: Job<Adopted>,
    },
    /// Cancelled or failed. Nothing starts until the settings change or the user asks.
    Stopped,
}

impl Document {
    pub fn new(workspace: Workspace, saved_as: Option<PathBuf>, reader: Reader) -> Self {
        let mut document = Self {
            serial: DOCUMENTS_MADE.fetch_add(1, Ordering::Relaxed),
            safe: None,
            source: workspace.source,
            saved_as,
            series: series_of(&reader.info.path),
            reader: Shared::new(reader),
            settings: workspace.settings,
            filter: workspace.filter,
            view: workspace.view,
            outcome: None,
            glimpse: None,
            selection: None,
            annotations: Annotations::new(workspace.notes),
            saved: (workspace.selection, workspace.colours),
            selected: Shared::default(),
            history: History::default(),
            tuned: None,
            explained: None,
            plots: Plots::Bars,
            pinned: None,
            sweeping: None,
            comparing: None,
            work: None,
        };
        document.view.fit_to(document.level_count());
        document.safe = Some(document.version());
        document
    }

    pub fn name(&self) -> String {
        file_name(self.source.path())
    }

    pub fn analysis(&self) -> Option<&Analysis> {
        self.outcome.as_ref().map(|outcome| &*outcome.analysis)
    }

    /// Those that suit the pictures.
    pub fn own_tones(&self) -> Tones {
        let outcome = self.outcome.as_ref().filter(|it| it.reader == self.reader);
        outcome.map_or(self.reader.tones(), |it| it.tones)
    }

    /// How the pictures are shown.
    pub fn display(&self) -> Display {
        Display {
            tones: self.view.tones(self.own_tones()),
            style: self.view.picture,
        }
    }

    pub fn pixel_um(&self) -> Option<[f64; 2]> {
        self.settings.units.pixel_um(&self.reader.info)
    }

    pub fn level_count(&self) -> usize {
        let expected = || {
            2 * self
                .settings
                .frames
                .count(self.reader.info.frame_count)
                .max(1)
                - 1
        };
        self.analysis().map_or_else(expected, Analysis::level_count)
    }

    /// The source's numbers for the frames around a level; the same one twice for a real frame.
    pub fn frames_at(&self, level: usize) -> [usize; 2] {
        let planned = |index| self.settings.frames.number(index);
        let number = |index: usize| match self.analysis() {
            Some(analysis) => analysis.recording.stamps.get(index).map(|it| it.number),
            None => planned(index),
        };
        let first = number(0).unwrap_or_default();
        [level / 2, level.div_ceil(2)].map(|index| number(index).unwrap_or(first))
    }

    pub fn is_stale(&self) -> bool {
        self.analysis()
            .is_none_or(|analysis| *analysis.settings() != self.settings)
    }

    fn wants_measures(&self) -> bool {
        let mut used = self
            .filter
            .bands
            .iter()
            .map(|it| it.measure)
            .chain(self.view.colour_by.measure());
        self.settings.measure || used.any(|it| it.needs_readings())
    }

    /// Whether it is stale, or still to be measured.
    pub fn is_unfinished(&self) -> bool {
        self.is_stale()
            || (self.wants_measures() && self.outcome.as_ref().is_none_or(|it| !it.is_measured))
    }

    /// Whether the outcome's masks differ from those of the current settings.
    pub fn needs_preview(&self) -> bool {
        self.analysis()
            .is_none_or(|it| !it.settings().agree_until(&self.settings, Stage::Clean))
    }

    pub fn progress(&self) -> Option<Progress> {
        let Some((_, work)) = &self.work else {
            return self.comparison_progress().or(self.sweep_progress());
        };
        match work {
            Work::Reopening(job) => Some(job.progress()),
            Work::Tuning(job) => Some(job.progress()),
            Work::Analysing(job) | Work::Recolouring(job) => Some(job.progress()),
            Work::Adopting { job, .. } => Some(job.progress()),
            Work::Stopped => None,
        }
    }

    pub fn is_stopped(&self) -> bool {
        matches!(self.work, Some((_, Work::Stopped))) || self.sweep_is_stopped()
    }

    pub fn stop(&mut self) {
        self.stop_sweep();
        self.stop_comparing();
        self.work = self
            .is_unfinished()
            .then_some((self.settings.clone(), Work::Stopped));
    }

    /// The present settings without any tuning.
    pub fn plain_settings(&self) -> Settings {
        untuned(&self.settings, self.tuned.as_deref())
    }

    /// Starts the tuner on `request`. A change of settings meanwhile cancels it.
    pub fn tune(&mut self, ctx: &Context, request: Request) {
        // Until it has its samples nothing else moves the reader on, and the tuner's pass finds them.
        let reader = Some(self.reader.clone())
            .filter(|it| it.is_unsampled() && it.request.settings == request.settings);
        let job = Job::start(ctx, move |monitor| match reader {
            Some(reader) => Tuned::new(&mut &*reader, &request, monitor),
            None => Tuned::new(&mut *request.open()?, &request, monitor),
        });
        self.work = Some((self.settings.clone(), Work::Tuning(job)));
    }

    /// Whether all that a tuner chooses is as the last one chose it.
    pub fn is_as_tuned(&self) -> bool {
        (self.tuned.as_ref()).is_some_and(|it| {
            !it.best.reasons.is_empty() && joined_as(&it.best, &self.settings) == self.settings
        })
    }

    /// Those on the playhead's frame.
    pub fn strokes_here(&self) -> Option<&Arc<Page>> {
        self.settings
            .strokes
            .page(self.frames_at(self.view.level)[0])
    }

    pub fn take_tuning(&mut self, tuning: Tuning) {
        self.settings = joined_as(&tuning, &self.settings);
        self.explained = Some(tuning);
    }

    /// The source's numbers for the pictures around a level. A bad frame has another's.
    pub fn pictures_at(&self, level: usize) -> [usize; 2] {
        let stand_in = |number| self.analysis()?.recording.correction(number).stand_in;
        (self.frames_at(level)).map(|number| stand_in(number).unwrap_or(number))
    }

    /// Those that are listed, or that the analysis has found.
    pub fn bad_frames(&self) -> Vec<usize> {
        let stamps = self.analysis().map_or(&[][..], |it| &it.recording.stamps);
        let found = stamps.iter().filter(|it| it.correction.stand_in.is_some());
        match &self.settings.corrections.bad_frames {
            BadFrames::None => Vec::new(),
            BadFrames::Auto => found.map(|it| it.number).collect(),
            BadFrames::Listed(numbers) => numbers.clone(),
        }
    }

    pub fn restart(&mut self) {
        self.work = None;
        if self.sweep_is_stopped() {
            self.sweeping = None;
        }
    }

    /// Moves the work on by a step. A newer request cancels an older one at once, but starts only
    /// when `may_start`, so that dragging a slider does not begin an analysis for every value.
    pub fn drive(&mut self, ctx: &Context, may_start: bool) -> Result<()> {
        let swept = self.drive_sweep(ctx, may_start);
        let analysed = self.drive_analysis(ctx, may_start);
        swept.and(analysed).and(self.drive_comparison(ctx))
    }

    fn drive_analysis(&mut self, ctx: &Context, may_start: bool) -> Result<()> {
        self.work
            .take_if(|(settings, _)| *settings != self.settings);
        let stepped = match self.work.take() {
            None if may_start => Ok(self.start(ctx)),
            None => Ok(None),
            Some((_, work)) => self.step(ctx, work),
        };
        self.work = Some((self.settings.clone(), Work::Stopped));
        self.work = stepped?.map(|work| (self.settings.clone(), work));
        Ok(())
    }

    fn start(&self, ctx: &Context) -> Option<Work> {
        let colour_by = self.view.colour_by;
        if !self.is_stale() && self.settings.opens_like(&self.reader.request.settings) {
            let old = self.outcome.clone().filter(|it| {
                it.colour_by != colour_by
                    || self.is_unfinished()
                    || it.has_stability != it.analysis.stability.get().is_some()
            })?;
            let wants_measures = self.wants_measures();
            return Some(Work::Recolouring(Job::start(ctx, move |monitor| {
                if wants_measures {
                    old.analysis
                        .measure(&|it| old.reader.request.open_plane(it), monitor)?;
                }
                Ok(old.recoloured(colour_by, &old.identities))
            })));
        }
        let reader = self.reader.clone();
        let request = Request {
            settings: self.settings.clone(),
            // So that no remark suggests tuning to someone who has.
            tune: self.explained.as_ref().map(|_| Vec::new()),
            ..reader.request.clone()
        };
        if !request.settings.opens_like(&reader.request.settings) {
            let open = move |monitor: &Monitor| Reader::open(request, monitor);
            return Some(Work::Reopening(Job::start(ctx, open)));
        }
        let (old, is_first) = (self.outcome.clone(), self.outcome.is_none());
        Some(Work::Analysing(Job::start(ctx, move |monitor| {
            let kept = old.and_then(|old| Some((old.analysis.masks_for(&request.settings)?, old)));
            let (analysis, segmenter) = match kept {
                Some((masks, old)) => {
                    let analysis = masks.link(request.resources, monitor)?;
                    analysis.keep_readings_of(&old.analysis);
                    (analysis, old.segmenter.clone())
                }
                None => {
                    let resolved = reader.resolve(&request.settings, monitor)?;
                    let analysis =
                        resolved.run(&mut *request.open()?, request.resources, monitor)?;
                    (analysis, resolved.segmenter)
                }
            };
            request.remark_on(&analysis, monitor);
            let mut outcome = Outcome::new(analysis, segmenter, reader, monitor)?;
            outcome.looks_clumped = is_first && outcome.analysis.looks_clumped();
            Ok(outcome)
        })))
    }

    fn step(&mut self, ctx: &Context, work: Work) -> Result<Option<Work>> {
        match &work {
            Work::Reopening(job) => {
                if let Some(reader) = job.poll() {
                    self.reader = Shared::new(reader?);
                    ctx.request_repaint();
                    return Ok(None);
                }
            }
            Work::Tuning(job) => {
                if let Some(tuned) = job.poll().transpose()? {
                    // What is chosen on opening is no work of the user's.
                    let is_untouched = self.outcome.is_none() && !self.is_unsaved();
                    // Masks that were just opened are left as they are, which needs no saying.
                    if self.outcome.is_some()
                        || !tuned.best.is_clear
                        || !tuned.best.reasons.is_empty()
                    {
                        self.take_tuning(tuned.best.clone());
                    }
                    if is_untouched {
                        self.safe = Some(self.version());
                    }
                    self.tuned = Some(tuned);
                    ctx.request_repaint();
                    return Ok(None);
                }
            }
            Work::Analysing(job) => {
                if let Some(outcome) = job.poll() {
                    return Ok(Some(self.adopt(ctx, Shared::new(outcome?))));
                }
            }
            Work::Recolouring(job) => {
                if let Some(outcome) = job.poll().transpose()? {
                    self.outcome = Some(Shared::new(outcome));
                    ctx.request_repaint();
                    return Ok(None);
                }
            }
            Work::Adopting {
                outcome,
                basis,
                job,
            } => {
                if *basis != self.basis() {
                    return Ok(Some(self.adopt(ctx, outcome.clone())));
                }
                if let Some(found) = job.poll() {
                    self.finish(found?);
                    return Ok(None);
                }
            }
            Work::Stopped => {}
        }
        Ok(Some(work))
    }

    fn basis(&self) -> (Option<BarId>, Shared<BarSet>, u64) {
        (
            self.selection,
            self.selected.clone(),
            self.annotations.revision(),
        )
    }

    fn adopt(&self, ctx: &Context, outcome: Shared<Outcome>) -> Work {
        let estate = Estate {
            old: self.outcome.clone(),
            selection: self.selection,
            selected: self.selected.clone(),
            annotations: self.annotations.clone(),
            saved: self.saved.clone(),
            level: self.view.level,
            colour_by: self.view.colour_by,
        };
        let new = outcome.clone();
        let job = Job::start(ctx, move |monitor| estate.hand_to(&new, monitor));
        Work::Adopting {
            outcome,
            basis: self.basis(),
            job,
        }
    }

    fn finish(&mut self, adopted: Adopted) {
        self.show_outcome(adopted.outcome);
        self.annotations.replace(adopted.notes, false);
        (self.selection, self.selected) = (adopted.selection, adopted.selected);
        self.saved = Default::default();
    }

    pub(super) fn show_outcome(&mut self, outcome: Shared<Outcome>) {
        if self.outcome.as_ref() == Some(&outcome) {
            return;
        }
        if let Some(old) = self.outcome.as_ref().map(|old| &*old.analysis) {
            (self.view.formigram_lanes, self.view.barcode_lanes) = ([None; 2], [None; 2]);
            if old.settings().frames != outcome.analysis.settings().frames {
                let frame = old.recording.frame_at(self.view.level);
                self.view.level = outcome.analysis.recording.level_of_frame(frame) & !1;
                (self.view.levels, self.view.loop_levels) = (None, None);
            }
        }
        self.view.fit_to(outcome.analysis.level_count());
        (self.outcome, self.glimpse) = (Some(outcome), None);
    }
}
