//! The chain of a file's pages.

use std::collections::HashSet;
use std::sync::Arc;

use super::directory::{Directory, TiffFile, tag};
use super::format::{Dialect, Format};
use super::page::Page;
use crate::source::file::{CUT_SHORT, Parsed};

/// The pages that are pictures in their own right, as far as the file is whole.
pub struct Pages {
    pub tiff: TiffFile,
    /// Of each page's directory.
    pub offsets: Vec<u64>,
    /// Why the pages end early, if they do.
    pub damage: Option<String>,
    dialect: Dialect,
    /// How many planes a page holds. Below, pages are numbered as if each held one.
    pub depth: usize,
    /// Where one directory stands for all planes: its page, and a plane's size in bytes.
    pub contiguous: Option<(Arc<Page>, u64)>,
    pub count: usize,
    /// The latest page by the offset of its directory, as it may be asked for once for each plane.
    latest: Option<(u64, Arc<Page>)>,
}

impl Pages {
    pub fn follow(first: &Directory, dialect: Dialect) -> Parsed<Self> {
        const THUMBNAIL_OR_MASK: u64 = 0b101;
        let tiff = &first.tiff;
        let (mut pictures, mut extras, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let (mut offset, mut damage) = (first.offset, None);
        while offset != 0 && damage.is_none() {
            let directory = match seen.insert(offset) {
                true => tiff.directory(offset),
                false => Err("its pages form a loop".to_owned()),
            };
            match directory
                .and_then(|directory| Ok((directory.number(tag::SUBFILE_TYPE, 0)?, directory.next)))
            {
                Ok((kind, next)) => {
                    if kind & THUMBNAIL_OR_MASK == 0 || dialect.counts_every_page {
                        &mut pictures
                    } else {
                        &mut extras
                    }
                    .push(offset);
                    offset = next;
                }
                Err(cause) => damage = Some(cause),
            }
        }
        let offsets = if pictures.is_empty() {
            extras
        } else {
            pictures
        };
        if offsets.is_empty() {
            return Err(damage.unwrap_or_default());
        }
        let depth = Format::read(&tiff.directory(offsets[0])?, dialect)?.depth;
        Ok(Self {
            tiff: tiff.clone(),
            count: offsets.len() * depth,
            offsets,
            damage,
            dialect,
            depth,
            contiguous: None,
            latest: None,
        })
    }

    /// Directories may come before their data, and so outlast it in a file that is cut short.
    pub fn drop_cut_pages(&mut self) {
        while self.count > 0 {
            match self.page(self.count - 1) {
                Ok((page, _)) if page.chunks.lie_in_file() => return,
                Ok(_) => self.damage = Some(CUT_SHORT.to_owned()),
                Err(cause) => self.damage = Some(cause),
            }
            self.count -= self.depth;
        }
    }

    pub fn format(&self, index: usize) -> Parsed<Format> {
        match &self.contiguous {
            Some((page, _)) => Ok(page.format),
            None => Format::read(
                &self.tiff.directory(self.offsets[index / self.depth])?,
                self.dialect,
            ),
        }
    }

    /// With the distance by which its data is shifted.
    pub fn page(&mut self, index: usize) -> Parsed<(Arc<Page>, u64)> {
        if let Some((page, plane_bytes)) = &self.contiguous {
            return Ok((page.clone(), index as u64 * plane_bytes));
        }
        let offset = self.offsets[index / self.depth];
        let page = match self.latest.take().filter(|latest| latest.0 == offset) {
            Some((_, page)) => page,
            None => Arc::new(Page::read(&self.tiff.directory(offset)?, self.dialect)?),
        };
        self.latest = Some((offset, page.clone()));
        Ok((page, 0))
    }
}
