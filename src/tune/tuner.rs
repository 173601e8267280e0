//! The tuner's steps, from a source to settings.

use std::cell::OnceCell;

use super::cut::Terms;
use super::mosaic::Mosaic;
use super::rehearsal::Rehearsal;
use super::sample::{PAIRS, Sample, spread};
use super::search::{LOOK_PIXELS, Search};
use super::survey::{Survey, reel_length};
use super::tuning::{Draft, Tuning};
use super::volumes::Volumes;
use super::{overlay, taught};
use crate::analysis::{Settings, fetch_samples, sample_numbers};
use crate::correct::{BadFrames, Corrections};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::segment::{Crop, Field, Gain, Plane, Threshold, are_masks};
use crate::source::{Frame, Keeping, Source};

/// How many frames tell masks from grey pictures, and show what is burnt in.
const FIRST_LOOK: usize = 7;
/// What a trial holds for each pixel of its frames: the filtered picture, scratch and masks.
const TRIAL_BYTES: usize = 12;
/// Brightness is corrected if the threshold would else be off by this share of its height.
const FADING: f32 = 0.2;
/// What was seen of one input. It does not need the source again.
pub struct Tuner {
    /// With all that is settled before the search.
    pub(super) draft: Draft,
    /// `None` for masks, label images and learnt chances.
    pub(super) seen: Option<(Survey, Sample)>,
    /// Under `--learn`.
    taught: Option<Tuning>,
    resources: Resources,
    at_once: usize,
}

