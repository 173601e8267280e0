//! How many components and holes there are at each level.

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, time_title};
use super::canvas::{Canvas, Paint, Point, Rect};
use super::legend::{Legend, Swatch};
use super::subject::Subject;
use super::text::grouped;
use crate::export::betti_rows;
use crate::layout::{Colours, nice_step};

/// Levels closer than this are aggregated.
const MIN_STEP_WIDTH: f64 = 0.5;
const MAX_STEPS: f64 = 4000.0;
/// By dimension. The later curve is the thinner, so both show where they coincide.
const LINE_WIDTHS: [f64; 2] = [2.0, 1.2];

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, subject: &Subject, area: Rect) {
    let [first, last] = subject.levels;
    let rows = betti_rows(subject.analysis, subject.bars)
        .take(last + 1)
        .skip(first);
    let counts: Vec<[usize; 2]> = rows.map(|row| [row.b0, row.b1]).collect();
    let shown =
        (subject.dims.iter()).flat_map(|&dim| counts.iter().map(move |it| it[dim as usize]));
    let highest = shown.max().unwrap_or(0).max(1);

    let mut plot = Rect {
        bottom: area.bottom - BOTTOM_HEIGHT,
        ..area
    };
    let step =
        nice_step((highest as f64 / (plot.height() / 28.0).clamp(1.0, 10.0)).max(1.0)) as usize;
    let top = highest.next_multiple_of(step);
    let y = Scale::padded([0.0, top as f64], [plot.bottom, plot.top]);
    let numbers = (0..=top).step_by(step);
    let y_ticks = Ticks(numbers.map(|it| (y.at(it as f64), grouped(it))).collect());
    plot.left += y_ticks.left_width();
    let x = Scale::of_time(subject, plot);
    let x_ticks = Ticks::of_time(subject, x);
    y_ticks.draw_rows(canvas, plot);
    x_ticks.draw_columns(canvas, plot);

    let most_steps = (plot.width() / MIN_STEP_WIDTH).min(MAX_STEPS);
    let per_step = (counts.len() as f64 / most_steps).ceil() as usize;
    // Each level's step is centred on it, but none reaches beyond the plot.
    let edge = |index: usize| {
        x.at((first + index) as f64 - 0.5)
            .clamp(plot.left + 2.0, plot.right)
    };
    for &dim in &subject.dims {
        let mut bounds: [Vec<Point>; 2] = Default::default();
        for (column, counts) in counts.chunks(per_step).enumerate() {
            let numbers = counts.iter().map(|it| it[dim as usize]);
            let range = numbers.fold([usize::MAX, 0], |[low, high], n| [low.min(n), high.max(n)]);
            let xs = [0, counts.len()].map(|offset| edge(column * per_step + offset));
            for (curve, number) in bounds.iter_mut().zip(range) {
                add_step(curve, xs, y.at(number as f64));
            }
        }
        let colour = Colours::of_dim(dim);
        // Thick lines would run together where there is a step every pixel or two.
        let thinning = (plot.width() / bounds[1].len() as f64).clamp(0.5, 1.0);
        let paint = Paint::stroke(colour, LINE_WIDTHS[dim as usize] * thinning);
        canvas.group(format_args!(r#"data-dim="{}""#, dim as u8), |canvas| {
            let [lower, upper] = bounds;
            if per_step == 1 {
                return canvas.line(&upper, paint);
            }
            let band: Vec<Point> = upper.into_iter().chain(lower.into_iter().rev()).collect();
            canvas.group(r#"fill-opacity="0.5""#, |it| {
                it.polygon(&band, paint.filled(Some(colour)))
            });
        });
        legend.explain(Swatch::Curve(dim as u8, colour), dim.title());
    }
    if per_step > 1 {
        legend.remark(format!(
            "Each band aggregates {} levels at a time, from the least count to the greatest.",
            grouped(per_step)
        ));
    }
    y_ticks.draw_left(canvas, plot, "Betti number");
    x_ticks.draw_below(canvas, plot, &time_title(subject, "Time"));
}

fn add_step(curve: &mut Vec<Point>, [left, right]: [f64; 2], y: f64) {
    match curve.last_mut() {
        Some(end) if end[1] == y => end[0] = right,
        _ => curve.extend([[left, y], [right, y]]),
    }
}
