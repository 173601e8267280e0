//! Sharing a figure's page among its title, its plots and its legend.

use std::collections::HashSet;

use super::axes::{BOTTOM_HEIGHT, Scale, Ticks, rule, time_title};
use super::canvas::{Align, Canvas, Paint, Theme};
use super::frames;
use super::geometry::Rect;
use super::geometry::Slot;
use super::legend::{Legend, Swatch};
use super::panel::{HEADING_HEIGHT, PANEL_GAP, Panel, plot_heights};
use super::subject::Subject;
use super::text::{Font, grouped, one_line};
use super::{
    FigureKind, FigureOptions, Pictures, betti, comparison, diagram, lanes, plot, rivers,
    spacetime, sweep,
};
use crate::error::{Error, Result};
use crate::job::Monitor;

const MARGIN: f64 = 10.0;
const LEGEND_GAP: f64 = 5.0;

/// Between an overview's frames and its plots.
const LEADER_HEIGHT: f64 = 16.0;
/// The most of an overview's height that its frames take.
const STRIP_SHARE: f64 = 0.175;
const MAX_TITLE_LINES: usize = 3;

/// The legend depends on how much room the plots get, and the room on the legend. So the page is
/// drawn again until they agree, and shrunk as a whole while they cannot both fit. Gives the last
/// result of `draw_body`.
pub fn lay_out<T>(
    options: &FigureOptions,
    monitor: &Monitor,
    mut draw_body: impl FnMut(&mut Canvas, &mut Legend, Rect) -> Result<T>,
) -> Result<(Canvas, T)> {
    let (least, size) = (options.kind.least_room(), options.size);
    let mut zoom = (size[0] / least[0]).min(size[1] / least[1]).min(1.0);
    let mut legend_height = 0.0;
    loop {
        monitor.check()?;
        let mut canvas = Canvas::new(size.map(|side| side / zoom), Theme::new(options.background));
        let mut body = canvas.page.grown(-MARGIN);
        draw_title(&mut canvas, &mut body, &one_line(&options.title));
        body.bottom -= legend_height;
        if body.height() < 0.75 * least[1] {
            (zoom, legend_height) = (0.92 * zoom, 0.0);
            continue;
        }
        let mut legend = Legend::default();
        let drawn = draw_body(&mut canvas, &mut legend, body)?;
        let below = Rect {
            top: body.bottom + LEGEND_GAP,
            ..body
        };
        let needed = canvas.group(r#"class="legend""#, |canvas| legend.draw(canvas, below));
        if needed == 0.0 || needed + LEGEND_GAP <= legend_height + 0.01 {
            return Ok((canvas, drawn));
        }
        legend_height = needed + LEGEND_GAP;
    }
}

pub fn draw(subject: &Subject, pictures: Pictures, monitor: &Monitor) -> Result<Canvas> {
    let panels = panels(subject);
    let tubes = (subject.options.kind == FigureKind::Spacetime).then(|| spacetime::tubes(subject));
    let (mut canvas, (slots, body)) = lay_out(subject.options, monitor, |canvas, legend, body| {
        let slots = draw_body(canvas, legend, subject, &panels, body)?;
        tubes
            .iter()
            .for_each(|it| spacetime::explain(legend, subject, it));
        explain_colours(legend, subject);
        subject.hidden_remark().inspect(|it| legend.remark(it));
        Ok((slots, body))
    })?;
    match &tubes {
        Some(tubes) => spacetime::draw(&mut canvas, subject, tubes, body, pictures)?,
        None if subject.options.kind == FigureKind::Volume => {
            super::volume::draw(&mut canvas, subject, body)?
        }
        None => frames::draw(&mut canvas, subject, &slots, pictures, monitor)?,
    }
    Ok(canvas)
}

fn panels<'a>(subject: &'a Subject) -> Vec<Panel<'a>> {
    let barcodes = subject.dims.iter().map(|&dim| Panel::barcode(subject, dim));
    match subject.options.kind {
        FigureKind::Barcode => barcodes.collect(),
        FigureKind::Formigram => vec![Panel::formigram(subject)],
        FigureKind::Overview => std::iter::once(Panel::formigram(subject))
            .chain(barcodes)
            .collect(),
        _ => Vec::new(),
    }
}

fn explain_colours(legend: &mut Legend, subject: &Subject) {
    let (colours, kind) = (&subject.colours, subject.options.kind);
    if colours.meaning.is_empty()
        || subject.plot.as_ref().is_some_and(|it| !it.bins.is_empty())
        || matches!(
            kind,
            FigureKind::Betti | FigureKind::Sweep | FigureKind::Comparison
        )
    {
        return;
    }
    let mut drawn = HashSet::new();
    for bar in subject.analysis.bars().filter(|it| subject.shows(it)) {
        let levels = colours.steps(bar.id).iter().chain([&0]);
        drawn.extend(
            levels.map(|&it| colours.at(bar.id, it.clamp(subject.levels[0], subject.levels[1]))),
        );
    }
    for (place, (colour, words)) in colours
        .legend()
        .enumerate()
        .filter(|it| drawn.contains(&it.1.0))
    {
        legend.explain(Swatch::Colour(place, colour), words);
    }
    legend.remark(format!("Colours: {}.", colours.meaning.to_lowercase()));
}

