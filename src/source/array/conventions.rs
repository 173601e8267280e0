//! What attributes and coordinates say of an array, as NetCDF (CF), xarray and NeXus write them.

use serde_json::Value;

use super::Array;
use crate::source::axis_order::{AxisOrder, Kind, kinds_by_name};
use crate::source::frame::{Sample, SampleType, with_sample_type};
use crate::source::planes::{Origin, Times};
use crate::source::raster::Number;
use crate::source::units::{
    Calibration, ValueScale, date_seconds, even_step, micrometres, seconds,
};

/// An array with what its file says of it, and nothing decided yet.
pub struct Variable {
    pub array: Array,
    /// A name for each axis, or none at all.
    pub dimensions: Vec<String>,
    pub attributes: Value,
}

/// As an attribute holds it. Single precision keeps only the digits that were meant.
pub fn number_value(number: f64, stored_as: SampleType) -> Value {
    match stored_as {
        _ if !number.is_finite() => number.to_string().into(),
        SampleType::F32 => (number as f32).to_string().parse().unwrap_or(number).into(),
        SampleType::F64 => number.into(),
        _ if number < 0.0 => (number as i64).into(),
        _ => (number as u64).into(),
    }
}

/// What the NetCDF library leaves where nothing was written. Bytes have none by its own rule, and in
/// unsigned 16 bits it would be a camera's white.
fn netcdf_fill(stored_as: SampleType) -> Option<f64> {
    match stored_as {
        SampleType::I8 | SampleType::U8 | SampleType::U16 => None,
        SampleType::I16 => Some(-32_767.0),
        SampleType::I32 => Some(-2_147_483_647.0),
        SampleType::U32 => Some(u32::MAX.into()),
        SampleType::I64 => Some((i64::MIN + 2) as f64),
        SampleType::U64 => Some((u64::MAX - 1) as f64),
        SampleType::F32 | SampleType::F64 => Some(9.969_209_968_386_869e36),
    }
}

/// The arrays that only describe the one with these attributes.
pub fn helpers_of(attributes: &Value) -> impl Iterator<Item = &str> {
    let lists = ["coordinates", "bounds", "climatology"].map(|key| attributes[key].as_str());
    lists.into_iter().flatten().flat_map(str::split_whitespace)
}

impl Variable {
    /// `neighbour` opens another variable of the file by its name.
    pub fn believe(mut self, neighbour: impl Fn(&str) -> Option<Self>) -> Array {
        self.read_values();
        let coordinates = Vec::from_iter(
            self.dimensions
                .iter()
                .map(|name| neighbour(name).filter(|it| it.array.shape.len() == 1)),
        );
        let kinds = self.name_axes(&coordinates);
        let axis = |kind| kinds.iter().position(|&it| it == Some(kind));
        let coordinate = |kind| coordinates[axis(kind)?].as_ref();
        let mut steps = [Kind::X, Kind::Y, Kind::Depth].map(|kind| coordinate(kind)?.step_um());
        // Rows at uneven distances have no one height, least of all the columns' width.
        if steps[1].is_none() && coordinate(Kind::Y).is_some_and(Self::has_lengths) {
            steps[0] = None;
        }

        // A file of one time point may have no such axis.
        let count = axis(Kind::Time).map_or(1, |it| self.array.shape[it]);
        let fitting = |clock: &Self| clock.times().filter(|it| it.seconds.len() == count);
        let named = |name: &str| fitting(&neighbour(name)?);
        let mut helpers = helpers_of(&self.attributes).filter(|it| !it.contains("reference"));
        // In a forecast, time may be when it was made, and valid_time what it is for.
        let times = named("valid_time")
            .or_else(|| fitting(coordinate(Kind::Time)?))
            .or_else(|| named("time"))
            .or_else(move || helpers.find_map(named));
        self.array.times = times.unwrap_or_default();
        self.array.calibration = Calibration {
            values: self.array.calibration.values,
            ..Calibration::of_steps(steps, None)
        };
        self.array
    }

    fn text(&self, key: &str) -> &str {
        self.attributes[key].as_str().unwrap_or_default().trim()
    }

