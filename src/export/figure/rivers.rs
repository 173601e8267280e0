//! A formigram as rivers.

use super::axes::Scale;
use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Point, Rect};
use super::labels::Labels;
use super::legend::Legend;
use super::panel::Panel;
use super::text::Font;
use crate::analysis::BarId;
use crate::layout::{Rivers, Window, outline};

/// Bounds the number of points, and so the file, in a very large figure.
const MOST_SIZE: [f64; 2] = [1500.0, 1500.0];

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, panel: &Panel, plot: Rect) {
    let (subject, dim, theme) = (panel.subject, panel.chart.dim, canvas.theme);
    if panel.chart.bar_count() == 0 {
        let text = format!("No {}", dim.nouns(subject.analysis.ambient()));
        return canvas.text(
            plot.centre(),
            Align::Middle,
            Font::BODY,
            theme.muted(),
            &text,
        );
    }
    let time = Scale::of_time(subject, plot);
    let size = [
        time.length().min(MOST_SIZE[0]),
        plot.height().min(MOST_SIZE[1]),
    ];
    let window = Window {
        levels: time.values,
        lanes: [0.0, 1.0],
        size,
    };
    let notable: Vec<BarId> = subject.notable().collect();
    let is_wanted = |id| subject.highlighted.contains(&id) || subject.name(id).is_some();
    let rivers = Rivers::new(subject.analysis, &panel.chart, window, is_wanted);
    let place = |[x, y]: Point| {
        [
            time.places[0] + x * time.length() / size[0],
            plot.top + y * plot.height() / size[1],
        ]
    };
    let placed = |points: Vec<Point>| Vec::from_iter(points.into_iter().map(place));

    for crossing in &rivers.crossings {
        canvas.line(
            &crossing.map(place),
            Paint::stroke(theme.faded(theme.ink, 0.3), 0.7),
        );
    }
    for band in &rivers.bands {
        canvas.bar_group(band.id, |canvas| {
            for (colour, points) in band.stretches(&subject.colours) {
                canvas.polygon(
                    &placed(points),
                    Paint::fill(subject.tinted(band.id, colour)),
                );
            }
        });
    }
    legend.remark(format!(
        "Each band is a {}, and is wider where that is larger.",
        dim.noun(subject.analysis.ambient())
    ));
    if !rivers.crossings.is_empty() {
        legend.remark("A thin line is a contact between two bands that both go on.");
    }
    if let Some(pool) = &rivers.pool {
        canvas.polygon(
            &placed(outline(&pool.sections)),
            Paint::fill(theme.faded(theme.ink, 0.2)),
        );
        legend.remark(format!(
            "The grey band pools {}, and is as wide as they are many.",
            pool.words(dim, subject.analysis.ambient())
        ));
    }
    if let Some(remark) = panel.focus_remark() {
        legend.remark(remark);
    }

    let band = |id: BarId| rivers.bands.iter().find(|it| it.id == id);
    let named: Vec<BarId> = notable
        .into_iter()
        .filter(|&id| band(id).is_some())
        .collect();
    Labels::new(subject, plot).name_all(canvas, legend, &named, |id, _| {
        let sections = band(id).map_or(&[][..], |it| &it.sections);
        let along = [4, 6, 2, 7, 1]
            .into_iter()
            .filter_map(|eighths| sections.get(sections.len() * eighths / 8));
        along.map(|it| place([it.x, it.middle])).collect()
    });
}
