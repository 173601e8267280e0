//! The source picture and its labelled components.

mod bodies;
mod brush;
mod layers;
mod render;
mod sections;
mod tools;
mod trails;
mod viewport;

use std::time::Duration;

use eframe::egui::{ScrollArea, Sense, Slider, TextureHandle, Ui};

pub use render::{Preview, REGROUPED, level_image, picture_pixels};

use super::Cx;
use super::shape::Shape;
use crate::analysis::{Dim, Happening};
use crate::app::command::Command;
use crate::app::widgets::name_canvas;
use crate::app::worker::Worker;
use crate::error::Result;
use crate::layout::{OverlayStyle, Raster};
use crate::mask::Section;
use crate::segment::{Crop, Threshold};
use layers::Layers;
use render::{Labels, LabelsKey, Look, Picture, PictureKey, PreviewKey};
use trails::{TailsKey, Trail, TrailKey};
use viewport::{Viewport, two_panes};

/// A picture that is this many seconds behind the playhead is greyed out.
const PATIENCE: f64 = 0.15;

#[derive(Default)]
pub struct Frames {
    /// For the playhead, and for the frame before an event.
    sheets: [Sheets; 2],
    tools: tools::Tools,
    sections: sections::Sections,
    reveals_seen: u64,
    /// As it was last shown.
    viewport: Option<Viewport>,
}

/// The layers of one level.
#[derive(Default)]
struct Sheets {
    picture: Worker<PictureKey, Result<Picture>>,
    labels: Worker<LabelsKey, Labels>,
    trail: Worker<TrailKey, Trail>,
    tails: Worker<TailsKey, TextureHandle>,
    preview: Worker<PreviewKey, Result<Preview>>,
    /// Since when the picture has been of another frame than the playhead's.
    behind_since: Option<f64>,
    last_level: usize,
}

impl Frames {
    /// The part of the picture that is shown, if it is zoomed into.
    pub fn in_view(&self, cx: Cx) -> Option<Crop> {
        let viewport = self.viewport.filter(|_| cx.view().camera.is_some())?;
        viewport.crop_between(viewport.rect.min, viewport.rect.max)
    }

    pub fn preview(&self, cx: Cx) -> Option<&Preview> {
        let (key, preview) = self.sheets[0].preview.latest()?;
        let is_of_input = key.reader.info.path == cx.document.reader.info.path;
        preview.as_ref().ok().filter(|_| is_of_input)
    }

    #[cfg(feature = "bench")]
    pub fn has_picture(&self) -> bool {
        self.sheets[0]
            .picture
            .latest()
            .is_some_and(|it| it.1.is_ok())
    }

    pub fn picture_is_ready(&mut self) -> bool {
        !self.sheets[0].picture.is_busy()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.sheets.iter_mut().any(Sheets::is_busy)
            || self.tools.is_busy()
            || self.sections.is_busy()
    }

