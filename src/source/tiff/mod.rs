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
mod lsm;
mod ndtiff;
mod ome;
mod page;
mod pages;
mod rows;
mod scanimage;
mod shaped;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use directory::{Directory, TiffFile};
pub use directory::{is_tiff, tag};
use format::{Dialect, Format};
use layout::{Layout, Place};
use pages::Pages;

use super::file::{CUT_SHORT, Parsed, SharedFile};
use super::frame::Frame;
use super::input::{Input, Role};
use super::meaning::Meaning;
use super::options::Channel;
use super::planes::{Contents, Extent, Fault, MAX_PLANES, Planes, Read, Reader};
use super::rename::as_array;
use super::stream::Fetched;
use crate::error::UnchosenAxes;

/// Of a data set, which may have a file for every plane.
const MAX_OPEN_FILES: usize = 16;

struct Stack {
    layout: Layout,
    /// What every page must be like.
    format: Format,
    /// The files that are open, by their numbers. The first is the one that was named.
    files: Vec<(usize, Pages)>,
    /// The planes that share the latest tiles, by the place of their first. Whoever needs them
    /// first decodes them.
    layer: Option<(Place, Arc<OnceLock<Parsed<Frame>>>)>,
}

pub fn open(input: &Input) -> Read<Planes> {
    let first = TiffFile::first_directory(input.file()?)?;
    let (pages, mut layout, format) = read_structure(input, &first)?;
    let container = if first.tiff.is_bigtiff() {
        "BigTIFF"
    } else {
        "TIFF"
    };
    let name = match layout.convention {
        Some("OME") => format!("OME-{container}"),
        Some(convention) => format!("{convention} {container}"),
        None => container.to_owned(),
    };
    let (stamps, notes) = (
        std::mem::take(&mut layout.stamps),
        std::mem::take(&mut layout.notes),
    );
    let first_place = layout.place(&vec![0; layout.axes.len()]);
    let mut stack = Stack {
        layout,
        format,
        files: vec![(0, pages)],
        layer: None,
    };
    if let Some((file, page)) = first_place
        && let Ok(pages) = stack.pages(file)
        && page < pages.count
    {
        stack.format = pages.format(page)?;
    }
    let Stack { layout, format, .. } = &stack;
    let mut calibration = layout.calibration.clone();
    if format.orientation.transpose {
        calibration
            .pixel_um
            .iter_mut()
            .for_each(|size| size.reverse());
    }
    let no_data = first.text(tag::GDAL_NO_DATA).trim().parse::<f64>();
    let no_data = no_data.ok().filter(|it| !it.is_nan());
    let contents = Contents {
        meaning: Meaning {
            missing: Vec::from_iter(no_data.map(|it| [it; 2])),
            ..Meaning::default()
        },
        sample_name: format.sample_name(),
        axes: layout.axes.clone(),
        extent: Extent::Doubtful,
        has_planar_samples: format.is_planar,
        is_serial: layout.other_files.len() >= MAX_OPEN_FILES,
        calibration,
        stamps,
        notes,
        ..Contents::new(
            &name,
            format.upright_size(),
            format.colour(),
            format.sample_type(),
            1,
        )
    };
    // Whoever names a colour takes the planes of a page for colours.
    let is_colour = matches!(
        input.choice.channel,
        Channel::Red | Channel::Green | Channel::Blue | Channel::Alpha
    );
    let order = stack
        .layout
        .order
        .take()
        .filter(|_| input.choice.axes.is_none() && !is_colour);
    let planes = Planes {
        contents,
        reader: Box::new(stack),
    };
    match order {
        Some(order) => as_array(planes, &order, input),
        None => Ok(planes),
    }
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    if ndtiff::is_ndtiff(input) {
        return ndtiff::companions(input);
    }
    let descriptions =
        (input.file().and_then(TiffFile::first_directory)).and_then(|first| first.descriptions());
    let xml = descriptions
        .into_iter()
        .flatten()
        .find(|text| ome::is_ome(text));
    xml.and_then(|xml| ome::companions(input, &xml).ok())
        .unwrap_or_default()
}

fn dialect(first: &Directory) -> Parsed<Dialect> {
    let descriptions = first.descriptions()?;
    let has = |is_kind: fn(&str) -> bool| descriptions.iter().any(|text| is_kind(text));
    let is_described = has(imagej::is_imagej) || has(ome::is_ome);
    let is_lsm = first.count(tag::ZEISS_LSM_INFO) > 0 && !is_described;
    Ok(Dialect {
        ignores_lookup: is_described,
        is_tifffile: first.text(tag::SOFTWARE).starts_with("tifffile")
            || has(|text| text.starts_with("{\"shape\"")),
        is_lsm,
        counts_every_page: has(|text| ome::is_ome(text) && text.contains(" IFD=")),
    })
}

