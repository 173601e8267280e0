//! Volumes and periodic borders.

use std::fs;

use crate::support::{Row, Sandbox, in_tests, read_tiff, rows};

fn listed(bars: &[Row]) -> String {
    let mut bars = Vec::from_iter(
        bars.iter()
            .map(|it| (it.whole("dim"), it.levels().into_inner())),
    );
    bars.sort();
    Vec::from_iter(
        bars.iter()
            .map(|(dim, (birth, death))| format!("{dim}:{birth}-{death}")),
    )
    .join(" ")
}

fn column(table: &[Row], name: &str) -> String {
    Vec::from_iter(table.iter().map(|it| it.text(name))).join(" ")
}

/// `voxel` is given t, and then x, y and z.
fn write_volumes(
    sandbox: &Sandbox,
    name: &str,
    times: u64,
    [width, height, depth]: [u64; 3],
    voxel: impl Fn(u64, [u64; 3]) -> u8,
) {
    sandbox.write_stack(name, [times, depth, height, width], |it| {
        voxel(
            it / (width * height * depth),
            [
                it % width,
                it / width % height,
                it / (width * height) % depth,
            ],
        )
    });
}

fn noise(seed: u64) -> impl Fn(u64, [u64; 3]) -> u8 {
    move |t, [x, y, z]| {
        fastrand::Rng::with_seed((((seed * 128 + t) * 128 + z) * 128 + y) * 128 + x).u8(..)
    }
}

fn is_in_ball(voxel: [u64; 3], centre: [f64; 3], radius: f64) -> bool {
    (0..3)
        .map(|it| (voxel[it] as f64 - centre[it]).powi(2))
        .sum::<f64>()
        <= radius * radius
}

#[test]
fn bars_and_tunnels_are_those_of_dionysus() {
    let (sandbox, table) = (
        Sandbox::new(),
        fs::read_to_string(in_tests("spaces/expected.tsv")).unwrap(),
    );
    assert_eq!(table.lines().count(), 1 + 232);
    for line in table.lines().skip(1) {
        let [file, options, bars, tunnels] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        sandbox.copy(&format!("spaces/{file}"), file);
        assert_eq!(
            listed(&sandbox.barcode(&format!("{file} {options}"))),
            bars,
            "{line}"
        );
        let found = column(&sandbox.table("betti", &format!("{file} {options}")), "b1");
        assert_eq!(found.trim(), tunnels, "{line}");
    }
}

#[test]
fn permuting_or_flipping_axes_changes_no_bar() {
    let sandbox = Sandbox::new();
    for seed in 0..10 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (sides, flips, mut order) = (
            [(); 3].map(|()| rng.u64(4..10)),
            [(); 3].map(|()| rng.bool()),
            [0, 1, 2],
        );
        rng.shuffle(&mut order);
        write_volumes(&sandbox, "a.npy", 5, sides, noise(seed));
        write_volumes(
            &sandbox,
            "b.npy",
            5,
            order.map(|it| sides[it]),
            |t, turned| {
                let mut voxel = [0; 3];
                (0..3).for_each(|it| {
                    voxel[order[it]] = if flips[it] {
                        sides[order[it]] - 1 - turned[it]
                    } else {
                        turned[it]
                    }
                });
                noise(seed)(t, voxel)
            },
        );
        let more = [
            "",
            "--pad",
            "--min-area 3 --min-hole 2",
            "--construction intersection",
            "--bridge 1",
        ][seed as usize % 5];
        let options = format!(
            "--volume --connectivity {} --threshold {} {more}",
            [6, 26][rng.usize(..2)],
            [70, 200][seed as usize % 2]
        );
        let [a, b] = ["a", "b"].map(|it| {
            (
                listed(&sandbox.barcode(&format!("{it}.npy {options}"))),
                sandbox.table("betti", &format!("{it}.npy {options}")),
            )
        });
        assert_eq!(a, b, "{seed}: {options}");
    }
}

