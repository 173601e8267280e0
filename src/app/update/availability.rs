//! Which commands can be given now, and which switches are on.

use crate::analysis::{Construction, Dim};
use crate::app::command::Command;
use crate::app::model::{Document, Plots};
use crate::app::state::State;
use crate::layout::{FormigramStyle, PictureStyle, TimeUnit};
use crate::mask::Connectivity;

impl State {
    pub fn can(&self, command: Command) -> bool {
        use Command::*;
        let document = self.document.as_ref();
        let analysis = document.and_then(Document::analysis);
        match command {
            Open | OpenFolder | OpenTyped | OpenSample | OpenNoisySample | OpenTextureSample
            | OpenVolumeSample | Quit => true,
            ToggleSettings | ToggleInspector | ToggleTheme | Help | ShowHint | ShowStudy => true,
            Save | SaveAs | ShowOverview if self.study_in_front().is_some() => true,
            Cancel => !self.progress().is_empty(),
            Analyse => document.is_some_and(Document::is_stopped),
            ExportData | ExportFigure | ExportOverlay => {
                document.is_some_and(|d| !d.is_unfinished() && !d.lacks_stability())
            }
            ToggleSweep | ToggleStability => {
                analysis.is_some_and(|it| !it.recording.takes_labels())
                    || self.is_on(command) == Some(true)
            }
            ToggleComparison | Pin => analysis.is_some(),
            NextDifference => document.and_then(Document::overlaid).is_some(),
            Untune => document.is_some_and(|d| d.plain_settings() != d.settings),
            ToggleLearn => document.is_some_and(|d| {
                d.settings.segmentation.learn || d.settings.strokes.classes() == [true; 2]
            }),
            SeekDoubt => analysis.is_some_and(|it| it.recording.learnt.is_some()),
            CarryCut => document.is_some_and(|d| {
                !d.is_stale() && d.strokes_here().is_some_and(|it| !it.ground.is_blank())
            }),
            ConfirmLink | CutLink | JoinLink | MarkDivision => {
                document.is_some_and(Document::has_link_to_edit)
            }
            PreviousBar | NextBar | PreviousEvent | NextEvent | SelectAll => analysis.is_some(),
            Undo | Redo => document.is_some_and(|d| d.history.can_go(command == Undo)),
            AutoContrast => {
                document.is_some_and(|d| d.view.contrast.is_some() || d.view.gamma != 1.0)
            }
            ToggleBeads => self.is_on(ToggleLanes) == Some(true),
            ToggleSeconds => analysis.is_some_and(|a| a.recording.seconds_at(0).is_some()),
            GoToBirth | GoToDeath | ToggleOnlySelected => {
                document.is_some_and(|d| d.selection.is_some())
            }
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
            Crop | DrawRegion | DrawIgnored | Paint | JoinLink | MarkDivision => {
                self.tool == Some(command)
            }
            FillFrames | FillFormigram | FillBarcode | FillShape | FillPlots | FillTabs => {
                self.filled == Some(command)
            }
            ToggleOnlySelected => document()?.shows_only_selected(),
            ToggleSweep => document()?.plots == Plots::Sweep,
            ToggleComparison => document()?.plots == Plots::Comparison,
            ToggleStability => document()?.settings.sweep.stability,
            ToggleShape => view()?.show_shape,
            ToggleColour => view()?.picture == PictureStyle::Colour,
            ToggleAlternatives => self.shows_alternatives,
            ToggleBadFrame => document()?
                .bad_frames()
                .contains(&document()?.frames_at(view()?.level)[0]),
            ToggleConnectivity => topology()?.connectivity == Connectivity::Eight,
            ToggleConstruction => topology()?.construction == Construction::Union,
            TogglePad => topology()?.pad,
            ToggleLearn => document()?.settings.segmentation.learn,
            ToggleSeparate => document()?.settings.segmentation.separate.is_some(),
            ToggleInvert => document()?.settings.segmentation.invert,
            ToggleHoles => view()?.dim == Dim::Holes,
            ShowOverview | ShowObjects | ShowMeasures | ShowStudy => self.arrangement == command,
            ToggleTails => view()?.tails,
            ToggleFollow => view()?.follow,
            ToggleLanes => view()?.style == FormigramStyle::Lanes,
            ToggleBeads => view()?.beads,
            ToggleOverlay => view()?.overlay,
            ToggleBetween => view()?.show_between,
            ToggleFocus => view()?.focus,
            ToggleFormigram => view()?.show_formigram,
            ToggleBarcode => view()?.show_barcode,
            ToggleBetti => view()?.show_betti,
            ToggleSeconds => view()?.unit == TimeUnit::Seconds,
            ToggleLoop => view()?.loop_levels.is_some(),
            _ => return None,
        })
    }
}
