//! Questions that the window must ask before it goes on.

use std::path::PathBuf;

use eframe::egui::{Context, Grid, Id, Key, Modal, RichText, ScrollArea, TextEdit, Ui};

use eframe::egui::text::CCursorRange;

use crate::app::command::{COMMANDS, Menu};
use crate::app::dialog::Dialog;
use crate::app::forms::{Answer, buttons};
use crate::app::message::{Message, StudyMessage};
use crate::app::picker::{PathRequest, Purpose};
use crate::app::state::State;
use crate::app::theme::{aside, title};
use crate::export::folder_of;
use crate::workspace::SourceStatus;

const GESTURES: [(&str, &str); 12] = [
    ("Point at a bar", "Light up its component"),
    ("Click", "Select"),
    ("Drag on a plot", "Move the playhead"),
    ("Shift + click", "Select one more, or less"),
    ("Shift + drag", "Select all in a box"),
    ("Shift + drag on time", "Loop a range"),
    ("Wheel", "Zoom"),
    ("Ctrl + wheel", "Zoom only time"),
    ("Alt + wheel", "Zoom only lanes"),
    ("Right-drag on a plot", "Pan"),
    ("Drag on the picture", "Pan"),
    ("Double-click", "Zoom out"),
];

/// A dialog's half-filled form is its own, so it edits that in place. Its answer is a message.
pub fn show(ctx: &Context, state: &mut State) -> Option<Message> {
    let mut dialog = state.dialog.take()?;
    let id = Id::unique(std::mem::discriminant(&dialog));
    let modal =
        Modal::new(id).frame(eframe::egui::Frame::popup(&ctx.global_style()).inner_margin(14));
    let shown = modal.show(ctx, |ui| {
        ui.set_width(440.0);
        ui.spacing_mut().item_spacing.y = 6.0;
        ask(ui, state, &mut dialog)
    });
    let is_dismissed = shown.should_close();
    match shown.inner {
        Some(Answer::Chose(index)) => return conclude(state, dialog, index),
        None if !is_dismissed => state.dialog = Some(dialog),
        _ => ctx.request_repaint(),
    }
    None
}

fn ask(ui: &mut Ui, state: &State, dialog: &mut Dialog) -> Option<Answer> {
    match dialog {
        Dialog::Help => help(ui),
        Dialog::TypePath {
            request,
            text,
            no_service,
        } => type_path(ui, request, text, *no_service),
        Dialog::Axes(form) => form.show(ui),
        Dialog::Source(_, status, path) => {
            let is_missing = *status == SourceStatus::Missing;
            ui.heading(if is_missing {
                "The source is missing"
            } else {
                "The source has changed"
            });
            ui.label(match is_missing {
                true => format!(
                    "This workspace was made from {}, which is no longer there.",
                    path.display()
                ),
                false => format!(
                    "{} is not what this workspace was saved with, so the bars may differ.",
                    path.display()
                ),
            });
            let choices = [
                ("Find file…", true),
                ("Find folder…", true),
                ("Use it anyway", true),
            ];
            buttons(ui, &choices[..3 - usize::from(is_missing)])
        }
        Dialog::Unsaved(_) => {
            ui.heading("Save your work?");
            ui.label("Your changes to settings, strokes, notes or links are not in a saved workspace yet.");
            buttons(ui, &[("Save", true), ("Discard", true)])
        }
        Dialog::UnsavedStudy(_) => {
            ui.heading("Save the study?");
            ui.label("Its recordings, groups, settings and strokes are not in a saved study yet.");
            buttons(ui, &[("Save", true), ("Discard", true)])
        }
        Dialog::StillWriting => {
            ui.heading("A file is still being written");
            ui.label("If you quit now it is not written, and any earlier file of that name stays as it is.");
            buttons(ui, &[("Wait", true), ("Stop and quit", true)])
        }
        Dialog::ExportData(form) => form.show(ui, state.document.as_ref()?),
        Dialog::ExportFigure(form) => form.show(ui, state.document.as_ref()?),
        Dialog::ExportOverlay(form) => form.show(ui, state.document.as_ref()?),
    }
}

