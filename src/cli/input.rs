//! From a command's INPUT and options to an analysis.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::terminal::{note, with_progress};
use crate::analysis::{Analysis, BarFilter, Resources, Settings, analyse, open_input};
use crate::error::Result;
use crate::source::Source;

pub const INPUT_HELP: &str =
    "A video, an image stack, a .npy array, a folder of images, or @sample for the built-in sample";

/// What to analyse, and how.
pub struct Request {
    pub path: PathBuf,
    pub settings: Settings,
    pub filter: BarFilter,
    pub resources: Resources,
}

impl Request {
    pub fn new(input: &Path, options: &Options) -> Result<Self> {
        Ok(Self {
            path: input.to_owned(),
            settings: options.settings(Settings::default()),
            filter: options.filter(BarFilter::default()),
            resources: options.resources(),
        })
    }

    pub fn open(&self) -> Result<Box<dyn Source>> {
        open_input(&self.path, self.settings.plane, self.resources.threads)
    }

    /// Says on stderr how the input was read, and which threshold was picked.
    pub fn analyse(&self) -> Result<Analysis> {
        let mut source = self.open()?;
        let analysis = with_progress(|monitor| {
            analyse(&mut *source, &self.settings, self.resources, monitor)
        })?;
        let (footage, name) = (&analysis.footage, self.path.display());
        for text in &footage.info.notes {
            note(format_args!("{name}: {text}"));
        }
        if let Some(rule) = footage.segmenter.automatic_rule() {
            let threshold = footage.segmenter.threshold();
            note(format_args!(
                "{name}: automatic threshold {threshold} ({rule})"
            ));
        }
        Ok(analysis)
    }
}