#[test]
fn rolling_a_periodic_input_changes_no_bar_and_no_shape() {
    let sandbox = Sandbox::new();
    let filters = [
        "--threshold 215",
        "--threshold 140 --blur 1.2",
        "--threshold 190 --local 2",
        "--threshold 150 --min-area 3 --min-hole 3",
        "--threshold 240 --bridge 2",
    ];
    for (seed, filter) in (0..10).zip(filters.iter().cycle()) {
        let (mut rng, is_volume) = (fastrand::Rng::with_seed(seed), seed % 2 == 1);
        let sides = [13, 11, if is_volume { 5 } else { 1 }];
        let roll = sides.map(|side| rng.u64(..side));
        write_volumes(&sandbox, "a.npy", 5, sides, noise(seed));
        write_volumes(&sandbox, "b.npy", 5, sides, |t, voxel| {
            noise(seed)(t, [0, 1, 2].map(|it| (voxel[it] + roll[it]) % sides[it]))
        });
        let space = if is_volume {
            "--volume --periodic xyz --connectivity 6"
        } else {
            "--axes TZYX --periodic xy"
        };
        let [a, b] = ["a", "b"].map(|it| {
            let input = format!("{it}.npy {space} {filter}");
            let shape = |it: &Row| {
                ["t", "area", "perimeter", "sum_0", "at_border"]
                    .map(|name| it.text(name).to_owned())
            };
            let mut shapes = Vec::from_iter(
                sandbox
                    .table("tracks", &format!("{input} --measure"))
                    .iter()
                    .map(shape),
            );
            shapes.sort();
            (listed(&sandbox.barcode(&input)), shapes)
        });
        assert!(a.1.len() > 4);
        assert_eq!(a, b, "{seed}: {filter}");
    }
}

#[test]
fn an_object_that_crosses_a_periodic_border_keeps_its_centre_speed_and_shape() {
    let sandbox = Sandbox::new();
    write_volumes(&sandbox, "a.npy", 8, [20, 9, 1], |t, [x, y, _]| {
        u8::from((x + 26 - 2 * t) % 20 < 5 && (3..6).contains(&y))
    });
    let tracks = sandbox.table("tracks", "a.npy --axes TZYX --periodic x --measure");
    assert_eq!(column(&tracks, "x"), "16 18 0 2 4 6 8 10");
    assert_eq!(column(&tracks, "speed"), " 2 2 2 2 2 2 2");
    for name in [
        "track_id",
        "major_axis",
        "minor_axis",
        "perimeter",
        "at_border",
    ] {
        assert!(
            tracks
                .iter()
                .all(|it| it.text(name) == tracks[7].text(name)),
            "{name}"
        );
    }
}

#[test]
fn the_sample_has_a_cavity_a_tunnel_and_a_fusion_in_every_table() {
    let sandbox = Sandbox::new();
    let bars = sandbox.barcode("@volume --volume");
    assert_eq!(column(&bars, "dim"), "0 0 0 0 2");
    assert_eq!(
        (bars[4].text("birth_event"), bars[4].get::<f64>("z").round()),
        ("encloses", 28.0)
    );
    assert_eq!(sandbox.barcode("@volume --volume --dim 2"), bars[4..]);
    assert_eq!(
        listed(&sandbox.barcode("@volume --volume --tune"))
            .split(' ')
            .count(),
        5
    );
    let betti = sandbox.table("betti", "@volume --volume");
    let numbers = |row: &Row| ["b0", "b1", "b2"].map(|it| row.whole(it));
    assert_eq!(
        [numbers(&betti[0]), numbers(&betti[78])],
        [[4, 0, 0], [3, 1, 1]]
    );
    let swept = sandbox.table("sweep", "@volume --volume --frames 38: --thresholds 80,140");
    assert!(swept.len() == 6 && swept.iter().all(|it| numbers(it) == [3, 1, 1]));
    assert_eq!(
        column(
            &sandbox.table("events", "@volume --volume --dim 0"),
            "event"
        ),
        "merges"
    );
    sandbox.ok("figure volume @volume --volume --at 39 -o bodies.svg");
    assert!(sandbox.text("bodies.svg").contains("z: 56 px"));
}