impl Tuner {
    /// `given` names the options in `settings` that must stay as they are.
    pub fn new(
        source: &mut dyn Source,
        settings: &Settings,
        given: &[&'static str],
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Self> {
        settings.check_space(true)?;
        source.settle()?;
        let info = source.info().clone();
        if let Some(depth) = info.depth {
            let volumes = Volumes::new(source, settings, given, monitor)?;
            let (flat, given) = volumes.flattened();
            let mut tuner = Self::new(
                &mut Mosaic::new(source, settings, depth)?,
                &flat,
                &given,
                resources,
                monitor,
            )?;
            tuner.draft.volumes = Some(volumes);
            return Ok(tuner);
        }
        let mut tuner = Self {
            draft: Draft::new(settings, given),
            seen: None,
            taught: None,
            resources,
            at_once: 1,
        };
        if settings.segmentation.learn {
            tuner.taught = Some(taught::tune(
                tuner.draft.clone(),
                source,
                resources,
                monitor,
            )?);
            return Ok(tuner);
        }
        let (draft, mut field) = (&mut tuner.draft, settings.segmentation.field(&info)?);
        let pixels = field.crop.width * field.crop.height;
        let kept_bytes = reel_length(&info) * info.frame_bytes + PAIRS * pixels * size_of::<f32>();
        let trial_bytes = TRIAL_BYTES * (2 * PAIRS * pixels).min(LOOK_PIXELS).max(2 * pixels);
        resources.check_room(&info, kept_bytes + trial_bytes)?;
        let room = (resources.max_memory_bytes - kept_bytes) / trial_bytes;
        tuner.at_once = room.min(2 * resources.threads);

        // A video would otherwise be decoded for the first look, the survey and the sample in turn.
        let mut surveyed = Survey::numbers(source, settings.frames);
        let surveyed_bytes = surveyed.len() * info.frame_bytes;
        if source.key_frames().is_empty() || surveyed_bytes > resources.max_memory_bytes / 4 {
            surveyed.clear();
        }
        let source = &mut Keeping::new(source, surveyed);

        let numbers = sample_numbers(source, settings.frames, false);
        let numbers: Vec<usize> = spread(FIRST_LOOK, numbers.len())
            .map(|i| numbers[i])
            .collect();
        let frames = fetch_samples(source, &numbers, settings.frames, monitor)?;
        if settings.segmentation.split_labels || are_masks(&frames, &field) {
            return Ok(tuner);
        }
        let burnt_in = burnt_in(&frames, &field);
        if !burnt_in.is_empty() && draft.choose("ignore", "a scale bar or text is burnt in".into())
        {
            draft.settings.segmentation.ignore = burnt_in;
            field = draft.settings.segmentation.field(&info)?;
        }
        drop(frames);

        let asked = &settings.corrections;
        // Physical values, such as rainfall or density, neither bleach nor flicker.
        let is_physical = (info.calibration.values.as_ref()).is_some_and(|it| it.is_applied);
        let wanted = Corrections {
            brightness: draft
                .given("correct-brightness", asked.brightness)
                .unwrap_or(!is_physical),
            drift: draft.given("correct-drift", asked.drift).unwrap_or(true),
            bad_frames: (draft.given("bad-frames", asked.bad_frames.clone()))
                .unwrap_or(BadFrames::Auto),
        };
        let survey = Survey::of(source, settings.frames, &wanted, &field, resources, monitor)?;
        let sample = survey.sample(source, field, settings.segmentation.ceiling, monitor)?;
        draft.take_bad_frames(&survey);
        tuner.seen = Some((survey, sample));
        Ok(tuner)
    }

    /// Whether the first frame suggests that there will be nothing to choose.
    pub fn may_leave_alone(source: &mut dyn Source, settings: &Settings) -> bool {
        let (first, quiet) = ([settings.frames.start], &Monitor::default());
        let mut look = || {
            let field = settings.segmentation.field(source.info()).ok()?;
            let frames = fetch_samples(source, &first, settings.frames, quiet).ok()?;
            Some(are_masks(&frames, &field))
        };
        look().unwrap_or(false)
    }

    pub fn best(&self, monitor: &Monitor) -> Result<Tuning> {
        match &self.seen {
            Some((survey, sample)) => {
                let mut tuning = self.tune(survey, self.search(sample, monitor))?;
                if let Some(volumes) = &self.draft.volumes {
                    volumes.raise_threshold(&mut tuning);
                }
                Ok(tuning)
            }
            None => Ok(self
                .taught
                .clone()
                .unwrap_or_else(|| self.draft.clone().for_masks())),
        }
    }

    pub(super) fn search<'a>(&self, sample: &'a Sample, monitor: &'a Monitor) -> Search<'a> {
        let draft = &self.draft;
        let Settings {
            segmentation,
            topology,
            ..
        } = &draft.settings;
        let threshold = match draft.given("threshold", segmentation.threshold) {
            Some(Threshold::Value(value)) => Some(value),
            _ => None,
        };
        // A threshold or a ceiling would mean something else once the ground is subtracted.
        let is_bound = |name| {
            draft.given(name, ()).is_some() || threshold.is_some() || segmentation.ceiling.is_some()
        };
        Search {
            sample,
            terms: Terms {
                threshold,
                min_area: draft.given("speck-area", topology.min_area.max(topology.speck_area)),
                min_hole: draft.given("pinhole-area", topology.min_hole.max(topology.pinhole_area)),
                connectivity: topology.connectivity,
            },
            dark: draft.given("invert", segmentation.invert),
            moving: is_bound("subtract-background").then_some(segmentation.subtract_background),
            blur: draft.given("blur", segmentation.blur),
            local: is_bound("local").then_some(segmentation.local),
            at_once: self.at_once,
            monitor,
        }
    }

    pub(super) fn tune(&self, survey: &Survey, search: Search) -> Result<Tuning> {
        search.monitor.begin("Tuning", 0);
        self.resources.pool()?.install(|| {
            let mut draft = self.draft.clone();
            let mut trials = search.run()?;
            let Some(trial) = trials.first() else {
                return Ok(draft.finish(None));
            };
            // Levelling takes away any offset, but subtracting a background does not.
            let (recipe, height) = (trial.recipe, trial.cut.height);
            let level = recipe.local.is_none().then(|| search.sample.level());
            let change = survey.largest_change(
                level.unwrap_or(0.0) + recipe.sign() * height,
                level.is_some(),
            );
            let (mut search, plain) = (search, OnceCell::new());
            if change > FADING * height {
                draft.take_brightness(survey);
            } else if change > 0.0 && !draft.settings.corrections.brightness {
                search.sample = plain.get_or_init(|| search.sample.without_gains());
                trials = search.climb(recipe)?;
            }
            if trials.is_empty() {
                return Ok(draft.finish(None));
            }
            search.monitor.check()?;
            let rehearsal = Rehearsal {
                sample: search.sample,
                connectivity: search.terms.connectivity,
            };
            let (mut trial, blinks) = rehearsal.judge(&trials);
            let segmentation = &draft.settings.segmentation;
            // Each object will get an outline of its own, so a low threshold swells none.
            if (draft.given("trim", segmentation.trim)).unwrap_or(segmentation.separate.is_some()) {
                trial.lower();
            }
            if blinks {
                draft.take_bridge();
            }
            draft.take_drift(survey, &trial);
            Ok(draft.finish(Some(trial)))
        })
    }
}

/// In the source's picture.
fn burnt_in(frames: &[Frame], field: &Field) -> Vec<Crop> {
    let planes: Vec<Plane> = frames
        .iter()
        .map(|frame| field.plane(frame, Gain::NONE))
        .collect();
    let moved = |found: Crop| Crop {
        x: found.x + field.crop.x,
        y: found.y + field.crop.y,
        ..found
    };
    overlay::find(&planes).into_iter().map(moved).collect()
}
