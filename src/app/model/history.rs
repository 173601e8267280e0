//! Undo and redo. A step keeps its analysis, so ids stay right and going back takes no work.

use std::collections::VecDeque;

use super::{Annotations, BarSet, Document, Outcome};
use crate::analysis::{BarFilter, BarId, Settings};
use crate::app::worker::Shared;

const MOST_STEPS: usize = 200;
/// What the analyses of earlier steps may hold, as a share of the memory limit.
const MEMORY_SHARE: f64 = 0.5;

struct Step {
    settings: Settings,
    filter: BarFilter,
    outcome: Option<Shared<Outcome>>,
    selection: Option<BarId>,
    selected: Shared<BarSet>,
    annotations: Annotations,
}

#[derive(Default)]
pub struct History {
    past: VecDeque<Step>,
    present: Option<Step>,
    future: Vec<Step>,
    /// The last change was to a note, which further typing joins.
    is_typing: bool,
}

impl History {
    /// Further typing then makes a step of its own, so that undoing it comes back to here.
    pub fn end_typing(&mut self) {
        self.is_typing = false;
    }

    pub fn can_go(&self, back: bool) -> bool {
        if back {
            !self.past.is_empty()
        } else {
            !self.future.is_empty()
        }
    }

    fn forget_the_oldest(&mut self, limit_bytes: usize) {
        let (mut bytes, mut newer) = (0, None);
        let fitting = self.past.iter().rev().take(MOST_STEPS).take_while(|step| {
            if std::mem::replace(&mut newer, step.outcome.as_ref()) != step.outcome.as_ref() {
                bytes += step.outcome.as_ref().map_or(0, |it| it.bytes);
            }
            bytes as f64 <= MEMORY_SHARE * limit_bytes as f64
        });
        let kept = fitting.count().max(1);
        self.past.drain(..self.past.len().saturating_sub(kept));
    }
}

impl Document {
    fn as_step(&self) -> Step {
        Step {
            settings: self.settings.clone(),
            filter: self.filter.clone(),
            outcome: self.outcome.clone(),
            selection: self.selection,
            selected: self.selected.clone(),
            annotations: self.annotations.clone(),
        }
    }

    /// Makes a step of whatever the user has changed since it was last called.
    pub fn record(&mut self) {
        let Some(before) = self
            .history
            .present
            .as_ref()
            .filter(|it| it.outcome.is_some())
        else {
            self.history.present = self.outcome.as_ref().map(|_| self.as_step());
            return;
        };
        let is_renumbered = before.outcome != self.outcome;
        let is_reselected = !is_renumbered
            && (before.selection, &before.selected) != (self.selection, &self.selected);
        let is_changed =
            is_reselected || before.settings != self.settings || before.filter != self.filter;
        let is_written = before.annotations.revision() != self.annotations.revision();
        if !is_renumbered && !is_changed && !is_written {
            return;
        }
        let (now, history) = (self.as_step(), &mut self.history);
        let before = history.present.replace(now);
        if is_changed || is_written {
            let was_typing = std::mem::replace(&mut history.is_typing, !is_changed);
            history
                .past
                .extend(before.filter(|_| is_changed || !was_typing));
            history.future.clear();
            history.forget_the_oldest(self.reader.request.resources.max_memory_bytes);
        }
    }

    pub fn go(&mut self, back: bool) -> Option<()> {
        self.record();
        let history = &mut self.history;
        let step = if back {
            history.past.pop_back()
        } else {
            history.future.pop()
        }?;
        let present = history.present.take()?;
        if back {
            history.future.push(present)
        } else {
            history.past.push_back(present)
        }
        history.is_typing = false;
        self.annotations.restore(step.annotations);
        (self.settings, self.filter) = (step.settings, step.filter);
        (self.selection, self.selected) = (step.selection, step.selected);
        let outcome = step.outcome?;
        self.reader = outcome.reader.clone();
        self.show_outcome(outcome);
        self.restart();
        self.record();
        Some(())
    }
}
