//! Many recordings in groups, under one set of settings.
//!
//! `Study --choose--> Study --jobs--> Summary of each --> Results --> tables, plots`

mod cache;
mod choosing;
mod columns;
mod curves;
mod design;
mod file;
#[cfg(feature = "gui")]
pub mod gathering;
mod own;
mod plots;
mod results;
mod summary;
mod tables;
mod threshold;
mod work;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use cache::Cache;
#[cfg(feature = "gui")]
pub use file::EXTENSION;
pub use results::Results;
pub use work::{Job, summarise_all};
#[cfg(feature = "python")]
pub use {summary::Summary, tables::Cells, work::Outcome};

use crate::analysis::{BarFilter, Settings};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::options::Options;
use crate::workspace::Workspace;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Study {
    /// For all recordings.
    pub settings: Settings,
    pub filter: BarFilter,
    pub recordings: Vec<Entry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Entry {
    /// As the design has it.
    pub name: String,
    /// Of a recording or a saved barcode; never of a workspace.
    pub path: PathBuf,
    pub group: String,
    /// Within its group. Empty if the recording is a replicate by itself.
    pub replicate: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pictures: Option<PathBuf>,
    /// Its strokes, edits and notes, and the settings that describe it alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own: Option<Box<Workspace>>,
}

impl Study {
    /// From a design or a saved study, with `options` for all its recordings.
    pub fn open(path: &Path, options: &Options, monitor: &Monitor) -> Result<Self> {
        match file::is_named_as_a_study(path) {
            true => Self::load(path)?.with_options(options),
            false => Self::of_design(design::read(path)?, options, monitor),
        }
    }

    /// In the order in which they first stand.
    pub fn groups(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.recordings
            .iter()
            .map(|it| &*it.group)
            .filter(|it| seen.insert(*it))
            .collect()
    }

    /// Every path that is read, and so must not be written.
    pub fn paths(&self) -> Vec<&Path> {
        let each = self.recordings.iter().map(|entry| {
            let own = entry
                .own
                .as_ref()
                .and_then(|it| it.settings.pictures.as_deref());
            [Some(&*entry.path), entry.pictures.as_deref(), own]
        });
        each.flatten().flatten().collect()
    }

    /// All the stages in a row. `tune` names the options that are to stay as they are. The results
    /// keep all that is said meanwhile, beginning with what `told` has heard.
    pub fn run(
        &mut self,
        tune: Option<&[&'static str]>,
        cache: &Cache,
        resources: Resources,
        told: &Monitor,
        monitor: &Monitor,
    ) -> Result<Results> {
        self.choose(tune, cache, resources, told, monitor)?;
        let outcomes = summarise_all(self, cache, resources, monitor)?;
        monitor.begin("Comparing the groups", 0);
        Results::new(self, outcomes, told)
    }
}
