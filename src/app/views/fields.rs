//! Controls whose label, tooltip and range come from the table of settings.

use eframe::egui::{DragValue, Ui, emath::Numeric};

use crate::options::{Choices, Setting, Table};

fn declared(name: &str) -> &'static Setting<Choices> {
    Choices::setting(name).expect("controls name declared settings")
}

/// It commits when typing ends, and a drag moves larger values faster.
pub fn setting_field<'a, T: Numeric>(name: &str, value: &'a mut T) -> DragValue<'a> {
    let [least, most] = declared(name).takes.range().unwrap_or([f64::MIN, f64::MAX]);
    let speed = value.to_f64() / 60.0 + if T::INTEGRAL { 0.2 } else { 0.03 };
    (DragValue::new(value).range(least..=most))
        .speed(speed)
        .max_decimals(if T::INTEGRAL { 0 } else { 2 })
        .update_while_editing(false)
}

/// A row of a grid.
pub fn setting_number(ui: &mut Ui, name: &str, value: &mut impl Numeric, unit: &str) {
    let setting = declared(name);
    let label = ui.label(setting.label).on_hover_text(setting.help);
    let field = ui.add(setting_field(name, value).suffix(unit));
    field.labelled_by(label.id).on_hover_text(setting.help);
    ui.end_row();
}

/// Gives whether it was changed.
pub fn setting_switch(ui: &mut Ui, name: &str, is_on: &mut bool) -> bool {
    let setting = declared(name);
    let response = ui.checkbox(is_on, setting.label);
    response.on_hover_text(setting.help).changed()
}
