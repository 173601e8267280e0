//! A saved session: the source, all settings, the view, the selection, and notes on bars.

mod anchor;
mod command;
mod feature;
mod fingerprint;
mod link;
mod notes;
mod reading;
#[cfg(test)]
mod tests;
mod view;

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use anchor::Selection;
pub use command::command_line;
pub use link::{SourceLink, SourceStatus};
pub use notes::{NoteKey, Notes};
pub use view::*;

use crate::analysis::{BarFilter, Settings};
use crate::error::{Error, Result};
pub use crate::export::Note;
use crate::export::{check_output, write_file};

pub const EXTENSION: &str = "ron";
const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workspace {
    format_version: u32,
    pub source: SourceLink,
    #[serde(default)]
    pub settings: Settings,
    /// What an automatic threshold came to, for the record. `None` before any analysis.
    #[serde(default)]
    pub threshold_used: Option<f64>,
    #[serde(default)]
    pub filter: BarFilter,
    #[serde(default)]
    pub view: View,
    #[serde(default)]
    pub selection: Selection,
    /// After loading, all are detached until [`Notes::rebind`].
    #[serde(default)]
    pub notes: Notes,
}

/// Whether an input is named like a workspace.
pub fn is_workspace(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case(EXTENSION) && !path.is_dir()
}

impl Workspace {
    pub fn new(source: SourceLink, settings: Settings) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            source,
            settings,
            threshold_used: None,
            filter: BarFilter::default(),
            view: View::default(),
            selection: Selection::default(),
            notes: Notes::default(),
        }
    }

    /// Succeeds whatever has become of the source; ask [`SourceLink::status`].
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|why| Error::input(path, why))?;
        let mut workspace = reading::parse(&bytes).map_err(|why| Error::input(path, why))?;
        let source = workspace.source.loaded_from(path);
        workspace.source = source.map_err(|why| Error::input(path, why))?;
        Ok(workspace)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        check_output(path, &[EXTENSION], &[self.source.path()])?;
        write_file(path, |output| {
            let stored = Self {
                source: self.source.saved_in(path)?,
                ..self.clone()
            };
            let style = ron::ser::PrettyConfig::new().new_line("\n").depth_limit(4);
            let text = ron::ser::to_string_pretty(&stored, style);
            writeln!(output, "{}", text.map_err(std::io::Error::other)?)
        })
    }
}
