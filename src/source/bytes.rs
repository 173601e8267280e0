//! A stretch of a file that holds a header and an array, stored as it is or deflated.

use std::sync::Arc;

use super::file::{CUT_SHORT, Parsed, SharedFile};
use super::frame::Storage;
use super::inflated::{Inflated, is_gzip};

#[derive(Clone)]
pub struct Bytes {
    home: Home,
    start: u64,
    pub len: u64,
}

#[derive(Clone)]
enum Home {
    File(SharedFile),
    Inflated(Arc<Inflated>),
}

impl From<Inflated> for Bytes {
    fn from(inflated: Inflated) -> Self {
        Self {
            start: 0,
            len: inflated.len,
            home: Home::Inflated(Arc::new(inflated)),
        }
    }
}

impl Bytes {
    /// All of a file, which may be gzipped.
    pub fn of(file: SharedFile) -> Parsed<Self> {
        match is_gzip(&file.head(2)?) {
            true => Inflated::gzip(file).map(Self::from),
            false => Ok(Self::part(file, 0, u64::MAX)),
        }
    }

    pub fn part(file: SharedFile, start: u64, len: u64) -> Self {
        Self {
            start,
            len: len.min(file.len().saturating_sub(start)),
            home: Home::File(file),
        }
    }

    pub fn after(self, offset: u64) -> Self {
        Self {
            start: self.start.saturating_add(offset),
            len: self.len.saturating_sub(offset),
            ..self
        }
    }

    /// Whether regions are best read one after the other, in ascending order.
    pub fn is_serial(&self) -> bool {
        matches!(self.home, Home::Inflated(_))
    }

    /// Whether it is a deflated stream that ends before its checksum.
    pub fn is_unchecked(&self) -> bool {
        matches!(&self.home, Home::Inflated(inflated) if !inflated.is_checked)
    }

    pub fn region(&self, offset: u64, len: usize) -> Parsed<Arc<dyn Storage>> {
        if offset.saturating_add(len as u64) > self.len {
            return Err(CUT_SHORT.to_owned());
        }
        match &self.home {
            Home::File(file) => file.region(self.start + offset, len),
            Home::Inflated(inflated) => Ok(Arc::new(inflated.read(self.start + offset, len)?)),
        }
    }

    pub fn head(&self, len: usize) -> Parsed<Vec<u8>> {
        Ok(self.region(0, len)?.bytes().to_vec())
    }
}

/// Numbers at fixed places of a header, which the caller has read in full.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

impl Fields<'_> {
    pub fn get<T: bytemuck::Pod>(self, offset: usize) -> T {
        let mut value: T = bytemuck::pod_read_unaligned(&self.bytes[offset..][..size_of::<T>()]);
        if self.big_endian != cfg!(target_endian = "big") {
            bytemuck::bytes_of_mut(&mut value).reverse();
        }
        value
    }
}
