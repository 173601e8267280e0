//! Which plane of a file becomes the grey frame.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlaneChoice {
    pub channel: Channel,
    /// Fixes the depth of a stack with both axes, to run along time.
    pub slice: Option<usize>,
    /// Fixes the time point of a stack with both axes, to run along depth.
    pub time: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Channel {
    #[default]
    Luma,
    Red,
    Green,
    Blue,
    Alpha,
    /// One of a stack's channels, counted from 0.
    Index(usize),
}

impl FromStr for Channel {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text.to_ascii_lowercase().as_str() {
            "luma" => Self::Luma,
            "red" => Self::Red,
            "green" => Self::Green,
            "blue" => Self::Blue,
            "alpha" => Self::Alpha,
            number => Self::Index(
                number
                    .parse()
                    .map_err(|_| "expected luma, red, green, blue, alpha or a number from 0")?,
            ),
        })
    }
}

impl Display for Channel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Luma => f.write_str("luma"),
            Self::Red => f.write_str("red"),
            Self::Green => f.write_str("green"),
            Self::Blue => f.write_str("blue"),
            Self::Alpha => f.write_str("alpha"),
            Self::Index(index) => index.fmt(f),
        }
    }
}
