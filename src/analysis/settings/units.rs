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
        self.voxel_um(info)
            .map(|[width, height, _]| [width, height])
    }

    /// The same with the step between slices, which in the plane is 1.
    pub fn voxel_um(self, info: &SourceInfo) -> Option<[f64; 3]> {
        let [width, height] = match self.pixel_size {
            Some(PixelSize::Voxel(size)) => return Some(size),
            Some(PixelSize::Micrometres(size)) => size,
            _ => info.calibration.pixel_um?,
        };
        Some([
            width,
            height,
            info.depth
                .map_or(Some(1.0), |_| info.calibration.slice_um)?,
        ])
    }

    /// A voxel's sides over its width. They count as equal in the plane, and where they are unknown.
    pub fn proportions(self, info: &SourceInfo) -> [f64; 3] {
        let size = self.voxel_um(info).filter(|_| info.depth.is_some());
        size.map_or([1.0; 3], |size| size.map(|it| it / size[0]))
    }

    pub fn check(self, info: &SourceInfo) -> Result<()> {
        let cause = match (self.pixel_size, info.depth) {
            (Some(PixelSize::Voxel(_)), None) => {
                return Err(Error::Usage("--pixel-size: expected auto, X or X,Y in micrometres above 0; X,Y,Z needs --volume".to_owned()));
            }
            _ if self.pixel_size.is_none() || self.voxel_um(info).is_some() => return Ok(()),
            (_, None) => "it states no pixel size: give one in micrometres, as --pixel-size 0.65",
            (_, Some(_)) => {
                "it does not state the size of a voxel: give all three sides in micrometres, as --pixel-size 0.65,0.65,2"
            }
        };
        Err(Error::input(&info.path, cause))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum PixelSize {
    /// The file's.
    Auto,
    Micrometres([f64; 2]),
    Voxel([f64; 3]),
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
        let lengths: Option<Vec<f64>> = text.split(',').map(length).collect();
        match lengths.as_deref() {
            Some(&[side]) => Ok(Self::Micrometres([side; 2])),
            Some(&[width, height]) => Ok(Self::Micrometres([width, height])),
            Some(&[width, height, depth]) => Ok(Self::Voxel([width, height, depth])),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ => Err("expected auto, X or X,Y in micrometres above 0".to_owned()),
        }
    }
}

impl Display for PixelSize {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Micrometres([width, height]) if width == height => width.fmt(f),
            Self::Micrometres([width, height]) => write!(f, "{width},{height}"),
            Self::Voxel([width, height, depth]) => write!(f, "{width},{height},{depth}"),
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
