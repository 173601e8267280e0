//! What a pixel, a step in time and a value stand for, and how files spell their units.

use serde::{Deserialize, Serialize};

/// As far as the file says. All steps are above 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Calibration {
    /// A pixel's width and height.
    pub pixel_um: Option<[f64; 2]>,
    /// Between slices.
    pub slice_um: Option<f64>,
    /// Between time points.
    pub interval_seconds: Option<f64>,
    pub values: Option<ValueScale>,
}

impl Calibration {
    /// From the steps along x, y and depth, and in time.
    pub(super) fn of_steps([x, y, slice_um]: [Option<f64>; 3], interval: Option<f64>) -> Self {
        Self {
            pixel_um: x.map(|x| [x, y.unwrap_or(x)]),
            slice_um,
            interval_seconds: interval.filter(|&seconds| seconds > 0.0),
            values: None,
        }
    }
}

/// The physical value that a stored number stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueScale {
    pub factor: f64,
    pub offset: f64,
    /// May be empty.
    pub unit: String,
    /// Whether the frames hold such values, as under `--real-values`.
    #[serde(default)]
    pub is_applied: bool,
}

impl ValueScale {
    pub(super) fn new([factor, offset]: [f64; 2], unit: &str) -> Option<Self> {
        (factor.is_normal() && offset.is_finite()).then(|| Self {
            factor,
            offset,
            unit: unit.trim().to_owned(),
            is_applied: false,
        })
    }
}

impl std::fmt::Display for ValueScale {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            factor,
            offset,
            unit,
            ..
        } = self;
        let sign = if *offset < 0.0 { '-' } else { '+' };
        write!(f, "{factor} x stored {sign} {}", offset.abs())?;
        if unit.is_empty() {
            Ok(())
        } else {
            write!(f, " ({unit})")
        }
    }
}

/// A unit's prefix as a power of ten, and the rest in the singular.
fn split(unit: &str) -> (i32, String) {
    let unit =
        (unit.trim().to_lowercase().replace("\\u00b5", "u")).replace(['µ', 'μ', '\u{fffd}'], "u");
    let prefixes = [
        ("pico", "p", -12),
        ("nano", "n", -9),
        ("micro", "u", -6),
        ("milli", "m", -3),
        ("centi", "c", -2),
        ("kilo", "k", 3),
    ];
    let unit = unit
        .strip_suffix('s')
        .filter(|_| unit.len() > 3)
        .unwrap_or(&unit);
    let prefixed = prefixes.into_iter().find_map(|(long, short, power)| {
        let base = unit.strip_prefix(long).or(unit.strip_prefix(short))?;
        ["m", "meter", "metre", "s", "sec", "second"]
            .contains(&base)
            .then_some((power, base))
    });
    let (power, base) = prefixed.unwrap_or((0, unit));
    (power, base.to_owned())
}

/// Divides for small units, so that 500 ms is exactly half a second.
fn shifted(value: f64, power: i32) -> f64 {
    match power {
        ..0 => value / 10f64.powi(-power),
        _ => value * 10f64.powi(power),
    }
}

/// `None` for an unknown unit or a value that is not finite.
pub fn seconds(value: f64, unit: &str) -> Option<f64> {
    let (power, base) = split(unit);
    let seconds = match base.as_str() {
        "s" | "sec" | "second" => shifted(value, power),
        "min" | "minute" => value * 60.0,
        "h" | "hr" | "hour" => value * 3600.0,
        "d" | "day" => value * 86_400.0,
        _ => return None,
    };
    Some(seconds).filter(|seconds| seconds.is_finite())
}

/// `None` for an unknown unit, such as pixels, or a length that is not above 0.
pub fn micrometres(value: f64, unit: &str) -> Option<f64> {
    let (power, base) = split(unit);
    let micrometres = match base.as_str() {
        "m" | "meter" | "metre" => shifted(value, power + 6),
        "micron" => value,
        "angstrom" | "å" | "\\u00c5" | "\\u212b" => value / 1e4,
        "in" | "inch" | "inche" => value * 25_400.0,
        _ => return None,
    };
    Some(tidy(micrometres)).filter(|length| length.is_normal() && *length > 0.0)
}

/// The step between places that are evenly spaced, within what single precision and clocks keep.
pub fn even_step(places: &[f64]) -> Option<f64> {
    let step = (places.last()? - places.first()?) / (places.len() - 1) as f64;
    let is_even = |pair: &[f64]| (pair[1] - pair[0] - step).abs() <= 0.01 * step.abs();
    (step.is_normal() && places.windows(2).all(is_even)).then(|| tidy(step.abs()))
}

/// Seconds since 1970, from the year, month, day, hour, minute and second. The last ones may be left out.
pub fn date_seconds(fields: &[f64]) -> Option<f64> {
    let field = |place: usize, usual: f64| fields.get(place).copied().unwrap_or(usual);
    let (year, month, day) = (*fields.first()?, field(1, 1.0), field(2, 1.0));
    let date = dicom_core::chrono::NaiveDate::from_ymd_opt(year as i32, month as u32, day as u32)?;
    let midnight = date.and_hms_opt(0, 0, 0)?.and_utc().timestamp() as f64;
    Some(midnight + 3600.0 * field(3, 0.0) + 60.0 * field(4, 0.0) + field(5, 0.0))
}

/// Drops the digits that come from storing a step as float32 or as a fraction.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}
