//! The objects of each frame and their links, in the Graph Exchange File Format: a Zarr 2 folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::file::{folder_of, follow_links, step};
use super::graph::{Graph, Vertex, VertexId};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::zigzag::Arrow;

pub const EXTENSION: &str = "geff";
const VERSION: &str = "1.0";
const OWN_ENTRIES: [&str; 4] = [".zattrs", ".zgroup", "edges", "nodes"];

/// A number for each node, all in one type.
struct Property {
    name: &'static str,
    /// As GEFF and as Zarr name it.
    number: (&'static str, &'static str),
    unit: Option<&'static str>,
    bytes: Vec<u8>,
}

impl Property {
    fn whole(
        name: &'static str,
        unit: Option<&'static str>,
        values: impl Iterator<Item = i64>,
    ) -> Self {
        let bytes = values.flat_map(i64::to_le_bytes).collect();
        Self {
            name,
            number: ("int64", "<i8"),
            unit,
            bytes,
        }
    }

    fn real(
        name: &'static str,
        unit: Option<&'static str>,
        values: impl Iterator<Item = f64>,
    ) -> Self {
        let bytes = values.flat_map(f64::to_le_bytes).collect();
        Self {
            name,
            number: ("float64", "<f8"),
            unit,
            bytes,
        }
    }
}

/// Only what an earlier export left may be replaced.
pub(super) fn check_folder(folder: &Path) -> Result<()> {
    let entries = folder
        .read_dir()
        .map_err(|why| Error::output(folder, why))?;
    let names = Vec::from_iter(entries.flatten().map(|it| it.file_name()));
    let is_geff =
        fs::read_to_string(folder.join(".zattrs")).is_ok_and(|it| it.contains("\"geff_version\""));
    if names.is_empty()
        || (is_geff
            && names
                .iter()
                .all(|name| OWN_ENTRIES.iter().any(|it| name == it)))
    {
        return Ok(());
    }
    Err(Error::output(
        folder,
        "it is a folder that holds more than a graph; choose another name",
    ))
}

/// It needs the analysis's masks. An earlier graph stays whole until the new one is.
pub(super) fn write_geff(graph: &Graph, path: &Path, monitor: &Monitor) -> Result<()> {
    let write = || {
        let target = follow_links(path)?;
        let beside = tempfile::Builder::new()
            .prefix(".formiscope-")
            .tempdir_in(folder_of(&target))?;
        let [draft, earlier] = ["new", "old"].map(|name| beside.path().join(name));
        fill(graph, &draft, monitor)?;
        if target.exists() {
            fs::rename(&target, &earlier)?;
        }
        fs::rename(&draft, &target).inspect_err(|_| _ = fs::rename(&earlier, &target))
    };
    write().map_err(|why: io::Error| {
        why.downcast()
            .unwrap_or_else(|why| Error::output(path, why))
    })
}

fn fill(graph: &Graph, folder: &Path, monitor: &Monitor) -> io::Result<()> {
    let nodes = Vec::from_iter(
        graph
            .vertices()
            .filter(|it| it.level.is_multiple_of(2) && it.extent.is_some()),
    );
    let number = |id: VertexId| {
        nodes
            .binary_search_by_key(&(id.level, id.component), |it| (it.level, it.id.component))
            .ok()
    };
    let gaps = graph.analysis.level_count() / 2;
    monitor.begin("Writing the graph", gaps);
    let mut edges = Vec::new();
    for level in (0..gaps).map(|gap| 2 * gap) {
        step(monitor)?;
        for [earlier, later] in links_after(graph, level) {
            let ends = [(level, earlier), (level + 2, later)]
                .map(|(level, component)| number(VertexId { level, component }));
            if let [Some(source), Some(target)] = ends {
                edges.extend([source, target].map(|it| it as u64 + 1));
            }
        }
    }

    for group in ["", "nodes", "nodes/props", "edges", "edges/props"] {
        write_group(&folder.join(group))?;
    }
    let ids = Vec::from_iter((1..=nodes.len() as u64).flat_map(u64::to_le_bytes));
    write_array(&folder.join("nodes/ids"), "<u8", &[nodes.len()], &ids)?;
    let ends = Vec::from_iter(edges.iter().flat_map(|it| it.to_le_bytes()));
    write_array(
        &folder.join("edges/ids"),
        "<u8",
        &[edges.len() / 2, 2],
        &ends,
    )?;
    let mut described = Map::new();
    for Property {
        name,
        number,
        unit,
        bytes,
    } in properties(graph, &nodes)
    {
        let group = folder.join("nodes/props").join(name);
        write_group(&group)?;
        write_array(&group.join("values"), number.1, &[nodes.len()], &bytes)?;
        described.insert(
            name.to_owned(),
            json!({"identifier": name, "dtype": number.0, "varlength": false, "unit": unit}),
        );
    }
    let metadata = json!({"geff": {
        "geff_version": VERSION,
        "directed": true,
        "axes": axes(graph),
        "node_props_metadata": described,
        "edge_props_metadata": {},
    }});
    fs::write(
        folder.join(".zattrs"),
        serde_json::to_vec_pretty(&metadata)?,
    )
}

