//! Whether an MP4, MOV or AVI file ends where it says. FFmpeg often reads a cut one without complaint.

use std::path::Path;

use crate::source::file::SharedFile;

pub fn is_cut_short(path: &Path) -> bool {
    let Ok(file) = SharedFile::open(path) else {
        return false;
    };
    let mut offset = 0;
    while let Some((len, holds_video)) = part_at(&file, offset) {
        if !file.holds(offset, len) {
            return holds_video;
        }
        offset += len;
    }
    false
}

/// The length of the top-level box or RIFF chunk here, if it states one, and whether it matters.
/// Cameras append trailers of their own, which only look like boxes.
fn part_at(file: &SharedFile, offset: u64) -> Option<(u64, bool)> {
    let header = file.read(offset, 8).ok()?;
    let &[first, second] = header.as_chunks::<4>().0 else {
        return None;
    };
    if &first == b"RIFF" {
        // A writer that cannot seek leaves the largest length.
        let len = Some(u32::from_le_bytes(second)).filter(|&len| len != u32::MAX)?;
        return Some((8 + u64::from(len), true));
    }
    let len = match u32::from_be_bytes(first) {
        1 => u64::from_be_bytes(file.read(offset + 8, 8).ok()?.try_into().ok()?),
        len => len.into(),
    };
    let is_box = len >= 8 && second.iter().all(u8::is_ascii_graphic);
    is_box.then_some((len, matches!(&second, b"mdat" | b"moof" | b"moov")))
}
