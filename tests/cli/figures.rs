//! Figures, read back and checked against the barcode and the pixels.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::{Document, Node};

use crate::support::{Sandbox, read_tiff};

const KINDS: [&str; 6] = [
    "barcode",
    "diagram",
    "betti",
    "formigram",
    "frames",
    "overview",
];

pub fn svg(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.ok(&format!("figure {arguments} -o figure.svg"));
    sandbox.text("figure.svg")
}

fn having<'a>(document: &'a Document, name: &str, value: impl ToString) -> Vec<Node<'a, 'a>> {
    let value = value.to_string();
    document
        .descendants()
        .filter(|it| it.attribute(name) == Some(&value))
        .collect()
}

fn bar_ids(document: &Document) -> BTreeSet<usize> {
    document
        .descendants()
        .filter_map(|it| it.attribute("data-bar")?.parse().ok())
        .collect()
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// The numbers of a path's data.
fn numbers(path: Node) -> Vec<f64> {
    let parts = path
        .attribute("d")
        .unwrap()
        .split(|it: char| it == ' ' || it.is_alphabetic());
    parts.filter_map(|it| it.parse().ok()).collect()
}

/// All the text that it shows, with lines joined.
pub fn words(svg: &str) -> String {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|it| it.has_tag_name("text"));
    texts
        .filter_map(|it| it.text())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Reads a coordinate off an axis, as a person would: from its first and last tick.
fn axis(document: &Document, index: usize) -> impl Fn(f64) -> f64 + use<> {
    let group = having(document, "class", ["x-axis", "y-axis"][index])[0];
    let labels = group.children().filter(|it| it.has_tag_name("text"));
    let tick = |label: Node| {
        let value: f64 = label.text().unwrap().parse().unwrap();
        (numbers(label.prev_sibling_element().unwrap())[index], value)
    };
    let ticks: Vec<_> = labels.map(tick).collect();
    let ((from, low), (to, high)) = (ticks[0], ticks[ticks.len() - 1]);
    move |place| low + (place - from) / (to - from) * (high - low)
}

/// The colour of a bar in a barcode.
pub fn colour_of(barcode: &str, id: u32) -> [u8; 3] {
    let document = Document::parse(barcode).unwrap();
    let shape = having(&document, "data-bar", id)[0]
        .first_element_child()
        .unwrap();
    let hex = u32::from_str_radix(&shape.attribute("stroke").unwrap()[1..], 16).unwrap();
    let [_, colour @ ..] = hex.to_be_bytes();
    colour
}

/// Whether `pixel` is `colour` laid over some grey: its channels then differ in the same way.
pub fn is_tinted(pixel: [u8; 3], colour: [u8; 3], opacity: f64, tolerance: f64) -> bool {
    let step = |it: [u8; 3], channel: usize| f64::from(it[channel]) - f64::from(it[1]);
    [0, 2]
        .iter()
        .all(|&channel| (step(pixel, channel) - opacity * step(colour, channel)).abs() <= tolerance)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.02, "{found} is not {expected}");
}

#[test]
fn bars_run_from_birth_to_death_and_show_their_end_types() {
    let sandbox = Sandbox::new();
    for (options, unit) in [("--frames 3::2", "frame"), ("", "time")] {
        let axis_unit = if unit == "time" { "seconds" } else { "frames" };
        let text = svg(
            &sandbox,
            &format!("barcode @sample {options} --unit {axis_unit}"),
        );
        let document = Document::parse(&text).unwrap();
        let (time, rows) = (
            axis(&document, 0),
            sandbox.barcode(&format!("@sample {options}")),
        );
        assert_eq!(bar_ids(&document), (1..=rows.len()).collect());
        for row in rows {
            let mut shapes = having(&document, "data-bar", row.text("id"))[0]
                .children()
                .filter(Node::is_element);
            let line = numbers(shapes.next().unwrap());
            for (end, line_end) in [("birth", line[0]), ("death", line[2])] {
                let (x, kind) = match row.text(&format!("{end}_type")) {
                    "boundary" => (line_end, "boundary"),
                    _ => {
                        let cap = shapes.next().unwrap();
                        let is_filled = cap.attribute("fill") == cap.attribute("stroke");
                        (number(cap, "cx"), if is_filled { "closed" } else { "open" })
                    }
                };
                assert_eq!(kind, row.text(&format!("{end}_type")));
                assert_near(time(x), row.get(&format!("{end}_{unit}")));
            }
            assert_eq!(shapes.count(), 0);
        }
    }
}

