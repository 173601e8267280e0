//! Sweeps, stability, and `compare`.

use crate::support::{Sandbox, rows};

/// In a row of pixels: a bright one throughout, and a dim one from frame 2 up to `end`.
fn write_dots(sandbox: &Sandbox, name: &str, end: u64) {
    sandbox.write_stack(name, [12, 1, 8], |at| match (at / 8, at % 8) {
        (_, 1) => 200,
        (frame, 5) if (2..end).contains(&frame) => 90,
        _ => 10,
    });
}

#[test]
fn a_sweep_holds_the_betti_curves_of_each_threshold() {
    let (sandbox, options) = (
        Sandbox::new(),
        "@sample --frames 3:30:2 --blur 1 --min-frames 2",
    );
    let mut swept = sandbox
        .table("sweep", &format!("{options} --thresholds 120,-1,60.5"))
        .into_iter();
    for threshold in ["-1", "60.5", "120"] {
        for mut row in sandbox.table("betti", &format!("{options} --threshold {threshold}")) {
            row.0.insert("threshold".to_owned(), threshold.to_owned());
            assert_eq!(swept.next(), Some(row));
        }
    }
    assert_eq!(swept.next(), None);
    assert_eq!(sandbox.table("sweep", "@sample --frames :2").len(), 32 * 3);
    sandbox.ok("figure sweep @sample --frames :9 -o sweep.svg");
    assert!(sandbox.text("sweep.svg").contains("the threshold in use"));
    for (list, cause) in [
        ("", "empty"),
        ("1,2,1.0", "1 is repeated"),
        ("1,x", "'x' is not"),
        ("1,,2", "not a number"),
        ("nan", "not a number"),
    ] {
        sandbox.fails(
            &format!("export sweep @sample --thresholds={list} -o a.csv"),
            2,
            cause,
        );
    }
    sandbox.fails(
        "export sweep blobs.npy --split-labels -o a.csv",
        1,
        "no threshold to sweep",
    );
}

#[test]
fn stability_adds_two_columns_and_filters() {
    let sandbox = Sandbox::new();
    write_dots(&sandbox, "a.npy", 8);
    let options = "a.npy --threshold 50 --thresholds 0,20,50,80,150,250";
    let (plain, stable) = (
        sandbox.ok(&format!("barcode {options}")),
        sandbox.ok(&format!("barcode {options} --stability")),
    );
    let added: Vec<_> = stable
        .lines()
        .zip(plain.lines())
        .map(|(a, b)| a.strip_prefix(b).unwrap())
        .collect();
    assert_eq!(
        added,
        [",threshold_low,threshold_high", ",20,150", ",20,80"]
    );
    sandbox.ok(&format!(
        "export workspace {options} --min-stability 4 -o robust.ron"
    ));
    assert_eq!(sandbox.barcode("robust.ron"), rows(&stable)[..1]);
    sandbox.ok("figure barcode robust.ron --colour-by stability -o a.svg");
    sandbox.fails(
        "figure barcode a.npy --colour-by stability -o a.svg",
        2,
        "--stability",
    );
}

#[test]
fn a_comparison_gives_the_distance_and_the_matches_in_the_unit_that_it_names() {
    let sandbox = Sandbox::new();
    write_dots(&sandbox, "a.npy", 8);
    write_dots(&sandbox, "b.npy", 9);
    let outcome = sandbox.run("compare a.npy b.npy --threshold 50 -o m.csv");
    assert_eq!(outcome.stdout, "dim,bottleneck\n0,1\n1,0\n");
    assert!(outcome.stderr.contains("in analysed frames"));
    assert_eq!(
        sandbox.text("m.csv"),
        "dim,id_a,id_b,cost\n0,1,1,0\n0,2,2,1\n"
    );

    sandbox.ok("export workspace a.npy --threshold 250 --interval 2 -o none.ron");
    sandbox.ok("export workspace b.npy --threshold 100 --interval 3 -o one.ron");
    let outcome = sandbox.run("compare none.ron one.ron --dim 0 -o m.csv");
    assert!(
        outcome.stdout == "dim,bottleneck\n0,5.75\n" && outcome.stderr.contains("--unit seconds")
    );
    assert_eq!(sandbox.text("m.csv"), "dim,id_a,id_b,cost\n0,,1,5.75\n");
    assert!(
        sandbox
            .ok("compare none.ron one.ron --unit seconds -o m.svg")
            .contains("0,17.25\n")
    );
    assert!(sandbox.text("m.svg").contains("distance 17.2 s;"));
    sandbox.ok("compare none.ron one.ron --unit seconds --interval 600 -o slow.svg");
    let slow = sandbox.text("slow.svg");
    assert!(slow.contains("distance 57.5 min;") && slow.contains("frame (min)"));
    assert_eq!(
        sandbox.ok("compare none.ron none.ron -o m.png"),
        "dim,bottleneck\n0,0\n1,0\n"
    );
    sandbox.fails(
        "compare one.ron a.npy --unit seconds",
        1,
        "a.npy: it has no time",
    );
    sandbox.copy("conformance/blobs.npy", "b.csv");
    sandbox.fails("compare a.npy b.csv -o b.csv", 1, "overwrite the input");
}
