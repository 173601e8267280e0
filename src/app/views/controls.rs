//! The settings that decide the barcode.

use eframe::egui::{CollapsingHeader, ComboBox, Grid, Ui};

use super::fields::{setting_field, setting_number, setting_switch};
use super::frames::Preview;
use super::{Cx, corrections, histogram, links};
use crate::analysis::{Construction, FrameRange, Settings};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::theme::{aside, short_number, title};
use crate::app::widgets::number;
use crate::lineage::Linking;
use crate::mask::Connectivity;
use crate::segment::Threshold;
use crate::source::{PlaneChoice, SourceInfo};

const DEFAULT_LOCAL_RADIUS: u32 = 25;

pub fn section(ui: &mut Ui, name: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(2.0);
    CollapsingHeader::new(title(name))
        .default_open(open)
        .show_unindented(ui, contents);
    ui.separator();
}

pub fn show(ui: &mut Ui, cx: Cx, preview: Option<&Preview>) {
    let mut settings = cx.document.settings.clone();
    section(ui, "Threshold", true, |ui| {
        ui.horizontal(|ui| {
            cx.button(ui, Command::Tune, "Tune");
            cx.button(ui, Command::MarkObjects, "Mark examples");
        });
        threshold(ui, cx, preview, &mut settings)
    });
    section(ui, "Topology", true, |ui| linking(ui, cx, &mut settings));
    section(ui, "Clean up", true, |ui| clean_up(ui, &mut settings));
    section(ui, "Corrections", false, |ui| {
        corrections::show(ui, cx, &mut settings)
    });
    section(ui, "Input", false, |ui| {
        input(ui, cx, &mut settings);
        corrections::left_out(ui, cx, &mut settings);
    });
    if settings != cx.document.settings {
        cx.send(Message::SetSettings(Box::new(settings)));
    }
}

fn threshold(ui: &mut Ui, cx: Cx, preview: Option<&Preview>, settings: &mut Settings) {
    let segmentation = &mut settings.segmentation;
    let in_use = match segmentation.threshold {
        Threshold::Value(value) => Some(value),
        Threshold::Auto => preview.map(|preview| preview.threshold),
    };
    let bins = preview.map(|preview| &preview.histogram);
    if let Some(value) = histogram::show(ui, bins, in_use, segmentation.invert) {
        segmentation.threshold = Threshold::Value(value);
    }
    ui.horizontal(|ui| {
        let mut value = in_use.unwrap_or(0.0);
        let label = if segmentation.invert {
            "Value ≤"
        } else {
            "Value >"
        };
        let speed = bins.map_or(1.0, |bins| (bins.high - bins.low) / 400.0);
        number(
            ui,
            (label, "Which pixels are foreground"),
            &mut value,
            |field| {
                field
                    .speed(speed)
                    .range(f64::MIN..=f64::MAX)
                    .custom_formatter(|value, _| short_number(value))
            },
        );
        if value != in_use.unwrap_or(0.0) {
            segmentation.threshold = Threshold::Value(value);
        }
        let mut is_automatic = segmentation.threshold == Threshold::Auto;
        let rule = preview
            .and_then(|preview| preview.rule)
            .map(|rule| format!(": {rule}"));
        let tooltip = format!(
            "One threshold for the whole input{}",
            rule.unwrap_or_default()
        );
        if ui
            .checkbox(&mut is_automatic, "Auto")
            .on_hover_text(tooltip)
            .changed()
        {
            segmentation.threshold = if is_automatic {
                Threshold::Auto
            } else {
                Threshold::Value(value)
            };
        }
    });
    cx.checkbox(ui, Command::ToggleInvert, "Invert: dark is foreground");
}

fn linking(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let link = &mut settings.topology.link;
    let choices = [
        (
            Linking::Overlap,
            "Contact",
            "Any contact between two frames is a link",
        ),
        (
            Linking::Lineage,
            "Lineage",
            "Each object continues, divides in two, appears or vanishes",
        ),
        (
            Linking::Ids,
            "Ids",
            "Labels keep their numbers, and a *_track.txt gives their parents",
        ),
    ];
    ui.horizontal(|ui| {
        ui.label("Link by");
        ui.spacing_mut().item_spacing.x = 1.0;
        for (choice, text, tooltip) in choices {
            ui.selectable_value(link, choice, text)
                .on_hover_text(tooltip);
        }
    });
    match *link {
        Linking::Overlap => topology(ui, cx),
        _ => links::colours(ui, cx),
    }
}

