//! A cheap way to tell whether a source is still the same. Dates play no part in it.
//!
//! Saved workspaces hold these hashes, so what is read, and in which order, can never change.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash64;

use crate::source;

const BLOCK_BYTES: u64 = 16 << 10;
/// For a whole source, be it a file or a folder.
const BLOCKS: u64 = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fingerprint {
    bytes: u64,
    hash: String,
    /// Of the other files that a file is read with. The first release did not look at those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    companions: Option<String>,
}

impl Fingerprint {
    /// Of a folder only the frames count, so a workspace or a table can be kept beside them.
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut files = source::files(path).map_err(io::Error::other)?;
        let others = files.split_off(if path.is_dir() { files.len() } else { 1 });
        let folder = path.parent().unwrap_or(path);
        let companions = (!others.is_empty())
            .then(|| Self::of_files(folder, others))
            .transpose()?;
        Ok(Self {
            companions: companions.map(|it| it.hash),
            ..Self::of_files(path, files)?
        })
    }

    pub fn confirms(&self, earlier: &Self) -> bool {
        (self.bytes, &self.hash) == (earlier.bytes, &earlier.hash)
            && (earlier.companions.is_none() || self.companions == earlier.companions)
    }

    /// Their names count as far as they go beyond `path`.
    fn of_files(path: &Path, mut files: Vec<PathBuf>) -> io::Result<Self> {
        let mut hasher = XxHash64::with_seed(0);
        files.sort();
        let count = files.len() as u64;
        let (stride, blocks_each) = (count.div_ceil(BLOCKS), (BLOCKS / count.max(1)).max(1));
        let mut bytes = 0;
        for (index, file) in (0..).zip(&files) {
            let found = file.metadata()?;
            if !found.is_file() {
                return Err(io::Error::other("it is not an ordinary file"));
            }
            bytes += found.len();
            hasher.write(&found.len().to_le_bytes());
            // The names of frames give their order; the name of a single file means nothing.
            let name = file.strip_prefix(path).unwrap_or(file);
            hasher.write(name.to_string_lossy().as_bytes());
            if index % stride == 0 {
                hash_blocks(file, found.len(), blocks_each, &mut hasher)?;
            }
        }
        let hash = format!("{:016x}", hasher.finish());
        Ok(Self {
            bytes,
            hash,
            companions: None,
        })
    }
}

/// Up to `most` blocks, evenly spread from the first to the last. A lone block is the middle one.
fn hash_blocks(path: &Path, length: u64, most: u64, hasher: &mut XxHash64) -> io::Result<()> {
    let (mut file, mut block) = (File::open(path)?, Vec::new());
    let available = length.div_ceil(BLOCK_BYTES);
    let wanted = available.min(most);
    for index in 0..wanted {
        let number = (index * (available - 1)).checked_div(wanted - 1);
        file.seek(SeekFrom::Start(
            number.unwrap_or(available / 2) * BLOCK_BYTES,
        ))?;
        block.clear();
        file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)?;
        hasher.write(&block);
    }
    Ok(())
}
