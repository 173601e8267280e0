//! The compiled half of the Python package, `formiscope._core`. It is private: the package's
//! Python half, in `python/formiscope`, checks arguments and is all that users see.

mod columns;
mod errors;
mod frames;
mod outcome;
mod pictures;
mod plan;
mod snapshot;
mod stack;
mod waiting;

use std::ffi::OsString;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::plan::Plan;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// Keywords arrive as command-line words, so both fronts have one set of rules and messages.
fn parse<T: clap::Args>(words: Vec<OsString>) -> PyResult<T> {
    let command = T::augment_args(clap::Command::new("formiscope").no_binary_name(true));
    let matches = command.try_get_matches_from(words);
    matches
        .and_then(|matches| T::from_arg_matches(&matches))
        .map_err(|error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            PyValueError::new_err(cause.trim_start_matches("error: ").trim_end().to_owned())
        })
}
