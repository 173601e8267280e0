//! Resolving a path on every system.

use std::io;
use std::path::{Path, PathBuf};

/// An existing file's absolute path, without links where the system can resolve them. Windows cannot
/// on some volumes, nor Wine past 260 characters.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(_) if cfg!(windows) && path.exists() => std::path::absolute(path),
        recording => recording,
    }
}
