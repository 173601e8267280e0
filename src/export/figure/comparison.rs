//! Two barcodes on one time axis, each dimension with its Betti curves.

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, rule};
use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::{Legend, Swatch};
use super::panel::{HEADING_HEIGHT, PANEL_GAP};
use super::text::{Font, grouped, one_line};
use crate::analysis::Dim;
use crate::compare::{Comparison, Match};
use crate::layout::{
    Colours, cost_text, nice_step, pair_rows, pair_summary, staircases, time_unit_for,
};

/// Of a dimension's height, for its Betti curves.
const CURVES_SHARE: f64 = 0.25;
const PITCHES: [f64; 2] = [5.0, 20.0];
const GUTTER: f64 = 52.0;

pub fn draw(
    canvas: &mut Canvas,
    legend: &mut Legend,
    levels: Option<[usize; 2]>,
    comparison: &Comparison,
    mut area: Rect,
) {
    let (theme, left, count) = (canvas.theme, area.left, comparison.matches.len());
    let room = area.height() - BOTTOM_HEIGHT - count as f64 * (HEADING_HEIGHT + 2.0 * PANEL_GAP);
    let weight = |all: &[Match]| all.len().clamp(5, 15) as f64;
    let weights: f64 = comparison.matches.iter().map(|it| weight(&it.1)).sum();
    area.left += GUTTER;
    let times = match levels {
        Some([first, last]) => {
            [first, last + 1].map(|it| comparison.sides[0].clock.time_at(it as f64))
        }
        None => [0.0, comparison.end()],
    };
    let time = Scale::padded(times, [area.left, area.right]);
    let (unit, ticks) = ticks_of(time, times, comparison.in_seconds);
    for (index, ((dim, all), (_, distance))) in comparison
        .matches
        .iter()
        .zip(comparison.distances())
        .enumerate()
    {
        let height = room * weight(all) / weights;
        area.top += PANEL_GAP;
        let y = area.take_top(HEADING_HEIGHT).centre()[1];
        let detail = format!(
            "bottleneck distance {}; {}",
            cost_text(comparison, distance),
            pair_summary(all)
        );
        let x = left + Font::HEADING.width(dim.title(comparison.ambient)) + 8.0;
        canvas.text(
            [left, y],
            Align::Start,
            Font::HEADING,
            theme.ink,
            dim.title(comparison.ambient),
        );
        canvas.text(
            [x, y],
            Align::Start,
            Font::BODY,
            theme.muted(),
            &Font::BODY.elide(&detail, area.right - x),
        );

        let bars = area.take_top((1.0 - CURVES_SHARE) * height);
        ticks.draw_columns(canvas, bars);
        let most = (bars.height() / PITCHES[0]).max(1.0) as usize;
        let rows = pair_rows(all, times, most);
        if rows.len() == most && all.len() > most {
            legend.remark(format!(
                "H{} shows the {most} of {} rows that differ most.",
                *dim as u8,
                grouped(all.len())
            ));
        }
        draw_rows(canvas, &rows, time, bars);
        area.top += PANEL_GAP;
        let curves = area.take_top(CURVES_SHARE * height);
        ticks.draw_columns(canvas, curves);
        draw_curves(canvas, comparison, *dim, time, curves);
        match index + 1 == count {
            true => ticks.draw_below(
                canvas,
                curves,
                &format!("Time since the first analysed frame ({unit})"),
            ),
            false => canvas.line(
                &[[curves.left, curves.bottom], [curves.right, curves.bottom]],
                rule(canvas),
            ),
        }
    }
    for (side, letter) in ["A", "B"].into_iter().enumerate() {
        legend.explain(
            Swatch::Curve(side as u8, Colours::SIDES[side]),
            format!("{letter}: {}", one_line(&comparison.sides[side].name)),
        );
    }
    if let Some(text) = &comparison.unlike_settings {
        legend.remark(text);
    }
    legend.remark("Grey joins matched bars, and a cross marks a bar without a partner.");
}

/// Round times, and the name of their unit.
fn ticks_of(time: Scale, times: [f64; 2], in_seconds: bool) -> (&'static str, Ticks) {
    let (unit, length) = if in_seconds {
        time_unit_for(times[1])
    } else {
        ("frames", 1.0)
    };
    let finest = if in_seconds { 1e-9 } else { 1.0 };
    let [first, last] = times.map(|it| it / length);
    let step = nice_step(((last - first) * 60.0 / time.length()).max(finest));
    let round = ((first / step).ceil() as u64..=(last / step) as u64).map(|it| it as f64 * step);
    let ticks = round.map(|it| (time.at(it * length), (it as f32).to_string()));
    (unit, Ticks(ticks.collect()))
}

fn draw_rows(canvas: &mut Canvas, rows: &[Match], time: Scale, plot: Rect) {
    let pitch = (plot.height() / rows.len() as f64).min(PITCHES[1]);
    for (row, pair) in rows.iter().enumerate() {
        let ends = [0, 1].map(|side| {
            let y = plot.top + pitch * (row as f64 + 0.3 + 0.4 * side as f64);
            pair.bars[side].map(|bar| {
                bar.1
                    .map(|it| [time.at(it.clamp(time.values[0], time.values[1])), y])
            })
        });
        if let [Some(a), Some(b)] = ends {
            canvas.polygon(
                &[a[0], a[1], b[1], b[0]],
                Paint::fill(canvas.theme.faded(canvas.theme.ink, 0.25)),
            );
        }
        for (side, own) in ends.iter().enumerate() {
            let Some(own) = own else { continue };
            canvas.line(own, Paint::stroke(Colours::SIDES[side], 0.25 * pitch));
            if ends[1 - side].is_none() {
                let ([x, y], arm) = ([own[1][0] + 4.5, own[1][1]], (0.35 * pitch).min(2.5));
                for slope in [-1.0, 1.0] {
                    canvas.line(
                        &[[x - arm, y - slope * arm], [x + arm, y + slope * arm]],
                        Paint::stroke(Colours::SIDES[side], 0.9),
                    );
                }
            }
        }
    }
}

fn draw_curves(canvas: &mut Canvas, comparison: &Comparison, dim: Dim, time: Scale, plot: Rect) {
    let counts = comparison
        .sides
        .each_ref()
        .map(|it| &it.counts[dim as usize]);
    let most = comparison
        .sides
        .iter()
        .map(|it| it.most[dim as usize])
        .fold(1, usize::max);
    let y = Scale {
        values: [0.0, most as f64],
        places: [plot.bottom - 2.0, plot.top + 2.0],
    };
    for (side, counts) in counts.iter().enumerate() {
        let clock = &comparison.sides[side].clock;
        let [lower, upper] = staircases(
            counts,
            (1.0 / (clock.step * time.pitch())).ceil().max(1.0) as usize,
        );
        for corners in if lower == upper {
            vec![upper]
        } else {
            vec![lower, upper]
        } {
            let x = |index: usize| {
                time.at(clock
                    .time_at(index as f64)
                    .clamp(time.values[0], time.values[1]))
            };
            let points: Vec<Point> = corners
                .into_iter()
                .map(|[index, count]| [x(index), y.at(count as f64)])
                .collect();
            canvas.line(
                &points,
                Paint::stroke(Colours::SIDES[side], [2.0, 1.0][side]),
            );
        }
    }
    Ticks([0, most].map(|it| (y.at(it as f64), grouped(it))).into())
        .draw_left(canvas, plot, "Count");
}
