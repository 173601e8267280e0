use super::*;
use crate::app::Message;

impl Window {
    /// Bar 2 is called "daughter".
    fn with_a_name() -> Self {
        let mut window = Self::new();
        window.drag(&[window.in_plot("Barcode of components", 6, 0.0)]);
        window.fill("Name", "daughter");
        window
    }

    fn save_as(&mut self, name: &str) {
        let path = self.path(name);
        self.app().state.apply(Message::SaveAs(path, None));
        self.settle();
    }

    /// Answers the request for a path that `label` leads to.
    fn press_and_type_path(&mut self, label: &str, name: &str) {
        self.press(label);
        self.fill("Path", self.path(name).to_str().unwrap());
    }
}

#[test]
fn a_failed_open_names_the_file_and_leaves_the_document() {
    let mut window = Window::with_a_name();
    window.save_as("cells.ron");
    std::fs::write(window.path("broken.tif"), b"II*\0 not really").unwrap();
    for name in ["broken.tif", "absent.mp4"] {
        window.open(&window.path(name));
        assert!(window.shows(name) && window.state().notices.last().unwrap().is_error);
        assert_eq!(window.document().name(), "cells.npy");
        assert_eq!(window.document().selection, Some(BarId(2)));
    }
}

#[test]
fn a_workspace_brings_back_settings_view_selection_and_names() {
    let mut window = Window::with_a_name();
    window.press("4-connected");
    window.save_as("cells.ron");
    assert!(!window.document().is_unsaved());
    let (settings, view) = (
        window.document().settings.clone(),
        window.document().view.clone(),
    );

    window.open(&window.path("cells.npy"));
    assert_eq!(window.document().annotations.name(BarId(2)), None);
    window.open(&window.path("cells.ron"));
    let document = window.document();
    assert_eq!((&document.settings, &document.view), (&settings, &view));
    assert_eq!(document.selection, Some(BarId(3)));
    assert_eq!(document.annotations.name(BarId(3)), Some("daughter"));
}

#[test]
fn a_moved_source_can_be_found_again() {
    let mut window = Window::with_a_name();
    window.save_as("cells.ron");
    std::fs::rename(window.path("cells.npy"), window.path("moved.npy")).unwrap();
    window.open(&window.path("cells.ron"));
    assert!(window.shows("The source is missing"));
    window.press_and_type_path("Find file…", "moved.npy");
    assert_eq!(window.document().name(), "moved.npy");
    assert_eq!(
        window.document().annotations.name(BarId(2)),
        Some("daughter")
    );
}

#[test]
fn a_note_whose_feature_is_gone_waits_for_it() {
    let mut window = Window::with_a_name();
    window.fill("Drop specks under", "3");
    assert!(window.document().annotations.by_bar().is_empty());
    window.press("Detached notes (1)");
    window.press("Restore its settings");
    assert_eq!(
        window.document().annotations.name(BarId(2)),
        Some("daughter")
    );
}

#[test]
fn quitting_with_unsaved_notes_asks_first() {
    let mut window = Window::with_a_name();
    window.key(Modifiers::COMMAND, Key::Q);
    window.press("Cancel");
    assert!(!window.state().may_close);
    window.key(Modifiers::COMMAND, Key::Q);
    window.press_and_type_path("Save", "kept");
    assert!(window.state().may_close);
    assert!(
        std::fs::read_to_string(window.path("kept.ron"))
            .unwrap()
            .contains("daughter")
    );
}

