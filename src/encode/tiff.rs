//! Grey pages, as classic TIFF where that can address them and as BigTIFF beyond.

use std::borrow::Cow;
use std::io::{self, Seek, Write};

use flate2::write::ZlibEncoder;

use super::movie::{FrameWriter, Movie};
use crate::source::{Sample, SampleType, tiff_tag as tag};

/// Room for either header.
const HEADER_BYTES: u64 = 16;
const ENTRIES: usize = 10;

/// A page that is ready to be written. Making pages is the costly part, and any thread can do it.
pub struct TiffPage<'a> {
    description: Description,
    data: Cow<'a, [u8]>,
}

#[derive(Clone, Copy)]
struct Description {
    width: usize,
    height: usize,
    sample_type: SampleType,
    is_deflated: bool,
}

impl<'a> TiffPage<'a> {
    pub fn plain<T: Sample>(width: usize, height: usize, samples: &'a [T]) -> Self {
        assert_eq!(samples.len(), width * height);
        Self {
            description: Description {
                width,
                height,
                sample_type: T::TYPE,
                is_deflated: false,
            },
            data: Cow::Borrowed(bytemuck::cast_slice(samples)),
        }
    }

    pub fn deflated(&self) -> io::Result<TiffPage<'static>> {
        assert!(!self.description.is_deflated);
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::new(2));
        encoder.write_all(&self.data)?;
        Ok(TiffPage {
            description: Description {
                is_deflated: true,
                ..self.description
            },
            data: Cow::Owned(encoder.finish()?),
        })
    }
}

/// The directories come last, when it is known how wide their offsets must be.
pub struct TiffWriter<W> {
    output: W,
    len: u64,
    /// With the offset and length of each page's one strip.
    pages: Vec<(Description, u64, u64)>,
}

impl<W: Write + Seek> TiffWriter<W> {
    /// `output` is empty.
    pub fn new(mut output: W) -> io::Result<Self> {
        output.write_all(&[0; HEADER_BYTES as usize])?;
        Ok(Self {
            output,
            len: HEADER_BYTES,
            pages: Vec::new(),
        })
    }

    pub fn push(&mut self, page: &TiffPage) -> io::Result<()> {
        self.output.write_all(&page.data)?;
        self.pages
            .push((page.description, self.len, page.data.len() as u64));
        self.len += page.data.len() as u64;
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        let classic_len = self.len + 1 + self.pages.len() as u64 * directory_bytes(4);
        self.finish_as(classic_len > u64::from(u32::MAX))
    }

    pub(super) fn finish_as(mut self, is_big: bool) -> io::Result<()> {
        if self.pages.is_empty() {
            return Err(io::Error::other("there are no frames"));
        }
        let (word, count_size) = if is_big { (8, 8) } else { (4, 2) };
        let first = self.len.next_multiple_of(2);
        let output = &mut self.output;
        output.write_all(&[0][..(first - self.len) as usize])?;
        for (index, &(page, offset, len)) in self.pages.iter().enumerate() {
            put(output, ENTRIES as u64, count_size)?;
            for (tag, value, size) in entries(page, offset, len, word) {
                let field_type = match size {
                    2 => 3,
                    4 => 4,
                    _ => 16,
                };
                for (value, size) in [
                    (tag.into(), 2),
                    (field_type, 2),
                    (1, word),
                    (value, size),
                    (0, word - size),
                ] {
                    put(output, value, size)?;
                }
            }
            let is_last = index + 1 == self.pages.len();
            put(
                output,
                if is_last {
                    0
                } else {
                    first + (index as u64 + 1) * directory_bytes(word)
                },
                word,
            )?;
        }
        output.rewind()?;
        output.write_all(if cfg!(target_endian = "big") {
            b"MM"
        } else {
            b"II"
        })?;
        for &value in if is_big { &[43, 8, 0][..] } else { &[42] } {
            put(output, value, 2)?;
        }
        put(output, first, word)?;
        output.flush()
    }
}

fn directory_bytes(word: usize) -> u64 {
    (if word == 8 { 8 } else { 2 } + ENTRIES * (4 + 2 * word) + word) as u64
}

/// Each tag, in ascending order, with its value and that value's size.
fn entries(page: Description, offset: u64, len: u64, word: usize) -> [(u16, u64, usize); ENTRIES] {
    let sample_format = match page.sample_type {
        SampleType::U8 | SampleType::U16 | SampleType::U32 | SampleType::U64 => 1,
        SampleType::F32 | SampleType::F64 => 3,
        _ => 2,
    };
    [
        (tag::WIDTH, page.width as u64, 4),
        (tag::HEIGHT, page.height as u64, 4),
        (tag::BITS_PER_SAMPLE, 8 * page.sample_type.size() as u64, 2),
        (tag::COMPRESSION, if page.is_deflated { 8 } else { 1 }, 2),
        (tag::PHOTOMETRIC, 1, 2),
        (tag::STRIP_OFFSETS, offset, word),
        (tag::SAMPLES_PER_PIXEL, 1, 2),
        (tag::ROWS_PER_STRIP, page.height as u64, 4),
        (tag::STRIP_BYTE_COUNTS, len, word),
        (tag::SAMPLE_FORMAT, sample_format, 2),
    ]
}

/// In the machine's byte order, like the samples.
fn put(output: &mut impl Write, value: u64, size: usize) -> io::Result<()> {
    let start = if cfg!(target_endian = "big") {
        8 - size
    } else {
        0
    };
    output.write_all(&value.to_ne_bytes()[start..][..size])
}

/// Uncompressed 8-bit pages, which can be read back without a copy.
pub(super) struct GreyStack<W> {
    pub writer: TiffWriter<W>,
    pub movie: Movie,
}

impl<W: Write + Seek> FrameWriter for GreyStack<W> {
    fn push(&mut self, pixels: &[u8], _: Option<f64>) -> io::Result<()> {
        self.writer.push(&TiffPage::plain(
            self.movie.width,
            self.movie.height,
            pixels,
        ))
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.writer.finish()
    }
}
