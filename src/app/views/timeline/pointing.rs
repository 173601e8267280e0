//! What the pointer is on in a barcode or a formigram, and what follows from that.

use eframe::egui::{Align2, CursorIcon, Pos2, Rect, Response, Ui, vec2};

use super::paint::Brush;
use super::plot::{self, Axes};
use crate::analysis::BarId;
use crate::app::message::Message;
use crate::app::model::nearest_level_in;
use crate::app::views::Cx;
use crate::app::views::inspector::when;
use crate::app::widgets::chip;
use crate::layout::{Mark, Segment, area_text, glyphs};

/// How near the pointer must come to a bar, in points.
const REACH: f32 = 7.0;

#[derive(Clone, Copy)]
pub enum Pointed {
    Bar(BarId),
    Band(BarId),
    /// A lane that shows its vertices.
    Beads(BarId),
    Mark(Mark),
}

impl Pointed {
    pub fn in_lanes(brush: &Brush, selection: Option<BarId>, pointer: Pos2) -> Option<Self> {
        let from_mark = |mark: &Mark| brush.axes.at(mark.level, mark.lane).distance(pointer);
        let marks = brush
            .scene
            .marks
            .iter()
            .filter(|it| from_mark(it) <= brush.mark_radius() + 2.0);
        if let Some(&mark) = marks.min_by(|a, b| from_mark(a).total_cmp(&from_mark(b))) {
            return Some(Self::Mark(mark));
        }
        let distance = |segment: &Segment| {
            let [birth, death] = segment
                .levels
                .map(|level| brush.axes.at(level, segment.lane));
            Rect::from_two_pos(birth, death).distance_to_pos(pointer)
        };
        let selected = selection.and_then(|id| brush.chart.segment(id));
        let candidates = selected
            .into_iter()
            .chain(&brush.scene.segments)
            .map(|it| (distance(it), it.id));
        let (_, id) = candidates
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|it| it.0 <= REACH)?;
        Some(if brush.shows_vertices() {
            Self::Beads(id)
        } else {
            Self::Bar(id)
        })
    }

    pub fn answer(self, ui: &Ui, cx: Cx, response: &Response, axes: Axes) -> Option<()> {
        let (pointer, analysis) = (response.hover_pos()?, cx.document.analysis()?);
        let (Self::Bar(id) | Self::Band(id) | Self::Beads(id) | Self::Mark(Mark { id, .. })) = self;
        let (bar, under_pointer) = (analysis.bar(id), axes.level_at(pointer.x));
        let level = match self {
            Self::Mark(mark) => mark.level as usize,
            Self::Beads(_) => nearest_level_in(&bar, under_pointer.round() as usize, true),
            _ => nearest_level_in(
                &bar,
                plot::snapped(cx, under_pointer),
                cx.view().show_between,
            ),
        };
        cx.hover(id, Some(level));
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
        if response.clicked() {
            cx.click(ui, id);
            if !ui.input(|input| input.modifiers.shift) {
                cx.send(Message::Seek(level));
            }
        }
        let events = match self {
            Self::Bar(_) => return Some(()),
            Self::Mark(mark) => {
                Vec::from_iter(glyphs(mark.events).map(|it| it.0)).join(" and ") + ", "
            }
            _ => String::new(),
        };
        let area = area_text(&analysis.recording, analysis.carrier(id, level)?.area);
        let text = format!(
            "{}: {events}{area} {}",
            cx.bar_label(id),
            when(&analysis.recording, level)
        );
        let place = match pointer.x > axes.rect.center().x {
            true => (pointer + vec2(-14.0, -6.0), Align2::RIGHT_BOTTOM),
            false => (pointer + vec2(14.0, -6.0), Align2::LEFT_BOTTOM),
        };
        chip(ui, ui.painter(), place, text, ui.visuals().text_color());
        Some(())
    }
}
