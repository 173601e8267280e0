//! Small pieces that several views share.

use eframe::egui::{
    Align2, Color32, ColorImage, Context, DragValue, Painter, Panel, PointerButton, Pos2, Rect,
    Response, Role, Sense, Shape, Stroke, StrokeKind, TextStyle, TextureHandle, TextureOptions, Ui,
    WidgetInfo, emath::Numeric, pos2, vec2,
};

use crate::layout::{Glyph, Rgba};

/// The height of a bottom panel, which keeps its share when the window is resized.
#[derive(Default)]
pub struct Share {
    room: f32,
    part: Option<f32>,
    is_forced: bool,
}

impl Share {
    pub fn panel(&mut self, name: &str, room: f32, first_part: f32, least: f32) -> Panel {
        let most = (room - 120.0).max(least);
        let height = (room * self.part.unwrap_or(first_part)).clamp(least, most);
        self.is_forced = std::mem::replace(&mut self.room, room) != room;
        let range = if self.is_forced {
            height..=height
        } else {
            least..=most
        };
        Panel::bottom(name).resizable(true).size_range(range)
    }

    pub fn remember(&mut self, panel: &Response) {
        if !self.is_forced {
            self.part = Some(panel.rect.height() / self.room);
        }
    }
}

/// A label and a number that commits when typing ends. A value out of range is left alone.
pub fn number<T: Numeric>(
    ui: &mut Ui,
    (label, tooltip): (&str, &str),
    value: &mut T,
    configure: impl FnOnce(DragValue) -> DragValue,
) {
    let label = ui.label(label).on_hover_text(tooltip);
    let field = DragValue::new(value)
        .update_while_editing(false)
        .clamp_existing_to_range(false);
    ui.add(configure(field))
        .labelled_by(label.id)
        .on_hover_text(tooltip);
}

/// Gives a painted area a name for screen readers.
pub fn name_canvas(response: &Response, name: &str) {
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
}

pub fn texture(ctx: &Context, size: [usize; 2], pixels: &[Rgba]) -> TextureHandle {
    let image = ColorImage::from_rgba_unmultiplied(size, pixels.as_flattened());
    ctx.load_texture("picture", image, TextureOptions::NEAREST)
}

pub fn paint_texture(painter: &Painter, texture: &TextureHandle, rect: Rect, tint: Color32) {
    painter.image(
        texture.id(),
        rect,
        Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
        tint,
    );
}

/// Text on a plate, legible over anything.
pub fn chip(
    ui: &Ui,
    painter: &Painter,
    (position, anchor): (Pos2, Align2),
    text: String,
    ink: Color32,
) {
    let font = TextStyle::Small.resolve(ui.style());
    let galley = painter.layout(text, font, ink, painter.clip_rect().width() - 20.0);
    let plate = anchor.anchor_size(position, galley.size() + vec2(10.0, 4.0));
    painter.rect_filled(plate, 4.0, ui.visuals().panel_fill.gamma_multiply(0.88));
    painter.galley(plate.min + vec2(5.0, 2.0), galley, ink);
}

pub fn glyph(corners: Glyph, centre: Pos2, radius: f32, ink: Color32) -> Shape {
    let corners = corners.iter().map(|&[x, y]| centre + radius * vec2(x, y));
    Shape::convex_polygon(corners.collect(), ink, Stroke::NONE)
}

/// A hollow ring, as for an open end.
pub fn ring(ui: &Ui, painter: &Painter, centre: Pos2, radius: f32, ink: Color32) {
    let stroke = Stroke::new((radius * 0.4).min(1.6), ink);
    painter.circle(
        centre,
        radius - stroke.width / 2.0,
        ui.visuals().extreme_bg_color,
        stroke,
    );
}

/// One entry of a legend: a painted sample, then its name.
pub fn legend_entry(
    ui: &mut Ui,
    name: &str,
    tooltip: &str,
    paint: impl FnOnce(&Ui, Pos2, Color32),
) {
    let ink = ui.visuals().weak_text_color();
    let galley =
        ui.painter()
            .layout_no_wrap(name.to_owned(), TextStyle::Small.resolve(ui.style()), ink);
    let size = vec2(15.0 + galley.size().x, 14.0);
    if size.x <= ui.available_width() {
        let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
        paint(
            ui,
            rect.left_center() + vec2(6.0, 0.0),
            ui.visuals().text_color(),
        );
        ui.painter().galley(
            rect.left_center() + vec2(15.0, -galley.size().y / 2.0),
            galley,
            ink,
        );
        response.on_hover_text(tooltip).accessible_name(name);
    }
}

/// A box that is dragged with Shift held. It is given once, when the button is let go.
pub fn selection_box(ui: &Ui, response: &Response) -> Option<Rect> {
    let (id, is_shifted) = (
        response.id.with("box"),
        ui.input(|input| input.modifiers.shift),
    );
    if response.drag_started_by(PointerButton::Primary) && is_shifted {
        let origin = ui.input(|input| input.pointer.press_origin())?;
        ui.data_mut(|it| it.insert_temp(id, origin));
    }
    let origin: Pos2 = ui.data(|it| it.get_temp(id))?;
    let area = Rect::from_two_pos(
        origin,
        ui.input(|input| input.pointer.latest_pos())
            .unwrap_or(origin),
    );
    if response.dragged() {
        let ink = ui.visuals().hyperlink_color;
        ui.painter_at(response.rect).rect(
            area,
            0.0,
            ink.gamma_multiply(0.15),
            (1.0, ink),
            StrokeKind::Inside,
        );
        return None;
    }
    ui.data_mut(|it| it.remove::<Pos2>(id));
    Some(area)
}