fn conclude(state: &State, dialog: Dialog, button: usize) -> Option<Message> {
    Some(match dialog {
        Dialog::Help => return None,
        Dialog::TypePath { request, text, .. } => {
            let path = request.typed(&text);
            (request.then)(path)
        }
        Dialog::Axes(form) => form.conclude(),
        Dialog::Source(opening, _, path) => {
            let suggestion = folder_of(&opening.path).to_owned();
            let open_from = move |source: PathBuf| Message::OpenNow(opening.with_source(source));
            match [Purpose::OpenFile, Purpose::OpenFolder].get(button) {
                None => open_from(path),
                Some(&purpose) => Message::AskForPath(PathRequest {
                    title: "Find the workspace's source",
                    purpose,
                    extensions: Vec::new(),
                    suggestion,
                    then: Box::new(open_from),
                }),
            }
        }
        Dialog::Unsaved(then) if button == 0 => Message::Save(Some(then)),
        Dialog::UnsavedStudy(then) if button == 0 => StudyMessage::Save(Some(then)).into(),
        Dialog::Unsaved(then) | Dialog::UnsavedStudy(then) => *then,
        Dialog::StillWriting => (button == 1).then_some(Message::StopAndQuit)?,
        Dialog::ExportData(form) => form.conclude(state.document.as_ref()?)?,
        Dialog::ExportFigure(form) => form.conclude(state.document.as_ref()?, button)?,
        Dialog::ExportOverlay(form) => form.conclude(state.document.as_ref()?)?,
    })
}

fn type_path(
    ui: &mut Ui,
    request: &PathRequest<Message>,
    text: &mut String,
    no_service: bool,
) -> Option<Answer> {
    ui.heading(request.title);
    if no_service {
        ui.label("No file dialog service answered (xdg-desktop-portal or zenity). Type the path instead.");
    }
    ui.label(aside(format!(
        "A whole path, or a name in {}",
        request.folder().display()
    )));
    let mut edit = TextEdit::singleline(text)
        .desired_width(f32::INFINITY)
        .show(ui);
    let field = edit.response.response.accessible_name("Path");
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if !is_entered && ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
        // Typing then replaces the suggested name.
        edit.state
            .cursor
            .set_char_range(Some(CCursorRange::select_all(&edit.galley)));
        edit.state.store(ui.ctx(), field.id);
    }
    let path = request.typed(text);
    let replaces = request.purpose == Purpose::Save && path.exists();
    if replaces {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            format!("{} already exists.", path.display()),
        );
    }
    let action = match request.purpose {
        Purpose::Save if replaces => "Replace",
        Purpose::Save => "Save",
        _ => "Open",
    };
    let is_given = !text.trim().is_empty();
    buttons(ui, &[(action, is_given)])
        .or((is_entered && is_given && !replaces).then_some(Answer::Chose(0)))
}

fn help(ui: &mut Ui) -> Option<Answer> {
    let screen = ui.ctx().content_rect().size();
    ui.set_width((screen.x - 80.0).min(900.0));
    ui.heading(format!("Formiscope {}", env!("CARGO_PKG_VERSION")));
    let list = |ui: &mut Ui, name: &str, rows: Vec<(String, &str, &str)>| {
        ui.label(title(name));
        Grid::new(name)
            .min_row_height(0.0)
            .min_col_width(70.0)
            .spacing([10.0, 3.0])
            .show(ui, |ui| {
                for (keys, text, tooltip) in rows {
                    ui.label(RichText::new(keys).color(ui.visuals().hyperlink_color));
                    ui.label(text).on_hover_text(tooltip);
                    ui.end_row();
                }
            });
        ui.add_space(4.0);
    };
    let area = ScrollArea::vertical()
        .max_height(screen.y - 150.0)
        .min_scrolled_height(screen.y - 150.0);
    area.show(ui, |ui| {
        ui.columns_const(|[left, middle, right]| {
            list(
                left,
                "Mouse",
                GESTURES
                    .iter()
                    .map(|&(how, what)| (how.to_owned(), what, what))
                    .collect(),
            );
            for (ui, menus) in [
                (left, &[Menu::File, Menu::Edit][..]),
                (middle, &[Menu::Analysis, Menu::View]),
                (right, &[Menu::Go, Menu::Help]),
            ] {
                for &menu in menus {
                    let entries = COMMANDS.iter().filter(|entry| entry.menu == menu);
                    let rows =
                        entries.filter_map(|it| Some((it.keys(ui.ctx())?, it.text, it.tooltip)));
                    let rows = rows.collect();
                    list(ui, menu.name(), rows);
                }
            }
        });
    });
    buttons(ui, &[])
}
