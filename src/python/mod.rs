//! The compiled half of the Python package, `formiscope._core`. It is private: the package's
//! Python half, in `python/formiscope`, checks arguments and is all that users see.

mod boxes;
mod columns;
mod comparison;
mod errors;
mod frames;
mod keywords;
mod outcome;
mod pictures;
mod plan;
mod snapshot;
mod stack;
mod study;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::comparison::{Compared, compare};
    #[pymodule_export]
    use super::keywords::forms;
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::plan::Plan;
    #[pymodule_export]
    use super::snapshot::{pack, unpack};
    #[pymodule_export]
    use super::study::{Studied, study, summarise};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
