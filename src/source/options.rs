//! Which plane of a file becomes the grey frame.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::axis_order::AxisOrder;
use super::stream::SourceInfo;
use crate::error::UnchosenAxes;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlaneChoice {
    pub channel: Channel,
    /// Fixes the depth of a stack with both axes, to run along time.
    pub slice: Option<usize>,
    /// Fixes the time point of a stack with both axes, to run along depth.
    pub time: Option<usize>,
    /// Overrides the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axes: Option<AxisOrder>,
    /// One of several images or stage positions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<usize>,
    /// One of several arrays, by its path in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dataset: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub project: Option<Projection>,
    /// Each frame is all the slices of a time point.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub volume: bool,
    /// Leaves video in its own units.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stored_values: bool,
    /// Applies the scale and the offset that the file gives.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub real_values: bool,
}

impl PlaneChoice {
    /// Red, green and blue, if this choice mixes them into the frames of `info`. If it is one of a
    /// stack's channels, all of those.
    pub fn colours_of(&self, info: &SourceInfo) -> Option<Vec<Self>> {
        let channels = match self.channel {
            Channel::Luma | Channel::Labels if info.channels.contains(&Channel::Red) => {
                vec![Channel::Red, Channel::Green, Channel::Blue]
            }
            Channel::Index(_) => {
                let is_numbered = |it: &Channel| matches!(it, Channel::Index(_));
                info.channels.iter().copied().filter(is_numbered).collect()
            }
            _ => Vec::new(),
        };
        let with = |&channel: &Channel| Self {
            channel,
            ..self.clone()
        };
        (channels.len() > 1).then(|| channels.iter().map(with).collect())
    }

    /// Answers a question with the first of what it offers. Gives the options that would do so.
    pub fn assume(&mut self, question: &UnchosenAxes) -> Vec<String> {
        let mut assumed = Vec::new();
        if let Some(path) = question.datasets.first() {
            self.dataset = Some(path.clone());
            assumed.push(format!("--dataset {path}"));
        }
        if question.series.is_some() {
            self.series = Some(0);
            assumed.push("--series 0".to_owned());
        }
        if let Some((_, example)) = question.shape_and_example {
            self.axes = example.parse().ok();
            assumed.push(format!("--axes {example}"));
        }
        if question.channels.is_some() {
            self.channel = Channel::Index(0);
            assumed.push("--channel 0".to_owned());
        }
        if question.slices_and_times.is_some() {
            self.slice = Some(0);
            assumed.push("--slice 0".to_owned());
        }
        assumed
    }
}

/// How the slices of a time point become one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Projection {
    Max,
    Mean,
}

impl FromStr for Projection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "max" => Ok(Self::Max),
            "mean" => Ok(Self::Mean),
            _ => Err("expected max or mean".to_owned()),
        }
    }
}

impl Display for Projection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Max { "max" } else { "mean" })
    }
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
    /// Luma, but with a value of its own for each colour: a palette's index, if there is one.
    Labels,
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
            "labels" => Self::Labels,
            number => Self::Index(number.parse().map_err(
                |_| "expected luma, red, green, blue, alpha, labels or a number from 0",
            )?),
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
            Self::Labels => f.write_str("labels"),
            Self::Index(index) => index.fmt(f),
        }
    }
}
