//! A saved session: the source, all settings, the view, the selection, and notes on bars.

mod anchor;
mod feature;
mod fingerprint;
mod handwork;
mod link;
mod notes;
mod reading;
#[cfg(test)]
mod tests;
mod view;

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use anchor::Selection;
pub use handwork::check_nothing_is_lost;
pub use link::{SourceLink, SourceStatus, found_from, relative_to};
#[cfg(feature = "gui")]
pub use notes::NoteKey;
pub use notes::Notes;
pub use view::*;

use crate::analysis::{BarFilter, Settings};
use crate::error::{Error, Result};
#[cfg(any(feature = "gui", test))]
pub use crate::export::Note;
use crate::export::{check_output, write_file};
use crate::segment::Region;
use fingerprint::Fingerprint;

pub const EXTENSION: &str = "ron";
const FORMAT_VERSION: u32 = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workspace {
    format_version: u32,
    pub source: SourceLink,
    #[serde(default)]
    pub settings: Settings,
    /// Of the region's picture, if it has one, when the workspace was saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    region_fingerprint: Option<Fingerprint>,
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
    /// Under these settings, the colours that bars have kept from earlier ones: a digit for each.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub colours: String,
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
            region_fingerprint: None,
            threshold_used: None,
            filter: BarFilter::default(),
            view: View::default(),
            selection: Selection::default(),
            notes: Notes::default(),
            colours: String::new(),
        }
    }

    /// Succeeds whatever has become of the source; ask [`SourceLink::status`].
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|why| Error::input(path, why))?;
        let workspace = reading::parse(&bytes).map_err(|why| Error::input(path, why))?;
        workspace
            .loaded_from(path)
            .map_err(|why| Error::input(path, why))
    }

    /// As it is in memory, from how the file at `path` holds it.
    pub fn loaded_from(mut self, path: &Path) -> io::Result<Self> {
        self.format_version = FORMAT_VERSION;
        self.source = self.source.loaded_from(path)?;
        for file in self.settings.files_mut() {
            *file = found_from(path, file)?;
        }
        Ok(self)
    }

    /// The inverse.
    pub fn stored_in(&self, path: &Path) -> io::Result<Self> {
        let mut stored = Self {
            source: self.source.saved_in(path)?,
            region_fingerprint: None,
            ..self.clone()
        };
        if let Some(Region::File(file)) = &stored.settings.segmentation.region {
            stored.region_fingerprint = Fingerprint::of(file).ok();
        }
        for file in stored.settings.files_mut() {
            *file = relative_to(path, file)?;
        }
        Ok(stored)
    }

    /// Whether `settings` use its region's picture, and that is no longer what it was saved with.
    pub fn region_has_changed(&self, settings: &Settings) -> bool {
        match (&settings.segmentation.region, &self.region_fingerprint) {
            (used @ Some(Region::File(file)), Some(then))
                if *used == self.settings.segmentation.region =>
            {
                Fingerprint::of(file).is_ok_and(|now| !now.confirms(then))
            }
            _ => false,
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        check_output(
            path,
            &[EXTENSION],
            &self.settings.with_pictures(self.source.path()),
        )?;
        handwork::earlier_workspace(path)?;
        write_file(path, |output| {
            let stored = self.stored_in(path)?;
            let style = ron::ser::PrettyConfig::new().new_line("\n").depth_limit(4);
            let text = ron::ser::to_string_pretty(&stored, style);
            writeln!(output, "{}", text.map_err(std::io::Error::other)?)
        })
    }
}
