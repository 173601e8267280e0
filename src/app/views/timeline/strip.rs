//! When splits, merges, births and deaths happen: a row for each, above the formigram.

use std::ops::Range;

use eframe::egui::{CursorIcon, Mesh, Rect, Sense, Ui, vec2};

use super::plot::{self, Axes};
use crate::analysis::Analysis;
use crate::app::message::Message;
use crate::app::theme::counted;
use crate::app::views::Cx;
use crate::app::widgets::name_canvas;
use crate::layout::{Tally, Words};

pub const ROW_HEIGHT: f32 = 10.0;
/// In points: the least that one mark stands for.
const CELL_WIDTH: f64 = 3.0;

pub fn show(ui: &mut Ui, cx: Cx, analysis: &Analysis, tally: &Tally, area: Rect) {
    let axes = Axes::new(cx, plot::without_gutters(area), [0.0, 1.0]);
    let per_cell = (CELL_WIDTH / (2.0 * axes.window.points_per_level())).ceil() as usize;
    let [first, last] = axes.window.levels.map(|it| (it / 2.0) as usize / per_cell);
    let gaps = |cell: usize| -> Range<usize> {
        cell * per_cell
            ..((cell + 1) * per_cell)
                .min(analysis.level_count() / 2)
                .max(cell * per_cell)
    };
    let ink = ui.visuals().text_color();
    for (row, event) in tally.kinds().enumerate() {
        let whole = Rect::from_min_size(
            area.min + vec2(0.0, row as f32 * ROW_HEIGHT),
            vec2(area.width(), ROW_HEIGHT),
        );
        let (rect, words) = (plot::without_gutters(whole), Words::of(analysis, event));
        let response = ui.allocate_rect(rect, Sense::click());
        name_canvas(&response, &format!("When they {}", words.verb));
        plot::name_row(ui, whole, words.verb);

        let counts = (first..=last).map(|cell| (cell, tally.count(row, gaps(cell))));
        let counts: Vec<_> = counts.filter(|it| it.1 > 0).collect();
        let most = counts.iter().map(|it| it.1).max().unwrap_or(1) as f32;
        let mut mesh = Mesh::default();
        for (cell, count) in counts {
            let middle = axes.x((gaps(cell).start + gaps(cell).end) as f64);
            let width =
                (2.0 * per_cell as f64 * axes.window.points_per_level() - 1.0).clamp(2.0, 9.0);
            let height = 2.0 + (ROW_HEIGHT - 4.0) * count as f32 / most;
            let mark = Rect::from_center_size(
                [middle, rect.bottom() - 1.0 - height / 2.0].into(),
                vec2(width as f32, height),
            );
            mesh.add_colored_rect(
                mark,
                ink.gamma_multiply(if response.hovered() { 1.0 } else { 0.7 }),
            );
        }
        let painter = ui.painter_at(rect);
        painter.hline(
            rect.x_range(),
            rect.bottom() - 0.5,
            ui.visuals().widgets.noninteractive.bg_stroke,
        );
        painter.add(mesh);

        let nearest = response
            .hover_pos()
            .and_then(|it| tally.nearest(row, axes.level_at(it.x)));
        if let Some(gap) = nearest {
            let cell = gaps(gap / per_cell);
            let [from, to] = [cell.start, cell.end].map(|it| cx.document.frames_at(2 * it)[0]);
            let text = format!(
                "{} between frames {from} and {to}. Click to go there",
                counted(tally.count(row, cell), words.noun)
            );
            if response
                .on_hover_cursor(CursorIcon::PointingHand)
                .on_hover_text_at_pointer(text)
                .clicked()
            {
                cx.send(Message::ShowLargestEvent(event, gap));
            }
        }
    }
}
