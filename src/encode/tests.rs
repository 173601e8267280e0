use std::io::Cursor;

use ::tiff::decoder::{Decoder, DecodingResult};

use super::*;
use crate::source::fixtures::*;

fn movie(width: usize, height: usize) -> Movie {
    Movie {
        width,
        height,
        is_rgb: false,
        frames_per_second: 25.0,
    }
}

/// The values and times that come back from a file.
fn round_trip(
    extension: &str,
    movie: Movie,
    frames: &[Vec<u8>],
    times: &[f64],
) -> (Vec<Vec<f64>>, Vec<Option<f64>>) {
    let scratch = Scratch::new();
    let path = scratch.path("unfinished.tmp");
    let mut writer = create(File::create(&path).unwrap(), extension, movie).unwrap();
    for (number, frame) in frames.iter().enumerate() {
        writer.push(frame, times.get(number).copied()).unwrap();
    }
    writer.finish().unwrap();
    let read = read_all(&path);
    assert_eq!(
        (read.info.width, read.info.height),
        (movie.width, movie.height)
    );
    (read.frames, read.seconds)
}

#[test]
fn lossless_formats_give_back_every_value() {
    let frames: Vec<Vec<u8>> = (0..3)
        .map(|n| (0..=254).map(|value: u8| value.wrapping_add(n)).collect())
        .collect();
    let expected: Vec<Vec<f64>> = frames
        .iter()
        .map(|frame| frame.iter().map(|&value| value.into()).collect())
        .collect();
    for extension in ["npy", "TIF", "gif"] {
        assert_eq!(
            round_trip(extension, movie(17, 15), &frames, &[]).0,
            expected,
            "{extension}"
        );
    }
}

#[test]
fn gif_keeps_colours_and_times_without_drift() {
    let frames = vec![vec![255, 0, 0, 0, 255, 0]; 7];
    let movie = Movie {
        is_rgb: true,
        frames_per_second: 30.0,
        ..movie(2, 1)
    };
    let (values, seconds) = round_trip("gif", movie, &frames, &[]);
    assert_eq!(values[6], [76.0, 150.0]);
    assert_eq!(seconds, [0.0, 0.03, 0.07, 0.1, 0.13, 0.17, 0.2].map(Some));
    let (_, seconds) = round_trip("gif", movie, &frames[..3], &[10.0, 10.0, 10.5]);
    assert_eq!(seconds, [0.0, 0.02, 0.5].map(Some));
}

#[cfg(feature = "video")]
#[test]
fn video_keeps_every_frame_its_size_and_its_time() {
    for extension in ["mp4", "mov", "mkv", "webm", "avi"] {
        for (width, height) in [(64, 32), (63, 31)] {
            let frames: Vec<Vec<u8>> = (0..5)
                .map(|number| moving_bar(width, height, number))
                .collect();
            let (values, seconds) = round_trip(
                extension,
                movie(width, height),
                &frames,
                &[3.0, 3.04, 3.08, 4.0, 4.04],
            );
            assert_eq!(
                seconds,
                [0.0, 0.04, 0.08, 1.0, 1.04].map(Some),
                "{extension}"
            );
            for (read, written) in values.iter().flatten().zip(frames.iter().flatten()) {
                assert!((read - f64::from(*written)).abs() < 60.0, "{extension}");
            }
        }
    }
}

#[cfg(feature = "video")]
#[test]
fn colour_video_has_the_luma_of_its_colours() {
    let frames = [[255, 0, 0].repeat(32 * 32), [0, 0, 255].repeat(32 * 32)];
    let (values, seconds) = round_trip(
        "mp4",
        Movie {
            is_rgb: true,
            ..movie(32, 32)
        },
        &frames,
        &[],
    );
    assert!((values[0][0] - 76.0).abs() <= 2.0 && (values[1][0] - 29.0).abs() <= 2.0);
    assert_eq!(seconds, [Some(0.0), Some(0.04)]);
}

#[test]
fn another_reader_understands_classic_and_big_tiff() {
    let labels: Vec<u32> = (0..15).map(|id| id * 100_000).collect();
    for is_big in [false, true] {
        let mut file = Cursor::new(Vec::new());
        let mut writer = TiffWriter::new(&mut file).unwrap();
        writer
            .push(&TiffPage::plain(5, 3, &labels).deflated().unwrap())
            .unwrap();
        writer.push(&TiffPage::plain(1, 1, &[40_000u16])).unwrap();
        writer.finish_as(is_big).unwrap();
        assert_eq!(file.get_ref()[2..4].contains(&43), is_big);

        file.set_position(0);
        let mut decoder = Decoder::new(file).unwrap();
        assert_eq!(decoder.dimensions().unwrap(), (5, 3));
        assert!(
            matches!(decoder.read_image().unwrap(), DecodingResult::U32(read) if read == labels)
        );
        decoder.next_image().unwrap();
        assert!(
            matches!(decoder.read_image().unwrap(), DecodingResult::U16(read) if read == [40_000])
        );
        assert!(!decoder.more_images());
    }
}

#[test]
fn what_cannot_be_written_is_refused() {
    let refusal = |extension, movie| {
        create(tempfile::tempfile().unwrap(), extension, movie)
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal("docx", movie(2, 2)).contains(".npy, .tif"));
    assert!(
        refusal(
            "npy",
            Movie {
                is_rgb: true,
                ..movie(2, 2)
            }
        )
        .contains("colour")
    );
    assert!(
        refusal(
            "gif",
            Movie {
                frames_per_second: 0.0,
                ..movie(2, 2)
            }
        )
        .contains("rate")
    );
}
