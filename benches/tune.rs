//! How long tuning takes on dim, noisy nuclei of 1024 by 1024 pixels, and how that grows with
//! the recording's length.

use std::time::Instant;

use formiscope::internals::{
    Frame, MemorySource, Monitor, Nuclei, Resources, Result, Settings, Tuner,
};

const THREADS: usize = 2;
const RUNS: usize = 5;
/// Longer recordings play these frames forwards and backwards, and so take no more memory.
const FRAMES: usize = 100;

fn main() -> Result<()> {
    let nuclei = Nuclei {
        side: 1024,
        rows: 5,
        radius: 32.0,
        stir: 10.0,
        contrast: [6.0, 100.0],
        ground: 3.0,
        nucleolus: 0.6,
        noise: 3.0,
        seed: 1,
    };
    let frames: Vec<Frame> = (0..FRAMES).map(|time| nuclei.frame(time)).collect();
    let (resources, monitor) = (Resources::new(Some(THREADS), None), &Monitor::default());
    println!("| frames | seconds, median of {RUNS} | found |\n|---|---|---|");
    for length in [FRAMES, 10 * FRAMES, 100 * FRAMES] {
        let played = frames
            .iter()
            .chain(frames.iter().rev())
            .cycle()
            .take(length);
        let source = &mut MemorySource::new("nuclei", played.cloned().collect(), None);
        let mut runs = Vec::new();
        for _ in 0..RUNS {
            let start = Instant::now();
            let tuning =
                Tuner::new(source, &Settings::default(), &[], resources, monitor)?.best(monitor)?;
            runs.push((start.elapsed(), tuning.summary));
        }
        runs.sort();
        let (time, summary) = &runs[RUNS / 2];
        println!("| {length} | {:.2} | {summary} |", time.as_secs_f64());
    }
    Ok(())
}
