//! One colour per bar.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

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

/// From the founders on, along a ramp whose steps differ in lightness. Later ones start again.
const GENERATIONS: [Rgb; 8] = [
    [0x6a, 0x4c, 0xc4],
    [0x2f, 0x80, 0xd8],
    [0x1f, 0xb5, 0xc4],
    [0x3f, 0xae, 0x62],
    [0xc6, 0xc4, 0x2e],
    [0xf0, 0x9a, 0x2a],
    [0xe0, 0x53, 0x3c],
    [0xd9, 0x7b, 0xc0],
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ColourBy {
    #[default]
    Identity,
    /// In a lineage, the bar that a family starts with.
    Founder,
    /// In a lineage, how many divisions have led to a cell.
    Generation,
}

pub struct Colours {
    palette: &'static [Rgb],
    /// For each bar, at its birth.
    places: Vec<u8>,
    /// The levels from which a bar takes the palette's next colour, in ascending order.
    steps: HashMap<BarId, Vec<usize>>,
}

impl Colours {
    /// For components that have no bars yet.
    #[cfg(feature = "gui")]
    pub const PREVIEW: Rgb = PALETTE[1];

    /// What needs a lineage gives way to identity where there is none.
    pub fn new(analysis: &Analysis, by: ColourBy) -> Self {
        match by {
            ColourBy::Founder if analysis.lineage.is_some() => Self::by_founder(analysis),
            ColourBy::Generation if analysis.lineage.is_some() => Self::by_generation(analysis),
            _ => Self::by_identity(analysis),
        }
    }

    /// Ids follow births, so a parent comes before its children.
    fn by_founder(analysis: &Analysis) -> Self {
        let (mut places, mut turns) = (Vec::new(), (0..PALETTE.len() as u8).cycle());
        for bar in analysis.bars() {
            let inherited = analysis.parent(bar.id).map(|parent| places[parent.index()]);
            places.extend(inherited.or_else(|| turns.next()));
        }
        Self {
            palette: &PALETTE,
            places,
            steps: HashMap::new(),
        }
    }

    /// A bar goes on through one daughter, so it spans several generations.
    fn by_generation(analysis: &Analysis) -> Self {
        let mut colours = Self {
            palette: &GENERATIONS,
            places: Vec::new(),
            steps: HashMap::new(),
        };
        for bar in analysis.bars() {
            let place = analysis.parent(bar.id).map_or(0, |parent| {
                let steps = colours.steps.entry(parent).or_default();
                steps.extend((steps.last() != Some(&bar.birth_level)).then_some(bar.birth_level));
                colours.place(parent, bar.birth_level)
            });
            colours.places.push(place as u8);
        }
        colours
    }

    /// Where it can, a bar differs from those that it splits from and merges into.
    fn by_identity(analysis: &Analysis) -> Self {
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
        Self {
            palette: &PALETTE,
            places: chosen,
            steps: HashMap::new(),
        }
    }

    /// At its birth.
    pub fn of(&self, id: BarId) -> Rgb {
        self.at(id, 0)
    }

    pub fn at(&self, id: BarId, level: usize) -> Rgb {
        self.palette[self.place(id, level)]
    }

    /// The levels at which its colour changes.
    pub fn steps(&self, id: BarId) -> &[usize] {
        self.steps.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Those of the generations, from 0, if that is what they stand for.
    #[cfg(feature = "gui")]
    pub fn legend(&self) -> Option<&'static [Rgb]> {
        (self.palette == GENERATIONS).then_some(self.palette)
    }

    fn place(&self, id: BarId, level: usize) -> usize {
        let steps = self.steps(id).partition_point(|&from| from <= level);
        (usize::from(self.places[id.index()]) + steps) % self.palette.len()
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
        let colours = Colours::new(&analysis, Default::default());
        assert!((2..=20).all(|id| colours.of(BarId(id)) != colours.of(BarId(1))));
    }
}
