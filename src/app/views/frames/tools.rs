//! Drawing on the picture: the crop, the region, ignored rectangles, and links.

use eframe::egui::{
    Color32, CursorIcon, Painter, Pos2, Rect, Response, Shape, Stroke, StrokeKind, TextureHandle,
    Ui,
};

use super::brush::Painting;
use super::viewport::Viewport;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::Reader;
use crate::app::views::Cx;
use crate::app::widgets::{paint_texture, texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::layout::Raster;
use crate::lineage::Spot;
use crate::segment::{Region, Segmentation};

/// In points: how far apart the corners of a drawn outline are.
const CORNER_SPACING: f32 = 6.0;
/// One over the other, so that they show on any picture.
pub const MARK_STROKES: [Stroke; 2] = [
    Stroke {
        width: 4.0,
        color: Color32::BLACK,
    },
    Stroke {
        width: 1.8,
        color: Color32::WHITE,
    },
];

type LeftOutKey = (Shared<Reader>, Segmentation, Raster);

#[derive(Default)]
pub struct Tools {
    /// The drag so far, in the picture.
    path: Vec<[f64; 2]>,
    /// White where pixels count for nothing.
    left_out: Worker<LeftOutKey, Option<TextureHandle>>,
    brush: Painting,
}

pub fn hint(tool: Command) -> &'static str {
    match tool {
        Command::Crop => "Drag a rectangle to analyse. Esc gives up.",
        Command::DrawRegion => "Drag around a part to analyse. Esc when done.",
        Command::DrawIgnored => "Drag a rectangle to leave out. Esc gives up.",
        Command::JoinLink => "Click what it becomes in this frame. Esc gives up.",
        Command::MarkDivision => "Click its two daughters in this frame. Esc gives up.",
        _ => "Drag to paint; the right button paints ground. The middle button pans.",
    }
}

fn left_out(
    (reader, segmentation, raster): &LeftOutKey,
    to: &Delivery<LeftOutKey, Option<TextureHandle>>,
) -> Option<TextureHandle> {
    let field = segmentation.field(&reader.info).ok()?;
    let (crop, width) = (field.crop, raster.size[0]);
    let pixels = (0..raster.cell_count()).map(|cell| {
        let x = (raster.pixel(0, cell % width) as usize).wrapping_sub(crop.x);
        let y = (raster.pixel(1, cell / width) as usize).wrapping_sub(crop.y);
        let counts = x < crop.width
            && y < crop.height
            && field.kept.as_ref().is_none_or(|it| it.contains(x, y));
        [if counts { 0 } else { 255 }; 4]
    });
    let leaves_some_out = field.kept.is_some() || segmentation.crop.is_some();
    leaves_some_out.then(|| texture(&to.ctx, raster.size, &pixels.collect::<Vec<_>>()))
}

