//! The source picture and its labelled components.

mod layers;
mod render;
mod tools;
mod viewport;

use std::time::Duration;

use eframe::egui::{Sense, Slider, Ui};

pub use render::{Preview, grey_pixels, level_image};

use super::Cx;
use crate::app::command::Command;
use crate::app::widgets::name_canvas;
use crate::app::worker::Worker;
use crate::error::Result;
use crate::layout::{OverlayStyle, Raster};
use layers::Layers;
use render::{Labels, LabelsKey, Look, Picture, PictureKey, PreviewKey, Trail, TrailKey};
use viewport::{Viewport, two_panes};

/// A picture that is this many seconds behind the playhead is greyed out.
const PATIENCE: f64 = 0.15;

#[derive(Default)]
pub struct Frames {
    picture: Worker<PictureKey, Result<Picture>>,
    labels: Worker<LabelsKey, Labels>,
    trail: Worker<TrailKey, Trail>,
    preview: Worker<PreviewKey, Result<Preview>>,
    /// Since when the picture has been of another frame than the playhead's.
    behind_since: Option<f64>,
    last_level: usize,
    tools: tools::Tools,
    reveals_seen: u64,
}

impl Frames {
    pub fn preview(&self) -> Option<&Preview> {
        self.preview.latest()?.1.as_ref().ok()
    }

    pub fn picture_is_ready(&mut self) -> bool {
        !self.picture.is_busy()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.picture.is_busy()
            || self.labels.is_busy()
            || self.trail.is_busy()
            || self.preview.is_busy()
            || self.tools.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        toolbar(ui, cx);
        tools::marking_bar(ui, cx);
        let (view, info) = (cx.view(), &cx.document.reader.info);
        let (area, size) = (ui.available_rect_before_wrap(), [info.width, info.height]);
        let [first, second] = two_panes(area, size, ui.pixels_per_point());
        let panes = match view.overlay {
            true => vec![(area, "Picture", [true, true])],
            false => vec![
                (first, "Picture", [true, false]),
                (second, "Labels", [false, true]),
            ],
        };
        let viewport = Viewport::new(panes[0].0, size, view.camera);
        if std::mem::replace(&mut self.reveals_seen, cx.state.reveals) != cx.state.reveals {
            reveal_selection(cx, viewport);
        }
        let mut tools = std::mem::take(&mut self.tools);
        tools.prepare(ui, cx, viewport.raster(ui.pixels_per_point()));
        let layers = self.layers(ui, cx, viewport.raster(ui.pixels_per_point()));
        for (rect, name, [shows_picture, shows_labels]) in panes {
            let viewport = Viewport::new(rect, size, view.camera);
            let response = ui.allocate_rect(rect, Sense::click_and_drag());
            name_canvas(&response, name);
            let painter = &ui.painter_at(rect);
            if shows_picture {
                layers.paint_picture(ui, painter, viewport);
            } else {
                painter.rect_filled(viewport.picture_rect(), 0.0, ui.visuals().extreme_bg_color);
            }
            if shows_labels {
                layers.paint_labels(ui, cx, painter, viewport);
            }
            tools.show(ui, cx, &response, viewport);
            layers.paint_captions(ui, cx, painter, viewport, [shows_picture, shows_labels]);
            layers.point(ui, cx, &response, viewport);
        }
        self.tools = tools;
    }

    fn layers(&mut self, ui: &Ui, cx: Cx, raster: Raster) -> Layers<'_> {
        let (ctx, document, view) = (ui.ctx(), cx.document, cx.view());
        let (level, dim) = cx.state.shown(document);
        let (reader, frames) = (&document.reader, document.pictures_at(level));
        let line_width = ui.pixels_per_point().round().max(1.0) as usize;
        let style = OverlayStyle {
            fill_opacity: if view.overlay { view.opacity } else { 1.0 },
            outline_width: line_width * usize::from(view.overlay && view.outlines),
            context_opacity: if view.overlay { 0.0 } else { 0.3 },
            stripe_spacing: 6 * line_width,
        };
        let (look, needs_preview) = (Look { raster, dim, style }, document.needs_preview());