#[test]
fn the_diagram_has_a_point_of_the_right_shape_for_every_bar() {
    let sandbox = Sandbox::new();
    let text = svg(&sandbox, "diagram blobs.npy");
    let document = Document::parse(&text).unwrap();
    let [birth, death] = [0, 1].map(|index| axis(&document, index));
    let groups = document
        .descendants()
        .filter(|it| it.has_attribute("data-bar"));
    let points = groups.map(|group| {
        let shape = group.first_element_child().unwrap();
        let (dim, x, y) = match shape.has_tag_name("circle") {
            true => (0, number(shape, "cx"), number(shape, "cy")),
            false => (
                1,
                numbers(shape)[0],
                (numbers(shape)[1] + 2.0 * numbers(shape)[3]) / 3.0,
            ),
        };
        [
            dim,
            (2.0 * birth(x)).round() as usize,
            (2.0 * death(y)).round() as usize - 1,
        ]
    });
    let rows = sandbox.barcode("blobs.npy");
    let bars = rows
        .iter()
        .map(|row| ["dim", "birth_level", "death_level"].map(|it| row.whole(it)));
    assert_eq!(points.collect::<BTreeSet<_>>(), bars.collect());
}

#[test]
fn betti_curves_pass_through_the_exported_numbers() {
    let sandbox = Sandbox::new();
    for input in ["@sample --min-frames 15", "blobs.npy"] {
        let text = svg(&sandbox, &format!("betti {input}"));
        let document = Document::parse(&text).unwrap();
        let [time, count] = [0, 1].map(|index| axis(&document, index));
        for row in sandbox.table("betti", input) {
            for dim in 0..2 {
                // In-between levels are on the first curve and frames on the last, be they two or one.
                let curves = having(&document, "data-dim", dim);
                let curve = curves[(1 - row.whole("level") % 2) * (curves.len() - 1)];
                let corners = numbers(curve.first_element_child().unwrap());
                let step = corners
                    .chunks(4)
                    .find(|step| time(step[2]) > row.get("frame"))
                    .unwrap();
                assert_near(count(step[1]), row.get(&format!("b{dim}")));
            }
        }
    }
}

#[test]
fn the_formigram_marks_events_and_dashes_hand_overs() {
    let sandbox = Sandbox::new();
    let text = svg(&sandbox, "formigram @sample --style lanes");
    let document = Document::parse(&text).unwrap();
    let rows = sandbox.barcode("@sample --dim 0");
    for (glyph, event) in [
        ("birth", "appears"),
        ("split", "splits"),
        ("merge", "merges"),
        ("death", "vanishes"),
    ] {
        let events = rows
            .iter()
            .flat_map(|row| [row.text("birth_event"), row.text("death_event")]);
        assert_eq!(
            having(&document, "class", glyph).len(),
            events.filter(|&it| it == event).count()
        );
    }
    assert!(!text.contains("stroke-dasharray"));

    sandbox.copy("conformance/longest_bar_has_no_path.npy", "jump.npy");
    let tracks = sandbox.table("tracks", "jump.npy");
    let jumper = tracks
        .iter()
        .find(|row| ["1", "true"].contains(&row.text("handover")))
        .unwrap();
    // It stays dashed when the bars that it jumps between are hidden.
    for filter in ["", "--min-frames 6"] {
        let text = svg(
            &sandbox,
            &format!("formigram jump.npy --style lanes {filter}"),
        );
        let document = Document::parse(&text).unwrap();
        let dashed = document
            .descendants()
            .filter(|it| it.has_attribute("stroke-dasharray"));
        let owners: Vec<_> = dashed
            .filter_map(|it| it.parent()?.attribute("data-bar"))
            .collect();
        assert_eq!(owners, [jumper.text("track_id")]);
    }
}

#[test]
fn frames_show_each_carrier_in_its_bars_colour() {
    let sandbox = Sandbox::new();
    for dim in 0..2 {
        let input = format!("blobs.npy --crop 2,1,16,15 --frames 1: --dim {dim}");
        let barcode = svg(&sandbox, &format!("barcode {input} --size 600x2000"));
        sandbox.ok(&format!("export labels {input} -o labels.tif"));
        let (width, _, pages) = read_tiff(sandbox.bytes("labels.tif"));
        let text = svg(&sandbox, &format!("frames {input} --panels 3"));
        let document = Document::parse(&text).unwrap();
        for index in [0, 6, 12] {
            let image = having(&document, "data-level", 2 * index)[0]
                .first_element_child()
                .unwrap();
            let link = image
                .attribute(("http://www.w3.org/1999/xlink", "href"))
                .unwrap();
            let file = BASE64_STANDARD
                .decode(link.split_once(',').unwrap().1)
                .unwrap();
            let picture = image::load_from_memory(&file).unwrap().into_rgb8();
            let zoom = picture.width() as usize / 16;
            for (x, y) in (0..16).flat_map(|x| (0..15).map(move |y| (x, y))) {
                let [column, row] = [x, y].map(|it| (it * zoom + zoom / 2) as u32);
                let colour = match pages[index][(y + 1) * width + x + 2] {
                    0 => [0; 3],
                    id => colour_of(&barcode, id),
                };
                assert!(
                    is_tinted(picture[(column, row)].0, colour, 0.6, 1.5),
                    "{x},{y} of {index}"
                );
            }
            assert!(words(&text).contains(&format!("Frame {}", index + 1)));
        }
    }
}

