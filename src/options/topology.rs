//! How pixels and frames are joined.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Topology",
    settings: &[
        Setting {
            name: "connectivity",
            label: "Connectivity",
            takes: Takes::Whole("4|8", [4.0, 8.0]),
            help: "Of the foreground: 8 lets pixels touch at corners. Under --volume, 6 or 26",
            in_volumes: &[["4", "6"], ["8", "26"]],
            field: |it| &mut it.settings.topology.connectivity,
            ..Setting::PLAIN
        },
        Setting {
            name: "construction",
            label: "Construction",
            takes: Takes::Choice("union|intersection"),
            help: "What lies between two frames: pixels in either, or in both",
            field: |it| &mut it.settings.topology.construction,
            ..Setting::PLAIN
        },
        Setting {
            name: "pad",
            label: "Pad the border",
            help: "Surround each frame with foreground, so that background at the border counts as holes",
            field: |it| &mut it.settings.topology.pad,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "periodic",
            label: "Borders wrap round",
            takes: Takes::Text("AXES"),
            help: "Along these axes, such as xy, the two borders meet. Only components then have bars",
            field: |it| &mut it.settings.topology.periodic,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "link",
            label: "Link by",
            takes: Takes::Choice("overlap|lineage|ids"),
            help: "How frames are linked: components by any contact; objects as they continue or divide; or labels by their numbers and a *_track.txt",
            field: |it| &mut it.settings.topology.link,
            ..Setting::PLAIN
        },
        Setting {
            name: "repair",
            label: "Repair by the frames around",
            help: "Under --link lineage: part a clump of cells that were apart, rejoin a cell that is cut for a few frames, and hold one that is missed",
            field: |it| &mut it.settings.topology.repair,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "edit-link",
            label: "Link edits",
            takes: Takes::Repeated("F,X,Y[,F,X,Y[,F,X,Y]]"),
            help: "In a lineage: the object at this frame and pixel leads to none, one or two of later frames; may be repeated",
            field: |it| &mut it.settings.link_edits,
            undoable: true,
            is_own: true,
            ..Setting::PLAIN
        },
    ],
};
