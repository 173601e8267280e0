//! The Study arrangement.

use super::*;
use crate::app::message::Message;
use crate::app::model::OpenStudy;

/// Two controls of one and two dots, and two treated of four and five.
fn window_with_a_study() -> Window {
    let mut window = Window::new();
    std::fs::create_dir(window.path("all")).unwrap();
    for (name, count) in [("ctrl_1", 1), ("ctrl_2", 2), ("drug_1", 4), ("drug_2", 5)] {
        let row = "##.".repeat(count) + &"...".repeat(6 - count);
        write_stack(
            &window.path(&format!("all/{name}.npy")),
            &[&[&row[..], &row[..]][..]; 3],
        );
    }
    window.press("Study");
    let dropped = Message::Drop(vec![window.path("all")]);
    window.app().state.apply(dropped);
    window.settle();
    window
}

impl Window {
    fn study(&self) -> &OpenStudy {
        self.state().study.as_ref().unwrap()
    }

    fn exported_bars(&mut self) -> Vec<String> {
        self.press("Export…");
        self.fill("Path", self.path("out").to_str().unwrap());
        let table = std::fs::read_to_string(self.path("out/recordings.csv")).unwrap();
        table
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split(',').skip(1).step_by(3).take(2)).join(" "))
            .collect()
    }
}

#[test]
fn dropped_recordings_are_grouped_run_and_opened_from_their_points() {
    let mut window = window_with_a_study();
    assert!(window.shows("4 recordings in 2 groups") && window.shows("Mask of drug_2.npy"));
    window.press("Run");
    window.fill("Group of drug_1.npy", "ctrl");
    assert_eq!(
        window.exported_bars(),
        ["ctrl 1", "ctrl 2", "ctrl 4", "drug 5"]
    );
    assert!(window.shows("drug has only one replicate"));

    let plot = &window.study().findings.as_ref().unwrap().plots[0][0];
    let [x, y] = plot.shares(plot.dots[3].at).map(|it| it as f32);
    window.drag(&[window
        .rect("Component bars")
        .shrink(3.0)
        .lerp_inside([x, 1.0 - y])]);
    assert_eq!(
        (window.document().name(), window.analysis().bar_count()),
        ("drug_2.npy".to_owned(), 5)
    );
}

#[test]
fn settings_are_for_all_and_strokes_for_one_and_both_are_saved() {
    let mut window = window_with_a_study();
    window.press("drug_1.npy");
    window.press("4-connected");
    window.press("Objects");
    window.press("Delete everywhere");
    window.drag(&[window.at_pixel(0.0, 0.0)]);
    window.press("Study");
    window.press("ctrl_2.npy");
    assert!(window.document().settings.strokes.is_empty());
    assert_eq!(
        u8::from(window.document().settings.topology.connectivity),
        4
    );

    window.command(Command::Quit);
    assert!(window.shows("Save the study?"));
    window.press("Cancel");
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", "dots.study");
    window.press("Study");
    window.press("Close");
    std::fs::rename(window.path("all"), window.path("moved")).unwrap();
    window.open(&window.path("moved/dots.study"));
    window.press("Run");
    assert_eq!(
        window.exported_bars(),
        ["ctrl 1", "ctrl 2", "drug 3", "drug 5"]
    );
    assert!(!window.study().is_unsaved());
}
