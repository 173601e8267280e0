//! Stills, and what holds for every input.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, LumaA, Rgb, RgbaImage};

use super::colour::Colour;
use super::fixtures::*;
use super::orientation::Orientation;
use super::*;

pub fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let (picture, mut bytes) = (picture.into(), Cursor::new(Vec::new()));
    if format == ImageFormat::WebP {
        let (rgba, colour) = (picture.to_rgba8(), image_webp::ColorType::Rgba8);
        let encoder = image_webp::WebPEncoder::new(&mut bytes);
        encoder
            .encode(&rgba, rgba.width(), rgba.height(), colour)
            .unwrap();
    } else {
        picture.write_to(&mut bytes, format).unwrap();
    }
    bytes.into_inner()
}

fn ramp() -> GrayImage {
    GrayImage::from_fn(24, 16, |x, y| Luma([(x * 7 + y * 5) as u8]))
}

#[test]
fn a_picture_has_the_same_values_however_it_is_saved() {
    let expected: Vec<f64> = ramp().iter().map(|&value| value.into()).collect();
    let grey = DynamicImage::from(ramp());
    for format in [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Pnm,
        ImageFormat::WebP,
    ] {
        for picture in [grey.clone(), grey.to_rgb8().into(), grey.to_rgba8().into()] {
            assert_eq!(
                frames_of(&encoded(picture, format))[0],
                expected,
                "{format:?}"
            );
        }
    }
    for picture in [grey.clone(), grey.to_rgb8().into()] {
        let lossy = frames_of(&encoded(picture, ImageFormat::Jpeg)).remove(0);
        assert!(
            lossy
                .iter()
                .zip(&expected)
                .all(|(read, saved)| (read - saved).abs() <= 4.0)
        );
    }
}

#[test]
fn deep_pictures_keep_their_own_units() {
    let grey = ImageBuffer::from_pixel(1, 1, Luma([40_000u16]));
    assert_eq!(frames_of(&encoded(grey, ImageFormat::Png)), [[40_000.0]]);
    let red = ImageBuffer::from_pixel(1, 1, Rgb([1000u16, 0, 0]));
    assert_eq!(frames_of(&encoded(red, ImageFormat::Png)), [[299.0]]);
    assert_eq!(frames_of(b"P5 2 1 4095\n\x0f\xff\x00\x07"), [[4095.0, 7.0]]);
    assert_eq!(
        frames_of(b"P2\n# a note\n3 1 9\n0 4 9\n"),
        [[0.0, 4.0, 9.0]]
    );
}

#[test]
fn white_is_high_in_bitmaps() {
    assert_eq!(frames_of(b"P1 3 1 1 0 1\n"), [[0.0, 255.0, 0.0]]);
    assert_eq!(frames_of(b"P4 3 1\n\xa0"), [[0.0, 255.0, 0.0]]);
}

#[test]
fn channels_are_picked_and_transparency_is_black() {
    let pixels = vec![200, 100, 50, 255, 200, 100, 50, 0, 200, 100, 50, 128];
    let png = encoded(RgbaImage::from_raw(3, 1, pixels).unwrap(), ImageFormat::Png);
    for (choice, expected) in [
        (Channel::Luma, [124.0, 0.0, 62.0]),
        (Channel::Red, [200.0, 0.0, 100.0]),
        (Channel::Green, [100.0, 0.0, 50.0]),
        (Channel::Blue, [50.0, 0.0, 25.0]),
        (Channel::Alpha, [255.0, 0.0, 128.0]),
        (Channel::Index(1), [100.0; 3]),
    ] {
        assert_eq!(
            read_bytes(&png, channel(choice)).unwrap().frames,
            [expected],
            "{choice}"
        );
    }
    let clear = ImageBuffer::from_pixel(1, 1, LumaA([200u8, 0]));
    assert_eq!(frames_of(&encoded(clear, ImageFormat::Png)), [[0.0]]);
}

#[test]
fn labels_are_a_palettes_indices_or_else_a_number_for_each_colour() {
    // The first and last have one luma, and the black background is not the first entry.
    let colours = [255, 0, 0, 0, 0, 0, 0, 130, 0];
    let mut indexed = Vec::new();
    let mut encoder = png::Encoder::new(&mut indexed, 3, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Two);
    encoder.set_palette(&colours[..]);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[0b0001_1000])
        .unwrap();
    assert_eq!(frames_of(&indexed), [[76.0, 0.0, 76.0]]);
    let labels = |file: &[u8]| {
        read_bytes(file, channel(Channel::Labels))
            .unwrap()
            .frames
            .remove(0)
    };
    assert_eq!(labels(&indexed), [1.0, 0.0, 2.0]);
    let rgb = labels(&encoded(
        image::RgbImage::from_raw(3, 1, colours.to_vec()).unwrap(),
        ImageFormat::Png,
    ));
    assert!(rgb[1] == 0.0 && rgb[0] > rgb[2] && rgb[2] > 0.0);
    survives_mutation(&indexed, channel(Channel::Labels), 300);
}

