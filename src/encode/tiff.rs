//! Grey pages, as classic TIFF where that can address them and as BigTIFF beyond.

use std::borrow::Cow;
use std::io::{self, Seek, Write};

use flate2::write::ZlibEncoder;

use super::movie::{FrameWriter, Movie};
use crate::source::{Calibration, Sample, SampleType, tiff_tag as tag};

/// Room for either header.
const HEADER_BYTES: u64 = 16;

const TEXT: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const FRACTION: u16 = 5;
const LONG8: u16 = 16;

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
    /// Beside those that every page needs.
    extras: Vec<Entry>,
}

impl<W: Write + Seek> TiffWriter<W> {
    /// `output` is empty.
    pub fn new(mut output: W) -> io::Result<Self> {
        output.write_all(&[0; HEADER_BYTES as usize])?;
        Ok(Self {
            output,
            len: HEADER_BYTES,
            pages: Vec::new(),
            extras: Vec::new(),
        })
    }

    pub fn push(&mut self, page: &TiffPage) -> io::Result<()> {
        self.output.write_all(&page.data)?;
        self.pages
            .push((page.description, self.len, page.data.len() as u64));
        self.len += page.data.len() as u64;
        Ok(())
    }

    /// Records the steps between pixels and between pages as ImageJ does. Call it after the last page.
    /// With a `depth`, so many pages make each time point.
    pub fn calibrate(&mut self, calibration: &Calibration, depth: Option<usize>) {
        let count = self.pages.len();
        let mut text = format!("ImageJ=1.11a\nimages={count}\n");
        text += &match (calibration.interval_seconds, calibration.slice_um) {
            (seconds, um) if let Some(depth) = depth => {
                let steps = [("finterval", seconds), ("spacing", um)].into_iter();
                let steps = steps.filter_map(|(key, step)| Some(format!("{key}={}\n", step?)));
                format!(
                    "slices={depth}\nframes={}\nhyperstack=true\n",
                    count / depth
                ) + &String::from_iter(steps)
            }
            (Some(seconds), _) => format!("frames={count}\nfinterval={seconds}\n"),
            (None, Some(um)) => format!("slices={count}\nspacing={um}\n"),
            (None, None) => format!("slices={count}\n"),
        };
        if let Some([width, height]) = calibration.pixel_um {
            text += "unit=micron\n";
            self.extras = vec![
                Entry::reciprocal(tag::X_RESOLUTION, width),
                Entry::reciprocal(tag::Y_RESOLUTION, height),
                Entry::number(tag::RESOLUTION_UNIT, SHORT, 1),
            ];
        }
        let value = (text + "\0").into_bytes();
        self.extras.push(Entry {
            tag: tag::DESCRIPTION,
            kind: TEXT,
            count: value.len(),
            value,
        });
    }

    pub fn finish(self) -> io::Result<()> {
        const MAX_DIRECTORY_BYTES: u64 = 512;
        let classic_len = self.len + (1 + self.pages.len() as u64) * MAX_DIRECTORY_BYTES;
        self.finish_as(classic_len > u64::from(u32::MAX))
    }

    pub(super) fn finish_as(mut self, is_big: bool) -> io::Result<()> {
        if self.pages.is_empty() {
            return Err(io::Error::other("there are no frames"));
        }
        let (word, count_size) = if is_big { (8, 8) } else { (4, 2) };
        let mut first = self.len.next_multiple_of(2);
        let output = &mut self.output;
        output.write_all(&[0][..(first - self.len) as usize])?;
        // A value that does not fit its entry is stored once, and the entry points there.
        for entry in self
            .extras
            .iter_mut()
            .filter(|entry| entry.value.len() > word)
        {
            entry.value.resize(entry.value.len().next_multiple_of(2), 0);
            output.write_all(&entry.value)?;
            first += std::mem::replace(&mut entry.value, bytes_of(first, word)).len() as u64;
        }
        let mut next = first;
        for (index, &(page, offset, len)) in self.pages.iter().enumerate() {
            let own = entries(page, offset, len, if is_big { LONG8 } else { LONG });
            let extras = self
                .extras
                .iter()
                .filter(|entry| index == 0 || entry.tag != tag::DESCRIPTION);
            let mut entries: Vec<&Entry> = own.iter().chain(extras).collect();
            entries.sort_by_key(|entry| entry.tag);
            next += (count_size + entries.len() * (4 + 2 * word) + word) as u64;
            put(output, entries.len() as u64, count_size)?;
            for entry in entries {
                put(output, entry.tag.into(), 2)?;
                put(output, entry.kind.into(), 2)?;
                put(output, entry.count as u64, word)?;
                output.write_all(&entry.value)?;
                put(output, 0, word - entry.value.len())?;
            }
            let is_last = index + 1 == self.pages.len();
            put(output, if is_last { 0 } else { next }, word)?;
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

struct Entry {
    tag: u16,
    kind: u16,
    count: usize,
    value: Vec<u8>,
}

impl Entry {
    fn number(tag: u16, kind: u16, value: u64) -> Self {
        let size = match kind {
            SHORT => 2,
            LONG => 4,
            _ => 8,
        };
        Self {
            tag,
            kind,
            count: 1,
            value: bytes_of(value, size),
        }
    }

    /// A power of ten above the line keeps a length of a few decimals exact.
    fn reciprocal(tag: u16, length: f64) -> Self {
        let above = 10f64.powf((4e9 / length).log10().floor().clamp(0.0, 9.0));
        let parts =
            [above, (above * length).round()].map(|part| (part as u32).max(1).to_ne_bytes());
        Self {
            tag,
            kind: FRACTION,
            count: 1,
            value: parts.concat(),
        }
    }
}

fn entries(page: Description, offset: u64, len: u64, offset_kind: u16) -> [Entry; 10] {
    let sample_format = match page.sample_type {
        SampleType::U8 | SampleType::U16 | SampleType::U32 | SampleType::U64 => 1,
        SampleType::F32 | SampleType::F64 => 3,
        _ => 2,
    };
    [
        (tag::WIDTH, LONG, page.width as u64),
        (tag::HEIGHT, LONG, page.height as u64),
        (
            tag::BITS_PER_SAMPLE,
            SHORT,
            8 * page.sample_type.size() as u64,
        ),
        (
            tag::COMPRESSION,
            SHORT,
            if page.is_deflated { 8 } else { 1 },
        ),
        (tag::PHOTOMETRIC, SHORT, 1),
        (tag::STRIP_OFFSETS, offset_kind, offset),
        (tag::SAMPLES_PER_PIXEL, SHORT, 1),
        (tag::ROWS_PER_STRIP, LONG, page.height as u64),
        (tag::STRIP_BYTE_COUNTS, offset_kind, len),
        (tag::SAMPLE_FORMAT, SHORT, sample_format),
    ]
    .map(|(tag, kind, value)| Entry::number(tag, kind, value))
}

/// In the machine's byte order, like the samples.
fn bytes_of(value: u64, size: usize) -> Vec<u8> {
    let start = if cfg!(target_endian = "big") {
        8 - size
    } else {
        0
    };
    value.to_ne_bytes()[start..][..size].to_vec()
}

fn put(output: &mut impl Write, value: u64, size: usize) -> io::Result<()> {
    output.write_all(&bytes_of(value, size))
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
