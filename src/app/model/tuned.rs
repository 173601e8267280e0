//! What the tuner made of the open input, and the way back from it.

use crate::analysis::{Settings, Topology};
use crate::app::worker::Shared;
use crate::correct::{BadFrames, Corrections};
use crate::error::Result;
use crate::job::Monitor;
use crate::options::{Choices, Table};
use crate::request::Request;
use crate::segment::Segmentation;
use crate::source::Source;
use crate::tune::{Example, Tuner, Tuning};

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
        examples: &[Example],
        monitor: &Monitor,
    ) -> Result<Shared<Self>> {
        let changed =
            Choices::of(&request.settings, &request.filter).changes_from(&Choices::default());
        let mut given: Vec<_> = changed.iter().map(|(setting, _)| setting.name).collect();
        given.extend(request.tune.iter().flatten());
        let base = request.settings.clone();
        let tuner = Tuner::new(source, &base, &given, request.resources, monitor)?;
        let best = match examples {
            [] => tuner.best(monitor)?,
            _ => tuner.fit(source, examples, monitor)?,
        };
        Ok(Shared::new(Self { tuner, base, best }))
    }

    /// Whether its choices were made for the pictures that `settings` look at.
    pub fn fits(&self, settings: &Settings) -> bool {
        let of_pictures = |settings| untuned(settings, Some(self)).of_masks();
        of_pictures(settings) == of_pictures(&self.base)
    }
}

/// Without all that a tuner chooses. What the user drew or listed stays.
pub fn untuned(settings: &Settings, tuned: Option<&Tuned>) -> Settings {
    let Settings {
        segmentation,
        corrections,
        topology,
        ..
    } = settings.clone();
    let mut ignore = segmentation.ignore;
    if let Some(tuned) = tuned.filter(|it| it.base.segmentation.ignore.is_empty()) {
        ignore.retain(|it| !tuned.best.settings.segmentation.ignore.contains(it));
    }
    let listed = Some(corrections.bad_frames).filter(|it| *it != BadFrames::Auto);
    Settings {
        corrections: Corrections {
            bad_frames: listed.unwrap_or_default(),
            ..Corrections::default()
        },
        segmentation: Segmentation {
            crop: segmentation.crop,
            region: segmentation.region,
            ignore,
            split_labels: segmentation.split_labels,
            ..Segmentation::default()
        },
        topology: Topology {
            min_area: 0,
            min_hole: 0,
            bridge: 0,
            ..topology
        },
        ..settings.clone()
    }
}

/// The tuning's settings, with pixels and frames joined as in `current`.
pub fn joined_as(tuning: &Tuning, current: &Settings) -> Settings {
    let Topology {
        min_area,
        min_hole,
        bridge,
        ..
    } = tuning.settings.topology;
    Settings {
        topology: Topology {
            min_area,
            min_hole,
            bridge,
            ..current.topology
        },
        link_edits: current.link_edits.clone(),
        units: current.units,
        sweep: current.sweep.clone(),
        ..tuning.settings.clone()
    }
}
