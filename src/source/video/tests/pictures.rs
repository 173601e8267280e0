use super::*;
use crate::source::Channel;

fn y4m(tags: &str, plane: &[u8], chroma_bytes: usize) -> Vec<u8> {
    [
        format!("YUV4MPEG2 W4 H1 F25:1 {tags}\nFRAME\n").as_bytes(),
        plane,
        &vec![0; chroma_bytes],
    ]
    .concat()
}

#[test]
fn every_range_and_depth_is_on_the_same_scale() {
    let wide = |values: [u16; 4]| values.map(u16::to_le_bytes).concat();
    for file in [
        y4m("C444", &[5, 16, 126, 235], 8),
        y4m("C444 XCOLORRANGE=FULL", &[0, 0, 128, 255], 8),
        y4m("Cmono", &[0, 0, 128, 255], 0),
        y4m("C444p10", &wide([20, 64, 504, 1000]), 16),
        y4m("C444p12 XCOLORRANGE=FULL", &wide([0, 0, 2056, 4095]), 16),
        y4m("Cmono16", &wide([0, 0, 32_896, 65_535]), 0),
    ] {
        assert_eq!(
            frames_of(&file),
            [[0.0, 0.0, 128.0, 255.0]],
            "{:?}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn odd_sizes_come_back_from_every_pixel_layout() {
    let scratch = Scratch::new();
    let movie = Movie {
        width: 37,
        height: 5,
        ..MOVIE
    };
    let frame: Vec<u8> = (0..37 * 5).map(|value| value as u8 + 40).collect();
    for (muxer, name, format, tolerance) in [
        ("matroska", "ffv1", Pixel::GRAY8, 0.0),
        ("matroska", "ffv1", Pixel::YUV420P, 1.0),
        ("matroska", "ffv1", Pixel::YUV422P10LE, 1.0),
        ("matroska", "ffv1", Pixel::YUV444P12LE, 1.0),
        ("matroska", "ffv1", Pixel::GBRP10LE, 1.0),
        ("avi", "rawvideo", Pixel::BGR24, 0.0),
        ("avi", "rawvideo", Pixel::NV12, 1.0),
        ("nut", "rawvideo", Pixel::UYVY422, 1.0),
        ("nut", "rawvideo", Pixel::GRAY16BE, 0.0),
        ("mov", "png", Pixel::RGBA, 0.0),
    ] {
        let codec = Codec {
            name,
            format,
            options: &[],
        };
        let read = read_all(&write(
            &scratch,
            muxer,
            codec,
            movie,
            &[frame.clone(), frame.clone()],
        ));
        assert_eq!(read.frames[1].len(), frame.len());
        for (read, &written) in read.frames[1].iter().zip(&frame) {
            assert!(
                (read - f64::from(written)).abs() <= tolerance,
                "{format:?}: {read} for {written}"
            );
        }
    }
}

#[test]
fn colour_video_has_the_values_of_a_colour_still() {
    let scratch = Scratch::new();
    let frames = [[200, 100, 50].repeat(64 * 32)];
    let movie = Movie {
        is_rgb: true,
        ..MOVIE
    };
    for (codec, tolerance) in [
        (
            Codec {
                format: Pixel::BGR24,
                ..RAW
            },
            0.0,
        ),
        (H264, 3.0),
    ] {
        let path = write(&scratch, "avi", codec, movie, &frames);
        for (choice, expected) in [
            (Channel::Luma, 124.0),
            (Channel::Red, 200.0),
            (Channel::Blue, 50.0),
        ] {
            assert!(
                (read(&path, channel(choice)).unwrap().frames[0][0] - expected).abs() <= tolerance
            );
        }
        assert!(read(&path, channel(Channel::Alpha)).is_err());
    }
}

#[test]
fn a_bottom_up_palette_avi_is_upright_in_any_order_of_fetching() {
    let chunk = |name: &[u8], parts: &[&[u8]]| {
        let body = parts.concat();
        [name, &(body.len() as u32).to_le_bytes(), &body].concat()
    };
    let words =
        |values: &[u32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    // What ImageJ writes: 8 bits a pixel, a palette (here from white to black), and an index.
    let palette = words(&Vec::from_iter(
        (0..256).map(|index| (255 - index) * 0x01_0101),
    ));
    let main = chunk(
        b"avih",
        &[&words(&[40_000, 0, 0, 0x10, 5, 0, 1, 0, 4, 2, 0, 0, 0, 0])],
    );
    let stream = chunk(
        b"strh",
        &[b"vidsDIB ", &words(&[0, 0, 0, 1, 25, 0, 5, 0, 0, 0, 0, 0])],
    );
    let format = chunk(
        b"strf",
        &[&words(&[40, 4, 2, 0x8_0001, 0, 0, 0, 0, 256, 0]), &palette],
    );
    let headers = chunk(
        b"LIST",
        &[
            b"hdrl",
            &main,
            &chunk(b"LIST", &[b"strl", &stream, &format]),
        ],
    );
    let frames = chunk(
        b"LIST",
        &[
            b"movi",
            &chunk(b"00db", &[&[0, 0, 0, 0, 5, 5, 5, 5]]).repeat(5),
        ],
    );
    let entry = |number: u32| [&b"00db"[..], &words(&[0x10, 4 + 16 * number, 8])].concat();
    let index = chunk(b"idx1", &[&Vec::from_iter((0..5).flat_map(entry))]);
    let avi = chunk(b"RIFF", &[b"AVI ", &headers, &frames, &index]);
    assert_eq!(frames_of(&avi), vec![[[250.0; 4], [255.0; 4]].concat(); 5]);
}

#[test]
fn rotation_and_mirroring_are_applied() {
    let scratch = Scratch::new();
    let movie = Movie {
        width: 3,
        height: 2,
        ..MOVIE
    };
    let codec = Codec {
        format: Pixel::GRAY8,
        ..codec("png", &[])
    };
    let original = std::fs::read(write(
        &scratch,
        "mov",
        codec,
        movie,
        &[vec![1, 2, 3, 4, 5, 6]],
    ))
    .unwrap();
    for (matrix, expected) in [
        ([0, 1, -1, 0], [4, 1, 5, 2, 6, 3]),
        ([-1, 0, 0, -1], [6, 5, 4, 3, 2, 1]),
        ([0, -1, 1, 0], [3, 6, 2, 5, 1, 4]),
        ([-1, 0, 0, 1], [3, 2, 1, 6, 5, 4]),
        ([1, 0, 0, -1], [4, 5, 6, 1, 2, 3]),
        ([0, 1, 1, 0], [1, 4, 2, 5, 3, 6]),
        ([0, -1, -1, 0], [6, 3, 5, 2, 4, 1]),
    ] {
        let mut bytes = original.clone();
        let start = find(&bytes, b"tkhd") + 44;
        for (entry, offset) in matrix.into_iter().zip([0, 4, 12, 16]) {
            bytes[start + offset..][..4].copy_from_slice(&i32::to_be_bytes(entry << 16));
        }
        assert_eq!(frames_of(&bytes), [expected.map(f64::from)], "{matrix:?}");
    }
}

#[test]
fn small_counts_in_16_bits_keep_their_fractions_or_their_own_units() {
    let scratch = Scratch::new();
    let clip = |counts: [u16; 2]| {
        let header = b"YUV4MPEG2 W2 H1 F25:1 Cmono16\nFRAME\n\0\0\0\0FRAME\n";
        scratch.file(
            "deep.y4m",
            &[&header[..], &counts.map(u16::to_le_bytes).concat()].concat(),
        )
    };
    assert_eq!(read_all(&clip([100, 25_700])).frames[1], [0.0, 100.0]);
    let dim = read_all(&clip([30, 100])).frames.remove(1);
    assert!((dim[0] * 257.0 - 30.0).abs() < 1e-3 && dim[1] > dim[0]);
    let stored = PlaneChoice {
        stored_values: true,
        ..PlaneChoice::default()
    };
    assert_eq!(
        read(&clip([30, 100]), stored).unwrap().frames[1],
        [30.0, 100.0]
    );
}
