//! The formigram as GraphML and as DOT.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt::Display;
use std::io::{self, Write};

use super::Graph;
use super::file::step;
use super::graph::Vertex;
use crate::job::Monitor;

/// Each attribute's owner, name and GraphML type.
const KEYS: [(&str, &str, &str); 16] = [
    ("graph", "input", "string"),
    ("graph", "dimension", "int"),
    ("graph", "holds", "string"),
    ("graph", "threshold_used", "double"),
    ("node", "level", "int"),
    ("node", "frame", "double"),
    ("node", "time", "double"),
    ("node", "bar", "long"),
    ("node", "event", "string"),
    ("node", "area", "long"),
    ("node", "x", "double"),
    ("node", "y", "double"),
    ("node", "z", "double"),
    ("node", "handover", "boolean"),
    ("node", "bar_name", "string"),
    ("node", "bar_note", "string"),
];

/// In points, between levels and between lanes.
const DOT_SPACING: usize = 48;

/// How one format writes an attribute.
struct Attributes<'a, W> {
    output: &'a mut W,
    write: fn(&mut W, &str, &dyn Display) -> io::Result<()>,
    escape: fn(&str) -> String,
}

impl<W> Attributes<'_, W> {
    fn plain(&mut self, key: &str, value: impl Display) -> io::Result<()> {
        (self.write)(self.output, key, &value)
    }

    fn text(&mut self, key: &str, text: &str) -> io::Result<()> {
        match text {
            "" => Ok(()),
            _ => self.plain(key, (self.escape)(text)),
        }
    }

    fn of_graph(&mut self, graph: &Graph) -> io::Result<()> {
        let recording = &graph.analysis.recording;
        self.text("input", &recording.info.path.to_string_lossy())?;
        self.plain("dimension", graph.dim.degree(graph.analysis.ambient()))?;
        self.plain("holds", graph.bars.name())?;
        self.plain("threshold_used", recording.threshold)
    }

    fn of_vertex(&mut self, vertex: &Vertex) -> io::Result<()> {
        self.plain("level", vertex.level)?;
        self.plain("frame", vertex.frame)?;
        if let Some(time) = vertex.time {
            self.plain("time", time)?;
        }
        self.plain("bar", vertex.bar)?;
        self.plain("event", vertex.event)?;
        if let Some(extent) = vertex.extent {
            self.plain("area", extent.area)?;
            self.plain("x", extent.x)?;
            self.plain("y", extent.y)?;
            if let Some(z) = extent.z {
                self.plain("z", z)?;
            }
            self.plain("handover", extent.handover)?;
        }
        self.text("bar_name", vertex.bar_name)?;
        self.text("bar_note", vertex.bar_note)
    }
}

pub fn write_graphml(graph: &Graph, output: &mut impl Write, monitor: &Monitor) -> io::Result<()> {
    writeln!(output, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        output,
        r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#
    )?;
    let has_depth = graph.analysis.recording.info.depth.is_some();
    for (owner, name, kind) in KEYS.into_iter().filter(|it| it.1 != "z" || has_depth) {
        writeln!(
            output,
            r#"  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#
        )?;
    }
    write!(output, r#"  <graph id="formigram" edgedefault="directed">"#)?;
    let mut xml = Attributes {
        output,
        write: |output, key, value| write!(output, r#"<data key="{key}">{value}</data>"#),
        escape: escape_xml,
    };
    xml.of_graph(graph)?;
    for vertex in graph.vertices() {
        write!(xml.output, "\n    <node id=\"{}\">", vertex.id)?;
        xml.of_vertex(&vertex)?;
        write!(xml.output, "</node>")?;
        step(monitor)?;
    }
    for edge in graph.edges() {
        let (source, target) = (edge.source, edge.target);
        write!(
            output,
            "\n    <edge source=\"{source}\" target=\"{target}\"/>"
        )?;
        step(monitor)?;
    }
    writeln!(output, "\n  </graph>\n</graphml>")
}

/// Half of the edges point back in time, which would fold up a layout by rank. So each vertex has
/// a fixed place, which the engine `nop` keeps.
pub fn write_dot(graph: &Graph, output: &mut impl Write, monitor: &Monitor) -> io::Result<()> {
    write!(output, "digraph formigram {{\n  graph [layout=nop")?;
    let mut dot = Attributes {
        output,
        write: |output, key, value| write!(output, r#", {key}="{value}""#),
        escape: escape_dot,
    };
    dot.of_graph(graph)?;
    let style = "shape=circle, fixedsize=true, width=0.35, fontsize=9";
    writeln!(dot.output, "];\n  node [{style}];\n  edge [arrowsize=0.6];")?;
    let lanes = lanes(graph);
    for vertex in graph.vertices() {
        let lane = lanes.get(&vertex.bar).map_or(0, |lane| lane + 1);
        let [x, y] = [vertex.level, lane].map(|place| (place * DOT_SPACING) as i64);
        write!(dot.output, r#"  {} [pos="{x},{}""#, vertex.id, -y)?;
        match vertex.bar {
            0 => dot.plain("label", "out")?,
            bar => dot.plain("label", bar)?,
        }
        dot.of_vertex(&vertex)?;
        writeln!(dot.output, "];")?;
        step(monitor)?;
    }
    for edge in graph.edges() {
        writeln!(output, "  {} -> {};", edge.source, edge.target)?;
        step(monitor)?;
    }
    writeln!(output, "}}")
}

/// A row of the drawing for each bar. A row is used again once its bar has ended.
fn lanes(graph: &Graph) -> HashMap<u32, usize> {
    let mut ends: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    let ids = graph.bars.ids_in(graph.analysis, graph.dim).iter();
    let placed = ids.map(|&id| {
        let bar = graph.analysis.bar(id);
        let lane = match ends.peek() {
            Some(&Reverse((end, lane))) if end + 1 < bar.birth_level => {
                ends.pop();
                lane
            }
            _ => ends.len(),
        };
        ends.push(Reverse((bar.death_level, lane)));
        (id.0, lane)
    });
    placed.collect()
}

fn escape_xml(text: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", letter as u32)),
            // XML 1.0 has no way at all to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(letter),
        }
    }
    escaped
}

fn escape_dot(text: &str) -> String {
    let mut escaped = String::new();
    for (index, letter) in text.chars().enumerate() {
        // Graphviz refuses a string of 16 kB, but joins pieces.
        if index % 2000 == 1999 {
            escaped.push_str("\" + \"");
        }
        match letter {
            '"' | '\\' => escaped.extend(['\\', letter]),
            '\n' => escaped.push_str("\\n"),
            '\r' => escaped.push_str("\\r"),
            '\0' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(letter),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_element_or_its_quotes() {
        let text = "<a> & \"b\"\r\n\0é\\";
        assert_eq!(
            escape_xml(text),
            "&lt;a&gt; &amp; \"b\"&#13;&#10;\u{fffd}é\\"
        );
        assert_eq!(escape_dot(text), "<a> & \\\"b\\\"\\r\\n\u{fffd}é\\\\");
        let long = escape_dot(&"𝔸".repeat(9000));
        assert!(long.split("\" + \"").all(|piece| piece.len() < 16_000));
    }
}
