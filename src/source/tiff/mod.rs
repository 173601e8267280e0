//! TIFF and BigTIFF, with the axes that ImageJ, OME and others describe.
//!
//! The reader is the project's own because stacks need what the `tiff` crate lacks: palettes, Group 3,
//! any bit depth, planes without directories, and pages that decode in parallel or not at all.

mod ccitt;
mod chunks;
mod compression;
mod directory;
mod format;
mod imagej;
mod layout;
mod ome;
mod page;
mod pages;
mod rows;
mod shaped;

use std::path::Path;
use std::sync::Arc;

use directory::{Directory, TiffFile};
pub use directory::{is_tiff, tag};
use format::Format;
use layout::Layout;
use page::Page;
use pages::Pages;

use super::file::{CUT_SHORT, Parsed, SharedFile};
use super::input::Input;
use super::options::Channel;
use super::planes::{Contents, Extent, Fault, MAX_PLANES, Planes, Read, Reader};
use super::stream::Fetched;

struct Stack {
    pages: Pages,
    format: Format,
    layout: Layout,
}

pub fn open(input: &Input) -> Read<Planes> {
    let (pages, mut layout) = read_structure(input.path, input.file()?)?;
    let first_page = layout.page(&vec![0; layout.axes.len()]);
    let format = pages.format(first_page.filter(|&page| page < pages.count).unwrap_or(0))?;
    let container = if pages.tiff.is_bigtiff() {
        "BigTIFF"
    } else {
        "TIFF"
    };
    let name = match layout.convention {
        Some("OME") => format!("OME-{container}"),
        Some(convention) => format!("{convention} {container}"),
        None => container.to_owned(),
    };
    let contents = Contents {
        sample_name: format.sample_name(),
        axes: layout.axes.clone(),
        extent: Extent::Doubtful,
        interval_seconds: layout.interval_seconds,
        stamps: std::mem::take(&mut layout.stamps),
        notes: std::mem::take(&mut layout.notes),
        ..Contents::new(
            &name,
            format.upright_size(),
            format.colour(),
            format.sample_type(),
            1,
        )
    };
    let reader = Box::new(Stack {
        pages,
        format,
        layout,
    });
    Ok(Planes { contents, reader })
}

/// By whichever convention the first page follows.
fn read_layout(path: &Path, first: &Directory, format: Format, pages: usize) -> Parsed<Layout> {
    let descriptions = first.descriptions()?;
    if let Some(xml) = descriptions.iter().find(|text| ome::is_ome(text)) {
        return ome::layout(path, xml, format.samples, pages);
    }
    if let Some(text) = descriptions.iter().find(|text| imagej::is_imagej(text)) {
        return imagej::layout(text, pages);
    }
    if let Some(layout) = (descriptions.iter()).find_map(|text| shaped::layout(text, format, pages))
    {
        return layout;
    }
    if let Some(info) = first.bytes(tag::ZEISS_LSM_INFO)?.get(16..28) {
        let [slices, times] =
            [0, 8].map(|at| first.tiff.unsigned(&info[at..][..4]).max(1) as usize);
        return Layout::ordered("Zeiss LSM", [1, slices, times], "CZT");
    }
    let planes = first.count(tag::METAMORPH_PLANES).min(MAX_PLANES as u64) as usize;
    Ok(Layout {
        may_be_contiguous: true,
        ..Layout::sequence(pages.max(planes))
    })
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
    let mut layout = read_layout(path, &first, page.format, chain_len)?;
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
        } else if let Some(axis) = layout.only_axis() {
            axis.len = count;
            layout
                .notes
                .push(format!("{mismatch}; each page is read as a frame"));
        } else if planes < count {
            layout
                .notes
                .push(format!("{mismatch}; the rest are left out"));
        }
    } else if pages.damage.is_some()
        && layout.listed_pages.is_none()
        && let Some(axis) = layout.only_axis()
    {
        axis.len = planes.max(chain_len);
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

impl Reader for Stack {
    fn lacks(&mut self, index: &[usize]) -> Parsed<Option<String>> {
        let Some(page) = (self.layout.page(index)).filter(|&page| page < self.pages.count) else {
            let missing = "planes that its metadata promises are missing";
            return Ok(Some(
                self.pages.damage.as_deref().unwrap_or(missing).to_owned(),
            ));
        };
        check_alike(page, self.pages.format(page)?, self.format).map(|()| None)
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let number = self.layout.page(index).ok_or(CUT_SHORT)?;
        let (page, first) = (self.pages.page(number), self.format);
        let decode = move || {
            let (page, shift) = page?;
            // The file may have been rewritten since it was opened.
            check_alike(number, page.format, first)?;
            Ok(page.decode(shift, channel)?)
        };
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

#[cfg(test)]
mod tests;
