//! Everything that decides a barcode.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Dim, SweepSettings, Units};
use crate::correct::Corrections;
use crate::error::Error;
use crate::lineage::{LinkEdit, Linking};
use crate::mask::Connectivity;
use crate::segment::{Segmentation, Threshold};
use crate::source::{Channel, PlaneChoice, SourceInfo};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub plane: PlaneChoice,
    pub frames: FrameRange,
    #[serde(skip_serializing_if = "Corrections::is_off")]
    pub corrections: Corrections,
    pub segmentation: Segmentation,
    pub topology: Topology,
    #[serde(skip_serializing_if = "Units::is_unset")]
    pub units: Units,
    /// Later ones override earlier ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub link_edits: Vec<LinkEdit>,
    #[serde(skip_serializing_if = "is_default")]
    pub sweep: SweepSettings,
}

impl Settings {
    /// What the input is opened with. Labels in colour must not be told apart by luma alone, unless a
    /// threshold speaks of that.
    pub fn plane_to_read(&self) -> PlaneChoice {
        let (mut plane, segmentation) = (self.plane.clone(), &self.segmentation);
        let cuts_at_zero = matches!(
            segmentation.threshold,
            Threshold::Auto | Threshold::Value(..1.0)
        );
        if plane.channel == Channel::Luma
            && segmentation.split_labels
            && cuts_at_zero
            && segmentation.ceiling.is_none()
        {
            plane.channel = Channel::Labels;
        }
        plane
    }

    /// Without all that applies only once the masks are made.
    pub fn of_masks(&self) -> Self {
        Self {
            topology: Topology::default(),
            units: Units::default(),
            link_edits: Vec::new(),
            sweep: SweepSettings::default(),
            ..self.clone()
        }
    }

    #[cfg(feature = "gui")]
    pub fn with_threshold(&self, threshold: Threshold) -> Self {
        let mut settings = self.clone();
        settings.segmentation.threshold = threshold;
        settings
    }

    /// See [`Segmentation::buffer_bytes`].
    pub fn buffer_bytes(&self, info: &SourceInfo, at_once: usize, finished: usize) -> usize {
        (self.segmentation).buffer_bytes(info, self.corrections.brightness, at_once, finished)
    }
}

/// The settings that apply to masks, and so can change without decoding anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Topology {
    pub connectivity: Connectivity,
    pub construction: Construction,
    pub pad: bool,
    /// In each frame, components of fewer pixels are dropped.
    pub min_area: u32,
    /// Then holes of fewer pixels are filled.
    pub min_hole: u32,
    /// A component that is gone for up to so many frames is held in place meanwhile.
    #[serde(skip_serializing_if = "is_default")]
    pub bridge: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub link: Linking,
}

impl Topology {
    /// Whether objects are linked into family trees, which have no holes.
    pub fn has_lineage(&self) -> bool {
        self.link != Linking::Overlap
    }

    pub fn pads(&self) -> bool {
        self.pad && !self.has_lineage()
    }

    /// Fails, and says why, if there can be no bars of `dim`.
    pub fn check_dim(&self, dim: Option<Dim>) -> Result<(), Error> {
        match dim {
            Some(Dim::Holes) if self.has_lineage() => Err(Error::Setting(NO_HOLES.to_owned())),
            _ => Ok(()),
        }
    }
}

const NO_HOLES: &str = "a lineage has no H1: it links whole objects, not pixels, so no picture lies between two frames \
                            in which holes could be followed. For holes use --link overlap";

/// Settings that came after the first format are written only if they are used.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What lies between two frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Construction {
    #[default]
    Union,
    Intersection,
}

impl Construction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Union => "union",
            Self::Intersection => "intersection",
        }
    }
}

/// Source frames from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct FrameRange {
    pub start: usize,
    pub end: Option<usize>,
    /// At least 1.
    pub step: usize,
}

impl FrameRange {
    /// The source's number for the `index`th chosen frame, if the range goes that far.
    pub fn number(self, index: usize) -> Option<usize> {
        let number = index.checked_mul(self.step)?.checked_add(self.start)?;
        self.end.is_none_or(|end| number < end).then_some(number)
    }

    /// At most so many of its frames.
    pub fn first(self, count: usize) -> Self {
        let end = self.number(count).or(self.end);
        Self { end, ..self }
    }

    /// The source's numbers of the frames that it chooses from so many.
    pub fn numbers(self, available: usize) -> impl Iterator<Item = usize> {
        (0..self.count(available)).filter_map(move |index| self.number(index))
    }

    /// How many frames it chooses from a source that has `available`.
    pub fn count(self, available: usize) -> usize {
        let end = self.end.map_or(available, |end| end.min(available));
        end.saturating_sub(self.start).div_ceil(self.step)
    }
}

impl Default for FrameRange {
    fn default() -> Self {
        Self {
            start: 0,
            end: None,
            step: 1,
        }
    }
}

impl FromStr for FrameRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected A:B or A:B:STEP in whole numbers, such as 10:50, :50 or ::2";
        let part = |text: &str| match text.trim() {
            "" => Ok(None),
            number => number.parse().map(Some).map_err(|_| FORM),
        };
        let parts: Vec<_> = text.split(':').map(part).collect::<Result<_, _>>()?;
        let (start, end, step) = match parts[..] {
            [start, end] => (start.unwrap_or(0), end, 1),
            [start, end, step] => (start.unwrap_or(0), end, step.unwrap_or(1)),
            _ => return Err(FORM.to_owned()),
        };
        if step == 0 {
            return Err("STEP is at least 1".to_owned());
        }
        if end.is_some_and(|end| end <= start) {
            return Err("it holds no frame: B is excluded, so it must be more than A".to_owned());
        }
        Ok(Self { start, end, step })
    }
}

impl Display for FrameRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:", self.start)?;
        if let Some(end) = self.end {
            write!(f, "{end}")?;
        }
        if self.step != 1 {
            write!(f, ":{}", self.step)?;
        }
        Ok(())
    }
}

impl TryFrom<String> for FrameRange {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map_err(|why| format!("frames {text}: {why}"))
    }
}

impl From<FrameRange> for String {
    fn from(range: FrameRange) -> Self {
        range.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_choose_frames_as_python_slices_do() {
        for (text, expected) in [
            (":", &[0, 1, 2, 3, 4][..]),
            ("3:", &[3, 4]),
            (":2", &[0, 1]),
            ("1:99:2", &[1, 3]),
            ("::4", &[0, 4]),
            ("7:", &[]),
        ] {
            let range: FrameRange = text.parse().unwrap();
            let numbers = (0..range.count(5)).map(|index| range.number(index).unwrap());
            assert_eq!(numbers.collect::<Vec<_>>(), expected, "{text}");
            assert_eq!(range.to_string().parse(), Ok(range));
        }
    }

    #[test]
    fn malformed_and_empty_ranges_are_refused() {
        for text in ["", "5", "3:3", "4:2", "::0", "-1:", "a:b", "1:2:3:4"] {
            assert!(text.parse::<FrameRange>().is_err(), "{text}");
        }
    }
}
