//! From a grey frame to a mask, in the order of the steps.

use super::{Choices, Group, Setting, Takes};
use crate::source::MAX_SIDE;

/// Wider than any use; it bounds the work that a mistyped number can cause.
const MAX_BLUR: f64 = 1000.0;

pub const GROUP: Group<Choices> = Group {
    heading: "Segmentation",
    settings: &[
        Setting {
            name: "tune",
            label: "Tune",
            help: "Choose every segmentation and correction option that is not given",
            field: |it| &mut it.tune,
            ..Setting::PLAIN
        },
        Setting {
            name: "strokes",
            label: "Strokes",
            takes: Takes::Path("FILE"),
            help: "A picture or stack of the input's size: 1 is ground and 2 is object in that frame, and 0 is left alone",
            field: |it| &mut it.settings.strokes,
            undoable: true,
            is_own: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "learn",
            label: "Learn from the strokes",
            help: "Learn from the strokes each pixel's chance of being an object's, and threshold that in place of the picture",
            field: |it| &mut it.settings.segmentation.learn,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "subtract-background",
            label: "Subtract static background",
            help: "For a fixed camera: threshold each pixel's difference from the static background",
            field: |it| &mut it.settings.segmentation.subtract_background,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "blur",
            label: "Blur",
            takes: Takes::Real("SIGMA", [0.0, MAX_BLUR]),
            help: "Gaussian blur before the threshold, in pixels",
            field: |it| &mut it.settings.segmentation.blur,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "local",
            label: "Uneven light",
            takes: Takes::Whole("RADIUS", [1.0, MAX_SIDE as f64]),
            help: "For uneven light: threshold each pixel's difference from its surroundings within this radius",
            field: |it| &mut it.settings.segmentation.local,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "threshold",
            label: "Threshold",
            takes: Takes::Number("auto|VALUE"),
            help: "Foreground is value > VALUE",
            field: |it| &mut it.settings.segmentation.threshold,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "ceiling",
            label: "Ceiling",
            takes: Takes::Real("VALUE", [-1e19, 1e19]),
            help: "Foreground is also <= VALUE: one phase of several",
            field: |it| &mut it.settings.segmentation.ceiling,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "invert",
            label: "Invert",
            help: "Foreground is value <= VALUE: dark objects on a bright ground",
            field: |it| &mut it.settings.segmentation.invert,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "split-labels",
            label: "Keep touching labels apart",
            help: "For label images: cut where two different labels meet",
            field: |it| &mut it.settings.segmentation.split_labels,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "separate",
            label: "Separate touching objects",
            takes: Takes::Number("auto|DEPTH"),
            help: "Cut a component where it narrows or dims between two centres, by DEPTH percent or more",
            field: |it| &mut it.settings.segmentation.separate,
            undoable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "trim",
            label: "Trim the glow of bright objects",
            help: "Draw each object's outline at 40% of its own height, so that a low threshold does not swell the bright",
            field: |it| &mut it.settings.segmentation.trim,
            undoable: true,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-area",
            label: "In each frame, drop under",
            takes: Takes::COUNT,
            help: "In each frame, drop components of fewer pixels",
            field: |it| &mut it.settings.topology.min_area,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "min-hole",
            label: "In each frame, fill under",
            takes: Takes::COUNT,
            help: "In each frame, then fill holes of fewer pixels",
            field: |it| &mut it.settings.topology.min_hole,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "speck-area",
            label: "Drop specks under",
            takes: Takes::COUNT,
            help: "Drop components that never reach so many pixels. One that does keeps all its frames",
            field: |it| &mut it.settings.topology.speck_area,
            is_tunable: true,
            ..Setting::PLAIN
        },
        Setting {
            name: "pinhole-area",
            label: "Fill pinholes under",
            takes: Takes::COUNT,
            help: "Then fill holes that never reach so many pixels. One that does keeps all its frames",
            field: |it| &mut it.settings.topology.pinhole_area,
            is_tunable: true,
            ..Setting::PLAIN
        },
    ],
};
