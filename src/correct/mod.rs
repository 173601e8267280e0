//! Measuring what is wrong with each frame: its brightness, its drift, and whether it is bad.

mod brightness;
mod drift;
mod faults;
mod follow;
mod light;
mod matching;
mod meter;
mod settings;
mod sketch;
#[cfg(test)]
mod tests;

pub use meter::{Correction, Meter, no_good_frame, waiting_bytes};
pub use settings::{BadFrames, Corrections};
