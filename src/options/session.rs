//! Where settings come from, and what a run may use. No workspace saves these.

use super::{Choices, Group, Setting, Takes};

pub const WORKSPACES: Group<Choices> = Group {
    heading: "Workspaces",
    settings: &[
        Setting {
            name: "settings",
            takes: Takes::Path("WORKSPACE.ron"),
            help: "Take the settings and the bar filter from this workspace; other options override them",
            field: |it| &mut it.template,
            ..Setting::PLAIN
        },
        Setting {
            name: "source",
            takes: Takes::Path("PATH"),
            help: "Where the source of the workspace given as INPUT is now",
            field: |it| &mut it.source,
            ..Setting::PLAIN
        },
        Setting {
            name: "all-bars",
            help: "Drop a workspace's bar filter",
            field: |it| &mut it.all_bars,
            ..Setting::PLAIN
        },
    ],
};

pub const RESOURCES: Group<Choices> = Group {
    heading: "Resources",
    settings: &[
        Setting {
            name: "threads",
            takes: Takes::Whole("N", [1.0, 1024.0]),
            help: "[default: all cores]",
            field: |it| &mut it.threads,
            ..Setting::PLAIN
        },
        Setting {
            name: "max-memory",
            takes: Takes::Number("SIZE"),
            help: "Stop rather than need more, such as 500M or 8G [default: half of what the process may use]",
            field: |it| &mut it.max_memory,
            ..Setting::PLAIN
        },
    ],
};
