//! Prints the five longest bars of an input, with progress while it is read.
//!
//! `cargo run --release --example longest_bars -- clip.mp4`

use std::cmp::Reverse;
use std::thread;
use std::time::Duration;

use formiscope::{Bar, Error, Monitor, Request};

fn main() -> Result<(), Error> {
    let input = std::env::args_os().nth(1).unwrap_or("@sample".into());
    let request = Request::from_path(input).set("min-area", 10)?;

    let monitor = Monitor::default();
    let barcode = thread::scope(|scope| {
        let work = scope.spawn(|| request.run_with(&monitor));
        while !work.is_finished() {
            let progress = monitor.progress();
            eprintln!(
                "{}: {} of {}",
                progress.stage, progress.done, progress.total
            );
            thread::sleep(Duration::from_millis(250));
        }
        work.join().expect("the analysis does not panic")
    })?;

    let mut bars: Vec<Bar> = barcode.bars().collect();
    bars.sort_by_key(|bar| Reverse(bar.death_level - bar.birth_level));
    for bar in bars.iter().take(5) {
        let pixels = barcode.pixels(bar.id, bar.birth_level).len();
        let (birth, death) = (bar.birth_event.name(), bar.death_event.name());
        println!(
            "bar {}: {birth} at frame {} with {pixels} pixels; {death} at frame {}",
            bar.id, bar.birth_frame, bar.death_frame
        );
    }
    Ok(())
}
