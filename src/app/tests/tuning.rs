//! Tuning, and the corrections.

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Window, write_grey_stack};
use crate::analysis::Settings;
use crate::correct::BadFrames;
use crate::segment::Region;

const CENTRES: [[f64; 2]; 3] = [[20.0, 20.0], [60.0, 24.0], [40.0, 48.0]];

/// Three dark discs in noise, the last one fainter, on 80 by 64 pixels.
fn noisy_window() -> Window {
    let (mut window, mut rng) = (Window::new(), fastrand::Rng::with_seed(3));
    let mut pixel = |index: usize| {
        let is_near =
            |[x, y]: &[f64; 2]| (x - (index % 80) as f64).hypot(y - (index / 80) as f64) < 9.0;
        let grey = CENTRES
            .iter()
            .position(is_near)
            .map_or(130, |disc| [10, 10, 70][disc]);
        grey + rng.u8(..60) + rng.u8(..60)
    };
    let frames: Vec<Vec<u8>> = (0..8)
        .map(|_| (0..80 * 64).map(&mut pixel).collect())
        .collect();
    write_grey_stack(&window.path("noisy.npy"), 80, &frames);
    window.open(&window.path("noisy.npy"));
    window
}

#[test]
fn a_noisy_recording_opens_tuned_and_one_click_undoes_that() {
    let mut window = noisy_window();
    assert_eq!(window.analysis().bar_count(), 3);
    window.press("Why these settings?");
    assert!(window.shows("Tuned: ") && window.shows("darker than the ground"));
    window.press("Why these settings?");
    let tuned = window.document().settings.clone();

    window.press("Plain threshold");
    assert_eq!(*window.analysis().settings(), Settings::default());
    assert!(window.analysis().bar_count() > 100);
    window.press("Back to the tuning");
    assert_eq!(*window.analysis().settings(), tuned);

    window.press("Alternatives");
    window
        .harness
        .get_by_label("More and fainter")
        .scroll_to_me();
    window.harness.run_steps(20);
    window.press("More and fainter");
    let fainter = window.analysis().settings().clone();
    assert_ne!(fainter, tuned);
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "fainter.ron");
    window.open(&window.path("fainter.ron"));
    assert_eq!(*window.analysis().settings(), fainter);
    assert!(!window.shows("Tuned: "));
}

#[test]
fn masks_open_as_they_are() {
    let window = Window::new();
    assert_eq!(*window.analysis().settings(), Settings::default());
    assert!(!window.shows("Tuned: "));
}

#[test]
fn a_drawn_region_and_a_rectangle_leave_objects_out() {
    let mut window = noisy_window();
    window.key(Modifiers::NONE, Key::G);
    let outline = [
        [2.0, 2.0],
        [40.0, 2.0],
        [77.0, 2.0],
        [77.0, 36.0],
        [2.0, 36.0],
    ];
    window.drag(&outline.map(|[x, y]| window.at_pixel(x, y)));
    assert!(matches!(
        window.analysis().settings().segmentation.region,
        Some(Region::Polygons(_))
    ));
    assert_eq!(window.analysis().bar_count(), 2);
    window.key(Modifiers::NONE, Key::J);
    window.drag(&[[45.0, 5.0], [60.0, 20.0], [78.0, 40.0]].map(|[x, y]| window.at_pixel(x, y)));
    assert_eq!(window.analysis().bar_count(), 1);
    assert_eq!(window.state().tool, None);
}

#[test]
fn corrections_show_what_they_did() {
    let mut window = noisy_window();
    window.press("What is the picture?");
    window.key(Modifiers::NONE, Key::ArrowRight);
    window.press("This frame is bad");
    assert_eq!(
        window.analysis().settings().corrections.bad_frames,
        BadFrames::Listed(vec![1])
    );
    assert_ne!(window.document().pictures_at(2), [1, 1]);
    assert!(!window.shows("Drift over time"));
    window
        .app()
        .state
        .apply(super::super::Message::EditSettings(Box::new(|it| {
            it.corrections.drift = true
        })));
    window.settle();
    assert!(window.shows("Drift over time"));
}
