//! OME-TIFF's XML: the axes, the page of each plane, and the times.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use roxmltree::{Document, Node};

use super::directory::TiffFile;
use super::layout::Layout;
use crate::source::file::{Parsed, SharedFile};
use crate::source::planes::{Axis, Kind, plane_number};
use crate::source::units::to_seconds;

pub fn is_ome(description: &str) -> bool {
    description.starts_with('<') && (description.contains("<OME") || description.contains(":OME "))
}

/// The layout of the first image that has planes in this file.
pub fn layout(path: &Path, xml: &str, samples: usize, pages: usize) -> Parsed<Layout> {
    let own = parse(xml)?;
    let identity = Identity {
        uuid: own.root_element().attribute("UUID"),
        path,
    };
    let pointer =
        children(own.root_element(), "BinaryOnly").find_map(|node| node.attribute("MetadataFile"));
    let companion_xml = match pointer {
        Some(_) if pages == 1 => return Ok(Layout::sequence(1)),
        Some(name) => Some(read_companion(path, name).map_err(|cause| {
            format!("its axes are described in {name}, which cannot be read: {cause}")
        })?),
        None => None,
    };
    let companion = companion_xml.as_deref().map(parse).transpose()?;
    let root = companion.as_ref().unwrap_or(&own).root_element();
    let images: Vec<Node> = (children(root, "Image"))
        .flat_map(|image| children(image, "Pixels"))
        .filter(|&pixels| {
            let mut blocks = children(pixels, "TiffData").peekable();
            blocks.peek().is_none() || blocks.any(|block| identity.owns(block))
        })
        .collect();
    let first = images
        .first()
        .ok_or("its OME metadata describes no image in this file")?;
    let mut layout = image_layout(*first, &identity, samples, pages)?;
    if images.len() > 1 {
        layout.notes.push(format!(
            "the file holds {} images, such as stage positions; only the first is read",
            images.len()
        ));
    }
    Ok(layout)
}

struct Identity<'a> {
    uuid: Option<&'a str>,
    path: &'a Path,
}

impl Identity<'_> {
    /// Whether a TiffData element speaks of this file. The UUID survives renaming.
    fn owns(&self, block: Node) -> bool {
        let Some(file) = children(block, "UUID").next() else {
            return true;
        };
        match (self.uuid, file.attribute("FileName")) {
            (Some(uuid), _) if file.text().map(str::trim) == Some(uuid) => true,
            (_, Some(name)) => Path::new(name).file_name() == self.path.file_name(),
            (uuid, None) => uuid.is_none(),
        }
    }
}

fn parse(xml: &str) -> Parsed<Document<'_>> {
    Document::parse(xml).map_err(|error| format!("its OME metadata is damaged ({error})"))
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children()
        .filter(move |child| child.tag_name().name() == name)
}

/// Only a neighbour of the file is read, whatever path the metadata gives.
fn read_companion(path: &Path, name: &str) -> Parsed<String> {
    let file =
        SharedFile::open(&path.with_file_name(Path::new(name).file_name().unwrap_or_default()))?;
    if !matches!(&file.head(2)?[..], b"II" | b"MM") {
        return Ok(String::from_utf8_lossy(&file.head(1 << 28)?).into_owned());
    }
    let (tiff, first) = TiffFile::new(file)?;
    let xml = tiff
        .directory(first)?
        .descriptions()?
        .into_iter()
        .find(|text| is_ome(text));
    xml.ok_or_else(|| "it has no OME metadata".to_owned())
}

fn number(node: Node, name: &str, default: usize) -> Parsed<usize> {
    node.attribute(name).map_or(Ok(default), |text| {
        let parsed = text.trim().parse::<u32>().map(|number| number as usize);
        parsed.map_err(|_| format!("its OME metadata is damaged at {name}={text:?}"))
    })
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

fn image_layout(pixels: Node, identity: &Identity, samples: usize, pages: usize) -> Parsed<Layout> {
    let [channels, slices, times] = ["SizeC", "SizeZ", "SizeT"].map(|name| number(pixels, name, 1));
    // SizeC counts the samples of an RGB plane as well.
    let lengths = [channels?.div_ceil(samples), slices?, times?];
    let order = pixels.attribute("DimensionOrder").unwrap_or("XYCZT");
    let mut layout = Layout::ordered("OME", lengths, order)?;
    layout.interval_seconds = (pixels.attribute("TimeIncrement"))
        .and_then(|interval| to_seconds(interval, pixels.attribute("TimeIncrementUnit")))
        .filter(|&interval| interval > 0.0);
    for plane in children(pixels, "Plane") {
        let stamp = plane
            .attribute("DeltaT")
            .and_then(|stamp| to_seconds(stamp, plane.attribute("DeltaTUnit")));
        layout
            .stamps
            .extend(plane_at(plane, "The", &layout.axes)?.zip(stamp));
    }

    let (mut listed, mut is_part) = (HashMap::new(), false);
    for block in children(pixels, "TiffData") {
        if !identity.owns(block) {
            is_part = true;
            continue;
        }
        let first_page = number(block, "IFD", 0)?;
        let usual_count = if block.has_attribute("IFD") { 1 } else { pages };
        let count = number(
            block,
            "PlaneCount",
            number(block, "NumPlanes", usual_count)?,
        )?;
        if let Some(first) = plane_at(block, "First", &layout.axes)? {
            listed.extend(
                (first..layout.planes())
                    .zip(first_page..)
                    .take(count.min(pages)),
            );
        }
    }
    if is_part && !listed.is_empty() {
        listed = keep_own_part(&mut layout, listed);
    }
    layout.listed_pages = Some(listed).filter(|listed| !listed.is_empty());
    Ok(layout)
}

/// Shrinks the axes of a data set that spans several files to the planes in this one.
fn keep_own_part(layout: &mut Layout, listed: HashMap<usize, usize>) -> HashMap<usize, usize> {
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
        "the OME data set spans several files; only the {} of its {} planes that are in this one are read",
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