#[test]
fn a_ball_is_measured_in_micrometres_and_its_labels_come_back_as_volumes() {
    let sandbox = Sandbox::new();
    write_volumes(&sandbox, "a.npy", 3, [30, 26, 24], |t, it| {
        9 * u8::from(is_in_ball(it, [16.0, 12.0, 9.0 + 2.0 * t as f64], 6.0))
    });
    let input = "a.npy --volume --crop 4,2,24,22 --pixel-size 0.5,0.5,2 --interval 4 --measure";
    let tracks = sandbox.table("tracks", input);
    assert!(sandbox.text("tracks.csv").starts_with("track_id,t,z,y,x,"));
    assert_eq!(
        [
            "z",
            "y",
            "x",
            "z_um",
            "mean_0",
            "speed_um_per_s",
            "perimeter"
        ]
        .map(|it| tracks[1].text(it)),
        ["11", "12", "16", "22", "9", "1", ""]
    );
    assert_eq!(
        tracks[1].get::<f64>("area_um3"),
        tracks[1].get::<f64>("area") / 2.0
    );
    for (name, length) in [("major_axis_um", 24.0), ("minor_axis_um", 6.0)] {
        assert!(
            (tracks[1].get::<f64>(name) / length - 1.0).abs() < 0.02,
            "{name}"
        );
    }
    sandbox.ok(&format!("export labels {input} -o labels.tif"));
    assert_eq!(read_tiff(sandbox.bytes("labels.tif")).2.len(), 3 * 24);
    let again = sandbox.table("tracks", "labels.tif --volume --link ids --pixel-size auto");
    assert_eq!(column(&again, "z_um"), "18 22 26");
}

#[test]
fn the_tuner_finds_noisy_balls_on_uneven_ground_at_about_their_size() {
    let sandbox = Sandbox::new();
    let centres = Vec::from_iter(
        (0..9).map(|it| [16 + it % 3 * 32, 16 + it / 3 * 32, 9 + it * 7 % 15].map(f64::from)),
    );
    write_volumes(&sandbox, "a.npy", 4, [96, 96, 32], |t, voxel| {
        let is_lit = centres.iter().any(|&it| is_in_ball(voxel, it, 7.0));
        70 * u8::from(is_lit) + voxel[1] as u8 + noise(1)(t, voxel) / 4
    });
    let tracks = sandbox.table("tracks", "a.npy --volume --tune");
    assert_eq!(tracks.len(), 4 * 9);
    assert!(
        tracks
            .iter()
            .all(|it| (1000..2200).contains(&it.whole("area"))),
        "{}",
        column(&tracks, "area")
    );
}

#[test]
fn a_blur_is_round_in_space() {
    let sandbox = Sandbox::new();
    write_volumes(&sandbox, "a.npy", 1, [41, 41, 21], |_, it| {
        255 * u8::from(it == [20, 20, 10])
    });
    let tracks = sandbox.table(
        "tracks",
        "a.npy --volume --pixel-size 1,1,2 --blur 4 --threshold 0.05 --measure",
    );
    let [long, short] = ["major_axis_um", "minor_axis_um"].map(|it| tracks[0].get::<f64>(it));
    assert!(short > 12.0 && long < 1.1 * short, "{long} {short}");
}

#[test]
fn cells_that_lie_over_each_other_and_divide_along_z_get_their_lineage() {
    let sandbox = Sandbox::new();
    // Three layers of cells, which are alike as seen along z. One of the middle layer divides.
    let cells = |t: u64| {
        let home =
            |it: u64| [8 + it % 3 * 14, 8 + it / 3 % 3 * 14, 7 + it / 9 * 17].map(|it| it as f64);
        let mut cells = Vec::from_iter((0..27).map(|it| (home(it), 4.0)));
        for (index, (centre, _)) in cells.iter_mut().enumerate() {
            let mut rng = fastrand::Rng::with_seed(100 * t + index as u64);
            centre
                .iter_mut()
                .for_each(|it| *it += 2.0 * rng.f64() - 1.0);
        }
        if t >= 4 {
            let [x, y, z] = cells.remove(13).0;
            cells.extend([-3.5, 3.5].map(|it| ([x, y, z + it], 3.2)));
        }
        fastrand::Rng::with_seed(t).shuffle(&mut cells);
        cells
    };
    let all = Vec::from_iter((0..8).map(cells));
    write_volumes(&sandbox, "a.npy", 8, [44, 44, 48], |t, voxel| {
        all[t as usize]
            .iter()
            .position(|it| is_in_ball(voxel, it.0, it.1))
            .map_or(0, |it| it as u8 + 1)
    });
    let events = sandbox.table("events", "a.npy --volume --link lineage");
    assert_eq!(
        ["event", "frame_after"].map(|it| column(&events, it)),
        ["splits", "4"]
    );
    let tracks = sandbox.table("tracks", "a.npy --volume --link lineage --measure");
    assert!(
        tracks
            .iter()
            .all(|it| it.text("speed").parse().unwrap_or(0.0) < 7.0)
    );
    sandbox.ok("export ctc a.npy --volume --link lineage -o ctc");
    assert_eq!(
        listed(&sandbox.barcode("ctc --volume --link ids")),
        listed(&sandbox.barcode("a.npy --volume --link lineage"))
    );
}

