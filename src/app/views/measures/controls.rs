//! What is plotted, and the limits that measures set.

use eframe::egui::{ComboBox, Label as Text, Ui};

use super::offered;
use crate::analysis::{Analysis, Band, BarFilter, Event, Limits, Measure, Quantity};
use crate::app::command::Command;
use crate::app::model::Outcome;
use crate::app::theme::{aside, capitalised};
use crate::app::views::fields::setting_number;
use crate::app::views::{Cx, filters};
use crate::app::widgets::{number, number_field};
use crate::layout::{ColourBy, Label, PlotChoice, PlotKind, Words, rounded};

const KINDS: [(PlotKind, &str, &str); 4] = [
    (
        PlotKind::Time,
        "Over time",
        "A line for each object, and their mean",
    ),
    (
        PlotKind::Aligned,
        "Around events",
        "The frames before and after each event of one kind, laid over each other",
    ),
    (
        PlotKind::Histogram,
        "Histogram",
        "How many objects have each value. Drag to select some",
    ),
    (
        PlotKind::Scatter,
        "Scatter",
        "One measure against another. Drag over points to select them",
    ),
];

pub fn plot_controls(ui: &mut Ui, cx: Cx) {
    let Some(outcome) = cx.outcome().filter(|it| it.is_measured) else {
        match cx.document.settings.measure {
            true => ui.label(aside(
                "The plots appear here once the objects are measured.",
            )),
            false => cx.button(ui, Command::ShowMeasures, "Measure the objects"),
        };
        return;
    };
    let (analysis, mut filter) = (&outcome.analysis, cx.document.filter.clone());
    let before = cx.view().plot.suited_to(analysis);
    let mut choice = before;
    ui.horizontal(|ui| {
        for (kind, name, tooltip) in KINDS {
            ui.selectable_value(&mut choice.kind, kind, name)
                .on_hover_text(tooltip);
        }
        ui.separator();
        cx.button(ui, Command::ExportFigure, "Export…");
    });
    ui.horizontal(|ui| choose_measures(ui, cx, outcome, &mut choice));
    ui.horizontal(|ui| {
        // The plot is of spans, and colours and limits are of bars, which may last through many.
        if choice.of.quantity == Quantity::Duration {
            ui.disable();
        }
        let by = ColourBy::Measure(choice.of);
        let mut is_coloured = cx.view().colour_by == by;
        if ui
            .checkbox(&mut is_coloured, "Colour by it")
            .on_hover_text("By its mean over an object’s frames")
            .changed()
        {
            cx.edit_view(move |view| {
                view.colour_by = if is_coloured { by } else { ColourBy::Identity }
            });
        }
        ui.separator();
        ui.label("Keep objects with a mean")
            .on_hover_text("The others are hidden in every view, and left out of the numbers");
        let place = filter.bands.iter().position(|it| it.measure == choice.of);
        let mut limits = place.map(|it| filter.bands[it].limits).unwrap_or_default();
        if limit_fields(
            ui,
            "Keep",
            &mut limits,
            Label::of(analysis, choice.of).factor,
        ) {
            filter.bands.retain(|it| it.measure != choice.of);
            filter
                .bands
                .extend((limits != Limits::default()).then_some(Band {
                    measure: choice.of,
                    limits,
                }));
        }
    });
    filters::send_if_changed(cx, filter);
    if choice != before {
        cx.edit_view(move |view| view.plot = choice);
    }
}

