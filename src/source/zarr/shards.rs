//! A file of several chunks, with an index of them at one end.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::pipeline::{Coding, damaged, decode, undo};
use crate::lock::lock;
use crate::source::array::MAX_CHUNK_BYTES;
use crate::source::bytes::Fields;
use crate::source::file::{CUT_SHORT, Parsed, SharedFile};

/// Of the shards that are kept open.
const CACHE_BYTES: usize = 64 << 20;
const MAX_CACHED: usize = 4096;

pub struct Shards {
    /// How many chunks a shard has along each axis.
    pub counts: Vec<usize>,
    /// What is done to a shard as a whole.
    around: Coding,
    index: Coding,
    is_index_first: bool,
    opened: Mutex<HashMap<PathBuf, Arc<Shard>>>,
}

struct Shard {
    index: Vec<u8>,
    /// All of it, where it cannot be read in parts.
    whole: Option<Vec<u8>>,
}

impl Shard {
    fn read(&self, file: &SharedFile, offset: u64, len: usize) -> Parsed<Vec<u8>> {
        let Some(whole) = &self.whole else {
            return file.read(offset, len);
        };
        let part = whole.get(offset as usize..).and_then(|it| it.get(..len));
        Ok(part.ok_or(CUT_SHORT)?.to_vec())
    }
}

impl Shards {
    pub fn new(shard: &[usize], chunk: &[usize], settings: &Value, around: Coding) -> Parsed<Self> {
        let counts = Vec::from_iter(shard.iter().zip(chunk).map(|(shard, chunk)| shard / chunk));
        let index_bytes =
            (counts.iter()).fold(16usize, |bytes, &count| bytes.saturating_mul(count));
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
            around,
            index: Coding::of_version_3(&settings["index_codecs"], Vec::new())?,
            is_index_first: settings["index_location"] == "start",
            opened: Mutex::default(),
        })
    }

    /// The stored bytes of the chunk at this place of the array's grid, if it was written.
    pub fn read(&self, path: &Path, file: &SharedFile, place: &[usize]) -> Parsed<Option<Vec<u8>>> {
        let shard = self.open(path, file)?;
        let number = (self.around.order.iter()).fold(0, |number, &axis| {
            number * self.counts[axis] + place[axis] % self.counts[axis]
        });
        let fields = Fields {
            bytes: &shard.index,
            big_endian: self.index.big_endian,
        };
        match [0, 8].map(|at| fields.get::<u64>(16 * number + at)) {
            [u64::MAX, u64::MAX] => Ok(None),
            [offset, len] => shard.read(file, offset, len as usize).map(Some),
        }
    }

    fn open(&self, path: &Path, file: &SharedFile) -> Parsed<Arc<Shard>> {
        let mut opened = lock(&self.opened);
        if let Some(shard) = opened.get(path) {
            return Ok(shard.clone());
        }
        let steps = &self.around.steps;
        let whole =
            (!steps.is_empty()).then(|| undo(steps, file.head(usize::MAX)?, MAX_CHUNK_BYTES));
        let mut shard = Shard {
            index: Vec::new(),
            whole: whole.transpose()?,
        };
        let whole_len = shard.whole.as_ref().map(Vec::len);
        // An index has a fixed length, so its only steps are checksums.
        let len = 16 * self.counts.iter().product::<usize>();
        let stored_len = len + 4 * self.index.steps.len();
        let last = whole_len
            .map_or(file.len(), |it| it as u64)
            .saturating_sub(stored_len as u64);
        let stored = shard.read(file, if self.is_index_first { 0 } else { last }, stored_len)?;
        shard.index = decode(&self.index.steps, stored, len)?;
        if opened.len() * whole_len.unwrap_or(len) > CACHE_BYTES || opened.len() > MAX_CACHED {
            opened.clear();
        }
        Ok(opened
            .entry(path.to_owned())
            .or_insert(Arc::new(shard))
            .clone())
    }
}
