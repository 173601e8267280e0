//! A study's plots in a grid. A click on a point opens its recording.

use eframe::egui::{Align2, CursorIcon, Rect, ScrollArea, Sense, Shape, TextStyle, Ui, Vec2, vec2};

use super::Scene;
use crate::app::message::StudyMessage;
use crate::app::model::Findings;
use crate::app::theme::{aside, colour};
use crate::app::views::graph::Graph;
use crate::app::widgets::{chip, legend_entry, name_canvas};
use crate::layout::{Colours, Dot, Plot, Series, rounded};

/// In points.
const LEAST_SIZE: Vec2 = vec2(280.0, 215.0);
const REACH: f32 = 8.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, findings: &Findings, plots: &[Plot]) {
    ui.horizontal_wrapped(|ui| {
        let is_of_measures = plots
            .iter()
            .any(|it| !it.dots.is_empty() && !it.series.is_empty());
        let is_by_replicate = is_of_measures && findings.results.has_replicates();
        if is_by_replicate {
            ui.label(aside(
                "Each point is a recording, coloured by its replicate.",
            ));
        }
        for (index, group) in findings
            .results
            .groups
            .iter()
            .enumerate()
            .filter(|_| !is_by_replicate)
        {
            legend_entry(ui, &group.name, "A group", |ui, centre, _| {
                _ = ui
                    .painter()
                    .circle_filled(centre, 4.0, colour(Colours::nth(index)))
            });
        }
        if plots.iter().any(|it| !it.series.is_empty()) {
            ui.label(aside(
                "Whiskers and shades are standard errors over replicates.",
            ));
        }
    });
    let room = ui.available_size() - vec2(12.0, 6.0);
    let (per_row, size) = match plots.len() {
        0 => {
            ui.label("The recordings do not differ in this.");
            return;
        }
        1 => (1, Vec2::splat(room.min_elem())),
        _ => {
            let per_row = ((room.x / LEAST_SIZE.x) as usize).max(1);
            (per_row, vec2(room.x / per_row as f32, LEAST_SIZE.y))
        }
    };
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        size.y,
        plots.len().div_ceil(per_row),
        |ui, rows| {
            for row in plots.chunks(per_row).skip(rows.start).take(rows.len()) {
                let (strip, _) = ui.allocate_exact_size(vec2(room.x, size.y), Sense::hover());
                for (column, plot) in row.iter().enumerate() {
                    let area = Rect::from_min_size(
                        strip.min + vec2(column as f32 * size.x, 0.0),
                        size - vec2(6.0, 0.0),
                    );
                    show_plot(ui, scene, findings, plot, area);
                }
            }
        },
    );
}

fn show_plot(
    ui: &Ui,
    scene: &mut Scene,
    findings: &Findings,
    plot: &Plot,
    area: Rect,
) -> Option<()> {
    let (visuals, font) = (ui.visuals(), TextStyle::Small.resolve(ui.style()));
    ui.painter().text(
        area.right_top() + vec2(-8.0, 2.0),
        Align2::RIGHT_TOP,
        &plot.caption,
        font,
        visuals.weak_text_color(),
    );
    let graph = Graph::new(ui, plot, area.with_min_y(area.top() + 12.0), true);
    let response = ui.interact(
        graph.rect.expand(3.0),
        ui.scope_id().with(&plot.axes[1].title),
        Sense::click(),
    );
    name_canvas(&response, &plot.axes[1].title);
    let radius = (30.0 / (plot.dots.len() as f32).sqrt()).clamp(1.5, 4.0);
    let ink = |dot: &Dot| colour(Colours::nth(dot.tag as usize));
    graph.painter.extend(
        plot.dots
            .iter()
            .map(|it| Shape::circle_filled(graph.at(it.at), radius, ink(it))),
    );
    plot.series
        .iter()
        .for_each(|it| paint_series(ui, &graph, it));

    // The table may have changed since these were drawn.
    let recordings = &scene.open.study.recordings;
    let entry_of = |dot: &Dot| &findings.results.recordings[dot.key as usize];
    let is_at = |dot: &Dot, index: usize| {
        recordings
            .get(index)
            .is_some_and(|it| (&it.path, &it.name) == (&entry_of(dot).path, &entry_of(dot).name))
    };
    if let Some(dot) = scene
        .lit
        .and_then(|lit| plot.dots.iter().find(|it| is_at(it, lit)))
    {
        graph.painter.circle(
            graph.at(dot.at),
            radius + 2.0,
            ink(dot),
            (1.5, visuals.strong_text_color()),
        );
    }
    let pointer = response.hover_pos()?;
    let near = plot
        .dots
        .iter()
        .map(|it| (graph.at(it.at).distance(pointer), it))
        .filter(|it| it.0 <= REACH);
    let (_, dot) = near.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let index = [dot.key as usize]
        .into_iter()
        .chain(0..recordings.len())
        .find(|&it| is_at(dot, it))?;
    let value = (!plot.series.is_empty()).then(|| format!(": {}", rounded(dot.at[1])));
    let corner = (graph.rect.left_top() + vec2(3.0, 3.0), Align2::LEFT_TOP);
    chip(
        ui,
        &graph.painter,
        corner,
        entry_of(dot).name.clone() + &value.unwrap_or_default(),
        visuals.text_color(),
    );
    *scene.pointed_at = Some(index);
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .clicked()
        .then(|| scene.send(StudyMessage::Show(index)))
}

fn paint_series(ui: &Ui, graph: &Graph, series: &Series) {
    let cuts = graph.plot.cuts(series);
    if let Some(group) = series.group {
        return graph.band(&cuts, colour(Colours::nth(group)));
    }
    let (cuts, pen) = (
        cuts.into_iter().map(|it| it.map(|it| graph.at_shares(it))),
        (1.5, ui.visuals().strong_text_color()),
    );
    if series.is_joined {
        graph.painter.line(
            cuts.clone().map(|it| it[1]).collect(),
            (1.0, ui.visuals().weak_text_color()),
        );
    }
    for [low, mean, high] in cuts {
        graph.painter.line_segment([low, high], pen);
        graph
            .painter
            .hline(mean.x - 9.0..=mean.x + 9.0, mean.y, pen);
    }
}
