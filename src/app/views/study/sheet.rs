//! A contact sheet: each recording with its mask under the study's settings.

use std::ops::Range;

use eframe::egui::{
    Align2, Color32, CursorIcon, Rect, ScrollArea, Sense, Slider, StrokeKind, TextureHandle, Ui,
    vec2,
};

use super::Scene;
use crate::analysis::{Dim, Memo, Settings, resolve};
use crate::app::message::StudyMessage;
use crate::app::notice::in_window_words;
use crate::app::theme::counted;
use crate::app::views::frames::level_image;
use crate::app::widgets::{chip, name_canvas, paint_texture, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::layout::{Raster, Rgba, preview};
use crate::segment::{Gain, Tones};
use crate::source::fetch_again;
use crate::study::{Job, Study};

/// In points.
const SIDE: f32 = 210.0;
const GAP: f32 = 6.0;

#[derive(Clone, PartialEq)]
struct Key {
    study: Shared<Study>,
    in_view: Range<usize>,
    moment: f64,
    side_in_pixels: f64,
    resources: Resources,
}

/// A recording's index, and its picture with a caption, or why there is none.
type Tile = (usize, Result<(TextureHandle, String), String>);

pub struct Sheet {
    /// From 0 at each recording's first frame to 1 at its last.
    moment: f64,
    tiles: Worker<Key, Vec<Tile>>,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            moment: 0.5,
            tiles: Worker::default(),
        }
    }
}

fn render(key: &Key, to: &Delivery<Key, Vec<Tile>>) -> Option<Vec<Tile>> {
    let mut tiles = Vec::new();
    for index in key.in_view.clone().take_while(|_| !to.is_superseded()) {
        let drawn =
            draw(&key.study.job(&key.study.recordings[index]), key).map_err(in_window_words);
        tiles.push((
            index,
            drawn.map(|(size, pixels, caption)| (texture(&to.ctx, size, &pixels), caption)),
        ));
        to.send(tiles.clone());
    }
    None
}

/// Without the corrections, which need every frame.
fn draw(job: &Job, key: &Key) -> Result<([usize; 2], Vec<Rgba>, String)> {
    let settings = Settings {
        corrections: Default::default(),
        ..job.settings.clone()
    };
    let source = &mut *job.request(key.resources).open()?;
    let resolved = resolve(
        source,
        &settings,
        key.resources,
        &mut Memo::default(),
        &Monitor::default(),
    )?;
    let (recording, last) = (
        &resolved.recording,
        settings
            .frames
            .count(source.info().frame_count)
            .saturating_sub(1),
    );
    let number = settings
        .frames
        .number((key.moment * last as f64).round() as usize)
        .unwrap_or(0);
    let frame = fetch_again(source, number)?.decode()?;
    let image = &level_image(
        &[(number, resolved.picture(&frame, Gain::NONE))],
        &resolved,
        &settings,
    )?;

    let sides = [recording.info.width, recording.info.height].map(|it| it as f64);
    let step = sides[0].max(sides[1]) / key.side_in_pixels;
    let raster = Raster {
        origin: [0.0; 2],
        step,
        size: sides.map(|it| (it / step).ceil() as usize),
    };
    let frames = std::slice::from_ref(&frame);
    let pixels = preview(raster, image, raster.picture(frames, Tones::of(frames)));
    let count = counted(image.count(Dim::Components.phase()), "component");
    Ok((raster.size, pixels, format!("{count} in frame {number}")))
}

impl Sheet {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.tiles.is_busy()
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.horizontal(|ui| {
            let label = ui.label("From the first frame to the last");
            ui.add(Slider::new(&mut self.moment, 0.0..=1.0).show_value(false))
                .labelled_by(label.id);
        });
        let (study, count) = (&scene.open.study, scene.open.study.recordings.len());
        let per_row = (((ui.available_width() - 10.0 + GAP) / (SIDE + GAP)) as usize).max(1);
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            SIDE,
            count.div_ceil(per_row),
            |ui, rows| {
                let in_view = (rows.start * per_row).min(count)..(rows.end * per_row).min(count);
                let side_in_pixels = f64::from(SIDE * ui.pixels_per_point());
                let key = Key {
                    study: study.clone(),
                    in_view: in_view.clone(),
                    moment: self.moment,
                    side_in_pixels,
                    resources: scene.state.resources,
                };
                let tiles = self
                    .tiles
                    .get(ui.ctx(), key, render)
                    .filter(|it| it.0.study == *study);
                for first in in_view.clone().step_by(per_row) {
                    let (row, _) =
                        ui.allocate_exact_size(vec2(ui.available_width(), SIDE), Sense::hover());
                    for index in first..(first + per_row).min(in_view.end) {
                        let rect = Rect::from_min_size(
                            row.min + vec2((index - first) as f32 * (SIDE + GAP), 0.0),
                            vec2(SIDE, SIDE),
                        );
                        show_tile(
                            ui,
                            scene,
                            index,
                            rect,
                            tiles.and_then(|it| it.1.iter().find(|it| it.0 == index)),
                        );
                    }
                }
            },
        );
    }
}

fn show_tile(ui: &Ui, scene: &mut Scene, index: usize, rect: Rect, tile: Option<&Tile>) {
    let (entry, painter, visuals) = (
        &scene.open.study.recordings[index],
        &ui.painter_at(rect),
        ui.visuals(),
    );
    let response = ui.interact(rect, ui.scope_id().with(index), Sense::click());
    name_canvas(&response, &format!("Mask of {}", entry.name));
    painter.rect_filled(rect, 0.0, visuals.extreme_bg_color);
    let inner = rect.shrink(3.0);
    match tile.map(|it| &it.1) {
        Some(Ok((picture, caption))) => {
            let size = picture.size_vec2() / ui.pixels_per_point();
            paint_texture(
                painter,
                picture,
                Rect::from_center_size(rect.center(), size),
                Color32::WHITE,
            );
            chip(
                ui,
                painter,
                (inner.left_bottom(), Align2::LEFT_BOTTOM),
                caption.clone(),
                visuals.text_color(),
            );
        }
        Some(Err(why)) => chip(
            ui,
            painter,
            (rect.center(), Align2::CENTER_CENTER),
            why.clone(),
            visuals.error_fg_color,
        ),
        None => {}
    }
    chip(
        ui,
        painter,
        (inner.left_top(), Align2::LEFT_TOP),
        entry.name.clone(),
        visuals.text_color(),
    );
    if scene.lit == Some(index) {
        painter.rect_stroke(
            rect,
            0.0,
            (2.0, visuals.hyperlink_color),
            StrokeKind::Inside,
        );
    }
    if response.hovered() {
        *scene.pointed_at = Some(index);
    }
    if response.on_hover_cursor(CursorIcon::PointingHand).clicked() {
        scene.send(StudyMessage::Show(index));
    }
}
