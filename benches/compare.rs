//! How long the bottleneck matching of two large barcodes takes.

use std::time::Instant;

use fastrand::Rng;
use formiscope::internals::{Result, count_matched};

const BARS: usize = 100_000;
const LEVELS: f64 = 4000.0;

/// `length` makes a bar's length in levels from an even draw between 0 and 1.
fn barcode(rng: &mut Rng, length: fn(f64) -> f64) -> Vec<[f64; 2]> {
    let bar = |_| {
        let birth = (LEVELS * rng.f64()).floor();
        [birth, birth + length(rng.f64()).floor() + 1.0].map(|level| level / 2.0)
    };
    let mut bars: Vec<[f64; 2]> = (0..BARS).map(bar).collect();
    bars.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    bars
}

fn main() -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let mostly_short = |draw: f64| (1.0 / (1.0 - draw)).min(LEVELS);
    let even = |draw: f64| LEVELS * draw;
    let long = barcode(rng, even);
    let nudge = |&[birth, death]: &[f64; 2]| {
        let step = f64::from(rng.u8(..8)) / 2.0;
        [birth + step, death + step + f64::from(rng.u8(..8)) / 2.0]
    };
    let nudged = long.iter().map(nudge).collect();
    println!("| bars | time | pairs |\n|---|---|---|");
    for (name, pair) in [
        (
            "mostly short, unrelated",
            [barcode(rng, mostly_short), barcode(rng, mostly_short)],
        ),
        (
            "of all lengths, one a disturbed copy",
            [long.clone(), nudged],
        ),
        ("of all lengths, unrelated", [long, barcode(rng, even)]),
    ] {
        let start = Instant::now();
        let pairs = count_matched([&pair[0], &pair[1]])?;
        println!(
            "| {name} | {:.2} s | {pairs} |",
            start.elapsed().as_secs_f64()
        );
    }
    Ok(())
}
