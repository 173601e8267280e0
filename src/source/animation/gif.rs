//! GIF's frames as patches.

use std::io::{BufReader, Chain, Read};
use std::time::Duration;

use gif::{DecodeOptions, Decoder, DecodingError, DisposalMethod};

use super::canvas::{Disposal, Patch, Patches, check_area};
use crate::source::file::{CUT_SHORT, FileCursor, Parsed, SharedFile, describe, zeroed};

pub struct Gif {
    decoder: Decoder<Chain<BufReader<FileCursor>, &'static [u8]>>,
    lacks_trailer: bool,
    transparent_index: Option<u8>,
}

impl Patches for Gif {
    type Sample = u8;
    const FORMAT: &str = "GIF";

    fn start(file: &SharedFile) -> Parsed<Self> {
        // Some writers stop after the last frame's terminator, and viewers accept that.
        let lacks_trailer =
            matches!(file.read(file.len() - 2, 2)?[..], [before, 0] if before != b';');
        let trailer: &[u8] = if lacks_trailer { b";" } else { b"" };
        let decoder = DecodeOptions::new()
            .read_info(file.stream().chain(trailer))
            .map_err(explain)?;
        Ok(Self {
            decoder,
            lacks_trailer,
            transparent_index: None,
        })
    }

    fn size(&self) -> (usize, usize) {
        (self.decoder.width().into(), self.decoder.height().into())
    }

    fn note(&self) -> Option<&str> {
        self.lacks_trailer
            .then_some("it lacks the mark that ends a GIF, so later frames may be missing")
    }

    fn next_patch(&mut self) -> Parsed<Option<Patch<u8>>> {
        let background = (self.decoder.bg_color().zip(self.decoder.global_palette()))
            .and_then(|(index, palette)| palette.as_chunks::<3>().0.get(index).copied());
        let Some(frame) = self.decoder.next_frame_info().map_err(explain)? else {
            return Ok(None);
        };
        check_area(frame.width.max(1).into(), frame.height.max(1).into())?;
        self.transparent_index = frame.transparent;
        Ok(Some(Patch {
            x: frame.left.into(),
            y: frame.top.into(),
            width: frame.width.into(),
            height: frame.height.into(),
            blends: frame.transparent.is_some(),
            disposal: match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            },
            // As in FFmpeg and Pillow, only a frame without transparency clears to a colour.
            background: match background {
                Some([r, g, b]) if frame.transparent.is_none() => [r, g, b, 255],
                _ => [0; 4],
            },
            delay: Duration::from_millis(10 * u64::from(frame.delay)),
        }))
    }

    fn pixels(&mut self) -> Parsed<Vec<u8>> {
        let mut colours = [[0, 0, 0, 255]; 256];
        let palette = self.decoder.palette().map_err(explain)?;
        for (colour, rgb) in colours.iter_mut().zip(palette.chunks_exact(3)) {
            colour[..3].copy_from_slice(rgb);
        }
        if let Some(index) = self.transparent_index {
            colours[usize::from(index)] = [0; 4];
        }
        let mut indices: Vec<u8> = zeroed(self.decoder.buffer_size())?;
        self.decoder
            .read_into_buffer(&mut indices)
            .map_err(explain)?;
        let rgba: Vec<[u8; 4]> = indices
            .iter()
            .map(|&index| colours[usize::from(index)])
            .collect();
        Ok(rgba.into_flattened())
    }
}

fn explain(error: DecodingError) -> String {
    match error {
        DecodingError::UnexpectedEof => CUT_SHORT.to_owned(),
        DecodingError::Io(error) => describe(error),
        error => format!("the GIF is damaged ({error})"),
    }
}
