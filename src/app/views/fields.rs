//! Controls whose label, tooltip and range come from the table of settings.

use eframe::egui::{Response, TextEdit, Ui, emath::Numeric};

use crate::app::widgets::number_field;
use crate::options::{Choices, Setting, Table, Word};

fn declared(name: &str) -> &'static Setting<Choices> {
    Choices::setting(name).expect("controls name declared settings")
}

/// It commits when typing ends, and a drag moves larger values faster. `off` is what 0 reads as.
fn setting_field<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    unit: &str,
    off: Option<&'static str>,
) -> Response {
    let [least, most] = declared(name).takes.range().unwrap_or([f64::MIN, f64::MAX]);
    let size = value.to_f64().abs();
    let speed = size / 60.0 + if T::INTEGRAL { 0.2 } else { 0.03 };
    let decimals = if T::INTEGRAL {
        0
    } else if size < 0.1 {
        9
    } else {
        2
    };
    let units = [(unit.trim(), 1.0)];
    let suffix = unit.to_owned();
    number_field(
        ui,
        value,
        &units[..usize::from(!unit.is_empty())],
        |field| {
            let field = field
                .range(least..=most)
                .speed(speed)
                .max_decimals(decimals);
            match off.filter(|_| size == 0.0) {
                Some(word) => field.custom_formatter(move |_, _| word.to_owned()),
                None => field.suffix(suffix),
            }
        },
    )
}

/// A row of a grid, for a setting that 0 switches off.
pub fn setting_number(ui: &mut Ui, name: &str, value: &mut impl Numeric, unit: &str) {
    let setting = declared(name);
    let label = ui.label(setting.label).on_hover_text(setting.help);
    let field = setting_field(ui, name, value, unit, Some("off"));
    field.labelled_by(label.id).on_hover_text(setting.help);
    ui.end_row();
}

/// Gives whether it was changed.
pub fn setting_switch(ui: &mut Ui, name: &str, is_on: &mut bool) -> bool {
    let setting = declared(name);
    let response = ui.checkbox(is_on, setting.label);
    response.on_hover_text(setting.help).changed()
}

/// A row of a grid: a switch, and while that is on a number, which starts at `first`.
pub fn optional_number<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    first: T,
    unit: &str,
) {
    let mut is_on = value.is_some();
    if setting_switch(ui, name, &mut is_on) {
        *value = is_on.then_some(first);
    }
    if let Some(value) = value {
        let field = setting_field(ui, name, value, unit, None);
        field.accessible_name(format!("{}: value", declared(name).label));
    }
    ui.end_row();
}

/// Text as on the command line, which commits when typing ends. `hint` says what none means.
pub fn setting_text<T: Word>(ui: &mut Ui, name: &str, value: &mut Option<T>, hint: &str) {
    let (setting, id) = (declared(name), ui.make_persistent_id(name));
    let spelt = || value.as_ref().map(|it| it.spell().display().to_string());
    let mut text: String = ui
        .data_mut(|it| it.remove_temp(id))
        .or_else(spelt)
        .unwrap_or_default();
    let field = ui.horizontal(|ui| {
        let label = ui.label(setting.label).on_hover_text(setting.help);
        let field = TextEdit::singleline(&mut text)
            .hint_text(hint)
            .desired_width(f32::INFINITY);
        ui.add(field)
            .labelled_by(label.id)
            .on_hover_text(setting.help)
    });
    let parsed = (!text.trim().is_empty())
        .then(|| T::parse(text.trim()))
        .transpose();
    let is_wrong = parsed.is_err();
    match parsed {
        Ok(parsed) if field.inner.lost_focus() => *value = parsed,
        Err(why) if !field.inner.has_focus() => {
            _ = ui.colored_label(ui.visuals().error_fg_color, why)
        }
        _ => {}
    }
    if field.inner.has_focus() || is_wrong {
        ui.data_mut(|it| it.insert_temp(id, text));
    }
}
