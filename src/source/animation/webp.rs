//! Animated WebP's frames as patches.

use std::ops::Range;
use std::time::Duration;

use super::canvas::{Disposal, Patch, Patches};
use crate::source::file::{CUT_SHORT, Parsed, SharedFile};
use crate::source::input::Input;
use crate::source::webp::{self, little_endian};

/// The file's own header, and its first chunk with the flags and the canvas's size.
const HEADER_BYTES: usize = 30;
/// A patch's position, size, duration and flags.
const PATCH_HEADER_BYTES: usize = 16;
const HAS_ALPHA: u8 = 0x10;
const IS_ANIMATED: u8 = 0x02;

pub fn is_animated_webp(input: &Input) -> bool {
    let is_flagged = |flags: &u8| flags & IS_ANIMATED != 0;
    input.has_at(8, b"WEBPVP8X") && input.head.get(20).is_some_and(is_flagged)
}

pub struct Webp {
    file: SharedFile,
    header: Vec<u8>,
    /// The chunks that are still to come.
    rest: Range<u64>,
    /// The offset and length of the current patch.
    current: (u64, usize),
}

impl Patches for Webp {
    type Sample = u8;
    const FORMAT: &str = "animated WebP";

    fn start(file: &SharedFile) -> Parsed<Self> {
        let header = file.read(0, HEADER_BYTES)?;
        Ok(Self {
            file: file.clone(),
            rest: 12..8 + little_endian(&header[4..8]) as u64,
            header,
            current: (0, 0),
        })
    }

    fn size(&self) -> (usize, usize) {
        [24, 27]
            .map(|at| 1 + little_endian(&self.header[at..][..3]))
            .into()
    }

    fn note(&self) -> Option<&str> {
        None
    }

    fn next_patch(&mut self) -> Parsed<Option<Patch<u8>>> {
        while !self.rest.is_empty() {
            let (chunk, start) = (self.file.read(self.rest.start, 8)?, self.rest.start + 8);
            let len = little_endian(&chunk[4..]);
            self.rest.start = start + len.next_multiple_of(2) as u64;
            if !self.file.holds(start, len as u64) {
                return Err(CUT_SHORT.to_owned());
            }
            let is_named = |letter: &u8| letter.is_ascii_alphanumeric() || *letter == b' ';
            match &chunk[..4] {
                b"ANMF" if len > PATCH_HEADER_BYTES => self.current = (start, len),
                name if name != b"ANMF" && name.iter().all(is_named) => continue,
                _ => return Err("the WebP is damaged".to_owned()),
            }
            let header = self.file.read(start, PATCH_HEADER_BYTES)?;
            let [x, y, width, height, milliseconds] =
                [0, 3, 6, 9, 12].map(|at| little_endian(&header[at..][..3]));
            return Ok(Some(Patch {
                x: 2 * x,
                y: 2 * y,
                width: width + 1,
                height: height + 1,
                blends: header[15] & 2 == 0,
                disposal: [Disposal::Keep, Disposal::Clear][usize::from(header[15] & 1)],
                // The stated background is only a hint, which libwebp does not take either.
                background: [0; 4],
                delay: Duration::from_millis(milliseconds as u64),
            }));
        }
        Ok(None)
    }

    /// The patch is decoded as a file of its own, since the decoder cannot skip frames.
    fn pixels(&mut self) -> Parsed<Vec<u8>> {
        let patch = self.file.read(self.current.0, self.current.1)?;
        let (header, chunks) = patch.split_at(PATCH_HEADER_BYTES);
        let mut alone = [&self.header[..24], &header[6..12], chunks].concat();
        let len = alone.len() as u32 - 8;
        alone[4..8].copy_from_slice(&len.to_le_bytes());
        alone[20] = if chunks.starts_with(b"VP8 ") {
            0
        } else {
            HAS_ALPHA
        };
        let photo = webp::decode(&alone)?;
        let rgba = (photo.pixels.chunks_exact(photo.samples))
            .map(|pixel| [pixel[0], pixel[1], pixel[2], *pixel.get(3).unwrap_or(&255)]);
        Ok(rgba.collect::<Vec<_>>().into_flattened())
    }
}
