//! Repairs, and links across gaps.

use crate::support::{Row, Sandbox};

const SHAPE: [u64; 3] = [12, 64, 128];

/// Four cells that move right, of which the first two touch. The first two are one in frames 3 and
/// 4, the third is cut in frames 5 and 6, and the fourth is missed in frames 7 and 8.
fn with_flaws() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("cells.npy", SHAPE, |index| {
        let (time, y) = (index / (64 * 128), (index / 128 % 64) as f64);
        let x = (index % 128) as f64 - 2.0 * time as f64;
        let centres = [[16.0, 16.0], [31.0, 16.0], [70.0, 30.0], [30.0, 48.0]];
        let cell = centres.iter().position(|[a, b]| (x - a).hypot(y - b) < 8.0);
        match (cell, time) {
            (None, _) | (Some(3), 7 | 8) => 0,
            (Some(1), 3 | 4) => 1,
            (Some(2), 5 | 6) if y > 30.0 => 9,
            (Some(cell), _) => cell as u8 + 1,
        }
    });
    sandbox
}

fn repaired_frames(tracks: &[Row]) -> Vec<usize> {
    let repaired = tracks
        .iter()
        .filter(|it| ["1", "true"].contains(&it.text("repaired")));
    let mut frames: Vec<usize> = repaired.map(|it| it.whole("t")).collect();
    frames.sort_unstable();
    frames
}

#[test]
fn a_clump_a_cut_and_a_missed_cell_are_mended_and_marked() {
    let sandbox = with_flaws();
    assert!(sandbox.barcode("cells.npy --link lineage").len() > 5);
    assert!(
        !sandbox.table("tracks", "cells.npy --link lineage")[0]
            .0
            .contains_key("repaired")
    );
    let line = "cells.npy --link lineage --repair";
    assert_eq!(
        Vec::from_iter(sandbox.barcode(line).iter().map(Row::levels)),
        vec![0..=22; 4]
    );
    let tracks = sandbox.table("tracks", line);
    assert_eq!(repaired_frames(&tracks), [3, 3, 4, 4, 5, 6, 7, 8]);
    for row in tracks {
        let start = row.get::<f64>("x") - 2.0 * row.get::<f64>("t");
        assert!(
            [16.0, 31.0, 70.0, 30.0]
                .iter()
                .any(|it| (start - it).abs() < 0.7),
            "{start}"
        );
        assert!(row.whole("area").abs_diff(193) < 10);
    }
    assert!(
        sandbox
            .run("barcode cells.npy --repair")
            .stderr
            .contains("only under --link lineage")
    );
}

#[test]
fn repairs_yield_to_edits_and_strokes() {
    let sandbox = with_flaws();
    // Ground where the missed cell would be.
    sandbox.write_stack("strokes.npy", SHAPE, |index| {
        u8::from(index == (7 * 64 + 48) * 128 + 44)
    });
    for (handwork, frames) in [
        ("--edit-link 2,35,16", &[5, 6, 7, 8][..]),
        ("--edit-link 4,78,30,5,80,26,5,80,34", &[3, 3, 4, 4, 7, 8]),
        ("--edit-link 6,42,48", &[3, 3, 4, 4, 5, 6]),
        ("--strokes strokes.npy", &[3, 3, 4, 4, 5, 6]),
    ] {
        let tracks = sandbox.table(
            "tracks",
            &format!("cells.npy --link lineage --repair {handwork}"),
        );
        assert_eq!(repaired_frames(&tracks), frames, "{handwork}");
    }
}

/// Six cells, and six pairs that lie a pixel apart. For one frame each, `flawed` of the cells are cut
/// and as many pairs are one. So is the last of each in the last frame, where no link can tell.
fn with_signs(flawed: u64) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("cells.npy", [8, 70, 180], |index| {
        let (time, y, x) = (index / (70 * 180), index / 180 % 70, index % 180);
        let cell = x / 30;
        let is_flawed = (cell < flawed && time == cell + 1) || (cell, time) == (5, 7);
        let is_near = |row: u64| (x as f64 % 30.0 - 15.0).hypot(y as f64 - row as f64) < 8.0;
        let label = match [12, 40, 56].into_iter().position(is_near) {
            None => return 0,
            Some(0) if is_flawed && y > 12 => 4,
            Some(2) if is_flawed => 2,
            Some(row) => row as u64 + 1,
        };
        (10 * cell + label) as u8
    });
    sandbox
}

#[test]
fn seams_and_necks_count_only_where_the_links_bear_them_out() {
    for (flawed, in_last_frame) in [(4, 3), (0, 0)] {
        let tracks = with_signs(flawed).table("tracks", "cells.npy --link lineage --repair");
        let frames = repaired_frames(&tracks);
        assert_eq!(frames.iter().filter(|&&it| it == 7).count(), in_last_frame);
        assert_eq!(frames.len(), 3 * flawed as usize + in_last_frame);
    }
    let refused = "cells.npy --link lineage --repair --edit-link 6,165,12,7,165,8,7,165,16 --edit-link 6,165,56";
    assert!(!repaired_frames(&with_signs(4).table("tracks", refused)).contains(&7));
}

#[test]
fn an_edit_links_across_a_gap_and_invents_no_row() {
    let sandbox = with_flaws();
    let line = "cells.npy --link lineage --crop 0,39,128,25";
    assert_eq!(sandbox.barcode(line).len(), 2);
    let line = format!("{line} --edit-link 6,42,48,9,48,48");
    assert_eq!(sandbox.barcode(&line).len(), 1);
    assert_eq!(sandbox.table("tracks", &line).len(), 10);
}

#[test]
fn track_files_come_back_as_they_went_in() {
    for tracks in [
        [[1, 0, 2, 0], [2, 4, 7, 1], [3, 4, 7, 1]],
        [[1, 0, 2, 0], [2, 3, 7, 1], [3, 5, 7, 1]],
        [[1, 0, 1, 0], [2, 2, 3, 1], [3, 6, 7, 2]],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write_stack("cells.npy", [8, 4, 30], |index| {
            let (time, column) = (index / 120, index % 30 / 5);
            let is_here = |&&[label, first, last, _]: &&[u64; 4]| {
                column == label && (first..=last).contains(&time)
            };
            tracks.iter().find(is_here).map_or(0, |it| it[0] as u8)
        });
        let text = tracks
            .map(|[label, first, last, parent]| format!("{label} {first} {last} {parent}\n"))
            .concat();
        sandbox.write("man_track.txt", &text);
        sandbox.ok("export ctc cells.npy --link ids -o result");
        assert_eq!(sandbox.text("result/res_track.txt"), text);
        sandbox.fails("export ctc cells.npy --link ids -o .", 1, "man_track.txt");
        assert!(!sandbox.path("res_track.txt").exists());
    }
}
