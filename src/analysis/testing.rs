//! Small analyses for tests.

use super::{Analysis, Settings, Topology};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::mask::Mask;
use crate::segment::Threshold;
use crate::source::{Fetched, Frame, MemorySource, Source, SourceInfo};

pub fn analyse(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    super::analyse(
        source,
        Some(settings),
        |_| Ok(settings.clone()),
        resources,
        monitor,
    )
}

pub fn resources(threads: usize) -> Resources {
    Resources::new(Some(threads), Some(1 << 30))
}

pub fn mask_settings(topology: Topology) -> Settings {
    let mut settings = Settings {
        topology,
        ..Settings::default()
    };
    settings.segmentation.threshold = Threshold::Value(0.0);
    settings
}

/// At ten frames a second.
pub fn source_of_masks(masks: &[Mask]) -> MemorySource {
    let frames = masks.iter().map(|mask| {
        let (width, height) = (mask.width(), mask.height());
        let pixels = (0..width * height).map(|i| u8::from(mask.contains(i % width, i / width)));
        Frame::from_vec(width, height, pixels.collect())
    });
    MemorySource::new("masks", frames.collect(), Some(10.0))
}

/// As a video with one key frame. It counts how often decoding would have to start again.
pub struct Tape {
    frames: MemorySource,
    place: usize,
    pub rewinds: usize,
}

impl Tape {
    pub fn new(frames: Vec<Frame>) -> Self {
        Self {
            frames: MemorySource::new("tape", frames, Some(10.0)),
            place: 0,
            rewinds: 0,
        }
    }
}

impl Source for Tape {
    fn info(&self) -> &SourceInfo {
        self.frames.info()
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        self.rewinds += usize::from(number < std::mem::replace(&mut self.place, number));
        self.frames.fetch(number)
    }

    fn key_frames(&self) -> &[usize] {
        &[0]
    }
}

pub fn analyse_masks(masks: &[Mask], topology: Topology) -> Analysis {
    let (mut source, settings) = (source_of_masks(masks), mask_settings(topology));
    analyse(&mut source, &settings, resources(1), &Monitor::default()).unwrap()
}

/// The built-in sample with default settings.
pub fn analyse_sample() -> Analysis {
    let (mut source, settings) = (crate::synth::sample(), Settings::default());
    analyse(&mut *source, &settings, resources(2), &Monitor::default()).unwrap()
}
