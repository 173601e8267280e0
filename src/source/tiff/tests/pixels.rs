use std::cell::RefCell;
use std::io::Write;

use fax::maps::{EOL, black, white};
use fax::{BitWriter, Bits, Color, VecWriter};
use image::{ImageFormat, Rgb, RgbImage};

use super::*;
use crate::source::fixtures::*;
use crate::source::tests::encoded;
use crate::source::{Channel, PlaneChoice};

fn values(page: TestPage) -> Vec<f64> {
    frames_of(&CLASSIC.file(&[page])).remove(0)
}

fn compressed(page: TestPage, scheme: u64) -> TestPage {
    let compress = |chunk: &Vec<u8>| match scheme {
        5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
            .encode(chunk)
            .unwrap(),
        8 | 32946 => {
            let mut encoder =
                flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(chunk).unwrap();
            encoder.finish().unwrap()
        }
        50000 => zstd::encode_all(&chunk[..], 1).unwrap(),
        32773 => chunk
            .chunks(5)
            .flat_map(|literal| [&[literal.len() as u8 - 1], literal].concat())
            .collect(),
        _ => chunk.clone(),
    };
    let chunks = page.chunks.iter().map(compress).collect();
    page.with_chunks(chunks).with(tag::COMPRESSION, &[scheme])
}

#[test]
fn every_whole_byte_type_is_read_in_every_flavour() {
    let cases = [
        (8, 1, 200, 200.0),
        (16, 1, 40_000, 40_000.0),
        (24, 1, 0x01_0203, 66_051.0),
        (32, 1, 4_000_000_000, 4e9),
        (8, 2, 0xfe, -2.0),
        (16, 2, 0xfed4, -300.0),
        (24, 2, 0xff_fed4, -300.0),
        (32, 2, 0xffff_fed4, -300.0),
        (16, 3, 0xc100, -2.5),
        (32, 3, 0.75f32.to_bits().into(), 0.75),
        (64, 3, 0.1f64.to_bits(), 0.1),
    ];
    for flavour in FLAVOURS {
        for (bits, format, stored, value) in cases {
            let data = flavour.bytes(&[stored, 0], bits as usize / 8);
            let page = page(2, 1, bits, &data).with(tag::SAMPLE_FORMAT, &[format]);
            assert_eq!(
                frames_of(&flavour.file(&[page])),
                [[value, 0.0]],
                "{flavour:?} {bits}"
            );
        }
    }
}

#[test]
fn odd_depths_are_unpacked_row_by_row() {
    assert_eq!(
        values(page(3, 2, 1, &[0xa0, 0x40])),
        [255.0, 0.0, 255.0, 0.0, 255.0, 0.0]
    );
    assert_eq!(
        values(page(3, 1, 1, &[0x06]).with(tag::FILL_ORDER, &[2])),
        [0.0, 255.0, 255.0]
    );
    assert_eq!(values(page(3, 1, 2, &[0b0110_1100])), [85.0, 170.0, 255.0]);
    assert_eq!(values(page(1, 2, 4, &[0x10, 0xf0])), [17.0, 255.0]);
    for flavour in FLAVOURS {
        let page = page(3, 1, 12, &[0x12, 0x3f, 0xff, 0x00, 0x10]);
        assert_eq!(frames_of(&flavour.file(&[page])), [[291.0, 4095.0, 1.0]]);
    }
}

fn palette_page() -> TestPage {
    let map = [0xffff, 0xffff, 0xffff, 0, 0xffff, 0];
    page(2, 1, 1, &[0x40])
        .with(tag::PHOTOMETRIC, &[3])
        .with(tag::COLOUR_MAP, &map)
}

#[test]
fn white_is_high_except_in_imagej_files() {
    let inverted = |page: TestPage| page.with(tag::PHOTOMETRIC, &[0]);
    assert_eq!(values(inverted(page(2, 1, 1, &[0x40]))), [255.0, 0.0]);
    assert_eq!(values(inverted(page(1, 1, 16, &[1, 0]))), [65_534.0]);
    assert_eq!(values(palette_page()), [255.0, 76.0]);
    let labels = read_bytes(&CLASSIC.file(&[palette_page()]), channel(Channel::Labels));
    assert_eq!(labels.unwrap().frames, [[0.0, 1.0]]);
    assert_eq!(
        values(palette_page().with(tag::COLOUR_MAP, &[9, 200, 9, 200, 9, 200])),
        [9.0, 200.0]
    );
    for photometric in [0, 3] {
        let page = page(1, 1, 8, &[7]).with(tag::PHOTOMETRIC, &[photometric]);
        assert_eq!(
            values(page.with_bytes(tag::DESCRIPTION, b"ImageJ=1.54\n\0")),
            [7.0]
        );
    }
}

