//! The open study, and the one of its recordings that the other views show.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Document, Job, Opening, Version};
use crate::analysis::Settings;
use crate::app::message::Message;
use crate::app::worker::Shared;
use crate::error::Result;
use crate::job::Resources;
use crate::layout::Plot;
use crate::request::Request;
use crate::study::{Cache, Results, Study};

pub struct OpenStudy {
    pub study: Shared<Study>,
    /// As it was last saved or opened.
    pub safe: Shared<Study>,
    pub saved_as: Option<PathBuf>,
    /// The design that it came from.
    pub design: Option<PathBuf>,
    /// While the settings are these, nobody has touched them, and more recordings may change them.
    pub automatic: Option<Settings>,
    pub cache: Arc<Cache>,
    pub job: Option<Job<Message>>,
    pub findings: Option<Shared<Findings>>,
    member: Option<Member>,
}

pub struct Findings {
    /// As it was run.
    pub study: Shared<Study>,
    pub results: Results,
    /// Those of measures, the curves, and the map.
    pub plots: [Vec<Plot>; 3],
}

struct Member {
    index: usize,
    serial: u64,
    /// As it was last looked at, with whether it was stale.
    seen: Option<(Version, bool)>,
}

impl OpenStudy {
    pub fn new(study: Study) -> Result<Self> {
        let study = Shared::new(study);
        Ok(Self {
            safe: study.clone(),
            automatic: (study.settings == Settings::default()).then(Settings::default),
            study,
            saved_as: None,
            design: None,
            cache: Arc::new(Cache::temporary()?),
            job: None,
            findings: None,
            member: None,
        })
    }

    pub fn is_unsaved(&self) -> bool {
        self.study != self.safe && !self.study.recordings.is_empty()
    }

    /// Whether the findings are of the study as it is now.
    pub fn is_up_to_date(&self) -> bool {
        self.findings
            .as_ref()
            .is_some_and(|it| it.study == self.study)
    }

    pub fn edit(&mut self, edit: impl FnOnce(&mut Study)) {
        let mut study = (*self.study).clone();
        edit(&mut study);
        if study != *self.study {
            self.study = Shared::new(study);
        }
    }

    pub fn remove(&mut self, index: usize) {
        self.edit(|study| _ = study.recordings.remove(index));
        self.member.take_if(|it| it.index == index);
        self.member
            .iter_mut()
            .for_each(|it| it.index -= usize::from(it.index > index));
    }

    /// Which recording the document is, if any.
    pub fn index_of(&self, document: &Document) -> Option<usize> {
        self.member
            .as_ref()
            .filter(|it| it.serial == document.serial)
            .map(|it| it.index)
    }

    pub fn opening(&self, index: usize, resources: Resources) -> Option<Opening> {
        let entry = self.study.recordings.get(index)?;
        let request = Request {
            workspace: entry.own.as_deref().cloned(),
            ..self.study.job(entry).request(resources)
        };
        let mut opening = Opening::new(&entry.path);
        opening.member = Some((index, Box::new(request)));
        Some(opening)
    }

    /// Unless the table has changed while it was opening.
    pub fn admit(&mut self, index: usize, path: &std::path::Path, document: &Document) {
        let is_there = self
            .study
            .recordings
            .get(index)
            .is_some_and(|it| it.path == path);
        self.member = is_there.then_some(Member {
            index,
            serial: document.serial,
            seen: None,
        });
    }

    /// Takes in what has been done to the open recording since it was last called.
    pub fn follow(&mut self, document: &Document) -> Option<()> {
        let member = self
            .member
            .as_mut()
            .filter(|it| it.serial == document.serial)?;
        let now = (document.version(), document.is_stale());
        let before = member.seen.replace(now.clone());
        let (index, is_new) = (member.index, before.as_ref() != Some(&now));
        let job = is_new.then(|| self.study.job(&self.study.recordings[index]))?;
        let has_new_notes = before.is_some_and(|it| it.0.notes != now.0.notes);
        if !has_new_notes && (&job.settings, &job.filter) == (&document.settings, &document.filter)
        {
            return None;
        }
        let mut workspace = document.handwork()();
        if let Some(analysis) = document.analysis().filter(|_| !document.is_stale()) {
            workspace.settings.learnt = analysis.recording.learnt.clone();
            if analysis.recording.rule == Some(crate::segment::OTSU) {
                workspace.settings =
                    workspace
                        .settings
                        .with_threshold(crate::segment::Threshold::Value(
                            analysis.recording.threshold,
                        ));
            }
        }
        self.edit(|study| study.take_work(index, workspace));
        Some(())
    }

    /// The other way: the open recording gets the study's settings.
    pub fn lead(&self, document: &mut Document) {
        if let Some(index) = self.index_of(document) {
            let job = self.study.job(&self.study.recordings[index]);
            (document.settings, document.filter) = (job.settings, job.filter);
        }
    }
}