fn topology(ui: &mut Ui, cx: Cx) {
    let topology = cx.document.settings.topology;
    ui.horizontal(|ui| {
        cx.switch(
            ui,
            Command::ToggleConnectivity,
            [("4-connected", false), ("8-connected", true)],
        );
    });
    ui.label(aside(match topology.connectivity {
        Connectivity::Four => "Pixels touch only along edges.",
        Connectivity::Eight => "Pixels touch at corners too.",
    }));
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        cx.switch(
            ui,
            Command::ToggleConstruction,
            [("Union", true), ("Intersection", false)],
        );
    });
    ui.label(aside(match topology.construction {
        Construction::Union => "Frames are linked where they touch.",
        Construction::Intersection => "Frames are linked where they overlap.",
    }));
    cx.checkbox(ui, Command::TogglePad, "Pad the border");
    ui.label(aside(match topology.pad {
        true => "Gaps at the border count as holes.",
        false => "Gaps at the border are not holes.",
    }));
}

fn clean_up(ui: &mut Ui, settings: &mut Settings) {
    let (segmentation, topology) = (&mut settings.segmentation, &mut settings.topology);
    let mut changes_values = false;
    Grid::new("clean up").num_columns(2).show(ui, |ui| {
        setting_number(ui, "blur", &mut segmentation.blur, " px");
        setting_number(ui, "min-area", &mut topology.min_area, " px");
        setting_number(ui, "min-hole", &mut topology.min_hole, " px");
        let mut is_local = segmentation.local.is_some();
        if setting_switch(ui, "local", &mut is_local) {
            segmentation.local = is_local.then_some(DEFAULT_LOCAL_RADIUS);
            changes_values = true;
        }
        if let Some(radius) = &mut segmentation.local {
            let field = setting_field("local", radius).suffix(" px");
            ui.add(field).accessible_name("Radius of the surroundings");
        }
        ui.end_row();
    });
    changes_values |= setting_switch(
        ui,
        "subtract-background",
        &mut segmentation.subtract_background,
    );
    if changes_values {
        // A typed threshold no longer fits.
        segmentation.threshold = Threshold::Auto;
    }
    setting_switch(ui, "split-labels", &mut segmentation.split_labels);
}

fn input(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let info = &cx.document.reader.info;
    plane(ui, info, &mut settings.plane);
    if settings.plane.time.is_some() != cx.document.settings.plane.time.is_some() {
        // The other axis has another length.
        settings.frames = FrameRange::default();
    }
    frames(ui, info.frame_count, &mut settings.frames);
    ui.horizontal(|ui| {
        cx.button(ui, Command::Crop, "Crop");
        match settings.segmentation.crop {
            Some(crop) => {
                if ui.button("Clear").clicked() {
                    settings.segmentation.crop = None;
                }
                ui.label(aside(crop.to_string()))
                    .on_hover_text("Left, top, width, height");
            }
            None => _ = ui.label(aside("The whole picture")),
        }
    });
}

fn plane(ui: &mut Ui, info: &SourceInfo, plane: &mut PlaneChoice) {
    if info.channels.len() > 1 {
        ComboBox::from_label("Channel")
            .selected_text(plane.channel.to_string())
            .show_ui(ui, |ui| {
                for &channel in &info.channels {
                    ui.selectable_value(&mut plane.channel, channel, channel.to_string());
                }
            });
    }
    if let (Some(slices @ 2..), Some(times @ 2..)) = (info.slices, info.times) {
        axis_choice(ui, (slices, times), plane);
    }
}

/// For a stack with both depth and time: which to fix, and where.
pub fn axis_choice(ui: &mut Ui, (slices, times): (usize, usize), plane: &mut PlaneChoice) {
    let mut along_time = plane.time.is_none();
    let mut fixed = plane.slice.or(plane.time).unwrap_or(0);
    ui.horizontal(|ui| {
        ui.label("Run along");
        let time = ui.radio_value(&mut along_time, true, "time");
        if (time | ui.radio_value(&mut along_time, false, "depth")).changed() {
            fixed = 0;
        }
    });
    ui.horizontal(|ui| {
        let (label, count) = if along_time {
            ("In slice", slices)
        } else {
            ("At time point", times)
        };
        number(ui, (label, "Counted from 0"), &mut fixed, |it| {
            it.range(0..=count - 1).speed(0.1)
        });
        ui.label(aside(format!("of 0 to {}", count - 1)));
    });
    (plane.slice, plane.time) = (along_time.then_some(fixed), (!along_time).then_some(fixed));
}

fn frames(ui: &mut Ui, available: usize, range: &mut FrameRange) {
    let shown_last = range.end.unwrap_or(available).min(available) - 1;
    let mut last = shown_last;
    ui.horizontal(|ui| {
        let first = ("Frames", "The first frame, counted from 0");
        number(ui, first, &mut range.start, |it| it.range(0..=last));
        let bounds = range.start.min(available - 1)..=available - 1;
        number(ui, ("to", "The last frame, included"), &mut last, |it| {
            it.range(bounds)
        });
    });
    ui.horizontal(|ui| {
        let step = ("In steps of", "1 takes every frame, 2 every other one");
        number(ui, step, &mut range.step, |it| {
            it.range(1..=available).speed(0.05)
        });
    });
    if last != shown_last {
        range.end = (last + 1 < available).then_some(last + 1);
    }
}
