//! Summing up every recording: small ones side by side, and large ones on all threads.

use std::hash::Hasher;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash64;

use super::summary::Summary;
use super::{Cache, Study};
use crate::analysis::{BarFilter, Settings};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::{Linking, Tracks};
use crate::request::Request;
use crate::source;
use crate::workers::Workers;

/// It rises whenever a summary of the same job would come out otherwise.
const SUMMARY_VERSION: u64 = 1;
/// A recording of more pixels in all keeps every thread busy by itself.
const SMALL_PIXELS: usize = 1 << 26;

/// A summary, or why there is none.
pub type Outcome = Result<Summary, String>;

/// All that decides one recording's summary.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub path: PathBuf,
    pub settings: Settings,
    pub filter: BarFilter,
}

impl Job {
    pub fn request(&self, resources: Resources) -> Request {
        Request::plain(
            &self.path,
            self.settings.clone(),
            self.filter.clone(),
            resources,
        )
    }

    /// It changes with the settings, and with the size or the date of any file that is read.
    pub fn key(&self) -> u64 {
        let mut hasher = XxHash64::with_seed(SUMMARY_VERSION);
        hasher.write(env!("CARGO_PKG_VERSION").as_bytes());
        hasher.write(
            ron::to_string(&(&self.settings, &self.filter))
                .unwrap_or_default()
                .as_bytes(),
        );
        let mut named = Vec::from_iter(self.settings.clone().files_mut().map(|it| it.clone()));
        named.push(self.path.clone());
        let mut files = Vec::from_iter(
            named
                .iter()
                .flat_map(|it| source::files(it).unwrap_or_default()),
        );
        if self.settings.topology.link == Linking::Ids {
            files.extend(Tracks::beside(&self.path).ok().and_then(|it| it.path));
        }
        for file in files.iter().chain(&named[named.len() - 1..]) {
            let state = file
                .metadata()
                .ok()
                .filter(|it| it.is_file())
                .map(|it| (it.len(), it.modified().ok()));
            hasher.write(format!("{file:?}{state:?}").as_bytes());
        }
        hasher.finish()
    }

    fn is_small(&self, resources: Resources) -> bool {
        let pixels =
            |it: &source::SourceInfo| it.pixel_count() * self.settings.frames.count(it.frame_count);
        self.request(resources)
            .open()
            .ok()
            .is_none_or(|it| pixels(it.info()) <= SMALL_PIXELS)
    }
}

/// In the order of the recordings. It fails only if it is cancelled.
pub fn summarise_all(
    study: &Study,
    cache: &Cache,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Vec<Outcome>> {
    let count = study.recordings.len();
    monitor.begin("Analysing recordings", count);
    let threads = resources.threads.min(count).max(1);
    let share = Resources {
        threads: 1,
        max_memory_bytes: resources.max_memory_bytes / threads,
        ..resources
    };
    // `None` leaves it for when it has the computer to itself.
    let attempt = |index: usize, is_alone: bool| {
        let job = study.job(&study.recordings[index]);
        let key = job.key();
        let summary = match cache.get(key) {
            Some(known) => Ok(known),
            None if !is_alone && !job.is_small(share) => return Ok(None),
            None => Summary::new(
                &job,
                if is_alone { resources } else { share },
                &monitor.aside(),
            )
            .inspect(|it| _ = cache.put(key, it)),
        };
        match summary {
            Err(Error::OutOfMemory { .. } | Error::FramesTooLarge { .. }) if !is_alone => Ok(None),
            outcome => monitor
                .advance()
                .map(|()| Some(outcome.map_err(|why| why.to_string()))),
        }
    };
    let small = Workers::new(threads)?.map(count, |index| attempt(index, count == 1))?;
    let finish = |(index, outcome): (usize, Option<Outcome>)| match outcome {
        Some(outcome) => Ok(outcome),
        None => Ok(attempt(index, true)?.expect("alone, nothing is put off")),
    };
    small.into_iter().enumerate().map(finish).collect()
}
