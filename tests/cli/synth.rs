//! Synthetic footage.

use crate::support::{Sandbox, read_array, read_tiff};

const DISCS: &str = "--size 64x48 --frames 12 --discs 5 --radius 6 --speed 2.5";

#[test]
fn a_seed_gives_the_same_frames_as_an_array_and_as_a_stack() {
    let sandbox = Sandbox::new();
    for output in ["1 -o a.npy", "1 -o a.TIF", "2 -o b.npy"] {
        sandbox.ok(&format!("synth {DISCS} --seed {output}"));
    }
    let (shape, pixels) = read_array::<u8>(&sandbox.bytes("a.npy")[..]);
    assert_eq!(shape, [12, 48, 64]);
    let pages = read_tiff(sandbox.bytes("a.TIF")).2.concat();
    assert!(pixels.into_iter().map(u32::from).eq(pages));
    assert!(sandbox.bytes("a.npy") != sandbox.bytes("b.npy"));
}

#[test]
fn one_disc_is_one_bar_of_its_area_in_every_format() {
    let sandbox = Sandbox::new();
    let video = cfg!(feature = "video").then_some("disc.mp4");
    for file in ["disc.npy", "disc.gif"].into_iter().chain(video) {
        sandbox.ok(&format!(
            "synth {DISCS} --discs 1 --radius 10 --rate 20 -o {file}"
        ));
        let [bar] = &sandbox.barcode(file)[..] else {
            panic!("{file} has one bar")
        };
        assert_eq!(bar.levels(), 0..=22);
        assert_eq!(
            bar.text("death_time"),
            if file == "disc.npy" { "" } else { "0.55" }
        );
        let tracks = sandbox.table("tracks", file);
        assert!(
            tracks
                .iter()
                .all(|row| row.whole("area").abs_diff(314) < 12),
            "{file}"
        );
    }
}

#[test]
fn impossible_values_are_wrong_usage() {
    let sandbox = Sandbox::new();
    for wrong in [
        "--size 0x5",
        "--size 64",
        "--size 70000x2",
        "--frames 0",
        "--discs -1",
        "--radius -2",
        "--speed inf",
        "--rate 0",
    ] {
        let option = wrong.split_once(' ').unwrap().0;
        sandbox.fails(&format!("synth {wrong} -o a.npy"), 2, option);
    }
    sandbox.fails("synth -o a.csv", 2, "must end in .npy");
    assert_eq!(sandbox.names_in("."), ["blobs.npy"]);
}
