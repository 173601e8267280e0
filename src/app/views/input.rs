//! Which pictures are the frames, and what a pixel and a frame stand for.

use eframe::egui::{ComboBox, Grid, Label, Ui};

use super::Cx;
use super::fields::{setting_switch, setting_text};
use crate::analysis::{FrameRange, PixelSize, Settings};
use crate::app::command::Command;
use crate::app::model::file_name;
use crate::app::theme::aside;
use crate::app::widgets::{number, number_field};
use crate::layout::{CLOCK, METRIC, quantity_text};
use crate::segment::Threshold;
use crate::source::{PlaneChoice, Projection, SourceInfo};

pub fn show(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let info = &cx.document.reader.info;
    if let Some(name) = settings.pictures.as_deref().map(file_name) {
        ui.horizontal(|ui| {
            if ui
                .button("Remove")
                .on_hover_text("Show the labels without these pictures")
                .clicked()
            {
                settings.pictures = None;
                if info.slices.is_none() {
                    (settings.plane.slice, settings.plane.project) = (None, None);
                }
            }
            ui.add(Label::new(aside(name)).truncate());
        });
    }
    let deep = if info.slices.is_some() {
        info
    } else {
        &cx.document.reader.shown().info
    };
    plane(ui, info, deep, &mut settings.plane);
    let run = |it: &PlaneChoice| {
        (
            it.time.is_some(),
            it.volume,
            it.series,
            it.dataset.clone(),
            it.axes.clone(),
        )
    };
    if run(&settings.plane) != run(&cx.document.settings.plane) {
        // Another run of frames has another length.
        settings.frames = FrameRange::default();
    }
    if cx.document.settings.plane.volume && !settings.plane.volume {
        let units = &mut settings.units;
        if let Some(PixelSize::Voxel([width, height, _])) = units.pixel_size {
            units.pixel_size = Some(PixelSize::Micrometres([width, height]));
        }
    }
    frames(ui, info.frame_count, &mut settings.frames);
    units(ui, info, settings);
    ui.horizontal(|ui| {
        cx.button(ui, Command::Crop, "Crop");
        match settings.segmentation.crop {
            Some(crop) => {
                if ui
                    .button("Clear")
                    .on_hover_text("Analyse the whole picture")
                    .clicked()
                {
                    settings.segmentation.crop = None;
                }
                ui.label(aside(crop.to_string()))
                    .on_hover_text("Left, top, width, height");
            }
            None => _ = ui.label(aside("The whole picture")),
        }
    });
}

/// `deep` is the input, or its pictures if only they have slices.
fn plane(ui: &mut Ui, info: &SourceInfo, deep: &SourceInfo, plane: &mut PlaneChoice) {
    if !info.datasets.is_empty() {
        let chosen = plane.dataset.clone().unwrap_or_default();
        ComboBox::from_label("Dataset")
            .selected_text(chosen)
            .truncate()
            .show_ui(ui, |ui| {
                for path in &info.datasets {
                    ui.selectable_value(&mut plane.dataset, Some(path.clone()), path);
                }
            });
    }
    if let Some(count) = info.series {
        let mut series = plane.series.unwrap_or(0);
        ui.horizontal(|ui| {
            let label = ("Series", "An image or stage position, counted from 0");
            number(ui, label, &mut series, |it| {
                it.range(0..=count - 1).speed(0.1)
            });
        });
        plane.series = plane
            .series
            .and(Some(series))
            .or((series > 0).then_some(series));
    }
    if info.channels.len() > 1 {
        ComboBox::from_label("Channel")
            .selected_text(info.channel_text(plane.channel))
            .show_ui(ui, |ui| {
                for &channel in &info.channels {
                    ui.selectable_value(&mut plane.channel, channel, info.channel_text(channel));
                }
            });
    }
    if let Some(slices @ 2..) = deep.slices {
        depth(ui, (slices, deep.times.unwrap_or(1)), plane);
    }
    if info.format.contains("video") {
        setting_switch(ui, "stored-values", &mut plane.stored_values);
    } else {
        setting_text(ui, "axes", &mut plane.axes, "as the file says");
    }
}

