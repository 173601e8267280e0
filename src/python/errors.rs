//! Errors as the exceptions that Python users expect.

use std::io::{self, ErrorKind};
use std::path::Path;

use pyo3::PyErr;
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyValueError};

use super::keywords::keyword;
use crate::error::Error;
use crate::export::folder_of;
use crate::options::{Choices, respell};
use crate::request::{FigureLooks, OverlayLooks};
use crate::synth::is_sample;

/// Stands for the path of frames that come from Python.
pub const ARRAY_NAME: &str = "<array>";

/// Names keywords, where a message names settings.
pub fn in_python_words(message: &str) -> String {
    let message = respell::<Choices>(message, keyword);
    respell::<OverlayLooks>(&respell::<FigureLooks>(&message, keyword), keyword)
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = in_python_words(&error.to_string());
        let kind = match error {
            Error::Cancelled => return PyKeyboardInterrupt::new_err(message),
            Error::OutOfMemory { .. } | Error::FramesTooLarge { .. } => {
                return PyMemoryError::new_err(message);
            }
            Error::SourceMissing { .. } => Some(ErrorKind::NotFound),
            Error::Input { path, .. } => why_unreadable(&path),
            Error::Output { path, .. } => Some(why_unwritable(&path)),
            _ => None,
        };
        match kind {
            Some(kind) => io::Error::new(kind, message).into(),
            None => PyValueError::new_err(message),
        }
    }
}

/// An error holds its cause as text, so the system is asked again. `None` if the fault lies in
/// the content.
fn why_unreadable(path: &Path) -> Option<ErrorKind> {
    if path == Path::new(ARRAY_NAME) || is_sample(path) {
        return None;
    }
    // Anything but a file or a folder could block when it is opened.
    let opened = path.metadata().and_then(|found| match found {
        _ if found.is_dir() => path.read_dir().map(drop),
        _ if found.is_file() => std::fs::File::open(path).map(drop),
        _ => Ok(()),
    });
    opened.err().map(|why| why.kind())
}

fn why_unwritable(path: &Path) -> ErrorKind {
    let is_locked = |path: &Path| path.metadata().is_ok_and(|it| it.permissions().readonly());
    match folder_of(path) {
        folder if !folder.is_dir() => ErrorKind::NotFound,
        _ if path.is_dir() => ErrorKind::IsADirectory,
        folder if is_locked(path) || is_locked(folder) => ErrorKind::PermissionDenied,
        _ => ErrorKind::Other,
    }
}
