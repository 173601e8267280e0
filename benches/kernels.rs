//! Each step of the engine by itself, on one thread.

use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use formiscope::internals::{
    Connectivity, Discs, Frame, Labelling, MemorySource, Segmentation, Segmenter, Source, Threshold,
};

const HD: (usize, usize) = (1920, 1080);

fn segmenter(frame: &Frame, blur: f64, local: Option<u32>) -> Segmenter {
    let settings = Segmentation {
        blur,
        local,
        threshold: Threshold::Value(127.5),
        ..Segmentation::default()
    };
    let source = MemorySource::new("frame", vec![frame.clone()], None);
    Segmenter::new(&settings, source.info(), Default::default(), None, || {
        Ok(Vec::new())
    })
    .expect("the settings are valid")
}

fn discs(number: usize) -> Frame {
    let discs = Discs {
        width: 3840,
        height: 2160,
        count: 100,
        radius: 64.0,
        speed: 16.0,
        seed: 0,
    };
    Frame::from_vec(discs.width, discs.height, discs.frame(number))
}

fn noise(number: usize) -> Frame {
    let mut pixels = vec![0u8; HD.0 * HD.1];
    fastrand::Rng::with_seed(number as u64).fill(&mut pixels);
    Frame::from_vec(HD.0, HD.1, pixels)
}

/// Neighbours share half of their noise.
fn blobs(number: usize) -> Frame {
    let [a, b] = [number, number + 1].map(|number| {
        let frame = noise(number);
        segmenter(&frame, 3.0, None)
            .filtered(&frame, Default::default())
            .values()
    });
    let pixels = (a.iter().zip(b)).map(|(a, b)| if a + b > 255.0 { 255u8 } else { 0 });
    Frame::from_vec(HD.0, HD.1, pixels.collect())
}

fn masks(criterion: &mut Criterion) {
    type Draw = fn(usize) -> Frame;
    let scenes: [(&str, Draw); 3] = [
        ("4K discs", discs),
        ("1080p blobs", blobs),
        ("1080p noise", noise),
    ];
    for (name, draw) in scenes {
        // A branch predictor can learn one frame by heart, so each round takes the next of many.
        let frames: Vec<Frame> = (0..12).map(draw).collect();
        let plain = segmenter(&frames[0], 0.0, None);
        let masks: Vec<_> = frames
            .iter()
            .map(|f| {
                Arc::new(
                    plain
                        .cut(&plain.picture(f, Default::default()), true)
                        .unwrap()
                        .0,
                )
            })
            .collect();
        let label = |mask| Labelling::new(mask, Connectivity::Eight);
        let labellings: Vec<_> = masks.iter().cloned().map(label).collect();

        let mut group = criterion.benchmark_group(name);
        let mut measure = |step: &str, work: &dyn Fn(usize) -> usize| {
            let mut numbers = (1..frames.len()).cycle();
            group.bench_function(step, |bencher| bencher.iter(|| numbers.next().map(work)));
        };
        measure("threshold", &|n| {
            plain
                .cut(&plain.picture(&frames[n], Default::default()), true)
                .unwrap()
                .0
                .heap_bytes()
        });
        measure("union", &|n| masks[n - 1].or(&masks[n]).heap_bytes());
        measure("label", &|n| {
            std::hint::black_box(label(masks[n].clone())).mask().width()
        });
        measure("shapes", &|n| {
            std::hint::black_box(labellings[n].shapes()).len()
        });
    }
}

fn filters(criterion: &mut Criterion) {
    let frame = noise(0);
    let mut group = criterion.benchmark_group("1080p filters");
    for (name, blur, local) in [
        ("blur 1", 1.0, None),
        ("blur 3", 3.0, None),
        ("blur 30", 30.0, None),
        ("local 20", 0.0, Some(20)),
    ] {
        let segmenter = segmenter(&frame, blur, local);
        group.bench_function(name, |bencher| {
            bencher.iter(|| segmenter.filtered(&frame, Default::default()))
        });
    }
}

criterion_group! {
    name = kernels;
    config = Criterion::default()
        .sample_size(20)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800));
    targets = masks, filters
}
criterion_main!(kernels);
