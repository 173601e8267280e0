//! Choosing the segmentation and the corrections from a sample of the frames.

#[cfg(any(feature = "gui", test))]
mod alternatives;
mod cut;
mod ground;
mod ladder;
mod mosaic;
mod noise;
mod overlay;
mod polarity;
mod rehearsal;
mod sample;
mod search;
mod sizes;
mod survey;
mod taught;
#[cfg(test)]
mod tests;
mod trial;
mod tuner;
mod tuning;
mod volumes;

pub use noise::looks_like_noise;
pub use tuner::Tuner;
pub use tuning::{Reason, Tuning};
