//! How pixels and frames are joined.

use super::{Choices, Group, Setting, Stage, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Topology",
    settings: &[
        Setting {
            name: "connectivity",
            label: "Connectivity",
            takes: Takes::Whole("4|8", [4.0, 8.0]),
            help: "Of the foreground: 8 lets pixels touch at corners",
            field: |it| &mut it.settings.topology.connectivity,
            ..Setting::at(Stage::Link)
        },
        Setting {
            name: "construction",
            label: "Construction",
            takes: Takes::Choice("union|intersection"),
            help: "What lies between two frames: pixels in either, or in both",
            field: |it| &mut it.settings.topology.construction,
            ..Setting::at(Stage::Link)
        },
        Setting {
            name: "pad",
            label: "Pad the border",
            help: "Surround each frame with foreground, so that background at the border counts as holes",
            field: |it| &mut it.settings.topology.pad,
            undoable: true,
            ..Setting::at(Stage::Link)
        },
    ],
};
