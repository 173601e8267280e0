use super::*;
use crate::analysis::{Construction, Dim};
use crate::mask::Connectivity;
use crate::segment::Threshold;

const BARCODE: &str = "Barcode of components";

fn lives(window: &Window) -> Vec<(usize, usize)> {
    let bars = window.analysis().bars();
    bars.map(|bar| (bar.birth_level, bar.death_level)).collect()
}

#[test]
fn hovering_a_bar_tells_its_story_and_previews_its_frame() {
    let mut window = Window::new();
    assert_eq!(lives(&window), [(0, 8), (4, 8), (8, 8)]);
    window.point(window.in_plot(BARCODE, 6, 0.0));
    assert_eq!(window.hovered(), Some(BarId(2)));
    assert_eq!(
        window.state().shown(window.document()),
        (6, Dim::Components)
    );
    assert_eq!(window.document().view.level, 0);
    assert!(window.shows("Splits off") && window.shows("at frame 2"));
    assert!(window.shows("Thumbnail of frame 4"));

    window.point(window.in_plot(BARCODE, 1, 0.0));
    assert_eq!(window.hovered(), None);
    assert!(window.shows("Nothing selected"));
}

#[test]
fn every_view_selects_the_same_bars() {
    let mut window = Window::new();
    window.drag(&[window.in_plot(BARCODE, 6, 0.0)]);
    assert_eq!(
        (window.document().selection, window.document().view.level),
        (Some(BarId(2)), 6)
    );

    window.drag(&[window.at_pixel(3.0, 0.0)]);
    assert_eq!(window.document().selection, Some(BarId(1)));
    window.key(Modifiers::NONE, Key::Escape);
    assert_eq!(window.document().selection, None);

    window.drag(&[window.in_plot("Formigram of components", 2, 0.0)]);
    assert_eq!(
        (window.document().selection, window.document().view.level),
        (Some(BarId(1)), 2)
    );

    window.press("Table");
    window.press("#3");
    assert_eq!(
        (window.document().selection, window.document().view.level),
        (Some(BarId(3)), 8)
    );
    window.key(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(window.document().selection, Some(BarId(2)));
}

#[test]
fn dragging_scrubs_by_frames_or_by_levels() {
    let mut window = Window::new();
    let path = [0, 1, 6].map(|level| window.in_plot(BARCODE, level, 1.0));
    window.drag(&path);
    assert_eq!(
        (window.document().view.level, window.document().selection),
        (6, None)
    );
    window.press("Between frames");
    window.drag(&[7, 6, 3].map(|level| window.in_plot("Time axis", level, 0.0)));
    assert_eq!(window.document().view.level, 3);
}

#[test]
fn playing_stops_at_the_end_or_stays_in_its_loop() {
    let mut window = Window::new();
    window.harness.key_press(Key::Space);
    window.run_until(|it| it.document().view.level == 8 && it.state().playing.is_none());
    window.key(Modifiers::NONE, Key::ArrowLeft);
    window.key(Modifiers::NONE, Key::I);
    assert_eq!(window.document().view.loop_levels, Some([6, 8]));
    window.harness.key_press(Key::Space);
    for level in [8, 6, 8] {
        window.run_until(|it| {
            assert!(it.document().view.level >= 6);
            it.document().view.level == level
        });
    }
}

#[test]
fn toggles_reuse_the_masks_and_the_selection_follows() {
    let mut window = Window::new();
    window.drag(&[window.in_plot(BARCODE, 6, 0.0)]);
    let mask = window.analysis().masks[0].mask.clone();

    window.press("4-connected");
    assert_eq!(
        window.analysis().settings().topology.connectivity,
        Connectivity::Four
    );
    assert_eq!(lives(&window), [(0, 8), (0, 8), (4, 8)]);
    assert_eq!(window.document().selection, Some(BarId(3)));

    window.press("Intersection");
    assert_eq!(
        window.analysis().settings().topology.construction,
        Construction::Intersection
    );
    assert_eq!(lives(&window), [(0, 6), (0, 8), (3, 8), (8, 8)]);
    assert!(std::sync::Arc::ptr_eq(
        &mask,
        &window.analysis().masks[0].mask
    ));
}

#[test]
fn cancelling_keeps_the_old_result_marked_as_stale() {
    let mut window = Window::new();
    window.harness.key_press(Key::C);
    window.run_until(|it| it.document().progress().is_some());
    // Taking over a finished analysis needs two more passes, so this one is in time.
    let cancel = Event::Key {
        key: Key::Period,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::COMMAND,
    };
    window.harness.event(cancel);
    window.settle();
    assert_eq!(lives(&window), [(0, 8), (4, 8), (8, 8)]);
    assert!(window.shows("out of date") && window.shows("The analysis stopped"));

    window.press("Analyse");
    assert_eq!(lives(&window), [(0, 8), (0, 8), (4, 8)]);
    assert!(!window.shows("out of date"));
}

#[test]
fn filters_say_how_many_bars_they_hide() {
    let mut window = Window::new();
    assert!(window.shows("3 bars"));
    window.fill("Hide if briefer than", "2");
    assert!(window.shows("2 bars, 1 hidden"));
}

#[test]
fn the_histogram_and_a_dragged_rectangle_change_the_masks() {
    let mut window = Window::new();
    window.key(Modifiers::NONE, Key::R);
    let corner = |window: &Window, x: f32, y: f32| window.at_pixel(x - 0.4, y - 0.4);
    window.drag(&[
        corner(&window, 2.0, 0.0),
        corner(&window, 4.0, 1.0),
        corner(&window, 5.0, 2.0),
    ]);
    assert_eq!(
        window.analysis().settings().segmentation.crop,
        "2,0,3,2".parse().ok()
    );
    assert_eq!(lives(&window), [(0, 8)]);

    window.drag(&[window.rect("Histogram").lerp_inside([0.8, 0.5])]);
    assert_eq!(
        window.analysis().settings().segmentation.threshold,
        Threshold::Value(255.0)
    );
    assert_eq!(lives(&window), []);
}

#[test]
fn an_idle_window_does_not_repaint() {
    let mut window = Window::new();
    window.drag(&[window.in_plot(BARCODE, 6, 0.0)]);
    window.harness.run_steps(40);
    let output = &window.harness.output().viewport_output[&eframe::egui::ViewportId::ROOT];
    assert_eq!(output.repaint_delay, Duration::MAX);
}
