//! The corrections on recordings whose faults are known.

use super::*;
use crate::analysis::testing::resources;
use crate::error::Result;
use crate::job::Monitor;
use crate::segment::{Gain, Segmentation};
use crate::source::{Frame, MemorySource, Source};
use crate::synth::{self, Nuclei};

const LENGTH: usize = 24;

fn everything() -> Corrections {
    Corrections {
        brightness: true,
        drift: true,
        bad_frames: BadFrames::Auto,
    }
}

fn measured(
    source: &mut dyn Source,
    wanted: &Corrections,
    threads: usize,
) -> Result<Vec<Correction>> {
    let field = Segmentation::default().field(source.info())?;
    let numbers: Vec<usize> = (0..source.info().frame_count).collect();
    let meter = Meter::new(source.info(), numbers, wanted, &field, false)?;
    meter.measure(source, resources(threads), &Monitor::default())
}

fn clip(frame: impl FnMut(usize) -> Frame) -> MemorySource {
    MemorySource::new("clip", (0..LENGTH).map(frame).collect(), None)
}

fn corrections(frame: impl FnMut(usize) -> Frame) -> Vec<Correction> {
    measured(&mut clip(frame), &everything(), 2).unwrap()
}

fn nuclei(seed: u64) -> Nuclei {
    Nuclei {
        side: 192,
        rows: 4,
        noise: 15.0,
        seed,
        ..Nuclei::default()
    }
}

#[track_caller]
fn assert_untouched(rows: &[Correction]) {
    assert_eq!(rows.iter().find(|row| **row != Correction::default()), None);
}

#[test]
fn objects_that_stir_grow_come_or_cross_alone_are_no_fault() {
    for seed in 0..3 {
        let stirring = Nuclei {
            stir: 4.0,
            contrast: [60.0, 400.0],
            ..nuclei(seed)
        };
        assert_untouched(&corrections(|time| stirring.frame(time)));
    }
    // From a tenth of the picture to two thirds.
    let growing = |time| Nuclei {
        radius: 8.0 + 0.6 * time as f32,
        stir: 0.0,
        ..nuclei(3)
    };
    assert_untouched(&corrections(|time| growing(time).frame(time)));
    let unveiled = |time: usize| {
        move |_, y, value| {
            if y < 48 * (1 + time / 6) {
                value
            } else {
                400.0
            }
        }
    };
    assert_untouched(&corrections(|time| {
        nuclei(4).frame_with(time, [0.0; 2], unveiled(time))
    }));
    let alone = Nuclei {
        rows: 1,
        radius: 20.0,
        stir: 0.0,
        ..nuclei(5)
    };
    assert_untouched(&corrections(|time| {
        alone.frame_with(time, [time as f32, 0.0], |_, _, v| v)
    }));
    assert_untouched(&measured(&mut *synth::sample(), &everything(), 2).unwrap());
}

#[test]
fn gains_undo_bleaching_and_flicker_above_a_cameras_offset() {
    const OFFSET: f32 = 300.0;
    let mut rng = fastrand::Rng::with_seed(1);
    let exposure = |time: usize| 0.96f32.powi(time as i32) * (0.85 + 0.3 * rng.f32());
    let exposures: Vec<f32> = (0..LENGTH).map(exposure).collect();
    let recorded = |time: usize, value: f32| OFFSET + (value - OFFSET) * exposures[time];
    let rows =
        corrections(|time| nuclei(1).frame_with(time, [0.0; 2], |_, _, v| recorded(time, v)));
    for (time, row) in rows.iter().enumerate() {
        for value in [400.0, 520.0] {
            let error = row.gain.apply(recorded(time, value)) - recorded(0, value);
            assert!(
                error.abs() < 15.0,
                "frame {time}: {value} is off by {error}"
            );
        }
        assert_eq!((row.shift, row.stand_in), ([0, 0], None));
    }
}

#[test]
fn creep_and_jumps_are_undone_to_the_pixel_on_any_number_of_threads() {
    for side in [192, 400] {
        let still = Nuclei {
            side,
            stir: 0.0,
            ..nuclei(2)
        };
        let way = |time: usize| [time as i32 / 3, if time < 9 { 0 } else { -19 }];
        let source =
            &mut clip(|time| still.frame_with(time, way(time).map(|n| n as f32), |_, _, v| v));
        let rows = measured(source, &everything(), 1).unwrap();
        for (time, row) in rows.iter().enumerate() {
            assert_eq!(
                (row.shift, row.gain),
                (way(time).map(|n| -n), Gain::NONE),
                "frame {time}"
            );
        }
        assert_eq!(measured(source, &everything(), 3).unwrap(), rows);
    }
}

