//! TIFF and BigTIFF, with the axes that ImageJ, OME and others describe.
//!
//! The reader is the project's own because stacks need what the `tiff` crate lacks: palettes, Group 3,
//! any bit depth, planes without directories, and pages that decode in parallel or not at all.

mod ccitt;
mod chunks;
mod compression;
mod directory;
mod layout;
mod ome;
mod page;
mod rows;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

pub use directory::tag;
use directory::{Directory, TiffFile};
use layout::Layout;
use page::{Format, Page};

use super::axes::{self, Run};
use super::file::{CUT_SHORT, SharedFile};
use super::{Fetched, Parsed, PlaneChoice, Source, SourceInfo, broken, mean_rate};
use crate::error::{Error, Result};

/// The pages that are pictures in their own right, as far as the file is whole.
struct Pages {
    tiff: TiffFile,
    /// Of each page's directory.
    offsets: Vec<u64>,
    /// Why the pages end early, if they do.
    damage: Option<String>,
    ignores_lookup: bool,
    /// Where one directory stands for all planes: its page, and a plane's size in bytes.
    contiguous: Option<(Arc<Page>, u64)>,
    count: usize,
}

struct TiffSource {
    info: SourceInfo,
    pages: Pages,
    format: Format,
    layout: Layout,
    run: Run,
    good_frames: usize,
    seconds: Option<Vec<f64>>,
}

pub fn open(path: &Path, file: SharedFile, plane: PlaneChoice) -> Result<Box<dyn Source>> {
    let refuse = |cause| Error::input(path, cause);
    let (mut pages, layout) = read_structure(path, file).map_err(refuse)?;
    let first_page = layout
        .page(axes::Axes::default())
        .filter(|&page| page < pages.count);
    let format = pages.format(first_page.unwrap_or(0)).map_err(refuse)?;
    if layout.convention.is_none() {
        axes::check_plain(path, format.colour(), plane)?;
    }
    let run = layout.lengths.choose(path, format.colour(), plane)?;

    let mut good_frames = 0;
    while good_frames < run.len
        && let Some(page) = layout
            .page(run.plane(good_frames))
            .filter(|&page| page < pages.count)
    {
        if pages.contiguous.is_none() {
            check_alike(page, pages.format(page).map_err(refuse)?, format).map_err(refuse)?;
        }
        good_frames += 1;
    }
    if good_frames < run.len {
        let missing = "planes that its metadata promises are missing";
        let cause = pages.damage.get_or_insert_with(|| missing.to_owned());
        if good_frames == 0 {
            return Err(refuse(cause.clone()));
        }
    }

    let seconds = layout.seconds(run, good_frames);
    let (width, height) = format.upright_size();
    let container = if pages.tiff.is_bigtiff() {
        "BigTIFF"
    } else {
        "TIFF"
    };
    let info = SourceInfo {
        path: path.to_owned(),
        format: match layout.convention {
            Some("OME") => format!("OME-{container}"),
            Some("tifffile") | None => container.to_owned(),
            Some(convention) => format!("{convention} {container}"),
        },
        width,
        height,
        frame_count: run.len.min(good_frames + 1),
        sample_type: format.sample_name(),
        frames_per_second: (seconds.as_ref())
            .and_then(|seconds| mean_rate(good_frames, seconds[good_frames - 1])),
        channels: layout.lengths.channels(format.colour()),
        slices: layout.convention.map(|_| layout.lengths.slice),
        times: layout.convention.map(|_| layout.lengths.time),
        notes: layout.notes.clone(),
    };
    Ok(Box::new(TiffSource {
        info,
        pages,
        format,
        layout,
        run,
        good_frames,
        seconds,
    }))
}

