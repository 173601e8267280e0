//! NetCDF-3, in its three widths. NetCDF-4 is HDF5.

use netcdf_reader::classic::data::compute_record_stride;
use netcdf_reader::classic::header::{ClassicHeader, parse_header};
use netcdf_reader::{Error, NcAttrValue, NcFormat, NcType, NcVariable};
use serde_json::Value;

use super::array::{Array, Element, Variable, helpers_of, number_value, packed_strides};
use super::bytes::Bytes;
use super::file::{CUT_SHORT, Parsed, SharedFile};
use super::frame::SampleType;
use super::input::Input;
use super::planes::Read;
use super::raster::Number;

const MAX_HEADER_BYTES: usize = 256 << 20;

pub fn format(input: &Input) -> Option<NcFormat> {
    match input.head.strip_prefix(b"CDF")?.first()? {
        1 => Some(NcFormat::Classic),
        2 => Some(NcFormat::Offset64),
        5 => Some(NcFormat::Cdf5),
        _ => None,
    }
}

pub fn open(input: &Input) -> Read<Array> {
    let file = input.file()?;
    let variables = header(&file, format(input).ok_or("its header is damaged")?)?.variables;
    let record_bytes = compute_record_stride(&variables).map_err(damaged)?;
    // A writer that streams does not know the number of records.
    let is_streamed = input.has_at(4, &[0xff; 4]);
    let open = |name: &str| {
        let found = variables
            .iter()
            .find(|it| it.name == name.trim_matches('/'))?;
        Some(variable(&file, found, record_bytes, is_streamed))
    };

    let described = Vec::from_iter(variables.iter().map(attributes));
    let helpers = Vec::from_iter(described.iter().flat_map(helpers_of));
    let is_pictures = |it: &&NcVariable| {
        let long_axes = it.dimensions.iter().filter(|it| it.size > 1).count();
        long_axes > 1 && sample_type(&it.dtype).is_some() && !helpers.contains(&it.name.as_str())
    };
    let mut names = Vec::from_iter(
        variables
            .iter()
            .filter(is_pictures)
            .map(|it| it.name.clone()),
    );
    names.sort();
    let name = input.name_dataset(names, |name| open(name).is_some())?;
    let chosen = open(&name).ok_or("its header is damaged")??;
    Ok(chosen.believe(|name| open(name)?.ok()))
}

fn damaged(error: Error) -> String {
    format!("its header is damaged ({error})")
}

/// Only parsing it tells its length.
fn header(file: &SharedFile, format: NcFormat) -> Parsed<ClassicHeader> {
    let mut len = 16 << 10;
    loop {
        match parse_header(&file.head(len)?, format) {
            Err(Error::UnexpectedEof { .. }) if len as u64 >= file.len() => {
                return Err(CUT_SHORT.to_owned());
            }
            Err(Error::UnexpectedEof { .. }) if len < MAX_HEADER_BYTES => len *= 4,
            parsed => return parsed.map_err(damaged),
        }
    }
}

fn sample_type(stored_as: &NcType) -> Option<SampleType> {
    Some(match stored_as {
        NcType::Byte => SampleType::I8,
        NcType::UByte => SampleType::U8,
        NcType::Short => SampleType::I16,
        NcType::UShort => SampleType::U16,
        NcType::Int => SampleType::I32,
        NcType::UInt => SampleType::U32,
        NcType::Int64 => SampleType::I64,
        NcType::UInt64 => SampleType::U64,
        NcType::Float => SampleType::F32,
        NcType::Double => SampleType::F64,
        _ => return None,
    })
}

fn attributes(variable: &NcVariable) -> Value {
    let value = |stored: &NcAttrValue| {
        let stored_as = match stored {
            NcAttrValue::Floats(_) => SampleType::F32,
            NcAttrValue::Doubles(_) => SampleType::F64,
            _ => SampleType::I64,
        };
        let numbers = || {
            stored
                .as_f64_vec()
                .into_iter()
                .flatten()
                .map(|it| number_value(it, stored_as))
                .collect()
        };
        stored.as_string().map_or_else(numbers, Value::from)
    };
    variable
        .attributes
        .iter()
        .map(|it| (it.name.clone(), value(&it.value)))
        .collect()
}

/// The variables that grow take turns, with a record each for every step of their first axis.
fn variable(
    file: &SharedFile,
    stored: &NcVariable,
    record_bytes: u64,
    is_streamed: bool,
) -> Parsed<Variable> {
    let plain = sample_type(&stored.dtype)
        .ok_or_else(|| format!("{} does not hold plain numbers", stored.name))?;
    let bytes = Bytes::part(file.clone(), stored.data_offset, u64::MAX);
    let mut shape = Vec::from_iter(stored.dimensions.iter().map(|it| it.size as usize));
    let mut strides = packed_strides(&shape, plain.size(), false)?;
    if stored.is_record_var {
        if is_streamed {
            shape[0] = bytes.len.div_ceil(record_bytes.max(1)) as usize;
        }
        strides[0] = packed_strides(&[shape[0], record_bytes as usize], 1, false)?[0];
    }
    Ok(Variable {
        array: Array::strided(
            "NetCDF",
            shape,
            Element::new(Number::Plain(plain), true),
            strides,
            bytes,
        )?,
        dimensions: stored.dimensions.iter().map(|it| it.name.clone()).collect(),
        attributes: attributes(stored),
    })
}
