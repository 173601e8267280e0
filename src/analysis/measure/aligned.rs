//! The frames around each event of one kind.

use serde::{Deserialize, Serialize};

use super::{EventFilter, Sighting};
use crate::analysis::{Analysis, BarId, Event, Happening};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alignment {
    pub event: Event,
    /// How many analysed frames on each side.
    pub around: usize,
}

impl Alignment {
    pub const AROUND: usize = 5;

    pub fn new(event: Event, around: Option<usize>) -> Result<Self> {
        if !Event::HAPPENING.contains(&event) {
            let names = Event::HAPPENING.map(Event::name).join(", ");
            return Err(Error::Usage(format!(
                "{} is nothing that happens between two frames: give --event one of {names}",
                event.name()
            )));
        }
        match around.unwrap_or(Self::AROUND) {
            0 => Err(Error::Usage("--around must be at least 1".to_owned())),
            around => Ok(Self { event, around }),
        }
    }

    /// If it is of this kind: for its bar and then for the other, each sighting with its offset.
    /// The frame before has -1, and that after has 0.
    pub fn tracks(
        self,
        analysis: &Analysis,
        happening: Happening,
    ) -> impl Iterator<Item = impl Iterator<Item = (isize, Sighting<'_>)>> {
        let bars = (happening.event == self.event)
            .then(|| [Some(happening.id), happening.other(analysis).map(|it| it.0)]);
        let after = happening.gap as usize + 1;
        let indices = after.saturating_sub(self.around)..after.saturating_add(self.around);
        bars.into_iter().flatten().flatten().map(move |id| {
            let sightings = analysis.sightings(id, indices.clone());
            sightings.map(move |it| (it.index() as isize - after as isize, it))
        })
    }
}

impl Analysis {
    /// Those of these bars that count, by time and then by bar.
    pub fn happenings(&self, ids: &[BarId], filter: &EventFilter) -> Vec<Happening> {
        let counts = filter.judge(self);
        let all = ids.iter().flat_map(|&id| Happening::of(self.bar(id)));
        let mut happenings: Vec<_> = all.filter(|&it| counts(it)).collect();
        happenings.sort_unstable();
        happenings
    }
}
