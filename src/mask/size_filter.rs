//! Dropping small components and filling small holes.

use std::sync::Arc;

use super::{Labelling, Mask, Phase, Space};

impl Mask {
    /// Gives the components of `phase` with fewer than `min_area` pixels to the other phase.
    /// Background that touches the border is no hole, and stays.
    pub fn without_small(
        self: Arc<Self>,
        phase: Phase,
        min_area: u32,
        space: impl Into<Space>,
    ) -> Arc<Self> {
        if min_area <= 1 {
            return self;
        }
        let labelling = Labelling::new(self.clone(), space);
        let shapes = &labelling.shapes()[phase as usize];
        let mut stays: Vec<bool> = shapes.iter().map(|shape| shape.area >= min_area).collect();
        if phase == Phase::Background {
            stays[0] = true;
        }
        match stays.contains(&false) {
            true => Arc::new(labelling.keeping(phase, &stays)),
            false => self,
        }
    }
}

impl Labelling {
    /// Its mask, in which the other components of `phase` are given to the other phase.
    pub fn keeping(&self, phase: Phase, stays: &[bool]) -> Mask {
        let mut builder = Mask::builder(self.mask().width(), self.mask().height());
        for y in 0..self.mask().height() {
            for run in self.runs(y) {
                let flips = run.phase == phase && !stays[run.component as usize];
                if (run.phase == Phase::Foreground) != flips {
                    builder.push_run(run.columns.start, run.columns.end);
                }
            }
            builder.end_row();
        }
        builder.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::Connectivity;
    use crate::mask::testing::drawn;

    #[test]
    fn small_components_go_by_the_chosen_connectivity() {
        let mask = Arc::new(drawn(&["#..##", ".#...", "....#"]));
        let kept = |connectivity| (mask.clone()).without_small(Phase::Foreground, 2, connectivity);
        assert_eq!(
            *kept(Connectivity::Eight),
            drawn(&["#..##", ".#...", "....."])
        );
        assert_eq!(
            *kept(Connectivity::Four),
            drawn(&["...##", ".....", "....."])
        );
    }

    #[test]
    fn small_holes_fill_but_notches_in_the_border_stay() {
        let mask = Arc::new(drawn(&["######.", "#.#..##", "#######"]));
        let filled = mask.without_small(Phase::Background, 2, Connectivity::Eight);
        assert_eq!(*filled, drawn(&["######.", "###..##", "#######"]));
    }
}
