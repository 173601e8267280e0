//! The steps together.

use super::testing::{disc_distance, in_every_type, picture};
use super::*;
use crate::source::{MemorySource, Source};

fn segmenter(settings: Segmentation, frames: &[Frame]) -> Result<Segmenter> {
    let source = MemorySource::new("clip.tif", frames.to_vec(), None);
    Segmenter::new(&settings, source.info(), Lattice::default(), None, || {
        Ok(frames.iter().map(|f| (f.clone(), Gain::NONE)).collect())
    })
}

impl Segmenter {
    fn mask(&self, frame: &Frame, gain: Gain) -> Mask {
        self.cut(&self.picture(frame, gain), true).unwrap().0
    }
}

fn settings(text: &str) -> Segmentation {
    let options = ron::Options::default();
    let options = options.with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    options.from_str(&format!("({text})")).unwrap()
}

/// A disc that crosses a fixed, patterned scene, in whole values up to 127.
fn passing_disc(contrast: f64) -> (Vec<Frame>, Vec<Mask>) {
    let mut rng = fastrand::Rng::with_seed(3);
    let moments = (0..8).map(|time| {
        let is_disc = |x: usize, y| x / 40 == time % 4 && disc_distance(x, y) < 9.0;
        let frame = picture(160, 40, |x, y| {
            let scene = 30 + (x * 7 + y * 13) % 60 + rng.usize(..5);
            scene as f64 + contrast * f64::from(is_disc(x, y))
        });
        (frame, Mask::from_fn(160, 40, is_disc))
    });
    moments.unzip()
}

