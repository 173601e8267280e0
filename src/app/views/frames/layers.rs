//! Painting the layers of a pane, and pointing at them.

use crate::mask::Section;
use crate::segment::Crop;
use eframe::egui::{
    Align2, Color32, CursorIcon, Painter, Rect, Response, Stroke, TextureHandle, Ui, vec2,
};

use super::render::{Labels, LabelsKey, Picture, PictureKey, Preview, PreviewKey};
use super::trails::{TailsKey, Trail, TrailKey};
use super::viewport::Viewport;
use crate::analysis::{BarId, Construction, Dim};
use crate::app::message::Message;
use crate::app::notice::in_window_words;
use crate::app::theme::{colour, counted, short_number};
use crate::app::views::Cx;
use crate::app::widgets::{chip, paint_texture, selection_box};
use crate::error::Result;
use crate::layout::{ScaleBar, Words, place_text, rounded};

/// A lit component smaller than this many points gets a ring, or it could not be found.
const SMALL: f32 = 14.0;

/// What is ready to be painted in this pass.
pub struct Layers<'a> {
    pub level: usize,
    pub dim: Dim,
    pub section: Option<Section>,
    pub picture: Option<&'a (PictureKey, Result<Picture>)>,
    pub picture_is_late: bool,
    pub labels: Option<&'a (LabelsKey, Labels)>,
    pub tails: Option<&'a (TailsKey, TextureHandle)>,
    pub trail: Option<&'a (TrailKey, Trail)>,
    /// Stands in for the labels while they are of other settings.
    pub preview: Option<&'a (PreviewKey, Result<Preview>)>,
}

