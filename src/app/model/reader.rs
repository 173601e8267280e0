//! Pictures by number, for the threads that draw them. Never used on the UI thread.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::analysis::{Memo, Resolved, Settings, resolve};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::lock::lock;
use crate::request::Request;
use crate::segment::{Segmenter, display_range};
use crate::source::{Fetched, Frame, Source, SourceInfo};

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
    /// As it was opened. Only its choice of plane must still hold.
    pub request: Request,
    /// The values shown as black and white.
    pub contrast: (f64, f64),
    key_frames: Vec<usize>,
    cursors: [Mutex<Option<Box<dyn Source>>>; 2],
    /// The most recently used come last.
    recent: Mutex<VecDeque<(usize, Frame)>>,
    /// For analyses and for previews, so that neither waits for the other.
    memos: [Mutex<Memo>; 2],
}

/// Holds a cursor only while it fetches, as most looks at the input are answered from memory.
impl Source for &Reader {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        self.with_source(Cursor::Thumbnails, |source| source.fetch(number))
    }

    fn key_frames(&self) -> &[usize] {
        &self.key_frames
    }
}

impl Reader {
    pub fn open(request: Request, monitor: &Monitor) -> Result<Self> {
        let (mut source, mut memo) = (request.open()?, Memo::default());
        let frames = request.settings.frames;
        let plain = Settings {
            frames,
            ..Settings::default()
        };
        let samples = memo.samples(&mut *source, &plain, request.resources, monitor)?;
        let samples: Vec<Frame> = samples.into_iter().map(|(frame, _)| frame).collect();
        Ok(Self {
            info: source.info().clone(),
            request,
            contrast: display_range(&samples),
            key_frames: source.key_frames().to_vec(),
            cursors: [Mutex::new(Some(source)), Mutex::new(None)],
            recent: Mutex::default(),
            memos: [memo.clone(), memo].map(Mutex::new),
        })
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
            let missing = || Error::input(&self.info.path, format!("it has no frame {number}"));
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

    pub fn resolve(mut self: &Self, settings: &Settings, monitor: &Monitor) -> Result<Resolved> {
        let (resources, memo) = (self.request.resources, &mut lock(&self.memos[0]));
        resolve(&mut self, settings, resources, memo, monitor)
    }

    /// Quick, as it leaves out the corrections, which need every frame.
    pub fn preview(mut self: &Self, settings: &Settings) -> Result<Segmenter> {
        let settings = Settings {
            corrections: Default::default(),
            ..settings.clone()
        };
        let (resources, memo) = (self.request.resources, &mut lock(&self.memos[1]));
        Ok(resolve(&mut self, &settings, resources, memo, &Monitor::default())?.segmenter)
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
            empty => empty.insert(self.request.open()?),
        };
        read(&mut **source)
    }
}
