//! Thumbnails of a bar's carrier from birth to death.

use eframe::egui::{
    Align2, Color32, Rect, Sense, Stroke, StrokeKind, TextStyle, TextureHandle, Ui, vec2,
};

use crate::analysis::{BarId, Carrier};
use crate::app::message::Message;
use crate::app::model::{Cursor, Display, Outcome};
use crate::app::views::Cx;
use crate::app::views::frames::picture_pixels;
use crate::app::widgets::{name_canvas, paint_texture, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::{Overlay, OverlayStyle, Raster};

const GAP: f32 = 3.0;
const LEAST_SIDE: f32 = 48.0;

#[derive(Clone, PartialEq)]
struct Key {
    outcome: Shared<Outcome>,
    id: BarId,
    count: usize,
    side_in_pixels: usize,
    display: Display,
}

#[derive(Clone)]
struct Thumbnail {
    level: usize,
    raster: Raster,
    /// It follows the carrier once decoded.
    picture: Option<TextureHandle>,
    carrier: TextureHandle,
}

#[derive(Default)]
pub struct Filmstrip {
    thumbnails: Worker<Key, Vec<Thumbnail>>,
}

fn render(key: &Key, to: &Delivery<Key, Vec<Thumbnail>>) -> Option<Vec<Thumbnail>> {
    let (outcome, analysis) = (&key.outcome, &key.outcome.analysis);
    let (bar, size) = (analysis.bar(key.id), [key.side_in_pixels; 2]);
    let levels = bar.spread_levels(key.count).into_iter();
    let carriers: Vec<Carrier> = levels
        .filter_map(|level| analysis.carrier(key.id, level))
        .collect();
    // One scale for all, so that growth shows.
    let extents = carriers
        .iter()
        .flat_map(|it| [it.max[0] - it.min[0], it.max[1] - it.min[1]]);
    let picture = [outcome.reader.info.width, outcome.reader.info.height].map(|side| side as f64);
    let field = (f64::from(extents.max()?) * 1.25 + 10.0).min(picture[0].max(picture[1]));
    let style = OverlayStyle {
        fill_opacity: 0.3,
        outline_width: 1 + key.side_in_pixels / 90,
        context_opacity: 0.0,
        stripe_spacing: 0,
    };
    let mut thumbnails = Vec::new();
    for carrier in carriers.iter().take_while(|_| !to.is_superseded()) {
        let raster = Raster {
            origin: [0, 1].map(|axis| {
                let centred = (f64::from(carrier.min[axis] + carrier.max[axis]) - field) / 2.0;
                let spare = picture[axis] - field;
                if spare > 0.0 {
                    centred.clamp(0.0, spare)
                } else {
                    spare / 2.0
                }
            }),
            step: field / key.side_in_pixels as f64,
            size,
        };
        let image = &analysis.level_image(carrier.level);
        let colour = (outcome.colours.at(key.id, carrier.level), 1.0);
        let overlay = Overlay {
            raster,
            image,
            dim: bar.dim,
            style,
        };
        let pixels = overlay.paint(|component| (component == carrier.component).then_some(colour));
        thumbnails.push(Thumbnail {
            level: carrier.level,
            raster,
            picture: None,
            carrier: texture(&to.ctx, size, &pixels),
        });
    }
    for index in (0..thumbnails.len()).take_while(|_| !to.is_superseded()) {
        to.send(thumbnails.clone());
        let thumbnail = &mut thumbnails[index];
        let stamps = analysis.recording.stamps_at(thumbnail.level);
        // The frames view reports a picture that cannot be read; here the carrier alone will do.
        let frames = stamps.map(|stamp| stamp.picture());
        let pixels = picture_pixels(
            &outcome.reader,
            Cursor::Thumbnails,
            frames,
            thumbnail.raster,
            key.display,
        );
        thumbnail.picture = pixels.ok().map(|it| texture(&to.ctx, size, &it));
    }
    (!to.is_superseded()).then_some(thumbnails)
}

impl Filmstrip {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.thumbnails.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, outcome: &Shared<Outcome>, id: BarId) {
        let width = ui.available_width();
        let count = (((width + GAP) / (LEAST_SIDE + GAP)) as usize).clamp(2, 6);
        let side = ((width + GAP) / count as f32 - GAP).floor();
        let (strip, _) = ui.allocate_exact_size(vec2(width, side + 14.0), Sense::hover());
        let side_in_pixels = (side * ui.pixels_per_point()).round().max(1.0) as usize;
        let key = Key {
            outcome: outcome.clone(),
            id,
            count,
            side_in_pixels,
            display: cx.document.display(),
        };
        let latest = self.thumbnails.get(ui.ctx(), key, render);
        let latest = latest.filter(|(key, _)| key.id == id && key.outcome == *outcome);
        for (index, thumbnail) in latest.iter().flat_map(|(_, all)| all).enumerate() {
            let corner = strip.min + vec2(index as f32 * (side + GAP), 0.0);
            let rect = Rect::from_min_size(corner, vec2(side, side));
            let response = ui.interact(
                rect,
                ui.scope_id().with(("thumbnail", index)),
                Sense::click(),
            );
            let frame = outcome.analysis.recording.frame_at(thumbnail.level);
            name_canvas(&response, &format!("Thumbnail of frame {frame}"));
            let (painter, visuals) = (ui.painter(), ui.visuals());
            painter.rect_filled(rect, 0.0, visuals.extreme_bg_color);
            for layer in thumbnail.picture.iter().chain([&thumbnail.carrier]) {
                paint_texture(painter, layer, rect, Color32::WHITE);
            }
            if response.hovered() || thumbnail.level == cx.view().level {
                painter.rect_stroke(
                    rect,
                    0.0,
                    Stroke::new(1.0, visuals.strong_text_color()),
                    StrokeKind::Inside,
                );
            }
            let font = TextStyle::Small.resolve(ui.style());
            painter.text(
                rect.center_bottom(),
                Align2::CENTER_TOP,
                frame,
                font,
                visuals.weak_text_color(),
            );
            if response.clicked() {
                cx.send(Message::Seek(thumbnail.level));
            }
        }
    }
}
