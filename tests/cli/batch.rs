//! Many inputs into one folder.

use crate::support::{Sandbox, rows};

#[test]
fn a_bad_input_is_reported_and_the_others_are_done() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.tif", "");
    sandbox.fails(
        "barcode bad.tif blobs.npy --output-dir new/out",
        1,
        "1 of 2 inputs failed",
    );
    assert_eq!(sandbox.names_in("new/out"), ["blobs.csv", "summary.csv"]);
    assert_eq!(
        sandbox.text("new/out/blobs.csv"),
        sandbox.ok("barcode blobs.npy")
    );
    let [bad, good] = &rows(&sandbox.text("new/out/summary.csv"))[..] else {
        panic!("the summary has a row per input")
    };
    let expected = ["bad.tif", "", "failed", "bad.tif: the file is empty"];
    let columns = ["input", "output", "status", "error"];
    assert_eq!(columns.map(|column| bad.text(column)), expected);
    assert_eq!(
        columns.map(|column| good.text(column)),
        ["blobs.npy", "blobs.csv", "ok", ""]
    );
    for dim in [0, 1] {
        let bars = sandbox.barcode(&format!("blobs.npy --dim {dim}"));
        assert_eq!(good.whole(&format!("h{dim}_bars")), bars.len());
    }
}

#[test]
fn inputs_with_one_name_keep_their_own_results() {
    let sandbox = Sandbox::new();
    let inputs = ["a/clip.npy", "b/clip.npy", "summary.npy"];
    for (input, frames) in inputs.iter().zip(2..) {
        sandbox.write_noise(input, [frames, 9, 9]);
    }
    sandbox.ok(&format!("barcode {} -o out", inputs.join(" ")));
    assert_eq!(
        sandbox.names_in("out"),
        ["a_clip.csv", "b_clip.csv", "summary.csv", "summary.npy.csv"]
    );
    let summary = rows(&sandbox.text("out/summary.csv"));
    assert!(summary.iter().map(|row| row.whole("frames")).eq(2..5));
    for row in summary {
        let written = rows(&sandbox.text(&format!("out/{}", row.text("output"))));
        assert_eq!(written, sandbox.barcode(row.text("input")));
    }
}

#[test]
fn a_workspace_lends_its_settings_even_if_its_source_is_gone() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("pilot.npy", [2, 9, 9]);
    sandbox.ok("export workspace pilot.npy --connectivity 4 --pad --min-frames 2 -o a.ron");
    std::fs::remove_file(sandbox.path("pilot.npy")).unwrap();
    sandbox.ok("barcode blobs.npy --settings a.ron --no-pad --format JSON -o out/");
    sandbox.ok("barcode blobs.npy --connectivity 4 --min-frames 2 -o alone.json");
    assert_eq!(sandbox.text("out/blobs.json"), sandbox.text("alone.json"));
    sandbox.fails(
        "barcode blobs.npy --settings absent.ron -o never/",
        1,
        "absent.ron",
    );
    assert!(!sandbox.path("never").exists());
}

#[test]
fn no_cell_of_the_summary_is_a_formula() {
    let sandbox = Sandbox::new();
    sandbox.copy("conformance/blobs.npy", "=SUM(1,2).npy");
    sandbox.fails(
        "barcode =SUM(1,2).npy +absent --threshold -1 -o out",
        1,
        "+absent",
    );
    let summary = rows(&sandbox.text("out/summary.csv"));
    let cells = ["input", "output", "threshold"].map(|column| summary[0].text(column));
    assert_eq!(cells, ["'=SUM(1,2).npy", "'=SUM(1,2).csv", "-1"]);
    assert!(summary[1].text("error").starts_with("'+absent: "));
}
