//! Which pictures of a file are the frames.

use super::{Choices, Group, Setting, Takes};

pub const GROUP: Group<Choices> = Group {
    heading: "Input",
    settings: &[
        Setting {
            name: "channel",
            label: "Channel",
            takes: Takes::Number("CHANNEL"),
            help: "luma, red, green, blue, alpha, labels, or a stack's channel counted from 0",
            field: |it| &mut it.settings.plane.channel,
            ..Setting::PLAIN
        },
        Setting {
            name: "slice",
            label: "In slice",
            takes: Takes::COUNT,
            help: "In a stack with depth and time: take this slice, and run along time",
            field: |it| &mut it.settings.plane.slice,
            excludes: &["time", "project", "volume"],
            ..Setting::PLAIN
        },
        Setting {
            name: "time",
            label: "At time point",
            takes: Takes::COUNT,
            help: "In a stack with depth and time: take this time point, and run along depth",
            field: |it| &mut it.settings.plane.time,
            excludes: &["slice"],
            ..Setting::PLAIN
        },
        Setting {
            name: "project",
            label: "Project slices",
            takes: Takes::Choice("max|mean"),
            help: "Fold the slices of each time point into one frame",
            field: |it| &mut it.settings.plane.project,
            undoable: true,
            excludes: &["slice", "volume"],
            ..Setting::PLAIN
        },
        Setting {
            name: "volume",
            label: "As volumes",
            help: "Each time point is a volume, with components and cavities",
            field: |it| &mut it.settings.plane.volume,
            undoable: true,
            excludes: &["slice", "project"],
            ..Setting::PLAIN
        },
        Setting {
            name: "axes",
            label: "Stored axes",
            takes: Takes::Text("LETTERS"),
            help: "The stored axes, slowest first, from T Z C Y X and S (colours), such as YXT; overrides the file",
            field: |it| &mut it.settings.plane.axes,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "series",
            label: "Series",
            takes: Takes::COUNT,
            help: "An image or stage position of a file that has several, from 0",
            field: |it| &mut it.settings.plane.series,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "dataset",
            label: "Dataset",
            takes: Takes::Text("PATH"),
            help: "An array of an HDF5, Zarr or .npz file that has several",
            field: |it| &mut it.settings.plane.dataset,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "stored-values",
            label: "Stored values",
            help: "Threshold video in its own units, not on 0 to 255",
            field: |it| &mut it.settings.plane.stored_values,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "real-values",
            label: "Real values",
            help: "Threshold and measure in physical values, where the file gives a scale and an offset",
            field: |it| &mut it.settings.plane.real_values,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "pixel-size",
            label: "Pixel size",
            takes: Takes::Number("auto|X[,Y]"),
            help: "In micrometres, as X,Y,Z for volumes; auto takes the file's. Tables gain columns in micrometres",
            field: |it| &mut it.settings.units.pixel_size,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "interval",
            label: "Frame interval",
            takes: Takes::Real("SECONDS", [1e-9, 1e9]),
            help: "Seconds between source frames; overrides the file",
            field: |it| &mut it.settings.units.interval,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "frames",
            label: "Frames",
            takes: Takes::Span("A:B[:STEP]"),
            help: "Source frames from 0; B is excluded; either end may be left out",
            field: |it| &mut it.settings.frames,
            ..Setting::PLAIN
        },
        Setting {
            name: "crop",
            label: "Crop",
            takes: Takes::Wholes("X,Y,W,H"),
            help: "A rectangle of the upright picture",
            field: |it| &mut it.settings.segmentation.crop,
            undoable: true,
            ..Setting::PLAIN
        },
    ],
};