    fn list(&self, key: &str) -> &[Value] {
        match &self.attributes[key] {
            Value::Array(items) => items,
            one => std::slice::from_ref(one),
        }
    }

    fn numbers(&self, key: &str) -> Vec<f64> {
        let number = |it: &Value| it.as_f64().or_else(|| it.as_str()?.trim().parse().ok());
        self.list(key).iter().filter_map(number).collect()
    }

    /// NetCDF-3 has no unsigned types, and says this in their place.
    fn is_said_unsigned(&self) -> bool {
        self.text("_Unsigned").eq_ignore_ascii_case("true")
    }

    fn missing_marks(&self) -> Vec<f64> {
        let mut marks = [self.numbers("_FillValue"), self.numbers("missing_value")].concat();
        let is_netcdf =
            self.array.format == "NetCDF" || !self.attributes["_Netcdf4Coordinates"].is_null();
        if is_netcdf && self.attributes["_FillValue"].is_null() && !self.is_said_unsigned() {
            marks.extend(netcdf_fill(self.array.element.number.sample_type()));
        }
        marks.retain(|it| !it.is_nan());
        marks
    }

    fn read_values(&mut self) {
        let first = |key| self.numbers(key).first().copied();
        let (factor, offset) = (first("scale_factor"), first("add_offset"));
        let scale = factor.or(offset).and_then(|_| {
            ValueScale::new(
                [factor.unwrap_or(1.0), offset.unwrap_or(0.0)],
                self.text("units"),
            )
        });

        let own = self.array.element.number;
        let is_float = own.sample_type().is_float();
        let mut missing = self.missing_marks();

        let keys = ["valid_range", "valid_min", "valid_max"];
        // Some writers give the range of packed numbers as unpacked, which its type betrays.
        let is_unpacked = !is_float
            && keys
                .iter()
                .flat_map(|key| self.list(key))
                .any(Value::is_f64);
        let mut valid = match (
            &self.numbers("valid_range")[..],
            first("valid_min"),
            first("valid_max"),
        ) {
            _ if is_unpacked && scale.is_some() => None,
            (&[least, most], ..) => Some([least, most]),
            (_, None, None) => None,
            (_, least, most) => Some([
                least.unwrap_or(f64::NEG_INFINITY),
                most.unwrap_or(f64::INFINITY),
            ]),
        };

        if self.is_said_unsigned() && !is_float {
            self.array.element.number = Number::new('u', own.size()).unwrap_or(own);
            let marks = missing.iter_mut().chain(valid.iter_mut().flatten());
            marks
                .filter(|it| **it < 0.0)
                .for_each(|it| *it += 256f64.powi(own.size() as i32));
        }
        let stored_as = self.array.element.number.sample_type();
        missing.retain(|&it| {
            is_float || with_sample_type!(stored_as, T => T::from_f64(it).to_f64() == it)
        });
        self.array.calibration.values = scale;
        self.array.meaning.missing = missing.into_iter().map(|it| [it; 2]).collect();
        self.array.meaning.valid = valid.filter(|[least, most]| least < most);
    }

    /// The axis that a coordinate says that it lies along.
    fn axis(&self) -> Option<&str> {
        let (name, units) = (self.text("standard_name"), self.text("units"));
        let is_along = |words: [&str; 2], degrees: &str| {
            words.iter().any(|it| name.contains(it))
                || (units.starts_with("degree") && units.ends_with(degrees))
        };
        Some(match self.text("axis") {
            axis @ ("T" | "Z" | "Y" | "X") => axis,
            _ if name == "time" || units.contains(" since ") => "T",
            _ if is_along(["latitude", "y_coordinate"], "north") => "Y",
            _ if is_along(["longitude", "x_coordinate"], "east") => "X",
            _ if !self.text("positive").is_empty() => "Z",
            _ => return None,
        })
    }

