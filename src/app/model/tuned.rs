//! What the tuner made of the open input, and the way back from it.

use crate::analysis::{Settings, Stage};
use crate::app::worker::Shared;
use crate::correct::BadFrames;
use crate::error::Result;
use crate::job::Monitor;
use crate::options::{Choices, Table};
use crate::request::Request;
use crate::source::Source;
use crate::tune::{Tuner, Tuning};

pub struct Tuned {
    pub tuner: Tuner,
    /// What it was given.
    pub base: Settings,
    pub best: Tuning,
}

impl Tuned {
    /// Keeps what the request was given, and every setting that is not at its default.
    pub fn new(
        source: &mut dyn Source,
        request: &Request,
        monitor: &Monitor,
    ) -> Result<Shared<Self>> {
        let changed =
            Choices::of(&request.settings, &request.filter).changes_from(&Choices::default());
        let mut given: Vec<_> = changed.iter().map(|(setting, _)| setting.name).collect();
        given.extend(request.tune.iter().flatten());
        let base = request.settings.clone();
        let tuner = Tuner::new(source, &base, &given, request.resources, monitor)?;
        let best = tuner.best(monitor)?;
        Ok(Shared::new(Self { tuner, base, best }))
    }

    /// Whether its choices were made for the pictures that `settings` look at.
    pub fn fits(&self, settings: &Settings) -> bool {
        let mut base = untuned(&self.base, Some(self));
        (base.topology, base.units) = (settings.topology, settings.units);
        untuned(settings, Some(self)).agree_until(&base, Stage::Cut)
    }
}

/// Without all that a tuner chooses. What the user drew or listed stays.
pub fn untuned(settings: &Settings, tuned: Option<&Tuned>) -> Settings {
    let mut plain = with_choices_of(&Settings::default(), settings);
    plain.segmentation.ignore = settings.segmentation.ignore.clone();
    if let Some(tuned) = tuned.filter(|it| it.base.segmentation.ignore.is_empty()) {
        let found = &tuned.best.settings.segmentation.ignore;
        plain.segmentation.ignore.retain(|it| !found.contains(it));
    }
    if settings.corrections.bad_frames != BadFrames::Auto {
        plain.corrections.bad_frames = settings.corrections.bad_frames.clone();
    }
    plain
}

/// `current`, with all that the tuning has chosen.
pub fn joined_as(tuning: &Tuning, current: &Settings) -> Settings {
    with_choices_of(&tuning.settings, current)
}

fn with_choices_of(tuned: &Settings, current: &Settings) -> Settings {
    let [tuned, current] = [tuned, current].map(|it| Choices::of(it, &Default::default()));
    current
        .taking(&tuned, |setting| setting.is_tunable)
        .settings
}
