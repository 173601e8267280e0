//! A page's strips or tiles, put together into one picture.

use std::sync::Arc;

use super::compression::Compression;
use super::directory::{Directory, TiffFile, tag};
use super::format::{Extent, Format};
use super::rows::{self, Predictor};
use crate::source::file::{CUT_SHORT, Parsed, zeroed};
use crate::source::frame::{Frame, MAX_SIDE};
use crate::source::raster::Raster;

const MAX_TILE_DEPTH: u64 = 1 << 14;

pub struct Chunks {
    tiff: TiffFile,
    format: Format,
    /// The size of a tile, or of a full strip.
    width: usize,
    height: usize,
    /// How many of the page's planes a tile holds. Those are decoded together, as a layer.
    pub depth: usize,
    is_tiled: bool,
    /// How many separate planes a pixel's samples are spread over.
    planes: usize,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    compression: Compression,
    predictor: Predictor,
    has_reversed_bits: bool,
}

impl Chunks {
    pub fn read(directory: &Directory, format: Format) -> Parsed<Self> {
        let is_tiled = directory.count(tag::TILE_WIDTH) > 0;
        let (width, height) = if is_tiled {
            (
                directory.number(tag::TILE_WIDTH, 0)?,
                directory.number(tag::TILE_HEIGHT, 0)?,
            )
        } else {
            let rows = directory.number(tag::ROWS_PER_STRIP, 0)?;
            let all = format.height as u64;
            (
                format.width as u64,
                if rows == 0 { all } else { rows.min(all) },
            )
        };
        if [width, height]
            .iter()
            .any(|side| !(1..=2 * MAX_SIDE as u64).contains(side))
        {
            return Err(format!("it claims tiles of {width}x{height} pixels"));
        }
        let (offsets, lengths) = match directory.count(tag::TILE_OFFSETS) {
            0 => (tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS),
            _ => (tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS),
        };
        let depth = if is_tiled {
            directory.number(tag::TILE_DEPTH, 1)?
        } else {
            1
        };
        if !(1..=MAX_TILE_DEPTH).contains(&depth)
            || width * height * depth > (4 * MAX_SIDE * MAX_SIDE) as u64
        {
            return Err(format!(
                "it claims tiles of {width}x{height}x{depth} pixels"
            ));
        }
        let compression = Compression::read(directory, format)?;
        let mut chunks = Self {
            tiff: directory.tiff.clone(),
            format,
            width: width as usize,
            height: height as usize,
            depth: depth as usize,
            is_tiled,
            planes: if format.is_planar { format.samples } else { 1 },
            offsets: directory.numbers(offsets)?,
            lengths: directory.numbers(lengths)?,
            predictor: Predictor::read(directory, format, &compression)?,
            compression,
            has_reversed_bits: directory.number(tag::FILL_ORDER, 1)? == 2,
        };
        let count = (chunks.per_plane() * chunks.planes).saturating_mul(chunks.layers());
        if chunks.compression == Compression::None && chunks.offsets.len() >= count {
            chunks.settle_plain_lengths(count)?;
        }
        if chunks.offsets.len().min(chunks.lengths.len()) < count {
            return Err(chunks.too_little_data());
        }
        chunks.offsets.truncate(count);
        if format.dialect.is_lsm && chunks.compression != Compression::None {
            // LZW may also make data longer. Its decoder stops by itself.
            for (len, &offset) in chunks.lengths.iter_mut().zip(&chunks.offsets) {
                let room = directory.tiff.file.len().saturating_sub(offset).max(1);
                *len = len.saturating_mul(2).saturating_add(16).min(room);
            }
        }
        if chunks.offsets.contains(&0) {
            return Err("part of a page was never written".to_owned());
        }
        Ok(chunks)
    }

    /// Without compression the lengths follow from the size, and some writers leave them out.
    fn settle_plain_lengths(&mut self, count: usize) -> Parsed<()> {
        let needed: Vec<u64> = (0..count)
            .map(|index| self.extent(index).len() as u64)
            .collect();
        if self
            .lengths
            .iter()
            .zip(&needed)
            .any(|(stated, needed)| (1..*needed).contains(stated))
        {
            return Err(self.too_little_data());
        }
        self.lengths = needed;
        Ok(())
    }

    fn too_little_data(&self) -> String {
        let Format { width, height, .. } = self.format;
        format!("a page has too little data for the {width}x{height} pixels that it claims")
    }

    fn across(&self) -> usize {
        self.format.width.div_ceil(self.width)
    }

    fn per_plane(&self) -> usize {
        self.across() * self.format.height.div_ceil(self.height)
    }

    fn layers(&self) -> usize {
        self.format.depth.div_ceil(self.depth)
    }

