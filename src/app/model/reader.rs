//! Pictures by number, for the threads that draw them. Never used on the UI thread.

use crate::layout::PictureStyle;
use std::collections::VecDeque;
use std::sync::{Mutex, OnceLock};

use crate::analysis::{Memo, Resolved, Settings, resolve};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::lock::lock;
use crate::request::Request;
use crate::segment::{Segmenter, Tones, to_grey8};
use crate::source::{Fetched, Frame, Source, SourceInfo};

const CACHE_BYTES: usize = 192 << 20;
const CACHE_FRAMES: usize = 512;

/// Each has its own decoder, so that seeking for thumbnails never holds up the playhead.
#[derive(Clone, Copy)]
pub enum Cursor {
    Playhead,
    Thumbnails,
}

/// 0 for the analysed picture, and 1 to 3 for its red, green and blue.
type Part = usize;
type Slot = Mutex<Option<Box<dyn Source>>>;

pub struct Reader {
    pub info: SourceInfo,
    /// As it was opened. Only its choice of plane must still hold.
    pub request: Request,
    /// Those that suit the pictures.
    pub tones: Tones,
    key_frames: Vec<usize>,
    /// For each cursor and each of its [`Part`]s.
    cursors: [[Slot; 4]; 2],
    has_colours: OnceLock<bool>,
    /// The most recently used come last.
    recent: Mutex<VecDeque<((Part, usize), Frame)>>,
    /// For analyses and for previews, so that neither waits for the other.
    memos: [Mutex<Memo>; 2],
}

/// Holds a cursor only while it fetches, as most looks at the input are answered from memory.
impl Source for &Reader {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        self.with_source(Cursor::Thumbnails, 0, |source| source.fetch(number))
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
            tones: Tones::of(&samples),
            key_frames: source.key_frames().to_vec(),
            cursors: [
                [Some(source), None, None, None].map(Mutex::new),
                Default::default(),
            ],
            has_colours: OnceLock::new(),
            recent: Mutex::default(),
            memos: [memo.clone(), memo].map(Mutex::new),
        })
    }

    pub fn frame(&self, cursor: Cursor, number: usize) -> Result<Frame> {
        self.part(cursor, 0, number)
    }

    /// The analysed picture, or in `style` its red, green and blue.
    pub fn channels(
        &self,
        cursor: Cursor,
        number: usize,
        style: PictureStyle,
    ) -> Result<Vec<Frame>> {
        let parts = if style == PictureStyle::Colour && self.has_colours() {
            1..4
        } else {
            0..1
        };
        parts.map(|part| self.part(cursor, part, number)).collect()
    }

    /// Grey footage is often saved as colour, and would then be decoded three times for nothing.
    fn has_colours(&self) -> bool {
        /// On the scale of 0 to 255; compression leaves this much colour in grey.
        const FAINTEST: u8 = 6;
        let look = || {
            self.request
                .settings
                .plane_to_read()
                .colours_of(&self.info)?;
            let middle = self.key_frames.get(self.key_frames.len() / 2);
            let middle = middle.copied().unwrap_or(self.info.frame_count / 2);
            let grey = |part| {
                Some(to_grey8(
                    &self.part(Cursor::Playhead, part, middle).ok()?,
                    self.tones,
                ))
            };
            let green = grey(2)?;
            let differs = |other: Vec<u8>| {
                other
                    .iter()
                    .zip(&green)
                    .any(|(a, b)| a.abs_diff(*b) > FAINTEST)
            };
            Some(differs(grey(1)?) || differs(grey(3)?))
        };
        *self.has_colours.get_or_init(|| look().unwrap_or(false))
    }

    fn part(&self, cursor: Cursor, part: Part, number: usize) -> Result<Frame> {
        if let Some(frame) = self.cached((part, number)) {
            return Ok(frame);
        }
        self.with_source(cursor, part, |source| {
            // Another thread may have decoded it while this one waited for the cursor.
            if let Some(frame) = self.cached((part, number)) {
                return Ok(frame);
            }
            let missing = || Error::input(&self.info.path, format!("it has no frame {number}"));
            let frame = source.fetch(number)?.ok_or_else(missing)?.decode()?;
            let bytes = frame.width() * frame.height() * frame.sample_type().size();
            let mut recent = lock(&self.recent);
            if recent.len() >= (CACHE_BYTES / bytes).clamp(8, CACHE_FRAMES) {
                recent.pop_front();
            }
            recent.push_back(((part, number), frame.clone()));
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

    fn cached(&self, key: (Part, usize)) -> Option<Frame> {
        let mut recent = lock(&self.recent);
        let place = recent.iter().rposition(|(other, _)| *other == key)?;
        let entry = recent.remove(place)?;
        recent.push_back(entry.clone());
        Some(entry.1)
    }

    fn with_source<T>(
        &self,
        cursor: Cursor,
        part: Part,
        read: impl FnOnce(&mut dyn Source) -> Result<T>,
    ) -> Result<T> {
        let mut slot = lock(&self.cursors[cursor as usize][part]);
        let source = match &mut *slot {
            Some(source) => source,
            empty => {
                let own = self.request.settings.plane_to_read();
                let colour = part.checked_sub(1).zip(own.colours_of(&self.info));
                empty.insert(
                    self.request
                        .open_plane(colour.as_ref().map_or(&own, |(it, all)| &all[*it]))?,
                )
            }
        };
        read(&mut **source)
    }
}
