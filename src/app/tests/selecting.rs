//! Selecting many, events, and undoing.

use super::*;

const BARCODE: &str = "Barcode of components";

fn selected(window: &Window) -> Vec<u32> {
    window.document().selected.ids().map(|id| id.0).collect()
}

#[test]
fn shift_clicks_and_boxes_in_every_view_make_one_selection() {
    let mut window = Window::new();
    window.drag(&[window.in_plot(BARCODE, 6, 0.0)]);
    window.drag_with(Modifiers::SHIFT, &[window.at_pixel(3.0, 0.0)]);
    assert_eq!(selected(&window), [1, 2]);
    window.drag_with(Modifiers::SHIFT, &[window.in_plot(BARCODE, 6, 0.0)]);
    assert_eq!(selected(&window), [1]);

    window.key(Modifiers::NONE, Key::End);
    window.press("Table");
    let formigram = window.rect("Formigram of components").shrink(2.0);
    for (corners, bars) in [
        (
            [
                window.in_plot(BARCODE, 5, -0.4),
                window.in_plot(BARCODE, 8, 1.4) + [4.0, 0.0].into(),
            ],
            &[2, 3][..],
        ),
        (
            [window.at_pixel(4.0, 0.0), window.at_pixel(7.4, 2.4)],
            &[1, 3],
        ),
        (
            [formigram.left_top(), formigram.lerp_inside([0.2, 1.0])],
            &[1],
        ),
        (
            [
                window.rect("Row of #1").left_center() + [25.0, 0.0].into(),
                window.rect("Row of #2").left_center() + [30.0, 0.0].into(),
            ],
            &[1, 2],
        ),
    ] {
        window.command(Command::Deselect);
        window.drag_with(
            Modifiers::SHIFT,
            &[corners[0], corners[0].lerp(corners[1], 0.5), corners[1]],
        );
        assert_eq!(selected(&window), bars);
    }
}

#[test]
fn the_selection_is_shown_alone_saved_and_carried_to_other_settings() {
    let mut window = Window::new();
    window.command(Command::SelectAll);
    window.drag_with(Modifiers::SHIFT, &[window.at_pixel(3.0, 0.0)]);
    window.press("Show only these");
    assert!(window.shows("2 bars, 1 hidden"));
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "two.ron");
    window.open(&window.path("two.ron"));
    assert_eq!(selected(&window), [2, 3]);
    assert!(window.shows("2 bars, 1 hidden"));

    window.key(Modifiers::COMMAND, Key::E);
    window.press("Export…");
    window.fill("Path", "two.csv");
    assert_eq!(
        std::fs::read_to_string(window.path("two.csv"))
            .unwrap()
            .lines()
            .count(),
        3
    );
    window.press("4-connected");
    assert_eq!(selected(&window), [2, 3]);
}

#[test]
fn undo_and_redo_go_through_settings_selection_and_notes() {
    let mut window = Window::new();
    let state = |window: &Window| {
        let document = window.document();
        let name = document
            .selection
            .and_then(|id| document.annotations.name(id));
        (
            window.analysis().settings().clone(),
            selected(window),
            name.map(str::to_owned),
        )
    };
    let mut states = vec![state(&window)];
    window.drag(&[window.in_plot(BARCODE, 6, 0.0)]);
    states.push(state(&window));
    window.fill("Name", "daughter");
    states.push(state(&window));
    window.press("4-connected");
    states.push(state(&window));
    window.key(Modifiers::NONE, Key::J);
    window.drag(&[(5.6, 1.6), (6.5, 2.0), (7.4, 2.4)].map(|(x, y)| window.at_pixel(x, y)));
    states.push(state(&window));
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));

    for earlier in states.iter().rev().skip(1) {
        window.command(Command::Undo);
        assert_eq!(state(&window), *earlier);
    }
    assert!(!window.state().can(Command::Undo));
    for later in &states[1..] {
        window.command(Command::Redo);
        assert_eq!(state(&window), *later);
    }
}

#[test]
fn events_are_listed_filtered_and_shown_between_their_frames() {
    let mut window = Window::new();
    window.command(Command::NextEvent);
    assert!(window.shows("2 events") && window.shows("Before the event"));
    assert_eq!(
        (selected(&window), window.document().view.level),
        (vec![1, 2], 4)
    );
    window.key(Modifiers::NONE, Key::Period);
    assert_eq!(
        (selected(&window), window.document().view.level),
        (vec![1, 3], 8)
    );
    window.command(Command::PreviousEvent);
    assert_eq!(window.document().view.level, 4);

    window.key(Modifiers::NONE, Key::Home);
    assert!(!window.shows("Before the event"));
    window.press("Sort by When");
    assert!(window.rect("3–4").top() < window.rect("1–2").top());
    window.press("3–4");
    assert_eq!(window.document().view.level, 8);
    window.press("Kinds");
    window.press("List: splits");
    assert!(window.shows("0 events"));
}
