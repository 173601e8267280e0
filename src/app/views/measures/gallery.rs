//! The pictures around each event of one kind, in which one can reject a false one.

use std::collections::HashSet;

use eframe::egui::{Button, Label, Rect, ScrollArea, Sense, Ui, vec2};

use super::Subject;
use crate::analysis::{Episode, Event, EventFilter, Happening, Rejection};
use crate::app::message::Message;
use crate::app::model::{Display, Outcome};
use crate::app::theme::{aside, count, counted, title};
use crate::app::views::Cx;
use crate::app::views::thumbnail::{Thumbnail, square_around};
use crate::app::widgets::name_canvas;
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Words, rounded};

/// In points. Two frames come before an event and two after, with a wider gap where it happens.
const SIDE: f32 = 58.0;
const LEFTS: [f32; 4] = [0.0, SIDE + 1.0, 2.0 * SIDE + 6.0, 3.0 * SIDE + 7.0];
const WIDTH: f32 = LEFTS[3] + SIDE;
const CAPTION_HEIGHT: f32 = 22.0;
const GAP: f32 = 14.0;

/// In order of time, each with whether it is rejected.
type Listed = Vec<(Episode, bool)>;
/// The events in view, and the side of a thumbnail in pixels.
type StripKey = (Shared<Outcome>, Vec<Happening>, Display, usize);
/// Each with its event, and its place in that one's strip.
type Thumbnails = Vec<(Happening, usize, Thumbnail)>;

#[derive(Default)]
pub struct Gallery {
    listed: Worker<(Subject, Event), Listed>,
    strips: Worker<StripKey, Thumbnails>,
}

fn list(
    (subject, event): &(Subject, Event),
    _: &Delivery<(Subject, Event), Listed>,
) -> Option<Listed> {
    let (analysis, filter) = (&subject.outcome.analysis, &subject.shown.filter.events);
    let rejected: HashSet<Happening> = filter
        .rejected
        .iter()
        .flat_map(|it| it.events(analysis))
        .collect();
    let all = analysis.happenings(
        &subject.ids(),
        &EventFilter {
            rejected: Vec::new(),
            ..filter.clone()
        },
    );
    let of_kind = all.into_iter().filter(|it| it.event == *event);
    of_kind
        .map(|it| Some((*analysis.episode(it)?, rejected.contains(&it))))
        .collect()
}

fn render(
    (outcome, happenings, display, side): &StripKey,
    to: &Delivery<StripKey, Thumbnails>,
) -> Option<Thumbnails> {
    let (analysis, mut all) = (&outcome.analysis, Thumbnails::new());
    for &happening in happenings.iter().take_while(|_| !to.is_superseded()) {
        let [xs, ys] = happening.bounds(analysis);
        let raster = square_around(
            outcome,
            [xs, ys].map(|[low, high]| f64::from(low + high) / 2.0),
            (xs[1] - xs[0]).max(ys[1] - ys[0]) * 5 / 4,
            *side,
        );
        let ids = Vec::from_iter(
            [happening.id]
                .into_iter()
                .chain(happening.other(analysis).map(|it| it.0)),
        );
        for place in 0..LEFTS.len() {
            let index = (happening.gap as usize + place)
                .checked_sub(1)
                .filter(|&it| it < analysis.recording.stamps.len());
            all.extend(index.map(|it| {
                (
                    happening,
                    place,
                    Thumbnail::new(&to.ctx, outcome, 2 * it, raster, &ids),
                )
            }));
        }
    }
    // A video decodes fastest in order.
    all.sort_by_key(|it| it.2.level);
    for index in (0..all.len()).take_while(|_| !to.is_superseded()) {
        to.send(all.clone());
        all[index].2.develop(&to.ctx, outcome, *display);
    }
    (!to.is_superseded()).then_some(all)
}

