//! From an input and its settings to bars, in stages that each give one result:
//!
//! `Settings --resolve--> Resolved --cut--> Masks --link--> Analysis --measure--> Measures`

mod bars;
mod budget;
mod cut;
mod link;
mod measure;
mod recording;
mod resolve;
#[cfg(test)]
mod routes;
mod run;
mod settings;
mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use bars::{
    Analysis, Bar, BarFilter, BarId, Carrier, Dim, EndAt, Event, Happening, Kinship, Layer,
    Partner, VertexEvents,
};
pub use cut::{FrameMask, Masks};
pub use link::{LevelImage, Lineage};
pub use measure::*;
pub use recording::{Recording, Stamp};
pub use resolve::{
    Memo, Resolved, fetch_samples, no_frames, open_input, resolve, sample_numbers, sampling_cost,
};
pub use run::analyse;
pub use settings::{
    Ambient, Construction, FrameRange, PixelSize, Settings, Stage, Topology, Underlay,
};
pub use sweep::{Cuts, Stability, Sweep, SweepSettings, Thresholds};
