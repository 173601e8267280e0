//! The description that ImageJ writes.

use std::collections::HashMap;

use super::directory::{Directory, tag};
use super::layout::Layout;
use crate::source::file::Parsed;
use crate::source::options::PlaneChoice;
use crate::source::units::{Calibration, ValueScale, micrometres, seconds};

pub fn is_imagej(description: &str) -> bool {
    description.starts_with("ImageJ=") || description.starts_with("SCIFIO=")
}

pub fn layout(
    choice: &PlaneChoice,
    description: &str,
    first: &Directory,
    pages: usize,
) -> Parsed<Layout> {
    let fields: HashMap<&str, &str> = description
        .lines()
        .filter_map(|line| line.split_once('='))
        .collect();
    let count = |key: &str, default: usize| match fields.get(key) {
        Some(text) => (text.trim().parse::<usize>())
            .map_err(|_| format!("its ImageJ metadata is damaged at {key}={text}")),
        None => Ok(default),
    };
    let (mut channels, mut slices, mut times) = (
        count("channels", 1)?,
        count("slices", 1)?,
        count("frames", 1)?,
    );
    let mut images = count("images", pages)?;
    // Bio-Formats counts the colours of a pixel as channels.
    let samples = first.number(tag::SAMPLES_PER_PIXEL, 1)? as usize;
    if samples > 1 && channels.is_multiple_of(samples) && images == pages.saturating_mul(samples) {
        (channels, images) = (channels / samples, pages);
    }
    let (mut calibration, mut notes) = (calibration(&fields, first), Vec::new());
    let wants_slices = choice.project.is_some() || choice.volume || choice.time.is_some();
    if (slices, times) == (1, 1) {
        times = (images / channels.max(1)).max(1);
    } else if times == 1
        && calibration.interval_seconds.is_some()
        && !fields.contains_key("spacing")
        && !wants_slices
    {
        // ImageJ calls the frames of any simple stack slices, and leaves out a spacing of 1.
        (slices, times) = (1, slices);
        notes.push("it calls its pages slices, but gives only a frame interval, so they are taken as time points".to_owned());
    }
    calibration
        .slice_um
        .take_if(|_| slices == 1 && !fields.contains_key("spacing"));
    if choice.real_values && fields.contains_key("cf") && calibration.values.is_none() {
        notes.push("its calibration of values is no straight line, and is not applied".to_owned());
    }
    let order = fields.get("order").unwrap_or(&"czt");
    Ok(Layout {
        may_be_contiguous: true,
        calibration,
        notes,
        ..Layout::ordered("ImageJ", [channels, slices, times], order)?
    })
}

/// TIFF's resolution counts pixels per unit, which is named here unless TIFF has a name for it.
fn calibration(fields: &HashMap<&str, &str>, first: &Directory) -> Calibration {
    let number = |key| {
        fields
            .get(key)?
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|it| it.is_finite())
    };
    let length =
        |value: Option<f64>, key| micrometres(value?, fields.get(key).or(fields.get("unit"))?);
    let is_per_centimetre = first.number(tag::RESOLUTION_UNIT, 1) == Ok(3);
    let size = |tag, key| {
        let size = first.ratio(tag).map(f64::recip);
        if is_per_centimetre {
            micrometres(size?, "cm")
        } else {
            length(size, key)
        }
    };
    let steps = [
        size(tag::X_RESOLUTION, "unit"),
        size(tag::Y_RESOLUTION, "yunit"),
        length(Some(number("spacing").map_or(1.0, f64::abs)), "zunit"),
    ];
    let interval =
        number("finterval").and_then(|it| seconds(it, fields.get("tunit").unwrap_or(&"s")));
    // Function 0 is the straight line.
    let line = number("c0")
        .zip(number("c1"))
        .filter(|_| number("cf") == Some(0.0));
    let unit = fields
        .get("vunit")
        .filter(|&&unit| unit != "Gray Value")
        .unwrap_or(&"");
    Calibration {
        values: line.and_then(|(offset, factor)| ValueScale::new([factor, offset], unit)),
        ..Calibration::of_steps(steps, interval)
    }
}
