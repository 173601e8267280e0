//! Correcting the links of the selected cell.

use super::Document;
use crate::analysis::Lineage;
use crate::lineage::{LinkEdit, Spot};

impl Document {
    /// Whether the selected cell is in the playhead's frame, and another frame follows.
    pub fn has_link_to_edit(&self) -> bool {
        let (level, analysis) = (
            self.view.level & !1,
            self.analysis().filter(|it| it.lineage.is_some()),
        );
        let carrier = analysis
            .zip(self.selection)
            .and_then(|(it, id)| it.carrier(id, level));
        carrier.is_some() && level + 1 < self.level_count() && !self.is_stale()
    }

    /// What the selected cell leads to after the playhead's frame, if that can be edited.
    pub fn selected_link(&self) -> Option<LinkEdit> {
        let (analysis, gap) = (self.analysis()?, self.view.level / 2);
        let lineage = analysis.lineage.as_ref()?;
        let mother = analysis.carrier(self.selection?, 2 * gap)?.component;
        // What is only held leads on to where it is seen again.
        let (mut to, mut open) = (Vec::new(), vec![(gap, mother)]);
        while let Some((index, object)) = open.pop() {
            let children = (0..).zip(&lineage.links.get(index)?.parents);
            for (child, _) in children.filter(|it| *it.1 == Some(object)) {
                match self.spot(lineage, index + 1, child) {
                    Some(spot) => to.push(spot),
                    None => open.push((index + 1, child)),
                }
            }
        }
        to.truncate(2);
        let from = self.spot(lineage, gap, mother)?;
        Some(LinkEdit { from, to })
    }

    /// The object at a pixel of the playhead's frame, if `edit` may lead to it.
    pub fn spot_after(&self, edit: &LinkEdit, [x, y]: [usize; 2]) -> Option<Spot> {
        let (analysis, index) = (self.analysis()?, self.view.level / 2);
        let (lineage, region) = (analysis.lineage.as_ref()?, analysis.recording.region);
        let object =
            lineage.frames[index].at(x.checked_sub(region.x)?, y.checked_sub(region.y)?)?;
        self.spot(lineage, index, object)
            .filter(|it| it.frame > edit.from.frame && !edit.to.contains(it))
    }

    /// It replaces any earlier edit of the same object.
    pub fn edit_link(&mut self, edit: LinkEdit) {
        self.settings
            .link_edits
            .retain(|other| other.from != edit.from);
        self.settings.link_edits.push(edit);
    }

    /// `None` for an object that bridging only holds there.
    fn spot(&self, lineage: &Lineage, index: usize, object: u32) -> Option<Spot> {
        let recording = &self.analysis()?.recording;
        let is_own = (object as usize) < lineage.own_counts[index];
        let pixels = is_own.then(|| lineage.frames[index].pixels(object as usize))?;
        Some(recording.source_spot(Spot::within(index, &pixels)))
    }
}
