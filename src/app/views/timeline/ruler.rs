//! The time axis above the plots.

use eframe::egui::{Align2, Rect, Sense, Shape, Stroke, TextStyle, Ui, pos2, vec2};

use super::plot::{self, Axes};
use crate::app::views::Cx;
use crate::app::widgets::name_canvas;

pub fn show(ui: &mut Ui, cx: Cx, row: Rect) {
    let axes = Axes::new(cx, plot::without_gutters(row), [0.0, 1.0]);
    let response = ui.allocate_rect(axes.rect, Sense::click_and_drag());
    name_canvas(&response, "Time axis");
    let (painter, visuals) = (ui.painter_at(row), ui.visuals());
    let font = TextStyle::Small.resolve(ui.style());
    let clock = cx
        .document
        .analysis()
        .and_then(|it| cx.view().unit.clock(&it.recording));
    for tick in plot::ticks(cx, axes) {
        let x = axes.x(tick.level);
        painter.vline(
            x,
            row.bottom() - 4.0..=row.bottom(),
            Stroke::new(1.0, visuals.weak_text_color()),
        );
        let label = clock.map_or(tick.label.clone(), |(unit, _)| {
            format!("{} {unit}", tick.label)
        });
        painter.text(
            pos2(x, row.bottom() - 5.0),
            Align2::CENTER_BOTTOM,
            label,
            font.clone(),
            visuals.weak_text_color(),
        );
    }
    let painter = ui.painter_at(axes.rect.expand2(vec2(5.0, 0.0)));
    painter.hline(
        axes.rect.x_range(),
        row.bottom() - 0.5,
        visuals.widgets.noninteractive.bg_stroke,
    );
    plot::paint_loop(ui, cx, &painter, axes);
    let stamps = cx
        .document
        .analysis()
        .map_or(&[][..], |it| &it.recording.stamps);
    for (index, stamp) in stamps.iter().enumerate() {
        if let Some(other) = stamp.correction.stand_in {
            let mark = Rect::from_center_size(
                pos2(axes.x(2.0 * index as f64), row.bottom() - 4.0),
                vec2(5.0, 8.0),
            );
            painter.rect_filled(mark, 1.0, ui.visuals().warn_fg_color);
            if response
                .hover_pos()
                .is_some_and(|at| (at.x - mark.center().x).abs() < 5.0)
            {
                (response.clone()).on_hover_text_at_pointer(format!(
                    "Frame {} is bad, and takes the picture of {other}",
                    stamp.number
                ));
            }
        }
    }
    let tip = pos2(axes.x(cx.view().level as f64), row.bottom());
    let handle = vec![tip + vec2(-5.0, -7.0), tip + vec2(5.0, -7.0), tip];
    painter.add(Shape::convex_polygon(
        handle,
        visuals.strong_text_color(),
        Stroke::NONE,
    ));
    plot::navigate(ui, cx, &response, axes, None);
    plot::scrub(ui, cx, &response, axes, true);
}
