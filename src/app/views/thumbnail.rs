//! A small picture of some bars at one level.

use eframe::egui::{Color32, Context, Rect, Stroke, StrokeKind, TextureHandle, Ui};

use super::frames::picture_pixels;
use crate::analysis::BarId;
use crate::app::model::{Cursor, Display, Outcome};
use crate::app::widgets::{paint_texture, texture};
use crate::layout::{Overlay, OverlayStyle, Raster};

#[derive(Clone)]
pub struct Thumbnail {
    pub level: usize,
    raster: Raster,
    /// It follows the bars once decoded.
    picture: Option<TextureHandle>,
    bars: TextureHandle,
}

/// A square of `side` cells around `centre` that holds `extent` pixels with a margin, and stays in the picture.
pub fn square_around(outcome: &Outcome, centre: [f64; 2], extent: i32, side: usize) -> Raster {
    let picture = [outcome.reader.info.width, outcome.reader.info.height].map(|side| side as f64);
    let field = (f64::from(extent) * 1.25 + 10.0).min(picture[0].max(picture[1]));
    let start = |axis: usize| match picture[axis] - field {
        spare @ ..=0.0 => spare / 2.0,
        spare => (centre[axis] - field / 2.0).clamp(0.0, spare),
    };
    Raster {
        origin: [0, 1].map(start),
        step: field / side as f64,
        size: [side; 2],
    }
}

impl Thumbnail {
    /// `ids` are of one dimension.
    pub fn new(
        ctx: &Context,
        outcome: &Outcome,
        level: usize,
        raster: Raster,
        ids: &[BarId],
    ) -> Self {
        let (analysis, image) = (&outcome.analysis, &outcome.analysis.level_image(level));
        let style = OverlayStyle {
            fill_opacity: if analysis.recording.lacks_pictures() {
                1.0
            } else {
                0.2
            },
            outline_width: 1 + raster.size[0] / 90,
            context_opacity: 0.0,
            stripe_spacing: 0,
        };
        let dim = analysis.bar(ids[0]).dim;
        let pixels = Overlay {
            raster,
            image,
            dim,
            style,
        }
        .paint(|component| {
            let id = analysis
                .layer(dim)
                .bar_at(level, component)
                .filter(|id| ids.contains(id))?;
            Some((outcome.colours.at(id, level), 1.0))
        });
        Self {
            level,
            raster,
            picture: None,
            bars: texture(ctx, raster.size, &pixels),
        }
    }

    /// The frames view reports a picture that cannot be read; here the bars alone will do.
    pub fn develop(&mut self, ctx: &Context, outcome: &Outcome, display: Display) {
        // Among the colours of labels, those of the bars could not be told.
        if outcome.analysis.recording.lacks_pictures() {
            return;
        }
        let frames = outcome
            .analysis
            .recording
            .stamps_at(self.level)
            .map(|it| it.picture());
        let pixels = picture_pixels(
            &outcome.reader,
            Cursor::Thumbnails,
            frames,
            (self.raster, None),
            display,
        );
        self.picture = pixels.ok().map(|it| texture(ctx, self.raster.size, &it));
    }

    pub fn paint(&self, ui: &Ui, rect: Rect, strength: f32, is_framed: bool) {
        let (painter, visuals) = (ui.painter(), ui.visuals());
        painter.rect_filled(rect, 0.0, visuals.extreme_bg_color);
        for layer in self.picture.iter().chain([&self.bars]) {
            paint_texture(
                painter,
                layer,
                rect,
                Color32::WHITE.gamma_multiply(strength),
            );
        }
        if is_framed {
            painter.rect_stroke(
                rect,
                0.0,
                Stroke::new(1.0, visuals.strong_text_color()),
                StrokeKind::Inside,
            );
        }
    }
}
