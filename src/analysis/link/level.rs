//! From the masks of frames to the labelled picture of a level.

use std::ops::Range;
use std::sync::Arc;

use crate::analysis::bars::Mended;
use crate::analysis::{Construction, FrameMask, Topology};
use crate::lineage::Objects;
use crate::mask::{Labelling, Mask, Phase};
use crate::segment::Crop;

impl Topology {
    /// After the size filters that need no other frame.
    pub fn clean(&self, mask: Arc<Mask>) -> Arc<Mask> {
        mask.without_small(Phase::Foreground, self.min_area, self.connectivity)
            .without_small(Phase::Background, self.min_hole, self.connectivity)
    }

    /// A mask as it enters the zigzag, if no other frame has a say in it.
    pub fn prepare(&self, mask: Arc<Mask>) -> Arc<Mask> {
        self.padded(self.clean(mask))
    }

    /// The same for any frame of an analysis.
    pub(in crate::analysis) fn prepared(
        &self,
        frame: &FrameMask,
        mended: Option<&Mended>,
    ) -> Arc<Mask> {
        match mended {
            None => self.prepare(frame.mask.clone()),
            Some(Mended { mask, held: None }) => self.padded(mask.clone()),
            Some(Mended {
                mask,
                held: Some(held),
            }) => self.padded(Arc::new(mask.or(held))),
        }
    }

    pub fn padded(&self, mask: Arc<Mask>) -> Arc<Mask> {
        match self.pads() {
            true => Arc::new(mask.padded()),
            false => mask,
        }
    }

    /// Two prepared neighbours in one picture that holds both, the earlier moved by `drift`.
    /// Their components keep their numbers.
    pub(super) fn align(&self, masks: [&Arc<Mask>; 2], drift: [i32; 2]) -> [Arc<Mask>; 2] {
        let [ahead, behind] = [1, -1].map(|sign| drift.map(|it| (sign * it).max(0) as usize));
        let fill = if self.pads() {
            Phase::Foreground
        } else {
            Phase::Background
        };
        [(masks[0], ahead, behind), (masks[1], behind, ahead)].map(|(mask, before, after)| {
            match drift {
                [0, 0] => mask.clone(),
                _ => Arc::new(mask.framed(before, after, fill)),
            }
        })
    }

    pub(in crate::analysis) fn between(&self, earlier: &Mask, later: &Mask) -> Arc<Mask> {
        Arc::new(match self.construction {
            Construction::Union => earlier.or(later),
            Construction::Intersection => earlier.and(later),
        })
    }

    /// Where the top left pixel of a level's mask lies in the uncropped picture. Between two frames
    /// that is the later one's picture, since what is born there is seen in it.
    pub(in crate::analysis) fn origin(&self, region: Crop, drift: [i32; 2]) -> [i32; 2] {
        [0, 1].map(|axis| {
            [region.x, region.y][axis] as i32 - i32::from(self.pads()) + drift[axis].min(0)
        })
    }
}

/// The components and holes of one level, placed in the upright, uncropped picture.
pub struct LevelImage {
    regions: Regions,
    /// For an in-between level, the prepared masks of the frames on both sides.
    pub neighbours: Option<[Arc<Mask>; 2]>,
    /// Where the top left pixel of those masks lies.
    pub origin: [i32; 2],
    /// The analysed rectangle, without any padding.
    pub region: Crop,
}

enum Regions {
    Components(Labelling),
    /// All else is the outside.
    Objects(Arc<Objects>),
}

impl LevelImage {
    pub(super) fn of_objects(objects: Arc<Objects>, region: Crop) -> Self {
        Self {
            regions: Regions::Objects(objects),
            neighbours: None,
            origin: [region.x as i32, region.y as i32],
            region,
        }
    }

    /// `masks` are the prepared masks of `region` in one frame, or in two neighbours.
    pub fn new(masks: &[Arc<Mask>], drift: [i32; 2], topology: &Topology, region: Crop) -> Self {
        let neighbours = (masks.get(1)).map(|next| topology.align([&masks[0], next], drift));
        let mask = (neighbours.as_ref()).map_or(masks[0].clone(), |[a, b]| topology.between(a, b));
        Self {
            regions: Regions::Components(Labelling::new(mask, topology.connectivity)),
            neighbours,
            origin: topology.origin(region, drift),
            region,
        }
    }

    pub fn count(&self, phase: Phase) -> usize {
        match (&self.regions, phase) {
            (Regions::Components(labelling), _) => labelling.count(phase),
            (Regions::Objects(objects), Phase::Foreground) => objects.blobs.len(),
            (Regions::Objects(_), Phase::Background) => 1,
        }
    }

    /// `None` outside the region.
    pub fn component_at(&self, x: usize, y: usize) -> Option<(Phase, u32)> {
        let inside = self.columns().contains(&x) && self.rows().contains(&y);
        let (x, y) = (self.to_mask(x, 0), self.to_mask(y, 1));
        inside.then(|| match &self.regions {
            Regions::Components(labelling) => labelling.component_at(x, y),
            Regions::Objects(objects) => {
                (objects.at(x, y)).map_or((Phase::Background, 0), |it| (Phase::Foreground, it))
            }
        })
    }

    pub fn columns(&self) -> Range<usize> {
        self.region.x..self.region.x + self.region.width
    }

    pub fn rows(&self) -> Range<usize> {
        self.region.y..self.region.y + self.region.height
    }

    /// The columns and component of each run of `phase` in row `y`, one of [`LevelImage::rows`].
    pub fn runs(&self, phase: Phase, y: usize) -> impl Iterator<Item = (Range<usize>, u32)> {
        let (columns, left) = (self.columns(), self.origin[0] as isize);
        let place = move |x: usize| {
            x.saturating_add_signed(left)
                .clamp(columns.start, columns.end)
        };
        let y = self.to_mask(y, 1);
        let (components, objects) = match &self.regions {
            Regions::Components(labelling) => (Some(labelling.runs(y)), None),
            Regions::Objects(objects) => {
                (None, (phase == Phase::Foreground).then(|| objects.runs(y)))
            }
        };
        (components.into_iter().flatten())
            .filter_map(move |run| (run.phase == phase).then_some((run.columns, run.component)))
            .chain(objects.into_iter().flatten())
            .map(move |(columns, component)| (place(columns.start)..place(columns.end), component))
            .filter(|(columns, _)| !columns.is_empty())
    }

    /// Visits each run that is of `phase` in both pictures, with its two components and its length.
    pub fn meet(&self, other: &Self, phase: Phase, mut visit: impl FnMut([u32; 2], usize)) {
        for y in self.rows().filter(|y| other.rows().contains(y)) {
            let mut others = other.runs(phase, y).peekable();
            for (columns, first) in self.runs(phase, y) {
                while let Some((across, second)) =
                    others.peek().filter(|it| it.0.start < columns.end)
                {
                    let shared = columns.start.max(across.start)..columns.end.min(across.end);
                    if !shared.is_empty() {
                        visit([first, *second], shared.len());
                    }
                    if across.end > columns.end {
                        break;
                    }
                    others.next();
                }
            }
        }
    }

    fn to_mask(&self, coordinate: usize, axis: usize) -> usize {
        (coordinate as i32 - self.origin[axis]) as usize
    }
}
