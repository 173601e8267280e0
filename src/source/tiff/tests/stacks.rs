use super::*;
use crate::error::{Error, UnchosenAxes};
use crate::source::fixtures::*;
use crate::source::{Channel, PlaneChoice};

const HYPERSTACK: &str =
    "ImageJ=1.54f\nimages=12\nchannels=2\nslices=2\nframes=3\nfinterval=500\ntunit=ms\n";

/// One-pixel pages whose values are their numbers.
pub fn pages(count: u8, description: &str) -> Vec<TestPage> {
    let mut pages: Vec<TestPage> = (0..count).map(|number| page(1, 1, 8, &[number])).collect();
    pages[0] = pages[0]
        .clone()
        .with_bytes(tag::DESCRIPTION, format!("{description}\0").as_bytes());
    pages
}

pub fn stack(count: u8, description: &str) -> Vec<u8> {
    CLASSIC.file(&pages(count, description))
}

/// One directory, followed by all the planes.
fn large_stack(planes: u8, description: &str) -> Vec<u8> {
    [stack(1, description), (1..planes).collect()].concat()
}

pub fn ome(pixels_attributes: &str, contents: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:1">
        <Image><Pixels {pixels_attributes}>{contents}</Pixels></Image></OME>"#
    )
}

fn pick(channel: usize, slice: Option<usize>, time: Option<usize>) -> PlaneChoice {
    PlaneChoice {
        channel: Channel::Index(channel),
        slice,
        time,
        ..PlaneChoice::default()
    }
}

fn corners(file: &[u8], plane: PlaneChoice) -> Vec<f64> {
    read_bytes(file, plane).unwrap().corners()
}

#[test]
fn pages_are_frames_and_thumbnails_are_not() {
    let mut pages = pages(3, "a note");
    pages.insert(1, page(2, 1, 8, &[9, 9]).with(tag::SUBFILE_TYPE, &[1]));
    assert_eq!(frames_of(&CLASSIC.file(&pages)), [[0.0], [1.0], [2.0]]);
}

#[test]
fn unchosen_axes_are_a_question() {
    let file = stack(12, HYPERSTACK);
    for (plane, channels, slices_and_times) in [
        (PlaneChoice::default(), Some(2), Some((2, 3))),
        (pick(0, None, None), None, Some((2, 3))),
        (
            PlaneChoice {
                slice: Some(0),
                ..PlaneChoice::default()
            },
            Some(2),
            None,
        ),
    ] {
        let expected = UnchosenAxes {
            channels,
            slices_and_times,
            ..UnchosenAxes::default()
        };
        assert!(
            matches!(read_bytes(&file, plane), Err(Error::AxisUnchosen { axes, .. }) if *axes == expected)
        );
    }
    for (plane, option) in [
        (pick(2, Some(0), None), "--channel 2"),
        (pick(0, Some(2), None), "--slice 2"),
        (pick(0, None, Some(3)), "--time 3"),
    ] {
        assert!(
            read_bytes(&file, plane)
                .unwrap_err()
                .to_string()
                .contains(option)
        );
    }
}

#[test]
fn imagej_hyperstacks_run_along_either_axis_in_both_forms() {
    for file in [stack(12, HYPERSTACK), large_stack(12, HYPERSTACK)] {
        let along_time = read_bytes(&file, pick(1, Some(1), None)).unwrap();
        assert_eq!(along_time.corners(), [3.0, 7.0, 11.0]);
        assert_eq!(along_time.seconds, [0.0, 0.5, 1.0].map(Some));
        assert_eq!(along_time.info.frames_per_second, Some(2.0));
        let along_depth = read_bytes(&file, pick(0, None, Some(2))).unwrap();
        assert_eq!(
            (along_depth.corners(), along_depth.seconds),
            (vec![8.0, 10.0], vec![None; 2])
        );
    }
}