    /// Unless an event is shown, `shape` takes the place of the labels.
    pub fn show(&mut self, ui: &mut Ui, cx: Cx, shape: Option<&mut Shape>) {
        toolbar(ui, cx);
        let (view, info, event) = (cx.view(), &cx.document.reader.info, cx.state.event);
        let (area, size) = (ui.available_rect_before_wrap(), [info.width, info.height]);
        let sections = sections::of(cx);
        let [first, second] = two_panes(area, size, ui.pixels_per_point());
        // Each with which of the sheets it shows, and whether their picture and their labels.
        let panes = match (event, shape) {
            (None, shape) if let Some(sections) = sections => {
                vec![(
                    self.sections.show(ui, cx, area, sections, shape),
                    "Picture",
                    0,
                    [true; 2],
                )]
            }
            (Some(_), _) => vec![
                (first, "Before the event", 1, [true; 2]),
                (second, "After the event", 0, [true; 2]),
            ],
            (None, Some(shape)) => {
                let (left, right) = area.split_left_right_at_fraction(0.38);
                shape.show(ui, cx, right.with_min_x(right.left() + 6.0));
                vec![(left, "Picture", 0, [true; 2])]
            }
            (None, None)
                if cx.state.arrangement == Command::ShowMeasures
                    && cx
                        .document
                        .analysis()
                        .is_some_and(|it| it.recording.lacks_pictures()) =>
            {
                vec![(area, "Labels", 0, [false, true])]
            }
            (None, None) if view.overlay || cx.state.arrangement != Command::ShowOverview => {
                vec![(area, "Picture", 0, [true; 2])]
            }
            (None, None) => vec![
                (first, "Picture", 0, [true, false]),
                (second, "Labels", 0, [false, true]),
            ],
        };
        let viewport = *self
            .viewport
            .insert(Viewport::new(panes[0].0, size, view.camera));
        if std::mem::replace(&mut self.reveals_seen, cx.state.reveals) != cx.state.reveals {
            if sections.is_some() && !std::mem::take(&mut self.sections.was_clicked) {
                sections::reveal_selection(cx);
            }
            match event {
                Some(event) => zoom_to(cx, viewport, event),
                None => reveal_selection(cx, viewport),
            };
        }
        let (raster, is_overlay) = (
            viewport.raster(ui.pixels_per_point()),
            panes[0].3 == [true; 2],
        );
        self.tools.prepare(ui, cx, raster);
        let ((level, dim), [own, earlier]) = (cx.state.shown(cx.document), &mut self.sheets);
        let level = event.map_or(level, |it| it.level() + 1);
        let section = sections.map(|it| it[2]);
        let own = own.layers(ui, cx, (raster, section), (level, dim), is_overlay);
        let earlier =
            event.map(|it| earlier.layers(ui, cx, (raster, section), (it.level() - 1, dim), true));
        for (rect, name, sheets, [shows_picture, shows_labels]) in panes {
            let layers = earlier.as_ref().filter(|_| sheets == 1).unwrap_or(&own);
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
                layers.paint_labels(ui, painter, viewport, is_overlay);
            }
            self.tools.show(ui, cx, &response, viewport);
            layers.paint_captions(ui, cx, painter, viewport, [shows_picture, shows_labels]);
            layers.point(ui, cx, &response, viewport);
            if let Some(sections) = sections.filter(|_| event.is_none()) {
                self.sections
                    .cross(cx, painter, &response, viewport, sections, 2);
            }
        }
    }
}

impl Sheets {
    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&mut self) -> bool {
        self.picture.is_busy()
            || self.labels.is_busy()
            || self.trail.is_busy()
            || self.tails.is_busy()
            || self.preview.is_busy()
    }

    fn layers(
        &mut self,
        ui: &Ui,
        cx: Cx,
        (raster, section): (Raster, Option<Section>),
        (level, dim): (usize, Dim),
        is_overlay: bool,
    ) -> Layers<'_> {
        let (ctx, document, view) = (ui.ctx(), cx.document, cx.view());
        let (reader, frames) = (&document.reader, document.pictures_at(level));
        let line_width = ui.pixels_per_point().round().max(1.0) as usize;
        let style = OverlayStyle {
            fill_opacity: if is_overlay { view.opacity } else { 1.0 },
            outline_width: line_width * usize::from(is_overlay && view.outlines),
            context_opacity: if is_overlay { 0.0 } else { 0.3 },
            stripe_spacing: 6 * line_width * usize::from(document.overlaid().is_none()),
        };
        let (look, probe) = (
            Look {
                raster,
                section,
                dim,
                style,
            },
            cx.state.probe,
        );
        let is_side = section.is_some_and(|it| it.normal != 2);
        let needs_preview = document.needs_preview() || probe.is_some();

        let key = PictureKey {
            reader: reader.clone(),
            frames,
            raster,
            section,
            display: document.display(),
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
            settings: (document.settings).with_threshold(
                probe.map_or(document.settings.segmentation.threshold, |it| {
                    Threshold::Value(it.threshold)
                }),
            ),
            frames,
            look: needs_preview.then_some(look),
        };
        // It would filter the whole volume again.
        let preview = (!is_side)
            .then(|| self.preview.get(ctx, key, render::preview))
            .flatten();
        let preview =
            preview.filter(|(key, _)| needs_preview && key.reader == *reader && key.look.is_some());

        let lit = cx.state.lit();
        let labels = cx.outcome().and_then(|outcome| {
            let (outcome, filter) = (outcome.clone(), document.shown());
            self.labels.get(
                ctx,
                LabelsKey {
                    outcome,
                    pinned: document.overlaid().cloned(),
                    level,
                    look,
                    filter,
                    selected: document.selected.clone(),
                    lit,
                    line_width,
                },
                render::labels,
            )
        });
        let trail = cx
            .outcome()
            .zip(lit)
            .filter(|(outcome, _)| {
                cx.state.event.is_none() && (section.is_none() || outcome.reader == *reader)
            })
            .and_then(|(outcome, lit)| {
                let key = TrailKey {
                    outcome: outcome.clone(),
                    id: lit.id,
                    shadow: section.map(|it| (it, level)),
                    raster,
                    line_width,
                };
                let trail = self.trail.get(ctx, key, trails::trail);
                trail.filter(|(key, _)| key.id == lit.id && key.outcome == *outcome)
            });
        let tails = cx
            .outcome()
            .filter(|_| view.tails && preview.is_none() && !is_side)
            .and_then(|outcome| {
                let key = TailsKey {
                    outcome: outcome.clone(),
                    shown: document.shown(),
                    level,
                    dim,
                    raster,
                    line_width,
                };
                self.tails
                    .get(ctx, key, trails::tails)
                    .filter(|it| it.0.outcome == *outcome)
            });
        Layers {
            tails,
            level,
            dim,
            section,
            picture,
            picture_is_late: self
                .behind_since
                .is_some_and(|since| now - since >= PATIENCE),
            labels: labels.filter(|(key, _)| {
                preview.is_none()
                    && !(is_side && needs_preview)
                    && key.outcome.reader.info.path == reader.info.path
            }),
            trail: trail.filter(|_| preview.is_none()),
            preview,
        }
    }
}

