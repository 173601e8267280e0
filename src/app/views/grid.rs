//! A table of any length that sorts by any column. Only the rows in view cost anything.

use eframe::egui::{
    Align, Button, Layout, Response, RichText, Role, ScrollArea, Sense, TextStyle, TextWrapMode,
    Ui, WidgetInfo,
};
use egui_extras::{Column as Width, TableBuilder, TableRow};

use super::Cx;
use crate::analysis::{Analysis, BarId, Dim, Event};
use crate::app::theme::count;
use crate::export::columns::{Column, Kind};
use crate::layout::{Words, area_text, rounded, time_text};

const ROW_HEIGHT: f32 = 16.0;
const ROW_GAP: f32 = 1.0;
pub const ROW_PITCH: f32 = ROW_HEIGHT + ROW_GAP;

/// Those of a table's columns that the window shows, by name and with their widths.
pub fn chosen<Row>(mut all: Vec<Column<Row>>, shown: &[(&str, f32)]) -> Vec<Column<Row>> {
    let take = |(name, _): &(&str, f32)| {
        let place = all.iter().position(|it| it.name == *name);
        all.swap_remove(place.expect("the window shows declared columns"))
    };
    shown.iter().map(take).collect()
}

/// In the units that the window is set to.
pub fn cell_text<Row>(cx: Cx, analysis: &Analysis, column: &Column<Row>, row: &Row) -> String {
    let (recording, value) = (&analysis.recording, column.value(row));
    match column.kind {
        Kind::Id | Kind::Area if value == 0.0 => String::new(),
        _ if value.is_nan() => String::new(),
        Kind::Id => cx.bar_label(BarId(value as u32)),
        Kind::Dim => Dim::BOTH[usize::from(value > 0.0)]
            .noun(analysis.ambient())
            .to_owned(),
        Kind::Level => time_text(recording, cx.view().unit, value as usize),
        Kind::Count | Kind::Flag => count(value as usize),
        Kind::Area => area_text(recording, value as u32),
        Kind::Pixel | Kind::Frame | Kind::Real => rounded(value).to_string(),
        Kind::Word(words) if words == Event::NAMES => {
            let event = [Event::BIRTHS, Event::DEATHS].as_flattened()[value as usize];
            Words::of(analysis, event).does.to_owned()
        }
        Kind::Word(words) => words[value as usize].to_owned(),
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Order {
    pub column: usize,
    descending: bool,
}

impl Order {
    /// Ascending in this order.
    pub fn rank<Row>(self, columns: &[Column<Row>], row: &Row) -> u64 {
        // The bits of numbers from 0 up are in their order, and those of the others in reverse.
        let bits = columns
            .get(self.column)
            .unwrap_or(&columns[0])
            .value(row)
            .to_bits();
        let key = if bits >> 63 == 0 {
            bits | 1 << 63
        } else {
            !bits
        };
        if self.descending { !key } else { key }
    }

    fn button<Row>(&mut self, ui: &mut Ui, column: usize, declared: &Column<Row>) -> Response {
        let ([title, tooltip], is_sorted) = (&declared.title, self.column == column);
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
                // The largest and the longest are what people look for.
                column > 0 && matches!(declared.kind, Kind::Count | Kind::Area)
            };
            *self = Self { column, descending };
        }
        response.on_hover_text(tooltip)
    }
}

/// The response of a finished row, which gets a name and a place for screen readers.
pub fn named(row: &TableRow, name: &str) -> Response {
    let response = row.response();
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, name));
    response
}

/// A column that is not among the `shown` is as wide as its heading. `revealed` is a row to scroll to.
pub fn show<Row>(
    ui: &mut Ui,
    (columns, shown): (&[Column<Row>], &[(&str, f32)]),
    order: &mut Order,
    (count, revealed): (usize, Option<usize>),
    row: impl FnMut(TableRow),
) {
    ui.style_mut().override_text_style = Some(TextStyle::Small);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing = [4.0, ROW_GAP].into();
    let width = |column: &Column<Row>| {
        let declared = shown.iter().find(|it| it.0 == column.name);
        declared.map_or(16.0 + 6.0 * column.title[0].chars().count() as f32, |it| {
            it.1
        })
    };
    let needed: f32 = columns.iter().map(|it| width(it) + 6.0).sum();
    let stretch = (ui.available_width() / needed).clamp(1.0, 2.0);
    ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let mut table = TableBuilder::new(ui)
            .id_salt((stretch > 1.5, columns.len()))
            .striped(true)
            .resizable(true)
            .sense(Sense::click_and_drag())
            .min_scrolled_height(0.0)
            .max_scroll_height(f32::INFINITY)
            .cell_layout(Layout::left_to_right(Align::Center));
        for width in columns.iter().map(width) {
            table = table.column(Width::initial(stretch * width).clip(true));
        }
        if let Some(row) = revealed {
            table = table.scroll_to_row(row, None);
        }
        let table = table.header(18.0, |mut row| {
            for (column, declared) in columns.iter().enumerate() {
                row.col(|ui| _ = order.button(ui, column, declared));
            }
        });
        table.body(|body| body.rows(ROW_HEIGHT, count, row));
    });
}
