//! The description that ImageJ writes.

use std::collections::HashMap;

use super::layout::Layout;
use crate::source::file::Parsed;
use crate::source::units::to_seconds;

pub fn is_imagej(description: &str) -> bool {
    description.starts_with("ImageJ=") || description.starts_with("SCIFIO=")
}

pub fn layout(description: &str, pages: usize) -> Parsed<Layout> {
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
    let interval_seconds = (fields.get("finterval"))
        .and_then(|interval| to_seconds(interval, fields.get("tunit").copied()))
        .filter(|&interval| interval > 0.0);
    if (slices, times) == (1, 1) {
        times = (count("images", pages)? / channels.max(1)).max(1);
    } else if times == 1 && interval_seconds.is_some() && !fields.contains_key("spacing") {
        // ImageJ calls the frames of any simple stack slices, even those of a time-lapse.
        (slices, times) = (1, slices);
    }
    let order = fields.get("order").unwrap_or(&"czt");
    Ok(Layout {
        may_be_contiguous: true,
        interval_seconds,
        ..Layout::ordered("ImageJ", [channels, slices, times], order)?
    })
}
