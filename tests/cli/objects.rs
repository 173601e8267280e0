//! Separating, strokes and learning.

use crate::support::{Sandbox, read_tiff};

const WIDTH: u64 = 64;
const HEIGHT: u64 = 32;

fn place(index: u64) -> (u64, f64, f64) {
    (
        index / (WIDTH * HEIGHT),
        (index % WIDTH) as f64,
        (index / WIDTH % HEIGHT) as f64,
    )
}

fn is_in_pair(x: f64, y: f64) -> bool {
    [20.0, 36.0]
        .iter()
        .any(|centre| (x - centre).hypot(y - 16.0) < 10.0)
}

/// `pair.npy` is four frames of two discs that overlap around x = 28.
fn with_pair() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("pair.npy", [4, HEIGHT, WIDTH], |index| {
        let (_, x, y) = place(index);
        200 * u8::from(is_in_pair(x, y))
    });
    sandbox
}

fn write_strokes(sandbox: &Sandbox, pages: u64, value: impl Fn(u64, f64, f64) -> u8) {
    sandbox.write_stack("strokes.npy", [pages, HEIGHT, WIDTH], |index| {
        let (page, x, y) = place(index);
        value(page, x, y)
    });
}

/// The labels of each frame.
fn labels(sandbox: &Sandbox, input_and_options: &str) -> Vec<Vec<u32>> {
    sandbox.ok(&format!("export labels {input_and_options} -o labels.tif"));
    read_tiff(sandbox.bytes("labels.tif")).2
}

fn counts(frames: &[Vec<u32>]) -> Vec<usize> {
    let count = |frame: &Vec<u32>| {
        std::collections::BTreeSet::from_iter(frame.clone())
            .range(1..)
            .count()
    };
    frames.iter().map(count).collect()
}

#[test]
fn separating_is_never_unasked_and_opens_a_gap_only_under_overlap() {
    let sandbox = with_pair();
    let area = |frames: &[Vec<u32>]| frames[0].iter().filter(|&&it| it > 0).count();
    let whole = labels(&sandbox, "pair.npy --tune");
    assert_eq!(counts(&whole), [1; 4]);
    let gapped = labels(&sandbox, "pair.npy --separate auto");
    let touching = labels(&sandbox, "pair.npy --separate auto --link lineage");
    assert_eq!([counts(&gapped), counts(&touching)], [[2; 4]; 2]);
    assert!(area(&gapped) < area(&whole) && area(&touching) == area(&whole));
    assert_eq!(labels(&sandbox, "pair.npy --separate 200"), whole);
    sandbox.fails("barcode pair.npy --separate deep", 2, "auto, or a depth");
}

#[test]
fn strokes_hold_in_their_source_frame_whatever_the_other_steps_say() {
    let sandbox = with_pair();
    write_strokes(&sandbox, 3, |page, x, y| match page {
        1 if x == 28.0 => 1,
        2 if (x, y) == (60.0, 3.0) => 2,
        _ => 0,
    });
    for options in [
        "",
        "--link lineage",
        "--min-area 20",
        "--speck-area 20 --pinhole-area 90",
        "--bridge 2",
    ] {
        let found = labels(
            &sandbox,
            &format!("pair.npy --strokes strokes.npy {options}"),
        );
        assert_eq!(counts(&found), [1, 2, 2, 1], "{options}");
    }
    let late = labels(&sandbox, "pair.npy --strokes strokes.npy --frames 2:");
    assert_eq!(counts(&late), [2, 1]);
}

#[test]
fn what_is_painted_on_is_no_speck_in_any_frame() {
    let sandbox = with_pair();
    write_strokes(&sandbox, 1, |_, x, y| 2 * u8::from((x, y) == (20.0, 16.0)));
    let line = "pair.npy --speck-area 5000";
    assert_eq!(counts(&labels(&sandbox, line)), [0; 4]);
    assert_eq!(
        labels(&sandbox, &format!("{line} --strokes strokes.npy")),
        labels(&sandbox, "pair.npy")
    );
}

#[test]
fn strokes_that_do_not_fit_are_refused_with_the_cause() {
    let sandbox = with_pair();
    let line = "barcode pair.npy --strokes strokes.npy";
    sandbox.write_stack("strokes.npy", [1, 9, 8], |_| 0);
    sandbox.fails(line, 1, "are 8x9, but must be 64x32");
    write_strokes(&sandbox, 2, |page, x, _| {
        255 * u8::from(page == 1 && x == 5.0)
    });
    sandbox.fails(line, 1, "page 1 has 255 at 5,0");
    write_strokes(&sandbox, 5, |_, _, _| 1);
    sandbox.fails(line, 1, "page 4, but the input has 4 frame(s)");
    write_strokes(&sandbox, 1, |_, x, _| 2 * u8::from(x == 20.0));
    sandbox.fails(&format!("{line} --learn"), 1, "none on the ground");
    sandbox.fails("barcode pair.npy --learn", 1, "needs --strokes");
}

#[test]
fn learning_sees_colour_and_travels_in_a_workspace_without_its_strokes() {
    let sandbox = Sandbox::new();
    // Red discs on green of the same luma.
    for (name, shift) in [("first", 0.0), ("second", 14.0)] {
        let pixels =
            (0..WIDTH * HEIGHT)
                .map(place)
                .flat_map(|(_, x, y)| match is_in_pair(x - shift, y) {
                    true => [170u8, 70, 100],
                    false => [70, 121, 100],
                });
        let header = format!("P6 {WIDTH} {HEIGHT} 255\n").into_bytes();
        sandbox.write(format!("{name}.ppm"), [header, pixels.collect()].concat());
    }
    write_strokes(&sandbox, 1, |_, x, y| {
        u8::from(y % 6.0 == 0.0) * (1 + u8::from(is_in_pair(x, y)))
    });
    let taught = "first.ppm --strokes strokes.npy --learn";
    sandbox.ok(&format!("export workspace {taught} --threads 1 -o one.ron"));
    sandbox.ok(&format!(
        "export workspace {taught} --threads 3 -o three.ron"
    ));
    assert_eq!(sandbox.text("one.ron"), sandbox.text("three.ron"));
    sandbox.fails("export workspace first.ppm -o one.ron", 1, "strokes");

    let first = labels(&sandbox, taught);
    std::fs::remove_file(sandbox.path("strokes.npy")).unwrap();
    assert_eq!(labels(&sandbox, "one.ron"), first);
    let second = labels(&sandbox, "second.ppm --settings one.ron");
    let is_wrong = |&index: &u64| {
        let (_, x, y) = place(index);
        (second[0][index as usize] > 0) != is_in_pair(x - 14.0, y)
    };
    assert!((0..WIDTH * HEIGHT).filter(is_wrong).count() < 40);
}
