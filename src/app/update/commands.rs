//! What each command does.

use crate::app::theme::colourings;
use eframe::egui::Theme;

use super::zoom_for_focus;
use crate::analysis::{Construction, Dim, Thresholds};
use crate::app::command::Command;
use crate::app::dialog::Dialog;
use crate::app::forms::{DataForm, FigureForm, OverlayForm};
use crate::app::message::Message;
use crate::app::model::{Document, Opening, Plots, nearest_level_in};
use crate::app::picker::{PathRequest, Purpose};
use crate::app::state::State;
use crate::correct::BadFrames;
use crate::layout::{ColourBy, FormigramStyle, PictureStyle, Stage, TimeUnit};
use crate::mask::Connectivity;
use crate::options::{Choices, command_line};
use crate::request::Request;
use crate::synth::{NOISY_NAME, SAMPLE_NAME, TEXTURE_NAME, VOLUME_NAME};

fn flip(switch: &mut bool) {
    *switch = !*switch;
}

fn swap_between<T: Copy + PartialEq>(value: &mut T, [a, b]: [T; 2]) {
    *value = if *value == a { b } else { a };
}

impl State {
    pub(super) fn run(&mut self, command: Command) {
        use Command::*;
        let is_by_hand = matches!(
            command,
            Paint
                | ShowObjects
                | ToggleLearn
                | ToggleSeparate
                | ConfirmLink
                | CutLink
                | JoinLink
                | MarkDivision
        );
        let is_of_volumes = self
            .document
            .as_ref()
            .is_some_and(|it| it.settings.plane.volume);
        if is_by_hand && is_of_volumes && self.is_on(command) != Some(true) {
            return self.apply(Message::Notify(
                "Painting, separating and correcting links do not yet work on volumes.".to_owned(),
            ));
        }
        match command {
            Open => self.apply(Message::AskForPath(self.request_to_open(Purpose::OpenFile))),
            OpenFolder => self.apply(Message::AskForPath(
                self.request_to_open(Purpose::OpenFolder),
            )),
            OpenTyped => self.apply(Message::TypePath(
                self.request_to_open(Purpose::OpenFile),
                false,
            )),
            OpenSample => self.apply(Message::Open(Opening::new(SAMPLE_NAME))),
            OpenNoisySample => self.apply(Message::Open(Opening::new(NOISY_NAME))),
            OpenVolumeSample => self.apply(Message::Open(
                Opening::new(VOLUME_NAME).with(|it| it.plane.volume = true),
            )),
            OpenTextureSample => self.apply(Message::Open(Opening::new(TEXTURE_NAME))),
            Save | SaveAs if self.study_in_front().is_some() => {
                _ = self.save_study(None, command == SaveAs)
            }
            Save => self.save(None, false),
            SaveAs => self.save(None, true),
            ExportData | ExportFigure | ExportOverlay => {
                self.dialog = self.document.as_ref().map(|document| match command {
                    ExportData => Dialog::ExportData(DataForm::new(document)),
                    ExportFigure => Dialog::ExportFigure(Box::new(FigureForm::new(
                        document,
                        self.arrangement == ShowMeasures,
                    ))),
                    _ => Dialog::ExportOverlay(OverlayForm::new(document)),
                })
            }
            Quit if self.tasks.iter().any(|task| task.writes) => {
                self.dialog = Some(Dialog::StillWriting)
            }
            Quit => self.quit(),
            Cancel
                if self.tasks.is_empty()
                    && let Some(open) = self.study.as_mut().filter(|it| it.job.is_some()) =>
            {
                open.job = None
            }
            Cancel if self.tasks.is_empty() => self.document.iter_mut().for_each(Document::stop),
            Cancel => drop(self.tasks.pop()),
            Crop | DrawRegion | DrawIgnored | Paint => {
                self.tool = Some(command).filter(|_| self.tool != Some(command));
                (self.event, self.playing) = (None, None);
                if self.tool == Some(Paint) {
                    (self.arrangement, self.filled) = (ShowObjects, None);
                }
            }
            OpenPictures => self.apply(Message::AskForPath(PathRequest {
                title: "Open the pictures",
                then: Box::new(Message::Underlay),
                ..self.request_to_open(Purpose::OpenFile)
            })),
            ShowOverview | ShowObjects | ShowMeasures | ShowStudy => {
                if let Some(document) = self.document.as_mut().filter(|_| command == ShowMeasures) {
                    document.settings.measure = true;
                }
                (self.arrangement, self.filled) = (command, None);
                self.tool
                    .take_if(|it| *it == Paint && command != ShowObjects);
            }
            CarryCut => _ = self.carry_the_cut(),
            SeekDoubt => _ = self.seek_doubt(),
            ToggleLearn => _ = self.toggle_learning(),
            ToggleSeparate => _ = self.toggle_separating(),
            ConfirmLink | CutLink | JoinLink | MarkDivision => _ = self.correct_link(command),
            OpenRegion => self.apply(Message::AskForPath(self.request_a_region())),
            ToggleAlternatives => {
                flip(&mut self.shows_alternatives);
                let is_tuned = |it: &Document| {
                    it.tuned
                        .as_ref()
                        .is_some_and(|tuned| tuned.fits(&it.settings))
                };
                if self.shows_alternatives && !self.document.as_ref().is_some_and(is_tuned) {
                    self.run(Tune);
                }
            }
            ToggleSettings => flip(&mut self.preferences.settings_hidden),
            ToggleInspector => flip(&mut self.preferences.inspector_hidden),
            ToggleTheme => self
                .ctx
                .set_theme(Theme::from_dark_mode(self.ctx.theme() == Theme::Light)),
            Play => self.toggle_playing(),
            Previous | Next => self.step(command == Next),
            First => self.seek(0),
            Last => self.seek(usize::MAX),
            Deselect if self.tool.is_some() => self.tool = None,
            Deselect if self.filled.is_some() => self.filled = None,
            Deselect => self.select(None),
            FillFrames | FillFormigram | FillBarcode | FillShape | FillPlots | FillTabs => {
                self.filled = Some(command).filter(|_| self.filled != Some(command))
            }
            Undo | Redo => {
                self.document.as_mut().and_then(|it| it.go(command == Undo));
                (self.hover, self.event, self.linking) = (None, None, None);
            }
            NextDifference => _ = self.seek_difference(),
            Help => self.dialog = Some(Dialog::Help),
            ShowHint => self.preferences.hint_dismissed = false,
            _ => {
                let message = self
                    .document
                    .as_mut()
                    .and_then(|d| d.run(command, &self.ctx));
                message.into_iter().for_each(|message| self.apply(message));
            }
        }
    }
}

