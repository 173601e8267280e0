//! The loops that have no bars: a volume's tunnels, and those of a periodic plane.

use super::{Analysis, Dim};
use crate::workers::Workers;

impl Analysis {
    /// How many there are at each level, by the Euler number of the kept masks. `None` where holes
    /// have bars, and where the other Betti numbers are unknown.
    pub fn loops(&self) -> Option<&[usize]> {
        let count = || {
            let (topology, space) = (&self.settings().topology, self.recording.space());
            if space.depth.is_some() == space.wraps()
                || self.lineage.is_some()
                || self.masks.is_empty()
            {
                return None;
            }
            let at = |level: usize| {
                let masks = self.prepared_masks(level);
                let mask = masks
                    .get(1)
                    .map_or(masks[0].clone(), |next| topology.between(&masks[0], next));
                let [components, cavities] = Dim::BOTH.map(|dim| self.layer(dim).betti(level));
                let is_torus =
                    space.periodic[..2] == [true; 2] && mask.area() == mask.width() * mask.height();
                let euler = mask.euler_number(topology.padded_space(space.depth));
                ((components + cavities + usize::from(is_torus)) as i64 - euler) as usize
            };
            let side_by_side = Workers::new(self.resources.threads)
                .and_then(|it| it.map(self.level_count(), |level| Ok(at(level))));
            Some(side_by_side.unwrap_or_else(|_| (0..self.level_count()).map(at).collect()))
        };
        self.loops.get_or_init(count).as_deref()
    }

    /// What those are called: several, and in a heading.
    pub fn loop_words(&self) -> [&'static str; 2] {
        [["loops", "Loops (H1)"], ["tunnels", "Tunnels (H1)"]][self.ambient() as usize]
    }
}
