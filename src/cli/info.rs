//! `formiscope info`

use std::path::PathBuf;

use super::common::INPUT_HELP;
use super::terminal::{note, printable, to_stdout, with_progress};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::request::Request;
use crate::segment::Threshold;
use crate::source::{Fetched, Source, SourceInfo};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = INPUT_HELP)]
    input: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut request = Request::new(&arguments.input, &arguments.options)?;
    request.settings.segmentation.threshold = Threshold::Auto;
    let mut source = open_any_plane(&mut request)?;
    let recording = with_progress(|monitor| request.resolve(&mut *source, monitor))?.recording;
    let mut lines = describe(&recording.info);
    let rule = recording.rule.unwrap_or_default();
    let threshold = format!("{} ({rule})", recording.threshold);
    lines.push(("automatic threshold", threshold));
    let pixel_um = request.settings.units.pixel_um(&recording.info);
    let depth = recording
        .voxel_um()
        .filter(|_| recording.info.depth.is_some())
        .map(|it| format!(" x {}", it[2]));
    lines.extend(pixel_um.map(|[x, y]| {
        (
            "pixel size",
            format!("{x} x {y}{} um", depth.unwrap_or_default()),
        )
    }));
    let values = recording.info.calibration.values.iter();
    lines.extend(values.map(|scale| ("calibrated value", scale.to_string())));
    source.info().notes.iter().for_each(note);
    to_stdout(|stdout| {
        (lines.iter())
            .try_for_each(|(name, value)| writeln!(stdout, "{name}: {}", printable(value)))
    })?;
    // Sampling passes over damage, and a clip that is cut short must not pass for whole.
    let (frames, count) = (request.settings.frames, source.info().frame_count);
    let last = frames.count(count).saturating_sub(1);
    for number in [last, last + 1]
        .into_iter()
        .filter_map(|index| frames.number(index))
    {
        source.fetch(number)?.map(Fetched::decode).transpose()?;
    }
    Ok(())
}

/// People run `info` to learn a stack's axes, so here an unchosen axis is no error.
fn open_any_plane(request: &mut Request) -> Result<Box<dyn Source>> {
    let (mut questions, mut assumed) = (Vec::new(), Vec::new());
    let source = loop {
        match request.open() {
            Err(Error::AxisUnchosen { axes, .. }) if !questions.contains(&axes.to_string()) => {
                assumed.extend(request.settings.plane.assume(&axes));
                questions.push(axes.to_string());
            }
            other => break other,
        }
    };
    if !questions.is_empty() {
        let (questions, assumed) = (questions.join(". Then "), assumed.join(" "));
        note(format_args!(
            "{questions}. The frames and threshold shown are for {assumed}"
        ));
    }
    source
}

fn describe(info: &SourceInfo) -> Vec<(&'static str, String)> {
    let channels: Vec<String> = info
        .channels
        .iter()
        .map(|&it| info.channel_text(it))
        .collect();
    let mut lines = vec![
        ("input", info.path.display().to_string()),
        ("format", info.format.clone()),
        ("size", info.size_text("x")),
        ("frames", info.frame_count.to_string()),
        ("sample type", info.sample_type.clone()),
        ("channels", channels.join(", ")),
    ];
    lines.extend(info.slices.map(|count| ("slices", count.to_string())));
    lines.extend(info.times.map(|count| ("time points", count.to_string())));
    let rate = info.frames_per_second.map(|rate| {
        let rounded: f64 = format!("{rate:.5e}").parse().unwrap_or(rate);
        format!("{rounded} frames per second")
    });
    lines.push(("rate", rate.unwrap_or_else(|| "no timestamps".to_owned())));
    lines
}
