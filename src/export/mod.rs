//! Results as files: tables, graphs, label stacks, overlay video and figures.

mod barcode;
mod file;

pub use barcode::{BarRow, write_barcode_csv};
pub use file::replace_file;
