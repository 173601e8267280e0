//! Which bars are reported.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Bars",
    settings: &[
        Setting {
            name: "dim",
            label: "Only H0 or H1",
            takes: Takes::Whole("0|1", [0.0, 1.0]),
            help: "Report only components (0) or only holes (1); under --volume, cavities (2)",
            in_volumes: &[["0", "0"], ["1", "2"]],
            field: |it| &mut it.filter.dim,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-frames",
            label: "Hide if briefer than",
            takes: Takes::COUNT,
            help: "Report only bars that cover at least so many frames; ids do not change",
            field: |it| &mut it.filter.min_frames,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-peak-area",
            label: "Hide if smaller than",
            takes: Takes::COUNT,
            help: "Report only bars that have at least so many pixels at some level",
            field: |it| &mut it.filter.min_peak_area,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-stability",
            label: "Hide if less stable than",
            takes: Takes::COUNT,
            help: "Report only bars whose feature has a bar at so many swept thresholds in a row; implies --stability",
            field: |it| &mut it.filter.min_stability,
            ..Setting::PLAIN
        },
        Setting {
            name: "hide-events",
            label: "Births and deaths",
            takes: Takes::Names("EVENT,..."),
            help: "Leave out bars that start or stop with one of these, such as appears,vanishes",
            field: |it| &mut it.filter.hidden_events,
            ..Setting::PLAIN
        },
        Setting {
            name: "end-at",
            label: "Bars end at their last level",
            takes: Takes::Choice("next|last"),
            help: "In diagrams, landscapes and distances a bar ends at the level after its last, or at its last, as some papers have it",
            field: |it| &mut it.settings.end_at,
            ..Setting::PLAIN
        },
    ],
};
