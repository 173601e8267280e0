//! The description that ImageJ writes.

use std::collections::HashMap;

use super::directory::{Directory, tag};
use super::layout::Layout;
use crate::source::file::Parsed;
use crate::source::units::{Calibration, ValueScale, micrometres, seconds};

pub fn is_imagej(description: &str) -> bool {
    description.starts_with("ImageJ=") || description.starts_with("SCIFIO=")
}

pub fn layout(description: &str, first: &Directory, pages: usize) -> Parsed<Layout> {
    let fields: HashMap<&str, &str> = description
        .lines()
        .filter_map(|line| line.split_once('='))
        .collect();
    let count = |key: &str, default: usize| match fields.get(key) {
        Some(text) => (text.trim().parse::<usize>())
            .map_err(|_| format!("its ImageJ metadata is damaged at {key}={text}")),
        None => Ok(default),
    };
    let (channels, mut slices, mut times) = (
        count("channels", 1)?,
        count("slices", 1)?,
        count("frames", 1)?,
    );
    let calibration = calibration(&fields, first);
    if (slices, times) == (1, 1) {
        times = (count("images", pages)? / channels.max(1)).max(1);
    } else if times == 1
        && calibration.interval_seconds.is_some()
        && !fields.contains_key("spacing")
    {
        // ImageJ calls the frames of any simple stack slices, even those of a time-lapse.
        (slices, times) = (1, slices);
    }
    let order = fields.get("order").unwrap_or(&"czt");
    Ok(Layout {
        may_be_contiguous: true,
        calibration,
        ..Layout::ordered("ImageJ", [channels, slices, times], order)?
    })
}

/// TIFF's resolution counts pixels per unit, which is named here.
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
    let size = |tag| first.ratio(tag).map(f64::recip);
    let steps = [
        length(size(tag::X_RESOLUTION), "unit"),
        length(size(tag::Y_RESOLUTION), "yunit"),
        length(number("spacing").map(f64::abs), "zunit"),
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
        values: line.map(|(offset, factor)| ValueScale {
            factor,
            offset,
            unit: unit.trim().to_owned(),
        }),
        ..Calibration::of_steps(steps, interval)
    }
}
