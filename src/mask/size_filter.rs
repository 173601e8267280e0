//! Dropping small components and filling small holes.

use std::sync::Arc;

use super::{Connectivity, Labelling, Mask, Phase};

impl Mask {
    /// Gives the components of `phase` with fewer than `min_area` pixels to the other phase.
    /// Background that touches the border is no hole, and stays.
    pub fn without_small(
        self: Arc<Self>,
        phase: Phase,
        min_area: u32,
        connectivity: Connectivity,
    ) -> Arc<Self> {
        if min_area <= 1 {
            return self;
        }
        let mut builder = Self::builder(self.width(), self.height());
        let labelling = Labelling::new(self, connectivity);
        let shapes = &labelling.shapes()[phase as usize];
        for y in 0..labelling.mask().height() {
            for run in labelling.runs(y) {
                let flips = run.phase == phase
                    && (run.phase, run.component) != (Phase::Background, 0)
                    && shapes[run.component as usize].area < min_area;
                if (run.phase == Phase::Foreground) != flips {
                    builder.push_run(run.columns.start, run.columns.end);
                }
            }
            builder.end_row();
        }
        Arc::new(builder.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
