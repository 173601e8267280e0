//! `--link lineage`, `--link ids` and `export ctc`.

use crate::support::{Sandbox, read_tiff};

const TRACKS: &str = "1 0 1 0\n2 0 4 0\n3 2 4 1\n4 2 4 1\n";

/// Cell 1 divides into 3 and 4 beside cell 2, which it touches.
fn label(index: u64) -> u8 {
    match (index / 960, index % 40, index / 40 % 24) {
        (..2, 4..20, 4..20) => 1,
        (_, 4..20, 4..12) => 3,
        (_, 4..20, 12..20) => 4,
        (_, 20..36, 4..20) => 2,
        _ => 0,
    }
}

fn colony() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("in/cells.npy", [5, 24, 40], label);
    sandbox.write("in/man_track.txt", TRACKS);
    sandbox
}

#[test]
fn inferred_links_equal_the_given_ones_whatever_the_numbers() {
    let sandbox = colony();
    let renumbered =
        |index| label(index).min(1) * (1 + (label(index) * 3 + (index / 960) as u8) % 7);
    sandbox.write_stack("renumbered.npy", [5, 24, 40], renumbered);
    let given = sandbox.ok("barcode in/cells.npy --link ids");
    assert_eq!(sandbox.ok("barcode renumbered.npy --link lineage"), given);
    assert_eq!(
        given.lines().last().unwrap(),
        "3,0,4,8,open,boundary,splits,end,3,2,4,,,11.5,15.5,128"
    );
    let tracks = sandbox.table("tracks", "renumbered.npy --link lineage");
    let mut parents: Vec<_> = tracks
        .iter()
        .map(|it| (it.whole("track_id"), it.whole("parent_id")))
        .collect();
    parents.dedup();
    assert_eq!(parents, [(1, 0), (2, 0), (3, 1)]);
}

#[test]
fn a_ctc_export_has_the_inputs_pixels_and_reads_back() {
    let sandbox = colony();
    sandbox.ok("export ctc in/cells.npy --link lineage -o out");
    assert_eq!(sandbox.text("out/res_track.txt"), TRACKS);
    let expected: Vec<u32> = (3 * 960..4 * 960).map(|it| label(it).into()).collect();
    assert_eq!(read_tiff(sandbox.bytes("out/mask003.tif")).2, [expected]);
    assert_eq!(
        sandbox.ok("barcode out --link ids"),
        sandbox.ok("barcode in/cells.npy --link ids")
    );

    sandbox.fails("export ctc out --link ids -o out", 1, "overwrite the input");
    sandbox.fails(
        "export ctc in/cells.npy --link ids --frames :2 -o out",
        1,
        "no frame of this result",
    );
    sandbox.fails("export ctc in/cells.npy -o other", 2, "--link lineage");
    sandbox.fails(
        "barcode in/cells.npy --link lineage --dim 1",
        1,
        "a lineage has no H1",
    );
}

#[test]
fn a_track_file_reads_the_same_however_it_was_saved() {
    let sandbox = colony();
    let expected = sandbox.ok("barcode in/cells.npy --link ids");
    for text in [
        TRACKS.replace(' ', "\t").replace('\n', "\r\n"),
        format!(
            "\u{feff}label;first;last;parent\n\n{}",
            TRACKS.replace(' ', "; ")
        ),
        TRACKS.replace(' ', ".0,").replace('\n', "\r"),
    ] {
        sandbox.write("in/man_track.txt", text);
        assert_eq!(sandbox.ok("barcode in/cells.npy --link ids"), expected);
    }
}

#[test]
fn a_track_file_that_contradicts_its_frames_is_refused_by_its_line() {
    let sandbox = colony();
    for (old, new, cause) in [
        (
            "4 2 4 1\n",
            "4 2 4 1\n9 1 2 0",
            "line 5: label 9 is missing from frame 1",
        ),
        ("1 0 1 0", "1 0 1 3", "line 1: label 1 is its own ancestor"),
        (
            "3 2 4 1",
            "3 2 4 2",
            "line 3: label 3 begins at frame 2, but its parent 2",
        ),
        ("3 2 4 1", "3 2 4 8", "line 3: the parent of label 3 is 8"),
        ("3 2 4 1", "3 2 3 1", "line 3: label 3 is said to last"),
        ("3 2 4 1", "3 2 7 1", "line 3: label 3 lasts to frame 7"),
        ("3 2 4 1", "3 2 4", "line 3: expected four"),
        ("3 2 4 1", "2 2 4 1", "line 3: label 2 is on line 2"),
        ("4 2 4 1\n", "", "no line has label 4"),
    ] {
        sandbox.write("in/man_track.txt", TRACKS.replace(old, new));
        sandbox.fails("barcode in/cells.npy --link ids", 1, cause);
    }
}

