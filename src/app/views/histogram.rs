//! Handles on the histogram of the current frame.

use eframe::egui::{Align2, CursorIcon, Mesh, Rect, Sense, TextStyle, Ui, pos2, vec2};

use crate::app::theme::playhead_stroke;
use crate::app::widgets::name_canvas;
use crate::layout::nice_step;
use crate::segment::Histogram;

pub const BINS: usize = 96;

/// Gives the handle that the user has dragged or clicked, and its new value.
pub fn show(
    ui: &mut Ui,
    name: &str,
    histogram: Option<&Histogram>,
    handles: &[f64],
    is_lit: impl Fn(f64) -> bool,
) -> Option<(usize, f64)> {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 62.0), Sense::click_and_drag());
    name_canvas(&response, name);
    let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
    let plot = rect.with_max_y(rect.bottom() - 14.0);
    painter.rect_filled(plot, 3.0, visuals.extreme_bg_color);
    let histogram = histogram?;

    let inner = plot.shrink(3.0);
    let span = histogram.high - histogram.low;
    // Among whole numbers, the cut at t runs between t and t + 1.
    let shift = f64::from(u8::from(histogram.whole_numbers));
    let x_of = |value: f64| {
        let cut = if histogram.whole_numbers {
            value.floor() + shift
        } else {
            value
        };
        inner.left() + inner.width() * ((cut - histogram.low) / span).clamp(0.0, 1.0) as f32
    };
    let value_at = |x: f32| {
        histogram.low + f64::from((x - inner.left()) / inner.width()).clamp(0.0, 1.0) * span
    };
    let tallest = histogram
        .counts
        .iter()
        .max()
        .map_or(1.0, |&most| (most as f32).ln_1p());
    let bin_width = inner.width() / histogram.counts.len() as f32;
    let mut mesh = Mesh::default();
    for (bin, &count) in histogram
        .counts
        .iter()
        .enumerate()
        .filter(|(_, count)| **count > 0)
    {
        let left = inner.left() + bin as f32 * bin_width;
        let top = inner.bottom() - inner.height() * (count as f32).ln_1p() / tallest;
        let ink = match is_lit(value_at(left + bin_width / 2.0) - shift / 2.0 - 1e-9 * span) {
            true => visuals.hyperlink_color,
            false => visuals.weak_text_color().gamma_multiply(0.55),
        };
        mesh.add_colored_rect(
            Rect::from_min_max(pos2(left, top), pos2(left + bin_width, inner.bottom())),
            ink,
        );
    }
    painter.add(mesh);
    for x in handles.iter().map(|&it| x_of(it)) {
        painter.vline(x, plot.y_range(), playhead_stroke(visuals));
        painter.circle_filled(pos2(x, plot.top() + 5.0), 4.0, visuals.strong_text_color());
    }

    let step = nice_step(span / 500.0).max(if histogram.whole_numbers { 1.0 } else { 0.0 });
    let rounded = |value: f64| {
        let decimals = (-step.log10()).ceil().max(0.0) as usize;
        format!("{:.decimals$}", (value / step).round() * step + 0.0)
    };

    for (value, corner, anchor) in [
        (histogram.low, rect.left_bottom(), Align2::LEFT_BOTTOM),
        (histogram.highest, rect.right_bottom(), Align2::RIGHT_BOTTOM),
    ] {
        painter.text(
            corner,
            anchor,
            rounded(value),
            TextStyle::Small.resolve(ui.style()),
            visuals.weak_text_color(),
        );
    }

    let response = response.on_hover_cursor(CursorIcon::ResizeHorizontal);
    let pointer = response.interact_pointer_pos()?;
    // The handle that was nearest when the button went down stays in hand.
    let nearest =
        (0..handles.len()).min_by_key(|&it| (x_of(handles[it]) - pointer.x).abs() as u32)?;
    if ui.input(|input| input.pointer.any_pressed()) {
        ui.data_mut(|it| it.insert_temp(response.id, nearest));
    }
    let held = ui.data(|it| it.get_temp(response.id)).unwrap_or(nearest);
    Some((held, rounded(value_at(pointer.x) - shift).parse().ok()?))
}
