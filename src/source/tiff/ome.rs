//! OME-TIFF's XML: the images, their axes and steps, and the file and page of each plane.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use super::directory::{TiffFile, is_tiff};
use super::layout::{Layout, Place};
use crate::source::axis_order::Kind;
use crate::source::file::{Parsed, SharedFile};
use crate::source::input::{Input, Role};
use crate::source::planes::{Axis, Read, plane_number};
use crate::source::units::{Calibration, micrometres, seconds};

/// No page takes fewer bytes, which bounds what a claimed number of pages can cost.
const MIN_PAGE_BYTES: u64 = 32;

pub fn is_ome(description: &str) -> bool {
    description.starts_with('<') && (description.contains("<OME") || description.contains(":OME "))
}

pub fn layout(input: &Input, xml: &str, samples: usize, pages: usize) -> Read<Layout> {
    let own = parse(xml)?;
    let companion_xml = match companion(input.path, &own) {
        Some(path) if pages == 1 && (input.role == Role::Member || !path.is_file()) => {
            return Ok(Layout::sequence(1));
        }
        Some(path) => Some(read_companion(&path).map_err(|cause| {
            let name = path.file_name().unwrap_or_default().display();
            format!("its axes are described in {name}, which cannot be read: {cause}")
        })?),
        None => None,
    };
    let companion = companion_xml.as_deref().map(parse).transpose()?;
    let mut files = Files::new(input, &own);
    let images: Vec<(Node, bool)> = images(companion.as_ref().unwrap_or(&own))
        .filter_map(|pixels| {
            let homes: Vec<_> = children(pixels, "TiffData")
                .map(|block| files.find(block))
                .collect();
            let is_here = homes.is_empty() || homes.contains(&Some(0));
            (is_here || homes.iter().any(Option::is_some)).then_some((pixels, is_here))
        })
        .collect();
    let first_here = (images.iter().position(|&(_, is_here)| is_here))
        .or((!images.is_empty()).then_some(0))
        .ok_or("its OME metadata describes no image in this file")?;
    let usual = Some(first_here).filter(|_| input.role != Role::ForFolder);
    let series = input.pick_series(images.len(), usual)?;
    let pixels = images[series].0;
    if let Some(axis) = folded_axis(pixels).filter(|_| input.choice.axes.is_none()) {
        return Err(format!(
            "its OME metadata folds another axis into {axis} (Modulo), which is not supported: save one step \
             of that axis, or name the stored axes with --axes to read all steps in turn"
        )
        .into());
    }
    let mut layout = image_layout(pixels, samples)?;
    if images.len() > 1 && input.choice.series.is_none() {
        layout.notes.push(format!(
            "it has {} images, such as stage positions; number {series} is read, and --series N picks another",
            images.len()
        ));
    }
    list_planes(pixels, &mut layout, &mut files, pages)?;
    if series > 0 && layout.place_of.is_none() {
        return Err(
            format!("its OME metadata does not say where --series {series} is stored").into(),
        );
    }
    layout.other_files = files.paths.split_off(1);
    Ok(layout)
}

/// The other files of the data set that are there.
pub fn companions(input: &Input, xml: &str) -> Parsed<Vec<PathBuf>> {
    let own = parse(xml)?;
    let described_in = companion(input.path, &own).filter(|path| path.is_file());
    let xml = described_in.as_deref().map(read_companion).transpose()?;
    let whole = xml.as_deref().map(parse).transpose()?;
    let mut files = Files::new(input, &own);
    for block in images(whole.as_ref().unwrap_or(&own)).flat_map(|it| children(it, "TiffData")) {
        files.find(block);
    }
    let mut paths = files.paths.split_off(1);
    paths.extend(described_in.filter(|path| !paths.contains(path)));
    Ok(paths)
}

/// The files of a data set, numbered as they are met. The one that was opened is 0.
struct Files<'a> {
    own_uuid: Option<&'a str>,
    looks_beside: bool,
    paths: Vec<PathBuf>,
    numbers: HashMap<PathBuf, Option<usize>>,
}

impl<'a> Files<'a> {
    fn new(input: &Input, own: &'a Document) -> Self {
        let own_uuid = own.root_element().attribute("UUID");
        let mut numbers = HashMap::from([(input.path.to_owned(), Some(0))]);
        // A file without a UUID that does not name itself was renamed. It is the only one that is
        // named, or the only one that is gone.
        let names = own.descendants().filter_map(|it| it.attribute("FileName"));
        let mut named = BTreeSet::from_iter(names.map(|name| beside(input.path, name)));
        if own_uuid.is_none() && !named.contains(input.path) {
            if named.len() > 1 {
                named.retain(|it| !it.is_file());
            }
            numbers.extend(
                named
                    .pop_first()
                    .filter(|_| named.is_empty())
                    .map(|it| (it, Some(0))),
            );
        }
        Self {
            own_uuid,
            looks_beside: input.role != Role::Member,
            paths: vec![input.path.to_owned()],
            numbers,
        }
    }

