//! What users choose about turning grey frames into masks.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::region::Region;
use super::{Depth, learn};
use crate::error::{Error, Result};
use crate::source::SourceInfo;

/// The steps run in the order of the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Segmentation {
    pub crop: Option<Crop>,
    /// What lies outside it, or in an ignored rectangle, is background and counts for nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub region: Option<Region>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<Crop>,
    /// Each pixel's chance of being an object's, learnt from the strokes, takes the picture's place.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub learn: bool,
    /// Subtracts what does not move, for footage from a fixed camera.
    pub subtract_background: bool,
    /// The Gaussian's standard deviation in pixels; 0 is none.
    pub blur: f64,
    /// Subtracts the ground under objects of up to this radius, for uneven light.
    pub local: Option<u32>,
    pub threshold: Threshold,
    /// Foreground is also at most this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ceiling: Option<f64>,
    /// With `local`, this changes the filtered picture too.
    pub invert: bool,
    /// Keeps touching labels of a label image apart.
    pub split_labels: bool,
    /// Draws each object's outline at a share of its own height.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub trim: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separate: Option<Depth>,
}

impl Segmentation {
    /// Refuses steps that do not go together.
    pub(super) fn check(&self) -> Result<()> {
        let refuse = |why: String| Err(Error::Setting(why));
        if self.split_labels && self.invert && self.threshold == Threshold::Auto {
            let why =
                "--split-labels with --invert needs a --threshold: labels are taken to lie above 0";
            return refuse(why.to_owned());
        }
        if let (Threshold::Value(threshold), Some(ceiling), false) =
            (self.threshold, self.ceiling, self.invert)
            && ceiling <= threshold
        {
            return refuse(format!(
                "--ceiling {ceiling} must lie above --threshold {threshold}, or nothing is foreground"
            ));
        }
        if self.split_labels && (self.separate.is_some() || self.trim) {
            return refuse(
                "--separate and --trim find objects, which under --split-labels the labels give"
                    .to_owned(),
            );
        }
        let filters = [
            ("--subtract-background", self.subtract_background),
            ("--blur", self.blur > 0.0),
            ("--local", self.local.is_some()),
            ("--learn", self.learn),
        ];
        match filters.iter().find(|(_, is_on)| *is_on) {
            Some((filter, _)) if self.split_labels => refuse(format!(
                "--split-labels cannot be combined with {filter}, which changes the labels' values"
            )),
            _ => Ok(()),
        }
    }

    /// At most what the segmenter holds at once, beside the frames, while it filters `at_once` of
    /// them and keeps `finished` others.
    pub fn buffer_bytes(
        &self,
        info: &SourceInfo,
        has_gains: bool,
        at_once: usize,
        finished: usize,
    ) -> usize {
        let is_filtered = self.subtract_background || self.blur > 0.0 || self.local.is_some();
        /// The heights, the pieces, and the reliefs of a component that fills the picture.
        const SEPARATING_PLANES: usize = 9;
        let channel_count = info.channels.len().max(1);
        let extra_planes = (usize::from(self.learn) * learn::PLANES * channel_count)
            .max(usize::from(self.separate.is_some() || self.trim) * SEPARATING_PLANES);
        if !is_filtered
            && !has_gains
            && self.region.is_none()
            && self.ignore.is_empty()
            && extra_planes == 0
        {
            return 0;
        }
        let (width, height) = (self.crop).map_or((info.width, info.height), |crop| {
            (crop.width.min(info.width), crop.height.min(info.height))
        });
        let height = height * info.depth.unwrap_or(1);
        let blur_rows = height.min((8.0 * self.blur) as usize).max(height / 4);
        let scratch_rows = match self.local {
            Some(radius) => (4 * (height.min(radius as usize) + 1)).max(blur_rows),
            None => blur_rows,
        };
        let planes =
            at_once * (1 + extra_planes) + finished + usize::from(self.subtract_background);
        (planes * height + at_once * scratch_rows) * width * size_of::<f32>()
    }

    /// The pixels that count, checked against the picture.
    pub fn field(&self, info: &SourceInfo) -> Result<Field> {
        Field::new(self.crop, self.region.as_ref(), &self.ignore, info)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Threshold {
    #[default]
    Auto,
    Value(f64),
}

impl FromStr for Threshold {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Self::Value(value)),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ => Err("expected auto or a number".to_owned()),
        }
    }
}

impl Display for Threshold {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Value(value) => value.fmt(f),
        }
    }
}

/// A rectangle of the upright picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crop {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl FromStr for Crop {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<usize>, _> = text.split(',').map(|n| n.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[x, y, width @ (1..), height @ (1..)]) => Ok(Self {
                x,
                y,
                width,
                height,
            }),
            _ => Err("expected X,Y,W,H: four whole numbers, W and H at least 1".to_owned()),
        }
    }
}

impl Display for Crop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}
