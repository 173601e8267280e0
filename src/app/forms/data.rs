//! Tables, label stacks and graphs.

use eframe::egui::Ui;

use super::{Answer, buttons};
use super::{Which, ask_where, choose, choose_dim, choose_format, describe, form_grid};
use crate::analysis::Dim;
use crate::app::message::{Message, Writer};
use crate::app::model::Document;
use crate::app::theme::{aside, counted};
use crate::export::{
    DataKind, check_output, write_data, write_file, write_matches_csv, write_sweep_csv,
};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Data(DataKind),
    Aligned,
    Sweep,
    Matches,
}

#[rustfmt::skip]
const KINDS: [(Kind, &str, &str); 11] = [
    (Kind::Data(DataKind::Barcode), "Barcode", "A row per bar. NPZ holds the diagrams, for GUDHI and persim."),
    (Kind::Data(DataKind::Tracks), "Tracks", "A row per bar and frame, with position and area. It opens in napari."),
    (Kind::Data(DataKind::Betti), "Betti", "How many of the bars are alive at each level."),
    (Kind::Data(DataKind::Events), "Events", "A row per appearance, split, merge and vanishing."),
    (Kind::Data(DataKind::Labels), "Labels", "A TIFF page per frame, in which each pixel is its bar's id."),
    (Kind::Data(DataKind::Formigram), "Formigram", "The graph, for networkx, Gephi or Graphviz."),
    (Kind::Data(DataKind::Geff), "GEFF", "The objects of each frame and their links, for other trackers."),
    (Kind::Data(DataKind::Spans), "Spans", "A row per object between two events, such as a cell from birth to division."),
    (Kind::Aligned, "Aligned", "The tracks around each event of the kind that is chosen for the plot."),
    (Kind::Sweep, "Counts of the sweep", "How many components and holes there are at each threshold and level."),
    (Kind::Matches, "Matches", "Which bar of the pinned result stands for which of the present one."),
];

impl Kind {
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Data(kind) => kind.extensions(),
            _ => &["csv"],
        }
    }

    fn is_of_one_dim(self) -> bool {
        matches!(
            self,
            Self::Data(DataKind::Labels | DataKind::Formigram | DataKind::Geff)
        )
    }

    /// Its name, and what it holds.
    fn words(self) -> (&'static str, &'static str) {
        let row = KINDS.into_iter().find(|row| row.0 == self);
        row.map(|row| (row.1, row.2)).unwrap_or_default()
    }
}

pub struct DataForm {
    kind: Kind,
    extension: &'static str,
    dim: Dim,
    which: Which,
}

impl DataForm {
    pub fn new(document: &Document) -> Self {
        Self {
            kind: Kind::Data(DataKind::Barcode),
            extension: "csv",
            dim: document.view.dim,
            which: Which::shown(document),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) -> Option<Answer> {
        let offered = KINDS.into_iter().filter(|row| match row.0 {
            Kind::Data(DataKind::Spans) | Kind::Aligned => document.settings.measure,
            Kind::Data(_) => true,
            Kind::Sweep => document.whole_sweep().is_some(),
            Kind::Matches => document.compared().is_some(),
        });
        ui.heading("Export data");
        form_grid(ui, |ui| {
            choose(
                ui,
                "What",
                &mut self.kind,
                offered.map(|(kind, name, _)| (kind, name)),
            );
            ui.label("");
            ui.label(aside(self.kind.words().1));
            ui.end_row();
            choose_format(ui, &mut self.extension, self.kind.extensions());
            if self.kind.is_of_one_dim() {
                choose_dim(ui, &mut self.dim, document.settings.ambient());
            }
            if let Kind::Data(_) | Kind::Aligned = self.kind {
                self.which.choose(ui, document);
            }
        });
        buttons(ui, &[("Export…", true)])
    }

    pub fn conclude(self, document: &Document) -> Option<Message> {
        let (analysis, notes) = (
            document.outcome.as_ref()?.analysis.clone(),
            document.annotations.by_bar(),
        );
        let Self {
            kind,
            extension,
            dim,
            which,
        } = self;
        let aligned = DataKind::Aligned(document.view.plot.alignment);
        let write: Writer = match kind {
            Kind::Data(_) | Kind::Aligned => Box::new(move |path, monitor| {
                let data = if let Kind::Data(data) = kind {
                    data
                } else {
                    aligned
                };
                let bars = which.subset(&analysis);
                write_data(data, &analysis, &bars, dim, &notes, path, monitor)?;
                Ok(match kind.is_of_one_dim() {
                    true => format!(
                        "the {} among {}",
                        dim.nouns(analysis.ambient()),
                        describe(&bars)
                    ),
                    false => describe(&bars),
                })
            }),
            Kind::Sweep => {
                let sweep = document.whole_sweep()?;
                Box::new(move |path, monitor| {
                    check_output(path, kind.extensions(), &analysis.recording.paths())?;
                    write_file(path, |output| {
                        write_sweep_csv(&analysis, &sweep, output, monitor)
                    })?;
                    Ok(counted(sweep.rows.len(), "threshold"))
                })
            }
            Kind::Matches => {
                let comparison = document.compared()?.comparison.clone();
                Box::new(move |path, monitor| {
                    check_output(path, kind.extensions(), &analysis.recording.paths())?;
                    write_file(path, |output| {
                        write_matches_csv(&comparison, output, monitor)
                    })?;
                    Ok(format!("the matches, with costs in {},", comparison.unit()))
                })
            }
        };
        let name = kind.words().0.rsplit(' ').next()?.to_lowercase();
        Some(ask_where(
            document,
            &name,
            (extension, kind.extensions()),
            write,
        ))
    }
}
