//! The formigram in its three formats, held against the barcode and the tracks.

use std::collections::{BTreeSet, HashMap};

use crate::support::{Row, Sandbox};

#[derive(Debug, PartialEq)]
pub struct Graph {
    pub vertices: Vec<Row>,
    edges: Vec<[String; 2]>,
}

fn from_json(json: &serde_json::Value) -> Graph {
    let list = |key: &str| json[key].as_array().unwrap().iter().map(Row::of_json);
    Graph {
        vertices: list("nodes").collect(),
        edges: list("edges")
            .map(|edge| ["source", "target"].map(|end| edge.get(end)))
            .collect(),
    }
}

fn from_graphml(text: &str) -> Graph {
    let document = roxmltree::Document::parse(text).unwrap();
    let named = |tag: &'static str| {
        document
            .descendants()
            .filter(move |it| it.has_tag_name(tag))
    };
    let attribute = |node: roxmltree::Node, name: &str| node.attribute(name).unwrap().to_owned();
    let declared: Vec<String> = named("key").map(|key| attribute(key, "id")).collect();
    assert!(named("data").all(|data| declared.contains(&attribute(data, "key"))));
    let vertices = named("node").map(|node| {
        let data = node
            .children()
            .map(|it| (attribute(it, "key"), it.text().unwrap().to_owned()));
        Row(data
            .chain([("id".to_owned(), attribute(node, "id"))])
            .collect())
    });
    let edges = named("edge").map(|edge| ["source", "target"].map(|end| attribute(edge, end)));
    Graph {
        vertices: vertices.collect(),
        edges: edges.collect(),
    }
}

fn from_dot(text: &str) -> Graph {
    let statements = text.lines().map(|line| line.trim().trim_end_matches(';'));
    let (mut vertices, mut edges) = (Vec::new(), Vec::new());
    for statement in statements.filter(|line| line.starts_with('v')) {
        let Some((id, mut rest)) = statement.split_once(" [") else {
            let (source, target) = statement.split_once(" -> ").unwrap();
            edges.push([source, target].map(str::to_owned));
            continue;
        };
        let mut cells = HashMap::from([("id".to_owned(), id.to_owned())]);
        while let Some((key, tail)) = rest.split_once('=') {
            // The escapes are also JSON's.
            let mut strings = serde_json::Deserializer::from_str(tail).into_iter();
            cells.insert(key.to_owned(), strings.next().unwrap().unwrap());
            rest = tail[strings.byte_offset()..].trim_start_matches(", ");
        }
        cells.retain(|key, _| key != "pos" && key != "label");
        vertices.push(Row(cells));
    }
    Graph { vertices, edges }
}

/// Writes all three, and holds that they say the same.
pub fn in_every_format(sandbox: &Sandbox, request: &str) -> Graph {
    for extension in ["json", "graphml", "dot"] {
        sandbox.ok(&format!("export formigram {request} -o graph.{extension}"));
    }
    let graph = from_json(&sandbox.json("graph.json"));
    assert_eq!(graph, from_graphml(&sandbox.text("graph.graphml")));
    assert_eq!(graph, from_dot(&sandbox.text("graph.dot")));
    graph
}

impl Graph {
    /// Each edge as the places of its source and its target among the vertices.
    fn links(&self) -> Vec<[usize; 2]> {
        let places: HashMap<&str, usize> = self
            .vertices
            .iter()
            .map(|it| it.text("id"))
            .zip(0..)
            .collect();
        (self.edges.iter())
            .map(|edge| edge.each_ref().map(|id| places[id.as_str()]))
            .collect()
    }

    fn levels(&self) -> Vec<usize> {
        self.vertices.iter().map(|it| it.whole("level")).collect()
    }

    /// How many connected pieces of the graph, cut to these levels, touch both of them.
    fn rank(&self, first: usize, last: usize) -> usize {
        let levels = self.levels();
        let mut pieces: Vec<usize> = (0..levels.len()).collect();
        for link in self.links() {
            if link
                .iter()
                .all(|&end| (first..=last).contains(&levels[end]))
            {
                let [from, to] = link.map(|end| pieces[end]);
                pieces
                    .iter_mut()
                    .filter(|piece| **piece == from)
                    .for_each(|piece| *piece = to);
            }
        }
        let at = |level| -> BTreeSet<usize> {
            (0..levels.len())
                .filter(|&it| levels[it] == level)
                .map(|it| pieces[it])
                .collect()
        };
        at(first).intersection(&at(last)).count()
    }
}

#[test]
fn the_barcode_can_be_computed_from_the_exported_graph() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [4, 12, 14]);
    for (dim, construction) in [
        (0, "union"),
        (0, "intersection"),
        (1, "union"),
        (1, "intersection"),
    ] {
        let invert = ["", "--invert"][dim];
        let request = format!("noise.npy --dim {dim} --construction {construction} {invert}");
        let (graph, bars) = (
            in_every_format(&sandbox, &request),
            sandbox.barcode(&request),
        );
        assert!(bars.len() > 10);
        for (first, last) in (0..7).flat_map(|first| (first..7).map(move |last| (first, last))) {
            let covers = |bar: &&Row| [first, last].iter().all(|it| bar.levels().contains(it));
            // The outside is one more piece.
            assert_eq!(
                graph.rank(first, last),
                bars.iter().filter(covers).count() + dim
            );
        }

        let (levels, links) = (graph.levels(), graph.links());
        let smaller = usize::from((dim == 0) != (construction == "union"));
        assert!(
            links
                .iter()
                .all(|&[source, _]| levels[source] % 2 == smaller)
        );
        for (place, vertex) in graph.vertices.iter().enumerate() {
            let level = levels[place];
            let event = |other: Option<usize>, [none, many]: [&'static str; 2]| {
                let other = other.filter(|&other| other < 7)?;
                let joins = |link: &&[usize; 2]| {
                    link.contains(&place) && link.iter().any(|&it| levels[it] == other)
                };
                [Some(none), None, Some(many)][links.iter().filter(joins).count().min(2)]
            };
            let events = [
                event(level.checked_sub(1), ["birth", "merge"]),
                event(Some(level + 1), ["death", "split"]),
            ];
            let events: Vec<&str> = events.into_iter().flatten().collect();
            assert_eq!(vertex.text("event").replace("none", ""), events.join("+"));
        }
    }
}

#[test]
fn vertices_are_the_carriers_of_the_reported_bars() {
    let sandbox = Sandbox::new();
    for dim in [0, 1] {
        let request = format!("@sample --frames ::3 --min-frames 9 --dim {dim}");
        let graph = in_every_format(&sandbox, &request);
        let carriers = |id: usize| {
            graph
                .vertices
                .iter()
                .filter(move |it| it.whole("bar") == id)
        };
        let mut count = carriers(0).count();
        assert_eq!(count, 59 * dim);
        for bar in sandbox.barcode(&request) {
            assert!(
                carriers(bar.whole("id"))
                    .map(|it| it.whole("level"))
                    .eq(bar.levels())
            );
            count += bar.levels().count();
        }
        assert_eq!(graph.vertices.len(), count);
        assert!(graph.links().len() > 59);
        for row in sandbox.table("tracks", &request) {
            let vertex =
                carriers(row.whole("track_id")).find(|it| it.text("frame") == row.text("t"));
            for column in ["x", "y", "area"] {
                assert_eq!(vertex.unwrap().text(column), row.text(column));
            }
        }
    }
}