impl Document {
    /// The barcode view runs the commands that need its order of bars.
    fn run(&mut self, command: Command, ctx: &eframe::egui::Context) -> Option<Message> {
        use Command::*;
        let last = self.level_count() - 1;
        let selected = self
            .selection
            .zip(self.analysis())
            .map(|(id, analysis)| analysis.bar(id));
        let (topology, view) = (&mut self.settings.topology, &mut self.view);
        match command {
            CopyAsShell => {
                let line = command_line(
                    self.source.path(),
                    &Choices::of(&self.settings, &self.filter),
                );
                ctx.copy_text(line.clone());
                return Some(Message::Done(format!("Copied: {line}")));
            }

            ToggleConnectivity => {
                swap_between(
                    &mut topology.connectivity,
                    [Connectivity::Four, Connectivity::Eight],
                );
            }
            ToggleConstruction => {
                swap_between(
                    &mut topology.construction,
                    [Construction::Union, Construction::Intersection],
                );
            }
            TogglePad => flip(&mut topology.pad),
            ToggleInvert => flip(&mut self.settings.segmentation.invert),
            Tune => {
                let request = Request {
                    settings: self.plain_settings(),
                    tune: None,
                    ..self.reader.request.clone()
                };
                self.tune(ctx, request);
            }
            Untune => self.settings = self.plain_settings(),
            ToggleBadFrame => {
                let (mut numbers, [here, _]) = (self.bad_frames(), self.frames_at(self.view.level));
                match numbers.binary_search(&here) {
                    Ok(place) => _ = numbers.remove(place),
                    Err(place) => numbers.insert(place, here),
                }
                self.settings.corrections.bad_frames = match numbers.is_empty() {
                    true => BadFrames::None,
                    false => BadFrames::Listed(numbers),
                };
            }
            Analyse => self.restart(),
            ToggleSweep => {
                swap_between(&mut self.plots, [Plots::Sweep, Plots::Bars]);
                // Stability that is already there keeps the thresholds that it was found with.
                if !self.settings.sweep.stability {
                    self.settings
                        .sweep
                        .thresholds
                        .get_or_insert(Thresholds::AUTO);
                }
            }
            ToggleStability => {
                flip(&mut self.settings.sweep.stability);
                self.settings
                    .sweep
                    .thresholds
                    .get_or_insert(Thresholds::AUTO);
                self.filter.min_stability = 0;
                if self.settings.sweep.stability || view.colour_by == ColourBy::Stability {
                    view.colour_by = [ColourBy::Identity, ColourBy::Stability]
                        [usize::from(self.settings.sweep.stability)];
                }
            }
            ToggleComparison => {
                swap_between(&mut self.plots, [Plots::Comparison, Plots::Bars]);
                if self.pinned.is_none() {
                    self.pin();
                }
            }
            Pin => {
                self.plots = Plots::Comparison;
                self.pin();
            }

            ToggleHoles => {
                swap_between(&mut view.dim, Dim::BOTH);
                self.filter.dim.take_if(|only| *only != view.dim);
            }
            SelectAll => {
                let (shown, analysis) = (self.shown(), self.analysis()?);
                let admitted = analysis.bars().filter(|bar| shown.admits(analysis, bar));
                return Some(Message::AddSelected(admitted.map(|bar| bar.id).collect()));
            }
            ToggleOnlySelected => {
                flip(&mut view.only_selected);
                (view.formigram_lanes, view.barcode_lanes) = ([None; 2], [None; 2]);
            }
            ToggleTails => flip(&mut view.tails),
            ToggleFollow => flip(&mut view.follow),
            ToggleLanes => {
                swap_between(
                    &mut view.style,
                    [FormigramStyle::Rivers, FormigramStyle::Lanes],
                );
                view.formigram_lanes = [None; 2];
            }
            ToggleBeads => flip(&mut view.beads),
            ToggleShape => flip(&mut view.show_shape),
            ToggleColour => swap_between(
                &mut view.picture,
                [PictureStyle::Grey, PictureStyle::Colour],
            ),
            AutoContrast => (view.contrast, view.gamma) = (None, 1.0),
            NextColouring => {
                let all = colourings(&self.settings).map(|it| it.0);
                let mut following = all.skip_while(|&it| it != view.colour_by).skip(1);
                view.colour_by = following.next().unwrap_or_default();
            }
            ToggleOverlay => flip(&mut view.overlay),
            ToggleBetween => {
                flip(&mut view.show_between);
                view.level -= usize::from(!view.show_between) * (view.level % 2);
            }
            ToggleFocus => {
                flip(&mut view.focus);
                selected.iter().for_each(|bar| zoom_for_focus(view, bar));
            }
            ToggleFormigram => flip(&mut view.show_formigram),
            ToggleBarcode => flip(&mut view.show_barcode),
            ToggleBetti => flip(&mut view.show_betti),
            ToggleSeconds => swap_between(&mut view.unit, [TimeUnit::Frames, TimeUnit::Seconds]),
            Fit => {
                (view.camera, view.levels, view.turn) = (None, None, Stage::TURN);
                (view.formigram_lanes, view.barcode_lanes) = ([None; 2], [None; 2]);
            }

            Slower => view.speed = (view.speed / 2.0).max(0.125),
            Faster => view.speed = (view.speed * 2.0).min(16.0),
            ToggleLoop => {
                let life = selected.map(|bar| [bar.birth_level, bar.death_level]);
                let range = life
                    .filter(|[birth, death]| birth < death)
                    .unwrap_or([0, last]);
                view.loop_levels = view.loop_levels.xor(Some(range));
            }
            LoopFrom => {
                let end = view
                    .loop_levels
                    .map(|[_, end]| end)
                    .filter(|&end| end > view.level);
                view.loop_levels = Some([view.level, end.unwrap_or(last)]);
            }
            LoopTo => {
                let first = view
                    .loop_levels
                    .map(|[first, _]| first)
                    .filter(|&l| l < view.level);
                view.loop_levels = Some([first.unwrap_or(0), view.level]);
            }
            GoToBirth | GoToDeath => {
                let towards = if command == GoToBirth { 0 } else { last };
                return Some(Message::Seek(nearest_level_in(
                    &selected?,
                    towards,
                    view.show_between,
                )));
            }
            _ => {}
        }
        self.view.fit_to(last + 1);
        None
    }
}
