//! An array whose axes the caller names, read a box at a time from a `BoxReader` of `_sources.py`.

use std::path::Path;
use std::sync::Arc;

use pyo3::prelude::*;

use super::errors::ARRAY_NAME;
use super::waiting::Caller;
use crate::error::Result;
use crate::source::{Lent, PlaneChoice, Source};

pub fn open(reader: Py<PyAny>, plane: &PlaneChoice, caller: &Caller) -> Result<Box<dyn Source>> {
    let reader = Arc::new(reader);
    let asked = reader.clone();
    let (shape, chunk, type_code) =
        caller.ask(move |py| asked.call_method0(py, "layout")?.extract(py))?;
    let caller = caller.clone();
    let read = move |origin: &[usize], shape: &[usize]| {
        let (reader, corners) = (reader.clone(), (origin.to_vec(), shape.to_vec()));
        caller.ask(move |py| reader.call_method1(py, "box", corners)?.extract(py))
    };
    Lent {
        shape,
        chunk,
        type_code,
    }
    .open(Path::new(ARRAY_NAME), plane, read)
}
