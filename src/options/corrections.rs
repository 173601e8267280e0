//! Making up for the faults of a recording.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Corrections",
    settings: &[
        Setting {
            name: "correct-brightness",
            label: "Even out brightness",
            help: "Even out bleaching, flicker and changes of exposure: make each frame as bright as the first",
            field: |it| &mut it.settings.corrections.brightness,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "correct-drift",
            label: "Follow the stage",
            help: "Follow the stage: shift each frame by whole pixels onto the ones before it",
            field: |it| &mut it.settings.corrections.drift,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "bad-frames",
            label: "Bad frames",
            takes: Takes::Wholes("auto|N,N,..."),
            help: "These source frames take the nearest good frame's picture; auto finds flashes and dropouts",
            field: |it| &mut it.settings.corrections.bad_frames,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "bridge",
            label: "Bridge gaps up to",
            takes: Takes::COUNT,
            help: "Hold a component in place if it is gone for up to so many frames, and returns overlapping where it was",
            field: |it| &mut it.settings.topology.bridge,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "region",
            label: "Region",
            takes: Takes::Path("FILE"),
            help: "Analyse only where this picture is not 0, or inside polygon:X,Y,X,Y,X,Y,...",
            field: |it| &mut it.settings.segmentation.region,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "ignore",
            label: "Ignored rectangles",
            takes: Takes::Repeated("X,Y,W,H"),
            help: "Leave out a rectangle, such as a scale bar or a clock; may be repeated",
            field: |it| &mut it.settings.segmentation.ignore,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
    ],
};
