//! Results as files: tables, graphs, label stacks, overlay video and figures.

mod cells;
pub mod columns;
mod ctc;
mod data;
mod document;
mod figure;
mod file;
mod geff;
mod graph;
mod graph_text;
mod guard;
mod labels;
mod note;
mod npz;
mod overlay;
mod pictures;
mod rows;
mod subset;
mod table;

pub use cells::{as_text, number_text};
pub use ctc::{CTC_TRACK_FILE, ctc_mask_path, write_ctc};
pub use data::{DataKind, write_data};
pub use figure::{Background, Figure, FigureKind, FigureOptions, PIXELS_PER_INCH, pixel_size};
pub use file::{
    create_folder, folder_of, follow_links, remove_unfinished_files, replace_file, write_file,
};
pub use graph::Graph;
pub use guard::{Inputs, check_output, extension_among};
pub use labels::LabelPages;
pub use note::{BarNotes, Note};
pub use overlay::{OVERLAY_EXTENSIONS, OverlayOptions, write_overlay};
pub use pictures::{Channels, Pictures, composite_of};
#[cfg(feature = "gui")]
pub use rows::EventRow;
pub use rows::{BarRow, bar_rows, betti_rows, diagram};
pub use subset::Subset;
pub use table::{write_barcode_csv, write_matches_csv, write_sweep_csv};
#[cfg(feature = "python")]
pub use {
    graph::{Edge, VertexId},
    rows::{aligned_rows, event_rows, match_rows, span_rows, sweep_rows, track_rows},
};
