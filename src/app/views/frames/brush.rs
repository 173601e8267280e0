//! Painting on the picture.

use std::sync::Arc;

use eframe::egui::{Color32, PointerButton, Response, Slider, Stroke, TextureHandle, Ui};

use super::tools::MARK_STROKES;
use super::viewport::Viewport;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::painting::{Brush, Tip};
use crate::app::theme::colour;
use crate::app::views::Cx;
use crate::app::widgets::{paint_texture, texture};
use crate::app::worker::Worker;
use crate::layout::{Raster, Rgb};
use crate::segment::{Ink, Page};

/// Neither is a colour of bars, and they differ in brightness as well as in hue.
const OBJECT: Rgb = [0x7c, 0xff, 0x4f];
const GROUND: Rgb = [0xf0, 0x20, 0x50];
/// In points, of the ring around the place that learning is least sure of.
const RING_RADIUS: f32 = 22.0;

#[rustfmt::skip]
const TIPS: [(Tip, &str, &str); 5] = [
    (Tip::Ink(Ink::Object), "Object", "Paint what belongs to an object"),
    (Tip::Ink(Ink::Ground), "Ground", "Paint what does not. A stroke across a clump cuts it"),
    (Tip::Ink(Ink::Eraser), "Eraser", "Take strokes away"),
    (Tip::DeleteHere, "Delete here", "Click an object to paint it as ground in this frame"),
    (Tip::DeleteLife, "Delete everywhere", "Click an object to paint it as ground in all its frames"),
];

#[derive(Default)]
pub struct Painting {
    /// The stroke so far, in the picture.
    wet: Option<(Ink, Vec<[f64; 2]>)>,
    dry: Worker<(Arc<Page>, usize, Raster), TextureHandle>,
}

pub fn toolbar(ui: &mut Ui, cx: Cx) {
    let mut brush: Brush = cx.state.brush;
    ui.spacing_mut().item_spacing.x = 3.0;
    let is_painting = cx.state.tool == Some(Command::Paint);
    let look = ui.selectable_label(!is_painting, "Look");
    let mut switches = look
        .on_hover_text("Put the brush down, to select and to drag the picture (Esc)")
        .clicked()
        && is_painting;
    for (tip, text, tooltip) in TIPS {
        if ui
            .selectable_label(is_painting && brush.tip == tip, text)
            .on_hover_text(tooltip)
            .clicked()
        {
            brush.tip = tip;
            switches = !is_painting;
        }
    }
    if switches {
        cx.send(Message::Command(Command::Paint));
    }
    ui.spacing_mut().item_spacing.x = 8.0;
    ui.spacing_mut().slider_width = 60.0;
    let slider = Slider::new(&mut brush.width, 1.0..=100.0)
        .logarithmic(true)
        .max_decimals(0);
    ui.add(slider.suffix(" px"))
        .on_hover_text("The brush's width")
        .accessible_name("Brush width");
    if brush != cx.state.brush {
        cx.send(Message::SetBrush(brush));
    }
    cx.checkbox(ui, Command::ToggleLearn, "Learn");
    match cx.document.settings.segmentation.learn {
        true => cx.button(ui, Command::SeekDoubt, "Least sure"),
        false => cx.button(ui, Command::CarryCut, "Carry the cut on"),
    };
}

