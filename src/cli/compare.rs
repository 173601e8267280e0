//! `formiscope compare`

use std::path::PathBuf;

use super::common::INPUT_HELP;
use super::terminal::{to_stdout, with_progress};
use crate::compare::Comparison;
use crate::error::{Error, Result};
use crate::export::{Figure, FigureKind, write_file, write_matches_csv};
use crate::job::Monitor;
use crate::layout::TimeUnit;
use crate::options::Options;
use crate::request::{self, FigureLooks, Request};
use crate::shared::Shared;
use crate::source::BarcodeFile;

#[derive(clap::Args)]
#[command(mut_arg("unit", |it| it.help("Of the distances, the costs and the time axis [default: frames]")))]
pub struct Arguments {
    #[arg(help = format!("{INPUT_HELP}; or a barcode that Formiscope saved"))]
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
        comparison.distances().try_for_each(|(dim, distance)| {
            writeln!(stdout, "{},{distance}", dim.degree(comparison.ambient))
        })
    })
}

fn compare(arguments: &Arguments, monitor: &Monitor) -> Result<Shared<Comparison>> {
    let (inputs, looks) = ([&arguments.a, &arguments.b], arguments.looks.values());
    let [a, b] = inputs.map(|input| Request::of_any(input, &arguments.options));
    let (mut a, mut b) = (a?, b?);
    a.read.extend(b.read.clone());
    let extensions = [&["csv"], Figure::EXTENSIONS].concat();
    let format = (arguments.output.as_ref())
        .map(|path| a.check_output(path, &extensions))
        .transpose()?;
    let mut options = looks.sized(FigureKind::Comparison, format == Some("png"))?;

    let in_seconds = looks.unit == Some(TimeUnit::Seconds);
    let (mut comparison, first) = if inputs.iter().any(|it| BarcodeFile::of(it).is_some()) {
        if looks.range.is_some() {
            return Err(Error::Usage(
                "--range counts source frames, which a saved barcode may not name".to_owned(),
            ));
        }
        let lists = [a.barlist(monitor)?, b.barlist(monitor)?];
        (
            Comparison::new(lists.each_ref(), &[], in_seconds, monitor)?,
            None,
        )
    } else {
        let first = a.analyse(monitor)?;
        b.resources.max_memory_bytes = b
            .resources
            .max_memory_bytes
            .saturating_sub(first.heap_bytes());
        let second = b.analyse(monitor)?;
        (
            request::compare(
                [&first, &second],
                [&a.filter, &b.filter],
                in_seconds,
                monitor,
            )?,
            Some(first),
        )
    };
    for (side, input) in comparison.sides.iter_mut().zip(inputs) {
        side.name = input.display().to_string();
    }
    let comparison = Shared::new(comparison);
    options.comparison = Some(comparison.clone());
    match (arguments.output.as_ref().zip(format), first) {
        (None, _) => {}
        (Some((path, "csv")), _) => write_file(path, |output| {
            write_matches_csv(&comparison, output, monitor)
        })?,
        (Some((path, _)), Some(first)) => looks
            .draw(options, &a, &first, |it| a.open_plane(it), monitor)?
            .save(path)?,
        (Some((path, _)), None) => {
            Figure::of_comparison(&comparison, &options, &[], monitor)?.save(path)?
        }
    }
    Ok(comparison)
}