#[test]
fn a_simple_imagej_stack_with_an_interval_is_a_time_lapse() {
    let seconds = |fields| {
        let file = stack(
            2,
            &format!("ImageJ=1.54f\nimages=2\nslices=2\nfinterval=3\n{fields}"),
        );
        read_bytes(&file, PlaneChoice::default()).unwrap().seconds[1]
    };
    assert_eq!((seconds(""), seconds("spacing=0.5")), (Some(3.0), None));
}

#[test]
fn metadata_that_outlived_its_pages_gets_a_note() {
    for count in [1, 2, 4] {
        let contents = read_bytes(
            &stack(count, "ImageJ=1.54f\nimages=3\nslices=3"),
            PlaneChoice::default(),
        )
        .unwrap();
        assert!(contents.corners().into_iter().eq((0..count).map(f64::from)));
        assert!(contents.info.notes[0].contains("describes 3 plane"));
    }
}

#[test]
fn ome_axes_come_in_any_order() {
    for (order, expected) in [
        ("CZT", [1, 5, 9]),
        ("CTZ", [1, 3, 5]),
        ("ZCT", [2, 6, 10]),
        ("ZTC", [6, 8, 10]),
        ("TCZ", [3, 4, 5]),
        ("TZC", [6, 7, 8]),
    ] {
        let attributes = format!(
            r#"DimensionOrder="XY{order}" SizeC="2" SizeZ="2" SizeT="3" TimeIncrement="2" TimeIncrementUnit="min""#
        );
        for contents in ["", "<TiffData/>", r#"<TiffData IFD="0" PlaneCount="12"/>"#] {
            let read = read_bytes(
                &stack(12, &ome(&attributes, contents)),
                pick(1, Some(0), None),
            )
            .unwrap();
            assert_eq!(read.corners(), expected.map(f64::from), "{order}");
            assert_eq!(read.seconds, [0.0, 120.0, 240.0].map(Some));
        }
    }
}

/// Two channels at two times, of which this file holds the second channel, last frame first.
fn partial_ome() -> Vec<u8> {
    let contents = r#"
        <TiffData FirstC="0" FirstT="0" IFD="0"><UUID FileName="other.tif">urn:uuid:2</UUID></TiffData>
        <TiffData FirstC="1" FirstT="0" IFD="1"><UUID FileName="renamed.tif">urn:uuid:1</UUID></TiffData>
        <TiffData FirstC="1" FirstT="1" IFD="0"><UUID FileName="renamed.tif">urn:uuid:1</UUID></TiffData>
        <Plane TheC="1" TheT="0" TheZ="0" DeltaT="250" DeltaTUnit="ms"/>
        <Plane TheC="1" TheT="1" TheZ="0" DeltaT="1"/>"#;
    stack(
        2,
        &ome(
            r#"DimensionOrder="XYCZT" SizeC="2" SizeZ="1" SizeT="2""#,
            contents,
        ),
    )
}

#[test]
fn ome_lists_of_planes_and_their_times_are_followed() {
    let contents = read_bytes(&partial_ome(), PlaneChoice::default()).unwrap();
    assert_eq!(contents.corners(), [1.0, 0.0]);
    assert_eq!(contents.seconds, [Some(0.0), Some(0.75)]);
    assert!(contents.info.notes[0].contains("several files"));
}

