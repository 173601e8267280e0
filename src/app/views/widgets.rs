//! Small pieces that several views share.

use eframe::egui::{
    Align2, AtomExt, Button, Color32, ColorImage, Context, DragValue, Painter, Panel, Pos2, Rect,
    Response, Role, Sense, Shape, Stroke, TextStyle, TextureHandle, TextureOptions, Ui, WidgetInfo,
    emath::Numeric, pos2, vec2,
};

use super::Cx;
use crate::analysis::BarId;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::theme::{colour, title};
use crate::layout::{Glyph, Rgba};

impl Cx<'_> {
    /// Lit while the command is switched on.
    pub(super) fn button(self, ui: &mut Ui, command: Command, text: &str) -> Response {
        let is_on = self.state.is_on(command).unwrap_or(false);
        self.command_button(ui, command, Button::new(text).selected(is_on))
    }

    /// With convex polygons for an icon, and the command's name for screen readers.
    pub(super) fn icon_button(self, ui: &mut Ui, command: Command, icon: &[Glyph]) {
        let button = Button::new("").min_size(vec2(28.0, 0.0));
        let response = self
            .command_button(ui, command, button)
            .accessible_name(command.entry().text);
        let ink = ui.style().interact(&response).text_color();
        for corners in icon {
            ui.painter()
                .add(glyph(corners, response.rect.center(), 5.0, ink));
        }
    }

    /// Two buttons side by side, for a command's on and off state.
    pub(super) fn switch(self, ui: &mut Ui, command: Command, choices: [(&str, bool); 2]) {
        let current = self.state.is_on(command);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for (text, is_on) in choices {
                let button = Button::new(text).selected(current == Some(is_on));
                let response = ui.add_enabled(self.state.can(command), button);
                if response.on_hover_text(command.tooltip(ui.ctx())).clicked()
                    && current != Some(is_on)
                {
                    self.send(Message::Command(command));
                }
            }
        });
    }

    /// A title that folds its section away.
    pub(super) fn fold(self, ui: &mut Ui, command: Command, text: &str) {
        let button = Button::new(("".atom_size(vec2(8.0, 8.0)), title(text))).frame(false);
        let response = self
            .command_button(ui, command, button)
            .accessible_name(command.entry().text);
        let corners: Glyph = match self.state.is_on(command) {
            Some(true) => &[[-1.0, -0.8], [1.0, -0.8], [0.0, 1.0]],
            _ => &[[-0.8, -1.0], [1.0, 0.0], [-0.8, 1.0]],
        };
        let centre = response.rect.left_center() + vec2(4.0, 0.0);
        ui.painter().add(glyph(
            corners,
            centre,
            3.5,
            ui.style().interact(&response).text_color(),
        ));
    }

    pub(super) fn checkbox(self, ui: &mut Ui, command: Command, text: &str) {
        let mut is_on = self.state.is_on(command).unwrap_or(false);
        if ui
            .checkbox(&mut is_on, text)
            .on_hover_text(command.tooltip(ui.ctx()))
            .changed()
        {
            self.send(Message::Command(command));
        }
    }

    fn command_button(self, ui: &mut Ui, command: Command, button: Button) -> Response {
        let response = ui.add_enabled(self.state.can(command), button);
        if response.clicked() {
            self.send(Message::Command(command));
        }
        response.on_hover_text(command.tooltip(ui.ctx()))
    }

    /// Its id, and its name if the user gave it one.
    pub(super) fn bar_label(self, id: BarId) -> String {
        match self.document.annotations.name(id) {
            Some(name) => format!("{id} {name}"),
            None => id.to_string(),
        }
    }

    pub(super) fn swatch(self, ui: &mut Ui, id: BarId) {
        let (rect, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
        if let Some(outcome) = self.outcome() {
            ui.painter()
                .rect_filled(rect, 2.0, colour(outcome.colours.of(id)));
        }
    }
}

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
