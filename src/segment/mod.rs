//! Grey frame to mask: crop, filters and threshold.

mod automatic;
mod background;
mod blur;
mod difference;
mod display;
#[cfg(feature = "gui")]
mod histogram;
mod kernel;
mod labels;
mod local;
mod plane;
mod settings;
mod split;
mod survey;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod threshold;

use std::sync::Arc;

pub use display::{display_range, to_grey8};
#[cfg(feature = "gui")]
pub use histogram::Histogram;
pub use settings::{Crop, Segmentation, Threshold};

use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{Frame, SourceInfo};
use kernel::Kernel;
use plane::Plane;

/// Segmentation settings, with all that they need to know about one input.
#[derive(Clone)]
pub struct Segmenter {
    settings: Segmentation,
    region: Crop,
    /// Of the region, if it is to be subtracted.
    background: Option<Arc<Plane>>,
    threshold: f64,
    /// How the threshold was picked, if automatically, such as "Otsu".
    rule: Option<&'static str>,
}

impl Segmenter {
    /// `samples` gives whole frames spread over the input. It is called only if they are needed.
    pub fn new(
        settings: &Segmentation,
        info: &SourceInfo,
        samples: impl FnOnce() -> Result<Vec<Frame>>,
    ) -> Result<Self> {
        settings.check()?;
        let mut segmenter = Self {
            settings: settings.clone(),
            region: settings.region(info)?,
            background: None,
            threshold: 0.0,
            rule: None,
        };
        let needs_samples = settings.subtract_background
            || (settings.threshold == Threshold::Auto && !settings.split_labels);
        let samples = if needs_samples {
            samples()?
        } else {
            Vec::new()
        };
        let samples: Vec<Frame> = samples.iter().map(|f| segmenter.cropped(f)).collect();
        if settings.subtract_background {
            if samples.len() < 2 {
                let cause = "--subtract-background needs more than one frame to tell what moves";
                return Err(Error::input(&info.path, cause));
            }
            let background = background::median(&samples, Kernel::fastest());
            segmenter.background = Some(Arc::new(background));
        }
        (segmenter.threshold, segmenter.rule) = match settings.threshold {
            Threshold::Value(value) => (value, None),
            Threshold::Auto => {
                let (value, rule) = segmenter.choose_threshold(&samples);
                (value, Some(rule))
            }
        };
        Ok(segmenter)
    }

    fn choose_threshold(&self, samples: &[Frame]) -> automatic::Choice {
        let settings = &self.settings;
        if settings.split_labels {
            return automatic::LABEL_IMAGE;
        }
        // Once blurred, a hot pixel could not be told from a small object.
        let is_blurred = settings.blur > 0.0 && self.background.is_none();
        let limits = is_blurred
            .then(|| automatic::range_without_outliers(samples))
            .flatten();
        let filtered: Vec<Frame> = samples.iter().map(|f| self.filter(f, limits)).collect();
        match settings.local.is_some() || settings.subtract_background {
            true => difference::choose(&filtered, settings.invert, settings.local.is_some()),
            false => automatic::choose(&filtered),
        }
    }

    /// How many frames [`Segmenter::new`] would like. It depends on their size alone.
    pub fn sample_count(info: &SourceInfo) -> usize {
        const MEGAPIXEL: usize = 1 << 20;
        match info.width * info.height {
            ..=MEGAPIXEL => 32,
            pixels => (64 * MEGAPIXEL / pixels).clamp(3, 16),
        }
    }

    /// The part of the picture that masks cover.
    pub fn region(&self) -> Crop {
        self.region
    }

    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    pub fn automatic_rule(&self) -> Option<&'static str> {
        self.rule
    }

    fn cropped(&self, frame: &Frame) -> Frame {
        let region = self.region;
        frame.cropped(region.x, region.y, region.width, region.height)
    }

    /// The cropped and filtered picture that the threshold applies to. Filters make it float32.
    pub fn filtered(&self, frame: &Frame) -> Frame {
        self.filter(&self.cropped(frame), None)
    }

    /// Values are first clamped to `limits`, if any filter is on.
    fn filter(&self, cropped: &Frame, limits: Option<(f64, f64)>) -> Frame {
        let settings = &self.settings;
        if self.background.is_none() && settings.blur == 0.0 && settings.local.is_none() {
            return cropped.clone();
        }
        let kernel = Kernel::fastest();
        let mut plane = Plane::of(cropped, kernel);
        if let Some((low, high)) = limits {
            let clamp = |value: &mut f32| *value = value.clamp(low as f32, high as f32);
            plane.values.iter_mut().for_each(clamp);
        }
        if let Some(background) = &self.background {
            kernel.update(&mut plane.values, &background.values, |value, still| {
                value - still
            });
        }
        if settings.blur > 0.0 {
            blur::blur(&mut plane, settings.blur, kernel);
        }
        if let Some(radius) = settings.local {
            local::level(&mut plane, radius as usize, settings.invert, kernel);
        }
        plane.into_frame()
    }

    /// `filtered` came from [`Segmenter::filtered`].
    pub fn cut(&self, filtered: &Frame) -> Mask {
        let mask = threshold::threshold(filtered, self.threshold, self.settings.invert);
        match self.settings.split_labels {
            true => split::split_labels(filtered, mask),
            false => mask,
        }
    }

    pub fn mask(&self, frame: &Frame) -> Mask {
        self.cut(&self.filtered(frame))
    }
}
