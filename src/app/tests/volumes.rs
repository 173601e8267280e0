//! Volumes and periodic borders.

use super::*;

/// Three time points of 12 x 10 x 8 voxels, with one cube near each of two opposite corners.
fn window_with_volumes() -> Window {
    let mut window = Window::new();
    let voxel = |it: usize| {
        let (x, y, z) = (it % 12, it / 12 % 10, it / 120 % 8);
        u8::from((x < 3 && y < 3 && z < 3) || (x > 8 && y > 6 && z > 4))
    };
    let file = [
        encode::npy_header::<u8>(&[3, 8, 10, 12]),
        (0..3 * 960).map(voxel).collect(),
    ]
    .concat();
    std::fs::write(window.path("cubes.npy"), file).unwrap();
    window.open(&window.path("cubes.npy"));
    for label in ["Take TZYX", "Open", "Take As volumes", "Open"] {
        window.press(label);
    }
    window
}

#[test]
fn a_bar_brings_its_slice_into_view_and_its_sections_light_it() {
    let mut window = window_with_volumes();
    assert!(window.shows("12 × 10 × 8") && window.shows("26-connected"));
    window
        .app()
        .state
        .apply(crate::app::message::Message::Select(Some(BarId(2))));
    window.settle();
    assert_eq!(window.document().view.cursor, Some([10, 8, 6]));
    for (name, place) in [
        ("Picture", [0.9, 0.9]),
        ("Section across x", [0.9, 0.9]),
        ("Section across y", [0.9, 0.9]),
    ] {
        window.point(window.rect(name).lerp_inside(place));
        assert_eq!(window.hovered(), Some(BarId(2)), "{name}");
    }
    window.drag(&[window.rect("Section across y").lerp_inside([0.1, 0.2])]);
    assert_eq!(window.document().view.cursor, Some([1, 8, 1]));
    window.point(window.rect("Picture").lerp_inside([0.1, 0.1]));
    assert_eq!(window.hovered(), Some(BarId(1)));
}

#[test]
fn wrapping_all_three_axes_joins_opposite_corners() {
    let mut window = window_with_volumes();
    for label in ["Gaps and borders", "Wrap round in x", "Wrap round in y"] {
        window.press(label);
    }
    assert_eq!(window.analysis().bar_count(), 2);
    window.press("Wrap round in z");
    assert_eq!(window.analysis().bar_count(), 1);
}
