//! Grey frame to mask: crop, filters and threshold.

mod automatic;
mod display;
mod settings;
mod survey;
#[cfg(test)]
mod testing;
mod threshold;

pub use display::{Histogram, display_range, to_grey8};
pub use settings::{Crop, Segmentation, Threshold};

use crate::error::Result;
use crate::mask::Mask;
use crate::source::{Frame, SourceInfo};

/// Segmentation settings, with all that they need to know about one input.
#[derive(Clone)]
pub struct Segmenter {
    settings: Segmentation,
    region: Crop,
    threshold: f64,
    /// How the threshold was picked, if automatically, such as "Otsu".
    rule: Option<&'static str>,
}

impl Segmenter {
    /// `samples` gives whole frames spread over the input. It is called only if they are needed.
    pub fn new(
        settings: Segmentation,
        info: &SourceInfo,
        samples: impl FnOnce() -> Result<Vec<Frame>>,
    ) -> Result<Self> {
        settings.check()?;
        let mut segmenter = Self {
            settings,
            region: settings.region(info)?,
            threshold: 0.0,
            rule: None,
        };
        match settings.threshold {
            Threshold::Value(value) => segmenter.threshold = value,
            Threshold::Auto => {
                let filtered: Vec<Frame> =
                    samples()?.iter().map(|f| segmenter.filtered(f)).collect();
                let (threshold, rule) = automatic::choose(&filtered);
                (segmenter.threshold, segmenter.rule) = (threshold, Some(rule));
            }
        }
        Ok(segmenter)
    }

    /// How many frames [`Segmenter::new`] would like. It depends on their size alone.
    pub fn sample_count(info: &SourceInfo) -> usize {
        const PIXELS: usize = 1 << 26;
        (PIXELS / (info.width * info.height).max(1)).clamp(3, 32)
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

    /// The cropped and filtered picture that the threshold applies to.
    pub fn filtered(&self, frame: &Frame) -> Frame {
        let Crop {
            x,
            y,
            width,
            height,
        } = self.region;
        frame.cropped(x, y, width, height)
    }

    /// `filtered` came from [`Segmenter::filtered`].
    pub fn cut(&self, filtered: &Frame) -> Mask {
        threshold::threshold(filtered, self.threshold, self.settings.invert)
    }

    pub fn mask(&self, frame: &Frame) -> Mask {
        self.cut(&self.filtered(frame))
    }
}
