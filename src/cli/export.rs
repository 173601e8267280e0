//! `formiscope export KIND`

use std::path::PathBuf;

use super::figure::{OverlayArguments, run_overlay};
use super::input::{INPUT_HELP, Request};
use super::options::Options;
use super::terminal::with_progress;
use crate::analysis::calibrate;
use crate::error::Result;
use crate::export::DataKind;
use crate::workspace::{self, SourceLink};

#[derive(clap::Subcommand, Debug)]
pub enum Kind {
    /// Each bar's position and area in each frame, as .csv
    Tracks(Arguments),
    /// How many components and holes there are at each level, as .csv
    Betti(Arguments),
    /// A .tif page per frame in which each pixel is its bar's id; components unless --dim 1
    Labels(Arguments),
    /// The graph of splits and merges, as .graphml, .dot or .json; components unless --dim 1
    Formigram(Arguments),
    /// The input with coloured components, as .mp4 or .gif; holes with --dim 1
    Overlay(OverlayArguments),
    /// The input and these options as a workspace (.ron)
    Workspace(Arguments),
}

#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[arg(help = INPUT_HELP)]
    pub input: PathBuf,
    /// The file to write; its extension chooses the format
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub options: Options,
}

pub fn run(kind: &Kind) -> Result<()> {
    match kind {
        Kind::Tracks(arguments) => export_data(DataKind::Tracks, arguments),
        Kind::Betti(arguments) => export_data(DataKind::Betti, arguments),
        Kind::Labels(arguments) => export_data(DataKind::Labels, arguments),
        Kind::Formigram(arguments) => export_data(DataKind::Formigram, arguments),
        Kind::Overlay(arguments) => run_overlay(arguments),
        Kind::Workspace(arguments) => save_workspace(arguments),
    }
}

fn export_data(kind: DataKind, arguments: &Arguments) -> Result<()> {
    let request = Request::new(&arguments.input, &arguments.options)?;
    request.export(kind, &arguments.output).map(drop)
}

fn save_workspace(arguments: &Arguments) -> Result<()> {
    let request = Request::new(&arguments.input, &arguments.options)?;
    request.check_output(&arguments.output, &[workspace::EXTENSION])?;
    let mut source = request.open()?;
    let segmenter = with_progress(|monitor| calibrate(&mut *source, &request.settings, monitor))?;
    let link = SourceLink::new(&request.path)?;
    let workspace = request.into_workspace(link, segmenter.threshold());
    workspace.save(&arguments.output)
}
