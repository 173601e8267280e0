//! What has been worked out, so that a study resumes and redoes only what has changed.
//!
//! Each line of its file is a key and a value in RON. A line that was cut short does not parse.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::export::create_folder;
use crate::lock::lock;

pub struct Cache(Mutex<Lines>);

struct Lines {
    file: File,
    /// Where each key's value starts.
    places: HashMap<u64, u64>,
}

impl Cache {
    pub const FILE_NAME: &str = "summaries.cache";

    /// It creates the folder if need be.
    pub fn in_folder(folder: &Path) -> Result<Self> {
        create_folder(folder)?;
        let path = folder.join(Self::FILE_NAME);
        let opened = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path);
        opened
            .and_then(Self::of)
            .map_err(|why| Error::output(&path, why))
    }

    /// It is gone when it is dropped.
    #[cfg(any(feature = "gui", feature = "python"))]
    pub fn temporary() -> Result<Self> {
        tempfile::tempfile()
            .and_then(Self::of)
            .map_err(|why| Error::output(&std::env::temp_dir(), why))
    }

    fn of(file: File) -> io::Result<Self> {
        let (mut places, mut start) = (HashMap::new(), 0);
        for line in BufReader::new(&file).split(b'\n') {
            let line = line?;
            let key = line
                .get(..16)
                .and_then(|it| u64::from_str_radix(str::from_utf8(it).ok()?, 16).ok());
            places.extend(key.map(|key| (key, start + 16)));
            start += line.len() as u64 + 1;
        }
        Ok(Self(Mutex::new(Lines { file, places })))
    }

    pub fn get<T: DeserializeOwned>(&self, key: u64) -> Option<T> {
        let (lines, mut text) = (lock(&self.0), String::new());
        (&lines.file)
            .seek(SeekFrom::Start(*lines.places.get(&key)?))
            .ok()?;
        BufReader::new(&lines.file).read_line(&mut text).ok()?;
        drop(lines);
        ron::from_str(&text).ok()
    }

    /// If this fails, the value is only worked out again the next time.
    pub fn put(&self, key: u64, value: &impl Serialize) -> Option<()> {
        let line = format!("\n{key:016x} {}", ron::to_string(value).ok()?);
        let mut lines = lock(&self.0);
        let start = lines.file.seek(SeekFrom::End(0)).ok()?;
        lines.file.write_all(line.as_bytes()).ok()?;
        lines.places.insert(key, start + 17);
        Some(())
    }
}