    /// Gives each axis's kind as far as it is known, even where that leaves the others to `--axes`.
    fn name_axes(&mut self, coordinates: &[Option<Self>]) -> Vec<Option<Kind>> {
        let names = self
            .dimensions
            .iter()
            .zip(coordinates)
            .map(|(name, coordinate)| {
                let is_clock = |it: &Self| seconds(1.0, it.text("units")).is_some();
                match coordinate {
                    Some(it) if let Some(axis) = it.axis() => axis,
                    Some(it) if Kind::named(name).is_none() && is_clock(it) => "T",
                    _ => name,
                }
            });
        let (names, shape) = (Vec::from_iter(names), &self.array.shape);
        let kinds = kinds_by_name(&names, shape).or_else(|| kinds_by_name(&self.dimensions, shape));
        let is_doubtful =
            |(name, &len): (&&str, _)| len > 1 && !name.is_empty() && Kind::named(name).is_none();
        let is_named = names.iter().any(|it| Kind::named(it).is_some());
        if is_named && (kinds.is_none() || names.iter().zip(shape).any(is_doubtful)) {
            let taken = kinds
                .clone()
                .map_or("by their order alone".to_owned(), |mut kinds| {
                    kinds.retain(|&it| it != Kind::Single);
                    format!("as {}", AxisOrder(kinds))
                });
            self.array.notes.push(format!(
                "its axes ({}) are taken {taken}, unless --axes says otherwise",
                self.dimensions.join(", ")
            ));
        }
        let known = match &kinds {
            Some(kinds) => kinds.iter().copied().map(Some).collect(),
            None => Vec::from_iter(names.iter().take(shape.len()).map(|it| Kind::named(it))),
        };
        self.array.kinds = kinds;
        known
    }

    fn places(&self) -> Option<Vec<f64>> {
        let first = |key, usual: f64| self.numbers(key).first().map_or(usual, |&it| it);
        let (factor, offset) = (first("scale_factor", 1.0), first("add_offset", 0.0));
        let (stored, missing) = (self.array.numbers()?, self.missing_marks());
        let place = |it: &f64| (!missing.contains(it)).then_some(it * factor + offset);
        stored.iter().map(place).collect()
    }

    fn has_lengths(&self) -> bool {
        micrometres(1.0, self.text("units")).is_some() && self.array.shape != [1]
    }

    fn step_um(&self) -> Option<f64> {
        let places = self.has_lengths().then(|| self.places())??;
        micrometres(even_step(&places)?, self.text("units"))
    }

    /// Its units are such as "s", or "hours since 2020-10-31 06:00".
    fn times(&self) -> Option<Times> {
        let (units, calendar) = (self.text("units"), self.text("calendar"));
        let (unit, since) = units.split_once(" since ").unwrap_or((units, ""));
        seconds(1.0, unit)?;
        let has_real_days =
            ["", "standard", "gregorian", "proleptic_gregorian"].contains(&calendar);
        let origin = match moment(since).filter(|_| has_real_days) {
            Some(seconds) => Origin {
                calendar: String::new(),
                seconds,
            },
            None => Origin {
                calendar: format!("{calendar} since {since}"),
                seconds: 0.0,
            },
        };
        let places = self.places()?.into_iter();
        Some(Times {
            seconds: places.map(|it| seconds(it, unit)).collect::<Option<_>>()?,
            origin: Some(origin).filter(|_| !since.is_empty()),
        })
    }
}

/// Seconds since 1970, from such as "2020-10-31" or "2020-10-31T06:00:00.5 +01:00".
fn moment(text: &str) -> Option<f64> {
    let fields = |text: &str| {
        let parts = text.split(|it: char| !it.is_ascii_digit() && it != '.');
        Vec::from_iter(parts.filter_map(|it| it.parse::<f64>().ok()))
    };
    let (date, rest) = text.trim().split_once([' ', 'T']).unwrap_or((text, ""));
    let (time, zone) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let zone_minutes = match fields(zone)[..] {
        [hours, minutes] => 60.0 * hours + minutes,
        [joined] if joined > 24.0 => 60.0 * (joined / 100.0).trunc() + joined % 100.0,
        [hours] => 60.0 * hours,
        _ => 0.0,
    };
    let sign = if zone.starts_with('-') { -1.0 } else { 1.0 };
    Some(date_seconds(&[fields(date), fields(time)].concat())? - 60.0 * sign * zone_minutes)
}
