use std::collections::BTreeSet;

use super::*;
use crate::mask::testing::cases;
use crate::segment::testing::picture;
use crate::segment::threshold;

const SIZE: [usize; 2] = [260, 160];

fn shape(is_inside: impl Fn(f64, f64) -> bool) -> Arc<Mask> {
    let frame = picture(SIZE[0], SIZE[1], |x, y| {
        is_inside(x as f64, y as f64).into()
    });
    Arc::new(threshold(&frame, 0.5, false))
}

fn discs(discs: &[[f64; 3]]) -> Arc<Mask> {
    shape(|x, y| {
        discs
            .iter()
            .any(|[a, b, radius]| (x - a).hypot(y - b) < *radius)
    })
}

fn count(pieces: &Frame) -> usize {
    let numbers: BTreeSet<u32> = pieces.rows::<u32>().flatten().copied().collect();
    numbers.range(1..).count()
}

fn auto(mask: &Arc<Mask>) -> Frame {
    pieces(mask, None, Some(Depth::Auto.percent(false)))
}

#[test]
fn distances_are_those_to_the_nearest_pixel_of_background() {
    for mut rng in cases(60) {
        let (width, height, share) = (rng.usize(1..40), rng.usize(1..30), rng.f64() / 4.0);
        let frame = picture(width, height, |_, _| (rng.f64() > share).into());
        let mask = threshold(&frame, 0.5, false);
        let places = || (0..width * height).map(|index| (index % width, index / width));
        let ground: Vec<_> = places().filter(|&(x, y)| !mask.contains(x, y)).collect();
        let Some((distances, _)) = distance::to_background(&mask) else {
            assert!(ground.is_empty());
            continue;
        };
        for (x, y) in places() {
            let squares =
                (ground.iter()).map(|&(a, b)| a.abs_diff(x).pow(2) + b.abs_diff(y).pow(2));
            assert_eq!(distances.row(y)[x], (squares.min().unwrap() as f32).sqrt());
        }
    }
}

#[test]
fn touching_discs_of_any_size_are_parted_at_their_neck_and_keep_every_pixel() {
    for mut rng in cases(30) {
        let (radius, angle) = (5.0 + 25.0 * rng.f64(), 6.3 * rng.f64());
        let (other, apart) = (radius * (0.8 + 0.2 * rng.f64()), 1.5 * radius);
        let centres = [
            [130.0, 80.0],
            [130.0 + apart * angle.cos(), 80.0 + apart * angle.sin()],
        ];
        let mask = discs(&[[130.0, 80.0, radius], [centres[1][0], centres[1][1], other]]);
        let cut = auto(&mask);
        assert_eq!(count(&cut), 2, "radius {radius}");
        assert_eq!(threshold(&cut, 0.5, false), *mask);
        let rows: Vec<&[u32]> = cut.rows().collect();
        let [first, second] = centres.map(|[x, y]| rows[y as usize][x as usize]);
        assert_ne!(first, second);
        assert_eq!(count(&pieces(&mask, None, Some(300.0))), 1);
    }
}

#[test]
fn ovals_rods_worms_and_large_pitted_objects_stay_whole() {
    for mut rng in cases(20) {
        let (width, (sin, cos)) = (3.0 + 9.0 * rng.f64(), (3.2 * rng.f64()).sin_cos());
        let turned = |x: f64, y: f64| {
            let (x, y) = (x - 130.0, y - 80.0);
            (x * cos + y * sin, y * cos - x * sin)
        };
        let oval = shape(|x, y| (turned(x, y).0 / 2.5).hypot(turned(x, y).1) < 2.0 * width);
        let rod =
            shape(|x, y| (turned(x, y).0.abs() - 60.0).max(0.0).hypot(turned(x, y).1) < width);
        let spine = (20..240).map(|x| [x.into(), 80.0 + 20.0 * (f64::from(x) / 30.0).sin(), width]);
        let worm = discs(&spine.collect::<Vec<_>>());
        let pits: Vec<_> = (0..20)
            .map(|_| [90.0 + 80.0 * rng.f64(), 40.0 + 80.0 * rng.f64(), 2.0])
            .collect();
        let pitted = Arc::new(discs(&[[130.0, 80.0, 70.0]]).without(&discs(&pits)));
        let counts = [oval, rod, worm, pitted].map(|mask| count(&auto(&mask)));
        assert_eq!(counts, [1; 4], "width {width}, sine {sin}");
    }
}

#[test]
fn a_dim_seam_parts_what_has_no_neck() {
    let mask = shape(|x, y| ((x - 130.0) / 1.6).hypot(y - 80.0) < 14.0);
    let frame = picture(SIZE[0], SIZE[1], |x, y| match mask.contains(x, y) {
        true => 100.0 - 75.0 * (-((x as f64 - 130.0) / 4.0).powi(2)).exp(),
        false => 0.0,
    });
    let heights = Heights::of(&frame, &mask, false);
    assert_eq!(count(&auto(&mask)), 1);
    assert_eq!(count(&pieces(&mask, Some(&heights), Some(3.0))), 2);
}

#[test]
fn trimming_gives_a_bright_object_the_size_of_its_dim_twin() {
    let glow = |x: f64, y: f64| 1.0 / (1.0 + ((x.hypot(y) - 15.0) / 2.0).exp());
    let frame = picture(SIZE[0], SIZE[1], |x, y| {
        let (x, y) = (x as f64, y as f64 - 80.0);
        10.0 + 1000.0 * glow(x - 60.0, y) + 50.0 * glow(x - 190.0, y)
    });
    let areas =
        |mask: &Mask| [0, 130].map(|left| mask.cropped([left, 0], [130, 160]).area() as f64);
    let mask = Arc::new(threshold(&frame, 25.0, false));
    let [bright, dim] = areas(&mask);
    assert!(bright > 1.8 * dim);
    let [bright, dim] = areas(&Heights::of(&frame, &mask, false).trimmed(&mask, &auto(&mask)));
    assert!((bright / dim - 1.0).abs() < 0.1, "{bright} and {dim}");
}

#[test]
fn only_several_clumps_of_like_things_look_clumped() {
    let scene = |clumps: usize| {
        let places = (0..12).map(|it| {
            [
                30.0 + 60.0 * (it % 4) as f64,
                30.0 + 50.0 * (it / 4) as f64,
                10.0,
            ]
        });
        let twins = places
            .clone()
            .take(clumps)
            .map(|[x, y, radius]| [x + 17.0, y, radius]);
        discs(&places.chain(twins).collect::<Vec<_>>())
    };
    assert_eq!(
        [0, 1, 5].map(|clumps| looks_clumped(&scene(clumps))),
        [false, false, true]
    );
}
