//! The views. Each reads the state, keeps what it has had drawn, and sends messages.

mod contrast;
mod controls;
mod corrections;
mod cx;
mod diagram;
pub mod dialogs;
mod events;
mod fields;
mod filters;
mod frames;
mod graph;
mod grid;
mod histogram;
mod input;
mod inspector;
mod links;
mod measures;
mod menu;
mod notices;
mod shape;
mod shown;
mod status;
mod study;
mod table;
mod thumbnail;
mod timeline;
mod tuning;

use eframe::egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

use super::command::Command;
use super::message::Message;
use super::state::State;
use super::widgets;
use crate::layout::PlotKind;
use cx::{Cx, Outbox};

#[derive(Default)]
pub struct Views {
    frames: frames::Frames,
    timeline: timeline::Timeline,
    inspector: inspector::Inspector,
    diagram: diagram::Diagram,
    table: table::Table,
    events: events::Events,
    shape: shape::Shape,
    controls: controls::Controls,
    links: links::LinkList,
    plot: measures::PlotView,
    gallery: measures::Gallery,
    summary: measures::Summary,
    study: study::StudyView,
    tab: Tab,
    showed_measures: bool,
    tabs_height: widgets::Share,
    timeline_height: widgets::Share,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Diagram,
    Table,
    Events,
    Links,
    Notes,
}

impl Views {
    /// `pending` holds the keys pressed in this pass.
    pub fn show(&mut self, ui: &mut Ui, state: &State, pending: &[Message]) -> Vec<Message> {
        let outbox = &Outbox::default();
        Panel::top("menu").show(ui, |ui| menu::show(ui, state, outbox));
        status::show(ui, state, outbox);
        match &state.document {
            _ if state.arrangement == Command::ShowStudy => self.study.show(ui, state, outbox),
            Some(document) => {
                let cx = Cx {
                    state,
                    document,
                    outbox,
                };
                self.show_document(ui, cx);
                let steps = |pair| steps_of(pair, pending) + steps_of(pair, &outbox.0.borrow());
                let (bars, events) = (
                    steps([Command::PreviousBar, Command::NextBar]),
                    steps([Command::PreviousEvent, Command::NextEvent]),
                );
                if bars != 0 {
                    self.timeline.select_neighbour(ui, cx, bars);
                }
                if events != 0 {
                    self.tab = Tab::Events;
                }
                self.events.step(ui, cx, events);
            }
            None => {
                _ = CentralPanel::default().show(ui, |ui| status::nothing_open(ui, state, outbox))
            }
        }
        notices::show(ui.ctx(), state, outbox);
        status::drop_target(ui.ctx());
        outbox.0.take()
    }

    pub fn picture_is_ready(&mut self) -> bool {
        self.frames.picture_is_ready()
    }

    #[cfg(feature = "bench")]
    pub fn shows_frame_and_bars(&self) -> bool {
        self.frames.has_picture() && self.timeline.has_bars()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.frames.is_busy()
            || self.timeline.is_busy()
            || self.inspector.is_busy()
            || self.diagram.is_busy()
            || self.table.is_busy()
            || self.events.is_busy()
            || self.shape.is_busy()
            || self.links.is_busy()
            || self.study.is_busy()
            || self.plot.is_busy()
            || self.gallery.is_busy()
            || self.summary.is_busy()
            || self.controls.is_busy()
    }

