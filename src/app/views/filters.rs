//! Which bars are shown.

use eframe::egui::{Grid, Ui};

use super::Cx;
use super::fields::setting_number;
use crate::analysis::{BarFilter, Dim, Event};
use crate::app::message::Message;
use crate::app::theme::aside;
use crate::layout::Words;

pub fn send_if_changed(cx: Cx, filter: BarFilter) {
    if filter != cx.document.filter {
        cx.send(Message::SetFilter(filter));
    }
}

pub fn limits(ui: &mut Ui, cx: Cx, filter: &mut BarFilter) {
    Grid::new("least").num_columns(2).show(ui, |ui| {
        setting_number(ui, "min-frames", &mut filter.min_frames, " frames");
        setting_number(ui, "min-peak-area", &mut filter.min_peak_area, " px");
        if cx.document.settings.sweep.stability {
            setting_number(ui, "min-stability", &mut filter.min_stability, "");
        }
    });
    if filter.of_bars() != BarFilter::default()
        && ui
            .button("Show all bars")
            .on_hover_text("Clear every filter of bars")
            .clicked()
    {
        *filter = filter.of_events();
    }
}

/// Only those that occur, or are hidden.
pub fn kinds(ui: &mut Ui, cx: Cx, filter: &mut BarFilter) {
    let Some(outcome) = cx.outcome() else { return };
    if outcome.analysis.layer(Dim::Holes).bar_count() > 0 || filter.dim.is_some() {
        let [components, holes] = Dim::BOTH
            .map(|it| it.title(cx.ambient()))
            .map(|it| format!("Only {}{}", it[..1].to_lowercase(), &it[1..]));
        ui.radio_value(
            &mut filter.dim,
            None,
            format!("Components and {}", Dim::Holes.nouns(cx.ambient())),
        );
        ui.radio_value(&mut filter.dim, Some(Dim::Components), components);
        ui.radio_value(&mut filter.dim, Some(Dim::Holes), holes);
    }
    for (heading, events) in [
        ("How it starts", Event::BIRTHS),
        ("How it stops", Event::DEATHS),
    ] {
        ui.label(aside(heading));
        for event in events {
            let mut is_shown = !filter.hidden_events.contains(&event);
            if is_shown && !outcome.has(event) {
                continue;
            }
            let switch = ui.checkbox(&mut is_shown, Words::of(&outcome.analysis, event).does);
            if switch.on_hover_text(meaning(event)).changed() {
                filter.hidden_events.retain(|&other| other != event);
                filter.hidden_events.extend((!is_shown).then_some(event));
                filter.hidden_events.sort();
            }
        }
    }
}

pub fn meaning(event: Event) -> &'static str {
    match event {
        Event::Start => "Bars that are there from the first frame",
        Event::Appears => "Components that appear out of the background",
        Event::Splits => "Components that split off another",
        Event::Encloses => "Holes made when a loop closes, or divides a hole",
        Event::Punctures => "Holes that open in solid foreground",
        Event::End => "Bars that last to the last frame",
        Event::Vanishes => "Components that vanish",
        Event::Merges => "Components that merge into another",
        Event::Breaks => "Holes that break open, or join another hole",
        Event::Fills => "Holes that fill in",
    }
}
