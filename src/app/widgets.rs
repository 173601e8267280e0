//! Small pieces that several views share.

use std::cell::RefCell;

use eframe::egui::{
    Align2, Area, Color32, ColorImage, Context, DragValue, Frame, Label, Order, Painter, Panel,
    PointerButton, Pos2, Rect, Response, RichText, Role, Sense, Shape, Stroke, StrokeKind,
    TextStyle, TextureHandle, TextureOptions, Ui, WidgetInfo, emath::Numeric, pos2, vec2,
};

use resvg::tiny_skia::{Paint, Path, PathBuilder, Pixmap};

use super::theme::{capitalised, short_number};
use crate::layout::{Glyph, Rgba, quantity};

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
    number_field(ui, value, &[], configure)
        .labelled_by(label.id)
        .on_hover_text(tooltip);
}

/// It takes a number with any of `units`, and says beside itself why it refuses what was typed.
pub fn number_field<T: Numeric>(
    ui: &mut Ui,
    value: &mut T,
    units: &[(&str, f64)],
    configure: impl FnOnce(DragValue) -> DragValue,
) -> Response {
    /// In seconds.
    const TIME_TO_READ: f64 = 6.0;
    let (before, typed) = (*value, RefCell::new(None));
    let parse = |text: &str| {
        let number = if text.trim() == "off" {
            Ok(0.0)
        } else {
            quantity(text, units)
        };
        typed.borrow_mut().insert(number).clone().ok()
    };
    let field = DragValue::new(value)
        .update_while_editing(false)
        .clamp_existing_to_range(false);
    let response = ui.add(configure(field).custom_parser(parse));
    let refusal = match typed.take() {
        Some(Err(why)) => Some(capitalised(&why)),
        // The field has taken the nearest value that it allows.
        Some(Ok(wanted))
            if (wanted - value.to_f64()).abs() > if T::INTEGRAL { 0.99 } else { 0.0 } =>
        {
            let limit = std::mem::replace(value, before).to_f64();
            let unit = units.iter().find(|it| it.1 == 1.0).map_or("", |it| it.0);
            let side = if wanted < limit { "least" } else { "most" };
            Some(format!(
                "It can be at {side} {} {unit}",
                short_number(limit)
            ))
        }
        _ => None,
    };
    let (id, now) = (response.id.with("refusal"), ui.time());
    if let Some(why) = refusal {
        ui.data_mut(|it| it.insert_temp(id, (why, now + TIME_TO_READ)));
    } else if response.changed() {
        ui.data_mut(|it| it.remove::<(String, f64)>(id));
    }
    if let Some((why, until)) = ui
        .data(|it| it.get_temp::<(String, f64)>(id))
        .filter(|it| now < it.1)
    {
        let area = Area::new(id).order(Order::Tooltip).interactable(false);
        area.fixed_pos(response.rect.right_top() + vec2(6.0, -4.0))
            .show(ui.ctx(), |ui| {
                let text = RichText::new(why.trim_end()).color(ui.visuals().error_fg_color);
                Frame::popup(ui.style()).show(ui, |ui| ui.add(Label::new(text).extend()));
            });
        ui.request_repaint_after_secs((until - now) as f32);
    }
    response
}

/// Gives a painted area a name for screen readers.
pub fn name_canvas(response: &Response, name: &str) {
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
}

pub fn texture(ctx: &Context, size: [usize; 2], pixels: &[Rgba]) -> TextureHandle {
    let image = ColorImage::from_rgba_unmultiplied(size, pixels.as_flattened());
    ctx.load_texture("picture", image, TextureOptions::NEAREST)
}

/// A clear picture of this size in pixels, to draw smooth shapes on.
pub fn pixmap(size: [f64; 2]) -> Option<Pixmap> {
    Pixmap::new(size[0].round() as u32, size[1].round() as u32)
}

pub fn pixmap_texture(ctx: &Context, pixmap: &Pixmap) -> TextureHandle {
    let size = [pixmap.width(), pixmap.height()].map(|it| it as usize);
    let image = ColorImage::from_rgba_premultiplied(size, pixmap.data());
    ctx.load_texture("drawing", image, TextureOptions::LINEAR)
}

pub fn pixmap_path(points: &[[f64; 2]]) -> Option<Path> {
    let (mut path, [x, y]) = (PathBuilder::new(), points.first()?);
    path.move_to(*x as f32, *y as f32);
    points[1..]
        .iter()
        .for_each(|&[x, y]| path.line_to(x as f32, y as f32));
    path.finish()
}

pub fn pixmap_paint([r, g, b, a]: Rgba) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, a);
    paint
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
    dragged_box(ui, response, ui.input(|input| input.modifiers.shift))
}

/// The same with no key held, if one `may_start`.
pub fn dragged_box(ui: &Ui, response: &Response, may_start: bool) -> Option<Rect> {
    let id = response.id.with("box");
    if response.drag_started_by(PointerButton::Primary) && may_start {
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