    fn show_document(&mut self, ui: &mut Ui, cx: Cx) {
        if let Some(filled) = cx.state.filled {
            CentralPanel::default().show(ui, |ui| match filled {
                Command::FillFrames => self.frames.show(ui, cx, None),
                Command::FillShape => self.shape.show(ui, cx, ui.available_rect_before_wrap()),
                Command::FillTabs => self.show_tabs(ui, cx),
                _ => self.timeline.show(ui, cx, self.frames.in_view(cx)),
            });
            return;
        }
        let (preferences, height) = (&cx.state.preferences, ui.available_height());
        if !preferences.settings_hidden {
            let panel = Panel::left("settings")
                .default_size(228.0)
                .size_range(212.0..=360.0);
            panel.show(ui, |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    self.controls.show(ui, cx, self.frames.preview(cx));
                });
            });
        }
        let frame = Frame::side_top_panel(ui.style()).inner_margin(6);
        let shows_measures = cx.state.arrangement == Command::ShowMeasures;
        if !std::mem::replace(&mut self.showed_measures, shows_measures) && shows_measures {
            self.tab = Tab::Table;
        }
        if cx.state.arrangement != Command::ShowOverview {
            let axis = Panel::bottom("time axis")
                .exact_size(timeline::AXIS_HEIGHT)
                .resizable(false);
            axis.show(ui, |ui| timeline::show_axis_alone(ui, cx));
            if shows_measures {
                self.show_measures(ui, cx);
            }
            CentralPanel::default()
                .frame(frame)
                .show(ui, |ui| self.frames.show(ui, cx, None));
            return;
        }
        if !preferences.inspector_hidden {
            let most = (ui.available_width() - 440.0).max(260.0);
            let panel = Panel::right("inspector")
                .default_size(290.0)
                .size_range(260.0..=most);
            panel
                .frame(Frame::side_top_panel(ui.style()).inner_margin(0))
                .show(ui, |ui| {
                    let tabs = self.tabs_height.panel("tabs", height, 0.42, 120.0);
                    let shown = tabs.show(ui, |ui| self.show_tabs(ui, cx));
                    self.tabs_height.remember(&shown.response);
                    CentralPanel::default().show(ui, |ui| {
                        ScrollArea::vertical()
                            .auto_shrink(false)
                            .show(ui, |ui| self.inspector.show(ui, cx));
                    });
                });
        }
        let timeline = self.timeline_height.panel("timeline", height, 0.52, 190.0);
        let shown = timeline.show(ui, |ui| self.timeline.show(ui, cx, self.frames.in_view(cx)));
        self.timeline_height.remember(&shown.response);
        CentralPanel::default().frame(frame).show(ui, |ui| {
            self.frames
                .show(ui, cx, cx.view().show_shape.then_some(&mut self.shape))
        });
    }

    /// Around the picture.
    fn show_measures(&mut self, ui: &mut Ui, cx: Cx) {
        let [width, height] = ui.available_size().into();
        let bare = Frame::side_top_panel(ui.style()).inner_margin(0);
        let side = Panel::right("measures")
            .default_size(0.56 * width)
            .size_range(440.0..=(width - 300.0).max(440.0));
        side.frame(bare).show(ui, |ui| {
            let below = self
                .tabs_height
                .panel("under the plot", height, 0.38, 120.0)
                .show(ui, |ui| match cx.view().plot.kind {
                    PlotKind::Aligned => {
                        ui.take_available_space();
                        ui.add_space(3.0);
                        self.gallery.show(ui, cx);
                    }
                    _ => self.show_tabs(ui, cx),
                });
            self.tabs_height.remember(&below.response);
            CentralPanel::default().show(ui, |ui| {
                measures::plot_controls(ui, cx);
                self.plot.show(ui, cx);
            });
        });
        let summary = Panel::bottom("summary")
            .resizable(true)
            .default_size(0.38 * height);
        summary.show(ui, |ui| {
            ui.take_available_space();
            ui.add_space(3.0);
            self.summary.show(ui, cx);
        });
    }

    fn show_tabs(&mut self, ui: &mut Ui, cx: Cx) {
        ui.take_available_space();
        ui.add_space(3.0);
        let detached = cx.document.annotations.tied().detached().len();
        let detached = if cx.outcome().is_some() { detached } else { 0 };
        let has_lineage = cx.document.settings.topology.has_lineage();
        if (detached == 0 && self.tab == Tab::Notes) || (!has_lineage && self.tab == Tab::Links) {
            self.tab = Tab::Diagram;
        }
        ui.horizontal_wrapped(|ui| {
            cx.fill_button(ui, Command::FillTabs);
            ui.selectable_value(&mut self.tab, Tab::Diagram, "Diagram");
            ui.selectable_value(&mut self.tab, Tab::Table, "Table");
            ui.selectable_value(&mut self.tab, Tab::Events, "Events");
            if has_lineage {
                ui.selectable_value(&mut self.tab, Tab::Links, "Links");
            }
            if detached > 0 {
                let text = eframe::egui::RichText::new(format!("Detached notes ({detached})"));
                ui.selectable_value(
                    &mut self.tab,
                    Tab::Notes,
                    text.color(ui.visuals().warn_fg_color),
                );
            }
        });
        ui.push_id(self.tab as u8, |ui| match self.tab {
            Tab::Diagram => self.diagram.show(ui, cx),
            Tab::Table => self.table.show(ui, cx),
            Tab::Events => _ = self.events.show(ui, cx),
            Tab::Links => self.links.show(ui, cx),
            Tab::Notes => inspector::detached_notes(ui, cx),
        });
    }
}

/// Only a view knows the order of its rows, so the commands that step through them are answered here.
fn steps_of([back, onward]: [Command; 2], messages: &[Message]) -> isize {
    let step = |message: &Message| match message {
        Message::Command(command) => {
            isize::from(*command == onward) - isize::from(*command == back)
        }
        _ => 0,
    };
    messages.iter().map(step).sum()
}
