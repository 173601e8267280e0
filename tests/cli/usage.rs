//! Exit statuses, streams, limits and `info`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::Sandbox;

#[test]
fn wrong_usage_exits_with_2_and_names_the_cause() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("barcode", "INPUT"),
        ("barcod blobs.npy", "'barcod' is not a command"),
        ("blobs.npy -o a.csv", "The commands are: barcode"),
        ("barcode blobs.npy --connectivity 6", "4 or 8"),
        ("barcode blobs.npy --frames 5:2", "no frame"),
        ("barcode blobs.npy --threshold nan", "auto or a number"),
        ("barcode blobs.npy --hide-events dies", "vanishes"),
        ("barcode blobs.npy --threads 0", "--threads"),
        ("barcode blobs.npy --source a.npy", "workspace"),
        ("barcode blobs.npy --format json", "-o FILE.json"),
        ("barcode blobs.npy blobs.npy", "--output-dir"),
        ("barcode blobs.npy blobs.npy -o a.csv", "--output-dir"),
        ("export tracks blobs.npy", "--output"),
        ("export trucks blobs.npy -o a.csv", "trucks"),
    ] {
        sandbox.fails(line, 2, cause);
    }
    assert_eq!(sandbox.names_in("."), ["blobs.npy"]);
}

#[test]
fn a_failure_exits_with_1_and_names_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.tif", "");
    sandbox.fails("barcode empty.tif", 1, "empty.tif: the file is empty");
    sandbox.fails("info absent.tif", 1, "absent.tif");
    sandbox.fails("barcode blobs.npy --frames 999:", 1, "chooses none");
}

#[test]
fn a_reader_that_stops_early_is_no_failure() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [20, 200, 200]);
    let mut command = sandbox.command("barcode noise.npy --threshold 0");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert!(first.unwrap().unwrap().starts_with("id,dim,"));
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert!(
        stderr.lines().all(|it| it.ends_with("try --tune")),
        "{stderr}"
    );
}

#[test]
fn the_memory_limit_stops_noise_with_advice() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [20, 200, 200]);
    sandbox.fails(
        "barcode noise.npy --max-memory 4M",
        1,
        "--blur or --min-area",
    );
    sandbox.ok("barcode noise.npy --max-memory 4M --frames :2 --min-area 20");
}

#[test]
fn info_describes_the_input_and_gives_the_threshold_that_barcode_uses() {
    let sandbox = Sandbox::new();
    let info = sandbox.ok("info @sample");
    for line in [
        "size: 400x280",
        "frames: 90",
        "sample type: uint8",
        "rate: 15 frames per second",
    ] {
        assert!(info.lines().any(|found| found == line), "{line} in {info}");
    }
    let threshold = info.split_once("automatic threshold: ").unwrap().1;
    let notes = sandbox.run("barcode @sample").stderr;
    assert_eq!(
        notes,
        format!("note: @sample: automatic threshold {threshold}")
    );
}
