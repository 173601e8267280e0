//! Lengths and areas as the window and the figures write them, and the scale bar.

use super::nice_step;
use crate::analysis::Recording;

/// Each with its length in seconds, from the longest.
pub const CLOCK: [(&str, f64); 4] = [("h", 3600.0), ("min", 60.0), ("s", 1.0), ("ms", 1e-3)];
/// The same in micrometres.
pub const METRIC: [(&str, f64); 4] = [("m", 1e6), ("mm", 1e3), ("µm", 1.0), ("nm", 1e-3)];
/// A scale bar takes at least this share of the picture's width, and at most 2.5 times as much.
const LEAST_SHARE: f64 = 0.12;

/// The longest unit of which a length is at least one.
fn unit_for(micrometres: f64) -> (&'static str, f64) {
    let fitting = METRIC
        .into_iter()
        .find(|unit| micrometres >= 0.999 * unit.1);
    fitting.unwrap_or(METRIC[METRIC.len() - 1])
}

/// The longest unit of which a time is at least two, since "90 s" reads better than "1.5 min".
pub fn time_unit_for(seconds: f64) -> (&'static str, f64) {
    let least = |length: f64| if length > 1.0 { 2.0 * length } else { length };
    let fitting = CLOCK
        .into_iter()
        .find(|unit| seconds.abs() >= least(unit.1));
    fitting.unwrap_or(CLOCK[if seconds == 0.0 { 2 } else { 3 }])
}

/// Such as "40 ms" or "2.5 h".
pub fn duration_text(seconds: f64) -> String {
    let (name, length) = time_unit_for(seconds);
    format!("{} {name}", rounded(seconds / length))
}

/// Such as "650 nm", with enough digits to be typed back.
#[cfg(feature = "gui")]
pub fn quantity_text(value: f64, units: &[(&str, f64)]) -> String {
    let fitting = units.iter().find(|unit| value >= unit.1);
    let (name, length) = fitting.unwrap_or(&units[units.len() - 1]);
    format!("{} {name}", (value / length) as f32)
}

/// A typed number, perhaps with one of `units`, as a multiple of the unit whose length is 1.
#[cfg(any(feature = "gui", test))]
pub fn quantity(text: &str, units: &[(&str, f64)]) -> Result<f64, String> {
    let text = text.trim().replace('−', "-");
    let digits = text
        .trim_end_matches(|it: char| it.is_alphabetic() || it == '%')
        .trim_end();
    let unit = match text[digits.len()..].trim().to_lowercase().as_str() {
        "um" | "μm" | "micron" | "microns" => "µm".to_owned(),
        "sec" | "second" | "seconds" => "s".to_owned(),
        "mins" | "minute" | "minutes" => "min".to_owned(),
        "hr" | "hour" | "hours" => "h".to_owned(),
        other => other.to_owned(),
    };
    let is_ambiguous = digits
        .split_once(',')
        .is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
    if is_ambiguous {
        return Err(format!(
            "“{digits}” could be thousands or decimals: leave out the comma, or use a point"
        ));
    }
    let number = digits
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite());
    let number = number.ok_or_else(|| format!("“{text}” is not a number"))?;
    match units.iter().find(|it| it.0 == unit) {
        Some((_, length)) => Ok(format!("{:.12e}", number * length)
            .parse()
            .unwrap_or(number)),
        None if unit.is_empty() => Ok(number),
        None if units.is_empty() => Err(format!("this takes a plain number, without “{unit}”")),
        None => {
            let names: Vec<_> = units.iter().map(|it| it.0).collect();
            Err(format!(
                "“{unit}” is no unit here: use {}",
                names.join(", ")
            ))
        }
    }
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
pub(super) fn unit_of(pixel_um: [f64; 2]) -> (&'static str, f64) {
    unit_for(100.0 * pixel_um[0])
}

/// Such as "52.3 µm²", or "1,234 px" where a pixel has no size.
pub fn area_text(recording: &Recording, pixels: u32) -> String {
    let is_volume = recording.info.depth.is_some();
    let Some(voxel_um @ [width, height, _]) = recording.voxel_um() else {
        return format!(
            "{} {}",
            super::grouped(pixels as usize),
            if is_volume { "voxels" } else { "px" }
        );
    };
    let (name, length) = unit_of([width, height]);
    let (power, sign) = if is_volume { (3, '³') } else { (2, '²') };
    let area = f64::from(pixels) * voxel_um.iter().product::<f64>() / length.powi(power);
    format!("{} {name}{sign}", rounded(area))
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
    fn typed_quantities_are_converted_or_refused_with_the_cause() {
        for (text, seconds) in [
            ("5 min", 300.0),
            ("40ms", 0.04),
            ("1,5 Hours", 5400.0),
            ("1e-3", 0.001),
        ] {
            assert_eq!(quantity(text, &CLOCK), Ok(seconds));
        }
        assert_eq!(quantity("650 nm", &METRIC), Ok(0.65));
        for (text, cause) in [
            ("5 nm", "h, min, s, ms"),
            ("soon", "not a number"),
            ("1,500", "comma"),
        ] {
            assert!(quantity(text, &CLOCK).unwrap_err().contains(cause));
        }
        assert_eq!(
            [0.04, 90.0, 300.0, 9000.0].map(duration_text),
            ["40 ms", "90 s", "5 min", "2.5 h"]
        );
    }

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
