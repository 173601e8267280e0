//! The start or the stop of a bar, as something that happens between two frames.

use super::{Analysis, Bar, BarId, Carrier, Event, Partner};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Happening {
    /// It comes after the analysed frame with this index, and before the next.
    pub gap: u32,
    pub id: BarId,
    pub event: Event,
}

impl Happening {
    /// What is there in the first frame, or in the last, does not happen then.
    pub fn of(bar: Bar) -> impl Iterator<Item = Self> {
        let ends = [
            (bar.birth_event(), bar.birth_level.saturating_sub(1)),
            (bar.death_event(), bar.death_level),
        ];
        let ends = ends
            .into_iter()
            .filter(|(event, _)| !matches!(event, Event::Start | Event::End));
        ends.map(move |(event, level)| Self {
            gap: (level / 2) as u32,
            id: bar.id,
            event,
        })
    }

    /// Stands for whatever becomes of the bar after the frame with this index. No true one has its event.
    #[cfg(feature = "gui")]
    pub fn of_link(id: BarId, index: usize) -> Self {
        let (gap, event) = (index as u32, Event::End);
        Self { gap, id, event }
    }

    #[cfg(feature = "gui")]
    pub fn is_link(self) -> bool {
        self.event == Event::End
    }

    pub fn is_birth(self) -> bool {
        Event::BIRTHS.contains(&self.event)
    }

    /// Between the two frames.
    pub fn level(self) -> usize {
        2 * self.gap as usize + 1
    }

    /// The bar in the frame after its birth or before its death; between them, if it has no frame.
    pub fn carrier(self, analysis: &Analysis) -> Carrier {
        let carrier = self.carrier_of(analysis, self.id);
        carrier.expect("a bar covers the level of its birth and of its death")
    }

    /// The bar that it splits from or merges into, with its carrier in the same frame if it has one.
    pub fn other(self, analysis: &Analysis) -> Option<(BarId, Carrier)> {
        match analysis.partners(self.id)[usize::from(!self.is_birth())]? {
            Partner::Bar(id) => Some((id, self.carrier_of(analysis, id)?)),
            Partner::Outside => None,
        }
    }

    /// The least and the greatest x, and the same for y, of the place where it happens.
    #[cfg(feature = "gui")]
    pub fn bounds(self, analysis: &Analysis) -> [[i32; 2]; 2] {
        let own = self.carrier(analysis);
        // A giant that it joins would leave the place itself too small to see.
        let other = self
            .other(analysis)
            .map(|it| it.1)
            .filter(|it| it.area / 8 < own.area)
            .unwrap_or(own);
        [0, 1].map(|axis| {
            [
                own.min[axis].min(other.min[axis]),
                own.max[axis].max(other.max[axis]),
            ]
        })
    }

    fn carrier_of(self, analysis: &Analysis, id: BarId) -> Option<Carrier> {
        let mut levels = [self.level() - 1, self.level(), self.level() + 1];
        if self.is_birth() {
            levels.reverse();
        }
        levels
            .into_iter()
            .find_map(|level| analysis.carrier(id, level))
    }
}
