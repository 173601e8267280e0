//! Files that are dropped on the window. Labels and the pictures that they were made from go together.

use std::path::{Path, PathBuf};

use crate::analysis::{FrameRange, Settings};
use crate::app::command::Command;
use crate::app::message::{Message, StudyMessage};
use crate::app::model::{Opening, Plots, file_name};
use crate::app::notice::Notice;
use crate::app::state::State;
use crate::error::Result;
use crate::job::Monitor;
use crate::options::Options;
use crate::request::Request;
use crate::source::{PlaneChoice, Projection};
use crate::study::gathering::is_study;
use crate::synth::is_sample;
use crate::workspace::is_workspace;

/// Whether it is a label image or a mask, by its first frames. Opening it will report any fault.
fn holds_labels(path: &Path, monitor: &Monitor) -> bool {
    let look = || {
        let mut request = Request::new(path, &Options::default())?;
        request.settings.frames = FrameRange::default().first(5);
        request.resolve(&mut *request.open()?, monitor)
    };
    !is_workspace(path) && look().is_ok_and(|it| it.recording.shows_objects_only())
}

/// The plane under which `pictures` fit the request's input. Slices that only they have are projected.
fn fitting_plane(request: &Request, pictures: &Path) -> Result<PlaneChoice> {
    let fits = |plane: PlaneChoice| {
        let settings = Settings {
            plane,
            pictures: Some(pictures.to_owned()),
            ..request.settings.clone()
        };
        settings
            .open(|it| request.open_plane(it))
            .map(|_| settings.plane)
    };
    let own = &request.settings.plane;
    fits(own.clone()).or_else(|error| {
        fits(PlaneChoice {
            project: Some(Projection::Max),
            ..own.clone()
        })
        .map_err(|_| error)
    })
}

/// `depth` is what was chosen for the pictures.
fn open_both(labels: &Path, pictures: PathBuf, depth: &PlaneChoice) -> Result<Message> {
    let mut request = Request::new(labels, &Options::default())?;
    let PlaneChoice {
        slice,
        time,
        project,
        series,
        ..
    } = *depth;
    request.settings.plane = PlaneChoice {
        slice,
        time,
        project,
        series,
        ..PlaneChoice::default()
    };
    let plane = fitting_plane(&request, &pictures)?;
    let pair =
        move |it: &mut Settings| (it.plane, it.pictures) = (plane.clone(), Some(pictures.clone()));
    Ok(Message::Open(Opening::new(labels).with(pair)))
}

impl State {
    pub(super) fn take_dropped(&mut self, paths: Vec<PathBuf>) {
        let (first, label) = (
            paths[0].clone(),
            format!("Opening {}", file_name(&paths[0])),
        );
        let alone = Message::Open(Opening::new(&first));
        if is_study(&first) && paths.len() == 1 {
            return self.apply(alone);
        }
        if self.arrangement == Command::ShowStudy {
            return self.apply(StudyMessage::Add(paths).into());
        }
        if let Ok([a, b]) = <[PathBuf; 2]>::try_from(paths) {
            return self.start_task(label, false, move |monitor| {
                match [&a, &b].map(|it| holds_labels(it, monitor)) {
                    [true, false] => open_both(&a, b, &PlaneChoice::default()),
                    [false, true] => open_both(&b, a, &PlaneChoice::default()),
                    _ => Ok(alone),
                }
            });
        }
        let open = self
            .document
            .as_ref()
            .filter(|it| it.plots != Plots::Comparison && it.settings.pictures.is_none());
        let open = open
            .and_then(|it| it.analysis())
            .map(|it| it.recording.clone());
        match open.filter(|it| !is_sample(&it.info.path) && !is_workspace(&first)) {
            Some(open) if open.shows_objects_only() => _ = self.lay_under(first, true),
            Some(open) => self.start_task(label, false, move |monitor| {
                let both = holds_labels(&first, monitor)
                    .then(|| open_both(&first, open.info.path, &open.settings.plane));
                Ok(both.and_then(Result::ok).unwrap_or(alone))
            }),
            None => self.apply(alone),
        }
    }

    /// What `is_dropped` may be meant as the next input instead.
    pub(super) fn lay_under(&mut self, path: PathBuf, is_dropped: bool) -> Option<()> {
        let document = self.document.as_ref()?;
        let request = Request {
            settings: document.settings.clone(),
            ..document.reader.request.clone()
        };
        let (path, name) = (
            std::path::absolute(&path).unwrap_or(path.clone()),
            file_name(&path),
        );
        self.start_task(format!("Opening {name}"), false, move |monitor| {
            let alone = Message::Open(Opening::new(&path));
            if is_dropped && holds_labels(&path, monitor) {
                return Ok(alone);
            }
            let offer =
                |notice: Notice| Message::Offer(notice.offering("Open it by itself", alone));
            Ok(match fitting_plane(&request, &path) {
                Err(error) => offer(Notice::error(&error)),
                Ok(plane) => Message::Several(vec![
                    Message::EditSettings(Box::new(move |it| {
                        (it.plane, it.pictures) = (plane, Some(path))
                    })),
                    Message::EditView(Box::new(|view| {
                        (view.overlay, view.contrast) = (true, None)
                    })),
                    offer(Notice::info(format!(
                        "{name} is now shown and measured under the labels."
                    ))),
                ]),
            })
        });
        Some(())
    }
}
