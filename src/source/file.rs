//! A file that many threads read by position, a region at a time.
//!
//! Nothing is mapped: touching a mapping of a file that has since been truncated kills the process.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::frame::Storage;

/// A reader's result. The error is a cause for people, to which the caller adds the file's name.
pub type Parsed<T> = Result<T, String>;

pub const CUT_SHORT: &str = "the file is cut short";

/// Workers hand a buffer back just before they need the next, so few are ever idle.
const MAX_SPARE_BUFFERS: usize = 4;

#[derive(Clone)]
pub struct SharedFile(Arc<Shared>);

struct Shared {
    file: File,
    len: u64,
    /// Fresh memory would cost more than the reading: it must be cleared and paged in.
    spare_buffers: Mutex<Vec<Vec<u8>>>,
}

impl SharedFile {
    pub fn open(path: &Path) -> Parsed<Self> {
        // Opening a named pipe would block, so look first.
        let metadata = path.metadata().map_err(describe)?;
        if !metadata.is_file() {
            return Err("it is not an ordinary file or folder".to_owned());
        }
        Ok(Self(Arc::new(Shared {
            file: File::open(path).map_err(describe)?,
            len: metadata.len(),
            spare_buffers: Mutex::default(),
        })))
    }

    /// As it was on opening.
    pub fn len(&self) -> u64 {
        self.0.len
    }

    pub fn holds(&self, offset: u64, len: u64) -> bool {
        offset.checked_add(len).is_some_and(|end| end <= self.len())
    }

    pub fn read(&self, offset: u64, len: usize) -> Parsed<Vec<u8>> {
        self.read_reusing(None, offset, len)
    }

    /// The first `len` bytes, or all of a shorter file.
    pub fn head(&self, len: usize) -> Parsed<Vec<u8>> {
        self.read(0, self.len().min(len as u64) as usize)
    }

    /// For regions that are read again and again at one length, such as frames.
    pub fn region(&self, offset: u64, len: usize) -> Parsed<Arc<dyn Storage>> {
        let spare = (self.0.spare_buffers.lock().ok()).and_then(|mut spare| spare.pop());
        Ok(Arc::new(Region {
            bytes: self.read_reusing(spare, offset, len)?,
            file: self.clone(),
        }))
    }

    fn read_reusing(&self, spare: Option<Vec<u8>>, offset: u64, len: usize) -> Parsed<Vec<u8>> {
        if !self.holds(offset, len as u64) {
            return Err(CUT_SHORT.to_owned());
        }
        let spare = spare.filter(|spare| spare.len() == len);
        let mut bytes = spare.map_or_else(|| zeroed(len), Ok)?;
        let mut cursor = self.cursor(offset);
        cursor.read_exact(&mut bytes).map_err(describe)?;
        Ok(bytes)
    }

    /// For decoders that go through the file by themselves.
    pub fn stream(&self) -> BufReader<FileCursor> {
        self.stream_from(0)
    }

    pub fn stream_from(&self, offset: u64) -> BufReader<FileCursor> {
        BufReader::with_capacity(64 << 10, self.cursor(offset))
    }

    fn cursor(&self, position: u64) -> FileCursor {
        let file = self.clone();
        FileCursor { file, position }
    }
}

struct Region {
    bytes: Vec<u8>,
    file: SharedFile,
}

impl Storage for Region {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.file.0.spare_buffers.lock()
            && spare.len() < MAX_SPARE_BUFFERS
        {
            spare.push(std::mem::take(&mut self.bytes));
        }
    }
}

pub struct FileCursor {
    file: SharedFile,
    position: u64,
}

impl Read for FileCursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let read_at = std::os::unix::fs::FileExt::read_at;
        #[cfg(windows)]
        let read_at = std::os::windows::fs::FileExt::seek_read;
        let count = read_at(&self.file.0.file, buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileCursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.file.len().checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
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
