//! The row of buttons that ends every dialog.

use eframe::egui::{Align, Button, Layout, Ui};

/// Which of a dialog's buttons was pressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Cancel,
    /// The index among the buttons given to [`buttons`].
    Chose(usize),
}

/// The first is the main one, and each has whether it is enabled. Cancel is added.
pub fn buttons(ui: &mut Ui, choices: &[(&str, bool)]) -> Option<Answer> {
    ui.add_space(8.0);
    let row = [ui.available_width(), 24.0].into();
    let mut answer = None;
    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding = [12.0, 4.0].into();
        for (index, &(text, enabled)) in choices.iter().enumerate() {
            if ui
                .add_enabled(enabled, Button::new(text).selected(index == 0))
                .clicked()
            {
                answer = Some(Answer::Chose(index));
            }
        }
        if ui
            .button(if choices.is_empty() {
                "Close"
            } else {
                "Cancel"
            })
            .clicked()
        {
            answer = Some(Answer::Cancel);
        }
    });
    answer
}
