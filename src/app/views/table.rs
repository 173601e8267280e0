//! The bars as a table.

use std::sync::Arc;

use eframe::egui::Ui;

use super::grid::{self, Order, ROW_PITCH};
use super::{Cx, measures};
use crate::analysis::{Analysis, BarId};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::export::BarRow;
use crate::export::columns::{self, Column};

const SHOWN: [(&str, f32); 8] = [
    ("id", 56.0),
    ("frames", 50.0),
    ("peak_area", 62.0),
    ("birth_level", 44.0),
    ("death_level", 44.0),
    ("birth_event", 100.0),
    ("death_event", 88.0),
    ("dim", 66.0),
];

type Key = (Shared<Outcome>, Shown, Order);

#[derive(Default)]
pub struct Table {
    order: Order,
    rows: Worker<Key, Vec<BarId>>,
    reveals_seen: u64,
    /// The rows from which and to which the pointer is being dragged.
    dragged: Option<[usize; 2]>,
}

fn columns(analysis: &Arc<Analysis>) -> Vec<Column<BarRow>> {
    let mut all = columns::bars(analysis);
    all.push(columns::peak_area(analysis.clone()));
    let mut shown = grid::chosen(all, &SHOWN);
    if analysis.settings().measure && analysis.readings().is_some() {
        let means = measures::offered(analysis)
            .into_iter()
            .map(|it| columns::mean(analysis.clone(), it));
        shown.splice(2..3, means);
    }
    shown
}

fn ranker(analysis: &Arc<Analysis>, order: Order) -> impl Fn(&BarId) -> (u64, BarId) {
    let columns = columns(analysis);
    move |&id| (order.rank(&columns, &BarRow::new(analysis, id)), id)
}

fn sort((outcome, shown, order): &Key, _: &Delivery<Key, Vec<BarId>>) -> Option<Vec<BarId>> {
    let bars = outcome
        .analysis
        .bars()
        .filter(|bar| shown.admits(&outcome.analysis, bar));
    let rank = ranker(&outcome.analysis, *order);
    // The first look at a mean works it out for all bars, which must not fall to the UI thread.
    for row in bars
        .clone()
        .take(1)
        .map(|bar| BarRow::new(&outcome.analysis, bar.id))
    {
        columns(&outcome.analysis)
            .iter()
            .for_each(|it| _ = it.value(&row));
    }
    let mut ranks: Vec<_> = bars.map(|bar| rank(&bar.id)).collect();
    ranks.sort_unstable();
    Some(ranks.into_iter().map(|(_, id)| id).collect())
}

impl Table {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.rows.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        let Some(outcome) = cx.outcome() else { return };
        let key = (outcome.clone(), cx.document.shown(), self.order);
        let rows = self
            .rows
            .get(ui.ctx(), key, sort)
            .filter(|(key, _)| cx.is_current(&key.0));
        let Some(((_, _, sorted_by), ids)) = rows else {
            return;
        };
        let is_revealed =
            std::mem::replace(&mut self.reveals_seen, cx.state.reveals) != cx.state.reveals;
        let (rank, columns) = (
            &ranker(&outcome.analysis, *sorted_by),
            columns(&outcome.analysis),
        );
        let selected = cx.document.selection.filter(|_| is_revealed);
        let selected_row = selected.and_then(|id| ids.binary_search_by_key(&rank(&id), rank).ok());

        let (mut clicked, before) = (None, self.dragged.take());
        let span =
            |[from, to]: [usize; 2]| from.min(to)..=from.max(to).min(ids.len().saturating_sub(1));
        grid::show(
            ui,
            (&columns, &SHOWN),
            &mut self.order,
            (ids.len(), selected_row),
            |mut row| {
                let (index, bar) = (
                    row.index(),
                    BarRow::new(&outcome.analysis, ids[row.index()]),
                );
                row.set_selected(
                    cx.document.selected.contains(bar.id)
                        || before.is_some_and(|it| span(it).contains(&index)),
                );
                row.set_hovered(cx.state.hover.is_some_and(|hover| hover.id == bar.id));
                for column in &columns {
                    row.col(|ui| {
                        if column.name == "id" {
                            cx.swatch(ui, bar.id);
                        }
                        ui.label(grid::cell_text(cx, &outcome.analysis, column, &bar));
                    });
                }
                let response = grid::named(&row, &format!("Row of {}", bar.id));
                if response.hovered() {
                    cx.hover(bar.id, Some(bar.birth_level));
                }
                clicked = clicked.or(response.clicked().then_some(bar.id));
                if let Some(pointer) = response
                    .interact_pointer_pos()
                    .filter(|_| response.dragged())
                {
                    let rows = ((pointer.y - response.rect.top()) / ROW_PITCH).floor() as isize;
                    self.dragged = Some([index, index.saturating_add_signed(rows)]);
                }
            },
        );
        if let Some(id) = clicked {
            cx.click(ui, id);
        }
        if let Some(rows) = before
            .filter(|_| self.dragged.is_none())
            .and_then(|it| ids.get(span(it)))
        {
            cx.send(Message::AddSelected(rows.to_vec()));
        }
    }
}
