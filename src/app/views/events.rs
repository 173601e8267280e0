//! Appearances, splits, merges and vanishings as a table.

use eframe::egui::Ui;
use eframe::egui::containers::menu::{MenuButton, MenuConfig};

use super::grid::{self, Order};
use super::{Cx, filters};
use crate::analysis::{Analysis, Event, Happening};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown};
use crate::app::theme::{aside, counted};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::export::EventRow;
use crate::export::columns::{self, Column};
use crate::layout::{Words, place_text, time_text};

const SHOWN: [(&str, f32); 7] = [
    ("frame_before", 52.0),
    ("event", 58.0),
    ("id", 54.0),
    ("other_id", 40.0),
    ("area", 60.0),
    ("other_area", 72.0),
    ("x", 90.0),
];

fn columns(analysis: &Analysis) -> Vec<Column<EventRow>> {
    let mut shown = SHOWN.to_vec();
    if analysis.settings().measure {
        shown.splice(4..4, [("holds", 0.0), ("area_balance", 0.0)]);
    }
    grid::chosen(columns::events(analysis), &shown)
}

/// A time and a place each stand for several columns.
fn cell_text(
    cx: Cx,
    analysis: &Analysis,
    column: &Column<EventRow>,
    row: &EventRow,
    level: usize,
) -> String {
    let (recording, unit) = (&analysis.recording, cx.view().unit);
    match &*column.name {
        "frame_before" if unit.clock(recording).is_some() => time_text(recording, unit, level),
        "frame_before" => format!("{}–{}", row.frames[0], row.frames[1]),
        "x" => place_text(recording.pixel_um(), [row.x, row.y]),
        _ => grid::cell_text(cx, analysis, column, row),
    }
}

/// With the kinds that are left out.
type Key = (Shared<Outcome>, Shown, Order, Vec<Event>);

#[derive(Default)]
pub struct Events {
    order: Order,
    hidden: Vec<Event>,
    rows: Worker<Key, Vec<Happening>>,
    /// Asked for while the rows were not ready.
    steps: isize,
    revealed: Option<Happening>,
}

fn ranker((outcome, _, order, _): &Key) -> impl Fn(&Happening) -> (u64, Happening) {
    let columns = columns(&outcome.analysis);
    move |&it| {
        (
            order.rank(&columns, &EventRow::new(&outcome.analysis, it)),
            it,
        )
    }
}

fn sort(key: &Key, _: &Delivery<Key, Vec<Happening>>) -> Option<Vec<Happening>> {
    let (outcome, shown, _, hidden) = key;
    let all = outcome
        .analysis
        .bars()
        .filter(|bar| shown.admits(&outcome.analysis, bar))
        .flat_map(Happening::of);
    let (rank, counts) = (ranker(key), shown.filter.events.judge(&outcome.analysis));
    let mut ranks: Vec<_> = all
        .filter(|&it| !hidden.contains(&it.event) && counts(it))
        .map(|it| rank(&it))
        .collect();
    ranks.sort_unstable();
    Some(ranks.into_iter().map(|it| it.1).collect())
}

fn place_of((key, rows): &(Key, Vec<Happening>), happening: Happening) -> Option<usize> {
    let rank = ranker(key);
    rows.binary_search_by_key(&rank(&happening), &rank).ok()
}

impl Events {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.rows.is_busy()
    }

    fn key(&self, cx: Cx) -> Option<Key> {
        Some((
            cx.outcome()?.clone(),
            cx.document.shown(),
            self.order,
            self.hidden.clone(),
        ))
    }

    /// Goes so many rows on from the event that is shown, or else from the playhead.
    pub fn step(&mut self, ui: &Ui, cx: Cx, steps: isize) -> Option<()> {
        self.steps += steps;
        let key = self.key(cx).filter(|_| self.steps != 0)?;
        let sorted = self
            .rows
            .get(ui.ctx(), key.clone(), sort)
            .filter(|it| it.0 == key)?;
        let (steps, rows) = (std::mem::take(&mut self.steps), &sorted.1);
        let place = match cx.state.event.and_then(|it| place_of(sorted, it)) {
            Some(place) => place as isize + steps,
            None => {
                let is_past =
                    |it: &Happening| self.order == Order::default() && it.level() < cx.view().level;
                rows.partition_point(is_past) as isize + steps - isize::from(steps > 0)
            }
        };
        cx.send(Message::ShowEvent(
            rows[(place.max(0) as usize).min(rows.len().checked_sub(1)?)],
        ));
        Some(())
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let key = self.key(cx)?;
        let sorted = self
            .rows
            .get(ui.ctx(), key, sort)
            .filter(|it| cx.is_current(&it.0.0));
        ui.horizontal(|ui| {
            cx.outcome()
                .inspect(|it| choose_kinds(ui, it, &mut self.hidden));
            cx.button(ui, Command::PreviousEvent, "Before");
            cx.button(ui, Command::NextEvent, "Next");
            ui.label(aside(
                sorted
                    .map(|it| counted(it.1.len(), "event"))
                    .unwrap_or_default(),
            ));
        });
        let (sorted, analysis) = (sorted?, cx.document.analysis()?);
        let is_new = std::mem::replace(&mut self.revealed, cx.state.event) != cx.state.event;
        let revealed = cx
            .state
            .event
            .filter(|_| is_new)
            .and_then(|it| place_of(sorted, it));
        let columns = columns(analysis);
        grid::show(
            ui,
            (&columns, &SHOWN),
            &mut self.order,
            (sorted.1.len(), revealed),
            |mut row| {
                let happening = sorted.1[row.index()];
                let event = EventRow::new(analysis, happening);
                row.set_selected(cx.state.event == Some(happening));
                for column in &columns {
                    row.col(|ui| {
                        if column.name == "id" {
                            cx.swatch(ui, event.id);
                        }
                        ui.label(cell_text(cx, analysis, column, &event, happening.level()));
                    });
                }
                let name = format!(
                    "{} {} after frame {}",
                    event.id,
                    Words::of(analysis, event.event).does,
                    event.frames[0]
                );
                let response = grid::named(&row, &name);
                if response.hovered() && cx.state.event.is_none() {
                    cx.hover(event.id, Some(happening.level()));
                }
                if response.clicked() {
                    cx.send(Message::ShowEvent(happening));
                }
            },
        );
        Some(())
    }
}

fn choose_kinds(ui: &mut Ui, outcome: &Outcome, hidden: &mut Vec<Event>) {
    let stays_open =
        MenuConfig::new().close_behavior(eframe::egui::PopupCloseBehavior::CloseOnClickOutside);
    let button = eframe::egui::Button::new("Kinds").selected(!hidden.is_empty());
    let (response, _) = MenuButton::from_button(button)
        .config(stays_open)
        .ui(ui, |ui| {
            let events = Event::BIRTHS[1..].iter().chain(&Event::DEATHS[1..]);
            for &event in events.filter(|&&it| outcome.has(it)) {
                let words = Words::of(&outcome.analysis, event).does;
                let mut is_listed = !hidden.contains(&event);
                let switch = ui
                    .checkbox(&mut is_listed, words)
                    .accessible_name(format!("List: {words}"));
                if switch.on_hover_text(filters::meaning(event)).changed() {
                    hidden.retain(|&other| other != event);
                    hidden.extend((!is_listed).then_some(event));
                }
            }
        });
    response.on_hover_text("Which kinds of event the table lists");
}
