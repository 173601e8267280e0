//! Which settings are the study's, and which belong to one recording.

use super::{Entry, Job, Study};
use crate::correct::BadFrames;
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::options::{Choices, Options, Setting, Table};
use crate::workspace::Workspace;

/// They name a place in one file.
const PLACES: [&str; 5] = ["series", "dataset", "crop", "region", "ignore"];
/// They describe a file, so a recording's workspace has the say. Most studies have one value for all.
const DESCRIPTIONS: [&str; 6] = ["axes", "slice", "time", "frames", "pixel-size", "interval"];

/// Whether the value that `choices` have for it may differ from recording to recording.
fn may_be_own(setting: &Setting<Choices>, choices: &Choices) -> bool {
    let is_listed = matches!(
        choices.settings.corrections.bad_frames,
        BadFrames::Listed(_)
    );
    setting.is_own
        || PLACES.contains(&setting.name)
        || DESCRIPTIONS.contains(&setting.name)
        || (setting.name == "bad-frames" && is_listed)
}

fn choices_of(workspace: &Workspace) -> Choices {
    Choices::of(&workspace.settings, &workspace.filter)
}

/// What a workspace has for other recordings.
fn shared_part(workspace: &Workspace) -> Choices {
    let all = choices_of(workspace);
    let mut shared = all
        .clone()
        .taking(&Choices::default(), |it| may_be_own(it, &all));
    shared.settings.carry_what_was_learnt();
    shared
}

impl Entry {
    /// The names of the settings in which it goes its own way.
    pub fn own_settings(&self) -> Vec<&'static str> {
        let Some(own) = self.own.as_deref().map(choices_of) else {
            return Vec::new();
        };
        let set = own
            .changes_from(&Choices::default())
            .into_iter()
            .map(|it| it.0);
        set.filter(|it| may_be_own(it, &own))
            .map(|it| it.name)
            .collect()
    }
}

impl Study {
    pub fn choices(&self) -> Choices {
        Choices::of(&self.settings, &self.filter)
    }

    pub fn job(&self, entry: &Entry) -> Job {
        let mut choices = self.choices();
        if let Some(own) = &entry.own {
            let names = entry.own_settings();
            choices = choices.taking(&choices_of(own), |it| names.contains(&it.name));
        }
        choices.settings.pictures = choices.settings.pictures.or(entry.pictures.clone());
        Job {
            path: entry.path.clone(),
            settings: choices.settings,
            filter: choices.filter,
        }
    }

    pub(super) fn share_first_workspace(&mut self, monitor: &Monitor) {
        let mut workspaces = self
            .recordings
            .iter()
            .filter_map(|it| Some((&it.name, shared_part(it.own.as_ref()?))));
        let Some((first, shared)) = workspaces.next() else {
            return;
        };
        let unlike = workspaces.filter(|it| !it.1.changes_from(&shared).is_empty());
        if let [other, more @ ..] = &Vec::from_iter(unlike.map(|it| it.0))[..] {
            let count = more.len() + 1;
            monitor.warn(format!("all recordings get the settings of {first}, though {count} other workspace(s), such as {other}, have their own"));
        }
        (self.settings, self.filter) = (shared.settings, shared.filter);
    }

    /// Options override `--settings`, the study, and each recording's own settings.
    pub(super) fn with_options(mut self, options: &Options) -> Result<Self> {
        let (given, names) = (options.values(), Vec::from_iter(options.names()));
        let is_given = |setting: &Setting<Choices>| names.contains(&setting.name);
        let changes = given.changes_from(&Choices::default());
        if let Some((setting, _)) = changes
            .iter()
            .find(|it| it.0.is_own || it.0.name == "source")
        {
            let how = if setting.name == "pictures" {
                "give the design a column pictures"
            } else {
                "save it in that one's workspace, and name the workspace in the design"
            };
            return Err(Error::Usage(format!(
                "--{} belongs to one recording: {how}",
                setting.name
            )));
        }
        let mut base = match given.template.as_deref().map(Workspace::load).transpose()? {
            Some(template) => choices_of(&template).taking(&Choices::default(), |it| it.is_own),
            None => self.choices(),
        };
        base.settings.carry_what_was_learnt();
        if given.all_bars {
            base.filter = base.filter.of_events();
        }
        let choices = options.over(base);
        if choices.is_of_volumes() {
            options.check_for_volumes()?;
        }
        (self.settings, self.filter) = (choices.settings, choices.filter);
        self.settings.sweep.stability |= self.filter.min_stability > 0;
        self.settings.topology.check_dim(self.filter.dim)?;
        for own in self
            .recordings
            .iter_mut()
            .filter_map(|it| it.own.as_deref_mut())
        {
            let kept = choices_of(own).taking(&Choices::default(), is_given);
            (own.settings, own.filter) = (kept.settings, kept.filter);
        }
        if self.recordings.is_empty() {
            return Err(Error::Setting("the study has no recordings".to_owned()));
        }
        Ok(self)
    }

    /// Takes in what was done to the recording with this index: its own part, and the rest for all.
    #[cfg(feature = "gui")]
    pub fn take_work(&mut self, index: usize, mut workspace: Workspace) {
        let (done, were_own) = (
            choices_of(&workspace),
            self.recordings[index].own_settings(),
        );
        let is_own = |it: &Setting<Choices>| {
            may_be_own(it, &done)
                && (!DESCRIPTIONS.contains(&it.name) || were_own.contains(&it.name))
        };
        let (own, shared) = (
            Choices::default().taking(&done, is_own),
            done.clone().taking(&self.choices(), is_own),
        );
        (self.settings, self.filter) = (shared.settings, shared.filter);
        self.settings.carry_what_was_learnt();
        (workspace.settings, workspace.filter) = (own.settings, own.filter);
        workspace.colours.clear();
        let entry = &mut self.recordings[index];
        (entry.own, entry.pictures) = (Some(Box::new(workspace)), None);
    }
}