#[test]
fn an_export_holds_the_chosen_bars_and_says_which() {
    let mut window = Window::with_a_name();
    window.key(Modifiers::COMMAND, Key::E);
    window.press("The selected bar, #2");
    window.press_and_type_path("Export…", "bars.csv");
    let table = std::fs::read_to_string(window.path("bars.csv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert!(matches!(rows[..], [row] if row.starts_with("2,0,4,8,open,boundary,splits,end,3,")));
    assert!(window.shows("1 bar (selected)"));
}

#[test]
fn a_figure_carries_the_title_and_the_names() {
    let mut window = Window::with_a_name();
    window.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::E);
    window.fill("Title", "Cells <i> & more");
    window.press_and_type_path("Export…", "figure.svg");
    let svg = std::fs::read_to_string(window.path("figure.svg")).unwrap();
    assert!(svg.contains("Cells &lt;i&gt; &amp; more") && svg.contains("daughter"));
}

#[test]
fn a_still_offers_its_series() {
    let mut window = Window::new();
    std::fs::create_dir(window.path("series")).unwrap();
    for number in 1..=3 {
        let picture =
            image::GrayImage::from_fn(4, 4, |x, _| [if x < number { 255 } else { 0 }].into());
        picture
            .save(window.path(&format!("series/t{number}.png")))
            .unwrap();
    }
    window.open(&window.path("series/t2.png"));
    window.press("Open all 3 frames");
    assert_eq!(window.analysis().level_count(), 5);
}

#[test]
fn typing_goes_on_while_the_pointer_passes_over_another_bar() {
    let mut window = Window::with_a_name();
    window.harness.get_by_label("Name").focus();
    window.point(window.at_pixel(3.0, 0.0));
    assert_eq!(window.hovered(), Some(BarId(1)));
    window.harness.event(Event::Text("c".to_owned()));
    window.key(Modifiers::NONE, Key::C);
    assert_eq!(
        window.document().annotations.name(BarId(2)),
        Some("daughterc")
    );
    assert_eq!(window.document().settings, Default::default());
}

#[test]
fn a_note_written_while_another_input_opens_is_asked_about() {
    let mut window = Window::new();
    let note = crate::workspace::Note {
        name: "late".to_owned(),
        text: String::new(),
    };
    window
        .app()
        .state
        .apply(Message::Open(Opening::new(crate::synth::SAMPLE_NAME)));
    window.app().state.apply(Message::SetNote(BarId(1), note));
    window.settle();
    assert!(window.shows("Save your work?"));
    assert_eq!(window.document().name(), "cells.npy");
    window.press("Discard");
    assert_eq!(window.document().name(), "@sample");
}

#[test]
fn a_workspace_opens_even_if_its_frames_are_not_there() {
    let mut window = Window::with_a_name();
    let mut settings = window.document().settings.clone();
    settings.frames.start = 99;
    window
        .app()
        .state
        .apply(Message::SetSettings(Box::new(settings)));
    window.save_as("cells.ron");
    window.open(&window.path("cells.ron"));
    assert!(window.shows("The choice of frames was reset"));
    assert_eq!(
        window.document().annotations.name(BarId(2)),
        Some("daughter")
    );
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl eframe::egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|why| why.to_string())
    }
}

#[test]
fn a_dropped_file_opens_and_heads_the_recent_list() {
    let mut window = Window::new();
    let path = window.path("dropped.npy");
    write_stack(&path, &FRAMES[..2]);
    let dropped = std::sync::Arc::new(Dropped(path.clone()));
    window.harness.input_mut().dropped_files.push(dropped);
    window.settle();
    assert_eq!(window.analysis().level_count(), 3);
    assert_eq!(
        window.state().preferences.recent,
        [path, window.path("cells.npy")]
    );
}

#[test]
fn changed_settings_are_unsaved_until_they_are_undone() {
    let mut window = Window::with_a_name();
    window.save_as("cells.ron");
    window.press("4-connected");
    window.key(Modifiers::COMMAND, Key::Q);
    assert!(window.shows("Save your work?") && !window.state().may_close);
    window.press("Cancel");
    window.command(Command::Undo);
    assert!(!window.document().is_unsaved());
    window.command(Command::Undo);
    assert!(window.document().is_unsaved());
    window.command(Command::Redo);
    window.key(Modifiers::COMMAND, Key::Q);
    assert!(window.state().may_close);
}

#[test]
fn another_workspace_with_notes_is_not_saved_over() {
    let mut window = Window::with_a_name();
    window.save_as("cells.ron");
    window.open(&window.path("cells.npy"));
    window.key(Modifiers::COMMAND, Key::S);
    window.fill("Path", window.path("cells.ron").to_str().unwrap());
    window.press("Replace");
    assert!(window.shows("with notes, which would be lost"));
}

#[test]
fn unsaved_work_outlives_a_crash_but_not_a_quit() {
    use crate::app::model::Recovery;
    let mut first = Window::with_a_name();
    let root = first.path("recovery");
    first.save_as("cells.ron");
    first.app().state.recovery = Recovery::in_folder(root.clone());
    first.press("4-connected");
    assert!(
        Recovery::in_folder(root.clone()).offer().is_none(),
        "its window still lives"
    );
    first.app().state.recovery = Recovery::default();

    let mut second = Window::new();
    second.app().state.recovery = Recovery::in_folder(root.clone());
    second.settle();
    second.press("Recover");
    let document = second.document();
    assert_eq!(document.settings, first.document().settings);
    assert_eq!(document.annotations.name(BarId(3)), Some("daughter"));
    assert!(document.is_unsaved() && document.saved_as == first.document().saved_as);
    second.key(Modifiers::COMMAND, Key::Q);
    second.press("Discard");
    assert_eq!(root.read_dir().unwrap().count(), 0);
}
