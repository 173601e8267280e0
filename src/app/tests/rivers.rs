//! The formigram as rivers, and the room that the picture keeps.

use eframe::egui::{Key, Modifiers, pos2};

use super::Window;
use crate::analysis::{BarId, Event};
use crate::app::command::Command;
use crate::app::message::Message;

const FORMIGRAM: &str = "Formigram of components";

#[test]
fn every_band_can_be_pointed_at_and_the_largest_is_the_widest() {
    let mut window = Window::new();
    let (plot, x) = (
        window.rect(FORMIGRAM),
        window.in_plot(FORMIGRAM, 8, 0.0).x - 2.0,
    );
    let mut heights = [0; 3];
    for step in 0..plot.height() as usize / 3 {
        window.point(pos2(x, plot.top() + 3.0 * step as f32));
        window.hovered().inspect(|id| heights[id.index()] += 1);
    }
    assert!(
        heights[0] > heights[1] && heights[1] > 0 && heights[2] > 0,
        "{heights:?}"
    );
}

#[test]
fn a_click_on_the_strip_goes_to_the_nearest_event_of_its_kind() {
    let mut window = Window::new();
    window.drag(&[window.rect("When they split").lerp_inside([0.55, 0.5])]);
    let event = window.state().event.unwrap();
    assert_eq!(
        (event.event, event.gap, event.id),
        (Event::Splits, 1, BarId(2))
    );
}

#[test]
fn the_formigram_follows_the_picture() {
    let mut window = Window::new();
    window.app().state.apply(Message::EditView(Box::new(|view| {
        view.camera = Some(crate::workspace::Camera {
            centre: [4.0, 0.5],
            points_per_pixel: 110.0,
        });
    })));
    window.settle();
    assert!(!window.shows("hidden"));
    window.press("Follow the picture");
    assert!(window.shows("1 bar, 2 hidden"));
}

#[test]
fn notices_and_toolbars_leave_the_picture_where_it_is() {
    let mut window = Window::new();
    let before = window.rect("Picture");
    window.press("Got it");
    window
        .app()
        .state
        .apply(Message::Notify("Something long. ".repeat(20)));
    window.command(Command::Tune);
    assert_eq!(window.rect("Picture"), before);

    window.press("Objects");
    let large = window.rect("Picture");
    assert!(large.area() > 4.0 * before.area());
    window.press("Ground");
    assert_eq!(
        (window.rect("Picture"), window.state().tool),
        (large, Some(Command::Paint))
    );
    window.press("Overview");
    assert_eq!(
        (window.rect("Picture"), window.state().tool),
        (before, None)
    );
}

#[test]
fn many_selected_are_summed_up_and_escape_closes_a_menu_first() {
    let mut window = Window::new();
    window.key(Modifiers::COMMAND, Key::A);
    assert!(window.shows("3 frames at the median") && !window.shows("Thumbnail"));
    for (menu, item) in [("Edit", "Undo"), ("Filter", "How it starts")] {
        window.press(menu);
        assert!(window.shows(item));
        window.key(Modifiers::NONE, Key::Escape);
        assert!(!window.shows(item) && window.document().selected.count() == 3);
    }
}