/// What becomes of a stack's slices.
fn depth(ui: &mut Ui, (slices, times): (usize, usize), plane: &mut PlaneChoice) {
    let choices = [
        ("As volumes", (None, None, None, true)),
        (
            "Over time, in one slice",
            (Some(plane.slice.unwrap_or(0)), None, None, false),
        ),
        (
            "Brightest of all slices",
            (None, None, Some(Projection::Max), false),
        ),
        (
            "Mean of all slices",
            (None, None, Some(Projection::Mean), false),
        ),
        (
            "Through the slices",
            (None, plane.time.or((times > 1).then_some(0)), None, false),
        ),
    ];
    let mut chosen = (plane.slice, plane.time, plane.project, plane.volume);
    let name = choices
        .iter()
        .find(|it| it.1 == chosen)
        .map_or("", |it| it.0);
    let shown = ComboBox::from_id_salt("depth")
        .selected_text(name)
        .show_ui(ui, |ui| {
            for (name, choice) in choices {
                ui.selectable_value(&mut chosen, choice, name);
            }
        });
    shown.response.accessible_name("Slices");
    (plane.slice, plane.time, plane.project, plane.volume) = chosen;
    for (label, fixed, count) in [
        ("In slice", &mut plane.slice, slices),
        ("At time point", &mut plane.time, times),
    ] {
        if let Some(fixed) = fixed {
            ui.horizontal(|ui| {
                number(ui, (label, "Counted from 0"), fixed, |it| {
                    it.range(0..=count - 1).speed(0.1)
                });
                ui.label(aside(format!("of 0 to {}", count - 1)));
            });
        }
    }
}

fn units(ui: &mut Ui, info: &SourceInfo, settings: &mut Settings) {
    let units = &mut settings.units;
    let sized = |size: [f64; 3]| match info.depth {
        Some(_) => PixelSize::Voxel(size),
        None => PixelSize::Micrometres([size[0], size[1]]),
    };
    let interval = info.frames_per_second.map_or(1.0, f64::recip);
    Grid::new("units").num_columns(2).show(ui, |ui| {
        let mut is_given = units.pixel_size.is_some();
        if setting_switch(ui, "pixel-size", &mut is_given) {
            units.pixel_size = None;
            let stated = units.voxel_um(info).map(|_| PixelSize::Auto);
            units.pixel_size = is_given.then_some(stated.unwrap_or(sized([1.0; 3])));
        }
        for axis in [0].into_iter().chain(info.depth.map(|_| 2)) {
            let Some(before) = units.voxel_um(info) else {
                break;
            };
            if axis == 2 {
                ui.end_row();
                ui.label("Between slices");
            }
            let mut length = before[axis];
            let field = number_field(ui, &mut length, &METRIC, |it| {
                it.range(1e-9..=1e9)
                    .speed(before[axis] / 100.0)
                    .custom_formatter(|it, _| quantity_text(it, &METRIC))
            });
            field
                .accessible_name(if axis == 0 {
                    "Width of a pixel"
                } else {
                    "Step between slices"
                })
                .on_hover_text("Such as 650 nm or 1.3 µm");
            let [width, height, depth] = before;
            if length != before[axis] {
                units.pixel_size = Some(sized(if axis == 0 {
                    [length, height / width * length, depth]
                } else {
                    [width, height, length]
                }));
            }
        }
        ui.end_row();
        let mut is_given = units.interval.is_some();
        if setting_switch(ui, "interval", &mut is_given) {
            units.interval = is_given.then_some(interval);
        }
        if let Some(seconds) = &mut units.interval {
            let speed = *seconds / 100.0;
            let field = number_field(ui, seconds, &CLOCK, |it| {
                it.range(1e-9..=1e9)
                    .speed(speed)
                    .custom_formatter(|it, _| quantity_text(it, &CLOCK))
            });
            field
                .accessible_name("Time between frames")
                .on_hover_text("Such as 40 ms or 5 min");
        }
    });
    if let Some(scale) = &info.calibration.values {
        let was_real = settings.plane.real_values;
        setting_switch(ui, "real-values", &mut settings.plane.real_values);
        if settings.plane.real_values != was_real {
            settings.segmentation.threshold = Threshold::Auto;
        }
        ui.label(aside(format!("A real value is {scale}")));
    }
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
