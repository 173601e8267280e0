//! A table of any length that sorts by any column. Only the rows in view cost anything.

use eframe::egui::{
    Align, Button, Layout, Response, RichText, Role, ScrollArea, Sense, TextStyle, TextWrapMode,
    Ui, WidgetInfo,
};
use egui_extras::{Column as Width, TableBuilder, TableRow};

const ROW_HEIGHT: f32 = 16.0;
const ROW_GAP: f32 = 1.0;
pub const ROW_PITCH: f32 = ROW_HEIGHT + ROW_GAP;

#[derive(Clone, Copy)]
pub struct Heading {
    pub title: &'static str,
    pub tooltip: &'static str,
    pub width: f32,
    /// Whether a first click puts the greatest on top, as those are what people look for.
    pub greatest_first: bool,
}

pub const fn heading(
    title: &'static str,
    width: f32,
    greatest_first: bool,
    tooltip: &'static str,
) -> Heading {
    Heading {
        title,
        tooltip,
        width,
        greatest_first,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Order {
    pub column: usize,
    descending: bool,
}

impl Order {
    /// Ascending in this order.
    pub fn rank(self, key: usize) -> usize {
        if self.descending { !key } else { key }
    }

    fn button(&mut self, ui: &mut Ui, column: usize, heading: Heading) -> Response {
        let (title, is_sorted) = (heading.title, self.column == column);
        let arrow = if is_sorted {
            [" ↑", " ↓"][usize::from(self.descending)]
        } else {
            ""
        };
        let button = Button::new(RichText::new(format!("{title}{arrow}")).strong()).frame(false);
        let response = ui.add(button).accessible_name(format!("Sort by {title}"));
        if response.clicked() {
            let descending = if is_sorted {
                !self.descending
            } else {
                heading.greatest_first
            };
            *self = Self { column, descending };
        }
        response.on_hover_text(heading.tooltip)
    }
}

/// The response of a finished row, which gets a name and a place for screen readers.
pub fn named(row: &TableRow, name: &str) -> Response {
    let response = row.response();
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, name));
    response
}

/// `revealed` is a row to scroll to.
pub fn show(
    ui: &mut Ui,
    headings: &[Heading],
    order: &mut Order,
    (count, revealed): (usize, Option<usize>),
    row: impl FnMut(TableRow),
) {
    ui.style_mut().override_text_style = Some(TextStyle::Small);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing = [4.0, ROW_GAP].into();
    let needed: f32 = headings.iter().map(|it| it.width + 6.0).sum();
    let stretch = (ui.available_width() / needed).clamp(1.0, 2.0);
    ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let mut table = TableBuilder::new(ui)
            .id_salt(stretch > 1.5)
            .striped(true)
            .resizable(true)
            .sense(Sense::click_and_drag())
            .min_scrolled_height(0.0)
            .max_scroll_height(f32::INFINITY)
            .cell_layout(Layout::left_to_right(Align::Center));
        for heading in headings {
            table = table.column(Width::initial(stretch * heading.width).clip(true));
        }
        if let Some(row) = revealed {
            table = table.scroll_to_row(row, None);
        }
        let table = table.header(18.0, |mut row| {
            for (column, &heading) in headings.iter().enumerate() {
                row.col(|ui| _ = order.button(ui, column, heading));
            }
        });
        table.body(|body| body.rows(ROW_HEIGHT, count, row));
    });
}
