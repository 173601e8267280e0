use super::*;
use crate::error::Error;

/// The position and size of each packet.
fn packets(path: &Path) -> Vec<(usize, usize)> {
    let mut input = format::input(path).unwrap();
    input
        .packets()
        .map(|(_, packet)| (packet.position() as usize, packet.size()))
        .collect()
}

/// Checks that the good part is a start of the whole clip, ending shortly before packet `bad`, and
/// that a jump to it finds the same end.
#[track_caller]
fn assert_breaks_near(scratch: &Scratch, whole: &Path, bytes: &[u8], bad: usize) {
    let path = scratch.file("broken", bytes);
    let good = good_part(&path);
    assert!(
        (bad - 4..=bad).contains(&good.len()),
        "{whole:?}: {}",
        good.len()
    );
    assert!(good == read_all(whole).frames[..good.len()], "{whole:?}");
    let jump = open(&path, &PlaneChoice::default(), 1)
        .unwrap()
        .fetch(bad)
        .err();
    assert!(
        matches!(jump, Some(Error::BrokenPartWay { good_frames, .. }) if good_frames == good.len()),
        "{whole:?}: {jump:?}"
    );
}

#[test]
fn a_cut_video_tells_how_many_frames_are_good() {
    let scratch = Scratch::new();
    for (muxer, codec) in [
        ("matroska", H264),
        ("avi", MPEG4),
        ("avi", RAW),
        ("mpegts", H264),
        ("flv", H264),
    ] {
        let whole = clip(&scratch, muxer, codec, 35);
        let (position, size) = packets(&whole)[25];
        let bytes = std::fs::read(&whole).unwrap();
        assert_breaks_near(&scratch, &whole, &bytes[..position + size / 2], 25);
    }
}

#[test]
fn a_cut_between_packets_is_noticed_too() {
    let scratch = Scratch::new();
    let avi = clip(&scratch, "avi", RAW, 35);
    assert_breaks_near(
        &scratch,
        &avi,
        &std::fs::read(&avi).unwrap()[..packets(&avi)[25].0 - 8],
        25,
    );
    let y4m = b"YUV4MPEG2 W2 H1 F25:1 Cmono\nFRAME\nabFRAME\nc";
    assert_eq!(good_part(&scratch.file("cut.y4m", y4m)), [[97.0, 98.0]]);
}

#[test]
fn a_cut_mp4_is_good_as_far_as_its_index_reaches() {
    let scratch = Scratch::new();
    let whole = clip(&scratch, "mp4", H264, 35);
    let bytes = std::fs::read(&whole).unwrap();
    let cut = packets(&whole)[25].0;
    assert_refused(&bytes[..cut], "index of its frames is lost");

    // Move the index to the front, as for streaming.
    let (data, index) = (find(&bytes, b"mdat") - 4, find(&bytes, b"moov") - 4);
    let mut moov = bytes[index..].to_vec();
    let (offset, moved) = (find(&moov, b"stco") + 12, (data + 8 + moov.len()) as u32);
    moov[offset..][..4].copy_from_slice(&moved.to_be_bytes());
    assert_breaks_near(
        &scratch,
        &whole,
        &[&bytes[..data], &moov, &bytes[data..cut]].concat(),
        25,
    );
}

#[test]
fn damage_in_the_middle_is_never_passed_over() {
    let scratch = Scratch::new();
    // Negative distances hit the container's own header of the packet.
    for (muxer, codec, distance) in [
        ("mp4", H264, 0),
        ("mp4", H264, 12),
        ("matroska", H264, -3),
        ("avi", MPEG4, -8),
        ("avi", RAW, -8),
    ] {
        let whole = clip(&scratch, muxer, codec, 35);
        let mut bytes = std::fs::read(&whole).unwrap();
        let (position, size) = packets(&whole)[20];
        bytes[position.strict_add_signed(distance)..position + size].fill(0);
        assert_breaks_near(&scratch, &whole, &bytes, 20);
    }
}

#[test]
fn damage_that_only_the_decoder_sees_ends_the_video_with_any_number_of_threads() {
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(4);
    let noise: Vec<Vec<u8>> = (0..35)
        .map(|_| {
            (0..MOVIE.width * MOVIE.height)
                .map(|_| rng.u8(..))
                .collect()
        })
        .collect();
    let png = Codec {
        format: Pixel::GRAY8,
        ..codec("png", &[])
    };
    for (muxer, codec) in [
        ("avi", codec("mpeg4", &[("g", "10")])),
        ("mp4", MPEG4),
        ("matroska", codec("ffv1", &[("level", "3")])),
        (
            "avi",
            codec(
                "ffv1",
                &[
                    ("level", "3"),
                    ("g", "1"),
                    ("coder", "1"),
                    ("slicecrc", "0"),
                ],
            ),
        ),
        ("avi", codec("mpeg2video", &[("strict", "-1")])),
        ("mov", png),
    ] {
        let whole = write(&scratch, muxer, codec, MOVIE, &noise);
        let mut bytes = std::fs::read(&whole).unwrap();
        let (position, size) = packets(&whole)[20];
        bytes[position + size / 3..][..size / 8].fill(0);
        assert_breaks_near(&scratch, &whole, &bytes, 20);
        let mut source = open(&scratch.path("broken"), &PlaneChoice::default(), 8).unwrap();
        let good = (0..35).take_while(|&number| source.fetch(number).is_ok());
        assert_eq!(good.count(), good_part(&scratch.path("broken")).len());
    }
}

#[test]
fn a_faulty_message_that_harms_no_picture_is_no_damage() {
    let scratch = Scratch::new();
    let path = scratch.path("chatty.mp4");
    remux(&clip(&scratch, "mp4", H264, 35), &path, |number, packet| {
        if number == 15 {
            // A supplemental message that claims more bytes than it has.
            let message = [0, 0, 0, 5, 6, 5, 200, 1, 0x80];
            packet.grow(message.len());
            let data = packet.data_mut().unwrap();
            data.rotate_right(message.len());
            data[..message.len()].copy_from_slice(&message);
        }
        true
    });
    assert_eq!(
        shown_numbers(&read_all(&path).frames),
        Vec::from_iter(0..35)
    );
}

#[test]
fn frames_that_change_size_end_the_video() {
    let scratch = Scratch::new();
    let large = std::fs::read(clip(&scratch, "h264", H264, 12)).unwrap();
    let small = write(
        &scratch,
        "h264",
        H264,
        Movie { width: 32, ..MOVIE },
        &vec![vec![0; 32 * 32]; 3],
    );
    let path = scratch.file(
        "both.h264",
        &[large, std::fs::read(small).unwrap()].concat(),
    );
    assert_eq!(good_part(&path).len(), 12);
    assert!(
        read(&path, PlaneChoice::default())
            .unwrap_err()
            .to_string()
            .contains("64x32 to 32x32")
    );
}

#[test]
fn mutated_videos_never_panic() {
    let scratch = Scratch::new();
    for (muxer, codec) in [
        ("mp4", H264),
        ("matroska", OPEN_GOP),
        ("avi", MPEG4),
        ("avi", codec("ffv1", &[("level", "3")])),
    ] {
        let bytes = std::fs::read(clip(&scratch, muxer, codec, 12)).unwrap();
        survives_mutation(&bytes, PlaneChoice::default(), 100);
    }
}
