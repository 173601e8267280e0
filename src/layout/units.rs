//! Lengths and areas as the window and the figures write them, and the scale bar.

use super::nice_step;
use crate::analysis::Recording;

/// Each with its length in micrometres, from the longest.
const UNITS: [(&str, f64); 4] = [("m", 1e6), ("mm", 1e3), ("µm", 1.0), ("nm", 1e-3)];
/// A scale bar takes at least this share of the picture's width, and at most 2.5 times as much.
const LEAST_SHARE: f64 = 0.12;

/// The longest unit of which a length is at least one.
fn unit_for(micrometres: f64) -> (&'static str, f64) {
    let fitting = UNITS.into_iter().find(|unit| micrometres >= 0.999 * unit.1);
    fitting.unwrap_or(UNITS[UNITS.len() - 1])
}

/// To three digits, or all those before the point.
pub fn rounded(value: f64) -> String {
    match value.abs() {
        1000.0.. => format!(
            "{}{}",
            if value < 0.0 { "-" } else { "" },
            super::grouped(value.abs().round() as usize)
        ),
        _ => format!("{value:.2e}").parse().unwrap_or(value).to_string(),
    }
}

/// One for all the lengths of an input, so that they can be compared at a glance.
fn unit_of(pixel_um: [f64; 2]) -> (&'static str, f64) {
    unit_for(100.0 * pixel_um[0])
}

/// Such as "52.3 µm²", or "1,234 px" where a pixel has no size.
pub fn area_text(recording: &Recording, pixels: u32) -> String {
    let Some(pixel_um) = recording.pixel_um() else {
        return format!("{} px", super::grouped(pixels as usize));
    };
    let (name, length) = unit_of(pixel_um);
    let area = f64::from(pixels) * pixel_um[0] * pixel_um[1] / (length * length);
    format!("{} {name}²", rounded(area))
}

/// Of so many pixels along x (0) or y (1), such as "12.5 µm".
pub fn length_text(pixel_um: Option<[f64; 2]>, axis: usize, pixels: f64) -> String {
    let (name, length) = pixel_um.map_or(("px", 1.0), unit_of);
    format!(
        "{} {name}",
        rounded(pixels * pixel_um.map_or(1.0, |it| it[axis]) / length)
    )
}

/// Such as "12.5, 40 µm".
#[cfg(feature = "gui")]
pub fn place_text(pixel_um: Option<[f64; 2]>, place: [f64; 2]) -> String {
    let (name, length) = pixel_um.map_or(("px", 1.0), unit_of);
    let [x, y] =
        [0, 1].map(|axis| rounded(place[axis] * pixel_um.map_or(1.0, |it| it[axis]) / length));
    format!("{x}, {y} {name}")
}

#[derive(Debug, PartialEq)]
pub struct ScaleBar {
    /// In the picture's pixels.
    pub length: f64,
    pub label: String,
}

impl ScaleBar {
    /// Of a round length, for a picture of which `width` pixels are in view.
    pub fn new(pixel_um: [f64; 2], width: f64) -> Self {
        let micrometres = nice_step(LEAST_SHARE * width * pixel_um[0]);
        let (name, unit) = unit_for(micrometres);
        Self {
            length: micrometres / pixel_um[0],
            label: format!("{} {name}", rounded(micrometres / unit)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_bar_is_round_in_a_unit_that_suits_it() {
        for (pixel, width, length, label) in [
            (0.5, 512.0, 100.0, "50 µm"),
            (0.004, 700.0, 125.0, "500 nm"),
            (25.0, 300.0, 40.0, "1 mm"),
        ] {
            let label = label.to_owned();
            assert_eq!(
                ScaleBar::new([pixel, 1.0], width),
                ScaleBar { length, label }
            );
        }
    }
}
