//! Settings as Python's keywords.

use std::collections::HashMap;
use std::ffi::OsString;

use pyo3::prelude::*;

use crate::error::Result;
use crate::options::{Choices, Options, Setting, Table, Takes};
use crate::request::{FigureLooks, OverlayLooks};

/// Each keyword that was given, with its value as text. An empty list asks for the default.
pub type Keywords = HashMap<String, Vec<OsString>>;

pub fn keyword<T>(setting: &Setting<T>) -> String {
    match setting.name {
        // `source` is what is analysed.
        "source" => "moved_to".to_owned(),
        name => name.replace('-', "_"),
    }
}

pub fn options<T: Table>(mut keywords: Keywords) -> Result<Options<T>> {
    let mut options = Options::default();
    for setting in T::settings() {
        if let Some(words) = keywords.remove(&keyword(setting)) {
            options.set(setting.name, words)?;
        }
    }
    Ok(options)
}

/// For each keyword of `barcode`, `figure` or `overlay`: the form of its value, and whether it
/// may be None.
#[pyfunction]
pub fn forms(function: &str) -> HashMap<String, (&'static str, bool)> {
    match function {
        "figure" => forms_of::<FigureLooks>(),
        "overlay" => forms_of::<OverlayLooks>(),
        _ => forms_of::<Choices>(),
    }
}

fn forms_of<T: Table>() -> HashMap<String, (&'static str, bool)> {
    let forms = T::settings().map(|setting| {
        let form = match setting.takes {
            Takes::Switch => "switch",
            Takes::Whole(..) => "whole",
            Takes::Real(..) => "real",
            Takes::Number(_) => "number",
            Takes::Choice(_) | Takes::Text(_) => "text",
            Takes::Path(_) => "path",
            Takes::Span(_) => "span",
            Takes::Wholes(_) => "wholes",
            Takes::Reals(_) => "reals",
            Takes::Names(_) => "names",
            Takes::Repeated(_) => "repeated",
        };
        let has_no_default = (setting.field)(&mut T::default()).words().is_empty();
        (keyword(setting), (form, has_no_default || form == "span"))
    });
    forms.collect()
}