/// By whichever convention the first page follows.
fn read_layout(input: &Input, first: &Directory, format: Format, pages: usize) -> Read<Layout> {
    let descriptions = first.descriptions()?;
    if ndtiff::is_ndtiff(input) {
        return ndtiff::layout(input, pages);
    }
    if let Some(xml) = descriptions.iter().find(|text| ome::is_ome(text)) {
        return ome::layout(input, xml, format.samples, pages);
    }
    if let Some(text) = descriptions.iter().find(|text| imagej::is_imagej(text)) {
        return Ok(imagej::layout(input.choice, text, first, pages)?);
    }
    if format.dialect.is_lsm {
        return lsm::layout(input, first, first.bytes(tag::ZEISS_LSM_INFO)?);
    }
    let is_open = input.choice.axes.is_none() && input.choice.channel == Channel::Luma;
    let doubt = descriptions
        .iter()
        .find_map(|text| shaped::doubtful_colours(text, format));
    if let Some(shape) = doubt.filter(|_| is_open && pages == 1) {
        let (as_planes, as_colours) = match input.role {
            Role::Alone => ("TYX", "SYX"),
            _ => ("TZYX", "TSYX"),
        };
        return Err(Fault::from(UnchosenAxes {
            shape_and_example: Some((shape, as_planes)),
            advice: Some(format!(
                "Its planes are saved as the colours of one picture; if they are that, use --axes {as_colours}"
            )),
            ..UnchosenAxes::default()
        }));
    }
    let settings = [first.text(tag::SOFTWARE), descriptions.join("\n")].join("\n");
    let shaped = || {
        descriptions
            .iter()
            .find_map(|text| shaped::layout(text, format, pages))
    };
    if let Some(layout) = scanimage::layout(&settings, pages).or_else(shaped) {
        return Ok(layout?);
    }
    let planes = first.count(tag::METAMORPH_PLANES).min(MAX_PLANES as u64) as usize;
    Ok(Layout {
        may_be_contiguous: true,
        ..Layout::sequence(pages.max(planes))
    })
}

/// With the format of the first page.
fn read_structure(input: &Input, first: &Directory) -> Read<(Pages, Layout, Format)> {
    let mut pages = Pages::follow(first, dialect(first)?)?;
    let (page, _) = pages.page(0)?;
    let (format, tiff) = (page.format, &first.tiff);
    // A damaged chain stands for at least one more page.
    let chain_len = pages.count + usize::from(pages.damage.is_some());
    let mut layout = read_layout(input, first, format, chain_len)?;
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
        pages.contiguous = Some((page, len));
        return Ok((pages, layout, format));
    }
    pages.drop_cut_pages();
    if layout.place_of.is_none() && pages.damage.is_none() && planes != pages.count {
        let count = pages.count;
        let mismatch =
            format!("its metadata describes {planes} plane(s), but it has {count} page(s)");
        if count == 1 {
            layout = Layout {
                notes: vec![mismatch],
                calibration: layout.calibration,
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
        && layout.place_of.is_none()
        && let Some(axis) = layout.only_axis()
    {
        axis.len = planes.max(chain_len);
    }
    Ok((pages, layout, format))
}

fn check_alike(page: usize, format: Format, first: Format) -> Parsed<()> {
    let describe = |format: Format| {
        let (width, height) = format.upright_size();
        format!("{width}x{height} {}", format.sample_type().name())
    };
    let traits = |format: Format| (format.upright_size(), format.sample_type(), format.depth);
    if traits(format) == traits(first) {
        return Ok(());
    }
    Err(format!(
        "its pages differ in size or type: page {page} (from 0) is {}, but the first is {}",
        describe(format),
        describe(first)
    ))
}

impl Stack {
    fn pages(&mut self, file: usize) -> Parsed<&mut Pages> {
        let place = self.files.iter().position(|open| open.0 == file);
        if place.is_none() {
            let path = &self.layout.other_files[file - 1];
            let first = SharedFile::open(path).and_then(TiffFile::first_directory);
            let mut pages = (first.and_then(|first| Pages::follow(&first, self.format.dialect)))
                .map_err(|cause| format!("its part {} cannot be read: {cause}", path.display()))?;
            pages.drop_cut_pages();
            if self.files.len() > MAX_OPEN_FILES {
                self.files.remove(1);
            }
            self.files.push((file, pages));
        }
        let last = self.files.len() - 1;
        Ok(&mut self.files[place.unwrap_or(last)].1)
    }
}

impl Reader for Stack {
    fn prepare(&mut self, _: Option<usize>, _: Option<usize>) -> usize {
        let depth = self.files[0]
            .1
            .page(0)
            .map_or(1, |(page, _)| page.chunks.depth.min(page.format.depth));
        let Format {
            width,
            height,
            samples,
            number,
            ..
        } = self.format;
        if depth > 1 {
            2 * depth * width * height * samples * number.size()
        } else {
            0
        }
    }

    fn lacks(&mut self, index: &[usize]) -> Parsed<Option<String>> {
        let (first, place) = (self.format, self.layout.place(index));
        let pages = match self.pages(place.map_or(0, |place| place.0)) {
            Ok(pages) => pages,
            Err(cause) => return Ok(Some(cause)),
        };
        let Some((_, page)) = place.filter(|&(_, page)| page < pages.count) else {
            let missing = "planes that its metadata promises are missing";
            return Ok(Some(pages.damage.as_deref().unwrap_or(missing).to_owned()));
        };
        check_alike(page, pages.format(page)?, first).map(|()| None)
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let (file, number) = self.layout.place(index).ok_or(CUT_SHORT)?;
        let (page, shift) = self.pages(file)?.page(number)?;
        // The file may have been rewritten since it was opened.
        check_alike(number, page.format, self.format)?;
        let (Format { height, depth, .. }, per_layer) = (page.format, page.chunks.depth);
        let (layer_number, z) = (number % depth / per_layer, number % depth % per_layer);
        let known = self
            .layer
            .take()
            .filter(|layer| layer.0 == (file, number - z));
        let layer = known.map(|layer| layer.1).unwrap_or_default();
        self.layer = (per_layer > 1).then(|| ((file, number - z), layer.clone()));
        let decode = move || {
            let planes = layer
                .get_or_init(|| page.chunks.decode(shift, layer_number))
                .clone()?;
            let samples = match per_layer {
                1 => planes,
                _ => planes
                    .cropped(0, z * height, planes.width(), height)
                    .detached(),
            };
            Ok(page.to_grey(samples, channel)?)
        };
        Ok(Some(Fetched::deferred(decode, None)))
    }
}

#[cfg(test)]
mod tests;
