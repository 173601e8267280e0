//! Choosing the segmentation and the corrections from a sample of the frames.

mod cut;
mod ground;
#[cfg(any(feature = "gui", test))]
mod guided;
mod ladder;
mod noise;
mod overlay;
mod polarity;
mod rehearsal;
mod sample;
mod search;
mod sizes;
mod survey;
#[cfg(test)]
mod tests;
mod trial;
mod tuner;
mod tuning;

#[cfg(any(feature = "gui", test))]
pub use guided::Example;
pub use noise::looks_like_noise;
pub use tuner::Tuner;
pub use tuning::{Reason, Tuning};
