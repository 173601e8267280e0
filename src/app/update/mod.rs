//! The one place where messages change the state.

mod availability;
mod commands;
mod dropping;
mod files;
mod links;
mod painting;
mod playback;
mod studying;

use super::dialog::Dialog;
use super::message::{Message, StudyMessage};
use super::model::{Job, Opening, Outcome, nearest_level_in};
use super::notice::Notice;
use super::picker::Picked;
use super::state::{State, Task};
use crate::analysis::{Bar, BarId, Event, Happening, Settings};
use crate::compare::differences;
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::study::gathering::is_study;
use crate::workspace::{NoteKey, View};

const SECONDS_TO_READ: f64 = 10.0;
const MAX_NOTICES: usize = 3;

/// In focus the time axis shows the bar's life; out of it, everything.
fn zoom_for_focus(view: &mut View, bar: &Bar) {
    let (birth, death) = (bar.birth_level as f64, bar.death_level as f64);
    let margin = 4.0 + 0.2 * (death - birth);
    view.levels = view.focus.then_some([birth - margin, death + margin]);
    view.formigram_lanes = [None; 2];
}

impl State {
    pub fn apply(&mut self, message: Message) {
        match message {
            Message::Command(command) if self.can(command) => self.run(command),
            Message::Command(_) => {}
            Message::Hover(hover) => self.hover = Some(hover),
            Message::Probe(probe) => self.probe = Some(probe),
            Message::Select(id) => self.select(id),
            Message::ToggleSelected(id) => self
                .document
                .iter_mut()
                .for_each(|it| it.toggle_selected(id)),
            Message::AddSelected(ids) => _ = self.document.as_mut().map(|it| it.add_selected(ids)),
            Message::ShowLink(id, index) => _ = self.show_link(id, index),
            Message::ShowEvent(event) => _ = self.show_event(event),
            Message::ShowLargestEvent(event, gap) => _ = self.show_largest_event(event, gap),
            Message::Seek(level) => self.seek(level),
            Message::SetSettings(settings) => self.edit_settings(|it| *it = *settings),
            Message::EditSettings(edit) => self.edit_settings(edit),
            Message::TakeTuning(tuning) => self
                .document
                .iter_mut()
                .for_each(|it| it.take_tuning(*tuning.clone())),
            Message::Several(messages) => messages.into_iter().for_each(|it| self.apply(it)),
            Message::SetBrush(brush) => self.brush = brush,
            Message::Paint(coats, ink) => self.paint(coats, ink),
            Message::DeleteObject(pixel) => _ = self.delete_object(pixel),
            Message::ShowDoubt(level, pixel) => self.show_doubt(level, pixel),
            Message::LinkTo(pixel) => _ = self.link_to(pixel),
            Message::EditLink(edit) => _ = self.document.as_mut().map(|it| it.edit_link(edit)),
            Message::PutToolAway => self.tool = None,
            Message::SetFilter(filter) => {
                if let Some(document) = &mut self.document {
                    let view = &mut document.view;
                    view.dim = filter.dim.unwrap_or(view.dim);
                    (view.formigram_lanes, view.barcode_lanes) = ([None; 2], [None; 2]);
                    document.filter = filter;
                }
            }
            Message::EditView(edit) => {
                if let Some(document) = &mut self.document {
                    edit(&mut document.view);
                }
            }

            Message::SetNote(id, note) => {
                if let Some(document) = &mut self.document {
                    document.annotations.set(id, note);
                }
            }
            Message::ResolveNote(key, id) => self.resolve_note(key, id),
            Message::NotesResolved {
                outcome,
                revision,
                notes,
            } => {
                let unchanged = (self.document.as_mut())
                    .filter(|d| d.outcome == outcome && d.annotations.revision() == revision);
                if let Some(document) = unchanged {
                    document.annotations.replace(notes, true);
                }
            }

            Message::Study(message) => _ = self.apply_to_study(message),
            Message::Open(opening) if is_study(&opening.path) => self.apply(
                StudyMessage::AfterAsking(Box::new(StudyMessage::Open(opening).into())).into(),
            ),
            Message::Open(opening) => self.after_asking_to_save(Message::OpenNow(opening)),
            Message::Drop(paths) => self.take_dropped(paths),
            Message::Underlay(path) => _ = self.lay_under(path, false),
            Message::OpenNow(opening) => self.open(opening),
            Message::Opened(opening, opened) => self.show_opened(opening, opened),
            Message::Recover(work) => {
                let mut opening = Opening::new(&work.copy);
                opening.recovers = Some(work);
                self.apply(Message::Open(opening));
            }
            Message::DiscardAbandoned(work) => self.recovery.discard(&work),
            Message::GoBack => self.go_back(),
            Message::Save(then) => self.save(then, false),
            Message::SaveAs(path, then) => self.save_as(path, then),
            Message::Saved {
                path,
                version,
                then,
            } => self.saved(path, *version, then),
            Message::Export(path, writer) => self.export(path, writer),
            Message::CopyImage(draw) => {
                let ctx = self.ctx.clone();
                self.start_task("Drawing the figure".to_owned(), false, move |monitor| {
                    ctx.copy_image(draw(monitor)?);
                    Ok(Message::Done("The figure is on the clipboard".to_owned()))
                });
            }
            Message::AskForPath(request) if self.types_paths => {
                self.apply(Message::TypePath(request, false))
            }
            Message::AskForPath(request) => {
                let answer = |picked| match picked {
                    Picked::Path(message) => message,
                    Picked::ToBeTyped(request, no_service) => {
                        Message::TypePath(request, no_service)
                    }
                };
                let ask = || Job::start(&self.ctx, move |_| Ok(request.ask_desktop().map(answer)));
                self.picking.get_or_insert_with(ask);
            }
            Message::TypePath(request, no_service) => {
                let text = request.suggested_name();
                self.dialog = Some(Dialog::TypePath {
                    request,
                    text,
                    no_service,
                });
            }
            Message::StopAndQuit => {
                self.tasks.clear();
                self.quit();
            }
            Message::QuitNow => {
                self.may_close = true;
                self.recovery.close();
                self.ctx
                    .send_viewport_cmd(eframe::egui::ViewportCommand::Close);
            }

            Message::DismissHint => self.preferences.hint_dismissed = true,
            Message::Notify(text) => self.notify(Notice::info(text)),
            Message::Offer(notice) => self.notify(notice),
            Message::Done(text) => self.done = Some((text, self.ctx.time() + SECONDS_TO_READ)),
            Message::CloseNotice { index, accepted } => {
                let notice = (index < self.notices.len()).then(|| self.notices.remove(index));
                if let Some((_, message)) = notice.and_then(|n| n.offer).filter(|_| accepted) {
                    self.apply(*message);
                }
            }
        }
    }

