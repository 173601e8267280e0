//! Every route to masks must give the same bars.

use super::testing::{Tape, analyse, resources};
use super::*;
use crate::job::Monitor;
use crate::lineage::Linking;
use crate::mask::testing::cases;
use crate::mask::{Connectivity, Mask};
use crate::segment::{Depth, Ink, Threshold};
use crate::source::{Frame, MemorySource};

const SIDE: usize = 48;
const LENGTH: usize = 14;

/// Grainy cones that wander, swell and fade, with a flash.
fn frames(rng: &mut fastrand::Rng) -> Vec<Frame> {
    let cones: Vec<[f32; 5]> = (0..7).map(|_| [(); 5].map(|()| rng.f32())).collect();
    let flash = rng.usize(..4 * LENGTH);
    let frame = |time: usize| {
        let pixel = |index: usize| {
            let heights = cones.iter().map(|&[x, y, way, size, phase]| {
                let x = 48.0 * x + (way - 0.5) * time as f32 - (index % SIDE) as f32;
                let radius = 4.0 + 4.0 * size * (time as f32 / 3.0 + 6.0 * phase).sin();
                120.0 - 60.0 * x.hypot(48.0 * y - (index / SIDE) as f32) / radius
            });
            let light = heights.fold(0.0, f32::max) + 24.0 * rng.f32();
            (light * 0.99f32.powi(time as i32) + 100.0 * f32::from(time == flash)) as u8
        };
        Frame::from_vec(SIDE, SIDE, (0..SIDE * SIDE).map(pixel).collect())
    };
    (0..LENGTH).map(frame).collect()
}

fn settings(rng: &mut fastrand::Rng) -> Settings {
    let mut sometimes = || rng.u8(..4) == 0;
    let mut settings = Settings::default();
    let (segmentation, topology) = (&mut settings.segmentation, &mut settings.topology);
    segmentation.crop = sometimes().then(|| "2,3,44,40".parse().unwrap());
    segmentation.region = sometimes().then(|| "polygon:0,0,60,5,10,60".parse().unwrap());
    segmentation
        .ignore
        .extend(sometimes().then(|| "20,10,8,20".parse::<crate::segment::Crop>().unwrap()));
    segmentation.subtract_background = sometimes() && sometimes();
    segmentation.blur = f64::from(sometimes());
    segmentation.local = sometimes().then_some(9);
    segmentation.ceiling = sometimes().then_some(110.0);
    segmentation.invert = sometimes();
    if sometimes() {
        segmentation.threshold = Threshold::Value(50.0);
    }
    if sometimes() {
        topology.connectivity = Connectivity::Four;
    }
    if sometimes() {
        topology.construction = Construction::Intersection;
    }
    if sometimes() {
        topology.link = Linking::Lineage;
    }
    segmentation.separate = sometimes().then_some(Depth::Auto);
    segmentation.trim = sometimes();
    if sometimes() {
        for (number, row, ink) in [
            (1, 9, Ink::Object),
            (1, 20, Ink::Ground),
            (5, 30, Ink::Ground),
        ] {
            let line = Mask::of_pixels([SIDE; 2], Vec::from_iter((5..40).map(|x| [x, row])));
            settings.strokes.paint(number, &line, ink);
        }
        segmentation.learn = sometimes();
        if segmentation.learn {
            (segmentation.threshold, segmentation.ceiling) = (Threshold::Auto, None);
        }
    }
    topology.pad = sometimes();
    [topology.min_area, topology.min_hole, topology.bridge] =
        [3, 2, 2].map(|it| it * u32::from(sometimes()));
    [topology.speck_area, topology.pinhole_area] = [30, 4].map(|it| it * u32::from(sometimes()));
    if sometimes() {
        settings.frames = "1:13:2".parse().unwrap();
    }
    if sometimes() {
        (settings.corrections.brightness, settings.corrections.drift) = (!sometimes(), sometimes());
        settings.corrections.bad_frames = ["auto", "3"][usize::from(sometimes())].parse().unwrap();
    }
    settings
}

fn bars(analysis: &Analysis) -> Vec<(Bar, Vec<Carrier>)> {
    (analysis
        .bars()
        .map(|bar| (bar, analysis.carriers(bar.id).collect())))
    .collect()
}

#[test]
fn random_settings_give_the_same_bars_by_every_route() {
    let (monitor, mut single_passes) = (&Monitor::default(), 0);
    for mut rng in cases(80) {
        let (frames, mut settings) = (frames(&mut rng), settings(&mut rng));
        settings.sweep.thresholds = Some("40".parse().unwrap());
        let resources = resources(rng.usize(1..4));
        let source = &mut MemorySource::new("tape", frames.clone(), Some(10.0));
        let resolved =
            resolve(source, &settings, resources, &mut Memo::default(), monitor).unwrap();
        let linked = |masks: Masks| masks.link(resources, monitor).unwrap();
        let plain = linked(resolved.cut(source, resources, monitor).unwrap());

        let mut routes = vec![(
            "streamed",
            resolved.run(source, resources, monitor).unwrap(),
        )];
        let measured = resolved.corrected(source, resources, monitor).unwrap();
        routes.push((
            "measured beforehand",
            measured.run(source, resources, monitor).unwrap(),
        ));
        let tape = &mut Tape::new(frames.clone());
        routes.push((
            "from a video",
            analyse(tape, &settings, resources, monitor).unwrap(),
        ));
        single_passes +=
            usize::from(tape.rewinds == 0 && settings.segmentation.threshold == Threshold::Auto);
        let cuts = Cuts::new(source, &resolved, resources, monitor).unwrap();
        routes.push((
            "swept",
            cuts.analyse(cuts.own(), resources, monitor).unwrap(),
        ));
        let earlier = analyse(source, &settings.until(Stage::Cut), resources, monitor).unwrap();
        routes.push((
            "from kept masks",
            linked(earlier.masks_for(&settings).unwrap()),
        ));
        let mut pickle = Vec::new();
        plain
            .masks
            .iter()
            .for_each(|it| it.mask.write_packed(&mut pickle).unwrap());
        let (mut unpickled, input) = (plain.masks_for(&settings).unwrap(), &mut &pickle[..]);
        for frame in &mut unpickled.frames {
            let region = plain.recording.region;
            frame.mask = Mask::read_packed(region.width, region.height, input)
                .unwrap()
                .into();
        }
        routes.push(("pickled", linked(unpickled)));
        if settings.corrections.is_off() {
            let rough = resolved.first_masks(settings.frames, |number| Ok(frames[number].clone()));
            routes.push(("rough", linked(rough.unwrap())));
        }
        for (route, analysis) in routes {
            assert!(bars(&analysis) == bars(&plain), "{route}: {settings:?}");
            assert_eq!(analysis.masks, plain.masks, "{route}");
        }
    }
    assert!(single_passes > 5, "{single_passes}");
}
