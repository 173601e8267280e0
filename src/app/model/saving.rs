//! Whether a document holds work that no file does, and writing it to one.

use std::path::{Path, PathBuf};

use super::Document;
use crate::analysis::{BarFilter, BarId, Settings};
use crate::error::Result;
use crate::job::Monitor;
use crate::real_path::real_path;
use crate::workspace::{Selection, Workspace, check_nothing_is_lost};

/// Which document, and all that its user has made of it. Where one looks is no part of that.
#[derive(Clone, PartialEq)]
pub struct Version {
    serial: u64,
    settings: Settings,
    filter: BarFilter,
    pub(super) notes: u64,
}

impl Document {
    pub fn version(&self) -> Version {
        Version {
            serial: self.serial,
            settings: self.settings.clone(),
            filter: self.filter.clone(),
            notes: self.annotations.edition(),
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.safe
            .as_ref()
            .is_none_or(|safe| *safe != self.version())
    }

    /// Does nothing if that was a version of another document.
    pub fn mark_saved(&mut self, version: Version, path: PathBuf) {
        if version.serial == self.serial {
            (self.safe, self.saved_as) = (Some(version), Some(path));
            self.history.end_typing();
        }
    }

    /// It was opened from a copy of unsaved work on the workspace `saved_as`.
    pub fn mark_recovered(&mut self, saved_as: Option<PathBuf>) {
        (self.safe, self.saved_as) = (None, saved_as);
    }

    /// Work for another thread that saves the document as it is now. Of workspaces that hold work
    /// by hand, it replaces only its own.
    pub fn saver(&self) -> impl FnOnce(&Path, &Monitor) -> Result<()> + Send + use<> {
        let (handwork, own_path) = (self.handwork(), self.saved_as.clone());
        let (outcome, is_stale) = (self.outcome.clone(), self.is_stale());
        let (lead, selected) = (self.selection, self.selected.clone());
        move |path, monitor| {
            let mut workspace = handwork();
            if own_path
                .and_then(|it| real_path(&it).ok())
                .is_none_or(|own| real_path(path).ok() != Some(own))
            {
                check_nothing_is_lost(
                    path,
                    Some((&workspace.settings, &workspace.filter, &workspace.notes)),
                )?;
            }
            if let Some(outcome) = outcome {
                let others = selected.ids().filter(|&id| Some(id) != lead);
                let ids: Vec<BarId> = lead.into_iter().chain(others).collect();
                workspace.selection = Selection::new(&outcome.analysis, &ids, monitor)?;
                if !is_stale {
                    workspace.threshold_used = Some(outcome.analysis.recording.threshold);
                    workspace.settings = outcome.analysis.recording.settings_to_save();
                    workspace.colours = outcome.kept_colours();
                }
            }
            workspace.save(path)
        }
    }

    /// Work for another thread: its workspace, without the selection and colours, which are slow to describe.
    pub fn handwork(&self) -> impl FnOnce() -> Workspace + Send + use<> {
        let mut workspace = Workspace::new(self.source.clone(), self.settings.clone());
        (workspace.filter, workspace.view) = (self.filter.clone(), self.view.clone());
        (workspace.selection, workspace.colours) = self.saved.clone();
        let (outcome, annotations) = (self.outcome.clone(), self.annotations.clone());
        move || {
            workspace.notes = annotations.into_notes(outcome.as_ref().map(|it| &*it.analysis));
            workspace
        }
    }
}
