//! Opening, saving and exporting.

use crate::app::forms::PlaneForm;
use std::path::{Path, PathBuf};

use crate::analysis::{FrameRange, Settings};
use crate::app::command::Command;
use crate::app::dialog::Dialog;
use crate::app::message::{Message, StudyMessage, Writer};
use crate::app::model::{Document, Opened, Opening, Plots, Version, file_name};
use crate::app::notice::Notice;
use crate::app::picker::{PathRequest, Purpose};
use crate::app::state::State;
use crate::error::Error;
use crate::export::{check_output, folder_of};
use crate::segment::Region;
use crate::source;
use crate::synth::is_sample;
use crate::workspace;

const MAX_RECENT: usize = 10;

impl Document {
    /// Beside the workspace or the input, and named after it with `ending`.
    pub fn suggested_path(&self, ending: &str) -> PathBuf {
        let model = self.saved_as.as_deref().unwrap_or(self.source.path());
        let stem = model.file_stem().unwrap_or_default().to_string_lossy();
        let folder = std::path::absolute(folder_of(model)).unwrap_or_default();
        folder.join(format!("{}{ending}", stem.trim_start_matches('@')))
    }
}

impl State {
    pub fn request_to_open(&self, purpose: Purpose) -> PathRequest<Message> {
        let folder = self
            .preferences
            .recent
            .first()
            .map(|path| folder_of(path).to_owned());
        PathRequest {
            title: if purpose == Purpose::OpenFolder {
                "Open a folder"
            } else {
                "Open"
            },
            purpose,
            extensions: match purpose {
                Purpose::OpenFile => [
                    &source::extensions()[..],
                    &[workspace::EXTENSION, crate::study::EXTENSION, "csv"],
                ]
                .concat(),
                _ => Vec::new(),
            },
            suggestion: folder
                .or_else(|| std::env::current_dir().ok())
                .unwrap_or_default(),
            then: Box::new(|path| Message::Open(Opening::new(path))),
        }
    }

    pub(super) fn request_a_region(&self) -> PathRequest<Message> {
        let to_region =
            |path: PathBuf| Some(Region::File(std::path::absolute(&path).unwrap_or(path)));
        PathRequest {
            title: "Open a region",
            extensions: Vec::new(),
            then: Box::new(move |path| {
                Message::EditSettings(Box::new(move |it| it.segmentation.region = to_region(path)))
            }),
            ..self.request_to_open(Purpose::OpenFile)
        }
    }

    pub(super) fn after_asking_to_save(&mut self, message: Message) {
        match self.document.as_ref().is_some_and(Document::is_unsaved) && !self.shows_a_member() {
            true => self.dialog = Some(Dialog::Unsaved(Box::new(message))),
            false => self.apply(message),
        }
    }

    pub(super) fn quit(&mut self) {
        self.after_asking_to_save(StudyMessage::AfterAsking(Box::new(Message::QuitNow)).into());
    }

    pub(super) fn open(&mut self, mut opening: Opening) {
        let comparing = self
            .document
            .as_ref()
            .filter(|it| it.plots == Plots::Comparison);
        let pinned = comparing.and_then(|it| it.pinned.as_ref());
        opening.model = pinned.map(|(outcome, _)| outcome.analysis.recording.clone().into());
        self.tasks.retain(|task| task.writes);
        self.may_replace = self.document.as_ref().map(Document::version);
        let (resources, label) = (
            self.resources,
            format!("Opening {}", file_name(&opening.path)),
        );
        self.start_task(label, false, move |monitor| {
            let opened = opening.open(resources, monitor)?;
            Ok(Message::Opened(opening, opened))
        });
    }

    pub(super) fn show_opened(&mut self, opening: Opening, opened: Opened) {
        let current = self.document.as_ref().map(Document::version);
        if std::mem::replace(&mut self.may_replace, current.clone()) != current {
            // More was done while the other input was opening.
            return self.after_asking_to_save(Message::Opened(opening, opened));
        }
        let mut document = match opened {
            Opened::Document(mut document, tune) => {
                if let Some(request) = tune {
                    document.tune(&self.ctx, *request);
                }
                *document
            }
            Opened::NeedsAxes(question) => {
                return self.dialog =
                    Some(Dialog::Axes(Box::new(PlaneForm::new(opening, *question))));
            }
            Opened::NeedsSource(status, path) => {
                return self.dialog = Some(Dialog::Source(opening, status, path));
            }
        };
        self.notices.clear();
        // An export form would name bars of the document that it was opened for.
        self.dialog = None;
        match &opening.recovers {
            Some(work) => self.recovery.adopt(work),
            None => self.remember(&opening.path),
        }
        for note in &document.reader.info.notes {
            self.notify(Notice::info(format!("{}: {note}", document.name())));
        }
        if let Some((series, last)) = document.series.take().zip(self.notices.last_mut()) {
            let opening = Opening::new(series.folder).with(move |settings| {
                settings.plane.channel = series.channel.unwrap_or_default();
            });
            let open_series = Box::new(Message::Open(opening));
            last.offer = Some((format!("Open all {} frames", series.count), open_series));
        }
        if let Some((open, (index, _))) = self.study.as_mut().zip(opening.member.as_ref()) {
            open.admit(*index, &opening.path, &document);
        }
        if self.arrangement == Command::ShowStudy && opening.member.is_none()
            || self.arrangement == Command::ShowMeasures && !document.settings.measure
        {
            self.arrangement = Command::ShowOverview;
        }
        if let Some(old) = self
            .document
            .as_ref()
            .filter(|it| it.plots == Plots::Comparison)
        {
            (document.plots, document.pinned) = (old.plots, old.pinned.clone());
        }
        let mut replaced = self
            .document
            .replace(document)
            .filter(|old| old.outcome.is_some());
        replaced.iter_mut().for_each(Document::stop);
        self.previous = replaced.or(self.previous.take());
        (self.hover, self.playing, self.tool, self.event) = (None, None, None, None);
    }

