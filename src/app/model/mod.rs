//! What is open, and the threads that work on it. Nothing here draws.

mod adoption;
mod annotations;
mod comparing;
mod document;
mod glimpse;
mod history;
mod job;
mod links;
mod opening;
mod outcome;
pub mod painting;
mod reader;
mod recovery;
mod saving;
mod selection;
mod studying;
mod sweeping;
mod tuned;

pub use annotations::Annotations;
pub use document::{Display, Document, Plots, file_name};
pub use job::Job;
pub use opening::{Opened, Opening, PlaneQuestion};
pub use outcome::{Outcome, nearest_level_in};
pub use reader::{Cursor, Reader};
pub use recovery::{Abandoned, Recovery};
pub use saving::Version;
pub use selection::{BarSet, Shown};
pub use studying::{Findings, OpenStudy};
pub use tuned::{Tuned, joined_as, untuned};
