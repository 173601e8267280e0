//! The masks of every frame at several thresholds, from one pass over the input. They wait in a
//! temporary file, so that memory holds those of one threshold at a time.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use crate::analysis::{Analysis, FrameMask, Masks, Recording, Resolved};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lineage::Labels;
use crate::lock::lock;
use crate::mask::Mask;
use crate::source::Source;

/// Of the memory limit. Masks that take less, and under [`MOST_IN_MEMORY`], need no file.
const MEMORY_SHARE: usize = 16;
const MOST_IN_MEMORY: usize = 16 << 20;

pub struct Cuts {
    recording: Recording,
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
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Self> {
        if resolved.recording.takes_labels() {
            let why = "its labels are the objects, so there is no threshold to sweep";
            return Err(Error::input(&resolved.recording.info.path, why));
        }
        // The usual thresholds are spread over corrected pictures.
        let resolved = &resolved.corrected(source, resources, monitor)?;
        let listed = resolved.thresholds(source, resources, monitor)?;
        let in_use = resolved.recording.threshold;
        let mut thresholds = listed.clone();
        if !listed.contains(&in_use) {
            thresholds.insert(listed.partition_point(|&it| it < in_use), in_use);
        }
        let others: Vec<Resolved> = thresholds.iter().map(|&it| resolved.at(it)).collect();
        let reading = resolved.begin_reading(source, resources, monitor)?;
        let in_memory = MOST_IN_MEMORY.min(resources.max_memory_bytes / MEMORY_SHARE);
        // With the bytes of each threshold's masks so far.
        let store = Mutex::new((SpooledTempFile::new(in_memory), vec![0; thresholds.len()]));

        let (recording, places) = reading.gather(source, |stamp, picture| {
            let (mut bytes, mut ends) = (Vec::new(), Vec::new());
            let mut places = Vec::new();
            for (index, other) in others.iter().enumerate() {
                let made = match other.recording.threshold == in_use {
                    true => reading.mask(stamp, &picture)?,
                    false => other.mask(stamp, &picture)?,
                };
                store_mask(&made, &mut bytes);
                ends.push(bytes.len() as u64);
                // Sparse masks are written together, and dense ones before they add up.
                if bytes.len() < in_memory / reading.resources.threads && index + 1 < others.len() {
                    continue;
                }
                let (file, totals) = &mut *lock(&store);
                let first = file.stream_position().map_err(unstored)?;
                let mut start = first;
                for end in ends.drain(..) {
                    totals[places.len()] += (first + end - start) as usize;
                    places.push(std::mem::replace(&mut start, first + end)..first + end);
                }
                let most_bytes = totals.iter().copied().fold(0, usize::max);
                reading.budget.check(most_bytes, monitor.progress().done)?;
                file.write_all(&bytes).map_err(unstored)?;
                bytes.clear();
            }
            Ok(places)
        })?;
        let file = std::mem::replace(&mut lock(&store).0, SpooledTempFile::new(0));
        Ok(Self {
            recording,
            listed,
            thresholds,
            file: Mutex::new(file),
            places,
        })
    }

    /// The place of the threshold in use.
    pub fn own(&self) -> usize {
        self.thresholds
            .partition_point(|&it| it < self.recording.threshold)
    }

    /// At the threshold in this place. It has the settings of the one in use.
    pub fn analyse(
        &self,
        place: usize,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Analysis> {
        let file = &mut *lock(&self.file);
        let read = |places: &Vec<Range<u64>>| {
            let Range { start, end } = places[place];
            file.seek(SeekFrom::Start(start))?;
            load_mask(self.recording.region.width, (end - start) as usize, file)
        };
        let frames = self.places.iter().map(read).collect::<io::Result<_>>();
        let masks = Masks {
            recording: self.recording.clone(),
            frames: frames.map_err(unstored)?,
        };
        masks.link(resources, monitor)
    }
}

fn store_mask(FrameMask { mask, labels }: &FrameMask, bytes: &mut Vec<u8>) {
    let labels = labels.as_ref().map(|it| it.to_bytes());
    let label_count = labels.as_ref().map_or(u64::MAX, |it| it.len() as u64);
    bytes.extend(label_count.to_ne_bytes());
    bytes.extend(labels.unwrap_or_default());
    bytes.extend_from_slice(mask.bytes());
}

fn load_mask(width: usize, mut length: usize, file: &mut impl Read) -> io::Result<FrameMask> {
    let mut head = [0; size_of::<u64>()];
    file.read_exact(&mut head)?;
    length -= head.len();
    let mut labels = None;
    let label_count = u64::from_ne_bytes(head);
    if label_count != u64::MAX {
        let mut bytes = vec![0; label_count as usize];
        file.read_exact(&mut bytes)?;
        length -= bytes.len();
        labels = Some(Arc::new(Labels::from_bytes(&bytes)));
    }
    let mask = Arc::new(Mask::from_bytes(width, length, |bytes| {
        file.read_exact(bytes)
    })?);
    Ok(FrameMask { mask, labels })
}

fn unstored(why: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::output(
        &folder,
        format!("the sweep keeps its masks there, unless TMPDIR names another folder: {why}"),
    )
}