    /// The file that a TiffData element speaks of, if it is there. The UUID survives renaming.
    fn find(&mut self, block: Node) -> Option<usize> {
        let Some(file) = children(block, "UUID").next() else {
            return Some(0);
        };
        let path = match (self.own_uuid, file.attribute("FileName")) {
            (Some(uuid), _) if file.text().map(str::trim) == Some(uuid) => return Some(0),
            (_, Some(name)) => beside(&self.paths[0], name),
            (uuid, None) => return uuid.is_none().then_some(0),
        };
        *self.numbers.entry(path).or_insert_with_key(|path| {
            (self.looks_beside && path.is_file()).then(|| {
                self.paths.push(path.clone());
                self.paths.len() - 1
            })
        })
    }
}

/// Only a neighbour of the file is read, whatever path the metadata gives.
fn beside(path: &Path, name: &str) -> PathBuf {
    path.with_file_name(name.rsplit(['/', '\\']).next().unwrap_or_default())
}

fn parse(xml: &str) -> Parsed<Document<'_>> {
    Document::parse(xml).map_err(|error| format!("its OME metadata is damaged ({error})"))
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children()
        .filter(move |child| child.tag_name().name() == name)
}

fn images<'a, 'x>(document: &'a Document<'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    children(document.root_element(), "Image").flat_map(|image| children(image, "Pixels"))
}

/// The file that holds the metadata in place of this one.
fn companion(path: &Path, own: &Document) -> Option<PathBuf> {
    let name =
        children(own.root_element(), "BinaryOnly").find_map(|it| it.attribute("MetadataFile"))?;
    Some(beside(path, name))
}

fn read_companion(path: &Path) -> Parsed<String> {
    let file = SharedFile::open(path)?;
    if !is_tiff(&file.head(4)?) {
        return Ok(String::from_utf8_lossy(&file.head(1 << 28)?).into_owned());
    }
    let descriptions = TiffFile::first_directory(file)?.descriptions()?;
    let xml = descriptions.into_iter().find(|text| is_ome(text));
    xml.ok_or_else(|| "it has no OME metadata".to_owned())
}

fn number(node: Node, name: &str, default: usize) -> Parsed<usize> {
    node.attribute(name).map_or(Ok(default), |text| {
        let parsed = text.trim().parse::<u32>().map(|number| number as usize);
        parsed.map_err(|_| format!("its OME metadata is damaged at {name}={text:?}"))
    })
}

/// An attribute's value with its unit, which has an attribute of its own.
fn quantity(
    node: Node,
    name: &str,
    usual_unit: &str,
    convert: fn(f64, &str) -> Option<f64>,
) -> Option<f64> {
    let unit = node
        .attribute(&*format!("{name}Unit"))
        .unwrap_or(usual_unit);
    convert(node.attribute(name)?.trim().parse().ok()?, unit)
}

/// The number of the plane that attributes such as `TheC` name, if the image has it.
fn plane_at(node: Node, prefix: &str, axes: &[Axis]) -> Parsed<Option<usize>> {
    let place = |axis: &Axis| match axis.kind {
        Kind::Channel => number(node, &format!("{prefix}C"), 0),
        Kind::Depth => number(node, &format!("{prefix}Z"), 0),
        _ => number(node, &format!("{prefix}T"), 0),
    };
    let index: Vec<usize> = axes.iter().map(place).collect::<Parsed<_>>()?;
    let is_inside = axes.iter().zip(&index).all(|(axis, &at)| at < axis.len);
    Ok(is_inside.then(|| plane_number(axes, &index)))
}

/// Further channels need no unfolding, but further slices or time points would be taken for real ones.
fn folded_axis(pixels: Node) -> Option<&'static str> {
    let references = Vec::from_iter(
        children(pixels.parent()?, "AnnotationRef").filter_map(|it| it.attribute("ID")),
    );
    let is_own = |it: &Node| {
        it.tag_name().name() == "XMLAnnotation"
            && it
                .attribute("ID")
                .is_some_and(|id| references.contains(&id))
    };
    let mut nodes = pixels
        .document()
        .descendants()
        .filter(is_own)
        .flat_map(|it| it.descendants());
    nodes.find_map(|node| {
        let has_steps =
            node.attribute("Start") != node.attribute("End") || children(node, "Label").count() > 1;
        match node.tag_name().name() {
            "ModuloAlongT" if has_steps => Some("time"),
            "ModuloAlongZ" if has_steps => Some("depth"),
            _ => None,
        }
    })
}

