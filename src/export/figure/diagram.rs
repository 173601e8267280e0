//! The persistence diagram.

use std::cmp::Reverse;

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, time_title};
use super::canvas::{Align, Canvas, Paint};
use super::geometry::Rect;
use super::labels::{Labels, MAX_LABELS, around};
use super::legend::{Legend, Swatch};
use super::marks::{self, point_radius};
use super::subject::{MAX_RESCUED, Subject};
use super::text::{Font, counted};
use crate::analysis::{Bar, BarId, EndAt};
use crate::layout::{Colours, DiagramPoint, diagram_points};

/// Beyond this many, points stand for squares of the plot rather than for exact places.
const MAX_POINTS: usize = 2500;
/// The side of the smallest such square.
const MIN_CELL: f64 = 1.5;
/// Up to this many bars keep their own colours; more are coloured by dimension.
const MAX_COLOURED: usize = 60;
/// Of a point that has room.
const RADIUS: f64 = 3.2;

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, subject: &Subject, area: Rect) {
    let (analysis, theme) = (subject.analysis, canvas.theme);
    let end_at = analysis.settings().end_at;
    let range = [
        subject.levels[0],
        subject.levels[1] + usize::from(end_at == EndAt::Next),
    ]
    .map(|it| it as f64);
    let plot = square_in(subject, area, range);
    let x = Scale::padded(range, [plot.left, plot.right]);
    let y = Scale::padded(range, [plot.bottom, plot.top]);
    let [x_ticks, y_ticks] = [x, y].map(|scale| Ticks::of_time(subject, scale));
    x_ticks.draw_columns(canvas, plot);
    y_ticks.draw_rows(canvas, plot);
    let guide = Paint::stroke(theme.faded(theme.ink, 0.5), 0.8);
    canvas.line(&[[plot.left, plot.bottom], [plot.right, plot.top]], guide);
    if subject.levels[1] + 1 == analysis.level_count() {
        let top = y.at(range[1]);
        canvas.line(
            &[[plot.left, top], [x.at(range[1]), top]],
            guide.dashed(3.0),
        );
        legend.explain(Swatch::Guide, "lasts to the last frame");
    }

    let is_inside =
        |bar: &Bar| subject.levels[0] <= bar.birth_level && bar.death_level <= subject.levels[1];
    let shown = analysis.bars().filter(|bar| subject.shows(bar));
    let (bars, cut): (Vec<Bar>, Vec<Bar>) = shown.partition(is_inside);
    if !cut.is_empty() {
        legend.remark(format!(
            "Left out for reaching beyond this range: {}.",
            counted(cut.len(), "bar")
        ));
    }
    if bars.is_empty() {
        let centre = [
            plot.left + 0.3 * plot.width(),
            plot.top + 0.3 * plot.height(),
        ];
        canvas.text(centre, Align::Middle, Font::BODY, theme.muted(), "No bars");
    }
    let (mut points, least_radius) = thinned(legend, &bars, end_at, range, plot.width());
    points.sort_by_key(|point| (Reverse(point.count), point.id));

    let is_coloured = bars.len() <= MAX_COLOURED || !subject.colours.meaning.is_empty();
    let notable = subject
        .notable()
        .map(|id| analysis.bar(id))
        .filter(is_inside);
    let notable: Vec<Bar> = notable.take(MAX_RESCUED).collect();
    let place = |[birth, death]: [f64; 2]| [x.at(birth), y.at(death)];
    let mut labels = Labels::new(subject, plot);
    let mut draw = |id, dim, position, radius: f64, colour| {
        let centre = place(position);
        canvas.bar_group(id, |it| marks::point(it, centre, dim, radius, colour));
        labels.marks.push(Rect::around(centre, [2.0 * radius; 2]));
    };
    let colour_of = |id, dim| match is_coloured {
        true => subject.colours.of(id),
        false => Colours::of_dim(dim),
    };
    for &DiagramPoint {
        id,
        dim,
        position,
        count,
    } in &points
    {
        let colour = theme.faded(colour_of(id, dim), subject.plain_strength());
        draw(id, dim, position, point_radius(least_radius, count), colour);
    }
    for bar in notable
        .iter()
        .filter(|it| subject.highlighted.contains(&it.id))
    {
        let position = DiagramPoint::position_of(bar, end_at);
        draw(
            bar.id,
            bar.dim,
            position,
            RADIUS,
            colour_of(bar.id, bar.dim),
        );
    }

    let centres = |id, size| {
        around(
            place(DiagramPoint::position_of(&analysis.bar(id), end_at)),
            4.5,
            size,
        )
    };
    let ids: Vec<BarId> = notable.iter().map(|bar| bar.id).collect();
    labels.name_all(canvas, legend, &ids, centres);
    let is_plain = |point: &&DiagramPoint| {
        bars.len() <= MAX_LABELS && point.count == 1 && !ids.contains(&point.id)
    };
    for point in points.iter().filter(is_plain) {
        let label = labels.label(point.id);
        labels.place_clear(canvas, &label, &centres(point.id, label.size));
    }

    for &dim in &subject.dims {
        let colour = if is_coloured {
            theme.muted()
        } else {
            Colours::of_dim(dim)
        };
        legend.explain(
            Swatch::Point(dim as u8, colour),
            dim.title(subject.analysis.ambient()),
        );
    }
    y_ticks.draw_left(canvas, plot, &time_title(subject, "Death"));
    x_ticks.draw_below(canvas, plot, &time_title(subject, "Birth"));
}

/// The largest plot that leaves room for the axes, in the middle of `area`.
fn square_in(subject: &Subject, area: Rect, range: [f64; 2]) -> Rect {
    let height = area.height() - BOTTOM_HEIGHT;
    // A shorter axis has no more ticks, and so no longer labels.
    let gutter = Ticks::of_time(subject, Scale::padded(range, [0.0, height])).left_width();
    let side = height.min(area.width() - gutter);
    let [x, y] = area.centre();
    Rect::around([x + gutter / 2.0, y - BOTTOM_HEIGHT / 2.0], [side; 2])
}

/// A point for each place that has bars, or if those are too many, for each small square; and the
/// radius of one that stands for a single bar.
fn thinned(
    legend: &mut Legend,
    bars: &[Bar],
    end_at: EndAt,
    range: [f64; 2],
    side: f64,
) -> (Vec<DiagramPoint>, f64) {
    let points_in = |cells| diagram_points(bars.iter().copied(), end_at, [range; 2], cells);
    let mut points = points_in(2 * (range[1] - range[0]) as usize);
    let (mut cells, mut sharers) = (side / MIN_CELL, "equal bars");
    while points.len() > MAX_POINTS {
        (points, sharers) = (points_in(cells as usize), "neighbours");
        cells *= 0.7;
    }
    let radius = (40.0 / (points.len() as f64).sqrt()).clamp(1.3, RADIUS);
    let most = points.iter().map(|point| point.count).max().unwrap_or(1);
    if most > 1 {
        let (bars, places) = (counted(bars.len(), "bar"), counted(points.len(), "point"));
        legend.remark(format!(
            "The diagram aggregates {bars} into {places}: {sharers} share one."
        ));
        let fewer = [1, 10, 100].into_iter().filter(|&count| 5 * count <= most);
        for count in fewer.chain([most]) {
            legend.explain(
                Swatch::Heap(count, point_radius(radius, count)),
                counted(count, "bar"),
            );
        }
    }
    (points, radius)
}
