//! Which bars an export holds.

use crate::analysis::{Analysis, BarFilter, BarId, Dim, EventFilter};

/// Some or all bars of one analysis, how they were chosen, and which of their events count.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    ids: Vec<BarId>,
    choice: Choice,
    pub events: EventFilter,
}

#[derive(Clone, Debug, PartialEq)]
enum Choice {
    All,
    Filtered(BarFilter),
    #[cfg(any(feature = "gui", feature = "python", test))]
    Selected,
}

impl Subset {
    pub fn all(analysis: &Analysis) -> Self {
        Self {
            ids: (0..analysis.bar_count()).map(BarId::from_index).collect(),
            choice: Choice::All,
            events: EventFilter::default(),
        }
    }

    pub fn filtered(analysis: &Analysis, filter: &BarFilter) -> Self {
        if filter.of_bars() == BarFilter::default() {
            return Self::all(analysis).counting(&filter.events);
        }
        let admitted = analysis.bars().filter(|bar| filter.admits(analysis, bar));
        Self {
            ids: admitted.map(|bar| bar.id).collect(),
            choice: Choice::Filtered(filter.of_bars()),
            events: filter.events.clone(),
        }
    }

    /// In any order.
    #[cfg(any(feature = "gui", feature = "python", test))]
    pub fn selected(ids: impl IntoIterator<Item = BarId>) -> Self {
        let mut ids: Vec<BarId> = ids.into_iter().collect();
        ids.sort_unstable();
        ids.dedup();
        Self {
            ids,
            choice: Choice::Selected,
            events: EventFilter::default(),
        }
    }

    pub fn counting(self, events: &EventFilter) -> Self {
        Self {
            events: events.clone(),
            ..self
        }
    }

    /// Ascending.
    pub fn ids(&self) -> &[BarId] {
        &self.ids
    }

    pub fn ids_in(&self, analysis: &Analysis, dim: Dim) -> &[BarId] {
        let components = analysis.layer(Dim::Components).bar_count();
        let first_hole = self.ids.partition_point(|id| id.index() < components);
        match dim {
            Dim::Components => &self.ids[..first_hole],
            Dim::Holes => &self.ids[first_hole..],
        }
    }

    pub fn contains(&self, id: BarId) -> bool {
        self.choice == Choice::All || self.ids.binary_search(&id).is_ok()
    }

    /// "all", "filtered" or "selected".
    pub fn name(&self) -> &'static str {
        match self.choice {
            Choice::All => "all",
            Choice::Filtered(_) => "filtered",
            #[cfg(any(feature = "gui", feature = "python", test))]
            Choice::Selected => "selected",
        }
    }

    pub fn filter(&self) -> Option<&BarFilter> {
        match &self.choice {
            Choice::Filtered(filter) => Some(filter),
            _ => None,
        }
    }
}
