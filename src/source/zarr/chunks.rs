//! One Zarr array: its metadata, and its chunks, each a file or a part of a shard.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::pipeline::{Coding, Step, damaged, decode, numbers};
use super::shards::Shards;
use crate::source::array::{Array, Block, Blocks, Element, packed_strides};
use crate::source::file::{Parsed, SharedFile};
use crate::source::frame::{Sample, with_sample_type};
use crate::source::planes::Read;
use crate::source::raster::Number;

struct Chunks {
    folder: PathBuf,
    /// What comes before the numbers in a chunk's name, and what parts them.
    prefix: Option<&'static str>,
    separator: &'static str,
    /// Of a chunk, which may lie inside a shard.
    shape: Vec<usize>,
    strides: Vec<usize>,
    len: usize,
    steps: Vec<Step>,
    /// One element, for the chunks that were never written.
    fill: Arc<Vec<u8>>,
    shards: Option<Shards>,
}

fn fill(value: &Value, element: Element) -> Option<Vec<u8>> {
    let size = element.number.size();
    let mut bytes = match value {
        Value::String(text) if let Some(digits) = text.strip_prefix("0x") => {
            let bits = u64::from_str_radix(digits, 16).ok()?;
            let mut bytes = bits.to_le_bytes()[..size].to_vec();
            if element.big_endian {
                bytes.reverse();
            }
            return Some(bytes);
        }
        Value::Null => vec![0; size],
        Value::Bool(truth) => number_bytes(u8::from(*truth).into(), element.number),
        Value::String(text) => number_bytes(text.parse().ok()?, element.number),
        _ => number_bytes(value.as_f64()?, element.number),
    };
    if element.big_endian != cfg!(target_endian = "big") {
        bytes.reverse();
    }
    Some(bytes)
}

fn number_bytes(value: f64, number: Number) -> Vec<u8> {
    match number {
        Number::Half => half::f16::from_f64(value).to_ne_bytes().to_vec(),
        Number::Plain(plain) => {
            with_sample_type!(plain, T => bytemuck::bytes_of(&T::from_f64(value)).to_vec())
        }
    }
}

/// Before a separator could be stated, OME-Zarr nested its chunks without saying so.
fn has_nested_chunks(folder: &Path) -> bool {
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    let chunk = entries.find(|it| it.file_name().as_encoded_bytes()[0].is_ascii_digit());
    chunk.is_some_and(|it| it.path().is_dir())
}

pub fn array(folder: &Path, metadata: &Value) -> Parsed<Array> {
    let shape = numbers(&metadata["shape"], "shape")?;
    let (axes, is_version_2) = (shape.len(), metadata["zarr_format"] == 2);
    let chunk_shape = |list: &Value| {
        let fits = |chunk: &Vec<usize>| chunk.len() == axes && !chunk.contains(&0);
        numbers(list, "")
            .ok()
            .filter(fits)
            .ok_or_else(|| damaged("the shape of its chunks"))
    };
    let keys = &metadata["chunk_key_encoding"];
    let prefix = (!is_version_2 && keys["name"] != "v2").then_some("c");
    let separator = metadata["dimension_separator"]
        .as_str()
        .or(keys["configuration"]["separator"].as_str());
    let separator = match (separator, prefix) {
        (Some("/"), _) | (None, Some(_)) => "/",
        (None, None) if has_nested_chunks(folder) => "/",
        (Some("."), _) | (None, None) => ".",
        _ => return Err(damaged("separator")),
    };
    let outer = || chunk_shape(&metadata["chunk_grid"]["configuration"]["chunk_shape"]);
    let codecs = metadata["codecs"].as_array().map_or(&[][..], Vec::as_slice);
    let in_order = Vec::from_iter(0..axes);
    let (chunk, coding, shards) = match codecs
        .iter()
        .position(|it| it["name"] == "sharding_indexed")
    {
        _ if is_version_2 => (
            chunk_shape(&metadata["chunks"])?,
            Coding::of_version_2(metadata, axes)?,
            None,
        ),
        Some(place) => {
            let settings = &codecs[place]["configuration"];
            let others = [&codecs[..place], &codecs[place + 1..]].concat();
            let around = Coding::of_version_3(&others.into(), in_order)?;
            // A shard speaks of the axes as they come to it.
            let mut chunk = vec![0; axes];
            for (&axis, len) in around
                .order
                .iter()
                .zip(chunk_shape(&settings["chunk_shape"])?)
            {
                chunk[axis] = len;
            }
            let coding = Coding::of_version_3(&settings["codecs"], around.order.clone())?;
            let shards = Shards::new(&outer()?, &chunk, settings, around)?;
            (chunk, coding, Some(shards))
        }
        None => (
            outer()?,
            Coding::of_version_3(&metadata["codecs"], in_order)?,
            None,
        ),
    };
    let type_name = &metadata[if is_version_2 { "dtype" } else { "data_type" }];
    let element = (type_name
        .as_str()
        .and_then(|name| Element::named(name, coding.big_endian)))
    .ok_or_else(|| format!("its type {type_name} is not bool, an integer or a float"))?;

    let size = element.number.size();
    let stored_shape: Vec<usize> = coding.order.iter().map(|&axis| chunk[axis]).collect();
    let mut strides = vec![0; axes];
    for (&axis, stride) in coding
        .order
        .iter()
        .zip(packed_strides(&stored_shape, size, false)?)
    {
        strides[axis] = stride;
    }
    let chunks = Chunks {
        folder: folder.to_owned(),
        prefix,
        separator,
        len: chunk.iter().product::<usize>() * size,
        shape: chunk.clone(),
        strides,
        steps: coding.steps,
        fill: Arc::new(
            fill(&metadata["fill_value"], element).ok_or_else(|| damaged("fill_value"))?,
        ),
        shards,
    };
    Array::in_blocks("Zarr", shape, element, Some(chunk), chunks)
}

impl Blocks for Chunks {
    fn read(&self, origin: &[usize], _: &[usize]) -> Read<Block> {
        let place: Vec<usize> = origin
            .iter()
            .zip(&self.shape)
            .map(|(at, len)| at / len)
            .collect();
        let per_file = |axis: usize| self.shards.as_ref().map_or(1, |shards| shards.counts[axis]);
        let numbers = (0..place.len()).map(|axis| (place[axis] / per_file(axis)).to_string());
        let name = Vec::from_iter(self.prefix.map(str::to_owned).into_iter().chain(numbers))
            .join(self.separator);
        // That of an array without axes.
        let path = self.folder.join(if name.is_empty() { "0" } else { &name });
        let read = || {
            // A link that leads nowhere is a chunk that was written, but not fetched.
            if path
                .symlink_metadata()
                .is_err_and(|error| error.kind() == ErrorKind::NotFound)
            {
                return Ok(None);
            }
            let file = SharedFile::open(&path)?;
            let stored = match &self.shards {
                Some(shards) => shards.read(&path, &file, &place)?,
                None => Some(file.head(usize::MAX)?),
            };
            stored
                .map(|stored| decode(&self.steps, stored, self.len))
                .transpose()
        };
        Ok(
            match read().map_err(|cause: String| format!("chunk {name}: {cause}"))? {
                Some(bytes) => Block::new(Arc::new(bytes), self.strides.clone()),
                None => Block::new(self.fill.clone(), vec![0; place.len()]),
            },
        )
    }
}
