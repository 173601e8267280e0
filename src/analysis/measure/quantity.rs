//! What can be measured of an object, by the names of the columns.

use std::fmt::Display;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Sighting;
use crate::analysis::{Ambient, Analysis, Recording};
use crate::error::{Error, Result};
use crate::stats::Moments;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Quantity {
    #[default]
    Area,
    Speed,
    Perimeter,
    MajorAxis,
    MinorAxis,
    AtBorder,
    /// Of the values in the channel with this number.
    Mean(usize),
    Sum(usize),
    Max(usize),
    X,
    Y,
    Z,
    /// Of a span or a bar, not of a frame.
    Duration,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Measure {
    pub quantity: Quantity,
    /// In micrometres and seconds, not in pixels and frames.
    pub is_metric: bool,
}

use Quantity::*;

/// Each with its column, and that of its twin in micrometres and seconds.
const TWINS: [(Quantity, [&str; 2]); 9] = [
    (Area, ["area", "area_um2"]),
    (Speed, ["speed", "speed_um_per_s"]),
    (Perimeter, ["perimeter", "perimeter_um"]),
    (MajorAxis, ["major_axis", "major_axis_um"]),
    (MinorAxis, ["minor_axis", "minor_axis_um"]),
    (X, ["x", "x_um"]),
    (Y, ["y", "y_um"]),
    (Z, ["z", "z_um"]),
    (Duration, ["frames", "duration"]),
];

impl Quantity {
    pub const OF_MOTION_AND_SHAPE: [Self; 4] = [Speed, Perimeter, MajorAxis, MinorAxis];

    /// The three of each channel that has been read.
    pub fn of_light(analysis: &Analysis) -> impl Iterator<Item = Self> + use<> {
        let count = analysis.readings().map_or(0, |it| it.channel_count);
        (0..count).flat_map(|it| [Mean(it), Sum(it), Max(it)])
    }

    pub fn plain(self) -> Measure {
        Measure {
            quantity: self,
            is_metric: false,
        }
    }

    pub fn metric(self) -> Measure {
        Measure {
            quantity: self,
            is_metric: true,
        }
    }

    /// In micrometres and seconds where the recording has them.
    pub fn suited_to(self, recording: &Recording) -> Measure {
        let has_twin = TWINS.iter().any(|it| it.0 == self);
        Measure {
            quantity: self,
            is_metric: has_twin && self.lacking(recording).is_none(),
        }
    }

    /// The option without which there is no twin.
    fn lacking(self, recording: &Recording) -> Option<&'static str> {
        if self != Duration && recording.pixel_um().is_none() {
            return Some("--pixel-size");
        }
        (matches!(self, Speed | Duration) && recording.seconds_at(0).is_none())
            .then_some("--interval")
    }
}

impl Measure {
    /// Of its column.
    pub fn name(self, ambient: Ambient) -> String {
        match ambient {
            Ambient::Plane => self.to_string(),
            Ambient::Volume => self.to_string().replace("_um2", "_um3"),
        }
    }

    pub fn needs_readings(self) -> bool {
        !matches!(self.quantity, Area | Speed | X | Y | Z | Duration)
    }

    /// Says why the analysis has no such measure.
    pub fn check(self, analysis: &Analysis) -> Result<()> {
        let lacking = self
            .quantity
            .lacking(&analysis.recording)
            .filter(|_| self.is_metric);
        let why = match (self.quantity, analysis.readings(), lacking) {
            (Z, ..) if analysis.ambient() == Ambient::Plane => format!("{self} needs --volume"),
            (Perimeter, ..) if analysis.ambient() == Ambient::Volume => {
                "surfaces in volumes are not yet measured, so there is no perimeter".to_owned()
            }
            (_, _, Some(option)) => format!("{self} needs {option}"),
            (Mean(channel) | Sum(channel) | Max(channel), Some(readings), _)
                if channel >= readings.channel_count =>
            {
                format!(
                    "there is no {self}: the last channel is {}",
                    readings.channel_count - 1
                )
            }
            _ => return Ok(()),
        };
        Err(Error::Setting(why))
    }

    /// Its mean over the sightings in the analysed frames with these indices, or their duration.
    pub fn over<'a>(
        self,
        analysis: &Analysis,
        indices: Range<usize>,
        sightings: impl Iterator<Item = Sighting<'a>>,
    ) -> f64 {
        match self.quantity {
            Duration if self.is_metric => analysis.recording.duration(indices).unwrap_or(f64::NAN),
            Duration => indices.len() as f64,
            _ => Moments::from_iter(sightings.map(|it| it.value(self))).mean(),
        }
    }
}

impl Display for Measure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.quantity {
            AtBorder => f.write_str("at_border"),
            Mean(channel) => write!(f, "mean_{channel}"),
            Sum(channel) => write!(f, "sum_{channel}"),
            Max(channel) => write!(f, "max_{channel}"),
            other => {
                let twins = TWINS
                    .iter()
                    .find(|it| it.0 == other)
                    .expect("the others have twins");
                f.write_str(twins.1[usize::from(self.is_metric)])
            }
        }
    }
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_ascii_lowercase().replace("_um3", "_um2");
        let channel = name
            .rsplit('_')
            .next()
            .and_then(|it| it.parse().ok())
            .unwrap_or(0);
        let single = [AtBorder, Mean(channel), Sum(channel), Max(channel)].map(Quantity::plain);
        let twins = TWINS.iter().flat_map(|it| [it.0.plain(), it.0.metric()]);
        let found = twins.chain(single).find(|it| it.to_string() == name);
        found.ok_or_else(|| {
            let names = TWINS.map(|it| it.1).as_flattened().join(", ");
            format!("expected mean_C, sum_C or max_C for a channel C from 0, at_border, or one of {names}")
        })
    }
}

impl TryFrom<String> for Measure {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Measure> for String {
    fn from(measure: Measure) -> Self {
        measure.to_string()
    }
}
