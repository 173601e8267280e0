//! Grey frame to mask: crop, filters and threshold.

mod settings;
mod threshold;

pub use settings::{Crop, Segmentation, Threshold};

use crate::error::{Error, Result};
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
        let region = settings.crop.unwrap_or(Crop {
            x: 0,
            y: 0,
            width: info.width,
            height: info.height,
        });
        let (threshold, rule) = match settings.threshold {
            Threshold::Value(value) => (value, None),
            Threshold::Auto => {
                let values = samples()?[0].values();
                let mean = values.iter().sum::<f64>() / values.len() as f64;
                (mean, Some("mean"))
            }
        };
        Ok(Self {
            settings,
            region,
            threshold,
            rule,
        })
    }

    /// How many frames [`Segmenter::new`] would like. It depends on their size alone.
    pub fn sample_count(_info: &SourceInfo) -> usize {
        16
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
