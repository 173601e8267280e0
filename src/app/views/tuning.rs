//! What the tuner chose and why, and its alternatives as thumbnails.

use eframe::egui::{Button, Frame, Image, Label, RichText, TextureHandle, Ui, vec2};

use super::Cx;
use super::controls::more;
use super::frames::level_image;
use crate::analysis::Dim;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::{Cursor, Reader, Tuned, joined_as};
use crate::app::notice::in_window_words;
use crate::app::theme::{aside, capitalised, counted, title};
use crate::app::widgets::texture;
use crate::app::worker::{Delivery, Shared, Worker};
use crate::job::Monitor;
use crate::layout::{Raster, preview};
use crate::options::{Choices, Table, Takes};
use crate::segment::{Gain, Tones};
use crate::tune::Tuning;

/// The most that a thumbnail takes, in points.
const THUMBNAIL: [f64; 2] = [184.0, 130.0];

type Offers = Shared<Vec<(&'static str, Tuning)>>;
/// With the frame to show, its gain and contrast, and the screen's scale.
type ThumbnailsKey = (Offers, Shared<Reader>, usize, Gain, Tones, f32);
/// Each with how many components it shows.
type Thumbnails = Vec<(TextureHandle, usize)>;

#[derive(Default)]
pub struct TuningCard {
    offers: Worker<Shared<Tuned>, Offers>,
    thumbnails: Worker<ThumbnailsKey, Thumbnails>,
}

impl TuningCard {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.offers.is_busy() || self.thumbnails.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        let tuning = cx.document.explained.as_ref();
        if tuning.is_none() && !cx.state.shows_alternatives {
            return;
        }
        let visuals = ui.visuals();
        let is_doubtful = tuning.is_some_and(|it| !it.is_clear);
        let hue = if is_doubtful {
            visuals.warn_fg_color
        } else {
            visuals.hyperlink_color
        };
        let fill = visuals.panel_fill.lerp_to_gamma(hue, 0.08);
        Frame::new()
            .fill(fill)
            .corner_radius(4)
            .inner_margin(6)
            .show(ui, |ui| {
                ui.take_available_width();
                tuning.inspect(|tuning| explain(ui, cx, tuning));
                ui.horizontal_wrapped(|ui| {
                    ui.spacing_mut().item_spacing.x = 3.0;
                    if is_doubtful {
                        cx.button(ui, Command::Paint, "Show it by painting");
                    }
                    for command in [Command::ToggleAlternatives, Command::Untune] {
                        cx.button(ui, command, command.entry().text);
                    }
                });
                if cx.state.shows_alternatives && self.alternatives(ui, cx).is_none() {
                    ui.label(aside("Looking for alternatives…"));
                }
            });
    }

    fn alternatives(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let (document, ctx) = (cx.document, &ui.ctx().clone());
        let tuned = document.tuned.as_ref()?;
        if !tuned.fits(&document.settings) {
            ui.label(aside("The pictures have changed since they were tuned."));
            cx.button(ui, Command::Tune, "Tune again");
            return Some(());
        }
        let offers = self.offers.get(ctx, tuned.clone(), |tuned, _| {
            let others = tuned.tuner.alternatives(&tuned.best, &Monitor::default());
            let best = [("Tuned", tuned.best.clone())].into_iter();
            Some(Shared::new(
                best.chain(others.unwrap_or_default()).collect(),
            ))
        });
        let (_, offers) = offers.filter(|(of, _)| of == tuned)?;
        let [frame, _] = document.pictures_at(cx.view().level);
        let gain = document
            .analysis()
            .map(|it| it.recording.correction(frame).gain);
        let key = (
            offers.clone(),
            document.reader.clone(),
            frame,
            gain.unwrap_or_default(),
            document.display().tones,
            ui.pixels_per_point(),
        );
        let (_, thumbnails) = self
            .thumbnails
            .get(ctx, key, thumbnails)
            .filter(|(key, _)| key.0 == *offers)?;
        for ((title, tuning), (texture, count)) in offers.iter().zip(thumbnails) {
            ui.vertical(|ui| {
                let size = texture.size_vec2() / ui.pixels_per_point();
                let is_taken = joined_as(tuning, &document.settings) == document.settings;
                ui.spacing_mut().button_padding = vec2(2.0, 2.0);
                let button = Button::image(Image::new((texture.id(), size))).selected(is_taken);
                let response = ui
                    .add(button)
                    .accessible_name(*title)
                    .on_hover_text(&tuning.summary);
                ui.label(aside(format!("{title}: {}", counted(*count, "object"))));
                if response.clicked() {
                    cx.send(Message::TakeTuning(Box::new(tuning.clone())));
                }
            });
        }
        Some(())
    }
}

fn explain(ui: &mut Ui, cx: Cx, tuning: &Tuning) {
    let settings = &cx.document.settings;
    let (is_taken, summary) = (
        joined_as(tuning, settings) == *settings,
        in_window_words(&tuning.summary),
    );
    let text = RichText::new(format!("Tuned: {summary}."));
    ui.add(Label::new(if is_taken { text } else { text.weak() }).wrap());
    if !is_taken && ui.link("Back to the tuning").clicked() {
        cx.send(Message::TakeTuning(Box::new(tuning.clone())));
    }
    if !tuning.reasons.is_empty() {
        more(ui, "Why these settings?", |ui| reasons(ui, tuning));
    }
}

fn reasons(ui: &mut Ui, tuning: &Tuning) {
    let mut chosen = Choices::of(&tuning.settings, &Default::default());
    for reason in &tuning.reasons {
        let Some(setting) = Choices::setting(reason.setting) else {
            continue;
        };
        let value = match setting.takes {
            Takes::Whole(..) | Takes::Real(..) | Takes::Number(_) => {
                (setting.field)(&mut chosen).words().pop()
            }
            _ => None,
        };
        let value = value
            .map(|it| format!(" {}", it.display()))
            .unwrap_or_default();
        ui.label(title(format!("{}{value}", setting.label)));
        ui.add_space(-3.0);
        ui.add(Label::new(capitalised(&reason.text) + ".").wrap());
    }
}

fn thumbnails(key: &ThumbnailsKey, to: &Delivery<ThumbnailsKey, Thumbnails>) -> Option<Thumbnails> {
    let (offers, reader, number, gain, tones, scale) = key;
    let frame = reader.frame(Cursor::Thumbnails, *number).ok()?;
    let draw = |(_, tuning): &(_, Tuning)| {
        let resolved = reader
            .preview(&tuning.settings)
            .ok()
            .filter(|_| !to.is_superseded())?;
        let pictures = [(*number, resolved.picture(&frame, *gain))];
        let image = &level_image(&pictures, &resolved, &tuning.settings).ok()?;
        let sides = [image.region.width, image.region.height].map(|side| side as f64);
        let step = (sides[0] / THUMBNAIL[0]).max(sides[1] / THUMBNAIL[1]) / f64::from(*scale);
        let raster = Raster {
            origin: [image.region.x as f64, image.region.y as f64],
            step,
            size: sides.map(|side| ((side / step) as usize).max(1)),
        };
        let greys = raster.picture(std::slice::from_ref(&frame), *tones);
        let pixels = preview(raster, image, greys);
        let count = image.count(Dim::Components.phase());
        Some((texture(&to.ctx, raster.size, &pixels), count))
    };
    offers.iter().map(draw).collect()
}