impl Layers<'_> {
    pub fn paint_picture(&self, ui: &Ui, painter: &Painter, viewport: Viewport) {
        painter.rect_filled(viewport.picture_rect(), 0.0, ui.visuals().extreme_bg_color);
        if let Some((key, Ok(picture))) = self.picture {
            let tint = Color32::WHITE.gamma_multiply(if self.picture_is_late { 0.2 } else { 1.0 });
            paint_texture(
                painter,
                &picture.texture,
                viewport.raster_rect(key.raster),
                tint,
            );
        }
        if let Some((
            key,
            Labels {
                outlines: Some(outlines),
                ..
            },
        )) = self.labels
        {
            paint_texture(
                painter,
                outlines,
                viewport.raster_rect(key.look.raster),
                Color32::WHITE,
            );
        }
    }

    pub fn paint_labels(&self, ui: &Ui, painter: &Painter, viewport: Viewport, is_overlay: bool) {
        if let Some((
            PreviewKey {
                look: Some(look), ..
            },
            Ok(preview),
        )) = self.preview
            && let Some((texture, _)) = &preview.labels
        {
            paint_texture(
                painter,
                texture,
                viewport.raster_rect(look.raster),
                Color32::WHITE,
            );
        }
        if let Some((key, labels)) = self.labels {
            paint_texture(
                painter,
                &labels.texture,
                viewport.raster_rect(key.look.raster),
                Color32::WHITE,
            );
        }
        if let Some((key, tails)) = self.tails {
            paint_texture(
                painter,
                tails,
                viewport.raster_rect(key.raster),
                Color32::WHITE,
            );
        }
        if let Some((key, trail)) = self.trail {
            let plain = if is_overlay {
                Color32::WHITE
            } else {
                ui.visuals().strong_text_color()
            };
            let ink = colour(key.outcome.colours.of(key.id)).lerp_to_gamma(plain, 0.55);
            paint_texture(
                painter,
                &trail.outlines,
                viewport.raster_rect(key.raster),
                ink,
            );
            for path in &trail.paths {
                let points = path
                    .iter()
                    .map(|&[x, y]| viewport.screen_from_picture([x + 0.5, y + 0.5]));
                painter.line(points.collect(), Stroke::new(1.2, plain));
            }
        }
    }

    pub fn paint_captions(
        &self,
        ui: &Ui,
        cx: Cx,
        painter: &Painter,
        viewport: Viewport,
        shows: [bool; 2],
    ) {
        let visuals = ui.visuals();
        let corner = viewport.picture_rect().intersect(viewport.rect).shrink(4.0);
        let captions = [self.picture_caption(cx), self.labels_caption(cx)];
        let shown: Vec<_> = captions
            .into_iter()
            .zip(shows)
            .filter_map(|(it, shown)| shown.then_some(it))
            .collect();
        let ink = if shown.iter().any(|(_, warns)| *warns) {
            visuals.warn_fg_color
        } else {
            visuals.text_color()
        };
        let texts: Vec<String> = shown.into_iter().map(|(text, _)| text).collect();
        chip(
            ui,
            painter,
            (corner.left_top(), Align2::LEFT_TOP),
            texts.join("  ·  "),
            ink,
        );

        if let Some(pixel_um) = cx.document.pixel_um().filter(|_| shows[0]) {
            paint_scale_bar(
                ui,
                painter,
                corner,
                pixel_um,
                viewport.camera.points_per_pixel,
            );
        }

        let hint = if let Some(tool) = cx.state.tool.filter(|_| shows[0]) {
            Some(super::tools::hint(tool))
        } else {
            (shows[1]
                && self.level % 2 == 1
                && self.section.is_none()
                && cx.document.overlaid().is_none()
                && !cx.document.settings.topology.has_lineage())
            .then_some(r"\\\ earlier frame only    /// later only    solid: both")
        };
        if let Some(hint) = hint {
            chip(
                ui,
                painter,
                (corner.center_bottom(), Align2::CENTER_BOTTOM),
                hint.to_owned(),
                visuals.text_color(),
            );
        }

        let lit = cx
            .state
            .lit()
            .zip(cx.outcome())
            .filter(|_| self.preview.is_none());
        let lit = lit.filter(|(lit, outcome)| outcome.analysis.bar(lit.id).dim == self.dim);
        if let Some(carrier) =
            lit.and_then(|(lit, outcome)| outcome.analysis.carrier(lit.id, self.level))
        {
            let size = [0, 1].map(|axis| f64::from(carrier.max[axis] - carrier.min[axis]));
            let bounds = viewport.screen_rect(carrier.min.map(f64::from), size);
            if bounds.size().max_elem() < SMALL {
                painter.circle_stroke(
                    bounds.center(),
                    SMALL,
                    Stroke::new(3.5, Color32::from_black_alpha(160)),
                );
                painter.circle_stroke(
                    bounds.center(),
                    SMALL + 1.0,
                    Stroke::new(1.5, Color32::WHITE),
                );
            }
        }
    }

    /// With whether it is a warning.
    fn picture_caption(&self, cx: Cx) -> (String, bool) {
        let name = |[earlier, later]: [usize; 2]| match earlier == later {
            true => format!("Frame {earlier}"),
            false => format!("Frames {earlier} and {later}"),
        };
        let own = cx.document.frames_at(self.level);
        match self.picture.filter(|_| !self.picture_is_late) {
            Some((_, Err(error))) => (error.to_string(), true),
            Some((key, _))
                if key.frames != own && key.frames == cx.document.pictures_at(self.level) =>
            {
                let stand_in = name(key.frames).to_lowercase();
                (format!("{}: bad, so it shows {stand_in}", name(own)), true)
            }
            Some((key, _)) if let Some(event) = cx.state.event => {
                let side = if self.level < event.level() {
                    "Before"
                } else {
                    "After"
                };
                (
                    format!(
                        "{side} {} {}: {}",
                        event.id,
                        match cx.document.analysis() {
                            Some(analysis) if !event.is_link() =>
                                Words::of(analysis, event.event).does,
                            _ => "moves on",
                        },
                        name(key.frames).to_lowercase()
                    ),
                    false,
                )
            }
            Some((key, _)) if self.level != cx.view().level => {
                (name(key.frames) + " (preview)", false)
            }
            Some((key, _)) => (name(key.frames), false),
            None => (
                name(cx.document.frames_at(self.level)) + ": decoding…",
                true,
            ),
        }
    }

    fn labels_caption(&self, cx: Cx) -> (String, bool) {
        let (count, prefix, topology) = match (self.preview, self.labels) {
            (Some((_, Err(error))), _) => return (in_window_words(error), true),
            (
                Some((
                    key,
                    Ok(Preview {
                        labels: Some((_, count)),
                        ..
                    }),
                )),
                _,
            ) => (*count, "Preview: ", key.settings.topology),
            (_, Some((key, _))) => {
                let analysis = &key.outcome.analysis;
                let prefix = if cx.document.is_stale() {
                    "Out of date: "
                } else {
                    ""
                };
                (
                    analysis.layer(key.look.dim).betti(key.level),
                    prefix,
                    analysis.settings().topology,
                )
            }
            _ => return ("Thresholding…".to_owned(), false),
        };
        let between = match topology.construction {
            _ if self.level.is_multiple_of(2) || topology.has_lineage() => "",
            Construction::Union => " in their union",
            Construction::Intersection => " in their intersection",
        };
        let probed = cx
            .state
            .probe
            .map(|it| format!(" at threshold {}", short_number(it.threshold)));
        (
            format!(
                "{prefix}{}{between}{}",
                counted(count, self.dim.noun(cx.ambient())),
                probed.unwrap_or_default()
            ),
            !prefix.is_empty(),
        )
    }

    pub fn point(&self, ui: &Ui, cx: Cx, response: &Response, viewport: Viewport) {
        let is_shifted = ui.input(|input| input.modifiers.shift);
        let is_side = self.section.is_some_and(|it| it.normal != 2);
        let camera = viewport.navigate(ui, response, cx.state.tool.is_none() && !is_shifted);
        if let Some(camera) = camera.filter(|_| !is_side) {
            cx.edit_view(move |view| view.camera = camera);
        }
        if cx.state.tool.is_some() {
            return;
        }
        let is_previewed = |level| level != cx.view().level && cx.state.event.is_none();
        let labels = self.labels.filter(|(key, _)| {
            cx.is_current(&key.outcome)
                && !is_previewed(key.level)
                && key.look.section == self.section
        });
        if let Some((area, (key, labels))) = selection_box(ui, response).zip(labels) {
            let boxed = viewport.crop_between(area.min, area.max);
            cx.send(Message::AddSelected(
                boxed.map(|it| bars_in(key, labels, it)).unwrap_or_default(),
            ));
        }
        if response.dragged() {
            return;
        }
        let pixel = response
            .hover_pos()
            .and_then(|position| viewport.pixel_at(position));
        let id = pixel.zip(labels).and_then(|([x, y], (key, labels))| {
            let analysis = &key.outcome.analysis;
            let bar = analysis.bar(analysis.bar_at_pixel(&labels.image, key.level, x, y)?);
            let is_shown = key.filter.admits(analysis, &bar) && bar.dim == cx.view().dim;
            is_shown.then_some(bar.id)
        });
        if let Some(id) = id {
            cx.hover(id, None);
            ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
        }
        if response.clicked() && !response.double_clicked() {
            match id {
                Some(id) => cx.click(ui, id),
                None if is_shifted || is_side || cx.document.shows_only_selected() => {}
                None => cx.send(Message::Select(None)),
            }
        }
        if let (Some([x, y]), Some((_, Ok(picture)))) = (
            pixel,
            self.picture
                .filter(|it| it.0.section == self.section && !is_side),
        ) {
            let bar = id.map(|id| cx.bar_label(id) + "  ·  ").unwrap_or_default();
            let stored = picture.frame.value_at(x, y);
            let mut value = short_number(stored);
            if let Some(scale) = &cx.document.reader.shown().info.calibration.values {
                if !scale.is_applied {
                    value += &format!(" = {}", rounded(scale.factor * stored + scale.offset));
                }
                value += &format!(" {}", scale.unit);
            }
            let place = cx
                .document
                .pixel_um()
                .map(|it| format!(" ({})", place_text(Some(it), [x as f64, y as f64])));
            let corner = viewport
                .picture_rect()
                .intersect(viewport.rect)
                .right_bottom()
                - vec2(4.0, 4.0);
            let text = format!("{bar}x {x}, y {y}{}: {value}", place.unwrap_or_default());
            chip(
                ui,
                &ui.painter_at(viewport.rect),
                (corner, Align2::RIGHT_BOTTOM),
                text,
                ui.visuals().text_color(),
            );
        }
    }
}

