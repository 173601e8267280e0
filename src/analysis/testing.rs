//! Small analyses for tests.

use super::{Analysis, Memo, Settings, Topology, resolve, run};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::mask::Mask;
use crate::segment::Threshold;
use crate::source::{Frame, MemorySource, Source};

pub fn resources(threads: usize) -> Resources {
    Resources::new(Some(threads), Some(1 << 30))
}

pub fn analyse(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let resolved = resolve(source, settings, resources, &mut Memo::default(), monitor)?;
    run(source, resolved, resources, monitor)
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

pub fn analyse_masks(masks: &[Mask], topology: Topology) -> Analysis {
    let (mut source, settings) = (source_of_masks(masks), mask_settings(topology));
    analyse(&mut source, &settings, resources(1), &Monitor::default()).unwrap()
}

/// The built-in sample with default settings.
pub fn analyse_sample() -> Analysis {
    let (mut source, settings) = (crate::synth::sample(), Settings::default());
    analyse(&mut *source, &settings, resources(2), &Monitor::default()).unwrap()
}
