//! What every view is given, and the widgets that act through it.

use std::cell::RefCell;

use eframe::egui::{AtomExt, Button, Response, Sense, Ui, vec2};

use crate::analysis::{Ambient, BarId};
use crate::app::command::Command;
use crate::app::message::{Hover, Message};
use crate::app::model::{Document, Outcome};
use crate::app::state::State;
use crate::app::theme::{colour, title};
use crate::app::widgets::glyph;
use crate::app::worker::Shared;
use crate::layout::Glyph;
use crate::workspace::View;

/// What a view of the open document works with.
#[derive(Clone, Copy)]
pub struct Cx<'a> {
    pub state: &'a State,
    pub document: &'a Document,
    pub outbox: &'a Outbox,
}

#[derive(Default)]
pub struct Outbox(pub RefCell<Vec<Message>>);

impl Outbox {
    pub fn send(&self, message: Message) {
        self.0.borrow_mut().push(message);
    }
}

impl<'a> Cx<'a> {
    pub fn view(self) -> &'a View {
        &self.document.view
    }

    pub fn ambient(self) -> Ambient {
        self.outcome()
            .map_or(self.document.settings.ambient(), |it| it.analysis.ambient())
    }

    pub fn outcome(self) -> Option<&'a Shared<Outcome>> {
        self.document.outcome.as_ref()
    }

    /// A drawing of an earlier outcome may still be up, but its ids mean nothing any more.
    pub fn is_current(self, outcome: &Shared<Outcome>) -> bool {
        self.outcome() == Some(outcome)
    }

    pub fn send(self, message: Message) {
        self.outbox.send(message);
    }

    pub fn edit_view(self, edit: impl FnOnce(&mut View) + Send + 'static) {
        self.send(Message::EditView(Box::new(edit)));
    }

    pub fn hover(self, id: BarId, level: Option<usize>) {
        self.send(Message::Hover(Hover { id, level }));
    }

    /// A click on a bar. With Shift it joins or leaves the selection.
    pub fn click(self, ui: &Ui, id: BarId) {
        self.send(match ui.input(|input| input.modifiers.shift) {
            true => Message::ToggleSelected(id),
            false => Message::Select(Some(id)),
        });
    }

    /// For one of the commands that let a view fill the window.
    pub fn fill_button(self, ui: &mut Ui, command: Command) {
        const OUTWARD: &[Glyph] = &[
            &[[0.0, -1.0], [1.0, -1.0], [1.0, 0.0]],
            &[[-1.0, 0.0], [0.0, 1.0], [-1.0, 1.0]],
        ];
        const INWARD: &[Glyph] = &[
            &[[0.1, -1.1], [1.1, -0.1], [0.1, -0.1]],
            &[[-1.1, 0.1], [-0.1, 0.1], [-0.1, 1.1]],
        ];
        self.icon_button(
            ui,
            command,
            if self.state.filled == Some(command) {
                INWARD
            } else {
                OUTWARD
            },
        );
    }

    /// Lit while the command is switched on.
    pub fn button(self, ui: &mut Ui, command: Command, text: &str) -> Response {
        let is_on = self.state.is_on(command).unwrap_or(false);
        self.command_button(ui, command, Button::new(text).selected(is_on))
    }

    /// With convex polygons for an icon, and the command's name for screen readers.
    pub fn icon_button(self, ui: &mut Ui, command: Command, icon: &[Glyph]) {
        let button = Button::new("").min_size(vec2(28.0, 0.0));
        let response = self
            .command_button(ui, command, button)
            .accessible_name(command.entry().text);
        let ink = ui.style().interact(&response).text_color();
        for corners in icon {
            ui.painter()
                .add(glyph(corners, response.rect.center(), 5.0, ink));
        }
    }

    /// Two buttons side by side, for a command's on and off state.
    pub fn switch(self, ui: &mut Ui, command: Command, choices: [(&str, bool); 2]) {
        let current = self.state.is_on(command);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for (text, is_on) in choices {
                let button = Button::new(text).selected(current == Some(is_on));
                let response = ui.add_enabled(self.state.can(command), button);
                if response.on_hover_text(command.tooltip(ui.ctx())).clicked()
                    && current != Some(is_on)
                {
                    self.send(Message::Command(command));
                }
            }
        });
    }

    /// A title that folds its section away.
    pub fn fold(self, ui: &mut Ui, command: Command, text: &str) {
        let button = Button::new(("".atom_size(vec2(8.0, 8.0)), title(text))).frame(false);
        let response = self
            .command_button(ui, command, button)
            .accessible_name(command.entry().text);
        let corners: Glyph = match self.state.is_on(command) {
            Some(true) => &[[-1.0, -0.8], [1.0, -0.8], [0.0, 1.0]],
            _ => &[[-0.8, -1.0], [1.0, 0.0], [-0.8, 1.0]],
        };
        let centre = response.rect.left_center() + vec2(4.0, 0.0);
        ui.painter().add(glyph(
            corners,
            centre,
            3.5,
            ui.style().interact(&response).text_color(),
        ));
    }

    pub fn checkbox(self, ui: &mut Ui, command: Command, text: &str) {
        let mut is_on = self.state.is_on(command).unwrap_or(false);
        if ui
            .checkbox(&mut is_on, text)
            .on_hover_text(command.tooltip(ui.ctx()))
            .changed()
        {
            self.send(Message::Command(command));
        }
    }

    fn command_button(self, ui: &mut Ui, command: Command, button: Button) -> Response {
        let response = ui.add_enabled(self.state.can(command), button);
        if response.clicked() {
            self.send(Message::Command(command));
        }
        response.on_hover_text(command.tooltip(ui.ctx()))
    }

    /// Its id, and its name if the user gave it one.
    pub fn bar_label(self, id: BarId) -> String {
        match self.document.annotations.name(id) {
            Some(name) => format!("{id} {name}"),
            None => id.to_string(),
        }
    }

    pub fn swatch(self, ui: &mut Ui, id: BarId) {
        let (rect, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
        if let Some(outcome) = self.outcome() {
            ui.painter()
                .rect_filled(rect, 2.0, colour(outcome.colours.of(id)));
        }
    }
}
