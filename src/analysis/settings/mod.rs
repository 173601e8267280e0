//! Everything that decides a barcode.

mod frames;
mod space;
mod stage;
mod underlay;
mod units;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use frames::FrameRange;
pub use space::Ambient;
pub use stage::Stage;
pub use underlay::Underlay;
pub use units::{PixelSize, Units};

use super::{Dim, EndAt, SweepSettings};
use crate::correct::Corrections;
use crate::error::Error;
use crate::lineage::{LinkEdit, Linking};
use crate::mask::{Connectivity, Periodic};
use crate::segment::{Learnt, Region, Segmentation, Strokes, Threshold};
use crate::source::{Channel, PlaneChoice, Source, SourceInfo, open_every_channel};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub plane: PlaneChoice,
    pub frames: FrameRange,
    #[serde(skip_serializing_if = "Corrections::is_off")]
    pub corrections: Corrections,
    pub segmentation: Segmentation,
    #[serde(skip_serializing_if = "Strokes::is_empty")]
    pub strokes: Strokes,
    /// Under `learn` it serves unless it was learnt from other strokes on this recording.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learnt: Option<Arc<Learnt>>,
    pub topology: Topology,
    #[serde(skip_serializing_if = "Units::is_unset")]
    pub units: Units,
    /// Later ones override earlier ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub link_edits: Vec<LinkEdit>,
    #[serde(skip_serializing_if = "is_default")]
    pub sweep: SweepSettings,
    /// The recording that the input was made from. It is shown and measured in the input's place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pictures: Option<PathBuf>,
    /// Tracks and events gain their measures.
    #[serde(skip_serializing_if = "is_default")]
    pub measure: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub end_at: EndAt,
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

    /// Its frames, from a way to open any plane of the input.
    pub fn open<'a>(
        &self,
        open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>, Error>,
    ) -> Result<Box<dyn Source + 'a>, Error> {
        let (plane, learns) = (self.plane_to_read(), self.segmentation.learn);
        let open = |plane: &PlaneChoice| {
            if learns {
                open_every_channel(plane, &open)
            } else {
                open(plane)
            }
        };
        let plane = if learns { &self.plane } else { &plane };
        match &self.pictures {
            Some(path) => underlay::open_over(path, plane, open),
            None => open(plane),
        }
    }

    /// Whether [`Settings::open`] gives the same frames under both.
    #[cfg(feature = "gui")]
    pub fn opens_like(&self, other: &Self) -> bool {
        self.plane_to_read() == other.plane_to_read()
            && self.segmentation.learn == other.segmentation.learn
            && self.pictures == other.pictures
    }

    /// The files that it names.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let region = match &mut self.segmentation.region {
            Some(Region::File(file)) => Some(file),
            _ => None,
        };
        region.into_iter().chain(&mut self.pictures)
    }

    /// The input's path, and that of its pictures.
    pub fn with_pictures<'a>(&'a self, input: &'a std::path::Path) -> Vec<&'a std::path::Path> {
        [input]
            .into_iter()
            .chain(self.pictures.as_deref())
            .collect()
    }

    /// Whether it learns from its own strokes, and not by what was carried from another recording.
    pub fn learns_from_strokes(&self) -> bool {
        self.segmentation.learn && self.learnt.as_ref().is_none_or(|it| it.lesson.is_some())
    }

    /// What was learnt is to serve on another recording, whatever is painted there.
    pub fn carry_what_was_learnt(&mut self) {
        if let Some(learnt) = &mut self.learnt {
            Arc::make_mut(learnt).lesson = None;
        }
    }

    /// Whether every mask must be made before any is linked.
    pub fn needs_all_masks(&self) -> bool {
        self.topology.looks_ahead() || !self.strokes.is_empty()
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periodic: Option<Periodic>,
    /// In each frame, components of fewer pixels are dropped.
    pub min_area: u32,
    /// Then holes of fewer pixels are filled.
    pub min_hole: u32,
    /// Then components are dropped that never reach so many pixels in their lives.
    #[serde(skip_serializing_if = "is_default")]
    pub speck_area: u32,
    /// Then holes are filled likewise.
    #[serde(skip_serializing_if = "is_default")]
    pub pinhole_area: u32,
    /// A component that is gone for up to so many frames is held in place meanwhile.
    #[serde(skip_serializing_if = "is_default")]
    pub bridge: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub link: Linking,
    /// Neighbouring frames mend the objects of an inferred lineage.
    #[serde(skip_serializing_if = "is_default")]
    pub repair: bool,
}

impl Topology {
    /// Whether objects are linked into family trees, which have no holes.
    pub fn has_lineage(&self) -> bool {
        self.link != Linking::Overlap
    }

    /// Whether a frame's objects or links depend on later frames than the next.
    fn looks_ahead(&self) -> bool {
        self.speck_area > 1 || self.pinhole_area > 1 || self.bridge > 0 || self.has_lineage()
    }

    /// The nearest that needs no other frame: a size counts for a whole life.
    pub fn frame_by_frame(self) -> Self {
        Self {
            min_area: self.min_area.max(self.speck_area),
            min_hole: self.min_hole.max(self.pinhole_area),
            ..self
        }
    }

    pub fn repairs(&self) -> bool {
        self.repair && self.link == Linking::Lineage
    }

    pub fn pads(&self) -> bool {
        self.pad && !self.has_lineage()
    }

    /// Fails, and says why, if there can be no bars of `dim`.
    pub fn check_dim(&self, dim: Option<Dim>) -> Result<(), Error> {
        match dim {
            Some(Dim::Holes) if self.has_lineage() => Err(Error::Setting(NO_HOLES.to_owned())),
            Some(Dim::Holes) if self.periodic.is_some() => {
                Err(Error::Setting(NO_OUTSIDE.to_owned()))
            }
            _ => Ok(()),
        }
    }

    pub fn has_holes(&self) -> bool {
        self.check_dim(Some(Dim::Holes)).is_ok()
    }
}

const NO_OUTSIDE: &str = "under --periodic only components have bars: a loop may wind round the picture and enclose nothing, \
                          so the background no longer tells the holes. In the plane, the Betti curves count the loops";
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
