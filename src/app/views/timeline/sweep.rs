//! Counts over time and threshold, beside the number of long and short bars at each threshold.

use eframe::egui::{
    Align2, Color32, CursorIcon, Painter, Rect, Shape, Stroke, TextStyle, TextureHandle, Ui, pos2,
    vec2,
};

use super::plot::{self, Axes};
use super::{GAP, HEADER_HEIGHT, header, take_row};
use crate::analysis::{Dim, Sweep};
use crate::app::command::Command;
use crate::app::message::{Message, Probe};
use crate::app::theme::{aside, colour, count, counted, short_number, title};
use crate::app::views::Cx;
use crate::app::views::fields::setting_text;
use crate::app::widgets::{chip, legend_entry, paint_texture, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Colours, Heat, row_of, tally_curves};
use crate::segment::Threshold;

/// Right of the maps: the thresholds, and then the numbers of bars.
pub const SIDE_WIDTH: f32 = 150.0;
const NAMES_WIDTH: f32 = 48.0;

/// With the levels in view, and how many columns they get.
type Key = (Shared<Sweep>, [f64; 2], usize);

struct Drawn {
    maps: [TextureHandle; 2],
    most: usize,
}

fn draw((sweep, levels, columns): &Key, to: &Delivery<Key, Drawn>) -> Option<Drawn> {
    let (heat, size) = (Heat::new(sweep), [*columns, sweep.rows.len()]);
    Some(Drawn {
        maps: Dim::BOTH.map(|dim| texture(&to.ctx, size, &heat.pixels(dim, *levels, *columns))),
        most: heat.most,
    })
}

#[derive(Default)]
pub struct Maps {
    drawn: Worker<Key, Drawn>,
}

impl Maps {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.drawn.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, mut area: Rect) {
        let (row, sweep) = (take_row(&mut area, HEADER_HEIGHT), cx.document.sweep());
        let across = Axes::new(
            cx,
            plot::without_gutters(area.with_max_x(area.right() - SIDE_WIDTH)),
            [0.0, 1.0],
        );
        let columns = ((across.rect.width() * ui.pixels_per_point()) as usize).clamp(1, 2048);
        let drawn = sweep.and_then(|it| {
            self.drawn
                .get(ui.ctx(), (it, across.window.levels, columns), draw)
        });
        header(
            ui,
            row,
            |ui| controls(ui, cx),
            |ui| {
                ui.label(title("Count in a frame"));
                if let Some(((sweep, ..), drawn)) = drawn {
                    legend(ui, sweep, drawn.most);
                }
            },
        );
        let Some(((sweep, levels, _), drawn)) = drawn else {
            let text = match cx.document.is_stopped() {
                true => "The sweep has stopped. Press Analyse to start it again.",
                false => "The maps fill in here, from the threshold in use outward.",
            };
            ui.put(area, eframe::egui::Label::new(aside(text)));
            return;
        };
        let only = cx
            .document
            .settings
            .topology
            .has_lineage()
            .then_some(Dim::Components)
            .or(cx.document.filter.dim);
        let dims = only.map_or(Dim::BOTH.to_vec(), |it| vec![it]);
        let height = area.height() / dims.len() as f32;
        for dim in dims {
            let whole = take_row(&mut area, height - GAP);
            area.min.y += GAP;
            let rect = Rect::from_x_y_ranges(across.rect.x_range(), whole.y_range());
            let axes = Axes::new(cx, rect, [-0.5, sweep.rows.len() as f64 - 0.5]);
            let response = plot::frame(
                ui,
                cx,
                &format!("Sweep of {}", dim.nouns(cx.ambient())),
                axes,
            );
            let painter = &ui.painter_at(rect);
            let covered =
                Rect::from_x_y_ranges(axes.x(levels[0])..=axes.x(levels[1]), rect.y_range());
            paint_texture(painter, &drawn.maps[dim as usize], covered, Color32::WHITE);
            paint_side(ui, cx, &ui.painter_at(whole), sweep, dim, axes);
            chip(
                ui,
                painter,
                (rect.left_top() + vec2(3.0, 2.0), Align2::LEFT_TOP),
                dim.title(cx.ambient()).to_owned(),
                ui.visuals().text_color(),
            );
            plot::paint_playhead(ui, cx, painter, axes);
            plot::navigate(ui, cx, &response, axes, None);
            plot::scrub(ui, cx, &response, axes, true);

            let Some(at) = response.hover_pos().filter(|_| !response.dragged()) else {
                continue;
            };
            let row = (axes.lane_at(at.y).round() as usize).min(sweep.rows.len() - 1);
            let (place, level) = (
                sweep.rows.len() - 1 - row,
                plot::snapped(cx, axes.level_at(at.x)),
            );
            let threshold = sweep.thresholds[place];
            painter.hline(
                rect.x_range(),
                axes.y(row as f64),
                Stroke::new(1.0, ui.visuals().text_color()),
            );
            cx.send(Message::Probe(Probe { level, threshold }));
            if cx.view().dim != dim {
                cx.edit_view(move |view| view.dim = dim);
            }
            if response.clicked() {
                cx.send(Message::EditSettings(Box::new(move |it| {
                    it.segmentation.threshold = Threshold::Value(threshold)
                })));
            }
            let told = sweep.rows[place].as_ref().and_then(|it| {
                let ([long, short], here) = (
                    [it.long, it.short].map(|it| count(it[dim as usize])),
                    it.counts.get(level)?[dim as usize],
                );
                Some(format!(
                    ": {} here; {long} long and {short} short bars",
                    counted(here, dim.noun(cx.ambient()))
                ))
            });
            let text = format!(
                "Threshold {}{}. Click to take it.",
                short_number(threshold),
                told.unwrap_or_default()
            );
            response
                .on_hover_cursor(CursorIcon::Crosshair)
                .on_hover_text_at_pointer(text);
        }
    }
}

