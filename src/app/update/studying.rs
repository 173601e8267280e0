//! What is asked of a study.

use std::path::{Path, PathBuf};

use crate::analysis::Settings;
use crate::app::command::Command;
use crate::app::dialog::Dialog;
use crate::app::message::{Message, StudyMessage};
use crate::app::model::{Findings, Job, OpenStudy, Opening, file_name, untuned};
use crate::app::notice::Notice;
use crate::app::picker::{PathRequest, Purpose};
use crate::app::state::State;
use crate::app::worker::Shared;
use crate::error::Result;
use crate::export::{extension_among, folder_of};
use crate::job::{Monitor, Weight};
use crate::options::Options;
use crate::study::gathering::gather;
use crate::study::{self, Results, Study};

use StudyMessage::*;

impl State {
    pub(super) fn apply_to_study(&mut self, message: StudyMessage) -> Option<()> {
        match message {
            Add(paths) => {
                self.start_task("Looking for recordings".to_owned(), false, move |monitor| {
                    Ok(Gathered(gather(&paths, monitor)?).into())
                })
            }
            Gathered(entries) => {
                if self.study.is_none() {
                    self.study = OpenStudy::new(Study::default())
                        .inspect_err(|it| self.notify(Notice::error(it)))
                        .ok();
                }
                self.study.as_mut()?.edit(|study| study.add(entries));
                self.tune_if_untouched();
            }
            Edit(edit) => self.edit_study(edit)?,
            Remove(index) => self.edit_recordings(|open| open.remove(index))?,
            Show(index) => {
                let open = self.study.as_ref()?;
                let is_open = self
                    .document
                    .as_ref()
                    .is_some_and(|it| open.index_of(it) == Some(index));
                let opening = open.opening(index, self.resources).filter(|_| !is_open);
                self.arrangement = Command::ShowOverview;
                self.apply(Message::Open(opening?));
            }
            Tune => self.tune_study()?,
            Tuned(settings) => {
                let [before, chosen] = *settings;
                self.study
                    .as_mut()
                    .filter(|it| it.study.settings == before)?
                    .automatic = Some(chosen.clone());
                self.edit_study(|study| study.settings = chosen)?;
            }
            Run => self.run_study()?,
            Ran(before, findings) => {
                let open = self.study.as_mut()?;
                if open.study == before {
                    open.study = findings.study.clone();
                    self.document.iter_mut().for_each(|it| open.lead(it));
                }
                open.findings = Some(Shared::new(*findings));
            }
            Export(folder) => self.export_study(folder)?,
            AfterAsking(then) if self.study.as_ref().is_some_and(OpenStudy::is_unsaved) => {
                self.dialog = Some(Dialog::UnsavedStudy(then))
            }
            AfterAsking(then) => self.apply(*then),
            Open(opening) => self.start_task(
                format!("Opening {}", file_name(&opening.path)),
                false,
                move |monitor| open_study(opening, monitor),
            ),
            Opened(open) => {
                open.saved_as
                    .iter()
                    .chain(&open.design)
                    .for_each(|it| self.remember(it));
                let is_new = open.saved_as.is_none();
                (self.study, self.arrangement) = (Some(*open), Command::ShowStudy);
                is_new.then(|| self.tune_if_untouched());
            }
            Close => self.study = None,
            Save(then) => self.save_study(then, false)?,
            SaveAs(path, then) => {
                let study = self.study.as_ref()?.study.clone();
                let label = format!("Saving {}", file_name(&path));
                self.start_task(label, true, move |_| {
                    study.save(&path).map(|()| Saved(path, study, then).into())
                });
            }
            Saved(path, study, then) => {
                self.remember(&path);
                self.apply(Message::Done(format!("Saved {}", path.display())));
                let open = self.study.as_mut()?;
                (open.safe, open.saved_as) = (study, Some(path));
                self.apply(*then?);
            }
        }
        Some(())
    }

    /// Takes in the work on the open recording, and what the study's job has finished.
    pub(super) fn poll_study(&mut self) -> Option<()> {
        let open = self.study.as_mut()?;
        self.document.iter().for_each(|it| _ = open.follow(it));
        let result = open.job.as_ref()?.poll()?;
        open.job = None;
        self.apply_result(result.map(Some));
        Some(())
    }

    fn edit_study(&mut self, edit: impl FnOnce(&mut Study)) -> Option<()> {
        self.edit_recordings(|open| open.edit(edit))?;
        self.study.as_ref()?.lead(self.document.as_mut()?);
        Some(())
    }

