//! Linking objects into family trees. This decides the formigram, and nothing of its decomposition.

mod beliefs;
mod blob;
mod crowd;
mod gaps;
mod graph;
mod guesses;
mod infer;
mod jump;
mod labels;
mod law;
mod links;
mod missed;
mod model;
mod motion;
mod mover;
mod nearby;
mod objects;
mod outlines;
mod painting;
mod pair;
mod repair;
mod sharing;
mod spells;
#[cfg(test)]
mod tests;
mod tracks;

pub use blob::Blob;
pub use gaps::{Gap, Gaps};
pub use infer::infer;
pub use labels::Labels;
pub use links::{LinkEdit, Linking, Links, Spot};
pub use objects::{Layering, Objects, add_run};
pub use repair::{Handwork, Mending, Repair, repair};
#[cfg(feature = "gui")]
pub use sharing::share_out;
pub use tracks::{Tracks, track_files};
