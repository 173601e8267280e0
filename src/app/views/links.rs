//! A lineage's colours, its least certain links, and the user's corrections.

use eframe::egui::{Label, ScrollArea, Ui};

use super::Cx;
use crate::analysis::{BarId, Dim};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::Outcome;
use crate::app::theme::{aside, title};
use crate::app::worker::{Shared, Worker};

/// A link that is at least this certain is not listed, and no more than so many are.
const SURE: f32 = 0.95;
const MOST_DOUBTS: usize = 100;

struct Doubt {
    id: BarId,
    level: usize,
    children: usize,
    certainty: f32,
}

#[derive(Default)]
pub struct LinkList {
    doubts: Worker<Shared<Outcome>, Vec<Doubt>>,
}

/// The least certain first.
fn doubts(outcome: &Outcome) -> Option<Vec<Doubt>> {
    let (analysis, mut doubts) = (&outcome.analysis, Vec::new());
    for (gap, links) in analysis.lineage.as_ref()?.links.iter().enumerate() {
        let objects = (0..).zip(links.certainty.iter().zip(links.child_counts()));
        for (object, (&certainty, children)) in objects.filter(|(_, it)| *it.0 < SURE) {
            let id = analysis.layer(Dim::Components).bar_at(2 * gap, object)?;
            doubts.push(Doubt {
                id,
                level: 2 * gap,
                children,
                certainty,
            });
        }
    }
    doubts.sort_by(|a, b| a.certainty.total_cmp(&b.certainty));
    doubts.truncate(MOST_DOUBTS);
    Some(doubts)
}

impl LinkList {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.doubts.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        ui.label(aside("After this frame, the selected cell"));
        ui.horizontal_wrapped(|ui| {
            cx.button(ui, Command::ConfirmLink, "is right");
            cx.button(ui, Command::CutLink, "ends");
            cx.button(ui, Command::JoinLink, "becomes…");
            cx.button(ui, Command::MarkDivision, "divides…");
        });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            edits(ui, cx);
            self.least_certain(ui, cx);
        });
    }

    fn least_certain(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let found = self
            .doubts
            .get(ui.ctx(), cx.outcome()?.clone(), |outcome, _| {
                doubts(outcome)
            });
        let (outcome, doubts) = found.filter(|(outcome, _)| cx.is_current(outcome))?;
        ui.label(title(if doubts.is_empty() {
            "No link is in doubt"
        } else {
            "Least certain"
        }));
        for &Doubt {
            id,
            level,
            children,
            certainty,
        } in doubts
        {
            let (frame, fate) = (
                outcome.analysis.recording.frame_at(level),
                ["ends", "goes on", "divides"][children.min(2)],
            );
            let text = format!("{:.0}%  {id} {fate} after frame {frame}", 100.0 * certainty);
            let is_shown = cx.document.selection == Some(id) && cx.view().level == level;
            if ui.selectable_label(is_shown, text).clicked() {
                cx.send(Message::Seek(level));
                cx.send(Message::Select(Some(id)));
            }
        }
        Some(())
    }
}

fn edits(ui: &mut Ui, cx: Cx) {
    let lineage = cx.document.analysis().and_then(|it| it.lineage.as_ref());
    for (index, edit) in cx.document.settings.link_edits.iter().enumerate().rev() {
        let (from, fate) = (edit.from, ["ends", "goes on", "divides"][edit.to.len()]);
        let text = format!("{}, {} {fate} after frame {}", from.x, from.y, from.frame);
        ui.horizontal(|ui| {
            if ui
                .small_button("Remove")
                .accessible_name(format!("Remove: {text}"))
                .clicked()
            {
                cx.send(Message::EditSettings(Box::new(move |it| {
                    _ = it.link_edits.remove(index)
                })));
            }
            ui.add(
                Label::new(
                    match lineage.is_some_and(|it| it.unfit_edits.contains(edit)) {
                        true => aside(format!("No longer fits: {text}"))
                            .color(ui.visuals().warn_fg_color),
                        false => aside(text),
                    },
                )
                .truncate(),
            );
        });
    }
}
