//! The automatic choices of a study, made once from recordings of every group.

use std::ffi::OsString;
use std::hash::Hasher;

use twox_hash::XxHash64;

use super::threshold::{Greys, suiting_all};
use super::{Cache, Entry, Study};
use crate::analysis::Settings;
use crate::correct::BadFrames;
use crate::error::{Error, Result};
use crate::job::{Monitor, Remark, Resources};
use crate::options::{Choices, Setting, Table};
use crate::segment::Threshold;
use crate::source::BarcodeFile;
use crate::tune::{Tuner, Tuning};

/// About so many recordings are looked at, but at least one and at most three of each group.
const LOOKS: usize = 12;
/// The least of these is taken, so that a group of small objects keeps them.
const SIZE_LIMITS: [&str; 2] = ["speck-area", "pinhole-area"];

impl Study {
    /// Tunes if `tune` is given, which names the options that must stay, and fixes an automatic threshold.
    pub fn choose(
        &mut self,
        tune: Option<&[&'static str]>,
        cache: &Cache,
        resources: Resources,
        told: &Monitor,
        monitor: &Monitor,
    ) -> Result<()> {
        if tune.is_none() && self.settings.segmentation.threshold != Threshold::Auto {
            return Ok(());
        }
        let looked_at = self.looked_at(resources);
        let mut hasher = XxHash64::with_seed(0);
        hasher.write(format!("{tune:?}").as_bytes());
        for group in &looked_at {
            hasher.write_usize(group.len());
            group
                .iter()
                .for_each(|it| hasher.write_u64(self.job(it).key()));
        }
        let (settings, remarks): (Settings, Vec<Remark>) =
            match cache.get(hasher.finish()).filter(|_| !looked_at.is_empty()) {
                Some(known) => known,
                None => {
                    let told = monitor.aside();
                    let chosen = (
                        self.settings_for(&looked_at, tune, resources, monitor, &told)?,
                        told.take_remarks(),
                    );
                    cache.put(hasher.finish(), &chosen);
                    chosen
                }
            };
        remarks
            .into_iter()
            .for_each(|it| told.remark(it.weight, it.text));
        self.settings = settings;
        Ok(())
    }

    /// For each group that has any, its first few that open. So adding recordings seldom changes a choice.
    fn looked_at(&self, resources: Resources) -> Vec<Vec<Entry>> {
        let groups = self.groups();
        let count = (LOOKS / groups.len().max(1)).clamp(1, 3);
        let opens = |entry: &&Entry| {
            BarcodeFile::of(&entry.path).is_none()
                && self.job(entry).request(resources).open().is_ok()
        };
        let of_group = |group| {
            Vec::from_iter(
                self.recordings
                    .iter()
                    .filter(|it| it.group == group)
                    .filter(opens)
                    .take(count)
                    .cloned(),
            )
        };
        groups
            .into_iter()
            .map(of_group)
            .filter(|it| !it.is_empty())
            .collect()
    }

    fn settings_for(
        &self,
        groups: &[Vec<Entry>],
        tune: Option<&[&'static str]>,
        resources: Resources,
        progress: &Monitor,
        told: &Monitor,
    ) -> Result<Settings> {
        let count = groups.iter().flatten().count();
        let (mut study, mut candidates) = (
            Self {
                recordings: Vec::new(),
                settings: self.settings.clone(),
                filter: self.filter.clone(),
            },
            Vec::new(),
        );
        if let Some(given) = tune {
            progress.begin("Tuning on recordings of every group", count);
            let tuned = |entry: &Entry| {
                let (request, quiet) = (self.job(entry).request(resources), &progress.aside());
                Tuner::new(
                    &mut *request.open()?,
                    &request.settings,
                    given,
                    resources,
                    quiet,
                )?
                .best(quiet)
            };
            let mut tunings = those_that_work(groups.iter().flatten(), progress, tuned)?;
            if tunings.iter().any(|it| it.is_clear) {
                tunings.retain(|it| it.is_clear);
            } else if !tunings.is_empty() {
                told.warn(
                    "the tuner found no clear objects in any recording, so check the masks"
                        .to_owned(),
                );
            }
            candidates = study.take_tunings(&tunings, given, told);
        }
        if study.settings.segmentation.threshold != Threshold::Auto {
            return Ok(study.settings);
        }
        progress.begin("Choosing one threshold", count);
        let look =
            |entry: &Entry| Greys::of(&study.job(entry).request(resources), &progress.aside());
        let greys = groups.iter().map(|it| {
            Ok(Vec::from_iter(
                those_that_work(it.iter(), progress, look)?
                    .into_iter()
                    .flatten(),
            ))
        });
        let greys: Vec<Vec<Greys>> = greys.collect::<Result<_>>()?;
        if candidates.is_empty() {
            candidates.extend(greys.iter().flatten().map(|it| it.own_threshold));
        }
        if let Some(threshold) = suiting_all(&greys, candidates.clone()) {
            let [low, high] = crate::stats::quantiles(candidates, [0.0, 1.0]).unwrap_or_default();
            told.note(format!("threshold {threshold} for all, from {count} recording(s) of {} group(s), whose own would be {low} to {high}", groups.len()));
            study.settings.segmentation.threshold = Threshold::Value(threshold);
        }
        Ok(study.settings)
    }

    /// Takes the middle one of their values for each setting but the threshold. Gives the thresholds
    /// of those that agree with the outcome on what is thresholded.
    fn take_tunings(
        &mut self,
        tunings: &[Tuning],
        given: &[&'static str],
        told: &Monitor,
    ) -> Vec<f64> {
        let mut all = Vec::from_iter(
            tunings
                .iter()
                .map(|it| Choices::of(&it.settings, &self.filter)),
        );
        let mut chosen = self.choices();
        let is_open = |it: &&Setting<Choices>| {
            it.is_tunable
                && !given.contains(&it.name)
                && !["threshold", "bad-frames"].contains(&it.name)
        };
        for setting in Choices::settings()
            .filter(is_open)
            .filter(|_| !tunings.is_empty())
        {
            let mut values: Vec<Vec<OsString>> = all
                .iter_mut()
                .map(|it| (setting.field)(it).words())
                .collect();
            let number = |words: &[OsString]| {
                words
                    .first()
                    .and_then(|it| it.to_str()?.parse().ok())
                    .unwrap_or(0.0)
            };
            values.sort_by(|a, b| f64::total_cmp(&number(a), &number(b)).then(a.cmp(b)));
            let are_alike = values.first() == values.last();
            let words = match setting.name {
                name if SIZE_LIMITS.contains(&name) => &values[0],
                // A rectangle that only some have would hide objects in the others.
                "ignore" if !are_alike => continue,
                _ => &values[(values.len() - 1) / 2],
            };
            (setting.field)(&mut chosen)
                .read(words)
                .expect("a value reads back as it is spelt");
            if setting.name == "invert" && !are_alike {
                told.warn("the objects seem dark in some recordings and bright in others, so check the masks".to_owned());
            }
        }
        self.settings = chosen.settings;
        if !given.contains(&"bad-frames")
            && tunings
                .iter()
                .any(|it| it.settings.corrections.bad_frames != BadFrames::None)
        {
            self.settings.corrections.bad_frames = BadFrames::Auto;
        }
        let picture = |it: &Settings| {
            (
                it.segmentation.invert,
                it.segmentation.local.is_some(),
                it.segmentation.subtract_background,
            )
        };
        let alike = tunings
            .iter()
            .map(|it| &it.settings)
            .filter(|it| picture(it) == picture(&self.settings));
        let value = |it: &Settings| match it.segmentation.threshold {
            Threshold::Value(value) => Some(value),
            Threshold::Auto => None,
        };
        alike.filter_map(value).collect()
    }
}

/// A recording that fails here will fail in its analysis too, and is reported then.
fn those_that_work<'a, T>(
    entries: impl Iterator<Item = &'a Entry>,
    progress: &Monitor,
    work: impl Fn(&Entry) -> Result<T>,
) -> Result<Vec<T>> {
    let mut results = Vec::new();
    for entry in entries {
        match work(entry) {
            Err(error @ (Error::Setting(_) | Error::Usage(_))) => return Err(error),
            result => results.extend(result),
        }
        progress.advance()?;
    }
    Ok(results)
}
