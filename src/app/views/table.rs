//! The bars as a table that sorts by any column.

use eframe::egui::{Align, Button, Layout, ScrollArea, Sense, TextStyle, TextWrapMode, Ui};
use egui_extras::{Column as Width, TableBuilder};

use super::Cx;
use crate::analysis::{Bar, BarFilter, BarId};
use crate::app::message::Message;
use crate::app::model::Outcome;
use crate::app::theme::count;
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{area_text, time_text};

struct Column {
    title: &'static str,
    width: f32,
    sort_key: fn(&Bar) -> usize,
    text: fn(Cx, &Outcome, &Bar) -> String,
}

#[rustfmt::skip]
const COLUMNS: [Column; 8] = [
    Column { title: "Bar", width: 56.0, sort_key: |bar| bar.id.index(), text: |cx, _, bar| cx.bar_label(bar.id) },
    Column { title: "Dim", width: 26.0, sort_key: |bar| bar.dim as usize, text: |_, _, bar| format!("H{}", bar.dim as u8) },
    Column { title: "Frames", width: 50.0, sort_key: Bar::frames, text: |_, _, bar| count(bar.frames()) },
    Column { title: "Area", width: 62.0, sort_key: |bar| bar.max_area as usize, text: |_, of, bar| area_text(&of.analysis.resolved, bar.max_area) },
    Column { title: "Birth", width: 38.0, sort_key: |bar| bar.birth_level, text: |cx, of, bar| time_text(&of.analysis.resolved, cx.view().unit, bar.birth_level) },
    Column { title: "Death", width: 42.0, sort_key: |bar| bar.death_level, text: |cx, of, bar| time_text(&of.analysis.resolved, cx.view().unit, bar.death_level) },
    Column { title: "Starts", width: 60.0, sort_key: |bar| bar.birth_event() as usize, text: |_, _, bar| bar.birth_event().name().to_owned() },
    Column { title: "Stops", width: 56.0, sort_key: |bar| bar.death_event() as usize, text: |_, _, bar| bar.death_event().name().to_owned() },
];

#[derive(Clone, Copy, Default, PartialEq)]
struct Order {
    column: usize,
    descending: bool,
}

type Key = (Shared<Outcome>, BarFilter, Order);

#[derive(Default)]
pub struct Table {
    order: Order,
    rows: Worker<Key, Vec<BarId>>,
    reveals_seen: u64,
}

impl Order {
    fn rank(self, bar: &Bar) -> (usize, BarId) {
        let key = (COLUMNS[self.column].sort_key)(bar);
        (if self.descending { !key } else { key }, bar.id)
    }
}

fn sort((outcome, filter, order): &Key, _: &Delivery<Key, Vec<BarId>>) -> Option<Vec<BarId>> {
    let bars = outcome.analysis.bars().filter(|bar| filter.admits(bar));
    let mut ranks: Vec<_> = bars.map(|bar| order.rank(&bar)).collect();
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
        let key = (outcome.clone(), cx.document.filter.clone(), self.order);
        let rows = self
            .rows
            .get(ui.ctx(), key, sort)
            .filter(|(key, _)| cx.is_current(&key.0));
        let Some(((_, _, sorted_by), ids)) = rows else {
            return;
        };
        let is_revealed =
            std::mem::replace(&mut self.reveals_seen, cx.state.reveals) != cx.state.reveals;
        let rank = |id: &BarId| sorted_by.rank(&outcome.analysis.bar(*id));
        let selected = cx.document.selection.filter(|_| is_revealed);
        let selected_row = selected.and_then(|id| ids.binary_search_by_key(&rank(&id), rank).ok());

        ui.style_mut().override_text_style = Some(TextStyle::Small);
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        ui.spacing_mut().item_spacing = [4.0, 1.0].into();
        ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
            let mut table = TableBuilder::new(ui)
                .striped(true)
                .resizable(true)
                .sense(Sense::click());
            table = table
                .min_scrolled_height(0.0)
                .cell_layout(Layout::left_to_right(Align::Center));
            for column in &COLUMNS {
                table = table.column(Width::initial(column.width).clip(true));
            }
            if let Some(row) = selected_row {
                table = table.scroll_to_row(row, None);
            }
            let table = table.header(18.0, |mut row| {
                for index in 0..COLUMNS.len() {
                    row.col(|ui| heading(ui, index, &mut self.order));
                }
            });
            table.body(|body| {
                body.rows(16.0, ids.len(), |mut row| {
                    let bar = outcome.analysis.bar(ids[row.index()]);
                    row.set_selected(cx.document.selection == Some(bar.id));
                    row.set_hovered(cx.state.hover.is_some_and(|hover| hover.id == bar.id));
                    for (index, column) in COLUMNS.iter().enumerate() {
                        row.col(|ui| {
                            if index == 0 {
                                cx.swatch(ui, bar.id);
                            }
                            ui.label((column.text)(cx, outcome, &bar));
                        });
                    }
                    let response = row.response().accessible_name(format!("Row of {}", bar.id));
                    if response.hovered() {
                        cx.hover(bar.id, Some(bar.birth_level));
                    }
                    if response.clicked() {
                        cx.send(Message::Select(Some(bar.id)));
                    }
                });
            });
        });
    }
}

fn heading(ui: &mut Ui, column: usize, order: &mut Order) {
    let (title, is_sorted) = (COLUMNS[column].title, order.column == column);
    let arrow = if is_sorted {
        [" ↑", " ↓"][usize::from(order.descending)]
    } else {
        ""
    };
    let button =
        Button::new(eframe::egui::RichText::new(format!("{title}{arrow}")).strong()).frame(false);
    let mut response = ui.add(button).accessible_name(format!("Sort by {title}"));
    if title == "Area" {
        response = response.on_hover_text("The largest. In-between levels count too");
    }
    if response.clicked() {
        // The longest and the largest are what people look for.
        let descending = if is_sorted {
            !order.descending
        } else {
            matches!(title, "Frames" | "Area")
        };
        *order = Order { column, descending };
    }
}
