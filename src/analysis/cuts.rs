//! The masks of every frame at several thresholds, from one pass over the input. They wait in a
//! temporary file, so that memory holds those of one threshold at a time.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::reach::Reach;
use super::run::{fetch, fit_threads};
use super::workers::Workers;
use super::{Analysis, Resolved, Stamp, no_frames, rerun};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lock::lock;
use crate::mask::Mask;
use crate::source::{Fetched, Source};

/// Of the memory limit. Masks that take less, and under [`MOST_IN_MEMORY`], need no file.
const MEMORY_SHARE: usize = 16;
const MOST_IN_MEMORY: usize = 16 << 20;

pub struct Cuts {
    resolved: Resolved,
    /// Those to report, in ascending order.
    pub(super) listed: Vec<f64>,
    /// The same, with the one in use.
    pub(super) thresholds: Vec<f64>,
    file: Mutex<SpooledTempFile>,
    /// For each frame and threshold.
    places: Vec<Vec<Range<u64>>>,
}

impl Cuts {
    /// `source` is the input that was resolved.
    pub fn new(
        source: &mut dyn Source,
        resolved: &Resolved,
        mut resources: Resources,
        monitor: &Monitor,
    ) -> Result<Self> {
        if resolved.takes_labels() {
            let why = "its labels are the objects, so there is no threshold to sweep";
            return Err(Error::input(&resolved.info.path, why));
        }
        let (settings, segmenter, reach) =
            (&resolved.settings, &resolved.segmenter, Reach::default());
        let (listed, in_use) = (
            resolved.thresholds(source, resources, monitor)?,
            segmenter.threshold(),
        );
        let mut thresholds = listed.clone();
        if !listed.contains(&in_use) {
            thresholds.insert(listed.partition_point(|&it| it < in_use), in_use);
        }
        let cutters: Vec<_> = thresholds.iter().map(|&it| segmenter.at(it)).collect();
        let buffer_bytes = fit_threads(&mut resources, settings, source.info());
        let in_memory = MOST_IN_MEMORY.min(resources.max_memory_bytes / MEMORY_SHARE);
        // With the bytes of each threshold's masks so far.
        let store = Mutex::new((SpooledTempFile::new(in_memory), vec![0; thresholds.len()]));

        monitor.begin(
            "Reading frames",
            settings.frames.count(source.info().frame_count),
        );
        let cut = |(stamp, fetched): (Stamp, Fetched)| {
            let frame = fetched.decode()?;
            let picture = segmenter.filtered(&frame, stamp.correction.gain);
            let (mut bytes, mut ends) = (Vec::new(), Vec::new());
            let mut places = Vec::new();
            for (index, cutter) in cutters.iter().enumerate() {
                let mask = cutter.cut(&picture);
                if cutter.threshold() == in_use {
                    reach.notice(segmenter, &picture, frame.scale(), &mask);
                }
                bytes.extend_from_slice(mask.bytes());
                ends.push(bytes.len() as u64);
                // Sparse masks are written together, and dense ones before they add up.
                if bytes.len() < in_memory / resources.threads && index + 1 < cutters.len() {
                    continue;
                }
                let (file, totals) = &mut *lock(&store);
                let first = file.stream_position().map_err(unstored)?;
                let mut start = first;
                for end in ends.drain(..) {
                    totals[places.len()] += (first + end - start) as usize;
                    places.push(std::mem::replace(&mut start, first + end)..first + end);
                }
                if totals
                    .iter()
                    .any(|total| buffer_bytes + total > resources.max_memory_bytes)
                {
                    return Err(resources.exhausted(&resolved.info.path, monitor.progress().done));
                }
                file.write_all(&bytes).map_err(unstored)?;
                bytes.clear();
            }
            monitor.advance().map(|()| (stamp, places))
        };
        let rows =
            Workers::new(resources.threads)?.gather(|index| fetch(source, resolved, index), cut)?;
        let (stamps, places): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        if stamps.is_empty() {
            return Err(no_frames(source.info(), settings.frames));
        }
        reach
            .warning(resolved)
            .into_iter()
            .for_each(|it| monitor.warn(it));
        let file = std::mem::replace(&mut lock(&store).0, SpooledTempFile::new(0));
        Ok(Self {
            resolved: Resolved {
                stamps,
                info: settings.units.describe(source.info())?,
                ..resolved.clone()
            },
            listed,
            thresholds,
            file: Mutex::new(file),
            places,
        })
    }

    /// The place of the threshold in use.
    pub fn own(&self) -> usize {
        self.thresholds
            .partition_point(|&it| it < self.resolved.segmenter.threshold())
    }

    /// At the threshold in this place. It has the settings of the one in use.
    pub fn analyse(
        &self,
        place: usize,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Analysis> {
        let (width, file) = (
            self.resolved.segmenter.region().width,
            &mut *lock(&self.file),
        );
        let read = |places: &Vec<Range<u64>>| {
            let Range { start, end } = places[place];
            file.seek(SeekFrom::Start(start))?;
            Mask::from_bytes(width, (end - start) as usize, |bytes| {
                file.read_exact(bytes)
            })
            .map(Arc::new)
        };
        let masks: Vec<_> = self
            .places
            .iter()
            .map(read)
            .collect::<io::Result<_>>()
            .map_err(unstored)?;
        rerun(&self.resolved, &masks, &[], resources, monitor)
    }
}

fn unstored(why: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::output(
        &folder,
        format!("the sweep keeps its masks there, unless TMPDIR names another folder: {why}"),
    )
}
