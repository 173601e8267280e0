//! One colour per bar.

use crate::analysis::{Analysis, BarId, Dim, Partner};

pub type Rgb = [u8; 3];

/// Okabe and Ito's colours for colour-blind readers, with the yellow darkened to show on white.
const PALETTE: [Rgb; 7] = [
    [0x56, 0xb4, 0xe9],
    [0xe6, 0x9f, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0xdd, 0xd0, 0x2c],
];

pub struct Colours(Vec<u8>);

impl Colours {
    /// For components that have no bars yet.
    #[cfg(feature = "gui")]
    pub const PREVIEW: Rgb = PALETTE[1];

    /// Where it can, a bar differs from those that it splits from and merges into.
    pub fn new(analysis: &Analysis) -> Self {
        let mut chosen: Vec<u8> = Vec::with_capacity(analysis.bar_count());
        let mut taken = vec![0u8; analysis.bar_count()];
        for index in 0..analysis.bar_count() {
            let partners = analysis.partners(BarId::from_index(index));
            let partners = partners.into_iter().filter_map(|partner| match partner? {
                Partner::Bar(id) => Some(id.index()),
                Partner::Outside => None,
            });
            for colour in partners.clone().filter_map(|other| chosen.get(other)) {
                taken[index] |= 1 << colour;
            }
            let mut in_turn = (index..index + PALETTE.len()).map(|n| n % PALETTE.len());
            let free = in_turn.find(|colour| taken[index] & 1 << colour == 0);
            let colour = free.unwrap_or(index % PALETTE.len());
            chosen.push(colour as u8);
            for other in partners {
                taken[other] |= 1 << colour;
            }
        }
        Self(chosen)
    }

    pub fn of(&self, id: BarId) -> Rgb {
        PALETTE[usize::from(self.0[id.index()])]
    }

    /// For what stands for a whole dimension, such as a Betti curve.
    pub fn of_dim(dim: Dim) -> Rgb {
        PALETTE[4 + dim as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    #[test]
    fn pieces_differ_from_what_they_split_off() {
        let masks = [drawn(&[&"##".repeat(20)]), drawn(&[&"#.".repeat(20)])];
        let analysis = analyse_masks(&masks, Topology::default());
        let colours = Colours::new(&analysis);
        assert!((2..=20).all(|id| colours.of(BarId(id)) != colours.of(BarId(1))));
    }
}
