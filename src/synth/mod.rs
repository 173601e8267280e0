//! Synthetic footage: bouncing discs, and the built-in sample.

mod discs;
mod sample;

pub use discs::Discs;
pub use sample::{SAMPLE_NAME, is_sample, sample};
