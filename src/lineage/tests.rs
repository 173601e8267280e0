use super::*;
use crate::job::Monitor;
use crate::mask::Mask;
use crate::source::Frame;

const SIDE: usize = 160;

/// Each is its centre and radius, and is labelled by its place in the list, from 1.
fn discs(discs: &[[f64; 3]]) -> Objects {
    let label = |x: usize, y: usize| {
        let depth = |&[cx, cy, radius]: &[f64; 3]| (x as f64 - cx).hypot(y as f64 - cy) / radius;
        let nearest = (1u16..)
            .zip(discs.iter().map(depth))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.filter(|it| it.1 < 1.0).map_or(0, |it| it.0)
    };
    let pixels: Vec<u16> = (0..SIDE * SIDE)
        .map(|it| label(it % SIDE, it / SIDE))
        .collect();
    let mask = Mask::from_fn(SIDE, SIDE, |x, y| pixels[y * SIDE + x] > 0);
    Labels::of(&Frame::from_vec(SIDE, SIDE, pixels), &mask).objects(&mask, 0, [0, 0], None)
}

/// Five discs that wander in the corners and at the top, and then `others`.
fn scene(others: &[&[[f64; 3]]]) -> Vec<Objects> {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut frame = |others: &&[[f64; 3]]| {
        let corners = [
            [14.0, 14.0],
            [146.0, 14.0],
            [14.0, 146.0],
            [146.0, 146.0],
            [80.0, 14.0],
        ];
        let fixed = corners.map(|[x, y]| [x + 2.0 * rng.f64(), y + 2.0 * rng.f64(), 9.0]);
        discs(&[&fixed, *others].concat())
    };
    others.iter().map(&mut frame).collect()
}

fn times(frames: &[Objects]) -> Vec<f64> {
    (0..frames.len()).map(|it| it as f64).collect()
}

/// For each gap, the labels that the other discs of the later frame come from, or 0.
fn sources(frames: &[Objects]) -> Vec<Vec<u8>> {
    let links = infer(frames, &times(frames), &Monitor::default()).unwrap();
    let of_gap = |(pair, links): (&[Objects], &Links)| {
        let source = |parent: &Option<u32>| {
            parent.map_or(0, |it| pair[0].labels[it as usize].whole().unwrap() as u8)
        };
        let mut found: Vec<(u8, u8)> = pair[1]
            .labels
            .iter()
            .map(|it| it.whole().unwrap() as u8)
            .zip(links.parents.iter().map(source))
            .collect();
        found.sort_unstable();
        assert_eq!(found[..5], [(1, 1), (2, 2), (3, 3), (4, 4), (5, 5)]);
        found[5..].iter().map(|it| it.1).collect()
    };
    frames.windows(2).zip(&links).map(of_gap).collect()
}

const ONE: &[[f64; 3]] = &[[80.0, 80.0, 10.0]];

#[test]
fn small_daughters_that_fly_apart_have_their_mother() {
    let apart = &[[62.0, 80.0, 6.0], [98.0, 80.0, 6.0]];
    assert_eq!(
        sources(&scene(&[ONE, ONE, apart, apart])),
        [vec![6], vec![6, 6], vec![6, 7]]
    );
}

#[test]
fn an_object_that_enters_or_is_found_again_is_no_daughter() {
    let two = &[ONE[0], [100.0, 80.0, 10.0]];
    let found = sources(&scene(&[two, two, ONE, two, two]));
    assert_eq!(found, [vec![6, 7], vec![6], vec![6, 0], vec![6, 7]]);
}

#[test]
fn a_cell_that_is_split_for_a_frame_does_not_divide() {
    let halves = &[[77.0, 80.0, 9.0], [85.0, 80.0, 7.0]];
    let found = sources(&scene(&[ONE, ONE, halves, ONE, ONE]));
    assert_eq!(found, [vec![6], vec![6, 0], vec![6], vec![6]]);
}

#[test]
fn empty_frames_and_single_pixels_link_without_fault() {
    let dot = discs(&[[5.0, 5.0, 0.5]]);
    let frames = [dot.clone(), dot.clone(), discs(&[]), discs(&[]), dot];
    let links = infer(&frames, &times(&frames), &Monitor::default()).unwrap();
    let parents: Vec<_> = links.into_iter().map(|it| it.parents).collect();
    assert_eq!(parents, [vec![Some(0)], vec![], vec![], vec![None]]);
}

#[test]
fn markers_of_one_size_divide() {
    let (one, two) = (
        &[[80.0, 80.0, 9.0]][..],
        &[[70.0, 80.0, 9.0], [90.0, 81.0, 9.0]][..],
    );
    assert_eq!(
        sources(&scene(&[one, one, two, two])),
        [vec![6], vec![6, 6], vec![6, 7]]
    );
}

#[test]
fn like_objects_keep_their_links_over_a_jump_of_the_stage_or_a_pause() {
    for (times, ways) in [
        ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 0.0, 37.0, 37.0, 5.0]),
        ([0.0, 1.0, 2.0, 9.0, 10.0], [0.0, 4.0, 8.0, 36.0, 40.0]),
    ] {
        let mut rng = fastrand::Rng::with_seed(8);
        let places = (0..25)
            .map(|it| [it % 5, it / 5].map(|it| 8.0 + 22.0 * f64::from(it) + 12.0 * rng.f64()));
        let places: Vec<[f64; 2]> = places.collect();
        let frames = ways.map(|way| {
            discs(&Vec::from_iter(
                places.iter().map(|[x, y]| [x + way, y + way / 2.0, 4.0]),
            ))
        });
        for (pair, links) in frames
            .windows(2)
            .zip(infer(&frames, &times, &Monitor::default()).unwrap())
        {
            let sources = links
                .parents
                .iter()
                .map(|it| it.map(|it| pair[0].labels[it as usize]));
            assert!(
                sources.eq(pair[1].labels.iter().copied().map(Some)),
                "{ways:?}"
            );
        }
    }
}

#[test]
fn markers_that_enter_as_slivers_are_no_daughters() {
    // Three rows of them drift in over the left border.
    let frame = |time: usize| {
        let place = |it: usize| {
            let (row, column) = ((it % 3) as f64, (it / 3) as f64);
            let x = 2.0 * time as f64 + 30.0 * column + 9.0 * row - 90.0;
            [x, 40.0 + 30.0 * row, 7.0]
        };
        discs(&Vec::from_iter((0..24).map(place)))
    };
    let frames: Vec<Objects> = (0..40).map(frame).collect();
    let links = infer(&frames, &times(&frames), &Monitor::default()).unwrap();
    for (pair, links) in frames.windows(2).zip(links) {
        for (label, parent) in pair[1].labels.iter().zip(links.parents) {
            let own = pair[0].labels.iter().position(|it| it == label);
            assert_eq!(parent.map(|it| it as usize), own);
        }
    }
}
