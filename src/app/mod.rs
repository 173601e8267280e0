//! The window. Views read the [`State`] and send messages; one place applies them; everything
//! slow happens on other threads.

mod command;
#[cfg(windows)]
mod console;
mod dialog;
mod forms;
mod message;
mod model;
mod notice;
mod picker;
mod preferences;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod views;
mod widgets;
mod worker;

use eframe::egui::{Context, Ui, ViewportBuilder, ViewportCommand};

use crate::error::{Error, Result};
use crate::job::Resources;
use crate::options::Options;
use command::Command;
use message::Message;
use model::{Opening, Recovery};
use preferences::Preferences;
use state::State;
use views::Views;

const NAME: &str = "Formiscope";
const ID: &str = "formiscope";
const PREFERENCES_KEY: &str = "preferences";

pub fn run(input: &std::path::Path, given: &Options) -> Result<()> {
    #[cfg(windows)]
    let has_no_console = console::close_if_stray();
    let (mut opening, resources) = (Opening::new(input), given.values().resources());
    opening.options = given.clone();
    let options = eframe::NativeOptions {
        viewport: (ViewportBuilder::default().with_title(NAME).with_app_id(ID))
            .with_inner_size([1440.0, 900.0])
            .with_min_inner_size([1000.0, 620.0])
            .with_icon(theme::icon()),
        ..Default::default()
    };
    let create = |context: &eframe::CreationContext| {
        let saved = context
            .storage
            .and_then(|it| eframe::get_value(it, PREFERENCES_KEY));
        let mut app = App::new(
            &context.egui_ctx,
            opening,
            resources,
            saved.unwrap_or_default(),
        );
        if let Some(folder) = eframe::storage_dir(ID) {
            app.state.recovery = Recovery::in_folder(folder.join("recovery"));
        }
        app
    };
    let ran = eframe::run_native(
        NAME,
        options,
        Box::new(|context| Ok(Box::new(create(context)))),
    );
    // The process ends next, so the guard is never given back.
    std::mem::forget(crate::export::remove_unfinished_files());
    ran.map_err(|why| {
        let advice = "`formiscope barcode` and the other commands need no display";
        // winit starts its messages with a place in its own source.
        let why = why.to_string();
        let cause = why
            .split_once(".rs:")
            .and_then(|(_, rest)| rest.split_once(": "));
        let cause = cause.map_or(why.as_str(), |(_, cause)| cause);
        let text = format!("cannot open a window: {cause}. {advice}");
        #[cfg(windows)]
        if has_no_console {
            rfd::MessageDialog::new()
                .set_title(NAME)
                .set_description(&text)
                .show();
        }
        Error::Setting(text)
    })
}

pub struct App {
    state: State,
    views: Views,
    title: String,
    /// As the last pass left it. egui forgets that before the keys are read.
    menu_is_open: bool,
}

impl App {
    fn new(
        ctx: &Context,
        opening: Opening,
        resources: Resources,
        preferences: Preferences,
    ) -> Self {
        theme::install(ctx);
        let mut state = State::new(ctx.clone(), resources, preferences);
        state.apply(Message::Open(opening));
        Self {
            state,
            views: Views::default(),
            title: String::new(),
            menu_is_open: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        self.state.poll();
        let seconds = ctx.input(|input| f64::from(input.stable_dt).min(0.25));
        self.state.play_on(seconds, self.views.picture_is_ready());

        let mut messages = self.input_messages(ctx);
        messages.extend(self.views.show(ui, &self.state, &messages));
        messages.extend(views::dialogs::show(ctx, &mut self.state));

        self.menu_is_open = ctx.any_popup_open();

        let hovers = messages
            .iter()
            .filter(|it| matches!(it, Message::Hover(_) | Message::Probe(_)))
            .count();
        let changes_something = messages.len() > hovers;
        let pointed_at = (self.state.hover.take(), self.state.probe.take());
        // A click acts on what is hovered, so hovers go first.
        messages.sort_by_key(|message| !matches!(message, Message::Hover(_)));
        for message in messages {
            self.state.apply(message);
        }
        if changes_something || (self.state.hover, self.state.probe) != pointed_at {
            ctx.request_repaint();
        }
        self.update_title(ctx);
    }

    /// Whether anything that the window shows is still being worked out.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        let is_due = |document: &model::Document| {
            (document.is_unfinished() || document.lacks_stability()) && !document.is_stopped()
                || self.state.recovery.is_behind(document)
        };
        self.state.document.as_ref().is_some_and(is_due)
            || !self.state.progress().is_empty()
            || self.views.is_busy()
            || (self.state.dialog.as_mut()).is_some_and(|it| match it {
                dialog::Dialog::Axes(form) => form.is_busy(),
                _ => false,
            })
    }

    fn input_messages(&self, ctx: &Context) -> Vec<Message> {
        let mut commands = match self.state.dialog {
            None => Command::pressed(ctx, self.menu_is_open),
            Some(_) => Vec::new(),
        };
        if ctx.input(|input| input.viewport().close_requested()) && !self.state.may_close {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            commands.push(Command::Quit);
        }
        let dropped = ctx.input(|input| {
            Vec::from_iter(
                input
                    .raw
                    .dropped_files
                    .iter()
                    .map(|it| it.path().to_owned()),
            )
        });
        let open = (!dropped.is_empty()).then_some(Message::Drop(dropped));
        commands
            .into_iter()
            .map(Message::Command)
            .chain(open)
            .collect()
    }

    fn update_title(&mut self, ctx: &Context) {
        let title = self
            .state
            .document
            .as_ref()
            .map_or(NAME.to_owned(), |document| {
                let is_unsaved = self
                    .state
                    .study_in_front()
                    .map_or_else(|| document.is_unsaved(), |it| it.is_unsaved());
                let unsaved = if is_unsaved { "• " } else { "" };
                format!("{unsaved}{} – {NAME}", document.name())
            });
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES_KEY, &self.state.preferences);
    }
}

#[cfg(feature = "bench")]
impl App {
    pub fn shows_frame_and_bars(&self) -> bool {
        self.views.shows_frame_and_bars()
    }

    pub fn for_benchmark(ctx: &Context, input: &std::path::Path) -> Self {
        Self::new(
            ctx,
            Opening::new(input),
            Resources::default(),
            Preferences::default(),
        )
    }

    pub fn bar_count(&self) -> usize {
        let analysis = self
            .state
            .document
            .as_ref()
            .and_then(model::Document::analysis);
        analysis.map_or(0, |analysis| analysis.bar_count())
    }

    pub fn selected_count(&self) -> usize {
        self.state
            .document
            .as_ref()
            .map_or(0, |it| it.selected.count())
    }

    pub fn is_hovering(&self) -> bool {
        self.state.hover.is_some()
    }
}