    /// Takes in what background work has finished, and starts what the settings call for.
    pub fn poll(&mut self) {
        if let Some(answer) = self.picking.as_ref().and_then(Job::poll) {
            self.picking = None;
            self.apply_result(answer);
        }
        let mut finished = Vec::new();
        self.tasks.retain(|task| {
            task.job
                .poll()
                .map(|result| finished.push(result))
                .is_none()
        });
        for result in finished {
            self.apply_result(result.map(Some));
        }

        self.poll_study();
        let Some(document) = &mut self.document else {
            return;
        };
        let old_outcome = document.outcome.clone();
        let is_dragging = self.ctx.input(|input| input.pointer.primary_down());
        // A whole drag is one step.
        (!is_dragging).then(|| document.record());
        let driven = document.drive(&self.ctx, !is_dragging);
        (!is_dragging).then(|| document.record());
        let is_first_outcome = old_outcome.is_none() && document.outcome.is_some();
        let copied = match is_dragging {
            true => Ok(()),
            false => self.recovery.follow(&self.ctx, document),
        };
        if document.outcome != old_outcome {
            (self.hover, self.previous, self.event) = (None, None, None);
            self.notices
                .retain(|notice| !notice.is_error || old_outcome.is_none());
            self.show_warnings(old_outcome.as_deref());
        }
        self.apply_result(copied.map(|()| None));
        if is_first_outcome && !self.shows_a_member() {
            self.offer_a_lineage();
            self.offer_to_separate();
        }
        if let Err(error) = driven {
            self.analysis_failed(&error);
        }
    }

    /// Those of a new outcome take the place of the old one's. One that was dismissed stays so.
    fn show_warnings(&mut self, old: Option<&Outcome>) {
        let new = self.document.as_ref().and_then(|it| it.outcome.as_deref());
        let [old, new] = [old, new].map(|it| it.and_then(Notice::of_warnings));
        let [old_text, new_text] = [&old, &new].map(|it| it.as_ref().map(|it| &it.text));
        if old_text != new_text {
            self.notices.retain(|notice| Some(&notice.text) != old_text);
            new.into_iter().for_each(|notice| self.notify(notice));
        }
    }

    fn edit_settings(&mut self, edit: impl FnOnce(&mut Settings)) {
        if let Some(document) = &mut self.document {
            edit(&mut document.settings);
            self.notices.retain(|notice| !notice.is_error);
            document.view.fit_to(document.level_count());
        }
    }

