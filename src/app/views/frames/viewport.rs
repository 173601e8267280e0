//! Where the picture lies in a pane, and how the pointer moves it.

use eframe::egui::{PointerButton, Pos2, Rect, Response, Ui, Vec2, emath::GuiRounding, pos2, vec2};

use crate::layout::Raster;
use crate::segment::Crop;
use crate::workspace::Camera;

/// Beyond this many cells a side, a layer is drawn coarser than the screen.
const MAX_RASTER_SIDE: f64 = 2048.0;
const MAX_POINTS_PER_PIXEL: f64 = 80.0;

#[derive(Clone, Copy)]
pub struct Viewport {
    pub rect: Rect,
    pub camera: Camera,
    picture: [f64; 2],
}

impl Viewport {
    pub fn new(rect: Rect, picture: [usize; 2], camera: Option<Camera>) -> Self {
        let picture = picture.map(|side| side as f64);
        let camera = camera.unwrap_or(Camera {
            centre: picture.map(|side| side / 2.0),
            points_per_pixel: fitting_zoom(rect.size(), picture),
        });
        Self {
            rect,
            camera,
            picture,
        }
    }

    /// The camera that shows so large a `field` around a point; `None` if that takes the whole picture.
    pub fn showing(&self, centre: [f64; 2], field: [f64; 2]) -> Option<Camera> {
        let points_per_pixel = fitting_zoom(self.rect.size(), field);
        (points_per_pixel > fitting_zoom(self.rect.size(), self.picture)).then_some(Camera {
            centre,
            points_per_pixel,
        })
    }

    pub fn screen_from_picture(&self, point: [f64; 2]) -> Pos2 {
        let Camera {
            centre,
            points_per_pixel,
        } = self.camera;
        let [x, y] = [0, 1].map(|i| ((point[i] - centre[i]) * points_per_pixel) as f32);
        self.rect.center() + vec2(x, y)
    }

    pub fn picture_from_screen(&self, position: Pos2) -> [f64; 2] {
        let offset = position - self.rect.center();
        [0, 1].map(|i| self.camera.centre[i] + f64::from(offset[i]) / self.camera.points_per_pixel)
    }

    pub fn pixel_at(&self, position: Pos2) -> Option<[usize; 2]> {
        let point = self.picture_from_screen(position);
        let inside = (0..2).all(|i| (0.0..self.picture[i]).contains(&point[i]));
        inside.then(|| point.map(|coordinate| coordinate as usize))
    }

    pub fn screen_rect(&self, corner: [f64; 2], size: [f64; 2]) -> Rect {
        let far = [corner[0] + size[0], corner[1] + size[1]];
        Rect::from_min_max(
            self.screen_from_picture(corner),
            self.screen_from_picture(far),
        )
    }

    pub fn picture_rect(&self) -> Rect {
        self.screen_rect([0.0; 2], self.picture)
    }

    pub fn raster_rect(&self, raster: Raster) -> Rect {
        self.screen_rect(
            raster.origin,
            raster.size.map(|cells| cells as f64 * raster.step),
        )
    }

    /// The visible part of the picture, at a cell per screen pixel.
    pub fn raster(&self, pixels_per_point: f32) -> Raster {
        let visible = self
            .picture_rect()
            .intersect(self.rect)
            .round_to_pixels(pixels_per_point);
        let size = visible.size().max(Vec2::splat(1.0));
        let cells_per_point =
            f64::from(pixels_per_point).min(MAX_RASTER_SIDE / f64::from(size.max_elem()));
        Raster {
            origin: self.picture_from_screen(visible.min),
            step: 1.0 / (cells_per_point * self.camera.points_per_pixel),
            size: [0, 1].map(|i| (f64::from(size[i]) * cells_per_point).round().max(1.0) as usize),
        }
    }

    /// The camera after this pass's scrolling and dragging, if there was any. Zooming out as far
    /// as the whole picture gives `Some(None)`: fit it.
    pub fn navigate(&self, ui: &Ui, response: &Response, may_drag: bool) -> Option<Option<Camera>> {
        let drag = if may_drag || response.dragged_by(PointerButton::Middle) {
            response.drag_delta()
        } else {
            Vec2::ZERO
        };
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
        let factor = if response.hovered() {
            f64::from(pinch * (scroll / 200.0).exp())
        } else {
            1.0
        };
        if may_drag && response.double_clicked() {
            return Some(None);
        }
        if drag == Vec2::ZERO && factor == 1.0 {
            return None;
        }
        let fitting = fitting_zoom(self.rect.size(), self.picture);
        let zoom = (self.camera.points_per_pixel * factor).min(MAX_POINTS_PER_PIXEL);
        let pivot = response.hover_pos().unwrap_or(self.rect.center());
        let (fixed, offset) = (
            self.picture_from_screen(pivot),
            pivot + drag - self.rect.center(),
        );
        Some(
            (zoom > fitting).then(|| Camera {
                centre: [0, 1]
                    .map(|i| (fixed[i] - f64::from(offset[i]) / zoom).clamp(0.0, self.picture[i])),
                points_per_pixel: zoom,
            }),
        )
    }

    /// The whole pixels between two corners on the screen, if there are any.
    pub fn crop_between(&self, a: Pos2, b: Pos2) -> Option<Crop> {
        let [[x, y], [right, bottom]] = [a.min(b), a.max(b)].map(|corner| {
            let point = self.picture_from_screen(corner);
            [0, 1].map(|i| point[i].round().clamp(0.0, self.picture[i]) as usize)
        });
        (x < right && y < bottom).then(|| Crop {
            x,
            y,
            width: right - x,
            height: bottom - y,
        })
    }

    pub fn crop_rect(&self, crop: Crop) -> Rect {
        self.screen_rect(
            [crop.x as f64, crop.y as f64],
            [crop.width as f64, crop.height as f64],
        )
    }
}

fn fitting_zoom(room: Vec2, picture: [f64; 2]) -> f64 {
    (f64::from(room.x) / picture[0])
        .min(f64::from(room.y) / picture[1])
        .max(1e-4)
}

/// Two panes of one size: side by side, or stacked if the picture is then much larger.
pub fn two_panes(area: Rect, picture: [usize; 2], pixels_per_point: f32) -> [Rect; 2] {
    const GAP: f32 = 6.0;
    let beside = vec2((area.width() - GAP) / 2.0, area.height()).floor();
    let stacked = vec2(area.width(), (area.height() - GAP) / 2.0).floor();
    let zoom = |size| fitting_zoom(size, picture.map(|side| side as f64));
    let size = if zoom(stacked) > 1.15 * zoom(beside) {
        stacked
    } else {
        beside
    };
    let corners = [area.min, pos2(area.max.x - size.x, area.max.y - size.y)];
    corners.map(|corner| Rect::from_min_size(corner.round_to_pixels(pixels_per_point), size))
}
