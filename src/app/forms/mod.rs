//! The forms of the dialogs. Exports write through the same code as the command line.

mod buttons;
mod data;
mod figure;
mod overlay;
mod planes;

use eframe::egui::{Button, RadioButton, Ui};

pub use buttons::{Answer, buttons};
pub use data::DataForm;
pub use figure::FigureForm;
pub use overlay::OverlayForm;
pub use planes::PlaneForm;

use crate::analysis::{Ambient, Analysis, BarFilter, Dim, EventFilter};
use crate::app::message::{Message, Writer};
use crate::app::model::{BarSet, Document};
use crate::app::picker::{PathRequest, Purpose};
use crate::app::theme::counted;
use crate::app::worker::Shared;
use crate::export::Subset;

/// Which bars to export. Listing them is left to the thread that writes.
#[derive(Clone, PartialEq)]
enum Which {
    All,
    Filtered(BarFilter),
    Selected(Shared<BarSet>, EventFilter),
}

impl Which {
    /// Those that the window shows.
    fn shown(document: &Document) -> Self {
        document.shown().only.map_or_else(
            || Self::filtered(document),
            |it| Self::Selected(it, document.filter.events.clone()),
        )
    }

    fn filtered(document: &Document) -> Self {
        match document.filter == BarFilter::default() {
            true => Self::All,
            false => Self::Filtered(document.filter.clone()),
        }
    }

    fn subset(&self, analysis: &Analysis) -> Subset {
        match self {
            Self::All => Subset::all(analysis),
            Self::Filtered(filter) => Subset::filtered(analysis, filter),
            Self::Selected(bars, events) => Subset::selected(bars.ids()).counting(events),
        }
    }

    fn choose(&mut self, ui: &mut Ui, document: &Document) {
        let total = document.analysis().map_or(0, Analysis::bar_count);
        let filtered = Some(Self::filtered(document)).filter(|which| *which != Self::All);
        let selected = match (document.selection, document.selected.count()) {
            (Some(id), 1) => format!("The selected bar, {id}"),
            (_, count) => format!("The selection ({})", counted(count, "bar")),
        };
        ui.label("Bars");
        ui.vertical(|ui| {
            for (choice, text) in [
                (Some(Self::All), format!("All ({})", counted(total, "bar"))),
                (filtered, "Those that pass the filters".to_owned()),
                (
                    document.selection.map(|_| {
                        Self::Selected(document.selected.clone(), document.filter.events.clone())
                    }),
                    selected,
                ),
            ] {
                let button = RadioButton::new(choice.as_ref() == Some(self), text);
                let is_clicked = ui.add_enabled(choice.is_some(), button).clicked();
                if let Some(choice) = choice.filter(|_| is_clicked) {
                    *self = choice;
                }
            }
        });
        ui.end_row();
    }
}

/// A row of a form's grid, with a button for each choice.
fn choose<T: Copy + PartialEq, S: AsRef<str>>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = (T, S)>,
) {
    ui.label(label);
    let choices: Vec<_> = choices.into_iter().collect();
    // Grids do not make room for wrapped rows, so long lists are broken here.
    let per_row = if choices.len() > 5 { 3 } else { 5 };
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing = [2.0, 2.0].into();
        for row in choices.chunks(per_row) {
            ui.horizontal(|ui| {
                for (choice, text) in row {
                    if ui
                        .add(Button::new(text.as_ref()).selected(value == choice))
                        .clicked()
                    {
                        *value = *choice;
                    }
                }
            });
        }
    });
    ui.end_row();
}

fn choose_dim(ui: &mut Ui, dim: &mut Dim, ambient: Ambient) {
    choose(
        ui,
        "Of",
        dim,
        Dim::BOTH.map(|dim| (dim, dim.title(ambient))),
    );
}

fn choose_format(ui: &mut Ui, extension: &mut &'static str, all: &[&'static str]) {
    if !all.contains(extension) {
        *extension = all[0];
    }
    let distinct = all.iter().filter(|&&it| it != "tiff");
    choose(
        ui,
        "Format",
        extension,
        distinct.map(|&it| (it, it.to_uppercase())),
    );
}

/// The chosen extension is suggested, but any of `all` that the user types decides the format.
fn ask_where(
    document: &Document,
    name: &str,
    (chosen, all): (&'static str, &[&'static str]),
    write: Writer,
) -> Message {
    let others = all.iter().copied().filter(|&it| it != chosen);
    Message::AskForPath(PathRequest {
        title: "Export",
        purpose: Purpose::Save,
        extensions: [chosen].into_iter().chain(others).collect(),
        suggestion: document.suggested_path(&format!("-{name}.{chosen}")),
        then: Box::new(|path| Message::Export(path, write)),
    })
}

/// Such as "12 bars (filtered)".
fn describe(bars: &Subset) -> String {
    format!("{} ({})", counted(bars.ids().len(), "bar"), bars.name())
}

fn form_grid(ui: &mut Ui, rows: impl FnOnce(&mut Ui)) {
    eframe::egui::Grid::new("form")
        .num_columns(2)
        .spacing([12.0, 8.0])
        .show(ui, rows);
}
