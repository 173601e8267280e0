//! The threshold, on the histogram of the current frame.

use eframe::egui::{Align2, CursorIcon, Mesh, Rect, Sense, TextStyle, Ui, pos2, vec2};

use crate::app::theme::playhead_stroke;
use crate::app::widgets::name_canvas;
use crate::layout::nice_step;
use crate::segment::Histogram;

/// Gives the threshold that the user has dragged or clicked to.
pub fn show(
    ui: &mut Ui,
    histogram: Option<&Histogram>,
    threshold: Option<f64>,
    invert: bool,
) -> Option<f64> {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 62.0), Sense::click_and_drag());
    name_canvas(&response, "Histogram");
    let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
    let plot = rect.with_max_y(rect.bottom() - 14.0);
    painter.rect_filled(plot, 3.0, visuals.extreme_bg_color);
    let (histogram, threshold) = histogram.zip(threshold)?;

    let inner = plot.shrink(3.0);
    let span = histogram.high - histogram.low;
    // Among whole numbers, the cut at t runs between t and t + 1.
    let cut = if histogram.whole_numbers {
        threshold.floor() + 1.0
    } else {
        threshold
    };
    let cut_x =
        inner.left() + inner.width() * ((cut - histogram.low) / span).clamp(0.0, 1.0) as f32;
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
        let ink = match (left + bin_width / 2.0 > cut_x) != invert {
            true => visuals.hyperlink_color,
            false => visuals.weak_text_color().gamma_multiply(0.55),
        };
        mesh.add_colored_rect(
            Rect::from_min_max(pos2(left, top), pos2(left + bin_width, inner.bottom())),
            ink,
        );
    }
    painter.add(mesh);
    painter.vline(cut_x, plot.y_range(), playhead_stroke(visuals));
    painter.circle_filled(
        pos2(cut_x, plot.top() + 5.0),
        4.0,
        visuals.strong_text_color(),
    );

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
    let part = f64::from((pointer.x - inner.left()) / inner.width()).clamp(0.0, 1.0);
    rounded(histogram.low + part * span - f64::from(u8::from(histogram.whole_numbers)))
        .parse()
        .ok()
}
