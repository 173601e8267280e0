//! From a file's bytes to a workspace, or to the reason why they are none.

use ron::extensions::Extensions;
use serde::Deserialize;

use super::{FORMAT_VERSION, Workspace};
use crate::analysis::Settings;
use crate::segment::Threshold;

/// What can be read of any version.
#[derive(Deserialize)]
#[serde(rename = "Workspace")]
struct Outline {
    format_version: Option<u32>,
}

pub fn parse(bytes: &[u8]) -> Result<Workspace, String> {
    let text = decode(bytes)?;
    if text.trim().is_empty() {
        return Err("it is empty, so it is not a workspace".to_owned());
    }
    // Told by its head, as it may have millions of lines.
    if (text.lines().take(4)).any(|line| line.trim() == r#"content: "barcode","#) {
        let why =
            "it is an exported barcode, not a workspace; open the input that it names instead";
        return Err(why.to_owned());
    }
    // People who edit the file write `local: 20` as readily as `local: Some(20)`.
    let ron = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let fault = match ron.from_str::<Workspace>(&text) {
        Ok(workspace) => {
            check_version(workspace.format_version)?;
            check_settings(&workspace.settings)?;
            return Ok(workspace);
        }
        Err(fault) => fault,
    };
    if let Ok(outline) = ron.from_str::<Outline>(&text) {
        let version = outline.format_version;
        check_version(version.ok_or("it has no format_version, so it is not a workspace")?)?;
    }
    let (line, column) = (fault.span.end.line, fault.span.end.col);
    Err(format!(
        "not a valid workspace: line {line}, column {column}: {}",
        fault.code
    ))
}

fn check_version(version: u32) -> Result<(), String> {
    match version {
        FORMAT_VERSION => Ok(()),
        0 => Err("there is no format_version 0".to_owned()),
        _ => Err(format!(
            "it was saved by a newer Formiscope (format_version {version}; this one reads \
             {FORMAT_VERSION}). Update Formiscope to open it"
        )),
    }
}

/// What the command line would refuse, a file may not hold either.
fn check_settings(settings: &Settings) -> Result<(), String> {
    let (plane, segmentation) = (settings.plane, settings.segmentation);
    let faults = [
        (
            !(0.0..f64::INFINITY).contains(&segmentation.blur),
            "blur must be a number that is 0 or more",
        ),
        (
            matches!(segmentation.threshold, Threshold::Value(value) if !value.is_finite()),
            "threshold must be auto or a finite value",
        ),
        (
            segmentation.local == Some(0),
            "local must be None or at least 1",
        ),
        (
            (segmentation.crop).is_some_and(|crop| crop.width == 0 || crop.height == 0),
            "crop must have a width and a height of at least 1",
        ),
        (
            plane.slice.is_some() && plane.time.is_some(),
            "only one of slice and time can be set",
        ),
    ];
    match faults.into_iter().find(|(found, _)| *found) {
        Some((_, why)) => Err(format!("not a valid workspace: {why}")),
        None => Ok(()),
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