/// One row of one height, whatever is in it, so that the picture stays where it is.
fn toolbar(ui: &mut Ui, cx: Cx) {
    ScrollArea::horizontal().id_salt("toolbar").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.set_height(20.0);
            match cx.state.arrangement {
                Command::ShowObjects => brush::toolbar(ui, cx),
                _ => view_buttons(ui, cx),
            }
            cx.button(ui, Command::Fit, "Fit");
            cx.fill_button(ui, Command::FillFrames);
        });
    });
}

fn view_buttons(ui: &mut Ui, cx: Cx) {
    ui.spacing_mut().item_spacing.x = 10.0;
    if cx.document.settings.topology.has_holes() || cx.view().dim == Dim::Holes {
        cx.switch(
            ui,
            Command::ToggleHoles,
            [
                ("Components", false),
                (["Holes", "Cavities"][cx.ambient() as usize], true),
            ],
        );
    }
    let is_overview = cx.state.arrangement == Command::ShowOverview;
    let sections = sections::of(cx);
    sections.inspect(|it| sections::slider(ui, cx, it));
    if is_overview {
        cx.checkbox(ui, Command::ToggleBetween, "Between frames");
    }
    if is_overview && sections.is_none() {
        cx.checkbox(ui, Command::ToggleOverlay, "Overlay");
    }
    if (cx.view().overlay && sections.is_none()) || !is_overview {
        let (mut opacity, mut outlines) = (cx.view().opacity, cx.view().outlines);
        ui.spacing_mut().slider_width = 70.0;
        let slider = ui.add(Slider::new(&mut opacity, 0.0..=1.0).show_value(false));
        let slider = slider.on_hover_text("Opacity").accessible_name("Opacity");
        if (slider | ui.checkbox(&mut outlines, "Outlines")).changed() {
            cx.edit_view(move |view| (view.opacity, view.outlines) = (opacity, outlines));
        }
    }
    cx.checkbox(ui, Command::ToggleTails, "Tails");
    if is_overview {
        cx.button(ui, Command::ToggleShape, "Time as a shape");
    }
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

fn zoom_to(cx: Cx, viewport: Viewport, event: Happening) -> Option<()> {
    /// In the picture's pixels: the least that stays in view.
    const LEAST_FIELD: f64 = 40.0;
    let ends = event
        .bounds(cx.document.analysis()?)
        .map(|it| it.map(f64::from));
    // What else a cell might have become must be in view too.
    let widths = if event.is_link() { 5.0 } else { 2.5 };
    let field = ends.map(|[low, high]| (widths * (high - low)).max(LEAST_FIELD));
    let camera = viewport.showing(ends.map(|[low, high]| low.midpoint(high)), field);
    cx.edit_view(move |view| view.camera = camera);
    Some(())
}
