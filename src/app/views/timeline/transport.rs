//! Play, step, speed and loop.

use eframe::egui::Ui;

use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::theme::aside;
use crate::app::views::Cx;
use crate::app::widgets::number;
use crate::layout::{Glyph, TimeUnit, time_text};

const PLAY: &[Glyph] = &[&[[-0.8, -1.1], [1.1, 0.0], [-0.8, 1.1]]];
const PAUSE: &[Glyph] = &[&upright(-0.9, -0.2), &upright(0.2, 0.9)];
const FIRST: &[Glyph] = &[&upright(-1.4, -1.1), &wedge(0.0, -1.1), &wedge(1.1, 0.0)];
const LAST: &[Glyph] = &[&upright(1.1, 1.4), &wedge(0.0, 1.1), &wedge(-1.1, 0.0)];
const PREVIOUS: &[Glyph] = &[&upright(0.5, 0.9), &wedge(0.2, -1.0)];
const NEXT: &[Glyph] = &[&upright(-0.9, -0.5), &wedge(-0.2, 1.0)];

const fn upright(left: f32, right: f32) -> [[f32; 2]; 4] {
    [[left, -0.8], [right, -0.8], [right, 0.8], [left, 0.8]]
}

const fn wedge(base: f32, tip: f32) -> [[f32; 2]; 3] {
    [[base, -0.8], [tip, 0.0], [base, 0.8]]
}

pub fn buttons(ui: &mut Ui, cx: Cx) {
    ui.spacing_mut().item_spacing.x = 2.0;
    cx.icon_button(ui, Command::First, FIRST);
    cx.icon_button(ui, Command::Previous, PREVIOUS);
    cx.icon_button(
        ui,
        Command::Play,
        if cx.state.playing.is_some() {
            PAUSE
        } else {
            PLAY
        },
    );
    cx.icon_button(ui, Command::Next, NEXT);
    ui.spacing_mut().item_spacing.x = 6.0;
    cx.icon_button(ui, Command::Last, LAST);
    cx.button(ui, Command::ToggleLoop, "Loop");
    let response = ui.menu_button(format!("{}×", cx.view().speed), |ui| {
        for speed in (-3..=4).map(|doublings| 2f64.powi(doublings)) {
            if ui
                .selectable_label(cx.view().speed == speed, format!("{speed}×"))
                .clicked()
            {
                cx.edit_view(move |view| view.speed = speed);
            }
        }
    });
    response.response.on_hover_text("The speed of playing");

    let (document, level) = (cx.document, cx.view().level);
    let frame_at = |level| document.frames_at(level).iter().sum::<usize>() as f64 / 2.0;
    let (first, last) = (frame_at(0), frame_at(document.level_count() - 1));
    let mut frame = frame_at(level);
    number(
        ui,
        ("Frame", "The source's own number, from 0"),
        &mut frame,
        |field| {
            field
                .range(first..=last)
                .speed(0.2)
                .custom_formatter(|frame, _| frame.to_string())
        },
    );
    if frame != frame_at(level) {
        let level = (frame - first) / (frame_at(1) - first);
        cx.send(Message::Seek(super::plot::snapped(cx, level)));
    }
    let timed = document
        .analysis()
        .filter(|analysis| analysis.recording.seconds_at(0).is_some());
    let time = timed.map(|it| {
        format!(
            "  ·  {}",
            time_text(&it.recording, TimeUnit::Seconds, level)
        )
    });
    ui.label(aside(format!("of {last}{}", time.unwrap_or_default())));
}

/// Laid out from right to left.
pub fn units(ui: &mut Ui, cx: Cx) {
    if cx.state.can(Command::ToggleSeconds) {
        cx.switch(
            ui,
            Command::ToggleSeconds,
            [("Time", true), ("Frames", false)],
        );
    }
}
