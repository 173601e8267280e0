//! What is open and what is going on, below the views.

use std::time::Duration;

use eframe::egui::{
    Align, Align2, Color32, Context, Id, Label, LayerId, Layout, Order, Panel, ProgressBar,
    RichText, Ui,
};

use super::{Outbox, menu};
use crate::analysis::Dim;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::Document;
use crate::app::notice::in_window_words;
use crate::app::state::State;
use crate::app::theme::{count, counted, strong_font};
use crate::job::Progress;

pub fn show(ui: &mut Ui, state: &State, outbox: &Outbox) {
    Panel::bottom("status").exact_size(26.0).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            work(ui, state, outbox);
            if let Some(document) = &state.document {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    super::shown::key(
                        ui,
                        super::Cx {
                            state,
                            document,
                            outbox,
                        },
                    );
                    let text = match &state.done {
                        Some((text, until)) if ui.time() < *until => {
                            ui.request_repaint_after_secs((until - ui.time()) as f32);
                            RichText::new(format!("✓ {text}")).color(ui.visuals().hyperlink_color)
                        }
                        _ => RichText::new(summary(document)).weak(),
                    };
                    let line = ui.add(Label::new(text).truncate().show_tooltip_when_elided(false));
                    line.on_hover_ui(|ui| {
                        ui.label(document.name());
                        remarks(document).for_each(|text| _ = ui.label(text));
                    });
                });
            }
        });
    });
}

fn summary(document: &Document) -> String {
    let info = &document.reader.info;
    let frames = counted(document.level_count().div_ceil(2), "frame");
    let mut parts = vec![
        format!("{} {}", info.size_text(" × "), info.sample_type),
        frames,
    ];
    if let Some(analysis) = document.analysis() {
        let [components, holes] = Dim::BOTH.map(|dim| analysis.layer(dim).bar_count());
        parts.push(counted(
            components,
            Dim::Components.noun(analysis.ambient()),
        ));
        parts.extend((holes > 0).then(|| counted(holes, Dim::Holes.noun(analysis.ambient()))));
    }
    // Last, so that they push nothing out.
    parts.push(document.name());
    parts.extend(remarks(document));
    parts.join("  ·  ")
}

fn remarks(document: &Document) -> impl Iterator<Item = String> {
    const MOST: usize = 20;
    let remarks = document.outcome.iter().flat_map(|it| &it.remarks);
    remarks.take(MOST).map(|it| in_window_words(&it.text))
}

/// Laid out from right to left.
fn work(ui: &mut Ui, state: &State, outbox: &Outbox) {
    let button = |ui: &mut Ui, text: &str, message: Message| {
        if ui.button(text).clicked() {
            outbox.send(message);
        }
    };
    if let Some(previous) = state
        .previous
        .as_ref()
        .filter(|_| state.can(Command::Analyse))
    {
        button(ui, &format!("Back to {}", previous.name()), Message::GoBack);
    }
    if let Some((label, progress)) = state.progress().pop() {
        button(ui, "Cancel", Message::Command(Command::Cancel));
        let part = progress.done as f32 / progress.total.max(1) as f32;
        ui.add(
            ProgressBar::new(part)
                .desired_width(140.0)
                .desired_height(8.0),
        );
        ui.label(progress_text(label, progress));
        ui.ctx().request_repaint_after(Duration::from_millis(100));
    } else if let Some(document) = state.document.as_ref().filter(|it| it.is_stopped()) {
        button(ui, "Analyse", Message::Command(Command::Analyse));
        if let Some(analysis) = document.analysis() {
            button(
                ui,
                "Revert settings",
                Message::SetSettings(Box::new(analysis.settings().clone())),
            );
        }
        ui.colored_label(ui.visuals().warn_fg_color, "The analysis stopped");
    }
}

fn progress_text(label: Option<&str>, progress: Progress) -> String {
    let mut text = label.unwrap_or(progress.stage).to_owned();
    if progress.total > 0 {
        text += &format!(": {} of {}", count(progress.done), count(progress.total));
    }
    match progress.time_left.map(|left| left.as_secs() + 1) {
        Some(seconds @ ..90) => format!("{text}, {seconds} s left"),
        Some(seconds) => format!("{text}, {} min left", seconds.div_ceil(60)),
        None => text,
    }
}

pub fn nothing_open(ui: &mut Ui, state: &State, outbox: &Outbox) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.3);
        if let Some(task) = state.tasks.last() {
            ui.heading(format!("{}…", task.label));
            return;
        }
        ui.heading("Drop a video, an image stack or a folder here");
        ui.add_space(8.0);
        for command in [
            Command::Open,
            Command::OpenFolder,
            Command::OpenSample,
            Command::OpenNoisySample,
        ] {
            if ui.button(command.entry().text).clicked() {
                outbox.send(Message::Command(command));
            }
        }
        ui.add_space(16.0);
        menu::recent(ui, state, outbox);
    });
}

/// Covers the window while a file is dragged over it.
pub fn drop_target(ctx: &Context) {
    if ctx.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ctx.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop target")));
        let window = ctx.content_rect();
        painter.rect_filled(window, 0.0, Color32::from_black_alpha(170));
        painter.text(
            window.center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            strong_font(24.0),
            Color32::WHITE,
        );
    }
}
