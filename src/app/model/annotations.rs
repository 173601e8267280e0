//! Names and notes while they are being edited.

use crate::analysis::{Analysis, BarId};
use crate::export::BarNotes;
use crate::workspace::{Note, Notes};

/// Tying a note to its feature labels levels, which is no work for the UI thread. So edits are
/// kept by id, and tied only on the way to a file or to another analysis.
#[derive(Clone, Default)]
pub struct Annotations {
    tied: Notes,
    edits: BarNotes,
    /// Counts changes.
    revision: u64,
    /// The revision that first had these notes. Undoing brings back an earlier one.
    edition: u64,
}

impl Annotations {
    pub fn new(tied: Notes) -> Self {
        Self {
            tied,
            ..Self::default()
        }
    }

    pub fn get(&self, id: BarId) -> Option<&Note> {
        let note = self.edits.get(&id).or_else(|| self.tied.get(id));
        note.filter(|note| **note != Note::default())
    }

    pub fn name(&self, id: BarId) -> Option<&str> {
        Some(self.get(id)?.name.as_str()).filter(|name| !name.is_empty())
    }

    /// Those that have a bar in the current analysis.
    pub fn by_bar(&self) -> BarNotes {
        let mut notes = self.tied.by_bar();
        notes.extend(self.edits.clone());
        notes.retain(|_, note| *note != Note::default());
        notes
    }

    pub fn set(&mut self, id: BarId, note: Note) {
        self.edits.insert(id, note);
        self.count_a_change();
    }

    pub fn tied(&self) -> &Notes {
        &self.tied
    }

    /// With the edits, which were made in `analysis`. Not for the UI thread.
    pub fn into_notes(mut self, analysis: Option<&Analysis>) -> Notes {
        if let Some(analysis) = analysis {
            for (id, note) in self.edits {
                self.tied.set(analysis, id, note);
            }
        }
        self.tied
    }

    /// `notes` came from [`Annotations::into_notes`] at the current revision.
    pub fn replace(&mut self, notes: Notes, is_a_change: bool) {
        (self.tied, self.edits) = (notes, BarNotes::new());
        if is_a_change {
            self.count_a_change();
        }
    }

    /// Brings back the notes of another time.
    pub fn restore(&mut self, other: Self) {
        let is_a_change = (self.by_bar(), &self.tied) != (other.by_bar(), &other.tied);
        (self.tied, self.edits, self.edition) = (other.tied, other.edits, other.edition);
        self.revision += u64::from(is_a_change);
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn edition(&self) -> u64 {
        self.edition
    }

    fn count_a_change(&mut self) {
        self.revision += 1;
        self.edition = self.revision;
    }
}
