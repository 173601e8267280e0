//! What the model starts from. Each guess counts for a few observations, and the recording for the rest.
//!
//! They were set by reasoning and then tried on an epidermis, a bacterial colony and migrating nuclei.
//! Lengths are in an object's own size, and areas and elongations are logarithms.

use super::law::Line;

const fn around(mean: f64, scale: f64) -> Line {
    Line::new([mean, 0.0, 0.0], scale)
}

const fn kept(share: f64, scale: f64) -> Line {
    Line::new([0.0, share, 0.0], scale)
}

/// Cells go mostly with their neighbours and a little with their own last step. Those who film
/// them choose a rate at which they stray from that by a part of their size.
const MOTION: Line = Line::new([0.0, 0.8, 0.3], 0.25);
/// Cells span a factor of two in their cycle, and segmentations add as much again.
pub const SIZE: Line = around(0.0, 0.6);
pub const LOOKS: [Line; 3] = [SIZE, around(0.0, 0.4), around(0.0, 0.4)];
/// Debris, and cells that the border cuts, are smaller and of any shape.
pub const ODD_LOOKS: [Line; 3] = [around(-0.7, 0.8), around(0.0, 0.6), around(0.0, 0.6)];
/// Motion along and across, growth, and shape: a cell stays much as it is.
pub const STEP: [Line; 5] = [
    MOTION,
    MOTION,
    around(0.0, 0.15),
    kept(0.9, 0.2),
    around(0.0, 0.2),
];
/// In a volume, motion along z is like that in the plane.
pub const RISE: Line = around(0.0, MOTION.scale);
/// An object whose looks change at a stroke has its centre moved by that too.
pub const LEAP: [Line; 2] = [around(0.0, 0.5); 2];

/// Daughters touch, so they lie their mother's size apart, more if she was long, and along her length.
const SISTERS: [Line; 2] = [kept(0.2, 0.35), around(0.0, 0.8)];
/// They share her area about equally, and are rounder than she was.
pub const SHARING: [Line; 10] = {
    let ([distance, turn], stretch, skew) = (SISTERS, kept(0.3, 0.35), around(0.0, 0.3));
    let (growth, imbalance) = (around(-0.05, 0.3), around(0.0, 0.25));
    [
        MOTION, MOTION, distance, turn, growth, imbalance, stretch, skew, stretch, skew,
    ]
};
/// Markers of one size cannot lie closer than their width, and the cells that they mark are larger.
pub const COPYING: [Line; 4] = [
    around(0.0, 0.5),
    around(0.0, 0.5),
    around(0.5, 0.5),
    SISTERS[1],
];
/// The share of divisions whose daughters look like any object: outlines are likelier than markers.
pub const COPIES: f64 = 0.2;

// Chances for each object and frame. Where there are two, the second holds at the field's edge.

pub const VANISHING: [f64; 2] = [0.02, 0.1];
pub const APPEARING: [f64; 2] = [0.01, 0.1];
/// At the edge, a cell that enters is a sliver first.
pub const LEAPING: [f64; 2] = [0.01, 0.1];
/// That it has odd looks, however alike all others are.
pub const ODD: [f64; 2] = [0.01, 0.5];
/// Just after its birth, and later: a cycle of some thirty frames.
pub const DIVIDING: [f64; 2] = [0.01, 0.03];
/// That a segmentation cuts an object in two, or takes two for one, as good ones do to a few in a hundred.
pub const FLAW: f64 = 0.02;
/// That an object which is gone was only missed for one frame, for two, or for three.
pub const MISSED: [f64; 3] = [0.3, 0.15, 0.05];