    fn apply_result(&mut self, result: Result<Option<Message>>) {
        match result {
            Ok(message) => message.into_iter().for_each(|message| self.apply(message)),
            Err(Error::Cancelled) => {}
            Err(error) => self.notify(Notice::error(&error)),
        }
    }

    fn start_task(
        &mut self,
        label: String,
        writes: bool,
        work: impl FnOnce(&Monitor) -> Result<Message> + Send + 'static,
    ) {
        let job = Job::start(&self.ctx, work);
        self.tasks.push(Task { label, writes, job });
    }

    fn notify(&mut self, notice: Notice) {
        self.notices.retain(|other| other.text != notice.text);
        if self.notices.len() == MAX_NOTICES {
            let oldest_info = self.notices.iter().position(|other| !other.is_error);
            self.notices.remove(oldest_info.unwrap_or(0));
        }
        self.notices.push(notice);
    }

    fn select(&mut self, id: Option<BarId>) {
        let Some(document) = &mut self.document else {
            return;
        };
        let pointed_at = self
            .hover
            .filter(|hover| Some(hover.id) == id)
            .and_then(|h| h.level);
        let bar = id
            .zip(document.analysis())
            .map(|(id, analysis)| analysis.bar(id));
        document.select(bar.map(|bar| bar.id));
        self.event = None;
        let Some(bar) = bar else { return };
        let view = &mut document.view;
        view.dim = bar.dim;
        if view.focus {
            zoom_for_focus(view, &bar);
        }
        self.reveals += 1;
        let level = match bar.levels().contains(&view.level) {
            true => view.level,
            false => nearest_level_in(&bar, pointed_at.unwrap_or(view.level), view.show_between),
        };
        self.seek(level);
    }

    fn show_event(&mut self, event: Happening) -> Option<()> {
        let other = event.other(self.document.as_ref()?.analysis()?);
        self.select(Some(event.id));
        let document = self.document.as_mut()?;
        if !document.shows_only_selected() {
            document.add_selected(other.iter().map(|it| it.0).collect());
        }
        self.seek(event.level() + 1);
        (self.event, self.playing) = (Some(event), None);
        Some(())
    }

    fn show_largest_event(&mut self, event: Event, gap: usize) -> Option<()> {
        let document = self.document.as_ref()?;
        let (analysis, shown) = (document.analysis()?, document.shown());
        let layer = analysis.layer(document.view.dim);
        let at = |level| {
            (0..layer.formigram.level_size(level) as u32)
                .filter_map(move |it| layer.bar_at(level, it))
        };
        let bars = (2 * gap..=2 * gap + 2)
            .flat_map(at)
            .map(|id| analysis.bar(id));
        let all = bars
            .filter(|it| shown.admits(analysis, it))
            .flat_map(Happening::of);
        let here = all.filter(|it| it.event == event && it.gap as usize == gap);
        self.show_event(here.max_by_key(|it| it.carrier(analysis).area)?)
    }

    /// It goes on from the start after the last level.
    fn seek_difference(&mut self) -> Option<()> {
        let document = self.document.as_ref()?;
        let (pinned, present) = (document.overlaid()?.clone(), document.outcome.clone()?);
        let (now, dim, count) = (
            document.view.level,
            document.view.dim,
            document.level_count(),
        );
        self.start_task("Seeking a difference".to_owned(), false, move |monitor| {
            monitor.begin("Comparing frames", count);
            for level in (1..=count).map(|ahead| (now + ahead) % count) {
                let found = differences([&pinned.analysis, &present.analysis], level, dim);
                if found.is_some_and(|it| !it.is_empty()) {
                    return Ok(Message::Seek(level));
                }
                monitor.advance()?;
            }
            Ok(Message::Done(format!(
                "The {} are the same at every level that both have",
                dim.nouns(present.analysis.ambient())
            )))
        });
        Some(())
    }

    fn resolve_note(&mut self, key: NoteKey, id: Option<BarId>) {
        let Some(document) = &self.document else {
            return;
        };
        let (outcome, annotations) = (document.outcome.clone(), document.annotations.clone());
        self.start_task("Updating notes".to_owned(), false, move |_| {
            let analysis = outcome.as_ref().map(|outcome| &*outcome.analysis);
            let revision = annotations.revision();
            let mut notes = annotations.into_notes(analysis);
            match (id, analysis) {
                (Some(id), Some(analysis)) => _ = notes.attach(key, analysis, id),
                (Some(_), None) => {}
                (None, _) => notes.delete(key),
            }
            Ok(Message::NotesResolved {
                outcome,
                revision,
                notes,
            })
        });
    }
}
