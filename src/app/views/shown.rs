//! What is shown: the colours of the bars, and which bars.

use eframe::egui::{ComboBox, Rect, Ui, vec2};

use super::controls::more;
use super::fields::setting_switch;
use super::{Cx, filters, measures};
use crate::analysis::EndAt;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::theme::{aside, colour, colourings, counted};
use crate::app::widgets::legend_entry;
use crate::layout::{ColourBy, Label};

pub fn show(ui: &mut Ui, cx: Cx) {
    let mut filter = cx.document.filter.clone();
    colour_by(ui, cx);
    filters::limits(ui, cx, &mut filter);
    measures::list_bands(ui, cx, &mut filter);
    more(ui, "Kinds of bars", |ui| {
        filters::kinds(ui, cx, &mut filter);
        let mut is_last = cx.document.settings.end_at == EndAt::Last;
        if setting_switch(ui, "end-at", &mut is_last) {
            let end_at = if is_last { EndAt::Last } else { EndAt::Next };
            cx.send(Message::EditSettings(Box::new(move |it| {
                it.end_at = end_at
            })));
        }
    });
    filters::send_if_changed(cx, filter);
}

fn colour_by(ui: &mut Ui, cx: Cx) {
    let plain =
        colourings(&cx.document.settings).map(|(by, name, tooltip)| (by, name.to_owned(), tooltip));
    let (mut all, chosen) = (Vec::from_iter(plain), cx.view().colour_by);
    if let Some(analysis) = cx.document.analysis().filter(|it| it.readings().is_some()) {
        let of = |it| {
            (
                ColourBy::Measure(it),
                Label::of(analysis, it).title(),
                "Its mean over an object’s frames",
            )
        };
        all.extend(measures::offered(analysis).into_iter().map(of));
    }
    let name = all
        .iter()
        .find(|it| it.0 == chosen)
        .map_or(chosen.to_string(), |it| it.1.clone());
    ui.horizontal(|ui| {
        let label = ui.label("Colour by");
        let shown = ComboBox::from_id_salt("colour by")
            .selected_text(name)
            .truncate()
            .height(480.0)
            .show_ui(ui, |ui| {
                for (by, name, tooltip) in all {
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
            legend_entry(ui, words, &colours.meaning, |ui, centre, _| {
                ui.painter().rect_filled(
                    Rect::from_center_size(centre, vec2(11.0, 9.0)),
                    2.0,
                    colour(ink),
                );
            });
        }
    }
}