        let key = PictureKey {
            reader: reader.clone(),
            frames,
            raster,
            contrast: document.contrast(),
        };
        let picture = self
            .picture
            .get(ctx, key, render::picture)
            .filter(|(key, _)| key.reader == *reader);
        let now = ui.input(|input| input.time);
        let is_behind = picture.is_none_or(|(key, _)| key.frames != frames);
        // Playing moves on only when a picture arrives, so each step starts the wait afresh.
        let has_just_stepped = cx.state.playing.is_some() && self.last_level != level;
        self.last_level = level;
        let since = self
            .behind_since
            .filter(|_| !has_just_stepped)
            .unwrap_or(now);
        self.behind_since = is_behind.then_some(since);
        if is_behind && now - since < PATIENCE {
            ctx.request_repaint_after(Duration::from_secs_f64(PATIENCE));
        }

        let key = PreviewKey {
            reader: reader.clone(),
            outcome: document.outcome.clone(),
            settings: document.settings.clone(),
            frames,
            look: needs_preview.then_some(look),
        };
        let preview = self.preview.get(ctx, key, render::preview);
        let preview =
            preview.filter(|(key, _)| needs_preview && key.reader == *reader && key.look.is_some());

        let lit = cx.state.lit();
        let labels = cx.outcome().and_then(|outcome| {
            let (outcome, filter) = (outcome.clone(), document.filter.clone());
            self.labels.get(
                ctx,
                LabelsKey {
                    outcome,
                    level,
                    look,
                    filter,
                    lit,
                    line_width,
                },
                render::labels,
            )
        });
        let trail = cx.outcome().zip(lit).and_then(|(outcome, lit)| {
            let key = TrailKey {
                outcome: outcome.clone(),
                id: lit.id,
                raster,
                line_width,
            };
            let trail = self.trail.get(ctx, key, render::trail);
            trail.filter(|(key, _)| key.id == lit.id && key.outcome == *outcome)
        });
        Layers {
            level,
            dim,
            picture,
            picture_is_late: self
                .behind_since
                .is_some_and(|since| now - since >= PATIENCE),
            labels: labels.filter(|(key, _)| {
                preview.is_none() && key.outcome.reader.info.path == reader.info.path
            }),
            trail: trail.filter(|_| preview.is_none()),
            preview,
        }
    }
}

fn toolbar(ui: &mut Ui, cx: Cx) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 10.0;
        cx.switch(
            ui,
            Command::ToggleHoles,
            [("Components", false), ("Holes", true)],
        );
        cx.checkbox(ui, Command::ToggleBetween, "In-between levels");
        cx.checkbox(ui, Command::ToggleOverlay, "Overlay");
        if cx.view().overlay {
            let (mut opacity, mut outlines) = (cx.view().opacity, cx.view().outlines);
            ui.spacing_mut().slider_width = 70.0;
            let slider = ui.add(Slider::new(&mut opacity, 0.0..=1.0).show_value(false));
            let slider = slider.on_hover_text("Opacity").accessible_name("Opacity");
            if (slider | ui.checkbox(&mut outlines, "Outlines")).changed() {
                cx.edit_view(move |view| (view.opacity, view.outlines) = (opacity, outlines));
            }
        }
        cx.button(ui, Command::Crop, "Crop");
        cx.button(ui, Command::Fit, "Fit");
    });
}

/// When zoomed in, pans to a selected component that is out of sight.
fn reveal_selection(cx: Cx, viewport: Viewport) -> Option<()> {
    let carrier = cx
        .document
        .analysis()?
        .carrier(cx.document.selection?, cx.view().level)?;
    let corner = carrier.min.map(f64::from);
    let size = [0, 1].map(|axis| f64::from(carrier.max[axis] - carrier.min[axis]));
    if !viewport.screen_rect(corner, size).intersects(viewport.rect) {
        cx.edit_view(move |view| {
            view.camera
                .iter_mut()
                .for_each(|it| it.centre = carrier.centroid)
        });
    }
    Some(())
}
