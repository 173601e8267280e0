//! Counts over time and threshold, beside the number of long and short bars at each threshold.

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, rule, time_title};
use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::{Legend, Swatch};
use super::panel::{HEADING_HEIGHT, PANEL_GAP};
use super::subject::Subject;
use super::text::{Font, counted, grouped};
use super::{cannot_draw, encode_png};
use crate::analysis::Sweep;
use crate::error::Result;
use crate::layout::{Colours, Heat, row_of, tally_curves, tally_share};

/// Of the width, for the numbers of bars.
const TALLY_SHARE: f64 = 0.2;
const TALLY_GAP: f64 = 14.0;
/// Viewers blur a picture that they enlarge, so the maps have this many pixels to the CSS pixel.
const FINENESS: f64 = 3.0;
const MOST_PIXELS_A_SIDE: f64 = 4000.0;

pub fn draw(
    canvas: &mut Canvas,
    legend: &mut Legend,
    subject: &Subject,
    sweep: &Sweep,
    mut area: Rect,
) -> Result<()> {
    let (heat, theme, rows) = (Heat::new(sweep), canvas.theme, sweep.thresholds.len());
    let (left, dims) = (area.left, subject.dims.len() as f64);
    let height = (area.height() - BOTTOM_HEIGHT + PANEL_GAP) / dims - HEADING_HEIGHT - PANEL_GAP;
    let pitch = height / rows as f64;
    let inks = [theme.ink, theme.faded(theme.ink, 0.4)];
    let most = subject
        .dims
        .iter()
        .map(|&dim| sweep.most_bars(dim))
        .fold(1, usize::max);
    for (index, &dim) in subject.dims.iter().enumerate() {
        let heading = area.take_top(HEADING_HEIGHT).centre()[1];
        let whole = area.take_top(height);
        area.top += PANEL_GAP;
        let y = |row: f64| whole.top + (row + 0.5) * pitch;
        let named = sweep
            .thresholds
            .iter()
            .enumerate()
            .step_by((24.0 / pitch).ceil() as usize);
        let names = Ticks(
            named
                .map(|(row, value)| (y((rows - 1 - row) as f64), (*value as f32).to_string()))
                .collect(),
        );
        let tally = Rect {
            left: whole.right - TALLY_SHARE * whole.width(),
            ..whole
        };
        let plot = Rect {
            left: left + names.left_width(),
            right: tally.left - TALLY_GAP,
            ..whole
        };
        canvas.text(
            [left, heading],
            Align::Start,
            Font::HEADING,
            theme.ink,
            dim.title(subject.analysis.ambient()),
        );

        let values = [
            subject.levels[0] as f64 - 1.0,
            subject.levels[1] as f64 + 1.0,
        ];
        let [columns, fine_rows] = [plot.width(), height]
            .map(|it| (FINENESS * it).clamp(1.0, MOST_PIXELS_A_SIDE) as usize);
        let (coarse, repeats) = (heat.pixels(dim, values, columns), fine_rows.div_ceil(rows));
        let pixels: Vec<_> = coarse
            .chunks(columns)
            .flat_map(|row| row.repeat(repeats))
            .collect();
        let file = encode_png(
            [columns, rows * repeats],
            pixels.as_flattened(),
            png::ColorType::Rgba,
            FINENESS,
        );
        canvas.png(plot, &file.map_err(cannot_draw)?);
        names.draw_left(canvas, plot, "Threshold");

        let x = |share: f64| tally.left + share * tally.width();
        let powers = (0..10)
            .map(|power| 10usize.pow(power))
            .take_while(|&it| it <= most);
        let stride = (most.ilog10() as usize + 1).div_ceil(3);
        let counts = Ticks(
            powers
                .step_by(stride)
                .map(|it| (x(tally_share(it, most)), grouped(it)))
                .collect(),
        );
        counts.draw_columns(canvas, tally);
        for (curve, ink) in tally_curves(sweep, dim, most).iter().zip(inks).rev() {
            let place = |&[row, share]: &[f64; 2]| [x(share), y(row)];
            let points: Vec<Point> = curve.iter().map(place).collect();
            canvas.line(&points, Paint::stroke(ink, 1.3));
            points
                .into_iter()
                .for_each(|it| canvas.circle(it, 1.2, Paint::fill(ink)));
        }
        canvas.line(
            &[[tally.left, tally.top], [tally.left, tally.bottom]],
            rule(canvas),
        );
        if let Some(row) = row_of(sweep, subject.analysis.recording.threshold) {
            canvas.line(
                &[[plot.left, y(row)], [tally.right, y(row)]],
                Paint::stroke(theme.ink, 0.8).dashed(3.0),
            );
            legend.explain(Swatch::Guide, "the threshold in use");
        }
        if index + 1 == subject.dims.len() {
            let time = Scale {
                values,
                places: [plot.left, plot.right],
            };
            Ticks::of_time(subject, time).draw_below(canvas, plot, &time_title(subject, "Time"));
            counts.draw_below(canvas, tally, "Bars");
        }
    }
    for (place, count) in Heat::legend(heat.most).enumerate() {
        legend.explain(
            Swatch::Colour(place, Colours::of_count(count, heat.most)),
            grouped(count),
        );
    }
    legend.explain(
        Swatch::Curve(0, inks[0]),
        format!("bars of at least {}", counted(sweep.long_frames, "frame")),
    );
    legend.explain(Swatch::Curve(1, inks[1]), "shorter bars");
    legend.remark("Colours: how many there are in a frame; blank for none.");
    Ok(())
}
