//! The settings that make frames volumes or their borders periodic, and what cannot go with those.

use serde::{Deserialize, Serialize};

use super::{Settings, Topology};
use crate::error::{Error, Result};
use crate::mask::Space;
use crate::segment::Lattice;
use crate::source::SourceInfo;

/// What a frame is. It decides what the background's components are called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ambient {
    #[default]
    Plane,
    Volume,
}

impl Topology {
    /// For masks of so many slices, before any padding.
    pub fn space(&self, depth: Option<usize>) -> Space {
        Space {
            connectivity: self.connectivity,
            depth,
            periodic: self.periodic.unwrap_or_default().0,
        }
    }
}

impl Settings {
    pub fn ambient(&self) -> Ambient {
        if self.plane.volume {
            Ambient::Volume
        } else {
            Ambient::Plane
        }
    }

    /// Filters do not go by connectivity.
    pub fn lattice(&self, info: &SourceInfo) -> Lattice {
        Lattice {
            space: Space {
                connectivity: Default::default(),
                ..self.topology.space(info.depth)
            },
            proportions: self.units.proportions(info),
        }
    }

    /// `takes_labels` if the labels of a label image are the objects.
    pub fn check_space(&self, takes_labels: bool) -> Result<()> {
        let (segmentation, topology) = (&self.segmentation, &self.topology);
        let refuse = |why: String| Err(Error::Setting(why));
        let first_of =
            |options: &[(&'static str, bool)]| options.iter().find(|it| it.1).map(|it| it.0);
        let of_plain_planes = first_of(&[
            ("--learn", segmentation.learn),
            ("--separate", segmentation.separate.is_some()),
            ("--trim", segmentation.trim),
            ("--correct-drift", self.corrections.drift),
        ]);
        let opens_gaps = segmentation.split_labels && !takes_labels;
        if self.plane.volume {
            let of_planes = first_of(&[
                ("--strokes", !self.strokes.is_empty()),
                ("--repair", topology.repairs()),
                ("--edit-link", !self.link_edits.is_empty()),
            ]);
            if let Some(option) = of_plain_planes.or(of_planes) {
                return refuse(format!("{option} does not yet work on volumes"));
            }
            if opens_gaps {
                return refuse("--split-labels does not yet work on volumes; to keep labels apart, use --link lineage or ids".to_owned());
            }
        }
        let Some(periodic) = topology.periodic else {
            return Ok(());
        };
        if periodic.0[2] && !self.plane.volume {
            return refuse(format!(
                "--periodic {periodic} names z, which needs --volume"
            ));
        }
        if topology.pad {
            return refuse(
                "--pad has no meaning with --periodic: a border that wraps round cannot be closed"
                    .to_owned(),
            );
        }
        let of_borders = first_of(&[
            ("a lineage", topology.has_lineage()),
            ("--split-labels", opens_gaps),
        ]);
        match of_plain_planes.or(of_borders) {
            Some(option) => refuse(format!("{option} does not yet work with --periodic")),
            None => Ok(()),
        }
    }
}
