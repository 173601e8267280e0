//! Trying other thresholds.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Sweep",
    settings: &[
        Setting {
            name: "stability",
            label: "Stability",
            help: "Give each bar the range of thresholds over which its feature has a bar",
            field: |it| &mut it.settings.sweep.stability,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "thresholds",
            label: "Thresholds",
            takes: Takes::Reals("auto|V,V,..."),
            help: "Those to sweep; auto spreads them where the counts change [default: 32 spread over the input's values, the one in use among them]",
            field: |it| &mut it.settings.sweep.thresholds,
            undoable: true,
            ..Setting::PLAIN
        },
    ],
};
