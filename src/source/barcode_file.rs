//! Knowing a barcode that Formiscope saved, so that it is never taken for pictures.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Its first keys or its headings lie within so many bytes.
const HEAD_BYTES: u64 = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BarcodeFile {
    Csv,
    Json,
    Ron,
    Npz,
}

impl BarcodeFile {
    pub const WHAT_IT_IS: &str =
        "it is an exported barcode, not a recording: only compare and study take it";

    /// By its content.
    pub fn of(path: &Path) -> Option<Self> {
        let (file, mut head) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
        (&file).take(HEAD_BYTES).read_to_end(&mut head).ok()?;
        if head.starts_with(b"PK\x03\x04") {
            let archive = zip::ZipArchive::new(file).ok()?;
            let has = |name| archive.index_for_name(name).is_some();
            return ["h0.npy", "h0_ids.npy"]
                .into_iter()
                .all(has)
                .then_some(Self::Npz);
        }
        // Without what UTF-16, quoting or another layout would add.
        head.retain(|it| !b"\0 \t\r\n\"".contains(it));
        let text = String::from_utf8_lossy(&head)
            .to_lowercase()
            .replace([',', ';'], "");
        let start = text.trim_start_matches(['\u{feff}', '\u{fffd}']);
        match start.chars().next()? {
            '{' if text.contains("content:barcode") => Some(Self::Json),
            '(' if start.starts_with("(format_version:1content:barcode") => Some(Self::Ron),
            _ => text
                .contains("iddimbirth_leveldeath_level")
                .then_some(Self::Csv),
        }
    }
}
