//! The recordings, with groups and replicates to edit.

use eframe::egui::{Align, Layout, RichText, TextEdit, TextWrapMode, Ui};
use egui_extras::{Column, TableBuilder};

use super::Scene;
use crate::app::message::StudyMessage;
use crate::app::notice::in_window_words;

const HEADINGS: [(&str, &str); 3] = [
    ("Recording", "Click one to open it"),
    ("Group", "Such as control, or a dose as a number"),
    (
        "Replicate",
        "Recordings of one replicate count once, as their mean. Without one, each counts by itself",
    ),
];

pub(super) fn show(ui: &mut Ui, scene: &mut Scene) {
    let (open, recordings) = (scene.open, &scene.open.study.recordings);
    let findings = open.findings.as_ref().filter(|_| open.is_up_to_date());
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    let table = TableBuilder::new(ui)
        .striped(true)
        .cell_layout(Layout::left_to_right(Align::Center))
        .max_scroll_height(f32::INFINITY);
    let table = table
        .column(Column::remainder().clip(true))
        .columns(Column::exact(88.0), 2)
        .column(Column::exact(22.0));
    let table = table.header(18.0, |mut row| {
        for (heading, tooltip) in HEADINGS {
            row.col(|ui| _ = ui.strong(heading).on_hover_text(tooltip));
        }
    });
    table.body(|body| {
        body.rows(21.0, recordings.len(), |mut row| {
            let (index, entry) = (row.index(), &recordings[row.index()]);
            row.set_selected(scene.lit == Some(index));
            row.col(|ui| {
                let failure = findings.and_then(|it| it.results.failure(index));
                let ink = failure.map_or(ui.visuals().hyperlink_color, |_| {
                    ui.visuals().error_fg_color
                });
                let link = ui.link(RichText::new(&entry.name).color(ink));
                let link = link.on_hover_text(
                    failure.map_or_else(|| entry.path.display().to_string(), in_window_words),
                );
                if link.hovered() {
                    *scene.pointed_at = Some(index);
                }
                if link.clicked() {
                    scene.send(StudyMessage::Show(index));
                }
            });
            row.col(|ui| {
                if let Some(group) = edited(ui, &format!("Group of {}", entry.name), &entry.group)
                    .filter(|it| !it.is_empty())
                {
                    scene.send(StudyMessage::Edit(Box::new(move |it| {
                        it.recordings[index].group = group
                    })));
                }
            });
            row.col(|ui| {
                if let Some(replicate) = edited(
                    ui,
                    &format!("Replicate of {}", entry.name),
                    &entry.replicate,
                ) {
                    scene.send(StudyMessage::Edit(Box::new(move |it| {
                        it.recordings[index].replicate = replicate
                    })));
                }
            });
            row.col(|ui| {
                if ui
                    .small_button("×")
                    .on_hover_text("Take it out of the study")
                    .accessible_name(format!("Remove {}", entry.name))
                    .clicked()
                {
                    scene.send(StudyMessage::Remove(index));
                }
            });
        });
    });
}

/// The text, when typing ends.
fn edited(ui: &mut Ui, name: &str, value: &str) -> Option<String> {
    let id = ui.make_persistent_id(name);
    let mut text: String = ui
        .data_mut(|it| it.remove_temp(id))
        .unwrap_or_else(|| value.to_owned());
    let field = ui
        .add(TextEdit::singleline(&mut text).desired_width(f32::INFINITY))
        .accessible_name(name);
    if field.has_focus() {
        ui.data_mut(|it| it.insert_temp(id, text.clone()));
    }
    field.lost_focus().then(|| text.trim().to_owned())
}
