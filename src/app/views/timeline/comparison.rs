//! The pinned barcode and the present one, with their Betti curves.

use eframe::egui::{Align2, Label, Painter, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::plot::{self, Axes};
use super::{GAP, HEADER_HEIGHT, header, take_row};
use crate::analysis::Dim;
use crate::app::command::Command;
use crate::app::theme::{aside, colour, count, title};
use crate::app::views::Cx;
use crate::app::views::frames::REGROUPED;
use crate::app::widgets::{chip, legend_entry};
use crate::compare::{Comparison, Match};
use crate::layout::{Colours, Rgb, cost_text, pair_rows, staircases};

const CAPTION_HEIGHT: f32 = 17.0;
/// Of a dimension's height, for its Betti curves.
const CURVES_SHARE: f32 = 0.25;
const PITCHES: [f32; 2] = [7.0, 16.0];

pub fn show(ui: &mut Ui, cx: Cx, mut area: Rect) -> Option<()> {
    let compared = cx.document.compared();
    let controls = |ui: &mut Ui| {
        cx.button(ui, Command::Pin, "Pin B as A");
        cx.button(ui, Command::NextDifference, "Next difference");
    };
    header(ui, take_row(&mut area, HEADER_HEIGHT), controls, |ui| {
        _ = compared.map(|it| legend(ui, cx, &it.comparison))
    });
    let (compared, comparison) = (compared?, &compared?.comparison);
    let is_itself = cx
        .document
        .pinned
        .as_ref()
        .is_some_and(|it| cx.is_current(&it.0) && it.1 == cx.document.filter);
    let hint =
        is_itself.then_some("This result is pinned as A. Change a setting, or open another file.");
    for text in hint
        .into_iter()
        .chain(compared.cautions.iter().map(|it| &*it.text))
    {
        let text = text.replace("--unit seconds", "“Time”");
        header(
            ui,
            take_row(&mut area, CAPTION_HEIGHT),
            |_| (),
            |ui| _ = ui.add(Label::new(aside(text).color(ui.visuals().warn_fg_color)).truncate()),
        );
    }
    let height = area.height() / comparison.matches.len() as f32 - CAPTION_HEIGHT - 2.0 * GAP;
    for (((dim, all), (_, distance)), summary) in comparison
        .matches
        .iter()
        .zip(comparison.distances())
        .zip(&compared.summaries)
    {
        let caption = take_row(&mut area, CAPTION_HEIGHT);
        let [bars, curves] = [1.0 - CURVES_SHARE, CURVES_SHARE].map(|share| {
            let row = take_row(&mut area, share * height);
            area.min.y += GAP;
            plot::without_gutters(row)
        });
        let most = (bars.height() / PITCHES[0]).max(1.0) as usize;
        let rows = pair_rows(
            all,
            Axes::new(cx, bars, [0.0, 1.0])
                .window
                .levels
                .map(|it| comparison.sides[1].clock.time_at(it)),
            most,
        );
        show_rows(ui, cx, comparison, *dim, &rows, bars);
        show_curves(ui, cx, comparison, *dim, curves);
        header(
            ui,
            caption,
            |_| (),
            |ui| {
                ui.label(title(dim.title(cx.ambient())));
                ui.label(aside(format!(
                    "bottleneck distance {}; {summary}",
                    cost_text(comparison, distance)
                )));
                if rows.len() == most && all.len() > most {
                    ui.label(
                        aside(format!("showing the {most} that differ most"))
                            .color(ui.visuals().warn_fg_color),
                    );
                }
            },
        );
    }
    Some(())
}

fn legend(ui: &mut Ui, cx: Cx, comparison: &Comparison) {
    let mut entry = |name: &str, meaning: &str, ink: Rgb| {
        let short: String = name
            .chars()
            .take(48)
            .chain(name.chars().nth(48).map(|_| '…'))
            .collect();
        legend_entry(
            ui,
            &short,
            &format!("{name}\n{meaning}"),
            |ui, centre, _| {
                ui.painter().rect_filled(
                    Rect::from_center_size(centre, vec2(11.0, 9.0)),
                    2.0,
                    colour(ink),
                );
            },
        );
    };
    let meanings = [
        "The pinned result. In the frames: pixels that only it has",
        "The present result. In the frames: pixels that only it has",
    ];
    for (side, letter) in ["A", "B"].into_iter().enumerate() {
        entry(
            &format!("{letter}: {}", comparison.sides[side].name),
            meanings[side],
            Colours::SIDES[side],
        );
    }
    if cx.document.overlaid().is_some() {
        entry(
            "joined differently",
            "In the frames: pixels that both have, as a part of different components",
            REGROUPED,
        );
    }
    legend_entry(
        ui,
        "no partner",
        "The other result has no bar for it",
        |ui, centre, ink| cross(ui.painter(), centre, ink),
    );
}

fn cross(painter: &Painter, centre: eframe::egui::Pos2, ink: eframe::egui::Color32) {
    for arm in [vec2(2.5, 2.5), vec2(2.5, -2.5)] {
        painter.line_segment([centre - arm, centre + arm], (1.2, ink));
    }
}

fn show_rows(
    ui: &mut Ui,
    cx: Cx,
    comparison: &Comparison,
    dim: Dim,
    rows: &[Match],
    rect: Rect,
) -> Option<()> {
    let lanes = f64::from(rect.height() / PITCHES[1]).max(rows.len() as f64);
    let (axes, clock) = (
        Axes::new(cx, rect, [-0.5, lanes - 0.5]),
        &comparison.sides[1].clock,
    );
    let response = plot::frame(
        ui,
        cx,
        &format!("Matched {}", dim.nouns(cx.ambient())),
        axes,
    );
    let (painter, pitch) = (&ui.painter_at(rect), axes.window.points_per_lane() as f32);
    let is_lit = |pair: &Match| {
        pair.bars[1]
            .zip(cx.state.lit())
            .is_some_and(|(bar, lit)| bar.0 == lit.id)
    };
    let pointed_at = response
        .hover_pos()
        .map(|at| axes.lane_at(at.y).round() as usize);
    for (row, pair) in rows.iter().enumerate() {
        if is_lit(pair) || pointed_at == Some(row) {
            let band = Rect::from_center_size(
                pos2(rect.center().x, axes.y(row as f64)),
                vec2(rect.width(), pitch),
            );
            painter.rect_filled(
                band,
                0.0,
                ui.visuals().selection.bg_fill.gamma_multiply(0.6),
            );
        }
        // A bar's point ends one level after its last, so each reaches half a level beyond both ends.
        let ends = [0, 1].map(|side| {
            let y = axes.y(row as f64 + 0.4 * side as f64 - 0.2);
            pair.bars[side].map(|bar| bar.1.map(|it| pos2(axes.x(clock.level_at(it) - 0.5), y)))
        });
        if let [Some(a), Some(b)] = ends {
            painter.add(Shape::convex_polygon(
                vec![a[0], a[1], b[1], b[0]],
                ui.visuals().weak_text_color().gamma_multiply(0.4),
                Stroke::NONE,
            ));
        }
        for (side, own) in ends.into_iter().enumerate() {
            let (Some(own), ink) = (own, colour(Colours::SIDES[side])) else {
                continue;
            };
            painter.line_segment(own, (0.27 * pitch, ink));
            if ends[1 - side].is_none() {
                cross(painter, own[1] + vec2(6.0, 0.0), ink);
            }
        }
    }
    plot::paint_playhead(ui, cx, painter, axes);
    plot::navigate(ui, cx, &response, axes, None);
    plot::scrub(ui, cx, &response, axes, true);

    let pair = rows.get(pointed_at?).filter(|_| !response.dragged())?;
    if let Some((id, _)) = pair.bars[1] {
        cx.hover(
            id,
            Some(plot::snapped(cx, axes.level_at(response.hover_pos()?.x))),
        );
        if response.clicked() {
            cx.click(ui, id);
        }
    }
    let [a, b] = pair
        .bars
        .map(|bar| bar.map_or("none".to_owned(), |it| it.0.to_string()));
    response.on_hover_text_at_pointer(format!(
        "A: {a}, B: {b}. Cost: {}",
        cost_text(comparison, pair.cost)
    ));
    Some(())
}

fn show_curves(ui: &mut Ui, cx: Cx, comparison: &Comparison, dim: Dim, rect: Rect) {
    let sides = &comparison.sides;
    let most = sides
        .iter()
        .map(|it| it.most[dim as usize])
        .fold(1, usize::max);
    // Lanes count downwards, so numbers are plotted as negative lanes.
    let axes = Axes::new(cx, rect, [-1.12 * most as f64, 0.08 * most as f64]);
    let response = plot::frame(
        ui,
        cx,
        &format!("Counts of {}", dim.nouns(cx.ambient())),
        axes,
    );
    let (painter, level) = (&ui.painter_at(rect), cx.state.shown(cx.document).0);
    let mut now = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        let counts = &side.counts[dim as usize];
        // The axis has the levels of the present result.
        let own_level = |shown: f64| side.clock.level_at(sides[1].clock.time_at(shown));
        let shown_level = |own: usize| sides[1].clock.level_at(side.clock.time_at(own as f64));
        let [first, end] = [0, 1].map(|it| {
            ((own_level(axes.window.levels[it]) + 2.0 * it as f64) as usize).min(counts.len())
        });
        let per_step = (2 * (end - first))
            .div_ceil(rect.width().max(1.0) as usize)
            .max(1);
        for corners in staircases(&counts[first..end], per_step) {
            let place = |[level, count]: [usize; 2]| {
                pos2(
                    axes.x(shown_level(first + level) - 0.5),
                    axes.y(-(count as f64)),
                )
            };
            painter.line(
                corners.into_iter().map(place).collect(),
                Stroke::new([2.5, 1.2][index], colour(Colours::SIDES[index])),
            );
        }
        now.push(
            counts
                .get(own_level(level as f64).round() as usize)
                .map_or("–".to_owned(), |&it| count(it)),
        );
    }
    let text = format!(
        "{} now: A {}, B {}",
        dim.nouns(cx.ambient()),
        now[0],
        now[1]
    );
    chip(
        ui,
        painter,
        (rect.right_bottom() - vec2(2.0, 1.0), Align2::RIGHT_BOTTOM),
        text,
        ui.visuals().weak_text_color(),
    );
    plot::paint_playhead(ui, cx, painter, axes);
    plot::navigate(ui, cx, &response, axes, None);
    plot::scrub(ui, cx, &response, axes, true);
}
