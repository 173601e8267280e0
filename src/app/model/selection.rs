//! The one selection that all views share, and which bars they show.

use super::Document;
use crate::analysis::{Analysis, Bar, BarFilter, BarId};
use crate::app::worker::Shared;
use crate::export::Subset;

/// A bit for each bar, so that a million cost no more to ask about than one.
#[derive(Clone, Default, PartialEq)]
pub struct BarSet {
    words: Vec<u64>,
    count: usize,
}

impl BarSet {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn contains(&self, id: BarId) -> bool {
        self.words
            .get(id.index() / 64)
            .is_some_and(|word| word >> (id.index() % 64) & 1 == 1)
    }

    /// Ascending.
    pub fn ids(&self) -> impl Iterator<Item = BarId> {
        let words = self
            .words
            .iter()
            .enumerate()
            .filter(|(_, word)| **word != 0);
        let indices = words.flat_map(|(place, _)| 64 * place..64 * (place + 1));
        indices
            .map(BarId::from_index)
            .filter(|&id| self.contains(id))
    }

    pub fn set(&mut self, id: BarId, is_in: bool) {
        if self.contains(id) != is_in {
            self.words
                .resize(self.words.len().max(id.index() / 64 + 1), 0);
            self.words[id.index() / 64] ^= 1 << (id.index() % 64);
            self.count = if is_in {
                self.count + 1
            } else {
                self.count - 1
            };
        }
    }
}

impl FromIterator<BarId> for BarSet {
    fn from_iter<I: IntoIterator<Item = BarId>>(ids: I) -> Self {
        let mut set = Self::default();
        ids.into_iter().for_each(|id| set.set(id, true));
        set
    }
}

/// The filter, and the selection if only that is shown.
#[derive(Clone, Default, PartialEq)]
pub struct Shown {
    pub filter: BarFilter,
    pub only: Option<Shared<BarSet>>,
}

impl Shown {
    pub fn admits(&self, analysis: &Analysis, bar: &Bar) -> bool {
        self.only.as_ref().is_none_or(|it| it.contains(bar.id)) && self.filter.admits(analysis, bar)
    }

    pub fn subset(&self, analysis: &Analysis) -> Subset {
        match &self.only {
            Some(only) => Subset::selected(
                only.ids()
                    .filter(|&id| self.filter.admits(analysis, &analysis.bar(id))),
            )
            .counting(&self.filter.events),
            None => Subset::filtered(analysis, &self.filter),
        }
    }
}

impl Document {
    pub fn shown(&self) -> Shown {
        Shown {
            filter: self.filter.clone(),
            only: self.shows_only_selected().then(|| self.selected.clone()),
        }
    }

    pub fn shows_only_selected(&self) -> bool {
        self.view.only_selected && self.selection.is_some()
    }

    /// While only the selection is shown, a plain click moves about in it.
    pub fn select(&mut self, id: Option<BarId>) {
        let stays = self.shows_only_selected() && id.is_some_and(|id| self.selected.contains(id));
        let is_same = self.selected.count() <= 1 && self.selection == id;
        if !stays && !is_same {
            self.selected = Shared::new(id.into_iter().collect());
            self.view.only_selected = false;
        }
        self.selection = id;
    }

    pub fn toggle_selected(&mut self, id: BarId) {
        let mut selected = (*self.selected).clone();
        selected.set(id, !selected.contains(id));
        self.take_selected(selected, Some(id));
    }

    pub fn add_selected(&mut self, ids: Vec<BarId>) {
        let mut selected = (*self.selected).clone();
        ids.into_iter().for_each(|id| selected.set(id, true));
        self.take_selected(selected, None);
    }

    fn take_selected(&mut self, selected: BarSet, newest: Option<BarId>) {
        let leads = [newest, self.selection, selected.ids().next()];
        self.selection = leads
            .into_iter()
            .flatten()
            .find(|&id| selected.contains(id));
        self.view.only_selected &= self.selection.is_some();
        if selected != *self.selected {
            self.selected = Shared::new(selected);
        }
    }
}