#[test]
fn filter_range_highlight_and_focus_choose_the_bars_and_say_so() {
    let sandbox = Sandbox::new();
    let ids = |text: &str| bar_ids(&Document::parse(text).unwrap());
    let rows = sandbox.barcode("@sample");
    let ids_where = |keep: &dyn Fn(&crate::support::Row) -> bool| -> BTreeSet<usize> {
        rows.iter()
            .filter(|row| keep(row))
            .map(|row| row.whole("id"))
            .collect()
    };
    let (text, long) = (
        svg(&sandbox, "barcode @sample --min-frames 40"),
        ids_where(&|row| row.whole("frames") >= 40),
    );
    assert_eq!(ids(&text), long);
    let hidden = format!(
        "A filter hides {} of {} bars",
        rows.len() - long.len(),
        rows.len()
    );
    assert!(words(&text).contains(&hidden));

    let text = svg(&sandbox, "barcode @sample --range :20");
    assert_eq!(ids(&text), ids_where(&|row| row.whole("birth_level") <= 38));
    assert!(words(&text).contains("goes on beyond this range"));

    let [plain, dimmed] =
        ["", "--highlight 2,#6"].map(|it| svg(&sandbox, &format!("barcode @sample {it}")));
    let kept =
        (1..=rows.len() as u32).filter(|&id| colour_of(&plain, id) == colour_of(&dimmed, id));
    assert_eq!(kept.collect::<Vec<_>>(), [2, 6]);
    assert_eq!(
        ids(&svg(&sandbox, "formigram @sample --highlight 7 --focus")),
        [3, 7, 9].into()
    );
}

#[test]
fn a_workspace_supplies_its_view_selection_and_names() {
    let sandbox = Sandbox::new();
    sandbox.copy("conformance/blobs.npy", "conformance/blobs.npy");
    sandbox.copy("fixtures/workspace_v1.ron", "fixtures/a.ron");
    let figure = |options| svg(&sandbox, &format!("barcode fixtures/a.ron {options}"));
    assert_eq!(figure(""), figure("--order length --highlight 4,5"));
    for other in ["--order birth", "--range :", "--highlight none"] {
        assert_ne!(figure(""), figure(other), "{other}");
    }
    assert!(words(&figure("")).contains("=mother <α> & \"daughter\""));
}

#[test]
fn a_figure_has_no_empty_panel_and_explains_only_what_it_draws() {
    let sandbox = Sandbox::new();
    sandbox.write_stack("dot.npy", [3, 1, 3], |index| u8::from(index == 4));
    for kind in ["overview", "barcode", "betti", "diagram"] {
        let text = words(&svg(
            &sandbox,
            &format!("{kind} dot.npy --interval 600 --unit seconds"),
        ));
        assert!(text.contains("(min)"), "{text}");
        for absent in ["H1", "hole", "split", "enclose"] {
            assert!(!text.contains(absent), "{kind}: {text}");
        }
    }
}

#[test]
fn a_hundred_thousand_bars_stay_small_and_are_all_accounted_for() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(3);
    sandbox.write_stack("specks.npy", [100, 220, 220], |_| u8::from(rng.u8(..) < 10));
    let count = sandbox.ok("barcode specks.npy --dim 0").lines().count() - 1;
    assert!(count > 100_000, "{count}");
    for kind in ["barcode", "formigram", "formigram --style lanes", "diagram"] {
        let text = svg(
            &sandbox,
            &format!("{kind} specks.npy --dim 0 --highlight 50000"),
        );
        assert!(text.len() < 500_000, "{kind}: {}", text.len());
        let drawn = bar_ids(&Document::parse(&text).unwrap());
        let said = match kind {
            "diagram" => format!("aggregates {count} bars"),
            "formigram" => format!("pools {} more components", count - drawn.len()),
            _ => format!("aggregates {} of {count} components", count - drawn.len()),
        };
        assert!(
            words(&text).replace(',', "").contains(&said),
            "{}",
            words(&text)
        );
        assert!(drawn.contains(&50_000) && words(&text).contains("#50000"));
    }
}

#[test]
fn every_kind_survives_nothing_and_one_frame() {
    let sandbox = Sandbox::new();
    sandbox.write_stack("empty.npy", [3, 4, 4], |_| 0);
    sandbox.write_stack("one.npy", [1, 1, 1], |_| 1);
    for kind in KINDS {
        for (input, bars) in [("empty.npy", 0), ("one.npy", 1)] {
            let text = svg(&sandbox, &format!("{kind} {input}"));
            let document = Document::parse(&text).unwrap();
            let mut paths = document.descendants().filter_map(|it| it.attribute("d"));
            assert!(paths.all(|data| !data.contains("NaN") && !data.contains("inf")));
            let expected = if ["betti", "frames"].contains(&kind) {
                0
            } else {
                bars
            };
            assert_eq!(bar_ids(&document).len(), expected, "{kind} {input}");
        }
    }
}
