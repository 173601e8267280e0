//! `tune`, `--tune`, and the corrections' options.

use crate::support::Sandbox;

/// `noisy.npy`: four squares in noise, with a flash in frame 5.
fn noisy() -> Sandbox {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(3));
    sandbox.write_stack("noisy.npy", [12, 64, 64], |index| {
        let is_square = [index % 32, index / 64 % 32]
            .iter()
            .all(|at| (9..23).contains(at));
        let flash = if index / (64 * 64) == 5 { 130 } else { 0 };
        flash + 40 * u8::from(is_square) + rng.u8(..40) + rng.u8(..40)
    });
    sandbox
}

#[test]
fn the_printed_line_and_the_workspace_give_the_bytes_of_tune() {
    let sandbox = noisy();
    let tuned = sandbox.run("tune noisy.npy --min-hole 7 -o tuned.ron");
    let line = tuned.stdout.trim_end();
    assert!(
        line.contains("--min-hole 7") && line.contains("--bad-frames auto") && !line.contains('\n')
    );
    assert!(
        tuned
            .stderr
            .contains("--bad-frames auto: a frame is a flash"),
        "{tuned:?}"
    );
    let bars = sandbox.ok("barcode noisy.npy --tune --min-hole 7");
    assert_eq!(bars.lines().count(), 1 + 4);
    assert_eq!(sandbox.ok(&format!("barcode noisy.npy {line}")), bars);
    assert_eq!(sandbox.ok("barcode tuned.ron"), bars);
    assert_eq!(sandbox.ok("tune blobs.npy"), "\n");
}

#[test]
fn only_a_result_that_looks_like_noise_suggests_tuning() {
    let sandbox = noisy();
    let suggests = |line: &str| sandbox.run(line).stderr.contains("try --tune");
    assert!(suggests("barcode noisy.npy --threshold 60"));
    assert!(!suggests("barcode noisy.npy --tune") && !suggests("barcode blobs.npy"));
}

#[test]
fn a_region_is_a_file_or_polygons_and_rectangles_add_up() {
    let sandbox = noisy();
    sandbox.write_stack("top.npy", [1, 64, 64], |index| u8::from(index < 32 * 64));
    let bars = |options: &str| {
        sandbox.ok(&format!(
            "barcode noisy.npy --blur 2 --min-area 20 --bad-frames 5 {options}"
        ))
    };
    let top = bars("--region top.npy");
    assert_eq!(top.lines().count(), 1 + 2);
    assert_eq!(bars("--region polygon:0,0,64,0,64,32,0,32"), top);
    assert_eq!(bars("--ignore 0,32,32,32 --ignore 32,32,32,32"), top);
}

#[test]
fn corrections_that_cannot_apply_are_refused() {
    let sandbox = noisy();
    sandbox.write_stack("small.npy", [1, 8, 9], |_| 1);
    for (options, status, cause) in [
        (
            "--region small.npy",
            1,
            "must be 64x64 like the input, but is 9x8",
        ),
        ("--region noisy.npy", 1, "must be one picture"),
        ("--region polygon:1,2,3", 2, "three or more corners"),
        (
            "--ignore 60,0,5,5",
            1,
            "--ignore 60,0,5,5 (X,Y,W,H) reaches outside",
        ),
        ("--ignore 0,0,64,64", 1, "leaves no pixel"),
        ("--frames 2:4 --bad-frames 2,3", 1, "every frame is bad"),
        (
            "--split-labels --correct-brightness",
            1,
            "cannot be combined",
        ),
        ("--tune --max-memory 100K", 1, "--max-memory"),
    ] {
        sandbox.fails(&format!("barcode noisy.npy {options}"), status, cause);
    }
}
