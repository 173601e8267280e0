//! What attributes and coordinates say of an array, as NetCDF (CF), xarray and NeXus write them.

use serde_json::Value;

use super::Array;
use crate::source::axis_order::{AxisOrder, Kind, kinds_by_name};
use crate::source::frame::{Sample, SampleType, with_sample_type};
use crate::source::planes::Times;
use crate::source::raster::Number;
use crate::source::units::{
    Calibration, ValueScale, date_seconds, even_step, micrometres, seconds,
};

/// What the NetCDF library leaves in floats that were never written.
const NETCDF_FLOAT_FILL: f64 = 9.969_209_968_386_869e36;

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
        self.name_axes(&coordinates);
        let coordinate = |kind| {
            let axis = self
                .array
                .kinds
                .as_ref()?
                .iter()
                .position(|&it| it == kind)?;
            coordinates[axis].as_ref()
        };
        let steps = [Kind::X, Kind::Y, Kind::Depth].map(|kind| coordinate(kind)?.step_um());
        // A file of one time point may have no such axis.
        let lone_time = || {
            let names = helpers_of(&self.attributes).chain(["time", "valid_time"]);
            let mut times = names.filter_map(|name| neighbour(name)?.times());
            times.find(|it| it.are_dates && it.seconds.len() == 1)
        };
        let times = coordinate(Kind::Time)
            .and_then(Self::times)
            .or_else(lone_time);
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
        let mut missing = [self.numbers("_FillValue"), self.numbers("missing_value")].concat();
        let is_netcdf =
            self.array.format == "NetCDF" || !self.attributes["_Netcdf4Coordinates"].is_null();
        if is_netcdf && is_float && self.attributes["_FillValue"].is_null() {
            missing.push(NETCDF_FLOAT_FILL);
        }
        missing.retain(|it| !it.is_nan());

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

        // NetCDF-3 has no unsigned types, and says this in their place.
        if self.text("_Unsigned").eq_ignore_ascii_case("true") && !is_float {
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
        self.array.meaning.missing = missing;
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

    fn name_axes(&mut self, coordinates: &[Option<Self>]) {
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
        self.array.kinds = kinds;
    }

    fn places(&self) -> Option<Vec<f64>> {
        let first = |key, usual: f64| self.numbers(key).first().map_or(usual, |&it| it);
        let (factor, offset) = (first("scale_factor", 1.0), first("add_offset", 0.0));
        Some(
            self.array
                .numbers()?
                .iter()
                .map(|it| it * factor + offset)
                .collect(),
        )
    }

    fn step_um(&self) -> Option<f64> {
        micrometres(1.0, self.text("units"))?;
        micrometres(even_step(&self.places()?)?, self.text("units"))
    }

    /// Its units are such as "s", or "hours since 2020-10-31 06:00".
    fn times(&self) -> Option<Times> {
        let units = self.text("units");
        let (unit, since) = units.split_once(" since ").unwrap_or((units, ""));
        seconds(1.0, unit)?;
        let fields = since.split(|it: char| !it.is_ascii_digit() && it != '.');
        let fields = Vec::from_iter(fields.filter_map(|it| it.parse().ok()));
        let has_real_days =
            ["", "standard", "gregorian", "proleptic_gregorian"].contains(&self.text("calendar"));
        let start = date_seconds(&fields).filter(|_| has_real_days);
        let after_start = |place| Some(start.unwrap_or(0.0) + seconds(place, unit)?);
        Some(Times {
            seconds: self
                .places()?
                .into_iter()
                .map(after_start)
                .collect::<Option<_>>()?,
            are_dates: start.is_some(),
        })
    }
}
