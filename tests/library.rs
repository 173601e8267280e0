//! The public library, as another crate sees it.

use formiscope::{Dim, Frame, Monitor, Request};

fn ring() -> Frame {
    Frame::new(4, 3, vec![0u16, 7, 7, 7, 0, 7, 0, 7, 0, 7, 7, 7]).unwrap()
}

#[test]
fn it_saves_what_the_command_line_prints() {
    let request = Request::from_path("@sample")
        .set("connectivity", 4)
        .unwrap();
    let request = request.set("hide-events", "start").unwrap();
    let barcode = request.set("hide-events", "fills").unwrap().run().unwrap();
    let folder = tempfile::tempdir().unwrap();
    barcode.save(folder.path().join("bars.csv")).unwrap();
    let printed = std::process::Command::new(env!("CARGO_BIN_EXE_formiscope"))
        .args("barcode @sample --connectivity 4 --hide-events start,fills".split(' '))
        .output()
        .unwrap();
    assert_eq!(
        std::fs::read(folder.path().join("bars.csv")).unwrap(),
        printed.stdout
    );
    assert_eq!(
        barcode.bars().count() + 1,
        printed.stdout.split_inclusive(|&it| it == b'\n').count()
    );
    assert_eq!(
        format!("note: {}\n", barcode.notes()[0]).as_bytes(),
        printed.stderr
    );
}

#[test]
fn a_hole_has_its_pixels_in_the_uncropped_picture() {
    let request = Request::from_frames([ring(), ring()]).unwrap();
    let monitor = Monitor::default();
    let barcode = request
        .set("crop", "1,0,3,3")
        .unwrap()
        .run_with(&monitor)
        .unwrap();
    let hole = barcode.bars().find(|bar| bar.dim == Dim::Holes).unwrap();
    assert_eq!(barcode.pixels(hole.id, 1), [[2, 1]]);
    let centres: Vec<_> = barcode.carriers(hole.id).map(|it| it.centroid).collect();
    assert_eq!(centres, [[2.0, 1.0]; 3]);
    for (id, level) in [(0, 0), (3, 0), (hole.id, 3)] {
        assert!(barcode.pixels(id, level).is_empty());
    }
}

#[test]
fn bad_input_is_an_error_that_names_the_cause() {
    let tall = Frame::new(3, 4, vec![0u16; 12]).unwrap();
    let one = || Request::from_frames([ring()]).unwrap();
    for (error, cause) in [
        (Frame::new(2, 2, vec![0u8; 3]).err(), "4 pixels, not 3"),
        (Frame::new(0, 2, Vec::<u8>::new()).err(), "0x2"),
        (Request::from_frames([]).err(), "no frames"),
        (Request::from_frames([ring(), tall]).err(), "frame 1"),
        (one().set("blurr", 1).err(), "no option blurr"),
        (one().set("channel", 2).unwrap().run().err(), "channel"),
        (Request::from_path("absent.tif").run().err(), "absent.tif"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
