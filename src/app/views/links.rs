//! A lineage's colours, its doubtful links, its repairs, and the user's corrections.

use eframe::egui::{Label, ScrollArea, Ui};

use super::Cx;
use crate::analysis::{Analysis, BarId, Dim};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::Outcome;
use crate::app::theme::{aside, title};
use crate::app::worker::{Shared, Worker};
use crate::lineage::{LinkEdit, Mending, Spot};

/// A link that is at least this certain is not listed, and no more than so many are.
const SURE: f32 = 0.95;
const MOST_DOUBTS: usize = 100;
/// A division, made or missed, changes so many times as much as another link.
const DIVISION_WEIGHT: f32 = 10.0;
/// What is briefer than so many frames, or smaller than most, may be debris and counts for less.
const LASTING: f32 = 8.0;

struct Doubt {
    id: BarId,
    level: usize,
    children: usize,
    certainty: f32,
    /// How much of the result is likely to be wrong by it.
    stake: f32,
}

#[derive(Default)]
pub struct LinkList {
    doubts: Worker<Shared<Outcome>, Vec<Doubt>>,
}

/// What would change the result most comes first.
fn doubts(outcome: &Outcome) -> Option<Vec<Doubt>> {
    let (analysis, mut doubts) = (&outcome.analysis, Vec::new());
    let lineage = analysis.lineage.as_ref()?;
    for (gap, links) in lineage.links.iter().enumerate() {
        let areas = || lineage.frames[gap].blobs.iter().map(|it| it.area as f32);
        // Weighted by area, so that no amount of debris makes it small.
        let usual_area = areas().map(|it| it * it).sum::<f32>() / areas().sum::<f32>();
        let objects = (0..).zip(links.certainty.iter().zip(links.child_counts()));
        for (object, (&certainty, children)) in objects.filter(|(_, it)| *it.0 < SURE) {
            let id = analysis.layer(Dim::Components).bar_at(2 * gap, object)?;
            let size = (2.0 * lineage.frames[gap].blobs[object as usize].area as f32 / usual_area)
                .min(1.0);
            let life = ((analysis.bar(id).levels().count() as f32 + 1.0) / 2.0 / LASTING).min(1.0);
            let may_divide = children > 1 || links.may_divide.binary_search(&object).is_ok();
            let weight = if may_divide { DIVISION_WEIGHT } else { 1.0 };
            doubts.push(Doubt {
                stake: (1.0 - certainty) * weight * size * size * life,
                id,
                level: 2 * gap,
                children,
                certainty,
            });
        }
    }
    doubts.sort_by(|a, b| b.stake.total_cmp(&a.stake));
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
            if cx.document.settings.topology.repairs() {
                // Folded, since its length changes with the frame and would move the list below.
                ui.collapsing("Repaired in this frame", |ui| repairs(ui, cx));
            }
            self.worth_a_look(ui, cx);
        });
    }

    fn worth_a_look(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let found = self
            .doubts
            .get(ui.ctx(), cx.outcome()?.clone(), |outcome, _| {
                doubts(outcome)
            });
        let (outcome, doubts) = found.filter(|(outcome, _)| cx.is_current(outcome))?;
        ui.label(title(if doubts.is_empty() {
            "No link is in doubt"
        } else {
            "Worth a look"
        }));
        for &Doubt {
            id,
            level,
            children,
            certainty,
            ..
        } in doubts
        {
            let (frame, fate) = (
                outcome.analysis.recording.frame_at(level),
                ["ends", "continues", "divides"][children.min(2)],
            );
            let text = format!("{:.0}%  {id} {fate} after frame {frame}", 100.0 * certainty);
            let is_shown = cx.document.selection == Some(id) && cx.view().level == level;
            if ui.selectable_label(is_shown, text).clicked() {
                cx.send(Message::ShowLink(id, level / 2));
            }
        }
        Some(())
    }
}

fn bar_of(analysis: &Analysis, spot: Spot) -> Option<BarId> {
    let spot = analysis.recording.own_spot(spot)?;
    let object = analysis.lineage.as_ref()?.frames[spot.frame].at(spot.x, spot.y)?;
    analysis
        .layer(Dim::Components)
        .bar_at(2 * spot.frame, object)
}

fn edits(ui: &mut Ui, cx: Cx) {
    let lineage = cx.document.analysis().and_then(|it| it.lineage.as_ref());
    for (index, edit) in cx.document.settings.link_edits.iter().enumerate().rev() {
        let (from, fate) = (edit.from, ["ends", "continues", "divides"][edit.to.len()]);
        let cell = cx.document.analysis().and_then(|it| bar_of(it, from));
        let cell = cell.map_or(format!("The cell at x {}, y {}", from.x, from.y), |it| {
            it.to_string()
        });
        let text = format!("{cell} {fate} after frame {}", from.frame);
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

/// Those in the playhead's frame.
fn repairs(ui: &mut Ui, cx: Cx) -> Option<()> {
    let (analysis, index) = (cx.document.analysis()?, cx.view().level / 2);
    let (lineage, recording) = (analysis.lineage.as_ref()?, &analysis.recording);
    let here = lineage.repairs.iter().filter_map(|repair| {
        let spot = repair.spots.iter().find(|it| it.frame == index)?;
        let object = lineage.frames[index].at(spot.x, spot.y)?;
        Some((
            repair,
            analysis.layer(Dim::Components).bar_at(2 * index, object)?,
        ))
    });
    for (repair, id) in here.take(MOST_DOUBTS) {
        let text = match repair.mending {
            Mending::Parted => format!("{id} is parted from a clump"),
            Mending::Rejoined => format!("{id} is rejoined"),
            Mending::Held => format!("{id} is held, though missed"),
        };
        ui.horizontal(|ui| {
            let refuse = ui
                .small_button("Refuse")
                .accessible_name(format!("Refuse: {text}"));
            if refuse
                .on_hover_text("Take the frames as they were. This adds a link edit")
                .clicked()
            {
                let LinkEdit { from, to } = &repair.refusal;
                let edit = LinkEdit {
                    from: recording.source_spot(*from),
                    to: to.iter().map(|&it| recording.source_spot(it)).collect(),
                };
                cx.send(Message::EditLink(edit));
            }
            if ui
                .selectable_label(cx.document.selection == Some(id), text)
                .clicked()
            {
                cx.send(Message::Select(Some(id)));
            }
        });
    }
    Some(())
}
