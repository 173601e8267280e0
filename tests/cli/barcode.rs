//! The barcode in its four formats, and the Betti curves.

use serde::{Deserialize, Serialize};

use crate::support::{Row, Sandbox, in_tests, read_array, rows};

/// A reader of version 1, as a user would write it. Later files must still satisfy it.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Barcode {
    format_version: u32,
    content: String,
    source: Source,
    settings: Settings,
    threshold_used: f64,
    level_count: usize,
    total_bars: usize,
    holds: String,
    filter: Option<Filter>,
    pub notes: Vec<Note>,
    bars: Vec<Bar>,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Source {
    path: String,
    width: usize,
    height: usize,
    frame_count: usize,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Settings {
    frames: String,
    topology: Topology,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Topology {
    connectivity: u8,
    construction: Word,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Filter {
    min_frames: usize,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Note {
    pub id: u32,
    pub name: String,
    pub text: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Bar {
    id: u32,
    dim: u8,
    birth_level: usize,
    death_level: usize,
    birth_type: Word,
    death_type: Word,
    birth_event: Word,
    death_event: Word,
    frames: usize,
    birth_frame: f64,
    death_frame: f64,
    birth_time: Option<f64>,
    death_time: Option<f64>,
    x: f64,
    y: f64,
    max_area: u32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[rustfmt::skip]
enum Word {
    Union, Intersection, Open, Closed, Boundary,
    Start, Appears, Splits, Encloses, Punctures, End, Vanishes, Merges, Breaks, Fills,
}

/// Writes both, and holds that they say the same.
pub fn json_and_ron(sandbox: &Sandbox, input_and_options: &str) -> Barcode {
    sandbox.ok(&format!("barcode {input_and_options} -o bars.JSON"));
    sandbox.ok(&format!("barcode {input_and_options} -o bars.Ron"));
    let barcode = serde_json::from_str(&sandbox.text("bars.JSON")).unwrap();
    assert_eq!(
        ron::from_str(&sandbox.text("bars.Ron")).as_ref(),
        Ok(&barcode)
    );
    barcode
}

#[test]
fn the_csv_has_plain_numbers() {
    let sandbox = Sandbox::new();
    let pixels = b"#.##....#.##.#..###.....";
    sandbox.write_stack("row.npy", [3, 1, 8], |index| {
        u8::from(pixels[index as usize] == b'#')
    });
    let expected = "id,dim,birth_level,death_level,birth_type,death_type,birth_event,death_event,\
        frames,birth_frame,death_frame,birth_time,death_time,x,y,max_area\n\
        1,0,0,2,boundary,open,start,merges,2,0,1,,,0,0,1\n\
        2,0,0,4,boundary,boundary,start,end,3,0,2,,,2.5,0,4\n\
        3,0,1,3,closed,closed,appears,vanishes,1,0.5,1.5,,,5,0,1\n";
    assert_eq!(sandbox.ok("barcode row.npy"), expected);
    assert_eq!(sandbox.ok("barcode row.npy -o bars.csv"), "");
    assert_eq!(sandbox.text("bars.csv"), expected);
}

#[test]
fn json_and_ron_hold_the_csvs_rows_and_say_which() {
    let sandbox = Sandbox::new();
    let total = sandbox.barcode("@sample --frames 20:60:2").len();
    for (filter, holds, min_frames) in [("", "all", None), ("--min-frames 9", "filtered", Some(9))]
    {
        let request = format!("@sample --frames 20:60:2 {filter}");
        let barcode = json_and_ron(&sandbox, &request);
        let as_row = |bar| Row::of_json(&serde_json::to_value(bar).unwrap());
        assert_eq!(
            barcode.bars.iter().map(as_row).collect::<Vec<_>>(),
            sandbox.barcode(&request)
        );
        assert_eq!(barcode.bars.len() == total, holds == "all");
        assert_eq!((barcode.holds.as_str(), barcode.total_bars), (holds, total));
        assert_eq!(barcode.filter.map(|filter| filter.min_frames), min_frames);
        assert_eq!(barcode.settings.frames, "20:60:2");
        assert_eq!(barcode.bars[0].birth_time, Some(1.333333333));
        let repeated = format!("{request} --threshold {}", barcode.threshold_used);
        assert_eq!(sandbox.barcode(&repeated), sandbox.barcode(&request));
    }
}

#[test]
fn todays_exports_say_what_the_version_1_fixtures_say() {
    let fixture = |name| std::fs::read_to_string(in_tests(name)).unwrap();
    let sandbox = Sandbox::new();
    sandbox.copy("fixtures/workspace_v1.ron", "fixtures/a.ron");
    sandbox.copy("conformance/blobs.npy", "conformance/blobs.npy");
    let mut today = json_and_ron(&sandbox, "fixtures/a.ron");
    today.source.path = "blobs.npy".to_owned();
    assert_eq!(
        today,
        serde_json::from_str(&fixture("fixtures/barcode_v1.json")).unwrap()
    );
    assert_eq!(
        today,
        ron::from_str(&fixture("fixtures/barcode_v1.ron")).unwrap()
    );
}

#[test]
fn the_npz_holds_a_diagram_and_ids_for_each_dimension() {
    let sandbox = Sandbox::new();
    for request in ["blobs.npy", "blobs.npy --dim 1 --min-frames 1"] {
        let bars = sandbox.barcode(request);
        assert!(!bars.is_empty());
        sandbox.ok(&format!("barcode {request} -o bars.npz"));
        let mut archive =
            zip::ZipArchive::new(std::io::Cursor::new(sandbox.bytes("bars.npz"))).unwrap();
        for dim in [0, 1] {
            let bars = bars.iter().filter(|bar| bar.whole("dim") == dim);
            let ids: Vec<u32> = bars.clone().map(|bar| bar.get("id")).collect();
            let ends =
                bars.flat_map(|bar| [bar.get("birth_level"), bar.get::<f64>("death_level") + 1.0]);
            let count = ids.len() as u64;
            let diagram = read_array(archive.by_name(&format!("h{dim}.npy")).unwrap());
            assert_eq!(
                diagram,
                (vec![count, 2], ends.map(|level| level / 2.0).collect())
            );
            let stored_ids = read_array(archive.by_name(&format!("h{dim}_ids.npy")).unwrap());
            assert_eq!(stored_ids, (vec![count], ids));
        }
    }
}

#[test]
fn filters_drop_rows_and_change_nothing_else() {
    let sandbox = Sandbox::new();
    let all = sandbox.barcode("blobs.npy");
    let check = |filter: &str, admits: fn(&Row) -> bool| {
        let expected: Vec<Row> = all.iter().filter(|bar| admits(bar)).cloned().collect();
        assert!((1..all.len()).contains(&expected.len()), "{filter}");
        assert_eq!(sandbox.barcode(&format!("blobs.npy {filter}")), expected);
    };
    check("--dim 1", |bar| bar.whole("dim") == 1);
    check("--min-frames 2", |bar| bar.whole("frames") >= 2);
    check("--min-peak-area 9", |bar| bar.whole("max_area") >= 9);
    check("--hide-events start,merges", |bar| {
        bar.text("birth_event") != "start" && bar.text("death_event") != "merges"
    });
}

#[test]
fn betti_curves_count_the_live_bars() {
    let sandbox = Sandbox::new();
    for request in [
        "@sample --frames 30::3",
        "@sample --frames 30::3 --min-frames 12",
    ] {
        let (bars, curves) = (sandbox.barcode(request), sandbox.table("betti", request));
        assert_eq!(curves.len(), 39);
        for (level, row) in curves.iter().enumerate() {
            let frame = 30.0 + 1.5 * level as f64;
            assert_eq!((row.whole("level"), row.get("frame")), (level, frame));
            assert!((row.get::<f64>("time") - frame / 15.0).abs() < 1e-9);
            for dim in [0, 1] {
                let live = |bar: &&Row| bar.whole("dim") == dim && bar.levels().contains(&level);
                assert_eq!(
                    row.whole(&format!("b{dim}")),
                    bars.iter().filter(live).count()
                );
            }
        }
        sandbox.ok(&format!("export betti {request} --dim 0 -o both.csv"));
        assert_eq!(rows(&sandbox.text("both.csv")), curves);
    }
}
