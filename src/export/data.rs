//! The one way in to the data exports, for every front.

use std::path::Path;

use super::document::{Syntax, write_barcode, write_graph_json};
use super::graph_text::{write_dot, write_graphml};
use super::npz::write_npz;
use super::table::{
    write_aligned_csv, write_barcode_csv, write_betti_csv, write_events_csv, write_spans_csv,
    write_tracks_csv,
};
use super::{BarNotes, Graph, LabelPages, Subset, check_output, geff, write_file};
use crate::analysis::{Alignment, Analysis, Dim, Settings};
use crate::error::Result;
use crate::job::Monitor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Barcode,
    Tracks,
    Betti,
    Events,
    Spans,
    Aligned(Alignment),
    /// It needs the analysis's masks.
    Labels,
    Formigram,
    /// It needs them too.
    Geff,
}

impl DataKind {
    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Barcode => &["csv", "json", "ron", "npz"],
            Self::Tracks | Self::Betti | Self::Events | Self::Spans | Self::Aligned(_) => &["csv"],
            Self::Labels => &["tif", "tiff"],
            Self::Formigram => &["graphml", "dot", "json"],
            Self::Geff => &[geff::EXTENSION],
        }
    }

    /// Whether the pictures must have been measured for it.
    pub fn needs_readings(self, settings: &Settings) -> bool {
        matches!(self, Self::Spans | Self::Aligned(_)) || (self == Self::Tracks && settings.measure)
    }
}

/// Writes in the format that `path`'s extension names, and never over the analysed input.
/// Labels and the graphs show `dim` alone; the other kinds ignore it.
pub fn write_data(
    kind: DataKind,
    analysis: &Analysis,
    bars: &Subset,
    dim: Dim,
    notes: &BarNotes,
    path: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let extension = check_output(path, kind.extensions(), &analysis.recording.paths())?;
    monitor.check()?;
    let graph = Graph {
        analysis,
        dim,
        bars,
        notes,
    };
    if kind == DataKind::Geff {
        return geff::write_geff(&graph, path, monitor);
    }
    write_file(path, |output| match kind {
        DataKind::Barcode => match extension {
            "json" => write_barcode(analysis, bars, notes, Syntax::Json, output, monitor),
            "ron" => write_barcode(analysis, bars, notes, Syntax::Ron, output, monitor),
            "npz" => write_npz(analysis, bars, output, monitor),
            _ => write_barcode_csv(analysis, bars, output, monitor),
        },
        DataKind::Tracks => write_tracks_csv(analysis, bars, output, monitor),
        DataKind::Betti => write_betti_csv(analysis, bars, output, monitor),
        DataKind::Events => write_events_csv(analysis, bars, output, monitor),
        DataKind::Spans => write_spans_csv(analysis, bars, output, monitor),
        DataKind::Aligned(alignment) => {
            write_aligned_csv(analysis, bars, alignment, output, monitor)
        }
        DataKind::Labels => LabelPages {
            analysis,
            dim,
            bars,
        }
        .write_tiff(output, monitor),
        DataKind::Formigram | DataKind::Geff => {
            monitor.begin("Writing the formigram", graph.size());
            match extension {
                "dot" => write_dot(&graph, output, monitor),
                "json" => write_graph_json(&graph, output, monitor),
                _ => write_graphml(&graph, output, monitor),
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::DataKind::*;
    use super::*;
    use crate::analysis::testing::analyse_masks;
    use crate::analysis::{BarId, Topology};
    use crate::export::Note;
    use crate::mask::testing::drawn;

    /// Components 1 and 2, and hole 3.
    fn ring_and_dot() -> Analysis {
        let masks = [(); 3].map(|()| drawn(&["###..", "#.#.#", "###.."]));
        analyse_masks(&masks, Topology::default())
    }

    #[test]
    fn every_export_counts_its_progress_to_the_end() {
        let (analysis, folder) = (ring_and_dot(), tempfile::tempdir().unwrap());
        let (bars, notes) = (Subset::all(&analysis), BarNotes::new());
        for kind in [Barcode, Tracks, Betti, Labels, Formigram] {
            for extension in kind.extensions() {
                let (path, monitor) = (
                    folder.path().join(format!("a.{extension}")),
                    Monitor::default(),
                );
                write_data(kind, &analysis, &bars, Dim::Holes, &notes, &path, &monitor).unwrap();
                let progress = monitor.progress();
                assert!(
                    progress.total > 0 && progress.done == progress.total,
                    "{progress:?}"
                );
            }
        }
    }

    #[test]
    fn a_selection_says_so_and_carries_only_its_own_notes() {
        let (analysis, folder) = (ring_and_dot(), tempfile::tempdir().unwrap());
        let bars = Subset::selected([3, 2, 3].map(BarId));
        let notes = [1, 2].map(|id| (BarId(id), Note::default())).into();
        let (path, monitor) = (folder.path().join("a.json"), Monitor::default());
        write_data(
            Barcode,
            &analysis,
            &bars,
            Dim::Holes,
            &notes,
            &path,
            &monitor,
        )
        .unwrap();
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let ids = |key: &str| -> Vec<u64> {
            let rows = json[key].as_array().unwrap().iter();
            rows.filter_map(|row| row["id"].as_u64()).collect()
        };
        assert_eq!(json["holds"], "selected");
        assert_eq!((ids("bars"), ids("notes")), (vec![2, 3], vec![2]));
    }
}
