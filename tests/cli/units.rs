//! Micrometres, seconds, and thresholds in an input's own values.

use crate::support::Sandbox;

/// Three frames of 8x4, each with two pixels of 20 at x = 2 and 3, y = 1, and a last row of 30.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("clip.npy", [3, 4, 8], |at| match at % 32 {
        10 | 11 => 20,
        24.. => 30,
        _ => 10,
    });
    sandbox
}

#[test]
fn tables_gain_micrometres_and_seconds_only_when_asked() {
    let (sandbox, middle) = (sandbox(), "clip.npy --threshold 15 --ceiling 25");
    assert!(
        sandbox
            .ok(&format!("barcode {middle}"))
            .contains(",max_area\n")
    );
    let options = format!("{middle} --pixel-size 0.1,3 --interval 0.5");
    let bars = sandbox.barcode(&options);
    let cells = ["x_um", "y_um", "max_area_um2", "death_time"].map(|column| bars[0].text(column));
    assert_eq!((bars.len(), cells), (1, ["0.25", "3", "0.6", "1"]));
    assert_eq!(sandbox.table("tracks", &options)[2].text("area_um2"), "0.6");
    sandbox.fails(
        "barcode clip.npy --pixel-size auto",
        1,
        "states no pixel size",
    );
}

#[test]
fn label_stacks_keep_the_calibration() {
    let sandbox = sandbox();
    sandbox.ok(
        "export labels clip.npy --pixel-size 0.65,0.0002 --interval 2 --frames ::2 -o labels.tif",
    );
    let info = sandbox.ok("info labels.tif");
    assert!(
        info.contains("rate: 0.25 frames") && info.contains("pixel size: 0.65 x 0.0002 um"),
        "{info}"
    );
}

#[test]
fn the_automatic_threshold_is_chosen_under_the_ceiling() {
    assert!(
        sandbox()
            .ok("info clip.npy --ceiling 25")
            .contains("threshold: 15 ")
    );
}

#[test]
fn a_threshold_outside_the_values_gets_a_warning() {
    let sandbox = sandbox();
    for (threshold, is_outside) in [(9, true), (10, false), (29, false), (30, true)] {
        let stderr = sandbox
            .run(&format!("barcode clip.npy --threshold {threshold}"))
            .stderr;
        assert_eq!(
            stderr.contains("holds about 10 to 30"),
            is_outside,
            "{stderr}"
        );
    }
}

#[test]
fn frames_in_figures_get_a_scale_bar() {
    let sandbox = sandbox();
    for kind in ["frames", "spacetime"] {
        for (options, has_one) in [("", false), ("--pixel-size 5", true)] {
            sandbox.ok(&format!("figure {kind} clip.npy {options} -o a.svg"));
            assert_eq!(
                sandbox.text("a.svg").contains("µm"),
                has_one,
                "{kind} {options}"
            );
        }
    }
}