/// Laid out from right to left.
fn controls(ui: &mut Ui, cx: Cx) {
    cx.button(ui, Command::ToggleStability, "Stability");
    let mut thresholds = cx.document.settings.sweep.thresholds.clone();
    super::open_menu(
        ui,
        eframe::egui::Button::new("Thresholds…").selected(thresholds.is_some()),
        |ui| {
            ui.set_width(300.0);
            setting_text(
                ui,
                "thresholds",
                &mut thresholds,
                "32, spread over the values",
            );
        },
    );
    if thresholds != cx.document.settings.sweep.thresholds {
        cx.send(Message::EditSettings(Box::new(|it| {
            it.sweep.thresholds = thresholds
        })));
    }
}

fn tally_inks(ui: &Ui) -> [Color32; 2] {
    [ui.visuals().strong_text_color(), ui.visuals().warn_fg_color]
}

fn legend(ui: &mut Ui, sweep: &Sweep, most: usize) {
    for number in Heat::legend(most) {
        legend_entry(
            ui,
            &count(number),
            "So many components or holes; blank for none",
            |ui, centre, _| {
                ui.painter().rect_filled(
                    Rect::from_center_size(centre, vec2(11.0, 9.0)),
                    2.0,
                    colour(Colours::of_count(number, most)),
                );
            },
        );
    }
    let long = format!(
        "At the right: how many bars last at least {}",
        counted(sweep.long_frames, "frame")
    );
    let kinds = [
        ("long bars", &*long),
        ("short bars", "At the right: how many bars are shorter"),
    ];
    for ((name, meaning), ink) in kinds.into_iter().zip(tally_inks(ui)) {
        legend_entry(ui, name, meaning, |ui, centre, _| {
            _ = ui
                .painter()
                .hline(centre.x - 5.0..=centre.x + 5.0, centre.y, (1.5, ink))
        });
    }
}

/// `painter` covers the map and all that is right of it.
fn paint_side(ui: &Ui, cx: Cx, painter: &Painter, sweep: &Sweep, dim: Dim, axes: Axes) {
    let (font, ink, whole) = (
        TextStyle::Small.resolve(ui.style()),
        ui.visuals().weak_text_color(),
        painter.clip_rect(),
    );
    let stride = (22.0 / axes.window.points_per_lane()).ceil() as usize;
    for (row, &threshold) in sweep
        .thresholds
        .iter()
        .rev()
        .enumerate()
        .skip(stride / 2)
        .step_by(stride)
    {
        painter.text(
            pos2(
                axes.rect.right() + 4.0,
                axes.y(row as f64)
                    .min(whole.bottom() - 5.0)
                    .max(whole.top() + 5.0),
            ),
            Align2::LEFT_CENTER,
            short_number(threshold),
            font.clone(),
            ink,
        );
    }
    let tally = whole.with_min_x(axes.rect.right() + NAMES_WIDTH);
    painter.rect_filled(tally, 2.0, ui.visuals().extreme_bg_color);
    let (most, inner) = (sweep.most_bars(dim), tally.shrink2(vec2(4.0, 0.0)));
    for (curve, ink) in tally_curves(sweep, dim, most)
        .iter()
        .zip(tally_inks(ui))
        .rev()
    {
        let place = |&[row, share]: &[f64; 2]| {
            pos2(inner.left() + share as f32 * inner.width(), axes.y(row))
        };
        painter.line(curve.iter().map(place).collect(), Stroke::new(1.5, ink));
    }
    painter.text(
        inner.right_top(),
        Align2::RIGHT_TOP,
        format!("up to {}", count(most)),
        font,
        ink,
    );
    let in_use = cx
        .document
        .analysis()
        .and_then(|it| row_of(sweep, it.recording.threshold));
    for span in [axes.rect.x_range(), tally.x_range()] {
        if let Some(y) = in_use.map(|row| axes.y(row)) {
            let stroke = Stroke::new(1.2, ui.visuals().strong_text_color());
            painter.extend(Shape::dashed_line(
                &[pos2(span.min, y), pos2(span.max, y)],
                stroke,
                5.0,
                3.0,
            ));
        }
    }
}