#[test]
fn bridging_holds_a_lost_cell_but_exports_no_pixels_for_it() {
    let sandbox = Sandbox::new();
    let lost = |index| {
        Some(label(index))
            .filter(|&it| (index / 960, it) != (3, 2))
            .unwrap_or(0)
    };
    sandbox.write_stack("lost.npy", [5, 24, 40], lost);
    assert_eq!(sandbox.barcode("lost.npy --link lineage").len(), 4);
    let tracks = sandbox.table("tracks", "lost.npy --link lineage --bridge 1");
    let held = tracks.iter().filter(|it| it.whole("bridged") == 1);
    assert_eq!(
        held.map(|it| ["track_id", "t", "area"].map(|name| it.whole(name)))
            .collect::<Vec<_>>(),
        [[2, 3, 256]]
    );
    sandbox.ok("export ctc lost.npy --link lineage --bridge 1 -o out");
    assert_eq!(
        sandbox.text("out/res_track.txt"),
        TRACKS.replace("2 0 4", "2 0 2") + "5 4 4 2\n"
    );
    assert_eq!(sandbox.barcode("out --link ids --bridge 1").len(), 3);
}

#[test]
fn edits_apply_from_a_workspace_and_tell_when_they_no_longer_fit() {
    let sandbox = colony();
    sandbox.ok("export workspace in/cells.npy --link lineage --edit-link 1,10,10,2,10,6 -o a.ron");
    assert_eq!(sandbox.barcode("a.ron")[2].text("birth_event"), "appears");
    assert_eq!(
        sandbox.barcode("in/cells.npy --settings a.ron")[2].text("birth_event"),
        "splits"
    );
    assert!(
        sandbox
            .run("barcode a.ron --crop 18,0,22,24")
            .stderr
            .contains("1,10,10,2,10,6 no longer fits")
    );
    // This is how a repair in the last frame is refused.
    let last = sandbox.run("barcode in/cells.npy --link lineage --repair --edit-link 4,10,6");
    assert!(!last.stdout.is_empty() && !last.stderr.contains("no longer fits"));
}

fn write_labels<T: npyz::AutoSerialize>(
    sandbox: &Sandbox,
    name: &str,
    shape: [u64; 3],
    label: impl FnMut(u64) -> T,
) {
    use npyz::WriterBuilder;
    let mut bytes = Vec::new();
    let header = npyz::WriteOptions::new().default_dtype().shape(&shape);
    let mut array = header.writer(&mut bytes).begin_nd().unwrap();
    array
        .extend((0..shape.iter().product()).map(label))
        .unwrap();
    array.finish().unwrap();
    sandbox.write(name, bytes);
}

#[test]
fn labels_stay_apart_however_large_and_negative_ones_are_refused() {
    let sandbox = Sandbox::new();
    // Four that touch, in each of three frames.
    let place = |index: u64| (index % 600 / 30 >= 14 && index % 30 < 24).then_some(index % 30 / 6);
    write_labels(&sandbox, "huge.npy", [3, 20, 30], |it| {
        place(it).map_or(0, |it| u64::MAX - it)
    });
    write_labels(&sandbox, "wrapped.npy", [3, 20, 30], |it| {
        place(it).map_or(0, |it| (32_766 + it) as i16)
    });
    for option in ["--link ids", "--link lineage", "--split-labels"] {
        assert_eq!(
            sandbox.barcode(&format!("huge.npy {option}")).len(),
            4,
            "{option}"
        );
        sandbox.fails(
            &format!("barcode wrapped.npy {option}"),
            1,
            "negative labels",
        );
    }
}

#[test]
fn a_jump_is_followed_however_the_labels_are_numbered_and_a_correction_says_what_it_found() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(3);
    let centres: Vec<[i64; 2]> = (0..16)
        .map(|it| [it % 4, it / 4].map(|at| 20 + 26 * at + rng.i64(..8).rem_euclid(12)))
        .collect();
    write_labels(&sandbox, "jump.npy", [6, 150, 150], |index| {
        let (time, [x, y]) = (
            index / 22_500,
            [index % 150, index % 22_500 / 150].map(|it| it as i64),
        );
        let holds =
            |at: &[i64; 2]| (x - at[0] - 17 * i64::from(time > 2)).pow(2) + (y - at[1]).pow(2) < 30;
        centres
            .iter()
            .position(holds)
            .map_or(0, |it| (1 + (it as u64 * 7 + time * 5) % 16).pow(3) as u16)
    });
    let outcome = sandbox.run("barcode jump.npy --correct-drift --bad-frames auto");
    assert_eq!(outcome.stdout.lines().count(), 1 + 16);
    assert!(
        outcome.stderr.contains("17 px, to frame 3") && outcome.stderr.contains("found no flash")
    );
}