fn image_layout(pixels: Node, first_page_samples: usize) -> Parsed<Layout> {
    let [channels, slices, times] = ["SizeC", "SizeZ", "SizeT"].map(|name| number(pixels, name, 1));
    // SizeC counts the samples of an RGB plane as well.
    let channel = children(pixels, "Channel").next().unwrap_or(pixels);
    let samples = number(channel, "SamplesPerPixel", first_page_samples)?.max(1);
    let lengths = [channels?.div_ceil(samples), slices?, times?];
    let order = pixels.attribute("DimensionOrder").unwrap_or("XYCZT");
    let mut layout = Layout::ordered("OME", lengths, order)?;
    let steps = ["PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"]
        .map(|name| quantity(pixels, name, "um", micrometres));
    layout.calibration =
        Calibration::of_steps(steps, quantity(pixels, "TimeIncrement", "s", seconds));
    for plane in children(pixels, "Plane") {
        let stamp = quantity(plane, "DeltaT", "s", seconds);
        layout
            .stamps
            .extend(plane_at(plane, "The", &layout.axes)?.zip(stamp));
    }
    Ok(layout)
}

fn list_planes(
    pixels: Node,
    layout: &mut Layout,
    files: &mut Files,
    own_pages: usize,
) -> Parsed<()> {
    let mut blocks = Vec::new();
    for block in children(pixels, "TiffData") {
        blocks.extend(plane_at(block, "First", &layout.axes)?.map(|first| (first, block)));
    }
    blocks.sort_by_key(|&(first, _)| first);
    let (mut listed, mut is_part) = (HashMap::new(), false);
    for (place, &(first, block)) in blocks.iter().enumerate() {
        let Some(file) = files.find(block) else {
            is_part = true;
            continue;
        };
        let most_pages = match file {
            0 => own_pages,
            _ => {
                files.paths[file]
                    .metadata()
                    .map_or(0, |it| it.len() / MIN_PAGE_BYTES) as usize
                    + 1
            }
        };
        let usual_count = if block.has_attribute("IFD") {
            1
        } else {
            most_pages
        };
        let count = number(
            block,
            "PlaneCount",
            number(block, "NumPlanes", usual_count)?,
        )?;
        let end = blocks.get(place + 1).map_or(layout.planes(), |next| next.0);
        let places = (number(block, "IFD", 0)?..).map(|page| (file, page));
        listed.extend((first..end).zip(places).take(count.min(most_pages)));
    }
    if is_part && !listed.is_empty() {
        listed = keep_present_part(layout, listed);
    }
    if !listed.is_empty() {
        layout.place_of = Some(Box::new(move |plane| listed.get(&plane).copied()));
    }
    Ok(())
}

/// Shrinks the axes of a data set to the planes in the files that are there.
fn keep_present_part(layout: &mut Layout, listed: HashMap<usize, Place>) -> HashMap<usize, Place> {
    let axes = layout.axes.clone();
    let place = |number: usize, axis: usize| {
        number
            / axes[axis + 1..]
                .iter()
                .map(|axis| axis.len)
                .product::<usize>()
            % axes[axis].len
    };
    let present: Vec<Vec<usize>> = (0..axes.len())
        .map(|axis| {
            Vec::from_iter(BTreeSet::from_iter(
                listed.keys().map(|&at| place(at, axis)),
            ))
        })
        .collect();
    let renumber = |number: usize| {
        (present.iter().enumerate()).try_fold(0, |new, (axis, places)| {
            Some(new * places.len() + places.binary_search(&place(number, axis)).ok()?)
        })
    };
    layout.notes.push(format!(
        "the OME data set spans several files, and some are missing; only {} of its {} planes are read",
        listed.len(),
        layout.planes()
    ));
    for (axis, places) in layout.axes.iter_mut().zip(&present) {
        axis.len = places.len();
    }
    layout.stamps = (layout.stamps.iter())
        .filter_map(|(&plane, &seconds)| Some((renumber(plane)?, seconds)))
        .collect();
    listed
        .iter()
        .filter_map(|(&plane, &page)| Some((renumber(plane)?, page)))
        .collect()
}
