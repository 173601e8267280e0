//! From a file's bytes to a workspace, or to the reason why they are none.

use ron::extensions::Extensions;
use serde::Deserialize;

use super::{FORMAT_VERSION, Workspace};
use crate::options::{Choices, Options};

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
        let why =
            "it is an exported barcode, not a workspace; open the input that it names instead";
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

/// UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
        let text = String::from_utf16(&units).ok().filter(|_| rest.is_empty());
        text.ok_or("it starts as UTF-16 text, but is damaged")
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|fault| {
            let good = &bytes[..fault.utf8_error().valid_up_to()];
            let line = good.split(|&byte| byte == b'\n').count();
            format!("line {line} is not UTF-8 text; if this is a workspace, save it as UTF-8")
        })?,
    };
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    // A comment on the last line needs its end.
    Ok(text.replace('\r', "\n") + "\n")
}