#[test]
fn a_choice_that_does_not_exist_names_its_option() {
    let png = encoded(ramp(), ImageFormat::Png);
    for (plane, option) in [
        (channel(Channel::Alpha), "--channel alpha"),
        (channel(Channel::Index(1)), "--channel 1"),
        (
            PlaneChoice {
                slice: Some(1),
                ..PlaneChoice::default()
            },
            "--slice",
        ),
    ] {
        assert!(
            read_bytes(&png, plane)
                .unwrap_err()
                .to_string()
                .contains(option)
        );
    }
}

#[test]
fn float_colours_give_unrounded_luma_and_keep_their_greys() {
    let rgba = Frame::from_vec(8, 1, vec![1.0, 0.0, 0.0, 0.5, 0.1, 0.1, 0.1, 1.0]);
    let grey = Colour::of_samples(4, SampleType::F64)
        .to_grey(&rgba, Channel::Luma)
        .unwrap();
    assert_eq!(grey.values(), [0.1495, 0.1]);
}

#[test]
fn all_eight_orientations_agree_with_the_image_crate() {
    let stored = GrayImage::from_fn(5, 40, |x, y| Luma([(y * 5 + x) as u8]));
    for tag in 1..=8 {
        let mut expected = DynamicImage::from(stored.clone());
        expected.apply_orientation(image::metadata::Orientation::from_exif(tag).unwrap());
        let upright =
            Orientation::from_tag(tag.into()).apply(Frame::from_vec(5, 40, stored.to_vec()));
        assert_eq!(upright.width(), expected.width() as usize);
        assert!(
            upright.rows::<u8>().flatten().eq(expected.as_bytes()),
            "{tag}"
        );
    }
}

#[test]
fn a_photograph_is_turned_upright_and_may_have_stray_bytes() {
    let jpeg = encoded(ramp(), ImageFormat::Jpeg);
    let exif = b"\xff\xe1\x00\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let tagged = [&jpeg[..2], exif, &[0; 9], &jpeg[2..], b"a camera's trailer"].concat();
    let turned = read_bytes(&tagged, PlaneChoice::default()).unwrap();
    assert_eq!((turned.info.width, turned.info.height), (16, 24));
    assert_eq!(turned.frames[0][15], frames_of(&jpeg)[0][0]);
}

#[test]
fn bad_files_are_refused_by_name_and_cause() {
    assert_refused(b"", "empty");
    assert_refused(b"P5 70000 1 255\n", "70000x1");
    assert_refused(b"P5 60000 60000 255\n", "60000x60000");
    assert_refused(b"P5 1 1 255\naP5 1 1 255\nb", "several pictures");
    assert_refused(b"version https://git-lfs.github.com/spec/v1\n", "Git LFS");
    assert_refused(b"NRRD0004\ntype: uchar\n", "NRRD");
    assert_refused(&gzipped(b"P5 1 1 255\na"), "unpack it");
    assert_refused(b"PK\x03\x04", "archive is cut short");
    assert_refused(b"\xda\xce\xbe\x0a", "Nikon ND2");
    assert_refused(b"ZISRAWFILE\0\0", "Zeiss CZI");
    assert_refused(b"\x70\0\0\0\x09\x01\0\0\x2a", "Leica LIF");
    assert_refused(b"#EXTM3U\n#EXTINF:1,\npart.ts\n", "playlist");
    assert_refused(
        b"some notes\n",
        if cfg!(feature = "video") {
            "not a format"
        } else {
            "no video support"
        },
    );
    for format in [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Pnm,
        ImageFormat::Jpeg,
        ImageFormat::WebP,
    ] {
        let whole = encoded(ramp(), format);
        assert_refused(&whole[..whole.len() - 20], "cut short");
    }
    let missing = read(&Scratch::new().path("absent.png"), PlaneChoice::default());
    assert!(
        missing
            .unwrap_err()
            .to_string()
            .contains("absent.png: no such file")
    );
}

#[test]
fn a_file_that_is_truncated_while_it_is_open_is_an_error_and_its_frames_stay() {
    let scratch = Scratch::new();
    let movie = crate::encode::Movie {
        width: 600,
        height: 500,
        is_rgb: false,
        frames_per_second: 10.0,
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..600 * 500).map(|_| rng.u8(..)).collect();
    for extension in ["npy", "tif", "gif"] {
        let path = scratch.path(extension);
        let file = std::fs::File::create(&path).unwrap();
        let mut writer =
            crate::encode::create(file.try_clone().unwrap(), extension, movie).unwrap();
        (0..3).for_each(|_| writer.push(&noise, None).unwrap());
        writer.finish().unwrap();
        let mut source = open(&path, &PlaneChoice::default(), 1).unwrap();
        let mut frame = |number| source.fetch(number)?.unwrap().decode();
        let held = frame(0).unwrap();
        file.set_len(200).unwrap();
        assert!(held.rows::<u8>().flatten().eq(&noise));
        let message = frame(2).unwrap_err().to_string();
        assert!(message.contains("cut short"), "{message}");
    }
}

#[test]
fn the_largest_side_opens() {
    let wide = encoded(GrayImage::new(MAX_SIDE as u32, 1), ImageFormat::Png);
    assert_eq!(frames_of(&wide)[0].len(), MAX_SIDE);
}

#[test]
fn mutated_stills_never_panic() {
    for format in [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Pnm,
        ImageFormat::Jpeg,
        ImageFormat::WebP,
    ] {
        survives_mutation(&encoded(ramp(), format), PlaneChoice::default(), 300);
    }
}
