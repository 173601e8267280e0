use super::*;
use crate::job::Monitor;
use crate::mask::Mask;
use crate::segment::testing::{disc_distance, picture};
use crate::segment::{Ink, Segmentation, Strokes, threshold};
use crate::source::{MemorySource, Source};

const SIDE: usize = 120;

fn band(from: f64, to: f64) -> Mask {
    let frame = picture(SIDE, SIDE, |x, y| {
        (from..to).contains(&disc_distance(x, y)).into()
    });
    threshold(&frame, 0.5, false)
}

/// Rough discs on smooth ground of the same brightness.
fn rough_discs(seed: u64, gain: f64, offset: f64) -> Frame {
    let mut rng = fastrand::Rng::with_seed(seed);
    picture(SIDE, SIDE, |x, y| {
        let roughness = if disc_distance(x, y) < 13.0 {
            60.0
        } else {
            12.0
        };
        offset + gain * (100.0 + roughness * (rng.f64() - 0.5))
    })
}

/// From strokes on the top two rows of discs.
fn learn(frame: Frame) -> (Learnt, Field) {
    let mut source = MemorySource::new("clip.tif", vec![frame], None);
    let field = Segmentation::default().field(source.info()).unwrap();
    let top = threshold(&picture(SIDE, SIDE, |_, y| (y < 80).into()), 0.5, false);
    let mut strokes = Strokes::default();
    strokes.paint(0, &band(0.0, 12.0).and(&top), Ink::Object);
    strokes.paint(0, &band(14.0, 30.0).and(&top), Ink::Ground);
    let learnt = Lesson::new(&strokes, &field, "").learn(&mut source, &Monitor::default());
    (learnt.unwrap(), field)
}

fn overlap_with_discs(chances: Plane) -> f64 {
    let (found, discs) = (
        threshold(&chances.into_frame(), 0.5, false),
        band(0.0, 13.0),
    );
    found.and(&discs).area() as f64 / found.or(&discs).area() as f64
}

#[test]
fn texture_is_learnt_for_other_frames_and_exposures_and_saved_exactly() {
    let (learnt, field) = learn(rough_discs(0, 1.0, 0.0));
    for (gain, offset) in [(1.0, 0.0), (0.5, 0.0), (3.0, 0.0), (1.0, 70.0)] {
        let overlap = overlap_with_discs(learnt.chances(&rough_discs(1, gain, offset), &field));
        assert!(overlap > 0.8, "{overlap} at {gain} and {offset}");
    }
    let text = ron::to_string(&learnt).unwrap();
    assert_eq!(ron::from_str::<Learnt>(&text).unwrap(), learnt);
    let damaged = text.replacen("numbers:\"", "numbers:\"AAAAAAAA", 1);
    assert!(
        ron::from_str::<Learnt>(&damaged)
            .unwrap_err()
            .to_string()
            .contains("damaged")
    );
}

#[test]
fn what_is_missing_has_no_chance_and_spoils_no_other() {
    let (learnt, field) = learn(rough_discs(0, 1.0, 0.0));
    let values = rough_discs(1, 1.0, 0.0).values();
    let frame = picture(SIDE, SIDE, |x, y| {
        if x == 40 {
            f64::NAN
        } else {
            values[y * SIDE + x]
        }
    });
    let chances = learnt.chances(&frame, &field);
    for (index, chance) in chances.values.iter().enumerate() {
        assert_eq!((0.0..=1.0).contains(chance), index % SIDE != 40);
    }
    assert!(overlap_with_discs(chances) > 0.8);
}
