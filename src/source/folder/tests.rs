use std::ffi::OsString;
use std::fs::File;

use image::{GrayImage, ImageFormat, Luma};

use super::*;
use crate::encode::{self, Movie};
use crate::source::fixtures::*;
use crate::source::tests::encoded;

/// A folder of one-pixel pictures, each with its place in `names` as its value.
fn folder(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for (value, name) in names.iter().enumerate() {
        scratch.file(name, format!("P2 1 1 255 {value}\n").as_bytes());
    }
    scratch
}

fn stack(scratch: &Scratch, name: &str, pages: &[u8]) {
    let movie = Movie {
        width: 1,
        height: 1,
        is_rgb: false,
        frames_per_second: 1.0,
    };
    let extension = name.rsplit('.').next().unwrap();
    let mut writer =
        encode::create(File::create(scratch.path(name)).unwrap(), extension, movie).unwrap();
    pages
        .iter()
        .for_each(|&value| writer.push(&[value], None).unwrap());
    writer.finish().unwrap();
}

fn refusal(scratch: &Scratch) -> String {
    read(scratch.folder(), PlaneChoice::default())
        .unwrap_err()
        .to_string()
}

#[test]
fn pictures_come_in_natural_order_in_any_case_and_script() {
    for names in [
        ["t1.pgm", "T2.PGM", "t10.pgm"],
        ["img744.pgm", "img0777.pgm", "img1000.pgm"],
        ["細胞 9.pgm", "細胞 10.pgm", "細胞 11.pgm"],
        ["кадр9.pgm", "КАДР10.pgm", "кадр11.pgm"],
        ["alpha.pgm", "Beta.pgm", "gamma.pgm"],
    ] {
        assert_eq!(
            read_all(folder(&names).folder()).corners(),
            [0.0, 1.0, 2.0],
            "{names:?}"
        );
    }
}

#[test]
fn formats_mix_and_clutter_is_skipped() {
    let scratch = folder(&["t0.pgm"]);
    for (name, value, format) in [
        ("t1.png", 1, ImageFormat::Png),
        ("t2.BMP", 2, ImageFormat::Bmp),
        ("t3.jpeg", 128, ImageFormat::Jpeg),
    ] {
        scratch.file(
            name,
            &encoded(GrayImage::from_pixel(1, 1, Luma([value])), format),
        );
    }
    stack(&scratch, "t4.tif", &[4]);
    for clutter in [
        "._t1.png",
        ".hidden.png",
        "Thumbs.db",
        "notes.txt",
        "preview.gif",
    ] {
        scratch.file(clutter, b"clutter");
    }
    std::fs::create_dir(scratch.path("old.png")).unwrap();
    let contents = read_all(scratch.folder());
    assert_eq!(contents.corners(), [0.0, 1.0, 2.0, 128.0, 4.0]);
    assert_eq!(contents.info.notes, [""; 0]);
}

#[test]
fn arrays_are_frames_where_there_are_no_stills() {
    let scratch = Scratch::new();
    stack(&scratch, "1.npy", &[5]);
    stack(&scratch, "2.npy", &[6]);
    assert_eq!(read_all(scratch.folder()).corners(), [5.0, 6.0]);
}

#[test]
fn gaps_are_reported_but_a_steady_step_is_none() {
    let notes = read_all(folder(&["t1.pgm", "t2.pgm", "t5.pgm"]).folder())
        .info
        .notes;
    assert!(notes[0].contains("1 gap") && notes[0].contains("between t2.pgm and t5.pgm"));
    for steady in [
        ["t0.pgm", "t10.pgm", "t20.pgm"],
        ["at_094500.pgm", "at_095500.pgm", "at_100500.pgm"],
        ["1_10h59.pgm", "2_11h03.pgm", "3_11h04.pgm"],
    ] {
        assert_eq!(read_all(folder(&steady).folder()).info.notes, [""; 0]);
    }
}

