//! The window, driven as a user would: by pointer and keys.

mod comparing;
mod exploring;
mod files;
mod inputs;
mod lineage;
mod looking;
mod measuring;
mod painting;
mod rivers;
mod selecting;
mod studying;
mod tuning;
mod volumes;
mod waiting;

use super::command::Command;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::model::Document;
use super::preferences::Preferences;
use super::{App, Opening, State};
use crate::analysis::testing::resources;
use crate::analysis::{Analysis, BarId};
use crate::encode::{self, Movie};

/// Only so that a hang fails rather than waits for ever.
const PATIENCE: Duration = Duration::from_secs(120);

struct Window {
    harness: Harness<'static, Option<App>>,
    folder: tempfile::TempDir,
}

/// `#` is white.
fn write_stack(path: &Path, frames: &[&[&str]]) {
    let pixels = |rows: &&[&str]| {
        rows.concat()
            .bytes()
            .map(|it| 255 * u8::from(it == b'#'))
            .collect()
    };
    write_grey_stack(
        path,
        frames[0][0].len(),
        &frames.iter().map(pixels).collect::<Vec<_>>(),
    );
}

fn write_grey_stack(path: &Path, width: usize, frames: &[Vec<u8>]) {
    let movie = Movie {
        width,
        height: frames[0].len() / width,
        is_rgb: false,
        frames_per_second: 1.0,
    };
    let mut writer = encode::create(File::create(path).unwrap(), "npy", movie).unwrap();
    frames.iter().for_each(|it| writer.push(it, None).unwrap());
    writer.finish().unwrap();
}

/// Bar 1 is a block from which bar 2 splits off. It has a corner in common with a lone pixel, and
/// in the last frame that pixel steps aside.
const FRAMES: [&[&str]; 5] = [
    &["######..", "######..", "......#."],
    &["######..", "######..", "......#."],
    &["#.####..", "#.####..", "......#."],
    &["#.####..", "#.####..", "......#."],
    &["#.####..", "#.####..", ".......#"],
];

impl Window {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("cells.npy");
        write_stack(&input, &FRAMES);
        let show = move |ui: &mut eframe::egui::Ui, app: &mut Option<App>| match app {
            Some(app) => app.show(ui),
            // Fonts take effect in the next pass.
            None => {
                *app = Some(App::new(
                    ui.ctx(),
                    Opening::new(&input),
                    resources(2),
                    Preferences::default(),
                ))
            }
        };
        let builder = Harness::builder()
            .with_size([1280.0, 720.0])
            .with_step_dt(0.05);
        let mut window = Self {
            harness: builder.build_ui_state(show, None),
            folder,
        };
        window.app().state.types_paths = true;
        window.settle();
        window
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn app(&mut self) -> &mut App {
        self.harness.state_mut().as_mut().unwrap()
    }

    fn state(&self) -> &State {
        &self.harness.state().as_ref().unwrap().state
    }

    fn document(&self) -> &Document {
        self.state().document.as_ref().unwrap()
    }

    fn analysis(&self) -> &Analysis {
        self.document().analysis().unwrap()
    }

    fn hovered(&self) -> Option<BarId> {
        self.state().hover.map(|hover| hover.id)
    }

    fn run_until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "the window never got there");
            std::thread::sleep(Duration::from_millis(1));
            self.harness.step();
        }
    }

    /// Until several passes in a row have started no background work.
    fn settle(&mut self) {
        let quiet_passes = std::cell::Cell::new(0);
        self.run_until(|window| {
            quiet_passes.set(if window.app().is_busy() {
                0
            } else {
                quiet_passes.get() + 1
            });
            quiet_passes.get() > 5
        });
    }

    fn shows(&self, text: &str) -> bool {
        self.harness
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    fn press(&mut self, label: &str) {
        self.harness.get_all_by_label(label).last().unwrap().click();
        self.settle();
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces the text of a field.
    fn fill(&mut self, label: &str, text: &str) {
        self.harness.get_by_label(label).focus();
        self.key(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.to_owned()));
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    /// `lanes_from_middle` counts down from the middle of a plot that has room for all its lanes.
    fn in_plot(&self, label: &str, level: usize, lanes_from_middle: f32) -> Pos2 {
        let (plot, last) = (
            self.rect(label).shrink(8.0),
            self.document().level_count() - 1,
        );
        pos2(
            plot.left() + plot.width() * level as f32 / last as f32,
            plot.center().y + 22.0 * lanes_from_middle,
        )
    }

    fn at_pixel(&self, x: f32, y: f32) -> Pos2 {
        let pane = (self.harness.query_by_label("Labels"))
            .map_or_else(|| self.rect("Picture"), |it| it.rect());
        let info = &self.document().reader.info;
        let size = pos2(info.width as f32, info.height as f32);
        let zoom = (pane.width() / size.x).min(pane.height() / size.y);
        pane.center() + zoom * (pos2(x + 0.5, y + 0.5) - size / 2.0)
    }

    fn point(&mut self, position: Pos2) {
        self.harness.hover_at(position);
        self.settle();
    }

    /// With one position it is a click.
    fn drag(&mut self, path: &[Pos2]) {
        self.drag_with(Modifiers::NONE, path);
    }

    fn drag_with(&mut self, modifiers: Modifiers, path: &[Pos2]) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        };
        self.point(path[0]);
        self.harness.event(button(path[0], true));
        for &position in &path[1..] {
            self.harness.hover_at(position);
            self.harness.run_steps(2);
        }
        self.harness.event(button(path[path.len() - 1], false));
        self.settle();
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    /// Through the menu, by its name there.
    fn command(&mut self, command: Command) {
        let entry = command.entry();
        self.press(entry.menu.name());
        self.harness
            .get_all_by_label_contains(entry.text)
            .last()
            .unwrap()
            .click();
        self.settle();
    }

    fn open(&mut self, path: &Path) {
        self.key(Modifiers::COMMAND, Key::L);
        self.fill("Path", path.to_str().unwrap());
    }
}
