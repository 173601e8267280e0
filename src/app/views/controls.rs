//! The settings that decide the barcode.

use eframe::egui::{CollapsingHeader, Grid, RichText, Slider, SliderClamping, Ui};

use super::contrast::Contrast;
use super::fields::{optional_number, setting_number, setting_switch};
use super::frames::Preview;
use super::tuning::TuningCard;
use super::{Cx, corrections, histogram, input, shown};
use crate::analysis::{Settings, Topology};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::theme::{aside, short_number, title};
use crate::app::widgets::number;
use crate::lineage::Linking;
use crate::mask::Periodic;
use crate::segment::{Depth, Threshold};

const DEFAULT_LOCAL_RADIUS: u32 = 25;

fn section(ui: &mut Ui, name: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(2.0);
    CollapsingHeader::new(title(name))
        .default_open(open)
        .show_unindented(ui, contents);
    ui.separator();
}

/// What is rarely used, folded away within a section.
pub fn more(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(name).weak()).show_unindented(ui, contents);
}

#[derive(Default)]
pub struct Controls {
    tuning: TuningCard,
    contrast: Contrast,
}

impl Controls {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.tuning.is_busy() || self.contrast.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, preview: Option<&Preview>) {
        let mut settings = cx.document.settings.clone();
        section(ui, "What is the picture?", false, |ui| {
            input::show(ui, cx, &mut settings);
            corrections::left_out(ui, cx, &mut settings);
            corrections::show(ui, cx, &mut settings);
        });
        section(ui, "What is an object?", true, |ui| {
            ui.horizontal(|ui| {
                cx.button(ui, Command::Tune, "Tune");
                cx.button(ui, Command::Paint, "Paint");
            });
            threshold(ui, cx, preview, &mut settings);
            if settings.segmentation.learn {
                cx.checkbox(ui, Command::ToggleLearn, "Learnt from strokes");
            }
            if settings.segmentation.separate.is_some() {
                separating(ui, cx, &mut settings);
            }
            clean_up(
                ui,
                cx,
                preview.map_or(255.0, |it| it.histogram.highest),
                &mut settings,
            );
            // Last, so that no control moves as it comes or changes.
            self.tuning.show(ui, cx);
        });
        section(ui, "How are objects linked?", true, |ui| {
            linking(ui, cx, &mut settings)
        });
        section(ui, "What is shown?", true, |ui| {
            shown::show(ui, cx);
            if settings.measure {
                setting_switch(ui, "measure", &mut settings.measure);
            }
            more(ui, "Contrast", |ui| self.contrast.show(ui, cx));
        });
        if settings != cx.document.settings {
            cx.send(Message::SetSettings(Box::new(settings)));
        }
    }
}

fn threshold(ui: &mut Ui, cx: Cx, preview: Option<&Preview>, settings: &mut Settings) {
    let segmentation = &mut settings.segmentation;
    let in_use = match segmentation.threshold {
        Threshold::Value(value) => Some(value),
        Threshold::Auto => preview.map(|preview| preview.threshold),
    };
    let bins = preview.map(|preview| &preview.histogram);
    let is_object = |value: f64| (Some(value) > in_use) != segmentation.invert;
    if let Some((_, value)) = histogram::show(ui, "Histogram", bins, in_use.as_slice(), is_object) {
        segmentation.threshold = Threshold::Value(value);
    }
    ui.horizontal(|ui| {
        let mut value = in_use.unwrap_or(0.0);
        let label = if segmentation.invert {
            "Objects: up to"
        } else {
            "Objects: above"
        };
        let speed = bins.map_or(1.0, |bins| (bins.high - bins.low) / 400.0);
        number(
            ui,
            (label, "The threshold: which values belong to objects"),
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
    cx.checkbox(ui, Command::ToggleInvert, "Objects are dark");
}

fn linking(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    let is_flat = !settings.plane.volume;
    let Topology { link, repair, .. } = &mut settings.topology;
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
            if ui
                .selectable_value(link, choice, text)
                .on_hover_text(tooltip)
                .changed()
            {
                *repair = choice == Linking::Lineage && is_flat;
            }
        }
    });
    if *link == Linking::Lineage && (is_flat || *repair) {
        setting_switch(ui, "repair", repair);
    }
    let by_contact = *link == Linking::Overlap;
    if by_contact {
        ui.horizontal(|ui| {
            cx.switch(
                ui,
                Command::ToggleConnectivity,
                if is_flat {
                    [("4-connected", false), ("8-connected", true)]
                } else {
                    [("6-connected", false), ("26-connected", true)]
                },
            )
        });
        ui.horizontal(|ui| {
            cx.switch(
                ui,
                Command::ToggleConstruction,
                [("Union", true), ("Intersection", false)],
            )
        });
    }
    more(ui, "Gaps and borders", |ui| {
        Grid::new("bridge").show(ui, |ui| {
            setting_number(ui, "bridge", &mut settings.topology.bridge, " frames")
        });
        if by_contact {
            cx.checkbox(ui, Command::TogglePad, "The border closes holes");
        }
        if by_contact || settings.topology.periodic.is_some() {
            wrapping(ui, settings);
        }
    });
}