impl Gallery {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.listed.is_busy() || self.strips.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let key = (Subject::of(cx)?, cx.view().plot.alignment.event);
        let ((subject, event), listed) = self
            .listed
            .get(ui.ctx(), key, list)
            .filter(|it| cx.is_current(&it.0.0.outcome))?;
        let (outcome, strips) = (&subject.outcome, &mut self.strips);
        ui.horizontal(|ui| {
            ui.label(title(counted(
                listed.len(),
                Words::of(&outcome.analysis, *event).noun,
            )));
            let rejected = listed.iter().filter(|it| it.1).count();
            ui.label(aside(format!(
                "{} rejected. Two frames before each, and two after.",
                count(rejected)
            )));
        });
        let per_row = (((ui.available_width() - 10.0 + GAP) / (WIDTH + GAP)) as usize).max(1);
        let list = ScrollArea::vertical().auto_shrink(false);
        list.show_rows(
            ui,
            SIDE + CAPTION_HEIGHT,
            listed.len().div_ceil(per_row),
            |ui, rows| {
                let in_view = &listed[(rows.start * per_row).min(listed.len())
                    ..(rows.end * per_row).min(listed.len())];
                let side = (SIDE * ui.pixels_per_point()).round() as usize;
                let key = (
                    outcome.clone(),
                    in_view.iter().map(|it| it.0.happening).collect(),
                    cx.document.display(),
                    side,
                );
                let thumbnails = strips
                    .get(ui.ctx(), key, render)
                    .filter(|it| it.0.0 == *outcome);
                for row in in_view.chunks(per_row) {
                    let (area, _) = ui.allocate_exact_size(
                        vec2(ui.available_width(), SIDE + CAPTION_HEIGHT),
                        Sense::hover(),
                    );
                    for (column, (episode, is_rejected)) in row.iter().enumerate() {
                        let strip = Rect::from_min_size(
                            area.min + vec2(column as f32 * (WIDTH + GAP), 0.0),
                            vec2(WIDTH, SIDE),
                        );
                        let is_shown = cx.state.event == Some(episode.happening);
                        for (_, place, thumbnail) in thumbnails
                            .iter()
                            .flat_map(|it| &it.1)
                            .filter(|it| it.0 == episode.happening)
                        {
                            let rect = Rect::from_min_size(
                                strip.min + vec2(LEFTS[*place], 0.0),
                                vec2(SIDE, SIDE),
                            );
                            thumbnail.paint(
                                ui,
                                rect,
                                if *is_rejected { 0.25 } else { 1.0 },
                                is_shown,
                            );
                        }
                        tile(ui, cx, outcome, strip, episode, *is_rejected);
                    }
                }
            },
        );
        Some(())
    }
}

/// Clicks on a strip, and its caption.
fn tile(ui: &mut Ui, cx: Cx, outcome: &Outcome, strip: Rect, episode: &Episode, is_rejected: bool) {
    let (analysis, happening) = (&outcome.analysis, episode.happening);
    let name = format!(
        "{} after frame {}",
        happening.id,
        cx.document.frames_at(happening.level())[0]
    );
    let response = ui.interact(strip, ui.scope_id().with(happening), Sense::click());
    name_canvas(&response, &format!("Pictures of {name}"));
    if response.hovered() && cx.state.event.is_none() {
        cx.hover(happening.id, Some(happening.level()));
    }
    let balance = Some(episode.area_balance)
        .filter(|&it| it > 0.0)
        .map(|it| format!("The area after it is {} times that before. ", rounded(it)));
    if response
        .on_hover_text(balance.unwrap_or_default() + "Click to see it in the picture")
        .clicked()
    {
        cx.send(Message::ShowEvent(happening));
    }
    let below = Rect::from_min_size(
        strip.left_bottom() + vec2(0.0, 1.0),
        vec2(WIDTH, CAPTION_HEIGHT - 4.0),
    );
    let (left, right) = below.split_left_right_at_x(below.right() - 58.0);
    ui.place(
        left,
        Label::new(aside(format!(
            "{name}, holds {}",
            count(episode.holds as usize)
        )))
        .truncate(),
    );
    let verb = if is_rejected { "Restore" } else { "Reject" };
    if ui
        .place(right, Button::new(verb).small().selected(is_rejected))
        .accessible_name(format!("{verb} {name}"))
        .clicked()
    {
        let mut filter = cx.document.filter.clone();
        match is_rejected {
            true => filter
                .events
                .rejected
                .retain(|it| !it.events(analysis).contains(&happening)),
            false => filter
                .events
                .rejected
                .push(Rejection::of(analysis, happening)),
        }
        cx.send(Message::SetFilter(filter));
    }
}
