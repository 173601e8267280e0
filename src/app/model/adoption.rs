//! Carrying the selection, the notes and the colours over to a new analysis.

use super::{Annotations, BarSet, Outcome};
use crate::analysis::{BarId, Kinship};
use crate::app::worker::Shared;
use crate::error::Result;
use crate::job::Monitor;
use crate::layout::ColourBy;
use crate::workspace::{Notes, Selection};

/// As it stands in the old outcome, or else in the workspace that was opened.
pub struct Estate {
    pub old: Option<Shared<Outcome>>,
    pub selection: Option<BarId>,
    pub selected: Shared<BarSet>,
    pub annotations: Annotations,
    pub saved: (Selection, String),
    pub level: usize,
    pub colour_by: ColourBy,
}

pub struct Adopted {
    pub outcome: Shared<Outcome>,
    pub selection: Option<BarId>,
    pub selected: Shared<BarSet>,
    pub notes: Notes,
}

impl Estate {
    pub fn hand_to(self, new: &Outcome, monitor: &Monitor) -> Result<Adopted> {
        monitor.begin("Finding bars", 0);
        let mut notes = self
            .annotations
            .into_notes(self.old.as_ref().map(|old| &*old.analysis));
        notes.rebind(&new.analysis, monitor)?;
        let (ids, colours) = match &self.old {
            None => (self.saved.0.bars(&new.analysis, monitor)?, self.saved.1),
            Some(old) => {
                let lead = self
                    .selection
                    .and_then(|id| old.follow(id, self.level, new));
                let (mut ids, mut colours) =
                    (Vec::from_iter(lead), vec![b' '; new.analysis.bar_count()]);
                for ([before, now], _) in
                    Kinship::sampled([&old.analysis, &new.analysis], monitor)?.partners()
                {
                    colours[now.index()] = old.identities.as_bytes()[before.index()];
                    ids.extend(
                        (self.selected.contains(before) && Some(before) != self.selection)
                            .then_some(now),
                    );
                }
                (ids, colours.into_iter().map(char::from).collect())
            }
        };
        Ok(Adopted {
            outcome: Shared::new(new.recoloured(self.colour_by, &colours)),
            selection: ids.first().copied(),
            selected: Shared::new(ids.into_iter().collect()),
            notes,
        })
    }
}
