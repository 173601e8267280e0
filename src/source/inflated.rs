//! Deflated data, as in .gz and .npz, read at any position.
//!
//! Opening inflates it once. That checks it, as its checksum comes only at the end, and leaves
//! bookmarks from which to go on.

use std::sync::{Mutex, PoisonError};

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush, MZStatus};

use super::file::{CUT_SHORT, Parsed, SharedFile, zeroed};

pub const DAMAGED: &str = "its compressed data is damaged";

/// A bookmark takes about 43 kB.
const MAX_BOOKMARKS: usize = 128;
const STEP_BYTES: usize = 256 << 10;

pub struct Inflated {
    file: SharedFile,
    /// Less than was meant, if the file is cut short.
    pub len: u64,
    /// Whether it reaches its checksum.
    pub is_checked: bool,
    bookmarks: Vec<Place>,
    latest: Mutex<Option<Place>>,
}

#[derive(Clone)]
struct Place {
    /// `None` between the members of a gzip file.
    state: Option<Box<InflateState>>,
    stored_offset: u64,
    offset: u64,
}

impl Inflated {
    /// A gzip file, of one member or several.
    pub fn gzip(file: SharedFile) -> Parsed<Self> {
        Self::scan(file, 0, None)
    }

    /// A bare stream that begins at `start`, as in a ZIP archive.
    pub fn bare(file: SharedFile, start: u64, checksum: u32) -> Parsed<Self> {
        Self::scan(file, start, Some(checksum))
    }

    fn scan(file: SharedFile, start: u64, stated_checksum: Option<u32>) -> Parsed<Self> {
        let mut place = Place {
            state: stated_checksum.map(|_| InflateState::new_boxed(DataFormat::Raw)),
            stored_offset: start,
            offset: 0,
        };
        let (mut bookmarks, mut spacing) = (vec![place.clone()], STEP_BYTES as u64);
        let (mut hasher, mut buffer) = (crc32fast::Hasher::new(), vec![0; STEP_BYTES]);
        loop {
            match place.step(&file, &mut buffer) {
                Ok(count) => hasher.update(&buffer[..count]),
                // An archive's directory comes last, so a member that runs into its end is damaged.
                Err(cause) if cause == CUT_SHORT && stated_checksum.is_some() => {
                    return Err(DAMAGED.to_owned());
                }
                Err(cause) if cause == CUT_SHORT => break,
                Err(cause) => return Err(cause),
            }
            if place.state.is_none() {
                let stated = match stated_checksum {
                    Some(checksum) => checksum.to_le_bytes().to_vec(),
                    None => file.read(place.stored_offset - 8, 4)?,
                };
                if stated != std::mem::take(&mut hasher).finalize().to_le_bytes() {
                    return Err(DAMAGED.to_owned());
                }
                let next = file.read(place.stored_offset, 2).unwrap_or_default();
                if stated_checksum.is_some() || !is_gzip(&next) {
                    break;
                }
            }
            if place.offset >= bookmarks.len() as u64 * spacing {
                bookmarks.push(place.clone());
            }
            if bookmarks.len() == MAX_BOOKMARKS {
                bookmarks = bookmarks.into_iter().step_by(2).collect();
                spacing *= 2;
            }
        }
        Ok(Self {
            file,
            len: place.offset,
            is_checked: place.state.is_none(),
            bookmarks,
            latest: Mutex::new(None),
        })
    }

    /// Quickest in ascending order.
    pub fn read(&self, offset: u64, len: usize) -> Parsed<Vec<u8>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let bookmark =
            &self.bookmarks[self.bookmarks.partition_point(|it| it.offset <= offset) - 1];
        let near = (latest.take()).filter(|it| (bookmark.offset..=offset).contains(&it.offset));
        let mut place = near.unwrap_or_else(|| bookmark.clone());
        while place.offset < offset {
            let skipped = (offset - place.offset).min(STEP_BYTES as u64);
            place.step(&self.file, &mut vec![0; skipped as usize])?;
        }
        let (mut bytes, mut filled) = (zeroed(len)?, 0);
        while filled < len {
            filled += place.step(&self.file, &mut bytes[filled..])?;
        }
        *latest = Some(place);
        Ok(bytes)
    }
}

impl Place {
    /// Fills some of `output`, and gives how much.
    fn step(&mut self, file: &SharedFile, output: &mut [u8]) -> Parsed<usize> {
        let available = file.len().saturating_sub(self.stored_offset);
        let stored = file.read(self.stored_offset, available.min(64 << 10) as usize)?;
        let Some(state) = &mut self.state else {
            let mut rest = &stored[..];
            let is_whole = flate2::bufread::GzDecoder::new(&mut rest)
                .header()
                .is_some();
            self.stored_offset += (stored.len() - rest.len()) as u64;
            self.state = Some(InflateState::new_boxed(DataFormat::Raw));
            return is_whole.then_some(0).ok_or_else(|| DAMAGED.to_owned());
        };
        let step = inflate(state, &stored, output, MZFlush::None);
        self.stored_offset += step.bytes_consumed as u64;
        self.offset += step.bytes_written as u64;
        match step.status {
            // The checksum and the length follow a gzip member.
            Ok(MZStatus::StreamEnd) => {
                (self.state, self.stored_offset) = (None, self.stored_offset + 8)
            }
            Ok(_) if step.bytes_consumed + step.bytes_written > 0 => {}
            _ if stored.is_empty() => return Err(CUT_SHORT.to_owned()),
            _ => return Err(DAMAGED.to_owned()),
        }
        Ok(step.bytes_written)
    }
}

pub fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::fixtures::*;

    #[test]
    fn any_stretch_is_read_across_bookmarks_and_members_and_damage_is_found() {
        let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
        let data: Vec<u8> = (0..1_200_000).map(|_| rng.u8(..4)).collect();
        let mut stored = Vec::from_iter(data.chunks(700_000).flat_map(gzipped));
        let open = |bytes: &[u8]| Inflated::gzip(SharedFile::open(&scratch.file("a.gz", bytes))?);
        let inflated = open(&stored).unwrap();
        assert!(inflated.len == data.len() as u64 && inflated.bookmarks.len() > 3);
        for _ in 0..20 {
            let (start, len) = (rng.usize(..1_000_000), rng.usize(..200_000));
            assert!(inflated.read(start as u64, len).unwrap() == data[start..][..len]);
        }
        assert!((1..1_000_000).contains(&open(&stored[..stored.len() / 2]).unwrap().len));
        assert!(inflated.is_checked && !open(&stored[..stored.len() - 12]).unwrap().is_checked);
        stored[1000] ^= 1;
        assert_eq!(open(&stored).err().unwrap(), DAMAGED);
    }
}