fn read_structure(path: &Path, file: SharedFile) -> Parsed<(Pages, Layout)> {
    let (tiff, first_offset) = TiffFile::new(file)?;
    if first_offset == 0 {
        return Err("it has no pages; its writer may have been interrupted".to_owned());
    }
    let first = tiff.directory(first_offset)?;
    let mut pages = Pages::follow(&first)?;
    let page = Page::read(&tiff.directory(pages.offsets[0])?, pages.ignores_lookup)?;
    // A damaged chain stands for at least one more page.
    let chain_len = pages.count + usize::from(pages.damage.is_some());
    let mut layout = Layout::read(path, &first, page.format, chain_len)?;
    let planes = layout.planes();

    // A page that was saved alone may keep its stack's metadata; no planes follow it then.
    let block = (page.chunks.block())
        .filter(|&(start, len)| {
            pages.count == 1
                && planes > 1
                && layout.may_be_contiguous
                && start + len != tiff.file.len()
        })
        .filter(|&(start, len)| {
            first.offset < start || first.offset - start >= len.saturating_mul(planes as u64)
        });
    if let Some((start, len)) = block {
        pages.count = planes.min((tiff.file.len().saturating_sub(start) / len) as usize);
        pages.damage = Some(CUT_SHORT.to_owned());
        pages.contiguous = Some((Arc::new(page), len));
        return Ok((pages, layout));
    }
    pages.drop_cut_pages();
    if layout.listed_pages.is_none() && pages.damage.is_none() && planes != pages.count {
        let count = pages.count;
        let mismatch =
            format!("its metadata describes {planes} plane(s), but it has {count} page(s)");
        if count == 1 {
            layout = Layout {
                notes: vec![mismatch],
                ..Layout::sequence(1)
            };
        } else if layout.has_one_axis() {
            layout.set_only_length(count);
            layout
                .notes
                .push(format!("{mismatch}; each page is read as a frame"));
        } else if planes < count {
            layout
                .notes
                .push(format!("{mismatch}; the rest are left out"));
        }
    } else if pages.damage.is_some() && layout.has_one_axis() && layout.listed_pages.is_none() {
        layout.set_only_length(planes.max(chain_len));
    }
    Ok((pages, layout))
}

fn check_alike(page: usize, format: Format, first: Format) -> Parsed<()> {
    let describe = |format: Format| {
        let (width, height) = format.upright_size();
        format!("{width}x{height} {}", format.sample_type().name())
    };
    if (format.upright_size(), format.sample_type()) == (first.upright_size(), first.sample_type())
    {
        return Ok(());
    }
    Err(format!(
        "its pages differ in size or type: page {page} (from 0) is {}, but the first is {}",
        describe(format),
        describe(first)
    ))
}

impl Pages {
    fn follow(first: &Directory) -> Parsed<Self> {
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
                    if kind & THUMBNAIL_OR_MASK == 0 {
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
        Ok(Self {
            tiff: tiff.clone(),
            count: offsets.len(),
            offsets,
            damage,
            ignores_lookup: first
                .descriptions()?
                .iter()
                .any(|text| layout::is_imagej(text)),
            contiguous: None,
        })
    }

    /// Directories may come before their data, and so outlast it in a file that is cut short.
    fn drop_cut_pages(&mut self) {
        while self.count > 0 {
            match self.page(self.count - 1) {
                Ok((page, _)) if page.chunks.lie_in_file() => return,
                Ok(_) => self.damage = Some(CUT_SHORT.to_owned()),
                Err(cause) => self.damage = Some(cause),
            }
            self.count -= 1;
        }
    }

    fn format(&self, index: usize) -> Parsed<Format> {
        match &self.contiguous {
            Some((page, _)) => Ok(page.format),
            None => Format::read(
                &self.tiff.directory(self.offsets[index])?,
                self.ignores_lookup,
            ),
        }
    }

    /// With the distance by which its data is shifted.
    fn page(&self, index: usize) -> Parsed<(Arc<Page>, u64)> {
        if let Some((page, plane_bytes)) = &self.contiguous {
            return Ok((page.clone(), index as u64 * plane_bytes));
        }
        let directory = self.tiff.directory(self.offsets[index])?;
        Ok((Arc::new(Page::read(&directory, self.ignores_lookup)?), 0))
    }
}

impl Source for TiffSource {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let path = self.info.path.clone();
        if number >= self.run.len {
            return Ok(None);
        }
        let Some(index) = self
            .layout
            .page(self.run.plane(number))
            .filter(|_| number < self.good_frames)
        else {
            let cause = self.pages.damage.as_deref().unwrap_or(CUT_SHORT);
            return Err(broken(&path, cause, self.good_frames));
        };
        let (page, first, channel) = (self.pages.page(index), self.format, self.run.channel);
        let decode = move || {
            let frame = page.and_then(|(page, shift)| {
                // The file may have been rewritten since it was opened.
                check_alike(index, page.format, first)?;
                page.decode(shift, channel)
            });
            frame.map_err(|cause| Error::input(&path, format!("frame {number}: {cause}")))
        };
        let seconds = self.seconds.as_ref().map(|seconds| seconds[number]);
        Ok(Some(Fetched::deferred(decode, seconds)))
    }
}

#[cfg(test)]
mod tests;
