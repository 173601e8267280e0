//! From the masks of frames to those of levels. `depth` is the number of slices in a volume.

use std::sync::Arc;

use crate::analysis::bars::Mended;
use crate::analysis::{Construction, FrameMask, Topology};
use crate::mask::{Labelling, Mask, Phase, Space};
use crate::segment::Crop;

impl Topology {
    /// After the size filters that need no other frame.
    pub fn clean(&self, mask: Arc<Mask>, depth: Option<usize>) -> Arc<Mask> {
        mask.without_small(Phase::Foreground, self.min_area, self.space(depth))
            .without_small(Phase::Background, self.min_hole, self.space(depth))
    }

    /// A mask as it enters the zigzag, if no other frame has a say in it.
    pub fn prepare(&self, mask: Arc<Mask>, depth: Option<usize>) -> Arc<Mask> {
        self.padded(self.clean(mask, depth), depth)
    }

    /// The same for any frame of an analysis.
    pub(in crate::analysis) fn prepared(
        &self,
        frame: &FrameMask,
        mended: Option<&Mended>,
        depth: Option<usize>,
    ) -> Arc<Mask> {
        match mended {
            None => self.prepare(frame.mask.clone(), depth),
            Some(Mended { mask, held: None }) => self.padded(mask.clone(), depth),
            Some(Mended {
                mask,
                held: Some(held),
            }) => self.padded(Arc::new(mask.or(held)), depth),
        }
    }

    pub fn padded(&self, mask: Arc<Mask>, depth: Option<usize>) -> Arc<Mask> {
        match depth {
            _ if !self.pads() => mask,
            Some(depth) => Arc::new(mask.in_a_shell(depth)),
            None => Arc::new(mask.padded()),
        }
    }

    pub(in crate::analysis) fn padded_space(&self, depth: Option<usize>) -> Space {
        self.space(depth.map(|it| it + 2 * usize::from(self.pads())))
    }

    /// Of a prepared mask, or of one between two.
    pub fn label(&self, mask: Arc<Mask>, depth: Option<usize>) -> Labelling {
        let labelling = Labelling::new(mask, self.padded_space(depth));
        if self.periodic.is_some() {
            labelling.without_holes()
        } else {
            labelling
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
