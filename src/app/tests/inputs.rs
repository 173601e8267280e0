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
    assert!(window.shows("13 px"));
    window.press("What is the picture?");
    window.press("Pixel size");
    window.fill("Width of a pixel", "0.5");
    assert!(window.shows("3.25 µm²"));
    window.press("Frame interval");
    window.fill("Frame interval: value", "30");
    window.press("Seconds");
    assert!(window.shows("120 s"));
}
