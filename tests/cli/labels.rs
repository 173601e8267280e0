//! Label stacks and tracks, held against each other, the barcode and the pixels.

use std::collections::BTreeMap;

use crate::support::{Row, Sandbox, read_array, read_tiff};

/// Area, and the sums of x and y, by id and source frame.
type Measures = BTreeMap<(usize, usize), [usize; 3]>;

fn measure_labels(sandbox: &Sandbox, request: &str, frames: &[usize]) -> Measures {
    sandbox.ok(&format!("export labels {request} -o labels.TIF"));
    let (width, _, pages) = read_tiff(sandbox.bytes("labels.TIF"));
    assert_eq!(pages.len(), frames.len());
    let mut measures = Measures::new();
    for (page, &frame) in pages.iter().zip(frames) {
        for (index, &id) in page.iter().enumerate().filter(|(_, id)| **id > 0) {
            let [area, x, y] = measures.entry((id as usize, frame)).or_default();
            (*area, *x, *y) = (*area + 1, *x + index % width, *y + index / width);
        }
    }
    measures
}

#[test]
fn tracks_measure_the_labels_and_have_a_row_for_each_frame_of_each_bar() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [8, 20, 30]);
    for (options, frames) in [
        ("--dim 0", &[0, 1, 2, 3, 4, 5, 6, 7][..]),
        (
            "--dim 0 --frames 1::3 --crop 4,3,20,15 --min-frames 2",
            &[1, 4, 7],
        ),
        (
            "--dim 1 --frames :3 --crop 4,3,20,15 --pad --construction intersection",
            &[0, 1, 2],
        ),
    ] {
        let request = format!("noise.npy {options}");
        let (measures, tracks) = (
            measure_labels(&sandbox, &request, frames),
            sandbox.table("tracks", &request),
        );
        let mut expected = Vec::new();
        for bar in sandbox.barcode(&request) {
            let real = bar.levels().filter(|level| level % 2 == 0);
            expected.extend(real.map(|level| (bar.whole("id"), frames[level / 2])));
        }
        assert!(!expected.is_empty());
        assert_eq!(measures.keys().copied().collect::<Vec<_>>(), expected);
        assert_eq!(tracks.len(), expected.len());
        for (row, (key, [area, x, y])) in tracks.iter().zip(measures) {
            assert_eq!(
                ((row.whole("track_id"), row.whole("t")), row.whole("area")),
                (key, area)
            );
            assert!(options.starts_with(&format!("--dim {}", row.text("dim"))));
            for (column, sum) in [("x", x), ("y", y)] {
                assert!((row.get::<f64>(column) - sum as f64 / area as f64).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn labels_cover_the_foreground_of_the_crop_in_the_uncropped_picture() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [3, 20, 30]);
    let (_, source) = read_array::<u8>(&sandbox.bytes("noise.npy")[..]);
    sandbox.ok("export labels noise.npy --crop 4,3,20,15 --pad -o labels.tiff");
    let (width, height, pages) = read_tiff(sandbox.bytes("labels.tiff"));
    let labels = pages.concat();
    assert_eq!((width, height, labels.len()), (30, 20, source.len()));
    for (index, &id) in labels.iter().enumerate() {
        let inside = (4..24).contains(&(index % 30)) && (3..18).contains(&(index / 30 % 20));
        assert_eq!(id > 0, inside && source[index] > 0);
        if id > 0 {
            let touching = [1, 29, 30, 31].map(|step| labels[index + step]);
            assert!(touching.iter().all(|&other| other == 0 || other == id));
        }
    }
}

#[test]
fn ids_beyond_sixteen_bits_are_kept() {
    let sandbox = Sandbox::new();
    sandbox.write_stack("dots.npy", [1, 514, 514], |i| {
        u8::from(i % 2 == 0 && i / 514 % 2 == 0)
    });
    let measures = measure_labels(&sandbox, "dots.npy", &[0]);
    assert!(measures.keys().map(|key| key.0).eq(1..=257 * 257));
}

#[test]
fn a_hand_over_is_marked_in_the_next_real_frame() {
    let sandbox = Sandbox::new();
    let pixels = ["#......", "#.#####", "#.##..#", "####..#", "......#"]
        .concat()
        .into_bytes();
    sandbox.write_stack("row.npy", [5, 1, 7], |index| {
        u8::from(pixels[index as usize] == b'#')
    });
    for construction in ["union", "intersection"] {
        let tracks = sandbox.table("tracks", &format!("row.npy --construction {construction}"));
        assert!(
            sandbox
                .text("tracks.csv")
                .starts_with("track_id,t,y,x,dim,area,handover\n")
        );
        let marked: Vec<&Row> = tracks
            .iter()
            .filter(|row| row.whole("handover") == 1)
            .collect();
        let [jump] = marked[..] else {
            panic!("{marked:?}")
        };
        let first_on_the_right = tracks.iter().find(|row| row.get::<f64>("x") > 3.0);
        assert_eq!(
            (jump.whole("track_id"), Some(jump)),
            (1, first_on_the_right)
        );
    }
}