/// The pairs of components, of the frame at `level` and of the next, that the level between them joins.
fn links_after(graph: &Graph, level: usize) -> BTreeSet<[u32; 2]> {
    let (analysis, layer) = (graph.analysis, graph.analysis.layer(graph.dim));
    let [(arrow, earlier), (_, later)] = [level, level + 1].map(|it| layer.formigram.map_after(it));
    if arrow == Arrow::Backward {
        return earlier
            .iter()
            .zip(later)
            .map(|(&from, &to)| [from, to])
            .collect();
    }
    let mut joined: BTreeMap<u32, [Vec<u32>; 2]> = BTreeMap::new();
    for (side, map) in [earlier, later].into_iter().enumerate() {
        for (component, &between) in (0..).zip(map) {
            joined.entry(between).or_default()[side].push(component);
        }
    }
    // Holes that open to the outside have nothing to do with each other.
    joined.retain(|&between, sides| {
        layer.bar_at(level + 1, between).is_some() && sides.iter().all(|it| !it.is_empty())
    });

    // Where several become several, the formigram does not say which became which, so the pixels do.
    let mut links = BTreeSet::new();
    if joined
        .values()
        .any(|sides| sides.iter().all(|it| it.len() > 1))
    {
        let [one, other] = [level, level + 2].map(|it| analysis.level_image(it));
        one.meet(&other, graph.dim.phase(), |pair @ [from, to], _| {
            let between = earlier[from as usize];
            links.extend(
                (between == later[to as usize] && joined.contains_key(&between)).then_some(pair),
            );
        });
    }
    let linked = [0, 1].map(|side| BTreeSet::from_iter(links.iter().map(|it| it[side])));
    let centre = |side: usize, component| {
        let carrier =
            analysis.carrier(layer.bar_at(level + 2 * side, component)?, level + 2 * side)?;
        Some([
            carrier.centroid[0],
            carrier.centroid[1],
            carrier.z.unwrap_or(0.0),
        ])
    };
    // One that overlaps none only touches, or was linked by its place.
    for (sides, side) in joined.values().flat_map(|it| [(it, 0), (it, 1)]) {
        for &own in sides[side].iter().filter(|it| !linked[side].contains(it)) {
            let distance = |other: u32| {
                let way = centre(side, own)
                    .zip(centre(1 - side, other))
                    .map(|(from, to)| analysis.recording.way(from, to));
                way.map_or(f64::INFINITY, |it| it.iter().map(|it| it * it).sum())
            };
            let nearest = sides[1 - side]
                .iter()
                .min_by(|&&a, &&b| distance(a).total_cmp(&distance(b)));
            links.extend(nearest.map(|&other| {
                if side == 0 {
                    [own, other]
                } else {
                    [other, own]
                }
            }));
        }
    }
    links
}

fn properties(graph: &Graph, nodes: &[Vertex]) -> Vec<Property> {
    let extents = || nodes.iter().filter_map(|it| it.extent);
    let mut properties = vec![
        Property::whole("t", Some("frame"), nodes.iter().map(|it| it.frame as i64)),
        Property::real("y", Some("pixel"), extents().map(|it| it.y)),
        Property::real("x", Some("pixel"), extents().map(|it| it.x)),
        Property::whole("area", None, extents().map(|it| it.area.into())),
        Property::whole("bar", None, nodes.iter().map(|it| it.bar.into())),
    ];
    if graph.analysis.recording.info.depth.is_some() {
        properties.push(Property::real(
            "z",
            Some("pixel"),
            extents().map(|it| it.z.unwrap_or(0.0)),
        ));
    }
    if nodes.iter().any(|it| it.time.is_some()) {
        properties.push(Property::real(
            "time",
            Some("second"),
            nodes.iter().map(|it| it.time.unwrap_or(f64::NAN)),
        ));
    }
    properties
}

fn axes(graph: &Graph) -> Vec<Value> {
    let recording = &graph.analysis.recording;
    let [x, y] = recording.pixel_um().map_or([None; 2], |it| it.map(Some));
    let z = recording
        .info
        .depth
        .map(|_| ("z", recording.voxel_um().map(|it| it[2])));
    let space = z.into_iter().chain([("y", y), ("x", x)]).map(|(name, scale)| {
        json!({"name": name, "type": "space", "unit": "pixel", "scale": scale, "scaled_unit": scale.map(|_| "micrometer")})
    });
    [json!({"name": "t", "type": "time", "unit": "frame"})]
        .into_iter()
        .chain(space)
        .collect()
}

fn write_group(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join(".zgroup"), r#"{"zarr_format": 2}"#)
}

/// As one plain chunk.
fn write_array(folder: &Path, number: &str, shape: &[usize], bytes: &[u8]) -> io::Result<()> {
    fs::create_dir(folder)?;
    let chunk = Vec::from_iter(shape.iter().map(|&len| len.max(1)));
    let metadata = json!({
        "zarr_format": 2, "shape": shape, "chunks": chunk, "dtype": number, "order": "C",
        "compressor": null, "filters": null, "fill_value": 0,
    });
    fs::write(folder.join(".zarray"), metadata.to_string())?;
    if bytes.is_empty() {
        return Ok(());
    }
    fs::write(folder.join(vec!["0"; shape.len()].join(".")), bytes)
}
