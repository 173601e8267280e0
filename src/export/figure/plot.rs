//! A plot of numbers.

use super::axes::{BOTTOM_HEIGHT, Ticks};
use super::canvas::{Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::{Legend, Swatch};
use super::subject::Subject;
use super::text::{Font, grouped, one_line};
use crate::analysis::BarId;
use crate::layout::{Colours, Plot};

/// More would make a large file, and no better picture.
pub const MOST_LINES: usize = 300;
const MOST_DOTS: usize = 4000;
const MOST_MEANS: usize = 1500;

/// Draws the axes in `area`, and gives the place on the page for shares along them.
pub fn draw_axes(
    canvas: &mut Canvas,
    plot: &Plot,
    area: Rect,
) -> impl Fn([f64; 2]) -> Point + use<> {
    let mut inner = Rect {
        top: area.top + 4.0,
        right: area.right - 6.0,
        bottom: area.bottom - BOTTOM_HEIGHT,
        ..area
    };
    let ticks = |axis: usize, room: f64, [start, end]: [f64; 2]| {
        let ticks = plot.axes[axis]
            .ticks(((end - start).abs() / room) as usize)
            .into_iter();
        Ticks(
            ticks
                .map(|(share, label)| (start + share * (end - start), label))
                .collect(),
        )
    };
    let rows = ticks(1, 26.0, [inner.bottom, inner.top]);
    inner.left += rows.left_width();
    let mut columns = ticks(0, 50.0, [inner.left, inner.right]);
    let room = inner.width() / plot.axes[0].names.len() as f64 - 3.0;
    columns
        .0
        .iter_mut()
        .for_each(|it| it.1 = Font::BODY.elide(&one_line(&it.1), room));
    rows.draw_rows(canvas, inner);
    rows.draw_left(
        canvas,
        inner,
        &Font::BODY.elide(&plot.axes[1].title, area.height()),
    );
    columns.draw_below(canvas, inner, &one_line(&plot.axes[0].title));
    move |[x, y]| {
        [
            inner.left + x * inner.width(),
            inner.bottom - y * inner.height(),
        ]
    }
}

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, subject: &Subject, plot: &Plot, area: Rect) {
    let (place, theme) = (draw_axes(canvas, plot, area), canvas.theme);
    let is_lit = |key: u32| subject.highlighted.contains(&BarId(key));
    legend.remark(&plot.caption);
    for bin in plot.bins.iter().filter(|it| it.count > 0) {
        let [from, to] = [[bin.edges[0], 0.0], [bin.edges[1], bin.count as f64]]
            .map(|it| place(plot.shares(it)));
        canvas.rect(
            Rect::spanning(from, to),
            Paint::stroke(theme.paper, 0.6).filled(Some(Colours::of_dim(subject.options.dim))),
        );
    }
    let draw_lines = |canvas: &mut Canvas, lit: bool, width: f64| {
        for line in plot.lines.iter().filter(|it| is_lit(it.key) == lit) {
            let colour = subject.colours.of(BarId(line.key));
            canvas.bar_group(BarId(line.key), |canvas| {
                for stroke in plot.strokes(line) {
                    match Vec::from_iter(stroke.into_iter().map(&place))[..] {
                        [point] => canvas.circle(point, width, Paint::fill(colour)),
                        ref points => canvas.line(points, Paint::stroke(colour, width)),
                    }
                }
            });
        }
    };
    let faint = (2.5 / (plot.lines.len() as f64).sqrt()).clamp(0.2, 0.55);
    canvas.group(
        format_args!(r#"stroke-opacity="{faint:.2}" fill-opacity="{faint:.2}""#),
        |it| draw_lines(it, false, 0.8),
    );
    let band = plot.band(MOST_MEANS);
    if !band.is_empty() {
        let edge = |side: usize| band.iter().map(move |it| it[side]);
        let outline: Vec<Point> = edge(0).chain(edge(2).rev()).map(&place).collect();
        canvas.group(r#"fill-opacity="0.14""#, |it| {
            it.polygon(&outline, Paint::fill(theme.ink))
        });
        canvas.line(
            &Vec::from_iter(edge(1).map(&place)),
            Paint::stroke(theme.ink, 1.8),
        );
        legend.explain(Swatch::Curve(0, theme.ink), "mean");
    }
    draw_lines(canvas, true, 1.6);
    for (order, &id) in subject
        .highlighted
        .iter()
        .take(8)
        .enumerate()
        .filter(|_| plot.bins.is_empty())
    {
        let name = format!("{id} {}", subject.name(id).unwrap_or_default());
        legend.explain(Swatch::Curve(1 + order as u8, subject.colours.of(id)), name);
    }
    if let Some(x) = plot.mark.map(|it| plot.axes[0].share(it)) {
        canvas.line(
            &[place([x, 0.0]), place([x, 1.0])],
            Paint::stroke(theme.muted(), 0.8).dashed(3.0),
        );
    }
    if plot.bins.is_empty() {
        let stride = plot.dots.len().div_ceil(MOST_DOTS).max(1);
        let plain = plot
            .dots
            .iter()
            .step_by(stride)
            .filter(|it| !is_lit(it.key));
        let radius = (40.0 / (plot.dots.len() as f64).sqrt()).clamp(1.2, 3.0);
        for dot in plain.chain(plot.dots.iter().filter(|it| is_lit(it.key)).take(MOST_DOTS)) {
            canvas.circle(
                place(plot.shares(dot.at)),
                radius,
                Paint::fill(subject.colour(BarId(dot.key))),
            );
        }
        if stride > 1 {
            legend.remark(format!("One in {} is drawn.", grouped(stride)));
        }
    }
}

/// The plot's numbers as CSV.
pub fn numbers(plot: &Plot) -> String {
    let (headings, rows) = plot.numbers();
    let lines = rows
        .into_iter()
        .map(|row| Vec::from_iter(row.into_iter().map(crate::export::number_text)));
    [headings]
        .into_iter()
        .chain(lines)
        .map(|cells| cells.join(",") + "\n")
        .collect()
}
