//! Pictures by number, for the threads that draw them. Never used on the UI thread.

use crate::layout::PictureStyle;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use crate::analysis::{
    FrameRange, Memo, Resolved, Settings, Underlay, resolve, sample_numbers, sampling_cost,
};
use crate::error::{Error, Result};
use crate::export::composite_of;
use crate::job::{Monitor, Resources};
use crate::lock::lock;
use crate::request::Request;
use crate::segment::{MOST_CHANNELS, Tones, to_grey8};
use crate::source::{Fetched, Frame, Keeping, Source, SourceInfo};

const CACHE_BYTES: usize = 192 << 20;
const CACHE_FRAMES: usize = 512;
/// So many pixels decode in about a tenth of a second.
const GLIMPSE_PIXELS: usize = 50_000_000;

/// Each has its own decoder, so that seeking for thumbnails never holds up the playhead.
#[derive(Clone, Copy)]
pub enum Cursor {
    Playhead,
    Thumbnails,
}

/// 0 for the analysed picture, and from 1 its colours or channels.
type Part = usize;
type Slot = Mutex<Option<Box<dyn Source>>>;

pub struct Reader {
    pub info: SourceInfo,
    /// As it was opened. Only its choice of plane must still hold.
    pub request: Request,
    /// The recording that is shown in its place.
    underlay: Option<Box<Self>>,
    tones: Mutex<Tones>,
    /// Whether tones and previews go by the first frames alone, as the samples are slow to reach.
    is_unsampled: AtomicBool,
    key_frames: Vec<usize>,
    /// For each cursor and each of its [`Part`]s.
    cursors: [[Slot; 1 + MOST_CHANNELS]; 2],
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
        let (frames, info) = (request.settings.frames, source.info().clone());
        let is_slow = sampling_cost(&*source, frames) * info.width * info.height
            > 2 * GLIMPSE_PIXELS
            && !source.key_frames().is_empty();
        let seen = if is_slow {
            first_frames(frames, &info)
        } else {
            frames
        };
        let tones = Tones {
            composite: match request.settings.pictures {
                None => composite_of(&request.settings.plane_to_read(), &info, |it| {
                    request.open_plane(it)
                })?,
                Some(_) => None,
            },
            ..tones_of(&mut *source, seen, &mut memo, request.resources, monitor)?
        };
        let mut cursors: [[Slot; 1 + MOST_CHANNELS]; 2] = Default::default();
        if is_slow {
            // The tuner passes the samples on its way.
            let samples = Keeping::new(request.open()?, sample_numbers(&*source, frames, false));
            cursors[Cursor::Thumbnails as usize][0] = Mutex::new(Some(Box::new(samples)));
        }
        let key_frames = source.key_frames().to_vec();
        cursors[Cursor::Playhead as usize][0] = Mutex::new(Some(source));
        let open = |Underlay { path, plane, .. }| {
            let settings = Settings {
                plane,
                frames,
                ..Settings::default()
            };
            Self::open(
                Request {
                    path,
                    settings,
                    ..request.clone()
                },
                monitor,
            )
            .map(Box::new)
        };
        Ok(Self {
            underlay: Underlay::of(&request.settings, &info)?
                .map(open)
                .transpose()?,
            info,
            request,
            tones: Mutex::new(tones),
            is_unsampled: is_slow.into(),
            key_frames,
            cursors,
            has_colours: OnceLock::new(),
            recent: Mutex::default(),
            memos: [memo.clone(), memo].map(Mutex::new),
        })
    }

    /// That of the pictures under a label image, or else itself.
    pub fn shown(&self) -> &Self {
        self.underlay.as_deref().unwrap_or(self)
    }

    /// Those that suit what is shown.
    pub fn tones(&self) -> Tones {
        *lock(&self.shown().tones)
    }

    pub fn is_unsampled(&self) -> bool {
        self.is_unsampled.load(Relaxed)
    }

    pub fn frame(&self, cursor: Cursor, number: usize) -> Result<Frame> {
        self.part(cursor, 0, number)
    }

    /// The shown picture, or in `style` its colours or channels.
    pub fn channels(
        &self,
        cursor: Cursor,
        number: usize,
        style: PictureStyle,
    ) -> Result<Vec<Frame>> {
        if let Some(underlay) = &self.underlay {
            return underlay.channels(cursor, number, style);
        }
        let colours = self.request.settings.plane_to_read().colours_of(&self.info);
        let parts = match colours.filter(|_| style == PictureStyle::Colour && self.has_colours()) {
            Some(colours) => 1..1 + colours.len().min(MOST_CHANNELS),
            None => 0..1,
        };
        parts.map(|part| self.part(cursor, part, number)).collect()
    }

    pub fn knows_colours(&self) -> bool {
        self.shown().has_colours.get().is_some()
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
                    self.tones(),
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
        let is_composite = self.tones().composite.is_some();
        *self
            .has_colours
            .get_or_init(|| is_composite || look().unwrap_or(false))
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
            if recent.len()
                >= (CACHE_BYTES / bytes)
                    .clamp(if self.info.depth.is_some() { 3 } else { 8 }, CACHE_FRAMES)
            {
                recent.pop_front();
            }
            recent.push_back(((part, number), frame.clone()));
            Ok(frame)
        })
    }

    pub fn resolve(mut self: &Self, settings: &Settings, monitor: &Monitor) -> Result<Resolved> {
        let (resources, memo) = (self.request.resources, &mut lock(&self.memos[0]));
        if self.is_unsampled() {
            let frames = self.request.settings.frames;
            let tones = tones_of(&mut self, frames, memo, resources, monitor)?;
            let composite = self.tones().composite;
            *lock(&self.tones) = Tones { composite, ..tones };
            *lock(&self.memos[1]) = memo.clone();
            self.is_unsampled.store(false, Relaxed);
        }
        resolve(&mut self, settings, resources, memo, monitor)
    }

    /// Quick, as it leaves out the corrections, which need every frame.
    pub fn preview(mut self: &Self, settings: &Settings) -> Result<Resolved> {
        let (resources, memo) = (self.request.resources, &mut lock(&self.memos[1]));
        let settings = Settings {
            corrections: Default::default(),
            frames: match self.is_unsampled() {
                true => first_frames(self.request.settings.frames, &self.info),
                false => settings.frames,
            },
            ..settings.clone()
        };
        resolve(&mut self, &settings, resources, memo, &Monitor::default())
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
                empty.insert(match colour {
                    Some((part, colours)) => self.request.open_plane(&colours[part])?,
                    None => self.request.open()?,
                })
            }
        };
        read(&mut **source)
    }
}

/// As many as can be looked at without a wait.
pub fn first_frames(range: FrameRange, info: &SourceInfo) -> FrameRange {
    range.first((GLIMPSE_PIXELS / info.pixel_count() / range.step).clamp(2, 100))
}

fn tones_of(
    source: &mut dyn Source,
    frames: FrameRange,
    memo: &mut Memo,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Tones> {
    let plain = Settings {
        frames,
        ..Settings::default()
    };
    let samples = memo.samples(source, &plain, resources, monitor)?;
    let samples: Vec<Frame> = samples.into_iter().map(|(frame, _)| frame).collect();
    Ok(Tones::of(&samples))
}
