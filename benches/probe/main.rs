//! Times the stages of one analysis inside the process, and prints the seconds as JSON.
//! `scripts/bench` runs it.

mod flood_fill;
mod replay;

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use clap::Parser;
use formiscope::internals::{
    Analysis, Chart, Connectivity, Construction, Dim, Memo, Monitor, Resources, Result, Settings,
    Strokes, Threshold, Topology, open_input, resolve,
};
use replay::Replay;
use serde_json::{Value, json};

#[derive(Parser)]
struct Arguments {
    /// Without one there is nothing to do, as under a bare `cargo bench`
    input: Option<PathBuf>,
    /// Load the input first, and play it back and forth until this many frames have passed
    #[arg(long, value_name = "FRAMES")]
    in_memory: Option<usize>,
    #[arg(long)]
    threads: Option<usize>,
    #[arg(long)]
    pad: bool,
    #[arg(long, default_value = "auto")]
    threshold: Threshold,
    /// Time the analysis this many times, and give the median
    #[arg(long, default_value_t = 1)]
    repeats: usize,
    /// Paint these after the analysis, and time the new bars
    #[arg(long)]
    strokes: Option<PathBuf>,
    /// What to report beside the analysis
    #[arg(long, value_delimiter = ',')]
    also: Vec<Extra>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Extra {
    Bars,
    Decomposition,
    FloodFill,
    Layout,
    Toggles,
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let Some(path) = &arguments.input else {
        return Ok(());
    };
    let resources = Resources::new(arguments.threads, None);
    let mut settings = Settings::default();
    settings.topology.pad = arguments.pad;
    settings.segmentation.threshold = arguments.threshold;
    let mut source = open_input(path, &settings.plane, resources.threads)?;
    if let Some(frames) = arguments.in_memory {
        source = Box::new(Replay::load(&mut *source, frames)?);
    }

    let monitor = &Monitor::default();
    let mut run = || {
        timed(|| {
            let resolved = resolve(
                &mut *source,
                &settings,
                resources,
                &mut Memo::default(),
                monitor,
            )?;
            resolved.run(&mut *source, resources, monitor)
        })
    };
    let mut times: Vec<f64> = (1..arguments.repeats).map(|_| run().0).collect();
    let (seconds, analysis) = run();
    let analysis = analysis?;
    times.push(seconds);
    times.sort_by(f64::total_cmp);
    let mut report = json!({
        "analysis": times[times.len() / 2],
        "frames": analysis.recording.stamps.len(),
        "bar_count": analysis.bar_count(),
    });
    if let Some(file) = &arguments.strokes {
        settings.strokes = Strokes::from_word(file.as_os_str()).expect("it names a file");
        settings.strokes.load()?;
        let (seconds, painted) = timed(|| {
            let masks = analysis.masks_for(&settings);
            masks
                .expect("strokes keep the masks")
                .link(resources, monitor)
        });
        painted?;
        report["stroke"] = seconds.into();
    }
    for extra in arguments.also {
        match extra {
            Extra::Bars => report["bars"] = json!(intervals(&analysis)),
            Extra::Decomposition => {
                let decompose = |dim| analysis.layer(dim).formigram.decompose().bars().len();
                report["decomposition"] = timed(|| [Dim::Components, Dim::Holes].map(decompose))
                    .0
                    .into();
            }
            Extra::FloodFill => {
                let threshold = analysis.recording.threshold;
                let (seconds, bars) = timed(|| flood_fill::barcode(&mut *source, threshold));
                assert!(bars? == intervals(&analysis), "the barcodes differ");
                report["flood_fill"] = seconds.into();
            }
            Extra::Layout => {
                let lay_out = |dim| Chart::formigram(&analysis, dim, |_| true).lane_count();
                report["layout"] = timed(|| [Dim::Components, Dim::Holes].map(lay_out))
                    .0
                    .into();
            }
            Extra::Toggles => time_toggles(&analysis, resources, &mut report)?,
        }
    }
    println!("{report}");
    Ok(())
}

/// Dimension, birth and death, in ascending order.
fn intervals(analysis: &Analysis) -> Vec<[usize; 3]> {
    let bars = analysis.bars();
    bars.map(|bar| [bar.dim as usize, bar.birth_level, bar.death_level])
        .collect()
}

fn time_toggles(analysis: &Analysis, resources: Resources, report: &mut Value) -> Result<()> {
    type Toggle = fn(&mut Topology);
    let toggles: [(&str, Toggle); 5] = [
        ("connectivity", |it| it.connectivity = Connectivity::Four),
        ("construction", |it| {
            it.construction = Construction::Intersection;
        }),
        ("pad", |it| it.pad = !it.pad),
        ("min-area", |it| it.min_area = 10),
        ("min-hole", |it| it.min_hole = 10),
    ];
    for (name, toggle) in toggles {
        let mut settings = analysis.settings().clone();
        toggle(&mut settings.topology);
        let masks = analysis
            .masks_for(&settings)
            .expect("toggles keep the masks");
        let (seconds, outcome) = timed(|| masks.link(resources, &Monitor::default()));
        outcome?;
        report[name] = seconds.into();
    }
    Ok(())
}