/// A 5x3 RGB picture whose samples count up, cut into chunks of the given size.
fn chunked(
    flavour: Flavour,
    (width, height): (u64, u64),
    is_planar: bool,
    predictor: u64,
) -> TestPage {
    let is_tiled = width != 5;
    let groups: &[&[u64]] = if is_planar {
        &[&[0], &[1], &[2]]
    } else {
        &[&[0, 1, 2]]
    };
    let mut chunks = Vec::new();
    for samples in groups {
        for top in (0..3).step_by(height as usize) {
            for left in (0..5).step_by(width as usize) {
                let mut stored = Vec::new();
                for y in (top..top + height).filter(|&y| is_tiled || y < 3) {
                    for x in left..left + width {
                        let value = |sample| match predictor {
                            2 if x > left => 300,
                            _ => (y * 5 + x) * 300 + sample,
                        };
                        stored.extend(samples.iter().copied().map(value));
                    }
                }
                chunks.push(flavour.bytes(&stored, 2));
            }
        }
    }
    let page = page(5, 3, 16, &[])
        .with_chunks(chunks)
        .with(tag::PHOTOMETRIC, &[2])
        .with(tag::SAMPLES_PER_PIXEL, &[3])
        .with(tag::PLANAR_CONFIGURATION, &[1 + u64::from(is_planar)])
        .with(tag::PREDICTOR, &[predictor]);
    match is_tiled {
        true => page
            .with(tag::TILE_WIDTH, &[width])
            .with(tag::TILE_HEIGHT, &[height]),
        false => page.with(tag::ROWS_PER_STRIP, &[height]),
    }
}

#[test]
fn strips_tiles_planes_and_compressions_all_give_the_same_picture() {
    let blue: Vec<f64> = (0..15).map(|pixel| f64::from(pixel * 300 + 2)).collect();
    for flavour in FLAVOURS {
        for size in [(5, 3), (5, 2), (2, 2), (16, 16)] {
            for is_planar in [false, true] {
                for (scheme, predictor) in [
                    (1, 1),
                    (5, 1),
                    (5, 2),
                    (8, 2),
                    (32946, 1),
                    (32773, 1),
                    (50000, 2),
                ] {
                    let page = compressed(chunked(flavour, size, is_planar, predictor), scheme);
                    let read = read_bytes(&flavour.file(&[page]), channel(Channel::Blue)).unwrap();
                    assert_eq!(
                        read.frames[0], blue,
                        "{flavour:?} {size:?} {is_planar} {scheme}"
                    );
                }
            }
        }
    }
}

#[test]
fn packbits_repeats_and_the_float_predictor_are_undone() {
    let runs = page(4, 1, 8, &[0xfe, 7, 128, 0, 9]).with(tag::COMPRESSION, &[32773]);
    assert_eq!(values(runs), [7.0, 7.0, 7.0, 9.0]);
    // 1.0 and 2.0 are 3f800000 and 40000000: grouped 3f 40 80 00 00 00 00 00, then differenced.
    let floats = page(2, 1, 32, &[0x3f, 1, 0x40, 0x80, 0, 0, 0, 0]);
    let floats = compressed(
        floats
            .with(tag::SAMPLE_FORMAT, &[3])
            .with(tag::PREDICTOR, &[3]),
        8,
    );
    for flavour in FLAVOURS {
        assert_eq!(
            frames_of(&flavour.file(std::slice::from_ref(&floats))),
            [[1.0, 2.0]]
        );
    }
}

#[test]
fn alpha_extra_channels_and_orientation_are_honoured() {
    let two = |extra| {
        page(1, 1, 8, &[100, 51])
            .with(tag::SAMPLES_PER_PIXEL, &[2])
            .with(tag::EXTRA_SAMPLES, &[extra])
    };
    assert_eq!(values(two(2)), [20.0]);
    assert_eq!(values(two(1)), [100.0]);
    let channels = CLASSIC.file(&[two(0)]);
    assert_refused(&channels, "2 channels");
    assert_eq!(
        read_bytes(&channels, channel(Channel::Index(1)))
            .unwrap()
            .frames,
        [[51.0]]
    );
    assert_eq!(
        values(page(2, 2, 8, &[1, 2, 3, 4]).with(tag::ORIENTATION, &[6])),
        [3.0, 1.0, 4.0, 2.0]
    );
}

#[test]
fn jpeg_strips_are_read_with_their_shared_tables() {
    let jpeg = encoded(
        RgbImage::from_pixel(8, 8, Rgb([200, 100, 50])),
        ImageFormat::Jpeg,
    );
    let scan = jpeg
        .windows(2)
        .position(|marker| marker == [0xff, 0xda])
        .unwrap();
    let page = page(8, 8, 8, &[&jpeg[..2], &jpeg[scan..]].concat())
        .with_bytes(tag::JPEG_TABLES, &[&jpeg[..scan], &[0xff, 0xd9]].concat())
        .with(tag::COMPRESSION, &[7])
        .with(tag::PHOTOMETRIC, &[6])
        .with(tag::SAMPLES_PER_PIXEL, &[3]);
    assert_eq!(values(page), frames_of(&jpeg)[0]);
}

