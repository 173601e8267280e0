//! All that the options of an analysis can set.

use std::path::PathBuf;

use super::field::ByteSize;
use super::{Options, Table};
use crate::analysis::{BarFilter, Settings};
use crate::job::Resources;

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub settings: Settings,
    pub filter: BarFilter,
    /// A workspace to take the settings and the filter from.
    pub template: Option<PathBuf>,
    /// Where a workspace's source now is.
    pub source: Option<PathBuf>,
    pub all_bars: bool,
    pub tune: bool,
    pub threads: Option<usize>,
    pub max_memory: Option<ByteSize>,
}

impl Choices {
    pub fn of(settings: &Settings, filter: &BarFilter) -> Self {
        Self {
            settings: settings.clone(),
            filter: filter.clone(),
            ..Self::default()
        }
    }

    /// Those that the tuner must leave alone: what is set here, and what was given.
    pub fn names_to_keep(&self, given: &Options) -> Vec<&'static str> {
        let set = self.changes_from(&Self::default()).into_iter();
        set.map(|(setting, _)| setting.name)
            .chain(given.names())
            .collect()
    }

    pub fn resources(&self) -> Resources {
        Resources::new(self.threads, self.max_memory.map(|size| size.0))
    }
}
