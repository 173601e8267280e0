//! How many components and holes there are at each level.

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, time_title};
use super::canvas::{Canvas, Paint};
use super::geometry::{Point, Rect};
use super::legend::{Legend, Swatch};
use super::subject::Subject;
use super::text::{counted, grouped};
use crate::analysis::Dim;
use crate::export::betti_rows;
use crate::layout::{Colours, Rgb, nice_step, staircases};

/// Steps narrower than this are aggregated.
const MIN_STEP_WIDTH: f64 = 1.0;
const MAX_STEPS: f64 = 2000.0;
/// Of components, holes and loops. Later curves are thinner, so all show where they coincide.
const LINE_WIDTHS: [f64; 3] = [2.0, 1.2, 0.9];
/// With more teeth than this, frames and in-between levels get a curve each.
const MAX_TEETH: usize = 8;
const BETWEEN_STRENGTH: f64 = 0.35;

struct Curve {
    degree: u8,
    title: &'static str,
    colour: Rgb,
    width: f64,
    counts: Vec<usize>,
}

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, subject: &Subject, area: Rect) {
    let [first, last] = subject.levels;
    let rows = betti_rows(subject.analysis, subject.bars)
        .take(last + 1)
        .skip(first);
    let (rows, ambient) = (Vec::from_iter(rows), subject.analysis.ambient());
    let of_dim = |&dim: &Dim| Curve {
        degree: dim.degree(ambient),
        title: dim.title(ambient),
        colour: Colours::of_dim(dim),
        width: LINE_WIDTHS[dim as usize],
        counts: rows.iter().map(|it| it.counts[dim as usize]).collect(),
    };
    let loops = subject
        .analysis
        .loops()
        .filter(|_| subject.bars.filter().is_none_or(|it| it.dim.is_none()));
    let loops = loops.map(|all| Curve {
        degree: 1,
        title: subject.analysis.loop_words()[1],
        colour: Colours::LOOPS,
        width: LINE_WIDTHS[2],
        counts: all[first..=last].to_vec(),
    });
    let curves = Vec::from_iter(subject.dims.iter().map(of_dim).chain(loops));
    let highest = curves
        .iter()
        .flat_map(|it| &it.counts)
        .copied()
        .max()
        .unwrap_or(0)
        .max(1);

    let mut plot = Rect {
        bottom: area.bottom - BOTTOM_HEIGHT,
        ..area
    };
    let most_ticks = (plot.height() / 28.0).clamp(1.0, 10.0);
    let step = nice_step((highest as f64 / most_ticks).max(1.0)) as usize;
    let top = highest.next_multiple_of(step);
    let y = Scale::padded([0.0, top as f64], [plot.bottom, plot.top]);
    let numbers = (0..=top).step_by(step);
    let y_ticks = Ticks(numbers.map(|it| (y.at(it as f64), grouped(it))).collect());
    plot.left += y_ticks.left_width();
    let x = Scale::of_time(subject, plot);
    let x_ticks = Ticks::of_time(subject, x);
    y_ticks.draw_rows(canvas, plot);
    x_ticks.draw_columns(canvas, plot);

    let is_tooth = |it: &&[usize]| it[1] > it[0].max(it[2]) || it[1] < it[0].min(it[2]);
    let is_jagged =
        (curves.iter()).any(|it| it.counts.windows(3).filter(is_tooth).count() > MAX_TEETH);
    let stride = if is_jagged { 2 } else { 1 };
    let most_steps = (plot.width() / MIN_STEP_WIDTH).min(MAX_STEPS);
    let per_step = (((last + 1 - first) / stride) as f64 / most_steps).ceil() as usize;
    for is_between in [true, false]
        .into_iter()
        .filter(|&between| is_jagged || !between)
    {
        let skipped = (first + usize::from(is_between)) % stride;
        for curve in &curves {
            let counts = curve.counts[skipped..].iter().step_by(stride);
            let counts: Vec<usize> = counts.copied().collect();
            // Each step is centred on its level, but none reaches beyond the plot.
            let edge = |index: usize| {
                let level = (first + skipped) as f64 + (index as f64 - 0.5) * stride as f64;
                x.at(level).clamp(plot.left + 2.0, plot.right)
            };
            let [lower, upper] = staircases(&counts, per_step).map(|corners| {
                let place = |[index, count]: [usize; 2]| [edge(index), y.at(count as f64)];
                corners.into_iter().map(place).collect::<Vec<Point>>()
            });
            let (strength, width) = match is_between {
                true => (BETWEEN_STRENGTH, 0.8),
                // Thick lines would run together where there is a step every pixel or two.
                false => (
                    1.0,
                    curve.width * (0.3 * plot.width() / upper.len() as f64).clamp(0.6, 1.0),
                ),
            };
            let colour = canvas.theme.faded(curve.colour, strength);
            let paint = Paint::stroke(colour, width);
            canvas.group(
                format_args!(r#"data-dim="{}" fill-opacity="0.5""#, curve.degree),
                |canvas| {
                    if per_step == 1 {
                        return canvas.line(&upper, paint);
                    }
                    let band: Vec<Point> =
                        upper.into_iter().chain(lower.into_iter().rev()).collect();
                    canvas.polygon(&band, paint.filled(Some(colour)));
                },
            );
            legend.explain(Swatch::Curve(curve.degree, curve.colour), curve.title);
        }
    }
    if is_jagged {
        let construction = subject.analysis.settings().topology.construction.name();
        legend.remark(format!(
            "Strong curves count in frames, pale ones in the {construction} of neighbouring frames."
        ));
    }
    if per_step > 1 {
        let levels = counted(per_step, "level");
        legend.remark(format!(
            "Bands aggregate {levels} at a time, from the least count to the greatest."
        ));
    }
    y_ticks.draw_left(canvas, plot, "Count");
    x_ticks.draw_below(canvas, plot, &time_title(subject, "Time"));
}
