//! The marks of formigram vertices. The left half tells of the level before and the right half of
//! the level after, so a vertex that is two things at once shows both.

use crate::analysis::VertexEvents;

/// A convex polygon around the vertex, in units of the mark's radius.
pub type Glyph = &'static [[f32; 2]];

#[rustfmt::skip]
const DOT: Glyph = &[
    [0.9, 0.0], [0.78, 0.45], [0.45, 0.78], [0.0, 0.9], [-0.45, 0.78], [-0.78, 0.45],
    [-0.9, 0.0], [-0.78, -0.45], [-0.45, -0.78], [0.0, -0.9], [0.45, -0.78], [0.78, -0.45],
];
const CONVERGING: Glyph = &[[-1.2, -1.0], [0.4, 0.0], [-1.2, 1.0]];
const STOP: Glyph = &[[0.4, -1.2], [0.9, -1.2], [0.9, 1.2], [0.4, 1.2]];
const DIVERGING: Glyph = &[[1.2, 1.0], [-0.4, 0.0], [1.2, -1.0]];

/// For a legend.
pub const NAMED_GLYPHS: [(&str, Glyph); 4] = [
    ("birth", DOT),
    ("merge", CONVERGING),
    ("split", DIVERGING),
    ("death", STOP),
];

/// Each with its name.
pub fn glyphs(events: VertexEvents) -> impl Iterator<Item = (&'static str, Glyph)> {
    let happens = [events.birth, events.merge, events.split, events.death];
    let pairs = NAMED_GLYPHS.into_iter().zip(happens);
    pairs.filter_map(|(glyph, happens)| happens.then_some(glyph))
}
