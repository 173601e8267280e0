//! What a large input shows before its analysis is done.

use std::path::Path;

use super::{Window, write_grey_stack};
use crate::analysis::testing::resources;
use crate::app::model::{Document, Opened, Opening};
use crate::job::Monitor;

fn just_opened(path: &Path) -> Document {
    match Opening::new(path).open(resources(2), &Monitor::default()) {
        Ok(Opened::Document(document, _)) => *document,
        _ => panic!("{path:?} did not open"),
    }
}

#[test]
fn the_first_bars_of_a_long_input_show_until_all_are_there() {
    let mut window = Window::new();
    let path = window.path("long.npy");
    let blinking = |time: usize| vec![255, 0, 255 * u8::from(time % 100 < 50), 0];
    write_grey_stack(&path, 4, &(0..500).map(blinking).collect::<Vec<_>>());

    let document = just_opened(&path);
    let first = &document.glimpse.as_ref().unwrap().analysis;
    assert_eq!((first.recording.stamps.len(), first.bar_count()), (100, 2));
    window.app().state.document = Some(document);
    window.harness.step();
    assert!(window.shows("A rough barcode of the first 100 frames"));

    window.settle();
    assert_eq!(window.analysis().bar_count(), 6);
    assert!(!window.shows("A rough barcode"));
}

#[test]
fn noise_gets_no_rough_barcode() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let path = folder.path().join("noise.npy");
    let frame = |_| (0..400).map(|_| rng.u8(..)).collect();
    write_grey_stack(&path, 20, &(0..500).map(frame).collect::<Vec<_>>());
    assert!(just_opened(&path).glimpse.is_none());
}

#[test]
#[cfg(feature = "video")]
fn a_video_that_is_slow_to_sample_ends_up_with_the_tones_of_all_its_frames() {
    use crate::encode::{self, Movie};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dawn.mp4");
    let movie = Movie {
        width: 1280,
        height: 720,
        is_rgb: false,
        frames_per_second: 30.0,
    };
    let mut writer = encode::create(std::fs::File::create(&path).unwrap(), "mp4", movie).unwrap();
    for time in 0..120 {
        let shade = |x: usize| (x * (40 + time) / 1280) as u8;
        let row: Vec<u8> = (0..1280).map(shade).collect();
        writer.push(&row.repeat(720), None).unwrap();
    }
    writer.finish().unwrap();

    let document = just_opened(&path);
    let (reader, settings) = (&document.reader, &document.settings);
    assert!(reader.is_unsampled() && reader.tones().range.1 < 96.0);
    let early = reader.preview(settings).unwrap().recording.threshold;
    let resolved = reader.resolve(settings, &Monitor::default()).unwrap();
    let threshold = resolved.recording.threshold;
    assert!(early < threshold);
    assert_eq!(
        reader.preview(settings).unwrap().recording.threshold,
        threshold
    );
    assert!(reader.tones().range.1 > 150.0);
}
