//! The user's names and notes.

use eframe::egui::{Button, Id, ScrollArea, TextEdit, Ui};

use crate::analysis::BarId;
use crate::analysis::Settings;
use crate::app::message::Message;
use crate::app::theme::{aside, title};
use crate::app::views::Cx;

/// Gives whether a field has the keyboard.
pub fn edit(ui: &mut Ui, cx: Cx, id: BarId) -> bool {
    // A field lasts as long as the selection does, even if a new analysis renumbers its bar.
    let field = |name| Id::unique((name, cx.state.reveals));
    let mut note = cx.document.annotations.get(id).cloned().unwrap_or_default();
    let name = TextEdit::singleline(&mut note.name).hint_text("Name");
    let name = ui
        .add(name.id(field("name")).desired_width(f32::INFINITY))
        .accessible_name("Name");
    let text = TextEdit::multiline(&mut note.text)
        .hint_text("Note")
        .desired_rows(1);
    let text = ui
        .add(text.id(field("note")).desired_width(f32::INFINITY))
        .accessible_name("Note");
    if name.changed() || text.changed() {
        cx.send(Message::SetNote(id, note));
    }
    name.has_focus() || text.has_focus()
}

pub fn detached_notes(ui: &mut Ui, cx: Cx) {
    let annotations = &cx.document.annotations;
    let free_bar = cx
        .document
        .selection
        .filter(|&id| annotations.get(id).is_none());
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.label(aside(
            "No bar is clearly their feature under these settings. They stay part of the workspace.",
        ));
        for detached in annotations.tied().detached() {
            ui.separator();
            for text in [
                title(&detached.note.name),
                detached.note.text.as_str().into(),
            ] {
                if !text.is_empty() {
                    ui.label(text);
                }
            }
            if let Some(origin) = detached.origin {
                let [birth, death] = origin.life;
                let place = origin
                    .place
                    .map(|(frame, [x, y])| format!(", at x {x}, y {y} in frame {frame}"));
                let noun = origin.dim.noun(cx.ambient());
                ui.label(aside(format!(
                    "Was a {noun} from frame {birth} to {death}{}",
                    place.unwrap_or_default()
                )));
            }
            ui.horizontal_wrapped(|ui| {
                let now = &cx.document.settings;
                let then = detached.origin.map(|origin| Settings {
                    strokes: now.strokes.clone(),
                    learnt: now.learnt.clone(),
                    ..origin.settings.clone()
                });
                if let Some(then) = then.filter(|it| it != now)
                    && ui.button("Restore its settings").clicked()
                {
                    cx.send(Message::SetSettings(Box::new(then)));
                }
                let text = free_bar.map_or("Attach".to_owned(), |id| format!("Attach to {id}"));
                let attach = ui.add_enabled(free_bar.is_some(), Button::new(text));
                if attach
                    .on_disabled_hover_text("First select a bar that has no note")
                    .clicked()
                {
                    cx.send(Message::ResolveNote(detached.key, free_bar));
                }
                ui.menu_button("Delete…", |ui| {
                    if ui.button("Delete this note").clicked() {
                        cx.send(Message::ResolveNote(detached.key, None));
                    }
                });
            });
        }
    });
}
