//! Pictures by number, for the threads that draw them. Never used on the UI thread.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::analysis::{FrameRange, Monitor, Settings, calibration_frames, open_input};
use crate::error::{Error, Result};
use crate::segment::{Segmentation, Segmenter, display_range};
use crate::source::{Frame, PlaneChoice, Source, SourceInfo};

const CACHE_BYTES: usize = 192 << 20;
const CACHE_FRAMES: usize = 512;

/// Each has its own decoder, so that seeking for thumbnails never holds up the playhead.
#[derive(Clone, Copy)]
pub enum Cursor {
    Playhead,
    Thumbnails,
}

pub struct Reader {
    pub info: SourceInfo,
    pub plane: PlaneChoice,
    /// The values shown as black and white.
    pub contrast: (f64, f64),
    path: PathBuf,
    threads: usize,
    cursors: [Mutex<Option<Box<dyn Source>>>; 2],
    /// The most recently used come last.
    recent: Mutex<VecDeque<(usize, Frame)>>,
    calibration: Mutex<Calibration>,
}

struct Calibration {
    /// The range, and whether the background is subtracted: all that the samples depend on.
    basis: (FrameRange, bool),
    samples: Vec<Frame>,
    segmenter: Option<(Segmentation, Segmenter)>,
}

fn basis(settings: &Settings) -> (FrameRange, bool) {
    (settings.frames, settings.segmentation.subtract_background)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Reader {
    pub fn open(
        path: &Path,
        settings: &Settings,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut source = open_input(path, settings.plane, threads)?;
        let samples = calibration_frames(&mut *source, settings, monitor)?;
        Ok(Self {
            info: source.info().clone(),
            plane: settings.plane,
            contrast: display_range(&samples),
            path: path.to_owned(),
            threads,
            cursors: [Mutex::new(Some(source)), Mutex::new(None)],
            recent: Mutex::default(),
            calibration: Mutex::new(Calibration {
                basis: basis(settings),
                samples,
                segmenter: None,
            }),
        })
    }

    /// The same input again, for work that reads it from end to end.
    pub fn fresh_source(&self) -> Result<Box<dyn Source>> {
        open_input(&self.path, self.plane, self.threads)
    }

    pub fn frame(&self, cursor: Cursor, number: usize) -> Result<Frame> {
        if let Some(frame) = self.cached(number) {
            return Ok(frame);
        }
        self.with_source(cursor, |source| {
            // Another thread may have decoded it while this one waited for the cursor.
            if let Some(frame) = self.cached(number) {
                return Ok(frame);
            }
            let missing = || Error::input(&self.path, format!("it has no frame {number}"));
            let frame = source.fetch(number)?.ok_or_else(missing)?.decode()?;
            let bytes = frame.width() * frame.height() * frame.sample_type().size();
            let mut recent = lock(&self.recent);
            if recent.len() >= (CACHE_BYTES / bytes).clamp(2, CACHE_FRAMES) {
                recent.pop_front();
            }
            recent.push_back((number, frame.clone()));
            Ok(frame)
        })
    }

    /// The same as a whole analysis with these settings would use.
    pub fn segmenter(&self, settings: &Settings, monitor: &Monitor) -> Result<Segmenter> {
        let mut calibration = lock(&self.calibration);
        if calibration.basis != basis(settings) {
            let sample = |source: &mut dyn Source| calibration_frames(source, settings, monitor);
            calibration.samples = self.with_source(Cursor::Thumbnails, sample)?;
            (calibration.basis, calibration.segmenter) = (basis(settings), None);
        }
        match &calibration.segmenter {
            Some((made_for, segmenter)) if *made_for == settings.segmentation => {
                Ok(segmenter.clone())
            }
            _ => {
                let samples = || Ok(calibration.samples.clone());
                let segmenter = Segmenter::new(settings.segmentation, &self.info, samples)?;
                calibration.segmenter = Some((settings.segmentation, segmenter.clone()));
                Ok(segmenter)
            }
        }
    }

    fn cached(&self, number: usize) -> Option<Frame> {
        let mut recent = lock(&self.recent);
        let place = recent.iter().rposition(|(other, _)| *other == number)?;
        let entry = recent.remove(place)?;
        recent.push_back(entry.clone());
        Some(entry.1)
    }

    fn with_source<T>(
        &self,
        cursor: Cursor,
        read: impl FnOnce(&mut dyn Source) -> Result<T>,
    ) -> Result<T> {
        let mut slot = lock(&self.cursors[cursor as usize]);
        let source = match &mut *slot {
            Some(source) => source,
            empty => empty.insert(self.fresh_source()?),
        };
        read(&mut **source)
    }
}