/// In the bottom left corner of `room`.
fn paint_scale_bar(ui: &Ui, painter: &Painter, room: Rect, pixel_um: [f64; 2], zoom: f64) {
    let bar = ScaleBar::new(pixel_um, f64::from(room.width()).max(1.0) / zoom);
    let size = vec2((bar.length * zoom) as f32, 3.0);
    let line = Align2::LEFT_BOTTOM.anchor_size(room.left_bottom() + vec2(2.0, -2.0), size);
    painter.rect_filled(line.expand(1.0), 0.0, Color32::BLACK);
    painter.rect_filled(line, 0.0, Color32::WHITE);
    let above = (line.left_top() - vec2(1.0, 3.0), Align2::LEFT_BOTTOM);
    chip(ui, painter, above, bar.label, ui.visuals().text_color());
}

/// The shown bars that have a pixel in `area`, some of them several times.
fn bars_in(key: &LabelsKey, labels: &Labels, area: Crop) -> Vec<BarId> {
    let (analysis, dim) = (&key.outcome.analysis, key.look.dim);
    let rows = labels
        .image
        .rows()
        .filter(|y| (area.y..area.y + area.height).contains(y));
    let runs = rows.flat_map(|y| labels.image.runs(dim.phase(), y));
    let runs =
        runs.filter(|(columns, _)| columns.start < area.x + area.width && area.x < columns.end);
    let ids = runs.filter_map(|(_, component)| analysis.layer(dim).bar_at(key.level, component));
    ids.filter(|&id| key.filter.admits(analysis, &analysis.bar(id)))
        .collect()
}