#[test]
fn cavities_are_h2_in_saved_barcodes_batches_and_studies() {
    let sandbox = Sandbox::new();
    sandbox.copy("spaces/shell_opens.npy", "a.npy");
    for name in ["a.npz", "a.csv", "a.json", "bars.ron"] {
        sandbox.ok(&format!("barcode a.npy --volume -o {name}"));
        assert_eq!(
            sandbox.ok(&format!("compare {name} a.npy --volume --dim 2")),
            "dim,bottleneck\n2,0\n"
        );
    }
    sandbox.ok("barcode a.npy --volume --output-dir out");
    let summary = rows(&sandbox.text("out/summary.csv"));
    assert_eq!(
        ["h1_bars", "h2_bars"].map(|it| summary[0].text(it)),
        ["", "1"]
    );
    sandbox.write("design.csv", "input,group\na.npy,a\na.json,b\n");
    sandbox.ok("study design.csv --volume --connectivity 6 -o study");
    assert_eq!(
        column(&rows(&sandbox.text("study/recordings.csv")), "h2_bars"),
        "1 1"
    );
    assert!(
        sandbox
            .text("study/notes.txt")
            .contains("--volume --connectivity 6")
    );
}

#[test]
fn a_workspace_keeps_volumes_and_periodic_borders() {
    let sandbox = Sandbox::new();
    sandbox.copy("spaces/sparse_noise.npy", "a.npy");
    let options = "--volume --connectivity 6 --periodic xz --pixel-size 1,1,3";
    sandbox.ok(&format!("export workspace a.npy {options} -o a.ron"));
    assert_eq!(
        sandbox.ok("barcode a.ron"),
        sandbox.ok(&format!("barcode a.npy {options}"))
    );
    sandbox.fails("barcode a.ron --dim 1", 2, "give --volume first");
}

#[test]
fn what_cannot_work_says_why() {
    let sandbox = Sandbox::new();
    sandbox.copy("spaces/shell_opens.npy", "a.npy");
    for (options, status, cause) in [
        (
            "blobs.npy --connectivity 6",
            2,
            "invalid value '6' for '--connectivity <4|8>': connectivity is 4 or 8, not 6",
        ),
        (
            "blobs.npy --dim 2",
            2,
            "invalid value '2' for '--dim <0|1>': dim is 0 or 1, not 2",
        ),
        (
            "a.npy --volume --connectivity 8",
            2,
            "in a volume, connectivity is 6 or 26, not 8",
        ),
        (
            "a.npy --dim 1 --volume",
            2,
            "in a volume, dim is 0 or 2, not 1",
        ),
        ("a.npy --volume --slice 1", 2, "cannot be used with"),
        (
            "a.npy --volume --separate auto",
            1,
            "--separate does not yet work on volumes",
        ),
        (
            "a.npy --volume --link lineage --repair",
            1,
            "--repair does not yet work on volumes",
        ),
        ("a.npy --volume --pixel-size 0.5", 1, "give all three sides"),
        ("blobs.npy --volume --axes TYX", 1, "--volume needs slices"),
        ("@sample --volume", 1, "--volume needs slices"),
        ("blobs.npy --pixel-size 1,1,2", 2, "needs --volume"),
        ("blobs.npy --periodic xz", 1, "needs --volume"),
        ("blobs.npy --periodic xx", 2, "each once"),
        (
            "blobs.npy --periodic xy --pad",
            1,
            "--pad has no meaning with --periodic",
        ),
        ("blobs.npy --periodic xy --dim 1", 1, "count the loops"),
        (
            "blobs.npy --periodic xy --link lineage",
            1,
            "does not yet work with --periodic",
        ),
    ] {
        sandbox.fails(&format!("barcode {options}"), status, cause);
    }
    sandbox.fails("figure volume blobs.npy -o a.svg", 2, "needs --volume");
}

