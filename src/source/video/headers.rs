//! What the headers of MP4, MOV, AVI and FLV files say and FFmpeg does not pass on.

use std::path::Path;

use crate::source::file::SharedFile;

/// FFmpeg often reads a cut file without complaint.
pub fn is_cut_short(path: &Path) -> bool {
    let Ok(file) = SharedFile::open(path) else {
        return false;
    };
    let mut offset = 0;
    while let Some((len, holds_video)) = part_at(&file, offset) {
        if !file.holds(offset, len) {
            return holds_video && !file.holds(offset, len - 8);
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
        // A writer that cannot seek leaves the largest length. Some count these 8 bytes in.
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

/// Whether an AVI file's first video stream is flagged AVISF_VIDEO_PALCHANGES.
pub fn changes_palette(path: &Path) -> bool {
    let head = SharedFile::open(path)
        .and_then(|file| file.head(1 << 16))
        .unwrap_or_default();
    (head
        .windows(20)
        .find(|header| &header[..4] == b"strh" && &header[8..12] == b"vids"))
    .is_some_and(|header| header[18] & 1 == 1)
}

/// Follows FLV's tags, each a header, data and its own length, from the one at `offset`.
pub fn flv_ends_mid_tag(path: &Path, mut offset: u64) -> bool {
    let Ok(file) = SharedFile::open(path) else {
        return false;
    };
    while let Ok(&[_, high, middle, low]) = file.read(offset, 4).as_deref() {
        offset += 11 + u64::from(u32::from_be_bytes([0, high, middle, low])) + 4;
    }
    offset != file.len()
}
