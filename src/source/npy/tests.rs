use crate::source::fixtures::*;
use crate::source::{Channel, PlaneChoice, open};

fn npy(descr: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let fortran = if order == "F" { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn every_numeric_type_is_read_in_either_byte_order() {
    let cases: [(&str, &[u8], f64); 12] = [
        ("b1", &[1], 1.0),
        ("u1", &[200], 200.0),
        ("i1", &[0xfe], -2.0),
        ("u2", &40_000u16.to_le_bytes(), 40_000.0),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("u4", &4_000_000_000u32.to_le_bytes(), 4e9),
        ("i4", &(-70_000i32).to_le_bytes(), -7e4),
        ("u8", &5_000_000_000u64.to_le_bytes(), 5e9),
        ("i8", &(-5_000_000_000i64).to_le_bytes(), -5e9),
        ("f2", &[0x00, 0xc1], -2.5),
        ("f4", &0.75f32.to_le_bytes(), 0.75),
        ("f8", &0.1f64.to_le_bytes(), 0.1),
    ];
    for (code, little, value) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        for (order, bytes) in [('<', little), ('>', &big)] {
            let file = npy(
                &format!("'{order}{code}'"),
                "C",
                "(2, 1, 2)",
                &bytes.repeat(4),
            );
            assert_eq!(frames_of(&file), [[value; 2]; 2], "{order}{code}");
        }
    }
}

#[test]
fn fortran_order_gives_the_same_frames() {
    let (frames, height, width) = (70, 2, 3);
    let (mut c_order, mut fortran) = (Vec::new(), vec![0u16; frames * height * width * 3]);
    for index in 0..fortran.len() {
        let (t, y, x, sample) = (index / 18, index / 9 % 2, index / 3 % 3, index % 3);
        c_order.push(index as u16);
        fortran[t + frames * (y + height * (x + width * sample))] = index as u16;
    }
    let file = |order, data: &[u16]| {
        let bytes: Vec<u8> = data.iter().flat_map(|value| value.to_le_bytes()).collect();
        npy("'<u2'", order, "(70, 2, 3, 3)", &bytes)
    };
    assert_eq!(
        frames_of(&file("F", &fortran)),
        frames_of(&file("C", &c_order))
    );
    let plain = npy("'|u1'", "F", "(2, 3)", &[1, 4, 2, 5, 3, 6]);
    assert_eq!(frames_of(&plain), [[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]]);
}

#[test]
fn a_last_axis_of_three_or_four_is_colour() {
    let rgb = npy("'|u1'", "C", "(1, 1, 2, 3)", &[255, 0, 0, 0, 255, 9]);
    assert_eq!(frames_of(&rgb), [[76.0, 151.0]]);
    assert_eq!(
        read_bytes(&rgb, channel(Channel::Blue)).unwrap().frames,
        [[0.0, 9.0]]
    );
    let rgba = npy("'|b1'", "C", "(1, 1, 2, 4)", &[1, 1, 1, 1, 1, 1, 1, 0]);
    assert_eq!(frames_of(&rgba), [[1.0, 0.0]]);
}

#[test]
fn large_frames_are_right_wherever_they_begin() {
    let values: Vec<u8> = (0..2 * 300 * 300)
        .flat_map(|value| (value as f32).to_le_bytes())
        .collect();
    for padding in 0..4 {
        let shape = format!("(2, 300, 300){}", " ".repeat(padding));
        let contents = read_bytes(&npy("'<f4'", "C", &shape, &values), PlaneChoice::default());
        assert!(
            contents
                .unwrap()
                .frames
                .concat()
                .into_iter()
                .eq((0..180_000).map(f64::from))
        );
    }
}

#[test]
fn a_million_frames_open() {
    let scratch = Scratch::new();
    let mut data = vec![0; 1_000_000];
    data[999_999] = 7;
    let path = scratch.file("long.npy", &npy("'|u1'", "C", "(1000000, 1, 1)", &data));
    let last = open(&path, &PlaneChoice::default(), 1)
        .unwrap()
        .fetch(999_999)
        .unwrap();
    assert_eq!(last.unwrap().decode().unwrap().values(), [7.0]);
}

#[test]
fn a_cut_array_tells_how_many_frames_are_good() {
    let scratch = Scratch::new();
    let path = scratch.file("cut.npy", &npy("'|u1'", "C", "(4, 1, 2)", &[1, 2, 3, 4, 5]));
    assert_eq!(good_part(&path), [[1.0, 2.0], [3.0, 4.0]]);
    assert_refused(&npy("'|u1'", "F", "(4, 1, 2)", &[0; 5]), "cut short");
}

#[test]
fn a_long_fortran_array_is_read_in_slabs_and_pieces() {
    let (frames, height, width) = (1100, 250, 260);
    let value = |t: usize, pixel: usize| (t + 7 * pixel) as u8;
    let mut data = Vec::with_capacity(frames * height * width);
    for at in 0..height * width {
        data.extend((0..frames).map(|t| value(t, at % height * width + at / height)));
    }
    let scratch = Scratch::new();
    let path = scratch.file("long.npy", &npy("'|u1'", "F", "(1100, 250, 260)", &data));
    let mut source = open(&path, &PlaneChoice::default(), 2).unwrap();
    for t in [0, 1031, 1032, 1099] {
        let frame = source.fetch(t).unwrap().unwrap().decode().unwrap();
        let expected = (0..height * width).map(|pixel| value(t, pixel));
        assert!(frame.rows::<u8>().flatten().copied().eq(expected), "{t}");
    }
}

#[test]
fn any_byte_but_zero_is_true() {
    assert_eq!(
        frames_of(&npy("'|b1'", "C", "(1, 3)", &[0, 1, 255])),
        [[0.0, 1.0, 1.0]]
    );
}

#[test]
fn other_arrays_are_refused() {
    for (descr, shape, cause) in [
        ("'|u1'", "(5,)", "shape is [5]"),
        ("'|u1'", "(1, 5, 5, 2)", "--axes such as TYXC"),
        ("'|u1'", "(0, 2, 2)", "no frames"),
        ("'|u1'", "(1, 100000, 100000)", "100000x100000"),
        ("'|u1'", "(9999999999, 9999999999, 9999999999)", "absurd"),
        ("'<c8'", "(1, 1)", "complex"),
        ("'<U1'", "(1, 1)", "plain numbers"),
        ("'|O'", "(1, 1)", "number"),
        ("[('a', '<f4')]", "(1, 1)", "plain numbers"),
    ] {
        assert_refused(&npy(descr, "C", shape, &[0; 50]), cause);
    }
}

#[test]
fn mutated_arrays_never_panic() {
    for order in ["C", "F"] {
        survives_mutation(
            &npy("'<u2'", order, "(2, 2, 1, 3)", &[7; 24]),
            PlaneChoice::default(),
            1000,
        );
    }
}