struct SharedBits<'a>(&'a RefCell<VecWriter>);

impl BitWriter for SharedBits<'_> {
    type Error = std::convert::Infallible;

    fn write(&mut self, bits: Bits) -> Result<(), Self::Error> {
        self.0.borrow_mut().write(bits)
    }
}

/// A WhiteIsZero page of random runs, and its values.
fn fax_page(scheme: u64, is_2d: bool) -> (TestPage, Vec<f64>) {
    const WIDTH: usize = 150;
    let mut rng = fastrand::Rng::with_seed(3);
    let stream = RefCell::new(VecWriter::new());
    let mut bits = SharedBits(&stream);
    let mut coder = fax::encoder::Encoder::new(SharedBits(&stream));
    let (mut expected, mut changes) = (Vec::new(), Vec::new());
    for y in 0..12 {
        if y % 3 == 0 {
            changes = (0..rng.usize(..7)).map(|_| rng.usize(..WIDTH)).collect();
        }
        changes
            .iter_mut()
            .for_each(|x| *x = x.saturating_sub(rng.usize(..4)));
        changes.sort_unstable();
        let is_black = |x| changes.iter().filter(|&&change| change <= x).count() % 2 == 1;
        expected.extend((0..WIDTH).map(|x| if is_black(x) { 0.0 } else { 255.0 }));
        match scheme {
            2 => stream.borrow_mut().pad(),
            3 if is_2d => bits
                .write(Bits {
                    data: 0b10,
                    len: 13,
                })
                .unwrap(),
            3 => bits.write(EOL).unwrap(),
            _ => {}
        }
        if is_2d {
            let colours = (0..WIDTH).map(|x| {
                if is_black(x) {
                    Color::Black
                } else {
                    Color::White
                }
            });
            coder.encode_line(colours, WIDTH as u16).unwrap();
            continue;
        }
        for (index, ends) in [&[0], &changes[..], &[WIDTH]]
            .concat()
            .windows(2)
            .enumerate()
        {
            let len = (ends[1] - ends[0]) as u16;
            let code = if index % 2 == 0 {
                white::encode
            } else {
                black::encode
            };
            for part in (len >= 64)
                .then_some(len / 64 * 64)
                .into_iter()
                .chain([len % 64])
            {
                bits.write(code(part).unwrap()).unwrap();
            }
        }
    }
    let page = page(
        WIDTH as u64,
        12,
        1,
        &stream.replace(VecWriter::new()).finish(),
    )
    .with(tag::PHOTOMETRIC, &[0])
    .with(tag::COMPRESSION, &[scheme])
    .with(tag::T4_OPTIONS, &[is_2d.into()]);
    (page, expected)
}

const FAX_VARIANTS: [(u64, bool); 4] = [(2, false), (3, false), (3, true), (4, true)];

#[test]
fn all_four_fax_codings_are_read() {
    for (scheme, is_2d) in FAX_VARIANTS {
        let (page, expected) = fax_page(scheme, is_2d);
        assert_eq!(values(page), expected, "{scheme} {is_2d}");
    }
}

#[test]
fn short_or_unknown_data_is_refused_rather_than_padded() {
    let refused = |page: TestPage, cause| assert_refused(&CLASSIC.file(&[page]), cause);
    for scheme in [5, 8, 32773, 50000] {
        refused(compressed(page(4, 4, 8, &[1; 15]), scheme), "damaged");
    }
    let mut wrong_checksum = compressed(page(4, 4, 8, &[1; 16]), 8);
    *wrong_checksum.chunks[0].last_mut().unwrap() ^= 1;
    refused(wrong_checksum, "deflate data is damaged");
    refused(
        fax_page(4, true).0.with(tag::HEIGHT, &[13]),
        "CCITT data is damaged",
    );
    refused(page(60_000, 60_000, 8, &[1; 16]), "60000x60000");
    refused(page(4_000_000_000, 1, 8, &[1]), "4000000000x1");
    refused(
        page(1, 1, 8, &[1]).with(tag::COMPRESSION, &[34_712]),
        "JPEG 2000",
    );
    refused(page(1, 1, 8, &[1]).with(tag::PHOTOMETRIC, &[5]), "CMYK");
}

#[test]
fn mutated_pages_never_panic() {
    let mut files = vec![
        CLASSIC.file(&[palette_page()]),
        CLASSIC.file(&[page(3, 1, 12, &[9; 5])]),
    ];
    files.extend(FAX_VARIANTS.map(|(scheme, is_2d)| CLASSIC.file(&[fax_page(scheme, is_2d).0])));
    for (flavour, scheme) in FLAVOURS.into_iter().zip([1, 5, 8, 32773]) {
        files.push(flavour.file(&[compressed(chunked(flavour, (2, 2), false, 2), scheme)]));
        files.push(flavour.file(&[compressed(chunked(flavour, (5, 2), true, 3), scheme)]));
    }
    for file in files {
        survives_mutation(&file, PlaneChoice::default(), 500);
    }
}
