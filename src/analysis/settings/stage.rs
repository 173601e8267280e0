//! The one statement of what each setting makes stale.

use super::{Settings, Topology, Units};
use crate::segment::Segmentation;

/// In the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Open,
    Correct,
    Cut,
    /// From here on, kept masks serve.
    Clean,
    Link,
    /// No bar changes.
    Report,
}

impl Settings {
    /// Those that the stages up to `last` depend on. All others are at their defaults.
    pub fn until(&self, last: Stage) -> Self {
        use Stage::*;
        let Self {
            segmentation,
            topology,
            units,
            ..
        } = self;
        let is_filtered = segmentation.blur > 0.0 || segmentation.local.is_some();
        let of_pixel_size = match self.plane.volume {
            true if segmentation.blur > 0.0 => Cut,
            true if topology.has_lineage() => Link,
            _ => Report,
        };
        Self {
            plane: last.keeps(Open, &self.plane),
            frames: last.keeps(Correct, &self.frames),
            corrections: last.keeps(Correct, &self.corrections),
            segmentation: Segmentation {
                crop: last.keeps(Correct, &segmentation.crop),
                region: last.keeps(Correct, &segmentation.region),
                ignore: last.keeps(Correct, &segmentation.ignore),
                ..last.keeps(Cut, segmentation)
            },
            strokes: last.keeps(
                if self.learns_from_strokes() {
                    Cut
                } else {
                    Clean
                },
                &self.strokes,
            ),
            learnt: last.keeps(Cut, &self.learnt),
            topology: Topology {
                link: last.keeps(Cut, &topology.link),
                connectivity: last.keeps(Link, &topology.connectivity),
                construction: last.keeps(Link, &topology.construction),
                pad: last.keeps(Link, &topology.pad),
                periodic: last.keeps(if is_filtered { Cut } else { Clean }, &topology.periodic),
                repair: last.keeps(Link, &topology.repair),
                ..last.keeps(Clean, topology)
            },
            units: Units {
                interval: last.keeps(Link, &units.interval),
                pixel_size: last.keeps(of_pixel_size, &units.pixel_size),
            },
            link_edits: last.keeps(Link, &self.link_edits),
            sweep: last.keeps(Report, &self.sweep),
            // They may give the frames their times.
            pictures: last.keeps(Open, &self.pictures),
            measure: last.keeps(Report, &self.measure),
            end_at: last.keeps(Report, &self.end_at),
        }
    }

    /// Whether the stages up to `last` give the same under both.
    pub fn agree_until(&self, other: &Self, last: Stage) -> bool {
        self.until(last) == other.until(last)
    }
}

impl Stage {
    /// The value of a setting that is first read at `stage`, if that is no later than this one.
    fn keeps<T: Clone + Default>(self, stage: Self, value: &T) -> T {
        if stage <= self {
            value.clone()
        } else {
            T::default()
        }
    }
}