#[test]
fn flashes_and_dropouts_take_the_nearest_good_frame_but_a_lasting_change_does_not() {
    let source = &mut clip(|time| {
        nuclei(6).frame_with(time, [0.0; 2], |_, _, value| match time {
            0 => value + 500.0,
            6..=8 => 0.0,
            11 => 400.0,
            15.. => 2.0 * value,
            _ => value,
        })
    });
    let wanted = Corrections {
        bad_frames: BadFrames::Auto,
        ..Corrections::default()
    };
    let rows = measured(source, &wanted, 2).unwrap();
    let replaced = rows
        .iter()
        .enumerate()
        .filter_map(|(time, row)| Some((time, row.stand_in?)));
    assert_eq!(
        replaced.collect::<Vec<_>>(),
        [(0, 1), (6, 5), (7, 5), (8, 9), (11, 10)]
    );
    assert!(rows.iter().all(|row| row.gain == Gain::NONE));
}

#[test]
fn listed_frames_must_exist_and_leave_a_good_one() {
    let listed = |text: &str| {
        let wanted = Corrections {
            bad_frames: text.parse().unwrap(),
            ..Corrections::default()
        };
        let blank = vec![Frame::from_vec(1, 1, vec![f32::NAN]); 3];
        measured(&mut MemorySource::new("clip", blank, None), &wanted, 1)
    };
    let stand_ins: Vec<_> = listed("2, 0")
        .unwrap()
        .iter()
        .map(|row| row.stand_in)
        .collect();
    assert_eq!(stand_ins, [Some(1), None, Some(1)]);
    for (text, cause) in [
        ("0,1,2", "every frame is bad"),
        ("auto", "every frame is bad"),
        ("3", "has no 3"),
    ] {
        assert!(
            listed(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
    assert!("1,,2".parse::<BadFrames>().is_err() && "-1".parse::<BadFrames>().is_err());
}

#[test]
fn tiny_flat_and_wild_pictures_get_finite_corrections() {
    let mut rng = fastrand::Rng::with_seed(7);
    for (width, height) in [(1, 1), (900, 1), (2, 700), (17, 16), (40, 40)] {
        assert_untouched(&corrections(|_| {
            Frame::from_vec(width, height, vec![7u8; width * height])
        }));
        let mut wild = |_| [0.0, 1.0, 5.0, 3e38, -3e38, f32::NAN, f32::INFINITY][rng.usize(..7)];
        let rows = corrections(|_| {
            Frame::from_vec(width, height, (0..width * height).map(&mut wild).collect())
        });
        assert!(
            rows.iter()
                .all(|row| row.gain.factor > 0.0 && row.gain.apply(1.0).is_finite())
        );
    }
}

#[test]
fn a_flash_over_part_of_the_picture_is_bad_but_a_large_object_that_passes_is_not() {
    let bad_frames = |change: &dyn Fn(usize, usize, usize) -> f32| {
        let rows = corrections(|time| {
            nuclei(8).frame_with(time, [0.0; 2], |x, y, v| v + change(time, x, y))
        });
        Vec::from_iter((0..LENGTH).filter(|&time| rows[time].stand_in.is_some()))
    };
    let flashes = |time, x: usize, y: usize| match time {
        5 => 300.0 * f32::from((60..105).contains(&y)),
        12 | 13 => 200.0 * f32::from(x > 110 && y > 100),
        19 => -300.0 * f32::from(x < 50),
        _ => 0.0,
    };
    assert_eq!(bad_frames(&flashes), [5, 12, 13, 19]);
    let passing = |time: usize, x: usize, _| 300.0 * f32::from((x + 1000 - 25 * time) % 250 < 60);
    assert!(bad_frames(&passing).is_empty());
}

#[test]
fn a_jump_is_followed_with_three_objects_one_of_which_reaches_the_border() {
    let way = |time: usize| if time < 10 { [0, 0] } else { [-19, 6] };
    let rows = corrections(|time| {
        let is_in = |index: usize, [x, y]: [i32; 2]| {
            let [dx, dy] = [
                (index % 130) as i32 - x - way(time)[0],
                (index / 130) as i32 - y - way(time)[1],
            ];
            dx * dx + dy * dy < 40
        };
        let pixel = |index| {
            u8::from(
                [[28, 30], [70, 70], [100, 36]]
                    .into_iter()
                    .any(|it| is_in(index, it)),
            )
        };
        Frame::from_vec(130, 100, (0..13_000).map(pixel).collect())
    });
    assert!((0..LENGTH).all(|time| rows[time].shift == way(time).map(|it| -it)));
}
