//! What the user says a pixel and a frame stand for, in place of the file.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::source::SourceInfo;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Units {
    /// With it, tables gain columns in micrometres.
    pub pixel_size: Option<PixelSize>,
    /// Between source frames, in seconds.
    pub interval: Option<f64>,
}

impl Units {
    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    /// A pixel's width and height: as given, or else as the file says.
    pub fn pixel_um(self, info: &SourceInfo) -> Option<[f64; 2]> {
        match self.pixel_size {
            Some(PixelSize::Micrometres(size)) => Some(size),
            _ => info.calibration.pixel_um,
        }
    }

    pub fn check(self, info: &SourceInfo) -> Result<()> {
        if self.pixel_size.is_some() && self.pixel_um(info).is_none() {
            let cause = "it states no pixel size: give one in micrometres, as --pixel-size 0.65";
            return Err(Error::input(&info.path, cause));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum PixelSize {
    /// The file's.
    Auto,
    Micrometres([f64; 2]),
}

impl FromStr for PixelSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let length = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|it| (1e-9..=1e12).contains(it))
        };
        let (width, height) = text.split_once(',').unwrap_or((text, text));
        match length(width).zip(length(height)) {
            Some(size) => Ok(Self::Micrometres(size.into())),
            None if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            None => Err("expected auto, X or X,Y in micrometres above 0".to_owned()),
        }
    }
}

impl Display for PixelSize {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Micrometres([width, height]) if width == height => width.fmt(f),
            Self::Micrometres([width, height]) => write!(f, "{width},{height}"),
        }
    }
}

impl TryFrom<String> for PixelSize {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<PixelSize> for String {
    fn from(size: PixelSize) -> Self {
        size.to_string()
    }
}
