//! What the benchmarks reach. None of it is part of the library's interface.

pub use crate::analysis::{
    Analysis, Construction, Dim, Memo, Settings, Topology, open_input, resolve,
};
#[cfg(feature = "gui")]
pub use crate::app::App;
pub use crate::compare::count_matched;
pub use crate::encode::{Movie, create as create_movie};
pub use crate::error::{Error, Result};
pub use crate::job::{Monitor, Resources};
pub use crate::layout::Chart;
pub use crate::mask::{Connectivity, Labelling, Mask};
pub use crate::segment::{Segmentation, Segmenter, Strokes, Threshold};
pub use crate::source::{Fetched, Frame, MemorySource, Source, SourceInfo};
pub use crate::synth::{Discs, Nuclei};
pub use crate::tune::Tuner;
