//! `formiscope barcode`

use std::path::PathBuf;

use super::input::{INPUT_HELP, Request};
use super::options::Options;
use super::terminal::to_stdout;
use crate::error::{Error, Result};
use crate::export::{replace_file, write_barcode_csv};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[arg(help = INPUT_HELP)]
    input: PathBuf,
    /// Write to this file instead of stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut request = Request::new(&arguments.input, &arguments.options)?;
    request.resources.keep_masks = false;
    let analysis = request.analyse()?;
    let bars = analysis.bars().filter(|bar| request.filter.admits(bar));
    let ids = bars.map(|bar| bar.id);
    match &arguments.output {
        None => to_stdout(|stdout| write_barcode_csv(&analysis, ids, stdout)),
        Some(path) => replace_file(path, |file, _| {
            write_barcode_csv(&analysis, ids, file).map_err(|why| Error::output(path, why))
        }),
    }
}
