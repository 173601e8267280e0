//! NumPy's .npy arrays.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::array::{Array, Element};
use super::bytes::Bytes;
use super::file::{CUT_SHORT, Parsed};
use super::input::Input;
use super::raster::Number;

/// NumPy itself refuses longer headers unless told otherwise.
pub const MAX_HEADER_BYTES: usize = 10_000;

const NOT_NUMBERS: &str =
    "it does not hold plain numbers; save an array of bool, integers or floats";

pub fn open(input: &Input) -> Parsed<Array> {
    array("NumPy array", Bytes::of(input.file()?)?)
}

/// 0 for records, and `None` if the header is damaged.
pub fn axis_count(head: &[u8]) -> Option<usize> {
    match header(head) {
        Ok((header, _)) => Some(header.shape().len()),
        Err(cause) => (cause == NOT_NUMBERS).then_some(0),
    }
}

/// With the offset of the data.
fn header(head: &[u8]) -> Parsed<(NpyHeader, u64)> {
    let data_offset = match *head.get(6..).unwrap_or_default() {
        [1, _, a, b, ..] => 10 + u64::from(u16::from_le_bytes([a, b])),
        [_, _, a, b, c, d, ..] => 12 + u64::from(u32::from_le_bytes([a, b, c, d])),
        _ => return Err(CUT_SHORT.to_owned()),
    };
    let text = head
        .get(..data_offset as usize)
        .ok_or("its header is cut short or damaged")?;
    // The header's parser takes exponential time on nested brackets, which only records have.
    if text[10..]
        .iter()
        .filter(|byte| b"([{".contains(byte))
        .count()
        > 6
    {
        return Err(NOT_NUMBERS.to_owned());
    }
    if digits_overflow(text) {
        return Err("its header claims an absurd size".to_owned());
    }
    let header = NpyHeader::from_reader(text)
        .map_err(|_| "its header is damaged, or names a type that is not a number")?;
    Ok((header, data_offset))
}

pub fn array(format: &str, bytes: Bytes) -> Parsed<Array> {
    let (header, data_offset) = header(&bytes.head(MAX_HEADER_BYTES.min(bytes.len as usize))?)?;
    let DType::Plain(dtype) = header.dtype() else {
        return Err(NOT_NUMBERS.to_owned());
    };
    let kind = match dtype.type_char() {
        TypeChar::Bool | TypeChar::Uint => 'u',
        TypeChar::Int => 'i',
        TypeChar::Float => 'f',
        TypeChar::Complex => {
            return Err("complex numbers have no order to threshold; save their abs()".to_owned());
        }
        _ => return Err(NOT_NUMBERS.to_owned()),
    };
    let number = Number::new(kind, dtype.size_field() as usize).ok_or_else(|| {
        format!("the layout of its type {dtype} depends on the machine; save it as float64")
    })?;
    let element = Element {
        number,
        big_endian: dtype.endianness() == Endianness::Big,
        is_bool: dtype.type_char() == TypeChar::Bool,
    };
    Array::contiguous(
        format,
        header.shape().iter().map(|&len| len as usize).collect(),
        element,
        header.order() == Order::Fortran,
        bytes.after(data_offset),
    )
}

/// Whether the product of a header's numbers overflows, which its parser does not check.
fn digits_overflow(header: &[u8]) -> bool {
    String::from_utf8_lossy(header)
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .try_fold(1u64, |product, digits| {
            product.checked_mul(digits.parse::<u64>().ok()?.max(1))
        })
        .is_none()
}

#[cfg(test)]
mod tests;
