//! Following cells, and correcting their links.

use eframe::egui::{Key, Modifiers};

use super::{Window, write_grey_stack};
use crate::analysis::{BarId, Event};

/// Two cells side by side, of which the left divides after the second frame.
fn colony() -> Window {
    let label = |frame: u8, index: usize| match (index % 40, index / 40) {
        (4..20, 12..20) if frame >= 2 => 30 + frame,
        (4..20, 4..20) => 10 + frame,
        (20..36, 4..20) => 20 + frame,
        _ => 0,
    };
    let frames: Vec<Vec<u8>> = (0..4)
        .map(|frame| (0..40 * 24).map(|it| label(frame, it)).collect())
        .collect();
    let mut window = Window::new();
    write_grey_stack(&window.path("colony.npy"), 40, &frames);
    window.open(&window.path("colony.npy"));
    assert_eq!(window.analysis().bar_count(), 1);
    window.press("Follow each cell and its divisions");
    window
}

fn births(window: &Window) -> Vec<Event> {
    window
        .analysis()
        .bars()
        .map(|bar| bar.birth_event())
        .collect()
}

#[test]
fn label_images_become_a_family_tree_in_its_colours() {
    let mut window = colony();
    assert_eq!(births(&window), [Event::Start, Event::Start, Event::Splits]);
    let [mother, stranger, daughter] = [1, 2, 3].map(BarId);
    let outcome = |window: &Window| window.document().outcome.clone().unwrap();
    assert_eq!(
        *outcome(&window).family(daughter),
        [mother, daughter].into()
    );

    window.press("Colour by");
    window.press("Founder");
    let colours = &outcome(&window).colours;
    assert!(
        colours.of(mother) == colours.of(daughter) && colours.of(mother) != colours.of(stranger)
    );
    window.press("Colour by");
    window.press("Generation");
    let colours = &outcome(&window).colours;
    assert_eq!(colours.at(mother, 2), colours.at(stranger, 6));
    assert_eq!(colours.at(mother, 4), colours.of(daughter));
    assert_ne!(colours.at(mother, 2), colours.at(mother, 4));
}

#[test]
fn links_are_cut_and_marked_and_saved() {
    let mut window = colony();
    window.press("Links");
    window.key(Modifiers::NONE, Key::ArrowRight);
    window.drag(&[window.at_pixel(10.0, 10.0)]);
    window.press("ends");
    assert_eq!(births(&window)[2..], [Event::Appears; 2]);

    window.press("divides…");
    window.drag(&[window.at_pixel(10.0, 6.0)]);
    window.drag(&[window.at_pixel(10.0, 18.0)]);
    assert_eq!(births(&window)[2..], [Event::Splits]);

    window.press("becomes…");
    window.drag(&[window.at_pixel(10.0, 6.0)]);
    assert_eq!(births(&window)[2..], [Event::Appears]);
    assert_eq!(window.document().settings.link_edits.len(), 1);

    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "colony.ron");
    window.open(&window.path("colony.ron"));
    assert_eq!(births(&window)[2..], [Event::Appears]);
}

#[test]
fn a_repair_is_refused_and_the_gap_linked_by_hand_with_the_selection_kept() {
    // The right cell is missed in the fourth frame.
    let label = |frame: u8, index: usize| match (index % 40, index / 40) {
        (4..14, 4..20) => 1 + frame,
        (24..36, 4..20) if frame != 3 => 20 + frame,
        _ => 0,
    };
    let frames = (0..7).map(|frame| (0..40 * 24).map(|it| label(frame, it)).collect());
    let mut window = Window::new();
    write_grey_stack(&window.path("gap.npy"), 40, &frames.collect::<Vec<_>>());
    window.open(&window.path("gap.npy"));
    window.press("Follow each cell and its divisions");
    assert_eq!(births(&window), [Event::Start; 2]);
    window.press("Links");
    (0..3).for_each(|_| window.key(Modifiers::NONE, Key::ArrowRight));
    window.press("Repaired in this frame");
    window.press("Refuse: #2 is held, though missed");
    assert_eq!(births(&window)[2..], [Event::Appears]);

    window.key(Modifiers::NONE, Key::ArrowLeft);
    window.drag(&[window.at_pixel(30.0, 10.0)]);
    window.press("becomes…");
    window.key(Modifiers::NONE, Key::ArrowRight);
    window.drag(&[window.at_pixel(30.0, 10.0)]);
    assert_eq!(births(&window), [Event::Start; 2]);

    // Joined to the other cell, it is still the one that began on the right.
    window.press("becomes…");
    window.drag(&[window.at_pixel(8.0, 10.0)]);
    let selected = window.document().selection.unwrap();
    assert!(window.analysis().carrier(selected, 0).unwrap().centroid[0] > 20.0);
}
