//! The names and notes that a user gives to bars.
//!
//! A note belongs to a feature, not to an id. Where an analysis has no bar that is clearly that
//! feature, the note is *detached*: still kept and saved, and back when the feature is back.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::anchor::{Anchor, Basis, Claim, claims};
use crate::analysis::{Analysis, BarId, Dim, Settings};
use crate::error::Result;
use crate::export::{BarNotes, Note};
use crate::job::Monitor;

/// Bar ids are those of the analysis last given to [`Notes::rebind`]. Every analysis given to a
/// method must have kept its masks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Stored>", into = "Vec<Stored>")]
pub struct Notes {
    entries: BTreeMap<NoteKey, Entry>,
    attached: BTreeMap<BarId, NoteKey>,
    keys_given: usize,
}

/// Names one note for as long as it exists, whatever happens to the others. It is not saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NoteKey(usize);

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    note: Note,
    /// One for each set of settings under which the user wrote or attached it; the newest last.
    anchors: Vec<Anchor>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(default)]
    name: String,
    #[serde(default)]
    text: String,
    #[serde(default)]
    anchors: Vec<Anchor>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DetachedNote<'a> {
    pub key: NoteKey,
    pub note: &'a Note,
    /// `None` only if its anchors were edited out of the file.
    pub origin: Option<Origin<'a>>,
}

/// The feature that a note was last written about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin<'a> {
    /// Analysing with these brings the note back.
    pub settings: &'a Settings,
    pub dim: Dim,
    /// The source's frame numbers at its birth and its death.
    pub life: [f64; 2],
    /// A source frame, and a pixel that was inside it there.
    pub place: Option<(usize, [usize; 2])>,
}

impl Notes {
    /// Whether there are none, attached or detached.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether each of the others' names and texts is here too.
    pub(super) fn include(&self, others: &Self) -> bool {
        let has = |other: &Entry| self.entries.values().any(|it| it.note == other.note);
        others.entries.values().all(has)
    }

    pub fn get(&self, id: BarId) -> Option<&Note> {
        Some(&self.entries[self.attached.get(&id)?].note)
    }

    /// An empty note deletes the bar's. The first edit under new settings labels up to five levels.
    pub fn set(&mut self, analysis: &Analysis, id: BarId, note: Note) {
        let key = self.attached.get(&id).copied();
        if note == Note::default() {
            key.into_iter().for_each(|key| self.delete(key));
            return;
        }
        let key = key.unwrap_or_else(|| self.add(Note::default(), Vec::new()));
        self.attached.insert(id, key);
        let (entry, now) = (self.entry(key), Basis::of(analysis));
        entry.note = note;
        if !entry.anchors.iter().any(|anchor| anchor.made_under == now) {
            entry.anchors.push(Anchor::new(analysis, id));
        }
    }

    /// The attached notes, as exports take them.
    pub fn by_bar(&self) -> BarNotes {
        let with_note = |(&id, key)| (id, self.entries[key].note.clone());
        self.attached.iter().map(with_note).collect()
    }

    /// From the oldest.
    pub fn detached(&self) -> Vec<DetachedNote<'_>> {
        let mut entries: BTreeMap<_, _> = self.entries.iter().collect();
        for key in self.attached.values() {
            entries.remove(key);
        }
        let detached = entries.into_iter().map(|(&key, entry)| DetachedNote {
            key,
            note: &entry.note,
            origin: entry.anchors.last().map(|anchor| Origin {
                settings: &anchor.made_under.settings,
                dim: anchor.feature.dim,
                life: anchor.feature.life,
                place: anchor.feature.place(),
            }),
        });
        detached.collect()
    }

    /// Gives a note to a bar on the user's word. Under its earlier settings it keeps its earlier
    /// bar. Does nothing, and gives false, if the note is gone or the bar already has one.
    pub fn attach(&mut self, key: NoteKey, analysis: &Analysis, id: BarId) -> bool {
        if !self.entries.contains_key(&key) || self.attached.contains_key(&id) {
            return false;
        }
        let (anchor, anchors) = (Anchor::new(analysis, id), &mut self.entry(key).anchors);
        anchors.retain(|other| other.made_under != anchor.made_under);
        anchors.push(anchor);
        self.attached.retain(|_, other| *other != key);
        self.attached.insert(id, key);
        true
    }

    pub fn delete(&mut self, key: NoteKey) {
        self.entries.remove(&key);
        self.attached.retain(|_, other| *other != key);
    }

    /// Finds each note's bar in another analysis. It labels levels, so it may take a while; if it
    /// is cancelled nothing changes. Any doubt, such as two notes for one bar, leaves them detached.
    pub fn rebind(&mut self, analysis: &Analysis, monitor: &Monitor) -> Result<()> {
        let anchors = self.entries.values().flat_map(|entry| &entry.anchors);
        let features: Vec<_> = anchors.map(|it| (&it.made_under, &it.feature)).collect();
        let mut claims = claims(analysis, &features, monitor)?.into_iter();
        let mut rivals: HashMap<BarId, Vec<(Claim, NoteKey)>> = HashMap::new();
        for (&key, entry) in &self.entries {
            let own = claims.by_ref().take(entry.anchors.len()).flatten();
            if let Some((claim, id)) = undisputed(own.collect()) {
                rivals.entry(id).or_default().push((claim, key));
            }
        }
        let winner = |(id, keys)| Some((id, undisputed(keys)?.1));
        self.attached = rivals.into_iter().filter_map(winner).collect();
        Ok(())
    }

    fn add(&mut self, note: Note, anchors: Vec<Anchor>) -> NoteKey {
        let key = NoteKey(self.keys_given);
        self.keys_given += 1;
        self.entries.insert(key, Entry { note, anchors });
        key
    }

    fn entry(&mut self, key: NoteKey) -> &mut Entry {
        self.entries.get_mut(&key).expect("the key is in use")
    }
}

/// The strongest claim, unless one as strong says otherwise.
fn undisputed<T: Copy + Ord>(claims: Vec<(Claim, T)>) -> Option<(Claim, T)> {
    let best = *claims.iter().max()?;
    let agrees = |other: &(Claim, T)| other.0 < best.0 || other.1 == best.1;
    claims.iter().all(agrees).then_some(best)
}

/// Equal if they save the same, so this tells whether there is anything unsaved.
impl PartialEq for Notes {
    fn eq(&self, other: &Self) -> bool {
        self.entries.values().eq(other.entries.values())
    }
}

impl From<Vec<Stored>> for Notes {
    fn from(stored: Vec<Stored>) -> Self {
        let mut notes = Self::default();
        for Stored {
            name,
            text,
            anchors,
        } in stored
        {
            notes.add(Note { name, text }, anchors);
        }
        notes
    }
}

impl From<Notes> for Vec<Stored> {
    fn from(notes: Notes) -> Self {
        let stored = notes.entries.into_values().map(|entry| Stored {
            name: entry.note.name,
            text: entry.note.text,
            anchors: entry.anchors,
        });
        stored.collect()
    }
}
