//! What the corrections did to each frame: its gain, and its drift.

use eframe::egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{self, Axes};
use crate::analysis::{Dim, Recording};
use crate::app::theme::colour;
use crate::app::views::Cx;
use crate::app::widgets::chip;
use crate::correct::Correction;
use crate::layout::Colours;

pub const HEIGHT: f32 = 34.0;

pub struct Strip {
    name: &'static str,
    /// What a frame that needs no correction has.
    neutral: f64,
    curves: &'static [fn(&Correction) -> f64],
    caption: fn(&Correction) -> String,
}

const GAIN: Strip = Strip {
    name: "Gain over time",
    neutral: 1.0,
    curves: &[|it| it.gain.factor.into()],
    caption: |it| format!("Gain ×{:.2}, offset {:+.1}", it.gain.factor, it.gain.offset),
};

const DRIFT: Strip = Strip {
    name: "Drift over time",
    neutral: 0.0,
    curves: &[|it| (-it.shift[0]).into(), |it| (-it.shift[1]).into()],
    caption: |it| {
        format!(
            "Drift {} px right (blue), {} px down (red)",
            -it.shift[0], -it.shift[1]
        )
    },
};

/// One for each correction that is on.
pub fn strips(recording: &Recording) -> impl Iterator<Item = &'static Strip> {
    let wanted = &recording.settings.corrections;
    [
        wanted.brightness.then_some(&GAIN),
        wanted.drift.then_some(&DRIFT),
    ]
    .into_iter()
    .flatten()
}

impl Strip {
    pub fn show(&self, ui: &mut Ui, cx: Cx, recording: &Recording, row: Rect) {
        let rect = plot::without_gutters(row);
        let levels = Axes::new(cx, rect, [0.0, 1.0]).window.levels;
        let last = recording.stamps.len() - 1;
        let [first, last] = [levels[0], levels[1] + 2.0].map(|it| (it as usize / 2).min(last));
        let frames = (first..=last).step_by(1 + (last - first) / (2 * rect.width() as usize + 1));
        // Lanes count downwards.
        let lanes = |value: fn(&Correction) -> f64| {
            (frames.clone()).map(move |index| (index, -value(&recording.stamps[index].correction)))
        };
        let all = self.curves.iter().flat_map(|&value| lanes(value));
        let [low, high] = all.fold([-self.neutral; 2], |[low, high], (_, it)| {
            [low.min(it), high.max(it)]
        });
        let margin = 0.12 * (high - low).max(0.1);
        let axes = Axes::new(cx, rect, [low - margin, high + margin]);
        let response = plot::frame(ui, cx, self.name, axes);
        let painter = &ui.painter_at(rect);
        painter.hline(
            rect.x_range(),
            axes.y(-self.neutral),
            ui.visuals().widgets.noninteractive.bg_stroke,
        );
        for (&value, ink) in self.curves.iter().zip(Dim::BOTH.map(Colours::of_dim)) {
            let points =
                lanes(value).map(|(index, lane)| pos2(axes.x(2.0 * index as f64), axes.y(lane)));
            painter.line(points.collect(), Stroke::new(1.5, colour(ink)));
        }
        plot::paint_playhead(ui, cx, painter, axes);
        let pointed_at = response
            .hover_pos()
            .map(|at| plot::snapped(cx, axes.level_at(at.x)));
        let [stamp, _] = recording.stamps_at(pointed_at.unwrap_or(cx.state.shown(cx.document).0));
        let corner = (rect.left_top() + vec2(3.0, 2.0), Align2::LEFT_TOP);
        chip(
            ui,
            painter,
            corner,
            (self.caption)(&stamp.correction),
            ui.visuals().text_color(),
        );
        plot::navigate(ui, cx, &response, axes, None);
        plot::scrub(ui, cx, &response, axes, true);
    }
}