fn wrapping(ui: &mut Ui, settings: &mut Settings) {
    let mut axes = settings.topology.periodic.unwrap_or_default().0;
    axes[2] &= settings.plane.volume;
    ui.horizontal(|ui| {
        ui.label("Wrap round")
            .on_hover_text("The two borders meet along these axes, as in a simulation");
        for (wraps, name) in axes
            .iter_mut()
            .zip(["x", "y", "z"])
            .take(2 + usize::from(settings.plane.volume))
        {
            if ui
                .checkbox(wraps, name)
                .accessible_name(format!("Wrap round in {name}"))
                .changed()
            {
                settings.topology.pad = false;
            }
        }
    });
    settings.topology.periodic = axes.contains(&true).then_some(Periodic(axes));
}

fn separating(ui: &mut Ui, cx: Cx, settings: &mut Settings) {
    cx.checkbox(ui, Command::ToggleSeparate, "Separate touching objects");
    let segmentation = &mut settings.segmentation;
    let Some(depth) = &mut segmentation.separate else {
        return;
    };
    ui.horizontal(|ui| {
        let mut percent = depth.percent(segmentation.learn);
        ui.spacing_mut().slider_width = 84.0;
        let slider = Slider::new(&mut percent, 0.5..=200.0).logarithmic(true).clamping(SliderClamping::Edits);
        let slider = ui.add(slider.max_decimals(1).suffix("%")).accessible_name("Depth of a cut");
        if slider.on_hover_text("How much wider or brighter two centres must be than the neck between them. Less cuts more").changed() {
            *depth = Depth::Percent(percent);
        }
        if ui.selectable_label(*depth == Depth::Auto, "Auto").accessible_name("Automatic depth").clicked() {
            *depth = Depth::Auto;
        }
    });
    if !settings.topology.has_lineage() {
        ui.label(aside("By contact, neighbours that move still merge between frames. Link by Lineage to keep them apart."));
    }
}

fn clean_up(ui: &mut Ui, cx: Cx, highest: f64, settings: &mut Settings) {
    let size = if settings.plane.volume {
        " voxels"
    } else {
        " px"
    };
    let (segmentation, topology) = (&mut settings.segmentation, &mut settings.topology);
    Grid::new("clean up").num_columns(2).show(ui, |ui| {
        setting_number(ui, "blur", &mut segmentation.blur, " px");
        setting_number(ui, "speck-area", &mut topology.speck_area, size);
        setting_number(ui, "pinhole-area", &mut topology.pinhole_area, size);
    });
    let levelling = (
        segmentation.local.is_some(),
        segmentation.subtract_background,
    );
    more(ui, "Touching objects, background, sizes", |ui| {
        Grid::new("ground").num_columns(2).show(ui, |ui| {
            optional_number(
                ui,
                "local",
                &mut segmentation.local,
                DEFAULT_LOCAL_RADIUS,
                " px",
            );
            optional_number(ui, "ceiling", &mut segmentation.ceiling, highest, "");
            setting_number(ui, "min-area", &mut topology.min_area, size);
            setting_number(ui, "min-hole", &mut topology.min_hole, size);
        });
        setting_switch(
            ui,
            "subtract-background",
            &mut segmentation.subtract_background,
        );
        if segmentation.separate.is_none() {
            cx.checkbox(ui, Command::ToggleSeparate, "Separate touching objects");
        }
        setting_switch(ui, "trim", &mut segmentation.trim);
        setting_switch(ui, "split-labels", &mut segmentation.split_labels);
    });
    if levelling
        != (
            segmentation.local.is_some(),
            segmentation.subtract_background,
        )
    {
        // A typed threshold no longer fits.
        segmentation.threshold = Threshold::Auto;
    }
}
