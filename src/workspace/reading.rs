//! From a file's bytes to a workspace, or to the reason why they are none.

use ron::extensions::Extensions;
use serde::Deserialize;

use super::{FORMAT_VERSION, Workspace};
use crate::options::{Choices, Options};
use crate::text::decode;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// It is certainly no workspace.
    #[error("{0}")]
    SomethingElse(&'static str),
    #[error("{0}")]
    Unreadable(String),
}

/// What can be read of any version.
#[derive(Deserialize)]
#[serde(rename = "Workspace")]
struct Outline {
    format_version: Option<u32>,
}

pub fn parse(bytes: &[u8]) -> Result<Workspace, Fault> {
    let text = decode(bytes).map_err(Fault::Unreadable)?;
    if text.trim().is_empty() {
        return Err(Fault::SomethingElse(
            "it is empty, so it is not a workspace",
        ));
    }
    if !text.contains(['(', ')', '\0']) {
        return Err(Fault::SomethingElse("it is plain text, not a workspace"));
    }
    // Told by its head, as it may have millions of lines.
    if (text.lines().take(4)).any(|line| line.trim() == r#"content: "barcode","#) {
        let why = "it is an exported barcode, not a workspace; compare and study take it, and other commands need the input that it names";
        return Err(Fault::SomethingElse(why));
    }
    parse_text(&text).map_err(Fault::Unreadable)
}

fn parse_text(text: &str) -> Result<Workspace, String> {
    // People who edit the file write `local: 20` as readily as `local: Some(20)`.
    let ron = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let fault = match ron.from_str::<Workspace>(text) {
        Ok(workspace) => {
            check_version(workspace.format_version)?;
            // What the command line would refuse, a file may not hold either.
            Options::of(&Choices::of(&workspace.settings, &workspace.filter))
                .map_err(|why| format!("not a valid workspace: {why}"))?;
            return Ok(workspace);
        }
        Err(fault) => fault,
    };
    if let Ok(outline) = ron.from_str::<Outline>(text) {
        let version = outline.format_version;
        check_version(version.ok_or("it has no format_version, so it is not a workspace")?)?;
    }
    let (line, column) = (fault.span.end.line, fault.span.end.col);
    Err(format!(
        "not a valid workspace: line {line}, column {column}: {}",
        fault.code
    ))
}

/// Each version only adds fields that have defaults, so an earlier one needs no migration.
fn check_version(version: u32) -> Result<(), String> {
    match version {
        0 => Err("there is no format_version 0".to_owned()),
        1..=FORMAT_VERSION => Ok(()),
        _ => Err(format!(
            "it was saved by a newer Formiscope (format_version {version}; this one reads up to \
             {FORMAT_VERSION}). Update Formiscope to open it"
        )),
    }
}
