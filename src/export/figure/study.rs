//! A study's plots in a grid.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::canvas::{Align, At, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::{Legend, Swatch};
use super::plot::draw_axes;
use super::text::{Font, one_line};
use crate::layout::{Colours, Plot, Poster, Series};

const COLUMNS: usize = 3;
const WIDTH: f64 = 720.0;
const ROW_HEIGHT: f64 = 216.0;
const GAP: f64 = 10.0;
/// About what the legend takes.
const FOOT_HEIGHT: f64 = 110.0;

pub fn size(poster: &Poster) -> [f64; 2] {
    [
        WIDTH,
        ROW_HEIGHT * poster.plots.len().div_ceil(COLUMNS).max(1) as f64 + FOOT_HEIGHT,
    ]
}

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, poster: &Poster, body: Rect) {
    let rows = poster.plots.len().div_ceil(COLUMNS);
    let pitch = [
        (body.width() + GAP) / COLUMNS as f64,
        body.height() / rows as f64,
    ];
    for (index, plot) in poster.plots.iter().enumerate() {
        let corner = [
            body.left + (index % COLUMNS) as f64 * pitch[0],
            body.top + (index / COLUMNS) as f64 * pitch[1],
        ];
        let mut area = Rect::new(corner, pitch.map(|it| it - GAP));
        let [_, y] = area.take_top(14.0).centre();
        let caption = Font::SMALL.elide(&one_line(&plot.caption), area.width());
        canvas.text(
            [area.right, y],
            Align::End,
            Font::SMALL,
            canvas.theme.muted(),
            &caption,
        );
        let place = draw_axes(canvas, plot, area);
        draw_dots(canvas, plot, &place);
        plot.series
            .iter()
            .for_each(|it| draw_series(canvas, plot, it, &place));
    }
    for (index, group) in poster.groups.iter().enumerate() {
        legend.explain(Swatch::Colour(index, Colours::nth(index)), one_line(group));
    }
    poster
        .remarks
        .iter()
        .for_each(|it| legend.remark(one_line(it)));
}

/// Those of one colour are one path, as there may be thousands.
fn draw_dots(canvas: &mut Canvas, plot: &Plot, place: impl Fn([f64; 2]) -> Point) {
    let radius = (22.0 / (plot.dots.len() as f64).sqrt()).clamp(1.0, 2.8);
    let mut paths: BTreeMap<_, String> = BTreeMap::new();
    for dot in &plot.dots {
        let ([x, y], path) = (
            place(plot.shares(dot.at)),
            paths.entry(Colours::nth(dot.tag as usize)).or_default(),
        );
        let half = |side: f64| {
            format!(
                "a{radius:.1},{radius:.1} 0 0 0 {:.1},0",
                side * 2.0 * (10.0 * radius).round() / 10.0
            )
        };
        write!(path, "M{}{}{}", At([x - radius, y]), half(1.0), half(-1.0))
            .expect("a string takes any text");
    }
    paths
        .into_iter()
        .for_each(|(colour, path)| canvas.path(path, Paint::fill(colour)));
}

fn draw_series(
    canvas: &mut Canvas,
    plot: &Plot,
    series: &Series,
    place: impl Fn([f64; 2]) -> Point,
) {
    let cuts = Vec::from_iter(plot.cuts(series).into_iter().map(|it| it.map(&place)));
    let edge = |side: usize| cuts.iter().map(move |it| it[side]);
    let Some(colour) = series.group.map(Colours::nth) else {
        let pen = Paint::stroke(canvas.theme.ink, 1.2);
        for &[low, [x, y], high] in &cuts {
            canvas.line(&[low, high], pen);
            canvas.line(&[[x - 7.0, y], [x + 7.0, y]], pen);
        }
        if series.is_joined {
            canvas.line(
                &Vec::from_iter(edge(1)),
                Paint::stroke(canvas.theme.muted(), 0.8),
            );
        }
        return;
    };
    let outline = Vec::from_iter(edge(0).chain(edge(2).rev()));
    canvas.group(r#"fill-opacity="0.2""#, |it| {
        it.polygon(&outline, Paint::fill(colour))
    });
    canvas.line(&Vec::from_iter(edge(1)), Paint::stroke(colour, 1.4));
}