#[test]
fn bad_settings_are_refused_with_their_cause() {
    let frames = [picture(30, 20, |_, _| 0.0)];
    let crop = |x: usize, width: usize| format!("crop: (x: {x}, y: 0, width: {width}, height: 20)");
    for (text, cause) in [
        (
            &crop(1, 30)[..],
            "clip.tif: --crop 1,0,30,20 (X,Y,W,H) reaches outside the picture, which is 30x20",
        ),
        (&crop(usize::MAX, 2), "reaches outside"),
        (&crop(0, 0), "holds no pixel"),
        (
            "crop: (x: 0, y: 20, width: 1, height: 1)",
            "reaches outside",
        ),
        ("split_labels: true, blur: 1.0", "combined with --blur"),
        ("split_labels: true, invert: true", "needs a --threshold"),
        ("subtract_background: true", "more than one frame"),
    ] {
        let message = segmenter(settings(text), &frames)
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn extreme_settings_work_on_the_smallest_pictures() {
    for (width, height) in [(1, 1), (1, 5), (40, 1)] {
        let frames = [picture(width, height, |_, _| 7.0)];
        for (text, is_set) in [
            ("blur: 1000.0", true),
            ("blur: 1e-300", true),
            ("local: 65000, invert: true", false),
        ] {
            let mask = segmenter(settings(text), &frames)
                .unwrap()
                .mask(&frames[0], Gain::NONE);
            assert_eq!(mask, Mask::from_fn(width, height, |_, _| is_set), "{text}");
        }
    }
}

#[test]
fn a_given_threshold_needs_no_samples() {
    let source = MemorySource::new("clip.tif", vec![picture(3, 3, |_, _| 0.0)], None);
    let settings = settings("threshold: value(2.0), blur: 1.0, local: 5");
    assert!(
        Segmenter::new(&settings, source.info(), Lattice::default(), None, || Err(
            Error::Cancelled
        ))
        .is_ok()
    );
}

#[test]
fn subtracting_the_background_leaves_what_moves() {
    for contrast in [25.0, -25.0] {
        let (frames, discs) = passing_disc(contrast);
        let text = format!("subtract_background: true, invert: {}", contrast < 0.0);
        let segmenter = segmenter(settings(&text), &frames).unwrap();
        assert!(
            frames
                .iter()
                .map(|frame| segmenter.mask(frame, Gain::NONE))
                .eq(discs)
        );
    }
}

#[test]
fn local_finds_faint_and_strong_objects_in_uneven_light() {
    let mut rng = fastrand::Rng::with_seed(4);
    for (radius, sign) in [(3.0, 1.0), (12.0, 1.0), (3.0, -1.0), (12.0, -1.0)] {
        let is_disc = |x, y| disc_distance(x, y) < radius;
        let frames = [picture(400, 80, |x, y| {
            let contrast = (30.0 + 20.0 * (x / 40) as f64) * f64::from(is_disc(x, y));
            300.0 + x as f64 / 4.0 + sign * contrast + 4.0 * rng.f64()
        })];
        let text = format!("local: 14, invert: {}", sign < 0.0);
        let mask = segmenter(settings(&text), &frames)
            .unwrap()
            .mask(&frames[0], Gain::NONE);
        assert!(mask == Mask::from_fn(400, 80, is_disc), "{radius} {sign}");
    }
}

#[test]
fn sample_type_cropping_beforehand_and_the_printed_threshold_change_nothing() {
    let frames = passing_disc(30.0).0;
    let stored: Vec<Vec<Frame>> = frames.iter().map(in_every_type).collect();
    let cropped: Vec<Frame> = frames.iter().map(|f| f.cropped(5, 3, 120, 30)).collect();
    for text in [
        "",
        "blur: 1.5",
        "local: 10",
        "subtract_background: true, blur: 0.8, local: 12",
    ] {
        let mut settings = settings(text);
        let expected = segmenter(settings.clone(), &cropped).unwrap();
        let (printed, mask) = (
            expected.threshold().to_string(),
            expected.mask(&cropped[1], Gain::NONE),
        );
        assert!(printed.len() <= 6, "{printed}");
        settings.crop = "5,3,120,30".parse().ok();
        for kind in 0..stored[0].len() {
            let frames: Vec<Frame> = stored.iter().map(|types| types[kind].clone()).collect();
            for threshold in [Threshold::Auto, printed.parse().unwrap()] {
                settings.threshold = threshold;
                let found = segmenter(settings.clone(), &frames)
                    .unwrap()
                    .mask(&frames[1], Gain::NONE);
                assert!(found == mask, "{text} on {:?}", frames[1]);
            }
        }
    }
}

#[test]
fn labels_that_fill_the_picture_are_all_kept_when_split() {
    let frames = [picture(7, 1, |x, _| if x < 4 { 3.0 } else { 9.0 })];
    let segmenter = segmenter(settings("split_labels: true"), &frames).unwrap();
    assert_eq!(
        segmenter.mask(&frames[0], Gain::NONE),
        Mask::from_fn(7, 1, |x, _| x != 3)
    );
}

#[test]
fn blurred_hot_pixels_are_not_taken_for_the_objects() {
    let frames = [picture(120, 80, |x, y| match (x % 50, y % 50) {
        (1, 1) => 65535.0,
        _ => 100.0 + 50.0 * f64::from(disc_distance(x, y) < 12.0) + (x % 3) as f64,
    })];
    let threshold = segmenter(settings("blur: 1.0"), &frames)
        .unwrap()
        .threshold();
    assert!((120.0..132.0).contains(&threshold), "{threshold}");
}

#[test]
fn what_is_left_out_is_background_and_changes_nothing_else() {
    let scene = |hidden: f64| {
        let mut rng = fastrand::Rng::with_seed(5);
        let frames = (0..3).map(|time| {
            picture(80, 40, |x, y| match x >= 60 || (x < 10 && y < 5) {
                true => hidden,
                false => {
                    50.0 + 40.0 * f64::from(disc_distance(x + 9 * time, y) < 8.0) + 9.0 * rng.f64()
                }
            })
        });
        frames.collect::<Vec<Frame>>()
    };
    let left_out = r#"region: "polygon:0,0,60,0,60,40,0,40", ignore: [(x: 0, y: 0, width: 10, height: 5)],
        crop: (x: 2, y: 1, width: 70, height: 39)"#;
    for steps in [
        "",
        "invert: true",
        "blur: 2",
        "local: 12, invert: true",
        "subtract_background: true",
    ] {
        let [dark, bright] = [-1e4, 1e4].map(|hidden| {
            let frames = scene(hidden);
            let segmenter = segmenter(settings(&format!("{left_out}, {steps}")), &frames).unwrap();
            (
                segmenter.threshold(),
                segmenter.mask(&frames[0], Gain::NONE),
            )
        });
        assert_eq!(dark, bright, "{steps}");
        let mask = dark.1;
        assert!(
            mask.area() > 0 && !mask.contains(7, 3) && !mask.contains(58, 20),
            "{steps}"
        );
    }
}
