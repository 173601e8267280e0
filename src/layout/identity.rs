//! Colours that only tell bars apart.

use super::Rgb;
use crate::analysis::{Analysis, BarId, Dim, Partner};

/// First Okabe and Ito's colours for colour-blind readers, with the yellow darkened to show on
/// white. Then others for crowds, which lie between those in hue or differ in lightness.
pub const PALETTE: [Rgb; 14] = [
    [0x56, 0xb4, 0xe9],
    [0xe6, 0x9f, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0xdd, 0xd0, 0x2c],
    [0x8a, 0x5c, 0xd6],
    [0x8c, 0xc6, 0x4a],
    [0xd4, 0x3a, 0x64],
    [0x4f, 0xd2, 0xbe],
    [0x9c, 0x70, 0x42],
    [0xae, 0xa6, 0xf2],
    [0xf4, 0x9c, 0x86],
];
/// Okabe and Ito's are enough for up to so many bars in one frame.
const SAFE_COLOURS: usize = 7;
const NO_CROWD: usize = 10;
/// Neighbours are sought among so many components, from frames spread over the recording.
const MOST_COMPONENTS: usize = 200_000;
/// Boxes within so many pixels count as touching, since components never quite do.
const NEAR: u16 = 2;
/// Of the boxes that follow one from the left, so many are compared with it.
const MOST_COMPARED: usize = 200;
/// A bar that splits from another, or merges into it, counts as touching it in so many frames.
const PARTNER_WEIGHT: u32 = 1000;

/// Each bar's place in the palette: the one that its partners and neighbours have least. `kept` may
/// have a character for each bar, counted from `0`; one within the palette is kept.
pub fn places(analysis: &Analysis, kept: &[u8]) -> Vec<u8> {
    const OPEN: u8 = u8::MAX;
    let count = analysis.bar_count();
    let place = |it: &u8| Some(it.wrapping_sub(b'0')).filter(|&it| usize::from(it) < PALETTE.len());
    let mut places = match kept.len() == count {
        true => kept.iter().map(|it| place(it).unwrap_or(OPEN)).collect(),
        false => vec![OPEN; count],
    };
    let most_at_once = |dim| {
        (0..analysis.level_count())
            .step_by(2)
            .map(|it| analysis.layer(dim).betti(it))
            .max()
    };
    let is_crowd = Dim::BOTH
        .iter()
        .any(|&dim| most_at_once(dim) > Some(NO_CROWD));
    let choices = if is_crowd {
        PALETTE.len()
    } else {
        SAFE_COLOURS
    };

    // Each bar with one that it should differ from, and how much that matters.
    let mut rivals: Vec<(BarId, BarId, u32)> = Vec::new();
    let mut add = |[a, b]: [BarId; 2], weight| rivals.extend([(a, b, weight), (b, a, weight)]);
    for id in (0..count).map(BarId::from_index) {
        for partner in analysis.partners(id) {
            if let Some(Partner::Bar(other)) = partner {
                add([id, other], PARTNER_WEIGHT);
            }
        }
    }
    let frames = analysis.recording.stamps.len();
    let stride = (analysis.vertex_count() / 2)
        .div_ceil(MOST_COMPONENTS)
        .max(1);
    for (index, dim) in (0..frames)
        .step_by(stride)
        .flat_map(|it| Dim::BOTH.map(|dim| (it, dim)))
    {
        let bar = |component| analysis.layer(dim).bar_at(2 * index, component);
        let pairs = touching(analysis, index, dim).into_iter();
        pairs
            .filter_map(|[a, b]| Some([bar(a)?, bar(b)?]))
            .for_each(|pair| add(pair, 1));
    }
    rivals.sort_unstable_by_key(|it| it.0);

    let mut rivals = rivals.into_iter().peekable();
    for index in 0..count {
        let mut costs = [0u32; PALETTE.len()];
        while let Some((_, other, weight)) = rivals.next_if(|it| it.0.index() == index) {
            if let Some(cost) = costs.get_mut(usize::from(places[other.index()])) {
                *cost = cost.saturating_add(weight);
            }
        }
        if places[index] == OPEN {
            let in_turn = (index..index + choices).map(|it| it % choices);
            places[index] = in_turn.min_by_key(|&it| costs[it]).unwrap_or(0) as u8;
        }
    }
    places
}

/// Pairs of components of the frame with this index.
fn touching(analysis: &Analysis, index: usize, dim: Dim) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    if let Some(lineage) = analysis.lineage.as_ref().filter(|_| dim == Dim::Components) {
        for (a, others) in lineage.frames[index].touching().into_iter().enumerate() {
            pairs.extend(
                others
                    .into_iter()
                    .filter(|&b| b > a)
                    .map(|b| [a as u32, b as u32]),
            );
        }
        return pairs;
    }
    let layer = analysis.layer(dim);
    let components = (0..layer.formigram.level_size(2 * index) as u32).take(MOST_COMPONENTS);
    let mut shapes: Vec<_> = components
        .map(|it| (it, layer.shape(2 * index, it)))
        .collect();
    shapes.sort_unstable_by_key(|it| it.1.min[0]);
    for (place, (a, own)) in shapes.iter().enumerate() {
        let is_near = |low: u16, high: u16| low <= high.saturating_add(NEAR);
        let beside = shapes[place + 1..].iter().take(MOST_COMPARED);
        let beside = beside.take_while(|it| is_near(it.1.min[0], own.max[0]));
        let near = beside
            .filter(|it| is_near(it.1.min[1], own.max[1]) && is_near(own.min[1], it.1.max[1]));
        pairs.extend(near.map(|it| [*a, it.0]));
    }
    pairs
}