impl Tools {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.left_out.is_busy() || self.brush.is_busy()
    }

    pub fn prepare(&mut self, ui: &Ui, cx: Cx, raster: Raster) {
        let all = &cx.document.settings.segmentation;
        let (crop, region, ignore) = (all.crop, all.region.clone(), all.ignore.clone());
        let field = Segmentation {
            crop,
            region,
            ignore,
            ..Segmentation::default()
        };
        let key = (cx.document.reader.clone(), field, raster);
        self.left_out
            .get(ui.ctx(), key, |key, to| Some(left_out(key, to)));
    }

    pub fn show(&mut self, ui: &Ui, cx: Cx, response: &Response, viewport: Viewport) {
        let (painter, segmentation) = (
            &ui.painter_at(viewport.rect),
            &cx.document.settings.segmentation,
        );
        let stroke = Stroke::new(1.0, ui.visuals().hyperlink_color);
        if let Some(((_, _, raster), Some(veil))) = self.left_out.latest() {
            let tint = ui.visuals().panel_fill.gamma_multiply(0.6);
            paint_texture(painter, veil, viewport.raster_rect(*raster), tint);
        }
        for &rectangle in segmentation.crop.iter().chain(&segmentation.ignore) {
            painter.rect_stroke(
                viewport.crop_rect(rectangle),
                0.0,
                stroke,
                StrokeKind::Outside,
            );
        }
        if let Some(Region::Polygons(polygons)) = &segmentation.region {
            for corners in polygons {
                let corners = corners
                    .iter()
                    .map(|it| viewport.screen_from_picture(it.map(f64::from)));
                painter.add(Shape::closed_line(corners.collect(), stroke));
            }
        }
        mark_repairs(cx, painter, viewport);
        let Some(tool) = cx.state.tool else { return };
        response.clone().on_hover_cursor(CursorIcon::Crosshair);
        match tool {
            Command::Paint => self.brush.show(ui, cx, response, viewport),
            Command::JoinLink | Command::MarkDivision => link(cx, response, painter, viewport),
            _ => _ = self.draw(ui, cx, response, viewport, tool),
        }
    }

    fn draw(
        &mut self,
        ui: &Ui,
        cx: Cx,
        response: &Response,
        viewport: Viewport,
        tool: Command,
    ) -> Option<()> {
        if response.drag_started() {
            let origin = ui.input(|input| input.pointer.press_origin())?;
            self.path = vec![viewport.picture_from_screen(origin)];
        }
        let pointer = response.interact_pointer_pos()?;
        let mut points: Vec<Pos2> = self
            .path
            .iter()
            .map(|&it| viewport.screen_from_picture(it))
            .collect();
        if points.last()?.distance(pointer) >= CORNER_SPACING {
            self.path.push(viewport.picture_from_screen(pointer));
        }
        points.push(pointer);
        let (painter, stroke) = (
            ui.painter_at(viewport.rect),
            Stroke::new(1.5, ui.visuals().hyperlink_color),
        );
        let rectangle = viewport.crop_between(points[0], pointer);
        match tool {
            Command::DrawRegion => painter.add(Shape::closed_line(points, stroke)),
            _ => painter.rect_stroke(
                Rect::from_two_pos(points[0], pointer),
                0.0,
                stroke,
                StrokeKind::Outside,
            ),
        };
        let path = response
            .drag_stopped()
            .then(|| std::mem::take(&mut self.path))?;
        let mut settings = cx.document.settings.clone();
        let segmentation = &mut settings.segmentation;
        match tool {
            Command::Crop => segmentation.crop = Some(rectangle?),
            Command::DrawIgnored => segmentation.ignore.push(rectangle?),
            _ => {
                let mut corners: Vec<[i32; 2]> = path
                    .iter()
                    .map(|it| it.map(|it| it.round() as i32))
                    .collect();
                corners.dedup();
                let mut polygons = match segmentation.region.take() {
                    Some(Region::Polygons(polygons)) => polygons,
                    _ => Vec::new(),
                };
                polygons.push(Some(corners).filter(|it| it.len() >= 3)?);
                segmentation.region = Some(Region::Polygons(polygons));
            }
        }
        cx.send(Message::SetSettings(Box::new(settings)));
        (tool != Command::DrawRegion).then(|| cx.send(Message::PutToolAway))
    }
}

/// A line leads from where the cell was to each object that is chosen, and to the pointer.
fn link(cx: Cx, response: &Response, painter: &Painter, viewport: Viewport) {
    let Some(edit) = &cx.state.linking else {
        return;
    };
    let place = |it: &Spot| viewport.screen_from_picture([it.x as f64 + 0.5, it.y as f64 + 0.5]);
    for stroke in MARK_STROKES {
        for end in edit.to.iter().map(place).chain(response.hover_pos()) {
            painter.line_segment([place(&edit.from), end], stroke);
        }
    }
    let click = response
        .interact_pointer_pos()
        .filter(|_| response.clicked());
    if let Some(pixel) = click.and_then(|it| viewport.pixel_at(it)) {
        cx.send(Message::LinkTo(pixel));
    }
}

/// A ring in each object that a repair has made.
fn mark_repairs(cx: Cx, painter: &Painter, viewport: Viewport) -> Option<()> {
    const RADIUS: f32 = 3.5;
    // An event shows two frames.
    let analysis = cx
        .document
        .analysis()
        .filter(|_| cx.state.event.is_none())?;
    let spots = analysis
        .lineage
        .as_ref()?
        .repairs
        .iter()
        .flat_map(|it| &it.spots);
    let level = cx.state.shown(cx.document).0;
    for &spot in spots.filter(|it| 2 * it.frame == level) {
        let Spot { x, y, .. } = analysis.recording.source_spot(spot);
        let centre = viewport.screen_from_picture([x, y].map(|it| it as f64 + 0.5));
        MARK_STROKES
            .into_iter()
            .for_each(|it| _ = painter.circle_stroke(centre, RADIUS, it));
    }
    Some(())
}
