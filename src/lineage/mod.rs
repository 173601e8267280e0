//! Linking objects into family trees. This decides the formigram, and nothing of its decomposition.

mod beliefs;
mod blob;
mod crowd;
mod gaps;

mod infer;
mod labels;
mod law;
mod links;
mod model;
mod motion;
mod nearby;
mod objects;
mod painting;
mod pair;
mod sharing;
#[cfg(test)]
mod tests;
mod tracks;

pub use blob::Blob;
pub use gaps::Gaps;
pub use infer::infer;
pub use labels::Labels;
pub use links::{LinkEdit, Linking, Links, Spot};
pub use objects::Objects;
pub use sharing::share_out;
pub use tracks::Tracks;