#[test]
fn events_and_spans_are_the_same_along_every_axis() {
    let sandbox = Sandbox::new();
    for axis in 0..3 {
        let mut sides = [7; 3];
        sides[axis] = 24;
        let write = |name: &str, starts: fn(u64) -> Vec<u64>| {
            write_volumes(&sandbox, name, 8, sides, |t, place| {
                let is_in = |start: &u64| (place[axis] + 24 - start) % 24 < 3;
                let is_central = (0..3).all(|it| it == axis || (2..5).contains(&place[it]));
                u8::from(is_central && starts(t).iter().any(is_in))
            });
        };
        let events = |options: &str| {
            sandbox.table("events", &format!("{options} --volume --measure --dim 0"))
        };

        // One body vanishes as another appears far from it, which is no flicker.
        write("two.npy", |t| vec![if t < 5 { 3 } else { 15 }]);
        assert_eq!(column(&events("two.npy"), "holds"), "5 3", "{axis}");
        write("seam.npy", |t| vec![if t < 5 { 23 } else { 11 }]);
        assert_eq!(column(&events("seam.npy --periodic xyz"), "holds"), "5 3");
        write("blink.npy", |t| match t {
            ..4 => vec![22],
            4 => vec![],
            _ => vec![23],
        });
        assert_eq!(column(&events("blink.npy --periodic xyz"), "holds"), "1 1");

        write("both.npy", |t| if t < 5 { vec![3, 15] } else { vec![] });
        let mut place = [3; 3];
        place[axis] = 16;
        let [x, y, z] = place;
        let left = events(&format!("both.npy --reject-event 4,{x},{y},{z}"));
        assert_eq!(column(&left, ["x", "y", "z"][axis]), "4");

        write("leaving.npy", |t| {
            Vec::from_iter((t < 5).then_some(8 + 3 * t))
        });
        let spans = sandbox.table("spans", "leaving.npy --volume --dim 0");
        assert_eq!(column(&spans, "ends"), "leaves", "{axis}");
    }
}

#[test]
fn pictures_of_volumes_may_have_channels_and_no_names_for_their_axes() {
    let sandbox = Sandbox::new();
    write_volumes(&sandbox, "mask.npy", 2, [6, 5, 3], |_, [x, ..]| {
        u8::from(x < 2)
    });
    sandbox.write_stack("raw.npy", [2, 3, 2, 5, 6], |it| {
        10 + 30 * (it / 30 % 2) as u8
    });
    let tracks = sandbox.table("tracks", "mask.npy --volume --pictures raw.npy --measure");
    assert_eq!(
        ["mean_0", "mean_1"].map(|it| column(&tracks, it)),
        ["10 10", "40 40"]
    );
}

#[test]
fn a_saved_periodic_barcode_says_nothing_of_holes() {
    let sandbox = Sandbox::new();
    sandbox.ok("barcode blobs.npy --periodic xy -o round.npz");
    assert_eq!(rows(&sandbox.ok("compare round.npz blobs.npy")).len(), 1);

    write_volumes(&sandbox, "a.npy", 2, [6, 5, 3], |_, [x, ..]| {
        u8::from(x < 2)
    });
    sandbox.ok("barcode a.npy --volume --periodic xyz -o a.npz");
    sandbox.write("design.csv", "input,group\na.npy,a\na.npz,b\n");
    sandbox.ok("study design.csv --volume --periodic xyz -o out");
    let recordings = rows(&sandbox.text("out/recordings.csv"));
    assert_eq!(column(&recordings, "h0_bars"), "1 1");
}
