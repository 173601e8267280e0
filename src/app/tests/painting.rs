//! The brush, separating and learning.

use eframe::egui::{Key, Modifiers};

use super::{Window, write_grey_stack};
use crate::mask::Phase;

const WIDTH: usize = 96;

/// Five frames of pairs of discs that overlap around x = 28, and move right by a pixel a frame.
fn with_pairs(rows: usize) -> Window {
    let mut window = Window::new();
    let frame = |time: usize| {
        let pixel = |index: usize| {
            let (x, y) = (
                (index % WIDTH) as f64 - time as f64,
                (index / WIDTH % 32) as f64,
            );
            255 * u8::from(
                [20.0, 36.0]
                    .iter()
                    .any(|it| (x - it).hypot(y - 16.0) < 10.0),
            )
        };
        (0..WIDTH * 32 * rows).map(pixel).collect()
    };
    write_grey_stack(
        &window.path("pairs.npy"),
        WIDTH,
        &(0..5).map(frame).collect::<Vec<_>>(),
    );
    window.open(&window.path("pairs.npy"));
    window
}

impl Window {
    fn object_counts(&self) -> Vec<usize> {
        let count = |index: usize| {
            self.analysis()
                .level_image(2 * index)
                .count(Phase::Foreground)
        };
        (0..5).map(count).collect()
    }

    fn stroke(&mut self, tip: &str, path: &[[f32; 2]]) {
        self.press(tip);
        let path: Vec<_> = path.iter().map(|&[x, y]| self.at_pixel(x, y)).collect();
        self.drag(&path);
    }
}

#[test]
fn strokes_cut_add_delete_and_are_undone_and_saved() {
    let mut window = with_pairs(1);
    assert!(!window.shows("Eraser"));
    window.key(Modifiers::NONE, Key::M);
    window.stroke("Ground", &[[28.0, 4.0], [28.0, 16.0], [28.0, 28.0]]);
    assert_eq!(window.object_counts(), [2, 1, 1, 1, 1]);
    window.press("Carry the cut on");
    assert_eq!(window.object_counts(), [2; 5]);
    window.stroke("Object", &[[80.0, 16.0]]);
    assert_eq!(window.object_counts(), [3, 2, 2, 2, 2]);
    window.stroke("Delete everywhere", &[[20.0, 16.0]]);
    assert_eq!(window.object_counts(), [2, 1, 1, 1, 1]);
    window.key(Modifiers::COMMAND, Key::Z);
    window.stroke("Delete here", &[[20.0, 16.0]]);
    assert_eq!(window.object_counts(), [2; 5]);
    window.stroke("Eraser", &[[80.0, 16.0]]);
    assert_eq!(window.object_counts(), [1, 2, 2, 2, 2]);

    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "painted.ron");
    window.open(&window.path("painted.ron"));
    assert_eq!(window.object_counts(), [1, 2, 2, 2, 2]);
}

#[test]
fn clumps_are_parted_by_one_click_and_not_before() {
    let mut window = with_pairs(3);
    assert_eq!(window.object_counts(), [3; 5]);
    window.press("Separate them");
    assert_eq!(window.object_counts(), [6; 5]);
}

#[test]
fn learning_takes_the_strokes_to_every_frame_and_points_to_its_doubt() {
    let mut window = with_pairs(1);
    window.key(Modifiers::NONE, Key::M);
    // The other way round from the threshold, so that only learning can find it.
    window.stroke("Ground", &[[13.0, 16.0], [28.0, 16.0], [43.0, 16.0]]);
    window.stroke("Object", &[[49.0, 16.0], [70.0, 3.0], [90.0, 28.0]]);
    let last = |window: &Window| {
        let mask = &window.analysis().masks[4].mask;
        [mask.contains(24, 16), mask.contains(80, 16)]
    };
    assert_eq!(last(&window), [true, false]);
    window.press("Learn");
    assert_eq!(last(&window), [false, true]);
    window.press("Least sure");
    assert_eq!(
        window.state().unsure.unwrap().0,
        window.document().view.level
    );
    window.press("Learn");
    assert_eq!(last(&window), [true, false]);
}
