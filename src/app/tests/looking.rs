//! Contrast, colours, room, and time as a shape.

use super::*;
use crate::layout::{ColourBy, PictureStyle, Rgb};

fn colour_at(window: &Window, level: usize, [x, y]: [usize; 2]) -> Rgb {
    let (analysis, outcome) = (
        window.analysis(),
        window.document().outcome.as_ref().unwrap(),
    );
    outcome.colours.of(analysis
        .bar_at_pixel(&analysis.level_image(level), level, x, y)
        .unwrap())
}

#[test]
fn a_feature_keeps_its_colour_under_other_settings_and_in_a_workspace() {
    let mut window = Window::new();
    let colours = |window: &Window| [[0, 0], [3, 0]].map(|pixel| colour_at(window, 6, pixel));
    let first = colours(&window);
    for setting in ["4-connected", "Intersection"] {
        window.press(setting);
        assert_eq!(colours(&window), first, "{setting}");
    }
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "kept.ron");
    window.open(&window.path("kept.ron"));
    assert_eq!(colours(&window), first);
}

#[test]
fn colours_that_mean_something_have_a_legend() {
    let mut window = Window::new();
    window.command(Command::NextColouring);
    assert!(window.shows("Lifetime in frames:"));
    window.press("Colour by");
    window.press("Kind of event");
    assert!(
        window.document().view.colour_by == ColourBy::Event && window.shows("there at the start")
    );
    assert_eq!(colour_at(&window, 8, [0, 0]), colour_at(&window, 8, [7, 2]));
}

#[test]
fn contrast_is_saved_and_changes_no_result() {
    let mut window = Window::new();
    let outcome = window.document().outcome.clone();
    window.press("What is an object?");
    window.press("Contrast");
    window.fill("White at", "100");
    window.fill("Gamma", "0.5");
    window.command(Command::ToggleColour);
    assert!(window.document().outcome == outcome);
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "dim.ron");
    window.open(&window.path("dim.ron"));
    let shown = |window: &Window| {
        (
            window.document().display().tones.range,
            window.document().view.gamma,
        )
    };
    assert_eq!(
        (shown(&window), window.document().view.picture),
        (((0.0, 100.0), 0.5), PictureStyle::Grey)
    );
    window.command(Command::AutoContrast);
    assert_eq!(shown(&window), ((0.0, 255.0), 1.0));
}

#[test]
fn any_view_fills_the_window_and_comes_back() {
    let mut window = Window::new();
    window.command(Command::ToggleShape);
    for (command, canvas) in [
        (Command::FillFrames, "Picture"),
        (Command::FillShape, "Tubes through time"),
        (Command::FillFormigram, "Formigram of components"),
        (Command::FillBarcode, "Barcode of components"),
        (Command::FillPlots, "Barcode of components"),
        (Command::FillTabs, "Persistence diagram"),
    ] {
        let before = window.rect(canvas).area();
        window.press(command.entry().text);
        assert!(window.rect(canvas).area() > 2.0 * before, "{command:?}");
        window.key(Modifiers::NONE, Key::Escape);
        assert_eq!(window.state().filled, None);
    }
}

#[test]
fn a_tube_is_pointed_at_and_selected_and_the_shape_turns() {
    let mut window = Window::new();
    window.press("Time as a shape");
    let pane = window.rect("Tubes through time");
    let mut places = (8..32).map(|step| pane.lerp_inside([0.5, step as f32 / 40.0]));
    let on_a_tube = places.find(|&place| {
        window.point(place);
        window.hovered() == Some(BarId(1))
    });
    window.drag(&[on_a_tube.unwrap()]);
    assert_eq!(window.document().selection, Some(BarId(1)));
    let turn = window.document().view.turn;
    window.drag(&[0.3, 0.4, 0.5].map(|part| pane.lerp_inside([part, 0.9])));
    assert!(window.document().view.turn[0] < turn[0]);
}
