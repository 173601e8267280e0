use ::gif::DisposalMethod;
use png::{BitDepth, BlendOp, ColorType, DisposeOp};

use crate::source::PlaneChoice;
use crate::source::fixtures::*;

const CLEAR: u8 = 255;

/// Three pixels wide, with grey 9 for a background. Each patch is its x, greys, disposal and delay.
fn gif(patches: &[(u16, &[u8], DisposalMethod, u16)]) -> Vec<u8> {
    let greys: Vec<u8> = (0..=255).flat_map(|grey| [grey; 3]).collect();
    let mut encoder = ::gif::Encoder::new(Vec::new(), 3, 1, &greys).unwrap();
    for &(left, pixels, dispose, delay) in patches {
        let transparent = pixels.contains(&CLEAR).then_some(CLEAR);
        let frame = ::gif::Frame::from_indexed_pixels(pixels.len() as u16, 1, pixels, transparent);
        encoder
            .write_frame(&::gif::Frame {
                left,
                dispose,
                delay,
                ..frame
            })
            .unwrap();
    }
    let mut bytes = encoder.into_inner().unwrap();
    bytes[11] = 9;
    bytes
}

fn busy_gif() -> Vec<u8> {
    gif(&[
        (0, &[1, 2, 3], DisposalMethod::Keep, 10),
        (1, &[50], DisposalMethod::Previous, 25),
        (0, &[60], DisposalMethod::Background, 5),
        (1, &[CLEAR, 70], DisposalMethod::Background, 5),
        (0, &[80], DisposalMethod::Keep, 5),
        (0, &[4, 5, 6], DisposalMethod::Keep, 5),
        (2, &[7, 8], DisposalMethod::Keep, 5),
    ])
}

