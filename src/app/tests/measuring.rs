//! The Measures arrangement, and pictures under labels.

use super::*;
use crate::analysis::Quantity;
use crate::app::message::Message;

const PLOT: &str = "Plot of measures";

/// With pictures that are brighter to the right.
fn window_with_pictures() -> Window {
    let mut window = Window::new();
    let picture = Vec::from_iter((0..24u8).map(|it| 20 * (it % 8) + (it * 7) % 5));
    let frames =
        Vec::from_iter((0..5).map(|time| Vec::from_iter(picture.iter().map(|it| it + time))));
    write_grey_stack(&window.path("raw.npy"), 8, &frames);
    let dropped = Message::Drop(vec![window.path("raw.npy")]);
    window.app().state.apply(dropped);
    window.settle();
    window
}

#[test]
fn dropped_pictures_go_under_the_labels_if_they_fit() {
    let mut window = window_with_pictures();
    assert_eq!(window.document().name(), "cells.npy");
    window.point(window.at_pixel(5.0, 0.0));
    assert_eq!(window.hovered(), Some(BarId(1)));
    assert!(window.analysis().readings().is_none());
    window.press("Measures");
    assert_eq!(
        window
            .analysis()
            .mean_of(BarId(2), Quantity::Max(0).plain()),
        4.0
    );

    // Gone, so that any reading would fail.
    std::fs::remove_file(window.path("raw.npy")).unwrap();
    window.command(Command::ToggleConstruction);
    assert!(window.analysis().readings().is_some());

    write_grey_stack(&window.path("short.npy"), 8, &[vec![7; 24]]);
    window.command(Command::OpenPictures);
    window.fill("Path", window.path("short.npy").to_str().unwrap());
    assert!(window.shows("it has 1 frame(s) of 8x3") && window.shows("Open it by itself"));
}

#[test]
fn a_drag_over_points_selects_and_a_limit_hides() {
    let mut window = window_with_pictures();
    window.press("Dismiss");
    window.press("Got it");
    window.press("Measures");
    assert!(
        window.shows("2 splits: 0.")
            && window.shows("Mean intensity")
            && !window.shows("To measure brightness")
    );
    window.press("Histogram");
    let plot = window.rect(PLOT);
    window.drag(&[
        plot.lerp_inside([0.99, 0.2]),
        plot.center(),
        plot.lerp_inside([0.4, 0.8]),
    ]);
    assert_eq!(Vec::from_iter(window.document().selected.ids()), [BarId(1)]);

    window.fill("Keep to", "3");
    assert!(
        window.shows("Area to 3 px") && !window.shows("Row of #1") && window.shows("Row of #2")
    );
    window.press("Colour by it");
    assert_eq!(
        window.document().outcome.as_ref().unwrap().colours.meaning,
        "Area (px)"
    );
}

#[test]
fn a_rejected_event_leaves_the_numbers_until_it_is_restored() {
    let mut window = Window::new();
    window.press("Got it");
    window.press("Measures");
    window.press("Around events");
    assert!(window.shows("in 2 splits"));
    window.press("Reject #2 after frame 1");
    assert!(window.shows("in 1 split,") && window.shows("1 split: "));
    window.press("Export…");
    window.press("Export…");
    window.fill("Path", "plot.svg");
    let numbers = std::fs::read_to_string(window.path("plot.svg.csv")).unwrap();
    assert!(
        numbers.starts_with("Time since the split (frames),n,"),
        "{numbers}"
    );
    window.press("Restore #2 after frame 1");
    assert!(window.shows("in 2 splits"));
}
