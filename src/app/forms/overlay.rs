//! The overlay video.

use eframe::egui::{Slider, Ui};

use super::{Answer, buttons};
use super::{Which, ask_where, choose_dim, choose_format, describe, form_grid};
use crate::app::message::Message;
use crate::app::model::Document;
use crate::export::{Channels, OVERLAY_EXTENSIONS, OverlayOptions, Pictures, write_overlay};
use crate::layout::PictureStyle;

pub struct OverlayForm {
    options: OverlayOptions,
    extension: &'static str,
    which: Which,
}

impl OverlayForm {
    pub fn new(document: &Document) -> Self {
        let view = &document.view;
        Self {
            options: OverlayOptions {
                dim: view.dim,
                opacity: view.opacity,
                outlines: view.outlines,
            },
            extension: OVERLAY_EXTENSIONS[0],
            which: Which::shown(document),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) -> Option<Answer> {
        ui.heading("Export overlay video");
        form_grid(ui, |ui| {
            choose_format(ui, &mut self.extension, OVERLAY_EXTENSIONS);
            choose_dim(ui, &mut self.options.dim, document.settings.ambient());
            let label = ui.label("Opacity");
            ui.horizontal(|ui| {
                ui.add(Slider::new(&mut self.options.opacity, 0.0..=1.0))
                    .labelled_by(label.id);
                ui.checkbox(&mut self.options.outlines, "Outlines");
            });
            ui.end_row();
            self.which.choose(ui, document);
        });
        buttons(ui, &[("Export…", true)])
    }

    pub fn conclude(self, document: &Document) -> Option<Message> {
        let (
            outcome,
            Self {
                options,
                extension,
                which,
            },
        ) = (document.outcome.clone()?, self);
        let display = document.display();
        Some(ask_where(
            document,
            "overlay",
            (extension, OVERLAY_EXTENSIONS),
            Box::new(move |path, monitor| {
                let (analysis, reader) = (&outcome.analysis, outcome.reader.shown());
                let (bars, nouns) = (
                    which.subset(analysis),
                    options.dim.nouns(analysis.ambient()),
                );
                let (request, source) = (&reader.request, reader.request.open()?);
                let mut channels = match display.style {
                    PictureStyle::Grey => Channels::grey(source),
                    PictureStyle::Colour => {
                        Channels::in_colour(source, &request.settings.plane_to_read(), |it| {
                            request.open_plane(it)
                        })?
                    }
                };
                let pictures = Pictures {
                    frame: &mut |number| channels.fetch(number),
                    tones: display.tones,
                };
                write_overlay(
                    analysis,
                    &bars,
                    options,
                    &outcome.colours,
                    pictures,
                    path,
                    monitor,
                )?;
                Ok(format!("the {nouns} among {}", describe(&bars)))
            }),
        ))
    }
}
