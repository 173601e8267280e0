//! `formiscope compare`

use std::path::PathBuf;

use super::common::INPUT_HELP;
use super::terminal::{to_stdout, with_progress};
use crate::compare::Comparison;
use crate::error::Result;
use crate::export::{Figure, FigureKind, write_file, write_matches_csv};
use crate::job::Monitor;
use crate::layout::TimeUnit;
use crate::options::Options;
use crate::request::{self, FigureLooks, Request};
use crate::shared::Shared;

#[derive(clap::Args)]
#[command(mut_arg("unit", |it| it.help("Of the distances, the costs and the time axis [default: frames]")))]
pub struct Arguments {
    #[arg(help = INPUT_HELP)]
    a: PathBuf,
    /// Another. Options apply to both
    b: PathBuf,
    /// Also write the matches as .csv, or a figure as .svg, .pdf or .png
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    looks: Options<FigureLooks>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let comparison = with_progress(|monitor| compare(arguments, monitor))?;
    to_stdout(|stdout| {
        writeln!(stdout, "dim,bottleneck")?;
        comparison
            .distances()
            .try_for_each(|(dim, distance)| writeln!(stdout, "{},{distance}", dim as u8))
    })
}

fn compare(arguments: &Arguments, monitor: &Monitor) -> Result<Shared<Comparison>> {
    let [a, b] = [&arguments.a, &arguments.b].map(|input| Request::new(input, &arguments.options));
    let (mut a, mut b, looks) = (a?, b?, arguments.looks.values());
    a.read.extend(b.read.clone());
    let extensions = [&["csv"], Figure::EXTENSIONS].concat();
    let format = arguments
        .output
        .as_ref()
        .map(|path| a.check_output(path, &extensions))
        .transpose()?;
    let mut options = looks.sized(FigureKind::Comparison, format == Some("png"))?;

    let first = a.analyse(monitor)?;
    b.resources.max_memory_bytes = b
        .resources
        .max_memory_bytes
        .saturating_sub(first.heap_bytes());
    let second = b.analyse(monitor)?;
    let in_seconds = looks.unit == Some(TimeUnit::Seconds);
    let mut comparison = request::compare(
        [&first, &second],
        [&a.filter, &b.filter],
        in_seconds,
        monitor,
    )?;
    for (side, input) in comparison
        .sides
        .iter_mut()
        .zip([&arguments.a, &arguments.b])
    {
        side.name = input.display().to_string();
    }
    let comparison = Shared::new(comparison);
    match arguments.output.as_ref().zip(format) {
        Some((path, "csv")) => write_file(path, |output| {
            write_matches_csv(&comparison, output, monitor)
        })?,
        Some((path, _)) => {
            options.comparison = Some(comparison.clone());
            looks
                .draw(options, &a, &first, |it| a.open_plane(it), monitor)?
                .save(path)?
        }
        None => {}
    }
    Ok(comparison)
}
