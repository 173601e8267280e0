//! The menu bar, made from the table of commands.

use eframe::egui::{Button, MenuBar, ScrollArea, Ui};

use super::Outbox;
use crate::app::command::{COMMANDS, Command, Entry, Menu};
use crate::app::message::Message;
use crate::app::model::Opening;
use crate::app::state::State;

pub fn show(ui: &mut Ui, state: &State, outbox: &Outbox) {
    MenuBar::new().ui(ui, |ui| {
        for menu in Menu::ALL {
            ui.menu_button(menu.name(), |ui| {
                // The longest are taller than a laptop's screen.
                let room = ui.ctx().content_rect().height() - 50.0;
                let list = ScrollArea::vertical()
                    .max_height(room)
                    .min_scrolled_height(room);
                list.show(ui, |ui| items(ui, state, menu, outbox));
            });
        }
        ui.separator();
        for command in [
            Command::ShowOverview,
            Command::ShowObjects,
            Command::ShowMeasures,
            Command::ShowStudy,
        ] {
            let tab = Button::selectable(state.arrangement == command, command.entry().text);
            if ui
                .add_enabled(state.can(command), tab)
                .on_hover_text(command.entry().tooltip)
                .clicked()
            {
                outbox.send(Message::Command(command));
            }
        }
    });
}

fn items(ui: &mut Ui, state: &State, menu: Menu, outbox: &Outbox) {
    let mut group = None;
    for entry in COMMANDS.iter().filter(|entry| entry.menu == menu) {
        if group
            .replace(entry.group)
            .is_some_and(|it| it != entry.group)
        {
            ui.separator();
        }
        item(ui, state, entry, outbox);
        if entry.command == Command::OpenTyped {
            ui.add_enabled_ui(!state.preferences.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| recent(ui, state, outbox));
            });
        }
    }
}

fn item(ui: &mut Ui, state: &State, entry: &Entry, outbox: &Outbox) {
    let mut button = match state.is_on(entry.command) {
        Some(true) => Button::new((entry.text, "✓")),
        _ => Button::new(entry.text),
    };
    if let Some(keys) = entry.keys(ui.ctx()) {
        button = button.shortcut_text(keys);
    }
    let response = ui.add_enabled(state.can(entry.command), button);
    if response.on_hover_text(entry.tooltip).clicked() {
        outbox.send(Message::Command(entry.command));
    }
}

pub fn recent(ui: &mut Ui, state: &State, outbox: &Outbox) {
    for path in &state.preferences.recent {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if ui
            .button(name)
            .on_hover_text(path.display().to_string())
            .clicked()
        {
            outbox.send(Message::Open(Opening::new(path)));
        }
    }
}
