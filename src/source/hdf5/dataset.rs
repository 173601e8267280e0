//! One dataset as an array: its type, its attributes, and the reading of its chunks.

use std::sync::Arc;

use hdf5_reader::chunk_index::collect_implicit_chunk_entries;
use hdf5_reader::error::{Error, Result};
use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::{
    Attribute, ByteOrder, Dataset, Datatype, H5Type, Hdf5File, SliceInfo, SliceInfoElem,
};
use serde_json::Value;

use super::tree::Object;
use super::{explain, filters};
use crate::source::array::{Array, Block, Element, number_value, packed_strides};
use crate::source::bytes::Fields;
use crate::source::file::{CUT_SHORT, Parsed};
use crate::source::raster::{Bits, Number};

pub fn is_pictures(dataset: &Dataset) -> bool {
    let long_axes = dataset.shape().iter().filter(|&&len| len > 1).count();
    long_axes > 1 && element(dataset.dtype()).is_some()
}

/// Texts and numbers. One text stands for itself, and all else is a list.
pub fn attributes(all: Vec<Attribute>) -> Value {
    let value = |it: &Attribute| match (element(&it.datatype), it.read_strings()) {
        (Some(element), _) => {
            let stored = it.raw_data.chunks_exact(element.number.size());
            stored
                .map(|it| number_value(element.value(it), element.number.sample_type()))
                .collect()
        }
        (_, Ok(texts)) if texts.len() > 1 => Value::from(texts),
        (_, texts) => it.read_string().ok().or_else(|| texts.ok()?.pop()).into(),
    };
    all.iter().map(|it| (it.name.clone(), value(it))).collect()
}

pub fn array(object: &Object) -> Parsed<Array> {
    let dataset = object.dataset()?;
    let element = element(dataset.dtype())
        .ok_or_else(|| format!("{} does not hold plain numbers", dataset.name()))?;
    let (bits, size) = (significant_bits(&dataset, element)?, element.number.size());
    let shape = dataset.shape().iter().map(|&len| len as usize).collect();
    let chunk = (dataset.chunks()).map(|chunk| chunk.iter().map(|&len| len as usize).collect());
    let own_index = FixedIndex::of(object, &dataset)?;
    let blocks = move |origin: &[usize], shape: &[usize]| {
        let (mut bytes, strides) = match &own_index {
            Some(index) => index.read(&dataset, origin, size)?,
            None => {
                let read = match size {
                    1 => read_box::<1>,
                    2 => read_box::<2>,
                    4 => read_box::<4>,
                    _ => read_box::<8>,
                };
                (
                    read(&dataset, origin, shape).map_err(explain)?,
                    packed_strides(shape, size, false)?,
                )
            }
        };
        bits.isolate(&mut bytes, element.number, element.big_endian);
        Ok(Block::new(Arc::new(bytes), strides))
    };
    Array::in_blocks("HDF5", shape, element, chunk, blocks)
}

fn element(datatype: &Datatype) -> Option<Element> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint {
            size,
            signed,
            byte_order,
        } => (if signed { 'i' } else { 'u' }, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
        Datatype::Bitfield { size, byte_order } => ('u', size, byte_order),
        // This is how h5py saves bool.
        Datatype::Enum { ref members, .. }
            if members.iter().map(|it| &it.name).eq(["FALSE", "TRUE"])
                && hdf5_reader::dtype_element_size(datatype).is_ok_and(|size| size == 1) =>
        {
            return Some(Element::BOOL);
        }
        Datatype::Enum { ref base, .. } => return element(base),
        _ => return None,
    };
    Some(Element::new(
        Number::new(kind, size.into())?,
        order == ByteOrder::BigEndian,
    ))
}

/// The decoder skips the part of a type that says which bits count.
fn significant_bits(dataset: &Dataset, element: Element) -> Parsed<Bits> {
    const PROPERTIES_END: usize = 16;
    let size = element.number.size();
    let mut stated = dataset.raw_datatype().map_err(explain)?;
    stated.resize(PROPERTIES_END, 0);
    let fields = Fields {
        bytes: &stated,
        big_endian: false,
    };
    let [lowest, count] = [8, 10].map(|at| u32::from(fields.get::<u16>(at)));
    let mantissa = stated[15];
    match dataset.dtype() {
        Datatype::FixedPoint { .. } | Datatype::Bitfield { .. } => Bits::new(lowest, count, size),
        Datatype::FloatingPoint { .. }
            if ![(2, 10), (4, 23), (8, 52)].contains(&(size, mantissa)) =>
        {
            Err(format!(
                "its floats have a mantissa of {mantissa} bits, as bfloat16 or N-bit ones do, which is not supported: save it as float32"
            ))
        }
        _ => Bits::new(0, 8 * size as u32, size),
    }
}

/// The two indexes of a fixed length number chunks by the largest shape that the dataset may take.
/// The decoder numbers them by its present shape.
struct FixedIndex {
    file: Hdf5File,
    address: u64,
    is_implicit: bool,
    chunk: Vec<u32>,
    largest: Vec<u64>,
    filters: Vec<FilterDescription>,
}