    pub(super) fn go_back(&mut self) {
        if self.previous.is_some() {
            self.document = self.previous.take();
            (self.hover, self.playing, self.tool, self.event) = (None, None, None, None);
        }
    }

    /// An input that proves unreadable gives way to the document before it. After any other
    /// failure the new one stays, for its settings may be all that is wrong.
    pub(super) fn analysis_failed(&mut self, error: &Error) {
        let Some(document) = &self.document else {
            return;
        };
        let is_bad_input = matches!(error, Error::Input { .. } | Error::BrokenPartWay { .. });
        let gives_way = is_bad_input && document.saved_as.is_none() && self.previous.is_some();
        let mut notice = Notice::error(error);
        if let Error::BrokenPartWay { good_frames, .. } = *error
            && good_frames > document.settings.frames.start
        {
            let frames = FrameRange {
                end: Some(good_frames),
                ..document.settings.frames
            };
            let settings = Settings {
                frames,
                ..document.settings.clone()
            };
            let again = Opening::new(document.source.path());
            let message = match gives_way {
                true => Message::Open(again.with(move |it| *it = settings.clone())),
                false => Message::SetSettings(Box::new(settings)),
            };
            notice = notice.offering("Use the good frames", message);
        }
        if gives_way {
            self.go_back();
        }
        self.notify(notice);
    }

    pub(super) fn save(&mut self, then: Option<Box<Message>>, ask_for_a_name: bool) {
        let Some(document) = &self.document else {
            return;
        };
        match document.saved_as.clone().filter(|_| !ask_for_a_name) {
            Some(path) => self.save_as(path, then),
            None => self.apply(Message::AskForPath(PathRequest {
                title: "Save workspace",
                purpose: Purpose::Save,
                extensions: vec![workspace::EXTENSION],
                suggestion: document.suggested_path(".ron"),
                then: Box::new(|path| Message::SaveAs(path, then)),
            })),
        }
    }

    pub(super) fn save_as(&mut self, path: PathBuf, then: Option<Box<Message>>) {
        let Some(document) = &self.document else {
            return;
        };
        let (save, version) = (document.saver(), Box::new(document.version()));
        self.start_task(
            format!("Saving {}", file_name(&path)),
            true,
            move |monitor| {
                save(&path, monitor)?;
                Ok(Message::Saved {
                    path,
                    version,
                    then,
                })
            },
        );
    }

    pub(super) fn saved(&mut self, path: PathBuf, version: Version, then: Option<Box<Message>>) {
        self.remember(&path);
        self.apply(Message::Done(format!("Saved {}", path.display())));
        if let Some(document) = &mut self.document {
            document.mark_saved(version, path);
        }
        then.into_iter().for_each(|message| self.apply(*message));
    }

    pub(super) fn export(&mut self, path: PathBuf, write: Writer) {
        let workspace = self.document.as_ref().and_then(|d| d.saved_as.clone());
        self.start_task(
            format!("Writing {}", file_name(&path)),
            true,
            move |monitor| {
                // A barcode can be RON too, and must not take the open workspace's place.
                if let Some(workspace) = workspace.filter(|_| workspace::is_workspace(&path)) {
                    check_output(&path, &[workspace::EXTENSION], &[&workspace])?;
                }
                workspace::check_nothing_is_lost(&path, None)?;
                let contents = write(&path, monitor)?;
                let done = format!("Wrote {contents} to {}", path.display());
                Ok(match monitor.take_remarks().pop() {
                    Some(remark) => Message::Notify(remark.text),
                    None => Message::Done(done),
                })
            },
        );
    }

    pub(super) fn remember(&mut self, path: &Path) {
        // Preferences are stored as text.
        let path = std::path::absolute(path)
            .ok()
            .filter(|p| !is_sample(path) && p.to_str().is_some());
        if let Some(path) = path {
            let recent = &mut self.preferences.recent;
            recent.retain(|other| *other != path);
            recent.insert(0, path);
            recent.truncate(MAX_RECENT);
        }
    }
}
