//! Lengths of time, as files spell them.

/// `None` for an unknown unit or a value that is not a number.
pub fn to_seconds(value: &str, unit: Option<&str>) -> Option<f64> {
    let value = value
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())?;
    Some(match unit.unwrap_or("s").trim() {
        "s" | "sec" | "second" | "seconds" => value,
        "ms" | "msec" => value / 1e3,
        "us" | "usec" | "µs" | "μs" | "\\u00B5s" => value / 1e6,
        "ns" => value / 1e9,
        "min" | "minute" | "minutes" => value * 60.0,
        "h" | "hr" | "hour" | "hours" => value * 3600.0,
        "d" | "day" | "days" => value * 86_400.0,
        _ => return None,
    })
}
