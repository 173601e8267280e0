//! The Study arrangement: the recordings and their groups, beside their masks or their plots.

mod plots;
mod sheet;
mod table;

use eframe::egui::{Button, CentralPanel, Label, Panel, ScrollArea, Ui};

use super::Outbox;
use crate::app::command::Command;
use crate::app::message::{Message, StudyMessage};
use crate::app::model::{Findings, OpenStudy};
use crate::app::notice::in_window_words;
use crate::app::picker::{PathRequest, Purpose};
use crate::app::state::State;
use crate::app::theme::{aside, counted};
use crate::job::Weight;
use crate::options::flags;

/// After the masks, those of [`Findings::plots`].
const TABS: [(&str, &str); 4] = [
    ("Masks", "Check what the settings make of every recording"),
    ("Plots", "Each measure, with a point for each recording"),
    (
        "Curves",
        "Counts over time, survival and landscapes, as means of each group",
    ),
    (
        "Map",
        "Recordings with similar landscapes lie close together",
    ),
];

#[derive(Default)]
pub struct StudyView {
    tab: usize,
    had_findings: bool,
    sheet: sheet::Sheet,
    /// The recording under the pointer.
    pointed_at: Option<usize>,
}

/// What each part of the arrangement works with.
struct Scene<'a> {
    state: &'a State,
    open: &'a OpenStudy,
    outbox: &'a Outbox,
    lit: Option<usize>,
    pointed_at: &'a mut Option<usize>,
}

impl Scene<'_> {
    fn send(&self, message: StudyMessage) {
        self.outbox.send(message.into());
    }
}

impl StudyView {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.sheet.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State, outbox: &Outbox) {
        let Some(open) = state
            .study
            .as_ref()
            .filter(|it| !it.study.recordings.is_empty())
        else {
            CentralPanel::default().show(ui, |ui| invite(ui, state, outbox));
            return;
        };
        if !std::mem::replace(&mut self.had_findings, open.findings.is_some())
            && open.findings.is_some()
        {
            self.tab = 1;
        }
        let lit = self.pointed_at.take();
        let scene = &mut Scene {
            state,
            open,
            outbox,
            lit,
            pointed_at: &mut self.pointed_at,
        };
        Panel::left("recordings")
            .default_size(440.0)
            .size_range(380.0..=700.0)
            .show(ui, |ui| {
                controls(ui, scene);
                table::show(ui, scene);
            });
        if let Some(findings) = open
            .findings
            .as_ref()
            .filter(|it| !it.results.remarks.is_empty())
        {
            Panel::bottom("remarks")
                .resizable(true)
                .default_size(70.0)
                .show(ui, |ui| remarks(ui, findings));
        }
        CentralPanel::default().show(ui, |ui| {
            ui.horizontal(|ui| {
                for (place, (name, tooltip)) in TABS.into_iter().enumerate() {
                    ui.selectable_value(&mut self.tab, place, name)
                        .on_hover_text(tooltip);
                }
                if self.tab > 0 && open.findings.is_some() && !open.is_up_to_date() {
                    ui.colored_label(ui.visuals().warn_fg_color, "Out of date");
                }
            });
            match (self.tab.checked_sub(1), &open.findings) {
                (None, _) => self.sheet.show(ui, scene),
                (Some(kind), Some(findings)) => {
                    plots::show(ui, scene, findings, &findings.plots[kind])
                }
                (Some(_), None) => _ = ui.label("Run the study to see this."),
            }
        });
        if self.pointed_at != lit {
            ui.ctx().request_repaint();
        }
    }
}

fn invite(ui: &mut Ui, state: &State, outbox: &Outbox) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.3);
        ui.heading("Drop recordings or their folders here");
        ui.label("Their groups are guessed from their names, such as control_1 and treated_1. A design or a saved study opens too.");
        ui.add_space(8.0);
        add_buttons(ui, state, outbox);
    });
}

fn add_buttons(ui: &mut Ui, state: &State, outbox: &Outbox) {
    for (text, title, purpose) in [
        (
            "Add a folder…",
            "Add the recordings in a folder",
            Purpose::OpenFolder,
        ),
        ("Add a file…", "Add a recording", Purpose::OpenFile),
    ] {
        if ui.button(text).on_hover_text(title).clicked() {
            let then = Box::new(|path| StudyMessage::Add(vec![path]).into());
            outbox.send(Message::AskForPath(PathRequest {
                title,
                then,
                ..state.request_to_open(purpose)
            }));
        }
    }
}

fn controls(ui: &mut Ui, scene: &Scene) {
    let (open, study) = (scene.open, &scene.open.study);
    let button = |ui: &mut Ui, is_enabled: bool, button: Button, tooltip: &str| {
        ui.add_enabled(is_enabled, button)
            .on_hover_text(tooltip)
            .clicked()
    };
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        add_buttons(ui, scene.state, scene.outbox);
        if button(
            ui,
            true,
            Button::new("Save"),
            "Save the study, with each recording’s strokes and edits",
        ) {
            scene.outbox.send(Message::Command(Command::Save));
        }
        if button(ui, true, Button::new("Close"), "Put this study away") {
            scene.send(StudyMessage::AfterAsking(Box::new(
                StudyMessage::Close.into(),
            )));
        }
    });
    ui.separator();
    let settings = Some(flags(&study.choices()))
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| "the defaults".to_owned());
    ui.add(
        Label::new(format!("Settings for all: {settings}"))
            .wrap()
            .selectable(true),
    );
    ui.label(aside(
        "Click a recording to change them there. Its strokes, edits and crop stay its own.",
    ));
    ui.horizontal(|ui| {
        let is_idle = open.job.is_none();
        if button(
            ui,
            is_idle,
            Button::new("Tune on all groups"),
            "Choose the settings from recordings of every group",
        ) {
            scene.send(StudyMessage::Tune);
        }
        let mut measures = study.settings.measure;
        if ui
            .checkbox(&mut measures, "Measure")
            .on_hover_text("Also compare area, speed, shape and brightness")
            .changed()
        {
            scene.send(StudyMessage::Edit(Box::new(move |it| {
                it.settings.measure = measures
            })));
        }
        if button(
            ui,
            is_idle,
            Button::new("Run").selected(!open.is_up_to_date()),
            "Analyse what has changed, and compare the groups",
        ) {
            scene.send(StudyMessage::Run);
        }
        if button(
            ui,
            open.is_up_to_date(),
            Button::new("Export…"),
            "Write the tables, the tests and the figure into a folder",
        ) {
            scene.outbox.send(Message::AskForPath(PathRequest {
                title: "Choose a folder for the study’s tables",
                purpose: Purpose::OpenFolder,
                extensions: Vec::new(),
                suggestion: scene.state.study_folder(),
                then: Box::new(|path| StudyMessage::Export(path).into()),
            }));
        }
    });
    ui.separator();
    ui.label(aside(format!(
        "{} in {}",
        counted(study.recordings.len(), "recording"),
        counted(study.groups().len(), "group")
    )));
}

fn remarks(ui: &mut Ui, findings: &Findings) {
    /// The exported notes have them all.
    const MOST: usize = 100;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for remark in findings.results.remarks.iter().take(MOST) {
            let ink = if remark.weight == Weight::Warning {
                ui.visuals().warn_fg_color
            } else {
                ui.visuals().weak_text_color()
            };
            ui.colored_label(ink, in_window_words(&remark.text));
        }
    });
}
