//! A file that many threads read by position, a region at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use memmap2::{Mmap, MmapOptions};

use super::{Parsed, Storage};

pub const CUT_SHORT: &str = "the file is cut short";

/// Below this, copying is cheaper than mapping and unmapping.
const MIN_MAPPED_BYTES: usize = 256 << 10;

pub struct SharedFile {
    file: Mutex<File>,
    len: u64,
}

impl SharedFile {
    pub fn open(path: &Path) -> Parsed<Self> {
        // Opening a named pipe would block, so look first.
        let metadata = path.metadata().map_err(describe)?;
        if !metadata.is_file() {
            return Err("it is not an ordinary file or folder".to_owned());
        }
        Ok(Self {
            file: Mutex::new(File::open(path).map_err(describe)?),
            len: metadata.len(),
        })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn holds(&self, offset: u64, len: u64) -> bool {
        offset.checked_add(len).is_some_and(|end| end <= self.len)
    }

    pub fn read(&self, offset: u64, len: usize) -> Parsed<Vec<u8>> {
        if !self.holds(offset, len as u64) {
            return Err(CUT_SHORT.to_owned());
        }
        let mut bytes = zeroed(len)?;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(describe)?;
        Ok(bytes)
    }

    /// The first `len` bytes, or all of a shorter file.
    pub fn head(&self, len: usize) -> Parsed<Vec<u8>> {
        self.read(0, self.len.min(len as u64) as usize)
    }

    /// A large region gets a mapping of its own, filled by one call rather than a fault per page.
    /// Dropping it gives the pages back, so a stack larger than memory streams.
    pub fn region(&self, offset: u64, len: usize) -> Parsed<Arc<dyn Storage>> {
        if len >= MIN_MAPPED_BYTES
            && let Some(map) = self.map(offset, len)
        {
            return Ok(Arc::new(map));
        }
        Ok(Arc::new(self.read(offset, len)?))
    }

    fn map(&self, offset: u64, len: usize) -> Option<Mmap> {
        // A handle of its own lets threads fill their mappings side by side.
        let file = self.file.lock().ok()?.try_clone().ok()?;
        if offset.checked_add(len as u64)? > file.metadata().ok()?.len() {
            return None;
        }
        // SAFETY: the mapping is read-only and lies inside the file as it is now. Like every reader
        // of mapped files, this relies on nobody rewriting the file while a frame is in use.
        unsafe {
            MmapOptions::new()
                .offset(offset)
                .len(len)
                .populate()
                .map(&file)
        }
        .ok()
    }
}

impl Storage for Mmap {
    fn bytes(&self) -> &[u8] {
        self
    }
}

/// Zeros that cost nothing until they are written, and an error where `vec!` would abort.
pub fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Parsed<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| {
        let megabytes = len.saturating_mul(size_of::<T>()) >> 20;
        format!("one frame needs {megabytes} MB, which is more memory than there is")
    })
}

pub fn describe(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::UnexpectedEof => CUT_SHORT.to_owned(),
        _ => error.to_string(),
    }
}