fn draw_title(canvas: &mut Canvas, body: &mut Rect, title: &str) {
    for line in Font::TITLE.wrap(title, body.width(), MAX_TITLE_LINES) {
        let [_, y] = body.take_top(Font::TITLE.line_height()).centre();
        canvas.text(
            [body.left, y],
            Align::Start,
            Font::TITLE,
            canvas.theme.ink,
            &line,
        );
    }
    if !title.is_empty() {
        body.top += 4.0;
    }
}

/// Draws all but the frames, which are costly, and gives their places.
fn draw_body(
    canvas: &mut Canvas,
    legend: &mut Legend,
    subject: &Subject,
    panels: &[Panel],
    mut body: Rect,
) -> Result<Vec<Slot>> {
    let mut slots = Vec::new();
    match subject.options.kind {
        FigureKind::Spacetime => {}
        FigureKind::Volume => super::volume::explain(legend, subject),
        FigureKind::Sweep => {
            let unswept =
                || Error::Setting("nothing was swept: give --stability or --thresholds".to_owned());
            sweep::draw(
                canvas,
                legend,
                subject,
                subject.options.sweep.as_ref().ok_or_else(unswept)?,
                body,
            )?
        }
        FigureKind::Comparison => {
            let both = subject
                .options
                .comparison
                .as_ref()
                .expect("only a comparison draws itself");
            comparison::draw(
                canvas,
                legend,
                subject.options.levels.map(|_| subject.levels),
                both,
                body,
            )
        }
        FigureKind::Measure => subject
            .plot
            .iter()
            .for_each(|it| plot::draw(canvas, legend, subject, it, body)),
        FigureKind::Diagram => diagram::draw(canvas, legend, subject, body),
        FigureKind::Betti => betti::draw(canvas, legend, subject, body),
        FigureKind::Barcode | FigureKind::Formigram => {
            draw_panels(canvas, legend, subject, panels, &[], body)
        }
        FigureKind::Frames => {
            slots = frames::arrange(subject, body, usize::MAX);
            let spare = slots
                .last()
                .map_or(0.0, |slot| body.bottom - slot.picture.bottom);
            for Slot { picture, .. } in &mut slots {
                (picture.top, picture.bottom) =
                    (picture.top + spare / 2.0, picture.bottom + spare / 2.0);
            }
        }
        FigureKind::Overview => {
            let strip = Rect {
                bottom: body.top + STRIP_SHARE * body.height(),
                ..body
            };
            slots = frames::arrange(subject, strip, 1);
            body.top = slots
                .first()
                .map_or(body.top, |slot| slot.picture.bottom + LEADER_HEIGHT + 3.0);
            draw_panels(canvas, legend, subject, panels, &slots, body);
        }
    }
    if !slots.is_empty() {
        let region = subject.analysis.recording.region;
        let [width, height] = [region.width, region.height].map(grouped);
        let (dim, recording) = (subject.options.dim, &subject.analysis.recording);
        let (nouns, number) = (
            dim.nouns(recording.ambient()),
            dim.degree(recording.ambient()),
        );
        legend.remark(match recording.info.depth.map(grouped) {
            Some(depth) => format!("Volumes of {width}×{height}×{depth} voxels are seen along z: the brightest values, and the nearest {nouns} (H{number}) in their bars’ colours."),
            None => format!("Frames are {width}×{height} pixels, with {nouns} (H{number}) in their bars’ colours."),
        });
    }
    Ok(slots)
}

/// One above the other on a common time axis, with a line from each of `slots` to its time.
fn draw_panels(
    canvas: &mut Canvas,
    legend: &mut Legend,
    subject: &Subject,
    panels: &[Panel],
    slots: &[Slot],
    body: Rect,
) {
    let heights = plot_heights(panels, body.height() - BOTTOM_HEIGHT);
    let gutters = panels
        .iter()
        .zip(&heights)
        .map(|(panel, &height)| panel.gutter(height));
    let mut rest = Rect {
        left: body.left + gutters.fold(0.0, f64::max),
        ..body
    };
    let time = Scale::of_time(subject, rest);
    let ticks = Ticks::of_time(subject, time);
    let guide = Paint::stroke(canvas.theme.faded(canvas.theme.ink, 0.45), 0.7);
    for slot in slots {
        let (from, to) = (
            [slot.picture.centre()[0], slot.picture.bottom],
            [time.at(slot.level as f64), body.top - 3.0],
        );
        canvas.line(
            &[from, [from[0], from[1] + 3.0], [to[0], to[1] - 3.0], to],
            guide,
        );
        canvas.circle(to, 1.5, Paint::fill(canvas.theme.muted()));
    }
    for (index, (panel, height)) in panels.iter().zip(heights).enumerate() {
        rest.top += HEADING_HEIGHT;
        let plot = rest.take_top(height);
        rest.top += PANEL_GAP;
        if slots.is_empty() {
            ticks.draw_columns(canvas, plot);
        }
        for x in slots.iter().map(|slot| time.at(slot.level as f64)) {
            canvas.line(
                &[[x, plot.top], [x, plot.bottom]],
                Paint::stroke(canvas.theme.faded(canvas.theme.ink, 0.25), 0.7).dashed(2.0),
            );
        }
        panel.draw_heading(canvas, body.left, plot);
        match panel.shows_rivers() {
            true => rivers::draw(canvas, legend, panel, plot),
            false => lanes::draw(canvas, legend, panel, plot),
        }
        if index + 1 < panels.len() {
            canvas.line(
                &[[plot.left, plot.bottom], [plot.right, plot.bottom]],
                rule(canvas),
            );
        } else {
            ticks.draw_below(canvas, plot, &time_title(subject, "Time"));
        }
    }
}