/// It also moves on from a choice that this recording or this kind of plot does not have.
fn choose_measures(ui: &mut Ui, cx: Cx, outcome: &Outcome, choice: &mut PlotChoice) {
    let analysis = &outcome.analysis;
    let mut all = offered(analysis);
    if matches!(choice.kind, PlotKind::Histogram | PlotKind::Scatter) {
        all.insert(1, Quantity::Duration.suited_to(&analysis.recording));
    }
    pick(ui, "Measure to plot", analysis, &all, &mut choice.of);
    if choice.kind == PlotKind::Scatter {
        ui.label("against");
        pick(ui, "Measure along x", analysis, &all, &mut choice.against);
    }
    if choice.kind != PlotKind::Aligned {
        return;
    }
    let events = Vec::from_iter(
        Event::HAPPENING
            .into_iter()
            .filter(|&it| outcome.has(it) && it.dim() == cx.view().dim),
    );
    let event = &mut choice.alignment.event;
    if !events.contains(event) {
        *event = events.first().copied().unwrap_or(*event);
    }
    ui.label("around each");
    let shown = ComboBox::from_id_salt("event")
        .selected_text(Words::of(analysis, *event).noun)
        .show_ui(ui, |ui| {
            for other in events {
                ui.selectable_value(event, other, capitalised(Words::of(analysis, other).noun));
            }
        });
    shown.response.accessible_name("Kind of event");
    let label = ("±", "How many frames before and after each event");
    number(ui, label, &mut choice.alignment.around, |it| {
        it.range(1..=10_000).speed(0.1).suffix(" frames")
    });
}

fn pick(ui: &mut Ui, name: &str, analysis: &Analysis, all: &[Measure], chosen: &mut Measure) {
    if !all.contains(chosen) {
        *chosen = all[0];
    }
    let title = |measure| Label::of(analysis, measure).title();
    let shown = ComboBox::from_id_salt(name)
        .selected_text(title(*chosen))
        .height(480.0)
        .show_ui(ui, |ui| {
            for &measure in all {
                ui.selectable_value(chosen, measure, title(measure));
            }
        });
    shown.response.accessible_name(name);
}

/// They show each limit times `factor`. Gives whether one was changed.
fn limit_fields(ui: &mut Ui, name: &str, limits: &mut Limits, factor: f64) -> bool {
    let before = *limits;
    let [least, most] = [
        before.0.map_or(f64::MIN, |it| it * factor),
        before.1.map_or(f64::MAX, |it| it * factor),
    ];
    for (word, limit, range) in [
        ("from", &mut limits.0, f64::MIN..=most),
        ("to", &mut limits.1, least..=f64::MAX),
    ] {
        ui.label(word);
        // An open limit starts from the other one.
        let (is_open, shown) = (
            limit.is_none(),
            limit.or(before.0).or(before.1).unwrap_or(0.0) * factor,
        );
        let mut value = shown;
        let text = move |it: f64, _| {
            if is_open {
                "any".to_owned()
            } else {
                rounded(it).replace(',', "")
            }
        };
        let field = number_field(ui, &mut value, &[], |it| {
            it.range(range)
                .speed(shown.abs().max(0.5) / 100.0)
                .custom_formatter(text)
        });
        if field.accessible_name(format!("{name} {word}")).changed() && (value != shown || is_open)
        {
            *limit = Some(value / factor);
        }
    }
    if before != Limits::default()
        && ui
            .small_button("×")
            .on_hover_text("No limits")
            .accessible_name(format!("{name}: no limits"))
            .clicked()
    {
        *limits = Limits::default();
    }
    *limits != before
}

/// What tells an event from flicker.
pub(super) fn event_limits(ui: &mut Ui, cx: Cx) {
    let mut filter = cx.document.filter.clone();
    let events = &mut filter.events;
    ui.horizontal(|ui| setting_number(ui, "min-holds", &mut events.min_holds, " frames"));
    ui.horizontal(|ui| {
        ui.label("Area after over area before").on_hover_text(
            "Splits and merges count only within these limits. 1 conserves the area",
        );
        let mut limits = events.area_balance.unwrap_or_default();
        if limit_fields(ui, "Balance", &mut limits, 1.0) {
            events.area_balance = Some(limits).filter(|it| *it != Limits::default());
        }
    });
    filters::send_if_changed(cx, filter);
}

/// So that a limit is seen wherever it hides bars.
pub fn list_bands(ui: &mut Ui, cx: Cx, filter: &mut BarFilter) {
    let Some(analysis) = cx.document.analysis() else {
        return;
    };
    filter.bands.retain(|band| {
        let row = ui.horizontal(|ui| {
            let stays = !ui
                .small_button("×")
                .on_hover_text("Drop this limit")
                .clicked();
            ui.add(Text::new(aside(capitalised(&Label::band(analysis, band)))).truncate());
            stays
        });
        row.inner
    });
}
