//! What is measured, and which events count.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Measures",
    settings: &[
        Setting {
            name: "pictures",
            label: "Pictures",
            takes: Takes::Path("PATH"),
            help: "The recording that a label image or a mask was made from. It is shown and measured in the input's place",
            field: |it| &mut it.settings.pictures,
            is_own: true,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "measure",
            label: "Measure",
            help: "Tracks gain time, speed, shape and the values of each channel; events gain holds and area_balance",
            field: |it| &mut it.settings.measure,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "keep",
            label: "Keep",
            takes: Takes::Repeated("COLUMN=LOW:HIGH"),
            help: "Report only bars whose mean of this measure lies within the limits, such as mean_1=200:",
            field: |it| &mut it.filter.bands,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-holds",
            label: "Events must hold for",
            takes: Takes::COUNT,
            help: "Count only events for which what was before and what comes after both last so many frames",
            field: |it| &mut it.filter.events.min_holds,
            ..Setting::PLAIN
        },
        Setting {
            name: "area-balance",
            label: "Area after over area before",
            takes: Takes::Reals("LOW:HIGH"),
            help: "Count only splits and merges whose area after, over their area before, lies within the limits",
            field: |it| &mut it.filter.events.area_balance,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "reject-event",
            label: "Rejected events",
            takes: Takes::Repeated("F,X,Y[,Z]"),
            help: "Do not count the event with this frame_before, x, y and in a volume z",
            field: |it| &mut it.filter.events.rejected,
            is_own: true,
            undoable: true,
            ..Setting::PLAIN
        },
    ],
};
