//! Measuring what is wrong with each frame: its brightness, its drift, and whether it is bad.

mod brightness;
mod drift;
mod faults;
mod follow;
mod matching;
mod measure;
mod settings;
mod sketch;
#[cfg(test)]
mod tests;

pub use measure::{Correction, measure};
pub use settings::{BadFrames, Corrections};
