//! Hints, offers and errors. They float in a corner, so that nothing moves as they come and go.

use eframe::egui::{Align2, Area, Context, Frame, Id, Label, Order, RichText, Ui, vec2};

use super::Outbox;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::notice::Notice;
use crate::app::state::State;

/// As wide as the inspector, so that they cover no picture and no plot over time.
const WIDTH: f32 = 258.0;
const HINT: &str = "Each band and each bar is one object over time. Point at one to see which, and click to keep it. \
                    Drag along a plot to move through time. Drop your own video or stack on this window.";

pub fn show(ctx: &Context, state: &State, outbox: &Outbox) {
    let area = Area::new(Id::unique("notices")).order(Order::Middle);
    area.anchor(Align2::RIGHT_BOTTOM, vec2(-6.0, -32.0))
        .show(ctx, |ui| cards(ui, state, outbox));
}

fn cards(ui: &mut Ui, state: &State, outbox: &Outbox) {
    for (index, notice) in state.notices.iter().enumerate().rev() {
        if let Some(accepted) = card(ui, notice, Some("Dismiss")) {
            outbox.send(Message::CloseNotice { index, accepted });
        }
    }
    if let Some(work) = state.recovery.offer() {
        let text = format!(
            "Formiscope ended before your work on {} was saved. It kept a copy.",
            work.name
        );
        let notice = Notice::info(text).offering("Recover", Message::Recover(work.clone()));
        match card(ui, &notice, Some("Delete the copy")) {
            Some(true) => outbox.send(Message::Recover(work.clone())),
            Some(false) => outbox.send(Message::DiscardAbandoned(work.clone())),
            None => {}
        }
    }
    // What has just happened matters more, and both would hide much.
    if !state.preferences.hint_dismissed
        && state.document.is_some()
        && state.arrangement == Command::ShowOverview
        && state.notices.is_empty()
    {
        let hint = Notice::info(HINT).offering("Got it", Message::DismissHint);
        if card(ui, &hint, None).is_some() {
            outbox.send(Message::DismissHint);
        }
    }
}

/// Whether its offer was accepted, if a button was pressed.
fn card(ui: &mut Ui, notice: &Notice, refusal: Option<&str>) -> Option<bool> {
    let visuals = ui.visuals();
    let (tint, ink) = match notice.is_error {
        true => (visuals.error_fg_color, visuals.error_fg_color),
        false => (visuals.hyperlink_color, visuals.text_color()),
    };
    let fill = visuals.panel_fill.lerp_to_gamma(tint, 0.14);
    let frame = Frame::popup(ui.style())
        .fill(fill)
        .stroke((1.0, tint.gamma_multiply(0.6)));
    let contents = |ui: &mut Ui| {
        ui.set_width(WIDTH);
        ui.add(Label::new(RichText::new(&notice.text).color(ink)).wrap());
        let buttons = ui.horizontal_wrapped(|ui| {
            let accepted = notice
                .offer
                .as_ref()
                .is_some_and(|(text, _)| ui.button(text).clicked());
            let closed = refusal.is_some_and(|text| ui.button(text).clicked());
            (closed || accepted).then_some(accepted)
        });
        buttons.inner
    };
    frame.inner_margin(8).show(ui, contents).inner
}
