//! TIFF's chain of directories and the tagged values in them, classic or BigTIFF.

use crate::source::file::{Parsed, SharedFile};

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const DESCRIPTION: u16 = 270;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const T4_OPTIONS: u16 = 292;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const SOFTWARE: u16 = 305;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const DEPTH: u16 = 32997;
    pub const TILE_DEPTH: u16 = 32998;
    pub const METAMORPH_PLANES: u16 = 33629;
    pub const ZEISS_LSM_INFO: u16 = 34412;
    pub const GDAL_NO_DATA: u16 = 42113;
}

pub fn is_tiff(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

#[derive(Clone)]
pub struct TiffFile {
    pub file: SharedFile,
    pub big_endian: bool,
    /// The size of offsets and counts: 4, or 8 in BigTIFF.
    word: usize,
}

pub struct Directory {
    pub tiff: TiffFile,
    pub offset: u64,
    /// The next directory's offset, or 0.
    pub next: u64,
    entries: Vec<u8>,
}

struct Entry<'a> {
    value_size: usize,
    count: u64,
    /// The values if they fit, or else their offset.
    field: &'a [u8],
}

impl TiffFile {
    pub fn first_directory(file: SharedFile) -> Parsed<Directory> {
        let signature = file.read(0, 4)?;
        if !is_tiff(&signature) {
            return Err("it is not a TIFF file".to_owned());
        }
        let tiff = Self {
            file,
            big_endian: signature[0] == b'M',
            word: if signature.contains(&43) { 8 } else { 4 },
        };
        match tiff.unsigned(&tiff.file.read(tiff.word as u64, tiff.word)?) {
            0 => Err("it has no pages; its writer may have been interrupted".to_owned()),
            offset => tiff.directory(offset),
        }
    }

    pub fn is_bigtiff(&self) -> bool {
        self.word == 8
    }

    pub fn unsigned(&self, bytes: &[u8]) -> u64 {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    fn entry_size(&self) -> usize {
        4 + 2 * self.word
    }

    pub fn directory(&self, offset: u64) -> Parsed<Directory> {
        let count_size = if self.is_bigtiff() { 8 } else { 2 };
        let count = self.unsigned(&self.file.read(offset, count_size)?);
        if !(1..=4096).contains(&count) {
            return Err("a page's directory is damaged".to_owned());
        }
        let len = count as usize * self.entry_size();
        let mut entries = self
            .file
            .read(offset + count_size as u64, len + self.word)?;
        let next = self.unsigned(&entries[len..]);
        entries.truncate(len);
        Ok(Directory {
            tiff: self.clone(),
            offset,
            next,
            entries,
        })
    }
}

impl Directory {
    fn entry(&self, tag: u16) -> Option<Entry<'_>> {
        let tiff = &self.tiff;
        let wanted = if tiff.big_endian {
            tag.to_be_bytes()
        } else {
            tag.to_le_bytes()
        };
        let entry =
            (self.entries.chunks_exact(tiff.entry_size())).find(|entry| entry[..2] == wanted)?;
        let (count, field) = entry[4..].split_at(tiff.word);
        Some(Entry {
            value_size: match tiff.unsigned(&entry[2..4]) {
                3 | 8 => 2,
                4 | 9 | 11 | 13 => 4,
                5 | 10 | 12 | 16..=18 => 8,
                _ => 1,
            },
            count: tiff.unsigned(count),
            field,
        })
    }

    /// How many values the tag has; 0 if it is absent.
    pub fn count(&self, tag: u16) -> u64 {
        self.entry(tag).map_or(0, |entry| entry.count)
    }

    /// Empty if the tag is absent.
    pub fn bytes(&self, tag: u16) -> Parsed<Vec<u8>> {
        let Some(entry) = self.entry(tag) else {
            return Ok(Vec::new());
        };
        let len = (entry.count as usize).saturating_mul(entry.value_size);
        match entry.field.get(..len) {
            Some(inline) => Ok(inline.to_vec()),
            None => self.tiff.file.read(self.tiff.unsigned(entry.field), len),
        }
    }

    /// Empty if the tag is absent.
    pub fn numbers(&self, tag: u16) -> Parsed<Vec<u64>> {
        let size = self.entry(tag).map_or(1, |entry| entry.value_size);
        let bytes = self.bytes(tag)?;
        Ok(bytes
            .chunks_exact(size)
            .map(|value| self.tiff.unsigned(value))
            .collect())
    }

    /// The tag's first value.
    pub fn number(&self, tag: u16, default: u64) -> Parsed<u64> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }

    /// The tag's first value, which is a fraction.
    pub fn ratio(&self, tag: u16) -> Option<f64> {
        let bytes = self.bytes(tag).ok()?;
        Some(
            self.tiff.unsigned(bytes.get(..4)?) as f64
                / self.tiff.unsigned(bytes.get(4..8)?) as f64,
        )
    }

    /// Empty if the tag is absent or damaged.
    pub fn text(&self, tag: u16) -> String {
        String::from_utf8_lossy(&self.bytes(tag).unwrap_or_default()).replace('\0', "\n")
    }

    /// Every ImageDescription: Micro-Manager writes one for OME and one for ImageJ.
    pub fn descriptions(&self) -> Parsed<Vec<String>> {
        let texts = self
            .entries
            .chunks_exact(self.tiff.entry_size())
            .map(|entry| {
                let alone = Self {
                    tiff: self.tiff.clone(),
                    entries: entry.to_vec(),
                    ..*self
                };
                let bytes = alone.bytes(tag::DESCRIPTION)?;
                Ok(String::from_utf8_lossy(&bytes)
                    .trim_matches(['\0', '\u{feff}', ' ', '\n'])
                    .to_owned())
            });
        texts
            .filter(|text| !text.as_ref().is_ok_and(String::is_empty))
            .collect()
    }
}