impl FixedIndex {
    /// `None` where the decoder is right. Also refuses the ways of storing that are not read.
    fn of(object: &Object, dataset: &Dataset) -> Parsed<Option<Self>> {
        let header = object
            .file
            .get_or_parse_header(object.identity.1)
            .map_err(explain)?;
        let (mut layout, mut filters) = (None, Vec::new());
        for message in &header.messages {
            match message {
                HdfMessage::DataLayout(it) => layout = Some(&it.layout),
                HdfMessage::FilterPipeline(it) => filters.clone_from(&it.filters),
                HdfMessage::ExternalFiles(_) => {
                    return Err("its numbers are kept in external raw files, which is not supported: save it as a plain dataset".to_owned());
                }
                _ => {}
            }
        }
        filters.iter().try_for_each(filters::check)?;
        let Some(DataLayout::Chunked {
            address,
            dims,
            chunk_indexing:
                Some(index @ (ChunkIndexing::Implicit | ChunkIndexing::FixedArray { .. })),
            ..
        }) = layout
        else {
            return Ok(None);
        };
        let is_written =
            !Cursor::is_undefined_offset(*address, object.file.superblock().offset_size);
        let largest = dataset
            .max_dims()
            .filter(|&it| is_written && it != dataset.shape());
        Ok(largest.map(|largest| Self {
            file: object.file.clone(),
            address: *address,
            is_implicit: matches!(index, ChunkIndexing::Implicit),
            // The size of an element follows the chunk's lengths.
            chunk: dims.iter().copied().take(largest.len()).collect(),
            largest: largest.to_vec(),
            filters,
        }))
    }

    /// The chunk that begins at `origin`, and its strides.
    fn read(
        &self,
        dataset: &Dataset,
        origin: &[usize],
        size: usize,
    ) -> Parsed<(Vec<u8>, Vec<usize>)> {
        let (storage, block) = (self.file.storage(), self.file.superblock());
        let chunk = Vec::from_iter(self.chunk.iter().map(|&it| it as usize));
        let place = Vec::from_iter(origin.iter().zip(&chunk).map(|(at, len)| (at / len) as u64));
        let only = Some((&place[..], &place[..]));
        let entries = if self.is_implicit {
            collect_implicit_chunk_entries(
                self.address,
                &self.largest,
                &self.chunk,
                size,
                only,
                storage.len(),
            )
        } else {
            let (offsets, lengths) = (block.offset_size, block.length_size);
            collect_fixed_array_chunk_entries_storage(
                storage,
                self.address,
                offsets,
                lengths,
                &self.largest,
                &self.chunk,
                only,
            )
        };
        let Some(entry) = entries.map_err(explain)?.pop() else {
            let fill = dataset.fill_value().and_then(|it| it.value.clone());
            return Ok((
                fill.filter(|it| it.len() == size).unwrap_or(vec![0; size]),
                vec![0; chunk.len()],
            ));
        };
        let len = size * chunk.iter().product::<usize>();
        let stored_len = if self.filters.is_empty() {
            len
        } else {
            entry.size as usize
        };
        let stored = storage
            .read_range(entry.address, stored_len)
            .map_err(explain)?;
        let registry = Some(&filters::registry());
        // A checksum makes the bytes between two filters a little more than the chunk's.
        let bytes = apply_pipeline_with_limit(
            stored.as_ref(),
            &self.filters,
            entry.filter_mask,
            size,
            registry,
            Some(len + 1024),
        );
        let bytes = Some(bytes.map_err(explain)?).filter(|it| it.len() == len);
        Ok((
            bytes.ok_or("a chunk is damaged")?,
            packed_strides(&chunk, size, false)?,
        ))
    }
}

/// An element as it is stored, whatever its type and byte order.
#[derive(Clone)]
#[repr(transparent)]
struct Stored<const SIZE: usize>([u8; SIZE]);

impl<const SIZE: usize> H5Type for Stored<SIZE> {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque {
            size: SIZE as u32,
            tag: String::new(),
        }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> Result<Self> {
        let element = bytes
            .first_chunk()
            .ok_or_else(|| Error::InvalidData(CUT_SHORT.to_owned()))?;
        Ok(Self(*element))
    }

    fn element_size(_: &Datatype) -> usize {
        SIZE
    }

    fn decode_vec(bytes: &[u8], _: &Datatype, count: usize) -> Option<Result<Vec<Self>>> {
        Some(Ok(bytes
            .as_chunks()
            .0
            .get(..count)?
            .iter()
            .copied()
            .map(Self)
            .collect()))
    }

    fn native_copy_compatible(_: &Datatype) -> bool {
        true
    }
}

fn read_box<const SIZE: usize>(
    dataset: &Dataset,
    origin: &[usize],
    shape: &[usize],
) -> Result<Vec<u8>> {
    if shape.is_empty() {
        return dataset.read_raw_bytes();
    }
    let selections = origin
        .iter()
        .zip(shape)
        .map(|(&start, &len)| SliceInfoElem::Slice {
            start: start as u64,
            end: (start + len) as u64,
            step: 1,
        });
    let selection = SliceInfo {
        selections: selections.collect(),
    };
    let (elements, _) = dataset
        .read_slice::<Stored<SIZE>>(&selection)?
        .into_raw_vec_and_offset();
    Ok(Vec::from_iter(elements.into_iter().map(|element| element.0)).into_flattened())
}
