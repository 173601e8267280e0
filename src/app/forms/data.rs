//! Tables, label stacks and graphs.

use eframe::egui::Ui;

use super::{Answer, buttons};
use super::{Which, ask_where, choose, choose_dim, choose_format, describe, form_grid};
use crate::analysis::Dim;
use crate::app::message::Message;
use crate::app::model::Document;
use crate::app::theme::aside;
use crate::export::{DataKind, write_data};

#[rustfmt::skip]
const KINDS: [(DataKind, &str, &str); 6] = [
    (DataKind::Barcode, "Barcode", "A row per bar. NPZ holds the diagrams, for GUDHI and persim."),
    (DataKind::Tracks, "Tracks", "A row per bar and frame, with position and area. It opens in napari."),
    (DataKind::Betti, "Betti", "How many of the bars are alive at each level."),
    (DataKind::Events, "Events", "A row per appearance, split, merge and vanishing."),
    (DataKind::Labels, "Labels", "A TIFF page per frame, in which each pixel is its bar's id."),
    (DataKind::Formigram, "Formigram", "The graph, for networkx, Gephi or Graphviz."),
];

pub struct DataForm {
    kind: DataKind,
    extension: &'static str,
    dim: Dim,
    which: Which,
}

impl DataForm {
    pub fn new(document: &Document) -> Self {
        Self {
            kind: DataKind::Barcode,
            extension: "csv",
            dim: document.view.dim,
            which: Which::shown(document),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) -> Option<Answer> {
        ui.heading("Export data");
        form_grid(ui, |ui| {
            choose(
                ui,
                "What",
                &mut self.kind,
                KINDS.map(|(kind, name, _)| (kind, name)),
            );
            ui.label("");
            ui.label(aside(KINDS[self.kind as usize].2));
            ui.end_row();
            choose_format(ui, &mut self.extension, self.kind.extensions());
            if matches!(self.kind, DataKind::Labels | DataKind::Formigram) {
                choose_dim(ui, &mut self.dim);
            }
            self.which.choose(ui, document);
        });
        buttons(ui, &[("Export…", true)])
    }

    pub fn conclude(self, document: &Document) -> Option<Message> {
        let (outcome, notes) = (document.outcome.clone()?, document.annotations.by_bar());
        let Self {
            kind,
            extension,
            dim,
            which,
        } = self;
        let name = KINDS[kind as usize].1.to_lowercase();
        Some(ask_where(
            document,
            &name,
            (extension, kind.extensions()),
            Box::new(move |path, monitor| {
                let analysis = &outcome.analysis;
                let bars = which.subset(analysis);
                write_data(kind, analysis, &bars, dim, &notes, path, monitor)?;
                Ok(match kind {
                    DataKind::Labels | DataKind::Formigram => {
                        format!("the {}s among {}", dim.noun(), describe(&bars))
                    }
                    _ => describe(&bars),
                })
            }),
        ))
    }
}
