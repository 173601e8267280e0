//! What is shown: the colours of the bars, which bars, and the picture's contrast.

use eframe::egui::{ComboBox, DragValue, Grid, Rect, Ui, vec2};

use super::controls::more;
use super::{Cx, filters};
use crate::app::command::Command;
use crate::app::theme::{aside, colour, colourings, counted, short_number};
use crate::app::widgets::legend_entry;
use crate::workspace::GAMMAS;

pub fn show(ui: &mut Ui, cx: Cx) {
    let mut filter = cx.document.filter.clone();
    colour_by(ui, cx);
    filters::limits(ui, cx, &mut filter);
    more(ui, "Kinds of bars", |ui| filters::kinds(ui, &mut filter));
    filters::send_if_changed(cx, filter);
    more(ui, "Contrast", |ui| contrast(ui, cx));
}

fn colour_by(ui: &mut Ui, cx: Cx) {
    let (all, chosen) = (|| colourings(&cx.document.settings), cx.view().colour_by);
    let name = all()
        .find(|it| it.0 == chosen)
        .map_or("Identity", |it| it.1);
    ui.horizontal(|ui| {
        let label = ui.label("Colour by");
        let shown = ComboBox::from_id_salt("colour by")
            .selected_text(name)
            .show_ui(ui, |ui| {
                for (by, name, tooltip) in all() {
                    if ui
                        .selectable_label(by == chosen, name)
                        .on_hover_text(tooltip)
                        .clicked()
                    {
                        cx.edit_view(move |view| view.colour_by = by);
                    }
                }
            });
        shown
            .response
            .labelled_by(label.id)
            .on_hover_text(Command::NextColouring.tooltip(ui.ctx()));
    });
}

fn contrast(ui: &mut Ui, cx: Cx) {
    let tones = cx.document.display().tones;
    let ((mut black, mut white), mut gamma) = (tones.range, tones.gamma);
    let step = (white - black) / 200.0;
    Grid::new("contrast").num_columns(2).show(ui, |ui| {
        let rows = [
            (
                "Black at",
                "Values up to this are shown black",
                &mut black,
                f64::MIN..=tones.range.1 - step,
                step,
            ),
            (
                "White at",
                "Values from this on are shown white",
                &mut white,
                tones.range.0 + step..=f64::MAX,
                step,
            ),
            (
                "Gamma",
                "Below 1, faint parts get brighter",
                &mut gamma,
                GAMMAS[0]..=GAMMAS[1],
                0.01,
            ),
        ];
        for (name, tooltip, value, range, speed) in rows {
            let label = ui.label(name).on_hover_text(tooltip);
            let field = DragValue::new(value)
                .range(range)
                .speed(speed)
                .update_while_editing(false);
            ui.add(field.custom_formatter(|it, _| short_number(it)))
                .labelled_by(label.id)
                .on_hover_text(tooltip);
            ui.end_row();
        }
    });
    let range = Some((black, white)).filter(|it| *it != tones.range);
    if range.is_some() || gamma != tones.gamma {
        cx.edit_view(move |view| (view.contrast, view.gamma) = (range.or(view.contrast), gamma));
    }
    ui.horizontal(|ui| {
        cx.button(ui, Command::AutoContrast, "Automatic");
        cx.checkbox(ui, Command::ToggleColour, "In colour");
    });
    ui.label(aside("None of this changes a result."));
}

/// A row for all views: what the colours stand for, and how much is selected.
pub fn key(ui: &mut Ui, cx: Cx) {
    let colours = cx
        .outcome()
        .map(|it| &it.colours)
        .filter(|it| !it.meaning.is_empty());
    let count = cx.document.selected.count();
    let has_selection = count > 1 || cx.document.shows_only_selected();
    ui.spacing_mut().item_spacing.x = 8.0;
    if has_selection {
        ui.label(format!("{} selected", counted(count, "bar")));
        cx.button(ui, Command::ToggleOnlySelected, "Show only these");
    }
    if let Some(colours) = colours {
        ui.label(aside(format!("{}:", colours.meaning)));
        for (ink, words) in colours.legend() {
            legend_entry(ui, words, colours.meaning, |ui, centre, _| {
                ui.painter().rect_filled(
                    Rect::from_center_size(centre, vec2(11.0, 9.0)),
                    2.0,
                    colour(ink),
                );
            });
        }
    }
}
