//! What the marks of the barcode and of the lanes mean. Only marks that occur are explained.

use eframe::egui::{Rect, Ui, pos2, vec2};

use crate::analysis::{Dim, Event};
use crate::app::views::Cx;
use crate::app::widgets::{glyph, legend_entry, ring};
use crate::layout::{NAMED_GLYPHS, Words};

pub fn of_barcode(ui: &mut Ui, cx: Cx) -> Option<()> {
    let outcome = cx.outcome()?;
    // The words of both dimensions would not fit, so those of the other are in the tooltips.
    let words = |events: &[Event]| {
        Words::list(
            &outcome.analysis,
            events.iter().copied().filter(|&it| outcome.has(it)),
        )
    };
    let own = 2 * cx.view().dim as usize..2 * cx.view().dim as usize + 2;
    for (events, is_closed) in [(Event::CLOSED, true), (Event::OPEN, false)] {
        let name = Some(words(&events[own.clone()]))
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| words(&events));
        let kind = if is_closed { "a closed" } else { "an open" };
        let tooltip = format!(
            "Here it {}. In the zigzag this is {kind} end",
            words(&events).replace(',', " or")
        );
        if !name.is_empty() {
            legend_entry(ui, &name, &tooltip, |ui, centre, ink| match is_closed {
                true => _ = ui.painter().circle_filled(centre, 4.0, ink),
                false => ring(ui, ui.painter(), centre, 4.0, ink),
            });
        }
    }
    let tooltip = "The bar reaches the first or the last frame";
    legend_entry(ui, "first or last frame", tooltip, |ui, centre, ink| {
        ui.painter()
            .rect_filled(Rect::from_center_size(centre, vec2(11.0, 4.0)), 0.0, ink);
    });
    Some(())
}

pub fn of_lanes(ui: &mut Ui, cx: Cx, dim: Dim) -> Option<()> {
    use Event::*;
    let outcome = cx.outcome()?;
    // In the order of the glyphs. One hole joins another, or parts from it, where a wall breaks or closes.
    let events = [
        [Appears, Merges, Splits, Vanishes],
        [Punctures, Breaks, Encloses, Fills],
    ][dim as usize];
    for ((name, corners), event) in NAMED_GLYPHS
        .into_iter()
        .zip(events)
        .filter(|it| outcome.has(it.1))
    {
        let tooltip = format!("In the formigram this is a {name}");
        legend_entry(
            ui,
            Words::of(&outcome.analysis, event).does,
            &tooltip,
            |ui, centre, ink| {
                ui.painter().add(glyph(corners, centre, 4.0, ink));
            },
        );
    }
    if outcome.analysis.lineage.is_none() {
        let meaning =
            "The bar goes on in a component that it does not touch: a hand-over, and no motion";
        legend_entry(ui, "jumps", meaning, |ui, centre, ink| {
            for offset in [-4.5, 0.0, 4.5] {
                ui.painter()
                    .circle_filled(pos2(centre.x + offset, centre.y), 1.2, ink);
            }
        });
    }
    Some(())
}