impl Painting {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.dry.is_busy()
    }

    pub fn show(&mut self, ui: &Ui, cx: Cx, response: &Response, viewport: Viewport) {
        let (painter, brush) = (&ui.painter_at(viewport.rect), cx.state.brush);
        let [number, _] = cx.document.frames_at(cx.view().level);
        // A hovered bar may have another frame shown.
        let is_at_playhead = cx.state.shown(cx.document).0 == cx.view().level;
        if let Some(page) = cx.document.strokes_here().filter(|_| is_at_playhead) {
            let key = (page.clone(), number, viewport.raster(ui.pixels_per_point()));
            let drawn = self.dry.get(ui.ctx(), key, |(page, _, raster), to| {
                Some(texture(&to.ctx, raster.size, &pixels(page, *raster)))
            });
            if let Some(((_, _, raster), strokes)) = drawn.filter(|(key, _)| key.1 == number) {
                paint_texture(
                    painter,
                    strokes,
                    viewport.raster_rect(*raster),
                    Color32::WHITE.gamma_multiply(0.75),
                );
            }
        }
        if let Some((_, pixel)) = cx.state.unsure.filter(|it| it.0 == cx.view().level) {
            let centre = viewport.screen_from_picture(pixel.map(|it| it as f64 + 0.5));
            MARK_STROKES
                .into_iter()
                .for_each(|it| _ = painter.circle_stroke(centre, RING_RADIUS, it));
        }
        let Tip::Ink(ink) = brush.tip else {
            let click = response
                .interact_pointer_pos()
                .filter(|_| response.clicked());
            if let Some(pixel) = click.and_then(|it| viewport.pixel_at(it)) {
                cx.send(Message::DeleteObject(pixel));
            }
            return;
        };
        let width = viewport
            .screen_rect([0.0; 2], [brush.width.into(); 2])
            .width();
        if let Some(pointer) = response.hover_pos() {
            painter.circle_stroke(pointer, width / 2.0 + 1.0, (2.0, Color32::BLACK));
            painter.circle_stroke(pointer, width / 2.0 + 1.0, (1.0, Color32::WHITE));
        }
        let is_done = self.follow(ui, response, viewport, ink);
        if let Some((ink, path)) = &self.wet {
            let ink = shade(*ink).map_or(Color32::GRAY, colour);
            let points: Vec<_> = path
                .iter()
                .map(|&it| viewport.screen_from_picture(it))
                .collect();
            points
                .iter()
                .for_each(|&it| _ = painter.circle_filled(it, width / 2.0, ink));
            for &ends in points.array_windows() {
                painter.line_segment(ends, Stroke::new(width, ink));
            }
        }
        if let Some((ink, path)) = self.wet.take_if(|_| is_done) {
            let info = &cx.document.reader.info;
            cx.send(Message::Paint(
                vec![(number, brush.trace(&path, [info.width, info.height]))],
                ink,
            ));
        }
    }

    /// Adds the pointer's way to the wet stroke. Says whether that is finished.
    fn follow(&mut self, ui: &Ui, response: &Response, viewport: Viewport, ink: Ink) -> bool {
        let is_used = |button| {
            response.clicked_by(button)
                || response.is_pointer_button_down_on()
                    && ui.input(|it| it.pointer.button_down(button))
        };
        let ink = match [PointerButton::Primary, PointerButton::Secondary].map(is_used) {
            [true, _] => Some(ink),
            [_, true] => Some(Ink::Ground),
            _ => None,
        };
        if let (None, Some(ink)) = (&self.wet, ink) {
            let origin = ui.input(|input| input.pointer.press_origin());
            self.wet = Some((
                ink,
                origin
                    .into_iter()
                    .map(|it| viewport.picture_from_screen(it))
                    .collect(),
            ));
        }
        if let Some(((_, path), pointer)) = self.wet.as_mut().zip(response.interact_pointer_pos()) {
            path.push(viewport.picture_from_screen(pointer));
            path.dedup();
        }
        !ui.input(|input| input.pointer.any_down())
    }
}

fn shade(ink: Ink) -> Option<Rgb> {
    match ink {
        Ink::Object => Some(OBJECT),
        Ink::Ground => Some(GROUND),
        Ink::Eraser => None,
    }
}

fn pixels(page: &Page, raster: Raster) -> Vec<[u8; 4]> {
    let mut pixels = vec![[0; 4]; raster.cell_count()];
    for (mask, [red, green, blue]) in [(&page.ground, GROUND), (&page.object, OBJECT)] {
        for (y, run) in (0..mask.height()).flat_map(|y| mask.runs(y).map(move |run| (y, run))) {
            raster.stamp(&mut pixels, run, y, [red, green, blue, 255]);
        }
    }
    pixels
}