/// Two grey and alpha pixels wide. Each patch is its x, samples, blending and disposal.
fn apng(
    depth: BitDepth,
    has_poster: bool,
    patches: &[(u32, &[u8], BlendOp, DisposeOp)],
) -> Vec<u8> {
    let (mut bytes, pixel_bytes) = (Vec::new(), depth as usize / 4);
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(ColorType::GrayscaleAlpha);
    encoder.set_depth(depth);
    encoder.set_animated(patches.len() as u32, 0).unwrap();
    encoder.set_sep_def_img(has_poster).unwrap();
    let mut writer = encoder.write_header().unwrap();
    if has_poster {
        writer.write_image_data(&vec![99; 2 * pixel_bytes]).unwrap();
    }
    for (number, &(x, samples, blend, dispose)) in patches.iter().enumerate() {
        writer.reset_frame_position().unwrap();
        writer
            .set_frame_dimension((samples.len() / pixel_bytes) as u32, 1)
            .unwrap();
        writer.set_frame_position(x, 0).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        writer.set_frame_delay(number as u16 + 1, 4).unwrap();
        writer.write_image_data(samples).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn busy_apng(has_poster: bool) -> Vec<u8> {
    let patches: [(u32, &[u8], _, _); 5] = [
        (0, &[100, 255, 100, 255], BlendOp::Source, DisposeOp::None),
        (1, &[200, 51], BlendOp::Over, DisposeOp::Previous),
        (0, &[200, 51], BlendOp::Source, DisposeOp::Background),
        (1, &[7, 0], BlendOp::Over, DisposeOp::None),
        (0, &[1, 255, 2, 255], BlendOp::Source, DisposeOp::None),
    ];
    apng(BitDepth::Eight, has_poster, &patches)
}

#[test]
fn gif_frames_follow_disposal_transparency_and_delays() {
    let contents = read_all(&Scratch::new().file("a.gif", &busy_gif()));
    let expected = [
        [1, 2, 3],
        [1, 50, 3],
        [60, 2, 3],
        [9, 2, 70],
        [80, 0, 0],
        [4, 5, 6],
        [4, 5, 7],
    ];
    assert_eq!(contents.frames, expected.map(|frame| frame.map(f64::from)));
    assert_eq!(
        contents.seconds,
        [0.0, 0.1, 0.35, 0.4, 0.45, 0.5, 0.55].map(Some)
    );
}

#[test]
fn a_gif_without_delays_has_no_times() {
    let bytes = gif(&[(0, &[1, 2, 3][..], DisposalMethod::Keep, 0); 2]);
    assert_eq!(
        read_bytes(&bytes, PlaneChoice::default()).unwrap().seconds,
        [None; 2]
    );
}

#[test]
fn a_gif_without_its_trailer_is_read_with_a_note() {
    let whole = busy_gif();
    let contents = read_bytes(&whole[..whole.len() - 1], PlaneChoice::default()).unwrap();
    assert_eq!(
        (contents.frames, contents.info.notes.len()),
        (frames_of(&whole), 1)
    );
}

#[test]
fn apng_frames_follow_blending_disposal_and_delays() {
    for has_poster in [false, true] {
        let contents = read_all(&Scratch::new().file("a.png", &busy_apng(has_poster)));
        let expected = [[100, 100], [100, 120], [40, 100], [0, 100], [1, 2]];
        assert_eq!(contents.frames, expected.map(|frame| frame.map(f64::from)));
        assert_eq!(contents.seconds, [0.0, 0.25, 0.75, 1.5, 2.5].map(Some));
        assert_eq!(contents.info.notes.len(), usize::from(has_poster));
    }
}

#[test]
fn apng_keeps_sixteen_bits() {
    let patch = (
        0,
        &[1, 2, 255, 255, 9, 9, 0, 0][..],
        BlendOp::Over,
        DisposeOp::None,
    );
    assert_eq!(
        frames_of(&apng(BitDepth::Sixteen, false, &[patch; 2])),
        [[258.0, 0.0]; 2]
    );
}

#[test]
fn a_cut_animation_tells_how_many_frames_are_good() {
    for (whole, lost_bytes) in [(busy_gif(), 5), (busy_apng(false), 28)] {
        let scratch = Scratch::new();
        let mut expected = frames_of(&whole);
        expected.pop();
        assert_eq!(
            good_part(&scratch.file("cut", &whole[..whole.len() - lost_bytes])),
            expected
        );
    }
}

#[test]
fn an_absurd_canvas_is_refused() {
    let mut bytes = busy_gif();
    bytes[6..10].fill(0xf0);
    assert_refused(&bytes, "61680x61680");
}

#[test]
fn mutated_animations_never_panic() {
    for bytes in [busy_gif(), busy_apng(true)] {
        survives_mutation(&bytes, PlaneChoice::default(), 1000);
    }
}

/// Four pixels wide. Each patch is its x, its grey and alpha samples, and its flags.
fn webp(patches: &[(u8, &[u8], u8)]) -> Vec<u8> {
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let mut body = b"WEBP".to_vec();
    body.extend(chunk(b"VP8X", &[0x12, 0, 0, 0, 3, 0, 0, 0, 0, 0]));
    body.extend(chunk(b"ANIM", &[255, 255, 255, 255, 0, 0]));
    for &(x, samples, flags) in patches {
        let width = samples.len() as u8 / 2;
        let picture = image::GrayAlphaImage::from_raw(width.into(), 1, samples.to_vec()).unwrap();
        let still = crate::source::tests::encoded(picture, image::ImageFormat::WebP);
        let header = [
            x / 2,
            0,
            0,
            0,
            0,
            0,
            width - 1,
            0,
            0,
            0,
            0,
            0,
            250,
            0,
            0,
            flags,
        ];
        body.extend(chunk(b"ANMF", &[&header, &still[12..]].concat()));
    }
    chunk(b"RIFF", &body)
}

#[test]
fn webp_patches_are_blended_replaced_and_cleared() {
    const CLEARS: u8 = 1;
    const REPLACES: u8 = 2;
    let file = webp(&[
        (0, &[1, 255, 2, 255, 3, 255, 4, 255], REPLACES),
        (2, &[50, 255, 60, 0], 0),
        (0, &[70, 255], CLEARS),
        (2, &[80, 0], REPLACES),
    ]);
    let scratch = Scratch::new();
    let contents = read_all(&scratch.file("moving", &file));
    let expected = [[1, 2, 3, 4], [1, 2, 50, 4], [70, 2, 50, 4], [0, 2, 0, 4]];
    assert_eq!(contents.frames, expected.map(|frame| frame.map(f64::from)));
    assert_eq!(contents.seconds, [0.0, 0.25, 0.5, 0.75].map(Some));
    assert_eq!(
        good_part(&scratch.file("cut", &file[..file.len() - 5])).len(),
        3
    );
    survives_mutation(&file, PlaneChoice::default(), 500);
}
