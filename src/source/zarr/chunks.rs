//! One Zarr array: its metadata, and its chunks, each a file or a part of a shard.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::Value;

use super::pipeline::{Step, decode};
use crate::source::array::{Array, Block, Blocks, Element, MAX_CHUNK_BYTES, packed_strides};
use crate::source::bytes::Fields;
use crate::source::file::{Parsed, SharedFile};
use crate::source::frame::{Sample, with_sample_type};
use crate::source::planes::Read;
use crate::source::raster::Number;

/// Of the indexes of shards that are kept.
const INDEX_CACHE_BYTES: usize = 16 << 20;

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

struct Shards {
    /// How many chunks a shard has along each axis.
    counts: Vec<usize>,
    index: Coding,
    is_index_first: bool,
    indexes: Mutex<HashMap<PathBuf, Arc<Vec<u8>>>>,
}

/// How an array of elements becomes bytes.
#[derive(Default)]
struct Coding {
    /// The axes as stored, slowest first.
    order: Vec<usize>,
    big_endian: bool,
    steps: Vec<Step>,
}

fn damaged(field: &str) -> String {
    format!("its metadata is damaged or of a rare kind at {field}")
}

fn numbers(list: &Value, field: &str) -> Parsed<Vec<usize>> {
    serde_json::from_value(list.clone()).map_err(|_| damaged(field))
}

impl Coding {
    fn of_version_2(metadata: &Value, axes: usize) -> Parsed<Self> {
        let filters = metadata["filters"].as_array().into_iter().flatten();
        let codecs = filters
            .chain([&metadata["compressor"]])
            .filter(|it| !it.is_null());
        let step = |codec: &Value| Step::new(codec["id"].as_str().unwrap_or_default(), codec);
        Ok(Self {
            order: match metadata["order"].as_str() {
                Some("C") => (0..axes).collect(),
                Some("F") => (0..axes).rev().collect(),
                _ => return Err(damaged("order")),
            },
            big_endian: metadata["dtype"]
                .as_str()
                .is_some_and(|it| it.starts_with('>')),
            steps: codecs.map(step).collect::<Parsed<_>>()?,
        })
    }

    fn of_version_3(codecs: &Value, axes: usize) -> Parsed<Self> {
        let mut coding = Self {
            order: (0..axes).collect(),
            ..Self::default()
        };
        for codec in codecs.as_array().ok_or_else(|| damaged("codecs"))? {
            let settings = &codec["configuration"];
            match codec["name"]
                .as_str()
                .or(codec.as_str())
                .unwrap_or_default()
            {
                "bytes" => coding.big_endian = settings["endian"] == "big",
                "transpose" => {
                    let order = numbers(&settings["order"], "order")?;
                    if order.len() != axes || !(0..axes).all(|axis| order.contains(&axis)) {
                        return Err(damaged("order"));
                    }
                    coding.order = order.iter().map(|&axis| coding.order[axis]).collect();
                }
                name => coding.steps.push(Step::new(name, settings)?),
            }
        }
        Ok(coding)
    }
}

fn fill(value: &Value, element: Element) -> Option<Vec<u8>> {
    let number = match value {
        Value::Null => 0.0,
        Value::Bool(truth) => u8::from(*truth).into(),
        // A float given by its bits is some kind of NaN.
        Value::String(text) if text.starts_with("0x") => f64::NAN,
        Value::String(text) => text.parse().ok()?,
        _ => value.as_f64()?,
    };
    let mut bytes = match element.number {
        Number::Half => half::f16::from_f64(number).to_ne_bytes().to_vec(),
        Number::Plain(plain) => {
            with_sample_type!(plain, T => bytemuck::bytes_of(&T::from_f64(number)).to_vec())
        }
    };
    if element.big_endian != cfg!(target_endian = "big") {
        bytes.reverse();
    }
    Some(bytes)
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
        (Some("."), _) | (None, None) => ".",
        _ => return Err(damaged("separator")),
    };
    let outer = || chunk_shape(&metadata["chunk_grid"]["configuration"]["chunk_shape"]);
    let (chunk, coding, shards) = match metadata["codecs"].as_array().map(Vec::as_slice) {
        _ if is_version_2 => (
            chunk_shape(&metadata["chunks"])?,
            Coding::of_version_2(metadata, axes)?,
            None,
        ),
        Some([only]) if only["name"] == "sharding_indexed" => {
            let settings = &only["configuration"];
            let chunk = chunk_shape(&settings["chunk_shape"])?;
            let shards = Shards::new(&outer()?, &chunk, settings)?;
            (
                chunk,
                Coding::of_version_3(&settings["codecs"], axes)?,
                Some(shards),
            )
        }
        _ => (
            outer()?,
            Coding::of_version_3(&metadata["codecs"], axes)?,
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

impl Shards {
    fn new(shard: &[usize], chunk: &[usize], settings: &Value) -> Parsed<Self> {
        let counts: Vec<usize> = shard
            .iter()
            .zip(chunk)
            .map(|(shard, chunk)| shard / chunk)
            .collect();
        let index_bytes = counts
            .iter()
            .fold(16usize, |bytes, &count| bytes.saturating_mul(count));
        if index_bytes > MAX_CHUNK_BYTES
            || shard
                .iter()
                .zip(chunk)
                .any(|(shard, chunk)| shard % chunk > 0)
        {
            return Err(damaged("the shape of its shards"));
        }
        Ok(Self {
            counts,
            index: Coding::of_version_3(&settings["index_codecs"], 0)?,
            is_index_first: settings["index_location"] == "start",
            indexes: Mutex::default(),
        })
    }

    /// The stored bytes of the chunk at this place of the array's grid, if it was written.
    fn read(&self, path: &Path, file: &SharedFile, place: &[usize]) -> Parsed<Option<Vec<u8>>> {
        let len = 16 * self.counts.iter().product::<usize>();
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if !indexes.contains_key(path) {
            // An index has a fixed length, so its only steps are checksums.
            let stored_len = len + 4 * self.index.steps.len();
            let end = file.len().saturating_sub(stored_len as u64);
            let stored = file.read(if self.is_index_first { 0 } else { end }, stored_len)?;
            if indexes.len() * len > INDEX_CACHE_BYTES || indexes.len() > 4096 {
                indexes.clear();
            }
            indexes.insert(
                path.to_owned(),
                Arc::new(decode(&self.index.steps, stored, len)?),
            );
        }
        let bytes = &indexes[path].clone();
        drop(indexes);
        let number = (place.iter().zip(&self.counts))
            .fold(0, |number, (at, count)| number * count + at % count);
        let fields = Fields {
            bytes,
            big_endian: self.index.big_endian,
        };
        match [0, 8].map(|at| fields.get::<u64>(16 * number + at)) {
            [u64::MAX, u64::MAX] => Ok(None),
            [offset, len] => file.read(offset, len as usize).map(Some),
        }
    }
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
        let path = self.folder.join(&name);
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