    /// Other groups need no analysis, so the findings follow at once.
    fn edit_recordings(&mut self, edit: impl FnOnce(&mut OpenStudy)) -> Option<()> {
        let open = self.study.as_mut()?;
        edit(open);
        let (now, then) = (&open.study, open.findings.as_ref().map(|it| &it.study));
        let is_analysed = then.is_some_and(|then| {
            let is_known = |entry: &study::Entry| {
                then.recordings.iter().any(|it| {
                    (&it.path, &it.own, &it.pictures) == (&entry.path, &entry.own, &entry.pictures)
                })
            };
            (&then.settings, &then.filter) == (&now.settings, &now.filter)
                && now.recordings.iter().all(is_known)
        });
        if is_analysed && !open.is_up_to_date() && !now.recordings.is_empty() {
            self.run_study();
        }
        Some(())
    }

    fn tune_if_untouched(&mut self) {
        if self
            .study
            .as_ref()
            .is_some_and(|it| it.automatic.as_ref() == Some(&it.study.settings))
        {
            self.tune_study();
        }
    }

    fn tune_study(&mut self) -> Option<()> {
        let (open, resources) = (self.study.as_mut()?, self.resources);
        let (mut study, cache) = ((*open.study).clone(), open.cache.clone());
        open.job = Some(Job::start(&self.ctx, move |monitor| {
            let before: Settings = study.settings.clone();
            study.settings = untuned(&before, None);
            let given = study.choices().names_to_keep(&Options::default());
            study.choose(Some(&given), &cache, resources, monitor, monitor)?;
            let mut messages = vec![Tuned(Box::new([before, study.settings])).into()];
            messages.extend(warnings(monitor));
            Ok(Message::Several(messages))
        }));
        Some(())
    }

    fn run_study(&mut self) -> Option<()> {
        let (open, resources) = (self.study.as_mut()?, self.resources);
        let (before, cache) = (open.study.clone(), open.cache.clone());
        open.job = Some(Job::start(&self.ctx, move |monitor| {
            let mut study = (*before).clone();
            let results = study.run(None, &cache, resources, &monitor.aside(), monitor)?;
            let plots = [
                results.measure_plots(),
                results.curve_plots(),
                results.map_plots(),
            ];
            let study = if study == *before {
                before.clone()
            } else {
                Shared::new(study)
            };
            Ok(Ran(
                before,
                Box::new(Findings {
                    study,
                    results,
                    plots,
                }),
            )
            .into())
        }));
        Some(())
    }

    fn export_study(&mut self, folder: PathBuf) -> Option<()> {
        let open = self.study.as_ref()?;
        let (findings, design) = (open.findings.clone()?, open.design.clone());
        self.start_task(
            format!("Writing {}", file_name(&folder)),
            true,
            move |monitor| {
                Results::check_folder(
                    &folder,
                    &[findings.study.paths(), Vec::from_iter(design.as_deref())].concat(),
                )?;
                findings.results.write(&folder, monitor)?;
                Ok(Message::Done(format!(
                    "Wrote the tables and the figure to {}",
                    folder.display()
                )))
            },
        );
        Some(())
    }

    pub(super) fn save_study(
        &mut self,
        then: Option<Box<Message>>,
        ask_for_a_name: bool,
    ) -> Option<()> {
        let open = self.study.as_ref()?;
        self.apply(match open.saved_as.clone().filter(|_| !ask_for_a_name) {
            Some(path) => SaveAs(path, then).into(),
            None => Message::AskForPath(PathRequest {
                title: "Save study",
                purpose: Purpose::Save,
                extensions: vec![study::EXTENSION],
                suggestion: self
                    .study_folder()
                    .join("study")
                    .with_extension(study::EXTENSION),
                then: Box::new(|path| SaveAs(path, then).into()),
            }),
        });
        Some(())
    }

    /// Where its file is, or else the folder that holds all its recordings.
    pub fn study_folder(&self) -> PathBuf {
        let of_study = self.study.as_ref().and_then(|open| {
            let all = &open.study.recordings;
            let holds_all = |folder: &&Path| all.iter().all(|it| it.path.starts_with(folder));
            let own = open
                .saved_as
                .as_deref()
                .or(open.design.as_deref())
                .map(folder_of);
            own.or(all.first()?.path.ancestors().skip(1).find(holds_all))
        });
        std::path::absolute(of_study.unwrap_or(Path::new("."))).unwrap_or_default()
    }
}

fn open_study(opening: Opening, monitor: &Monitor) -> Result<Message> {
    let mut open = OpenStudy::new(Study::open(&opening.path, &opening.options, monitor)?)?;
    match extension_among(&opening.path, &[study::EXTENSION]) {
        Some(_) => open.saved_as = Some(opening.path),
        None => open.design = Some(opening.path),
    }
    Ok(Message::Several(
        [Opened(Box::new(open)).into()]
            .into_iter()
            .chain(warnings(monitor))
            .collect(),
    ))
}

fn warnings(monitor: &Monitor) -> impl Iterator<Item = Message> + use<> {
    monitor
        .take_remarks()
        .into_iter()
        .filter(|it| it.weight == Weight::Warning)
        .map(|it| Message::Notify(it.text))
}