#[test]
fn interleaved_series_are_a_question() {
    for names in [
        ["t1_c0.pgm", "t1_c1.pgm", "t2_c0.pgm", "t2_c1.pgm"],
        ["1_dapi.pgm", "1_gfp.pgm", "2_dapi.pgm", "2_gfp.pgm"],
        ["1.pbm", "1.pgm", "2.pbm", "2.pgm"],
    ] {
        let scratch = folder(&names);
        let question = refusal(&scratch);
        assert!(
            question.contains("2 series") && question.contains("--channel 1"),
            "{question}"
        );
        assert_eq!(corners(scratch.folder(), "--axes TYX"), [0, 1, 2, 3]);
        assert_eq!(corners(scratch.folder(), "--series 0"), [0, 2]);
        assert_eq!(
            read(scratch.folder(), channel(Channel::Index(1)))
                .unwrap()
                .corners(),
            [1.0, 3.0]
        );
        let series = series_of(&scratch.path(names[3])).unwrap();
        assert_eq!((series.count, series.channel), (2, Some(Channel::Index(1))));
    }
}

#[test]
fn one_still_offers_its_series() {
    let scratch = folder(&["t1.pgm", "t2.pgm", "t3.pgm"]);
    let expected = Series {
        folder: scratch.folder().to_owned(),
        count: 3,
        channel: None,
    };
    assert_eq!(series_of(&scratch.path("t2.pgm")), Some(expected));
    let still = read_all(&scratch.path("t2.pgm"));
    assert_eq!(still.corners(), [1.0]);
    assert!(still.info.notes[0].contains("one of 3"));
    assert_eq!(
        series_of(&folder(&["a1.pgm", "b2.pgm"]).path("a1.pgm")),
        None
    );
}

#[test]
fn a_folder_of_stacks_has_both_axes() {
    let scratch = Scratch::new();
    stack(&scratch, "t1.tif", &[1, 2, 3]);
    stack(&scratch, "t2.tif", &[4, 5, 6]);
    assert!(refusal(&scratch).contains("3 slices at each of 2 time points"));
    let run = |slice, time| {
        read(
            scratch.folder(),
            PlaneChoice {
                slice,
                time,
                ..PlaneChoice::default()
            },
        )
    };
    assert_eq!(run(Some(1), None).unwrap().corners(), [2.0, 5.0]);
    assert_eq!(run(None, Some(1)).unwrap().corners(), [4.0, 5.0, 6.0]);
    stack(&scratch, "t3.tif", &[7]);
    assert!(
        run(Some(1), None)
            .unwrap_err()
            .to_string()
            .contains("t3.tif")
    );
}

#[test]
fn a_bad_folder_names_the_file_at_fault() {
    assert!(refusal(&Scratch::new()).contains("no pictures"));
    for (bytes, cause) in [
        (
            &b"P2 2 1 255 0 0\n"[..],
            "it is 2x1 uint8, but t1.pgm is 1x1 uint8",
        ),
        (b"P2 1 1 999 0\n", "it is 1x1 uint16"),
        (b"", "the file is empty"),
        (b"rubbish", "it is damaged"),
    ] {
        let scratch = folder(&["t1.pgm"]);
        scratch.file("t2.pgm", bytes);
        assert!(refusal(&scratch).contains(&format!("t2.pgm: {cause}")));
    }
}

#[test]
fn mutated_names_are_all_kept_in_one_order() {
    let mut rng = fastrand::Rng::with_seed(5);
    let parts = [
        "t",
        "T",
        "İ",
        "_c",
        "-",
        ".",
        "0",
        "1",
        "07",
        "٣",
        &"9".repeat(45),
    ];
    for _ in 0..500 {
        let mut names: Vec<OsString> = (0..rng.usize(1..12))
            .map(|_| {
                (0..3)
                    .map(|_| parts[rng.usize(..parts.len())])
                    .collect::<String>()
                    + ".png"
            })
            .map(OsString::from)
            .collect();
        let listing = Listing::new(numbers::parse(names.clone()));
        remarks(&listing, listing.strays());
        assert!(!listing.has_parallel_series() || listing.choices() > 1);
        rng.shuffle(&mut names);
        assert_eq!(listing.names.len(), names.len());
        assert!(listing.names == numbers::parse(names));
    }
}

