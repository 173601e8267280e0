//! A volume as three sections that meet in one voxel, beside its bodies.

use eframe::egui::{Align2, Color32, Painter, Rect, Response, Sense, Slider, Stroke, Ui, vec2};

use super::Sheets;
use super::bodies::BodiesView;
use super::viewport::Viewport;
use crate::app::command::Command;
use crate::app::views::Cx;
use crate::app::views::shape::Shape;
use crate::app::widgets::{chip, name_canvas};
use crate::mask::Section;
use crate::workspace::Camera;

const GAP: f32 = 4.0;
/// Of the width, for the bodies at least.
const BODIES_SHARE: f32 = 0.4;
/// Side sections are stretched to the voxels' proportions, within these shares of the slice's longer side.
const DEPTH_SHARES: [f64; 2] = [0.08, 2.0];
/// In points: the cross leaves the voxel itself in sight.
const CROSS_GAP: f32 = 7.0;

#[derive(Default)]
pub struct Sections {
    /// Across x and across y.
    sides: [Sheets; 2],
    bodies: BodiesView,
    /// What is selected by that click is in view already.
    pub was_clicked: bool,
}

/// Across x, y and z. `None` unless the frames are volumes.
pub fn of(cx: Cx) -> Option<[Section; 3]> {
    let info = &cx.document.reader.info;
    let sides = [info.width, info.height, info.depth?];
    let cursor = cx.view().cursor.unwrap_or(sides.map(|it| it / 2));
    let [least, most] = DEPTH_SHARES.map(|it| it * sides[0].max(sides[1]) as f64);
    let depth = sides[2] as f64 * cx.document.settings.units.proportions(info)[2];
    let depth = depth.clamp(least, most.max(sides[2] as f64)).ceil() as usize;
    Some([0, 1, 2].map(|normal| Section {
        normal,
        at: cursor[normal].min(sides[normal] - 1),
        sides,
        depth,
    }))
}

pub fn slider(ui: &mut Ui, cx: Cx, sections: &[Section; 3]) {
    let mut cursor = sections.map(|it| it.at);
    ui.label("Slice");
    ui.spacing_mut().slider_width = 90.0;
    let slider = ui.add(Slider::new(&mut cursor[2], 0..=sections[2].sides[2] - 1));
    if slider.accessible_name("Slice").changed() {
        cx.edit_view(move |view| view.cursor = Some(cursor));
    }
}

/// Moves the sections to the centre of the selected bar, or of the event that is shown.
pub fn reveal_selection(cx: Cx) -> Option<()> {
    let analysis = cx.document.analysis()?;
    let carrier = match cx.state.event.filter(|it| !it.is_link()) {
        Some(event) => event.carrier(analysis),
        None => analysis.carrier(cx.document.selection?, cx.view().level)?,
    };
    cx.edit_view(move |view| view.cursor = Some(carrier.place().map(|it| it.round() as usize)));
    Some(())
}

