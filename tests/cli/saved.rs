//! Saved barcodes as input, and batches of every export.

use crate::support::{Sandbox, rows};

#[test]
fn a_saved_barcode_compares_as_its_recording_does_and_is_no_picture() {
    let sandbox = Sandbox::new();
    for end_at in ["next", "last"] {
        let expected = sandbox.ok(&format!("compare blobs.npy @sample --end-at {end_at}"));
        for format in ["csv", "json", "ron", "npz"] {
            sandbox.ok(&format!("barcode blobs.npy --end-at last -o a.{format}"));
            sandbox.ok(&format!("barcode @sample -o b.{format}"));
            assert_eq!(
                sandbox.ok(&format!(
                    "compare a.{format} b.{format} --end-at {end_at} -o both.svg"
                )),
                expected,
                "{format}"
            );
            sandbox.fails(&format!("info a.{format}"), 1, "an exported barcode");
        }
    }
    sandbox.fails("barcode a.npz --dataset h0", 1, "compare and study");
    sandbox.fails(
        "compare a.npz b.npz --min-peak-area 4",
        1,
        "--min-peak-area",
    );
    assert_eq!(
        sandbox.ok("compare b.csv @sample --unit seconds --min-frames 3"),
        "dim,bottleneck\n0,0\n1,0\n"
    );

    sandbox.write(
        "resaved.csv",
        format!(
            "\u{feff}{}",
            sandbox
                .text("b.csv")
                .replace(',', ";")
                .replace('.', ",")
                .replace('\n', "\r\n")
        ),
    );
    assert_eq!(
        sandbox.ok("compare resaved.csv b.json --unit seconds"),
        "dim,bottleneck\n0,0\n1,0\n"
    );
    sandbox.write("cut.csv", &sandbox.text("b.csv")[..200]);
    sandbox.fails("compare cut.csv b.csv", 1, "line 2");
    for old in ["barcode_v1.json", "barcode_v1.ron"] {
        sandbox.copy(&format!("fixtures/{old}"), old);
    }
    assert_eq!(
        sandbox.ok("compare barcode_v1.json barcode_v1.ron"),
        "dim,bottleneck\n0,0\n1,0\n"
    );
}

#[test]
fn an_interval_is_between_the_sources_frames_for_a_saved_barcode_too() {
    let sandbox = Sandbox::new();
    let options = "--frames 1::3 --interval 10";
    for saved in ["a.csv", "a.json"] {
        sandbox.ok(&format!("barcode blobs.npy {options} -o {saved}"));
        assert_eq!(
            sandbox.ok(&format!(
                "compare blobs.npy {saved} {options} --unit seconds"
            )),
            "dim,bottleneck\n0,0\n1,0\n"
        );
    }
}

#[test]
fn every_export_takes_a_batch() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [3, 9, 9]);
    for (kind, output) in [
        ("tracks", "noise.csv"),
        ("betti", "noise.csv"),
        ("events", "noise.csv"),
        ("spans", "noise.csv"),
        ("aligned --event splits", "noise.csv"),
        ("sweep", "noise.csv"),
        ("labels", "noise.tif"),
        ("formigram", "noise.graphml"),
        ("workspace", "noise.ron"),
    ] {
        sandbox.ok(&format!(
            "export {kind} blobs.npy noise.npy --dim 0 -o many"
        ));
        sandbox.ok(&format!(
            "export {kind} noise.npy --dim 0 -o many/alone-{output}"
        ));
        assert_eq!(
            sandbox.bytes(&format!("many/{output}")),
            sandbox.bytes(&format!("many/alone-{output}")),
            "{kind}"
        );
        let summary = &rows(&sandbox.text("many/summary.csv"))[1];
        assert_eq!(
            ["status", "frames", "h1_bars"].map(|it| summary.text(it)),
            ["ok", "3", ""]
        );
    }
    sandbox.ok("export overlay blobs.npy noise.npy --output-dir films --format gif");
    assert_eq!(
        sandbox.names_in("films"),
        ["blobs.gif", "noise.gif", "summary.csv"]
    );
    sandbox.ok("export ctc blobs.npy noise.npy --link lineage -o trees");
    assert!(sandbox.path("trees/noise/res_track.txt").is_file());
    sandbox.fails(
        "export tracks blobs.npy noise.npy -o one.csv",
        2,
        "--output-dir",
    );
}
