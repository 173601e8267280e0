//! Which values of the picture are black and white.

use eframe::egui::{Grid, Ui};

use super::{Cx, histogram};
use crate::app::command::Command;
use crate::app::model::{Cursor, Reader};
use crate::app::theme::{aside, short_number};
use crate::app::widgets::number;
use crate::app::worker::{Shared, Worker};
use crate::layout::{CHANNEL_COLOURS, PictureStyle};
use crate::segment::Histogram;
use crate::workspace::GAMMAS;

#[derive(Default)]
pub struct Contrast {
    histogram: Worker<(Shared<Reader>, usize), Histogram>,
}

impl Contrast {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.histogram.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        let (document, tones) = (cx.document, cx.document.display().tones);
        let key = (
            document.reader.clone(),
            document.pictures_at(cx.view().level)[0],
        );
        let bins = self.histogram.get(ui.ctx(), key, |(reader, number), _| {
            Some(Histogram::of(
                &[reader.shown().frame(Cursor::Playhead, *number).ok()?],
                histogram::BINS,
            ))
        });
        let (mut ends, mut gamma) = (<[f64; 2]>::from(tones.range), tones.gamma);
        let step = (ends[1] - ends[0]) / 200.0;
        let limits = [f64::MIN..=ends[1] - step, ends[0] + step..=f64::MAX];
        let is_grey = |value: f64| (tones.range.0..=tones.range.1).contains(&value);
        if let Some((end, value)) =
            histogram::show(ui, "Black and white", bins.map(|it| &it.1), &ends, is_grey)
        {
            ends[end] = value.clamp(*limits[end].start(), *limits[end].end());
        }
        Grid::new("contrast").num_columns(2).show(ui, |ui| {
            let labels = [
                ("Black at", "Values up to this are shown black"),
                ("White at", "Values from this on are shown white"),
            ];
            for ((label, value), range) in labels.into_iter().zip(&mut ends).zip(limits) {
                number(ui, label, value, |it| {
                    it.range(range)
                        .speed(step)
                        .custom_formatter(|it, _| short_number(it))
                });
                ui.end_row();
            }
            let label = ("Gamma", "Below 1, faint parts get brighter");
            number(ui, label, &mut gamma, |it| {
                it.range(GAMMAS[0]..=GAMMAS[1]).speed(0.01)
            });
        });
        let range = Some(ends.into()).filter(|it| *it != tones.range);
        if range.is_some() || gamma != tones.gamma {
            cx.edit_view(move |view| {
                (view.contrast, view.gamma) = (range.or(view.contrast), gamma)
            });
        }
        ui.horizontal(|ui| {
            cx.button(ui, Command::AutoContrast, "Automatic");
            cx.checkbox(ui, Command::ToggleColour, "In colour");
        });
        if let Some(composite) = tones
            .composite
            .filter(|_| cx.view().picture == PictureStyle::Colour)
        {
            let channels = (0..document.reader.shown().info.channels.len()).zip(CHANNEL_COLOURS);
            let names =
                Vec::from_iter(channels.map(|(index, (name, _))| format!("{index} is {name}")));
            let (names, own) = (names.join(", "), composite.analysed);
            ui.label(aside(format!(
                "Channel {names}. These limits are for channel {own}."
            )));
        }
        ui.label(aside("None of this changes a result."));
    }
}