impl Sections {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.sides.iter_mut().any(Sheets::is_busy) || self.bodies.is_busy()
    }

    /// Shows all but the slice, and gives the place for that. `shape` takes the place of the bodies.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        cx: Cx,
        area: Rect,
        sections: [Section; 3],
        shape: Option<&mut Shape>,
    ) -> Rect {
        let has_bodies = cx.state.arrangement == Command::ShowOverview;
        let [width, height] = sections[2].size().map(|it| it as f32);
        let depth = sections[2].depth as f32;
        let room = area.size() * vec2(if has_bodies { 1.0 - BODIES_SHARE } else { 1.0 }, 1.0)
            - vec2(GAP, GAP);
        let zoom = (room.x / (width + depth))
            .min(room.y / (height + depth))
            .max(0.01);
        let whole = vec2(width + depth, height + depth) * zoom + vec2(GAP, GAP);
        let anchor = if has_bodies {
            Align2::LEFT_CENTER
        } else {
            Align2::CENTER_CENTER
        };
        let whole = anchor.align_size_within_rect(whole, area);
        let slice = Rect::from_min_size(whole.min.round(), vec2(width, height) * zoom);
        let beside = Rect::from_min_size(
            slice.right_top() + vec2(GAP, 0.0),
            vec2(depth, height) * zoom,
        );
        let below = Rect::from_min_size(
            slice.left_bottom() + vec2(0.0, GAP),
            vec2(width, depth) * zoom,
        );

        for (normal, (rect, name)) in [(beside, "Section across x"), (below, "Section across y")]
            .into_iter()
            .enumerate()
        {
            let section = sections[normal];
            let viewport = Viewport::new(
                rect,
                section.size(),
                cx.view()
                    .camera
                    .map(|it| following(it, rect, sections, normal)),
            );
            let raster = viewport.raster(ui.pixels_per_point());
            let layers = self.sides[normal].layers(
                ui,
                cx,
                (raster, Some(section)),
                cx.state.shown(cx.document),
                true,
            );
            let (response, painter) = (
                ui.allocate_rect(rect, Sense::click_and_drag()),
                &ui.painter_at(rect),
            );
            name_canvas(&response, name);
            layers.paint_picture(ui, painter, viewport);
            layers.paint_labels(ui, painter, viewport, true);
            layers.point(ui, cx, &response, viewport);
            self.cross(cx, painter, &response, viewport, sections, normal);
        }
        let [x, y, z] = sections.map(|it| it.at);
        let corner = Rect::from_min_max(slice.max + vec2(GAP, GAP), area.max);
        if depth * zoom >= 48.0 {
            chip(
                ui,
                &ui.painter_at(corner),
                (corner.min, Align2::LEFT_TOP),
                format!("x {x}\ny {y}\nz {z}"),
                ui.visuals().weak_text_color(),
            );
        }
        let rest = area.with_min_x(whole.right() + 2.0 * GAP);
        match shape {
            Some(shape) => shape.show(ui, cx, rest),
            None if has_bodies => self.bodies.show(ui, cx, rest, z),
            None => {}
        }
        slice
    }

    /// Marks where the other two sections cut this one. A click moves them, and so does a drag in a side section.
    pub fn cross(
        &mut self,
        cx: Cx,
        painter: &Painter,
        response: &Response,
        viewport: Viewport,
        sections: [Section; 3],
        normal: usize,
    ) -> Option<()> {
        let (section, rect) = (sections[normal], viewport.picture_rect());
        let centre = viewport.screen_from_picture(section.place(sections.map(|it| it.at as f64)));
        let pen = Stroke::new(1.0, Color32::from_rgba_unmultiplied(255, 225, 130, 110));
        painter.hline(rect.left()..=centre.x - CROSS_GAP, centre.y, pen);
        painter.hline(centre.x + CROSS_GAP..=rect.right(), centre.y, pen);
        painter.vline(centre.x, rect.top()..=centre.y - CROSS_GAP, pen);
        painter.vline(centre.x, centre.y + CROSS_GAP..=rect.bottom(), pen);

        let moves = response.clicked() || (normal != 2 && response.dragged());
        let pointer = response
            .interact_pointer_pos()
            .filter(|_| moves && cx.state.tool.is_none())?;
        let voxel = section.voxel(viewport.pixel_at(pointer)?);
        self.was_clicked = response.clicked() && cx.state.hover.is_some();
        cx.edit_view(move |view| view.cursor = Some(voxel));
        Some(())
    }
}

/// The camera of a side section: as the slice's along the axis that they share, and on the cursor along z.
fn following(camera: Camera, rect: Rect, sections: [Section; 3], normal: usize) -> Camera {
    let (section, mut centre) = (sections[normal], camera.centre);
    let depth = section.depth as f64;
    let half = (f64::from(rect.size()[normal]) / camera.points_per_pixel / 2.0).min(depth / 2.0);
    centre[normal] =
        section.place(sections.map(|it| it.at as f64))[normal].clamp(half, depth - half);
    Camera { centre, ..camera }
}
