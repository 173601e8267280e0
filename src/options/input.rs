//! Which pictures of a file are the frames.

use super::{Choices, Group, Setting, Stage, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Input",
    settings: &[
        Setting {
            name: "channel",
            label: "Channel",
            takes: Takes::Number("CHANNEL"),
            help: "luma, red, green, blue, alpha, or a stack's channel counted from 0",
            field: |it| &mut it.settings.plane.channel,
            ..Setting::at(Stage::Open)
        },
        Setting {
            name: "slice",
            label: "In slice",
            takes: Takes::COUNT,
            help: "In a stack with depth and time: take this slice, and run along time",
            field: |it| &mut it.settings.plane.slice,
            excludes: &["time"],
            ..Setting::at(Stage::Open)
        },
        Setting {
            name: "time",
            label: "At time point",
            takes: Takes::COUNT,
            help: "In a stack with depth and time: take this time point, and run along depth",
            field: |it| &mut it.settings.plane.time,
            excludes: &["slice"],
            ..Setting::at(Stage::Open)
        },
        Setting {
            name: "frames",
            label: "Frames",
            takes: Takes::Span("A:B[:STEP]"),
            help: "Source frames from 0; B is excluded; either end may be left out",
            field: |it| &mut it.settings.frames,
            ..Setting::at(Stage::Segment)
        },
        Setting {
            name: "crop",
            label: "Crop",
            takes: Takes::Wholes("X,Y,W,H"),
            help: "A rectangle of the upright picture",
            field: |it| &mut it.settings.segmentation.crop,
            undoable: true,
            ..Setting::at(Stage::Segment)
        },
    ],
};