#[test]
fn numbers_may_be_negative_or_decimal_where_the_names_show_it() {
    for names in [
        &["Img-002.pgm", "Img-001.pgm", "Img000.pgm", "Img001.pgm"][..],
        &["t=-10.pgm", "t=-9.pgm", "t=-1.pgm"],
        &["t-1.5.pgm", "t-0.25.pgm", "t+0.pgm", "t+0.5.pgm"],
        &["0.pgm", "0.25.pgm", "0.5.pgm", "1.pgm", "1.25.pgm"],
        &["1.0s.pgm", "1.5s.pgm", "2.0s.pgm", "2.5s.pgm"],
        &["img-1.pgm", "img-2.pgm", "img-10.pgm"],
        &["cam1.8.pgm", "cam1.9.pgm", "cam1.10.pgm", "cam1.11.pgm"],
        &["2024.1.9.pgm", "2024.1.15.pgm", "2024.2.1.pgm"],
    ] {
        assert_eq!(
            corners(folder(names).folder(), ""),
            Vec::from_iter(0..names.len() as i64),
            "{names:?}"
        );
    }
}

#[test]
fn strays_are_left_out_but_not_a_first_part_or_a_frame_with_a_longer_name() {
    let scratch = folder(&[
        "run.pgm",
        "run_1.pgm",
        "run_2_fixed.pgm",
        "run_3.pgm",
        "run_4.pgm",
        "run_5.pgm",
        "run_6.pgm",
        "preview.pgm",
        "run_1_copy.pgm",
    ]);
    let contents = read_all(scratch.folder());
    assert_eq!(contents.corners(), Vec::from_iter((0..7).map(f64::from)));
    assert!(contents.info.notes[0].ends_with("left out: preview.pgm, run_1_copy.pgm"));
}

#[test]
fn series_that_continue_each_other_are_one_recording() {
    let scratch = folder(&["a_1.pgm", "a_2.pgm", "b_3.pgm", "b_4.pgm"]);
    assert_eq!(corners(scratch.folder(), ""), [0, 1, 2, 3]);
}

#[test]
fn names_may_spell_out_positions_times_and_slices() {
    let names =
        Vec::from_iter((0..12).map(|at| format!("pos{}_t{}_z{}.pgm", at / 6, at / 3 % 2, at % 3)));
    let scratch = folder(&Vec::from_iter(names.iter().map(String::as_str)));
    assert_says(scratch.folder(), "", "--series N");
    assert_says(
        scratch.folder(),
        "--series 1",
        "3 slices at each of 2 time points",
    );
    assert_eq!(
        corners(scratch.folder(), "--series 1 --project max"),
        [8, 11]
    );
}

#[test]
fn stacks_follow_each_other_if_the_last_is_shorter_or_axes_say_so() {
    let scratch = Scratch::new();
    stack(&scratch, "rec_1.tif", &[1, 2, 3]);
    stack(&scratch, "rec_2.tif", &[4, 5, 6]);
    assert_says(scratch.folder(), "", "--axes TYX");
    assert_eq!(corners(scratch.folder(), "--axes TYX"), [1, 2, 3, 4, 5, 6]);
    assert_eq!(corners(scratch.folder(), "--project max"), [3, 6]);
    stack(&scratch, "rec_3.tif", &[7]);
    assert_eq!(
        read_all(scratch.folder()).corners(),
        Vec::from_iter((1..8).map(f64::from))
    );
}
