//! The controls for what is wrong with a recording.

use eframe::egui::{Label, Ui};

use super::Cx;
use super::fields::setting_switch;
use crate::analysis::Settings;
use crate::app::command::Command;
use crate::app::model::file_name;
use crate::app::theme::{aside, counted};
use crate::correct::BadFrames;
use crate::segment::Region;

pub fn show(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let corrections = &mut settings.corrections;
    setting_switch(ui, "correct-brightness", &mut corrections.brightness);
    setting_switch(ui, "correct-drift", &mut corrections.drift);
    let mut finds = corrections.bad_frames == BadFrames::Auto;
    let tooltip = "Give flashes and dropouts the picture of the nearest good frame";
    if ui
        .checkbox(&mut finds, "Find bad frames")
        .on_hover_text(tooltip)
        .changed()
    {
        corrections.bad_frames = if finds {
            BadFrames::Auto
        } else {
            BadFrames::None
        };
    }
    ui.horizontal(|ui| {
        cx.checkbox(ui, Command::ToggleBadFrame, "This frame is bad");
        if let count @ 1.. = cx.document.bad_frames().len() {
            ui.label(aside(format!("{count} in all")));
        }
    });
}

/// The region, and the ignored rectangles.
pub fn left_out(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let segmentation = &mut settings.segmentation;
    ui.horizontal(|ui| {
        cx.button(ui, Command::DrawRegion, "Draw a region");
        cx.button(ui, Command::OpenRegion, "From a file…");
    });
    segmentation.region.take_if(|region| match region {
        Region::File(path) => removable(ui, "the region", file_name(path)),
        Region::Polygons(polygons) => {
            removable(ui, "the region", counted(polygons.len(), "outline"))
        }
    });
    cx.button(ui, Command::DrawIgnored, "Ignore a rectangle");
    segmentation
        .ignore
        .retain(|it| !removable(ui, &it.to_string(), it.to_string()));
}

/// Gives whether to remove it.
fn removable(ui: &mut Ui, name: &str, text: String) -> bool {
    let row = ui.horizontal(|ui| {
        let button = ui
            .small_button("Remove")
            .accessible_name(format!("Remove {name}"));
        ui.add(Label::new(aside(text)).truncate());
        button.clicked()
    });
    row.inner
}