#[test]
fn ome_counts_the_samples_of_rgb_as_channels() {
    let rgb = page(1, 1, 8, &[5; 3])
        .with(tag::SAMPLES_PER_PIXEL, &[3])
        .with(tag::PHOTOMETRIC, &[2]);
    let first = rgb.clone().with_bytes(
        tag::DESCRIPTION,
        ome(r#"SizeC="3" SizeT="2""#, "").as_bytes(),
    );
    assert_eq!(frames_of(&CLASSIC.file(&[first, rgb])), [[5.0]; 2]);
}

#[test]
fn ome_axes_may_be_in_a_companion_file() {
    let scratch = Scratch::new();
    let path = scratch.file(
        "a.tif",
        &stack(4, r#"<OME><BinaryOnly MetadataFile="a.ome"/></OME>"#),
    );
    assert!(
        read(&path, pick(1, None, None))
            .unwrap_err()
            .to_string()
            .contains("a.ome")
    );
    scratch.file("a.ome", ome(r#"SizeC="2" SizeT="2""#, "").as_bytes());
    assert_eq!(
        read(&path, pick(1, None, None)).unwrap().corners(),
        [1.0, 3.0]
    );
}

#[test]
fn tifffile_shapes_keep_channels_from_being_frames() {
    let named = stack(6, r#"{"shape": [2, 3, 1, 1], "axes": "CTYX"}"#);
    assert_refused(&named, "2 channels");
    assert_eq!(corners(&named, pick(1, None, None)), [3.0, 4.0, 5.0]);
    let unnamed = stack(6, r#"{"shape": [3, 2, 1, 1]}"#);
    assert_refused(&unnamed, "--slice");
    assert_eq!(corners(&unnamed, pick(0, Some(1), None)), [1.0, 3.0, 5.0]);
    assert_eq!(frames_of(&stack(3, r#"{"shape": [2, 1, 1]}"#)).len(), 3);
    assert_eq!(
        frames_of(&large_stack(
            3,
            r#"{"shape": [3, 1, 1], "truncated": true}"#
        ))
        .len(),
        3
    );
}

#[test]
fn metamorph_and_zeiss_stacks_have_their_planes_and_axes() {
    let metamorph = CLASSIC.file(&[page(1, 1, 8, &[0, 1, 2]).with(tag::METAMORPH_PLANES, &[0; 3])]);
    assert_eq!(frames_of(&metamorph), [[0.0], [1.0], [2.0]]);
    let mut zeiss = pages(6, "");
    zeiss[0] = zeiss[0].clone().with_bytes(
        tag::ZEISS_LSM_INFO,
        &CLASSIC.bytes(&[0, 0, 1, 1, 2, 1, 3], 4),
    );
    assert_eq!(
        corners(&CLASSIC.file(&zeiss), pick(0, Some(1), None)),
        [1.0, 3.0, 5.0]
    );
}

#[test]
fn a_cut_stack_tells_how_many_frames_are_good() {
    let scratch = Scratch::new();
    let imagej = "ImageJ=1.54f\nimages=4\nframes=4";
    let described = ome(r#"SizeT="4""#, "<TiffData/>");
    for (whole, lost_bytes) in [
        (stack(4, ""), 1),
        (stack(4, ""), 30),
        (stack(4, imagej), 30),
        (large_stack(4, imagej), 1),
        (stack(3, &described), 0),
    ] {
        let path = scratch.file("cut.tif", &whole[..whole.len() - lost_bytes]);
        assert_eq!(good_part(&path), [[0.0], [1.0], [2.0]]);
    }
}

#[test]
fn a_loop_of_pages_ends() {
    let mut file = stack(2, "");
    let link = file.len() - 5;
    file[link] = 8;
    assert_eq!(good_part(&Scratch::new().file("loop.tif", &file)).len(), 2);
}

#[test]
fn unlike_pages_and_absurd_axes_are_refused() {
    let first = page(1, 1, 8, &[0]);
    assert_refused(
        &CLASSIC.file(&[first.clone(), page(2, 1, 8, &[0; 2])]),
        "is 2x1 uint8, but the first is 1x1",
    );
    assert_refused(
        &CLASSIC.file(&[first, page(1, 1, 16, &[0; 2])]),
        "is 1x1 uint16",
    );
    assert_refused(
        &stack(2, "ImageJ=1\nslices=999999999\nframes=999999999"),
        "999999999 slices",
    );
    assert_refused(&stack(2, "<OME><Image>"), "OME metadata is damaged");
}

#[test]
fn mutated_stacks_never_panic() {
    let shaped = r#"{"shape": [3, 2, 2, 1, 1], "axes": "TZCYX", "truncated": true}"#;
    for file in [
        stack(12, HYPERSTACK),
        large_stack(12, HYPERSTACK),
        large_stack(12, shaped),
    ] {
        survives_mutation(&file, pick(1, Some(1), None), 1000);
    }
    survives_mutation(&partial_ome(), PlaneChoice::default(), 2000);
}
