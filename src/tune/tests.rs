//! The tuner on recordings whose objects are known.

use super::*;
use crate::analysis::testing::{Tape, analyse, analyse_sample, resources};
use crate::analysis::{Analysis, Dim, Settings};
use crate::job::Monitor;
use crate::segment::Threshold;
use crate::source::{Frame, MemorySource, Source};
use crate::synth::{self, Nuclei};

const LENGTH: usize = 8;

fn clip(frame: impl FnMut(usize) -> Frame) -> MemorySource {
    MemorySource::new("clip", (0..LENGTH).map(frame).collect(), None)
}

fn tuner(
    source: &mut dyn Source,
    settings: &Settings,
    given: &[&'static str],
    threads: usize,
) -> Tuner {
    Tuner::new(
        source,
        settings,
        given,
        resources(threads),
        &Monitor::default(),
    )
    .unwrap()
}

fn tuned(source: &mut dyn Source) -> Tuning {
    tuner(source, &Settings::default(), &[], 2)
        .best(&Monitor::default())
        .unwrap()
}

fn analysed(source: &mut dyn Source, settings: &Settings) -> Analysis {
    analyse(source, settings, resources(1), &Monitor::default()).unwrap()
}

fn bar_counts(analysis: &Analysis) -> [usize; 2] {
    Dim::BOTH.map(|dim| analysis.layer(dim).bar_count())
}

/// Tunes, and expects one unbroken bar for each nucleus and no other.
#[track_caller]
fn assert_finds(nuclei: Nuclei, fault: impl Fn(usize, usize, f32) -> f32) -> Settings {
    let source = &mut clip(|time| nuclei.frame_with(time, [0.0; 2], &fault));
    let Tuning {
        settings, is_clear, ..
    } = tuned(source);
    let analysis = analysed(source, &settings);
    assert_eq!(
        bar_counts(&analysis),
        [nuclei.rows.pow(2), 0],
        "{settings:?}"
    );
    assert!(
        is_clear
            && analysis
                .bars()
                .all(|bar| bar.levels().count() == 2 * LENGTH - 1)
    );
    settings
}

#[test]
fn it_finds_nuclei_of_any_size_contrast_and_density() {
    let usual = Nuclei::default();
    let kinds = [
        Nuclei {
            contrast: [70.0, 1500.0],
            ..usual
        },
        Nuclei {
            contrast: [-90.0, -140.0],
            ..usual
        },
        Nuclei {
            nucleolus: 0.6,
            radius: 14.0,
            ..usual
        },
        Nuclei {
            radius: 18.0,
            stir: 0.5,
            ..usual
        },
        Nuclei {
            radius: 2.0,
            rows: 7,
            stir: 1.0,
            noise: 10.0,
            ..usual
        },
        Nuclei {
            radius: 30.0,
            rows: 1,
            noise: 100.0,
            ..usual
        },
        Nuclei {
            ground: 0.0,
            contrast: [2.0, 4.0],
            noise: 0.7,
            ..usual
        },
    ];
    for (nuclei, seed) in kinds.into_iter().zip(0..) {
        let settings = assert_finds(Nuclei { seed, ..nuclei }, |_, _, value| value);
        assert_eq!(settings.segmentation.invert, nuclei.contrast[0] < 0.0);
        assert!(settings.corrections.is_off() && settings.segmentation.ignore.is_empty());
    }
}

#[test]
fn it_levels_uneven_light_and_passes_over_hot_pixels_and_a_scale_bar() {
    let nuclei = Nuclei::default();
    let settings = assert_finds(nuclei, |x, _, value| value + 2.5 * x as f32);
    assert!(settings.segmentation.local.is_some());
    assert_finds(nuclei, |x, y, value| {
        if (x * 131 + y * y) % 997 == 0 {
            2000.0
        } else {
            value
        }
    });
    let is_bar = |x, y| (90..120).contains(&x) && (122..125).contains(&y);
    let settings = assert_finds(nuclei, |x, y, value| if is_bar(x, y) { 1e6 } else { value });
    assert_eq!(
        settings.segmentation.ignore,
        ["88,120,34,7".parse().unwrap()]
    );
}

#[test]
fn it_subtracts_a_fixed_scene_behind_things_that_move() {
    let nuclei = Nuclei {
        rows: 2,
        radius: 5.0,
        stir: 0.0,
        noise: 10.0,
        ..Nuclei::default()
    };
    let scene = |x: usize, y: usize| {
        150.0 * (x as f32 / 3.0).sin() * (y as f32 / 4.0 + x as f32 / 9.0).sin()
    };
    let way = |time: usize| [0.0, 2.0 * time as f32 - 16.0];
    let frames = (0..16).map(|time| nuclei.frame_with(time, way(time), |x, y, v| v + scene(x, y)));
    let source = &mut MemorySource::new("clip", frames.collect(), None);
    let settings = tuned(source).settings;
    assert!(settings.segmentation.subtract_background, "{settings:?}");
    assert_eq!(bar_counts(&analysed(source, &settings)), [4, 0]);
}

#[test]
fn the_noisy_sample_gets_every_correction_and_the_bars_of_its_twin() {
    let source = &mut *synth::open_sample(synth::NOISY_NAME.as_ref(), &Default::default()).unwrap();
    assert!(looks_like_noise(&analysed(source, &Settings::default())));
    let tuning = tuned(source);
    for name in [
        "blur",
        "local",
        "ignore",
        "bad-frames",
        "correct-brightness",
        "correct-drift",
    ] {
        assert!(
            tuning.reasons.iter().any(|reason| reason.setting == name),
            "{name}"
        );
    }
    let (analysis, twin) = (analysed(source, &tuning.settings), analyse_sample());
    assert!(
        analysis.bar_count().abs_diff(twin.bar_count()) <= 3,
        "{}",
        analysis.bar_count()
    );
    assert!(!looks_like_noise(&analysis) && !looks_like_noise(&twin));
}

#[test]
fn what_was_given_stays_and_threads_change_nothing() {
    let source = &mut clip(|time| Nuclei::default().frame(time));
    let mut given = Settings::default();
    (given.segmentation.threshold, given.topology.min_hole) = (Threshold::Value(455.5), 0);
    given.corrections.drift = true;
    let [one, three] = [1, 3].map(|threads| {
        let tuner = tuner(
            source,
            &given,
            &["threshold", "min-hole", "correct-drift"],
            threads,
        );
        tuner.best(&Monitor::default()).unwrap()
    });
    assert_eq!(
        (&one.settings, &one.reasons),
        (&three.settings, &three.reasons)
    );
    let chosen: Vec<&str> = one.reasons.iter().map(|reason| reason.setting).collect();
    assert_eq!(chosen, ["blur", "speck-area"]);
    (given.segmentation.blur, given.topology.speck_area) = (
        one.settings.segmentation.blur,
        one.settings.topology.speck_area,
    );
    assert_eq!(one.settings, given);
    assert_eq!(bar_counts(&analysed(source, &given)), [9, 0]);
}

#[test]
fn masks_and_labels_are_left_alone() {
    for labels in [1, 9] {
        let label = |i: usize| {
            u16::from(i % 40 % 10 < 6 && i / 40 % 10 < 6) * (1 + i % 40 / 10 % labels) as u16
        };
        let tuning = tuned(&mut clip(|_| {
            Frame::from_vec(40, 40, (0..1600).map(label).collect())
        }));
        assert_eq!(
            (tuning.settings, tuning.reasons),
            (Settings::default(), Vec::new())
        );
    }
}

#[test]
fn noise_and_degenerate_pictures_have_no_clear_objects() {
    let source = &mut clip(|time| {
        Nuclei {
            rows: 0,
            ..Nuclei::default()
        }
        .frame(time)
    });
    let tuning = tuned(source);
    assert!(!tuning.is_clear && tuning.summary.starts_with("no clear objects"));
    assert!(analysed(source, &tuning.settings).bar_count() < 5);

    let mut rng = fastrand::Rng::with_seed(1);
    for (width, height, count) in [
        (1, 1, 1),
        (1, 1, 5),
        (300, 1, 2),
        (2, 200, 3),
        (20, 20, 1),
        (20, 20, 9),
    ] {
        for values in [
            &[7.0][..],
            &[0.5, 1.5, 4.0, 3e38, -3e38, f32::NAN, f32::INFINITY],
        ] {
            let mut frame = |_| {
                let pixels = (0..width * height).map(|_| values[rng.usize(..values.len())]);
                Frame::from_vec(width, height, pixels.collect())
            };
            let source = &mut MemorySource::new("clip", (0..count).map(&mut frame).collect(), None);
            let tuner = Tuner::new(
                source,
                &Settings::default(),
                &[],
                resources(1),
                &Monitor::default(),
            );
            match tuner.and_then(|tuner| tuner.best(&Monitor::default())) {
                Ok(tuning) => assert_eq!(
                    analysed(source, &tuning.settings).level_count(),
                    2 * count - 1
                ),
                Err(error) => assert!(error.to_string().contains("every frame is bad")),
            }
        }
    }
}

#[test]
fn alternatives_lead_to_other_objects() {
    let nuclei = Nuclei {
        contrast: [100.0, 1000.0],
        ..Nuclei::default()
    };
    let (source, monitor) = (&mut clip(|time| nuclei.frame(time)), &Monitor::default());
    let tuner = tuner(source, &Settings::default(), &[], 2);
    let best = tuner.best(monitor).unwrap();
    let others = tuner.alternatives(&best, monitor).unwrap();
    let titles: Vec<&str> = others.iter().map(|(title, _)| *title).collect();
    assert_eq!(titles, ["Fewer and larger", "More and fainter", "Inverted"]);
    let mut area = |tuning: &Tuning| analysed(source, &tuning.settings).masks[0].mask.area();
    assert!(area(&others[0].1) < area(&best) && area(&best) < area(&others[1].1));
    assert!(others[2].1.settings.segmentation.invert);
}

#[test]
fn a_video_is_decoded_once_and_tuned_like_a_stack() {
    let frames: Vec<Frame> = (0..LENGTH)
        .map(|time| Nuclei::default().frame(time))
        .collect();
    let mut tape = Tape::new(frames.clone());
    let expected = tuned(&mut clip(|time| frames[time].clone()));
    assert_eq!(tuned(&mut tape).settings, expected.settings);
    assert_eq!(tape.rewinds, 0);
}

#[test]
fn a_ceiling_makes_it_look_for_the_phase_below() {
    let (nuclei, mut rng) = (Nuclei::default(), fastrand::Rng::with_seed(2));
    let frame = |time| {
        let centres = nuclei.centres(time);
        let pixel = |index: usize| {
            let distance =
                |[x, y]: &[f32; 2]| (x - (index % 128) as f32).hypot(y - (index / 128) as f32);
            let inside = centres.iter().position(|it| distance(it) < 9.0);
            inside.map_or(20, |it| if it < 3 { 70 } else { 220 }) + rng.u32(..11)
        };
        Frame::from_vec(128, 128, (0..128 * 128).map(pixel).collect())
    };
    let (source, mut given) = (&mut clip(frame), Settings::default());
    given.segmentation.ceiling = Some(120.0);
    let tuning = tuner(source, &given, &["ceiling"], 2)
        .best(&Monitor::default())
        .unwrap();
    assert_eq!(bar_counts(&analysed(source, &tuning.settings)), [3, 0]);
}
