//! The bars as a table.

use eframe::egui::Ui;

use super::Cx;
use super::grid::{self, Heading, Order, ROW_PITCH, heading};
use crate::analysis::{Bar, BarId, Resolved};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown};
use crate::app::theme::count;
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{area_text, time_text};

/// With what it sorts by, and its text.
type Column = (
    Heading,
    fn(&Bar) -> usize,
    fn(Cx, &Resolved, &Bar) -> String,
);

#[rustfmt::skip]
const COLUMNS: [Column; 8] = [
    (heading("Bar", 56.0, false, "Its id and name"), |bar| bar.id.index(), |cx, _, bar| cx.bar_label(bar.id)),
    (heading("Frames", 50.0, true, "How many it lasts"), Bar::frames, |_, _, bar| count(bar.frames())),
    (heading("Area", 62.0, true, "The largest, between frames too"), |bar| bar.max_area as usize, |_, of, bar| area_text(of, bar.max_area)),
    (heading("From", 44.0, false, "When it starts"), |bar| bar.birth_level, |cx, of, bar| time_text(of, cx.view().unit, bar.birth_level)),
    (heading("To", 44.0, false, "When it stops"), |bar| bar.death_level, |cx, of, bar| time_text(of, cx.view().unit, bar.death_level)),
    (heading("Starts", 60.0, false, "How it starts"), |bar| bar.birth_event() as usize, |_, _, bar| bar.birth_event().name().to_owned()),
    (heading("Stops", 56.0, false, "How it stops"), |bar| bar.death_event() as usize, |_, _, bar| bar.death_event().name().to_owned()),
    (heading("Kind", 66.0, false, "A component (H0) or a hole (H1)"), |bar| bar.dim as usize, |_, _, bar| bar.dim.noun().to_owned()),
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

fn rank(order: Order, bar: &Bar) -> (usize, BarId) {
    (order.rank(COLUMNS[order.column].1(bar)), bar.id)
}

fn sort((outcome, shown, order): &Key, _: &Delivery<Key, Vec<BarId>>) -> Option<Vec<BarId>> {
    let bars = outcome.analysis.bars().filter(|bar| shown.admits(bar));
    let mut ranks: Vec<_> = bars.map(|bar| rank(*order, &bar)).collect();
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
        let rank = |id: &BarId| rank(*sorted_by, &outcome.analysis.bar(*id));
        let selected = cx.document.selection.filter(|_| is_revealed);
        let selected_row = selected.and_then(|id| ids.binary_search_by_key(&rank(&id), rank).ok());

        let (mut clicked, before) = (None, self.dragged.take());
        let span =
            |[from, to]: [usize; 2]| from.min(to)..=from.max(to).min(ids.len().saturating_sub(1));
        grid::show(
            ui,
            &COLUMNS.map(|it| it.0),
            &mut self.order,
            (ids.len(), selected_row),
            |mut row| {
                let (index, bar) = (row.index(), outcome.analysis.bar(ids[row.index()]));
                row.set_selected(
                    cx.document.selected.contains(bar.id)
                        || before.is_some_and(|it| span(it).contains(&index)),
                );
                row.set_hovered(cx.state.hover.is_some_and(|hover| hover.id == bar.id));
                for (column, (_, _, text)) in COLUMNS.iter().enumerate() {
                    row.col(|ui| {
                        if column == 0 {
                            cx.swatch(ui, bar.id);
                        }
                        ui.label(text(cx, &outcome.analysis.resolved, &bar));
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
