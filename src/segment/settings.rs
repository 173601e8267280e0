//! What users choose about turning grey frames into masks.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The steps run in the order of the fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Segmentation {
    pub crop: Option<Crop>,
    /// Subtracts what does not move, for footage from a fixed camera.
    pub subtract_background: bool,
    /// The Gaussian's standard deviation in pixels; 0 is none.
    pub blur: f64,
    /// Compares each pixel with its surroundings out to about this many pixels, for uneven light.
    pub local: Option<u32>,
    pub threshold: Threshold,
    pub invert: bool,
    /// Keeps touching labels of a label image apart.
    pub split_labels: bool,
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
