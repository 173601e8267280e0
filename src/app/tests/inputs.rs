//! Choosing among a file's pictures, and units.

use super::*;

#[test]
fn an_array_of_unnamed_axes_is_asked_about_with_previews() {
    let mut window = Window::new();
    // Five time points of two channels, in which only the second has an object.
    let values = (0..5 * 2 * 6 * 8).map(|it| u8::from(it / 48 % 2 == 1 && it % 48 < 8));
    let file = [encode::npy_header::<u8>(&[5, 2, 6, 8]), values.collect()].concat();
    std::fs::write(window.path("dyes.npy"), file).unwrap();
    window.open(&window.path("dyes.npy"));
    window.press("Take TCYX");
    window.press("Open");
    assert_eq!(window.harness.query_all_by_label("5 frames").count(), 2);
    window.press("Take Channel 1");
    window.press("Open");
    assert_eq!(
        (
            window.analysis().level_count(),
            window.analysis().bar_count()
        ),
        (9, 1)
    );
}

#[test]
fn a_pixel_size_and_an_interval_show_in_the_table() {
    let mut window = Window::new();
    window.press("Table");
    window.press("4-connected");
    // The lone pixel steps aside, and so has two between the last frames.
    assert!(window.shows("12 px") && window.harness.query_by_label("1 px").is_some());
    window.press("What is the picture?");
    window.press("Pixel size");
    window.fill("Width of a pixel", "500 nm");
    assert!(window.shows("3 µm²"));
    // Gone, so that any reading would fail.
    std::fs::remove_file(window.path("cells.npy")).unwrap();
    window.press("Frame interval");
    window.fill("Time between frames", "5 min");
    window.press("Time");
    assert_eq!(window.analysis().recording.interval(), Some(300.0));
    assert!(window.shows("20 min"));
    for (typed, cause) in [
        ("3 nm", "use h, min, s, ms"),
        ("-1", "at least"),
        ("soon", "not a number"),
    ] {
        window.fill("Time between frames", typed);
        assert!(window.shows(cause), "{typed}");
        assert_eq!(window.document().settings.units.interval, Some(300.0));
    }
}