    /// A chunk's plane, and the position of its first pixel.
    fn origin(&self, index: usize) -> (usize, usize, usize) {
        let (plane, within) = (
            index / self.per_plane() / self.layers(),
            index % self.per_plane(),
        );
        (
            plane,
            within % self.across() * self.width,
            within / self.across() * self.height,
        )
    }

    /// Tiles are stored whole, even at the edges; the last strip is not.
    fn extent(&self, index: usize) -> Extent {
        let rows_left = self.format.height - self.origin(index).2;
        let samples = self.format.samples / self.planes;
        Extent {
            width: self.width,
            samples,
            row_bytes: (self.width * samples * self.format.bits).div_ceil(8),
            rows: if self.is_tiled {
                self.height * self.depth
            } else {
                self.height.min(rows_left)
            },
        }
    }

    pub fn lie_in_file(&self) -> bool {
        (self.offsets.iter().zip(&self.lengths))
            .all(|(&offset, &len)| self.tiff.file.holds(offset, len))
    }

    /// The offset and length of the data, if it is one uncompressed block.
    pub fn block(&self) -> Option<(u64, u64)> {
        if self.compression != Compression::None
            || self.width != self.format.width
            || self.format.depth > 1
        {
            return None;
        }
        let end = (self.offsets.iter().zip(&self.lengths))
            .try_fold(self.offsets[0], |end, (&offset, &len)| {
                offset.checked_add(len).filter(|_| offset == end)
            })?;
        Some((self.offsets[0], end - self.offsets[0]))
    }

    /// The stored samples, interleaved, with the planes of the layer one below the other.
    pub fn decode(&self, shift: u64, layer: usize) -> Parsed<Frame> {
        let format = self.format;
        let depth = self.depth.min(format.depth - layer * self.depth);
        let size = (format.width, format.height * depth);
        let mut raster = Raster::packed(
            size,
            format.samples / self.planes,
            format.number,
            self.tiff.big_endian,
        );
        if self.planes > 1 {
            raster.sample_stride = raster.span_bytes();
            raster.samples = self.planes;
        }
        let is_unpacked = format.bits == 8 * format.number.size();
        if let Some((offset, _)) = self.block()
            && is_unpacked
            && !self.is_tiled
            && !self.has_reversed_bits
        {
            let region = self
                .tiff
                .file
                .region(offset.saturating_add(shift), raster.span_bytes())?;
            return raster.interleaved(region, 0);
        }
        let per_plane = self.per_plane();
        let starts = (0..self.planes).map(|plane| (plane * self.layers() + layer) * per_plane);
        let indices = starts.flat_map(|start| start..start + per_plane);
        if !(indices.clone()).all(|index| {
            self.tiff
                .file
                .holds(self.offsets[index], self.lengths[index])
        }) {
            return Err(CUT_SHORT.to_owned());
        }
        let mut picture: Vec<u8> = zeroed(raster.span_bytes())?;
        for index in indices {
            let (plane, x, y) = self.origin(index);
            let start =
                plane * raster.sample_stride + y * raster.row_stride + x * raster.pixel_stride;
            let extent = self.extent(index);
            if is_unpacked && !self.is_tiled {
                self.decompress(index, shift, &mut picture[start..][..extent.len()])?;
                continue;
            }
            let mut chunk = zeroed(extent.len())?;
            self.decompress(index, shift, &mut chunk)?;
            let visible_bytes = self.width.min(format.width - x) * raster.pixel_stride;
            let sheets = chunk.chunks(extent.row_bytes * self.height).take(depth);
            for (z, sheet) in sheets.enumerate() {
                let targets = picture[start + z * format.height * raster.row_stride..]
                    .chunks_mut(raster.row_stride)
                    .take(format.height - y);
                for (target, row) in targets.zip(sheet.chunks_exact(extent.row_bytes)) {
                    rows::unpack(
                        row,
                        &mut target[..visible_bytes],
                        format,
                        self.tiff.big_endian,
                    );
                }
            }
        }
        raster.interleaved(Arc::new(picture), 0)
    }

    /// Fills `chunk` with what an uncompressed file would hold.
    fn decompress(&self, index: usize, shift: u64, chunk: &mut [u8]) -> Parsed<()> {
        let offset = self.offsets[index].saturating_add(shift);
        let mut stored = (self.tiff.file).read(offset, self.lengths[index] as usize)?;
        if self.has_reversed_bits {
            stored
                .iter_mut()
                .for_each(|byte| *byte = byte.reverse_bits());
        }
        let extent = self.extent(index);
        self.compression.decompress(&stored, chunk, extent)?;
        for row in chunk.chunks_exact_mut(extent.row_bytes) {
            self.predictor.undo(
                row,
                extent.samples,
                self.format.number.size(),
                self.tiff.big_endian,
            );
        }
        Ok(())
    }
}
