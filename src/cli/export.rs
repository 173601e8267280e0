//! `formiscope export KIND`

use super::common::InputToFile;
use crate::analysis::{Alignment, Event};
use crate::error::Result;
use crate::export::{DataKind, OVERLAY_EXTENSIONS, Subset};
use crate::job::Monitor;
use crate::options::{Options, Word};
use crate::request::OverlayLooks;
use crate::workspace::SourceLink;

#[derive(clap::Subcommand)]
pub enum Kind {
    /// Each bar's position and area in each frame, as .csv
    Tracks(InputToFile),
    /// How many components and holes there are at each level, as .csv
    Betti(InputToFile),
    /// Each appearance, split, merge and vanishing, with its time, place and bars, as .csv
    Events(InputToFile),
    /// Each object between two events, such as a cell from birth to division, with its measures, as .csv
    Spans(InputToFile),
    /// The measured tracks around each event of one kind, as .csv
    Aligned(AlignedArguments),
    /// How many components and holes there are at each threshold and level, as .csv
    Sweep(InputToFile),
    /// A .tif page per frame in which each pixel is its bar's id; components unless --dim 1
    Labels(InputToFile),
    /// The graph of splits and merges, as .graphml, .dot or .json; components unless --dim 1
    Formigram(InputToFile),
    /// The input with coloured components, as .mp4 or .gif; holes with --dim 1
    Overlay(OverlayArguments),
    /// A lineage for the Cell Tracking Challenge: maskNNN.tif and res_track.txt in a folder
    #[command(mut_arg("output", |it| it.value_name("FOLDER").help("It is created if need be")))]
    Ctc(InputToFile),
    /// The input and these options as a workspace (.ron)
    Workspace(InputToFile),
}

#[derive(clap::Args)]
pub struct OverlayArguments {
    #[command(flatten)]
    common: InputToFile,
    #[command(flatten)]
    looks: Options<OverlayLooks>,
}

#[derive(clap::Args)]
pub struct AlignedArguments {
    /// splits, merges, appears or vanishes; for holes encloses, breaks, punctures or fills
    #[arg(long, value_parser = Event::parse)]
    event: Event,
    /// How many analysed frames before and after each event [default: 5]
    #[arg(long, value_name = "N")]
    around: Option<usize>,
    #[command(flatten)]
    common: InputToFile,
}

pub fn run(kind: &Kind, monitor: &Monitor) -> Result<()> {
    let (kind, arguments) = match kind {
        Kind::Tracks(arguments) => (DataKind::Tracks, arguments),
        Kind::Betti(arguments) => (DataKind::Betti, arguments),
        Kind::Events(arguments) => (DataKind::Events, arguments),
        Kind::Spans(arguments) => (DataKind::Spans, arguments),
        Kind::Aligned(it) => (
            DataKind::Aligned(Alignment::new(it.event, it.around)?),
            &it.common,
        ),
        Kind::Labels(arguments) => (DataKind::Labels, arguments),
        Kind::Formigram(arguments) => (DataKind::Formigram, arguments),
        Kind::Overlay(arguments) => return write_overlay(arguments, monitor),
        Kind::Sweep(arguments) => return write_sweep(arguments, monitor),
        Kind::Ctc(arguments) => return write_ctc(arguments, monitor),
        Kind::Workspace(arguments) => return save_workspace(arguments, monitor),
    };
    (arguments
        .request()?
        .export(kind, &arguments.output, monitor))
    .map(drop)
}

fn write_overlay(arguments: &OverlayArguments, monitor: &Monitor) -> Result<()> {
    let (request, path) = (arguments.common.request()?, &arguments.common.output);
    request.check_output(path, OVERLAY_EXTENSIONS)?;
    let analysis = request.analyse(monitor)?;
    let open = |plane: &_| request.open_plane(plane);
    let looks = arguments.looks.values();
    analysis.measure_for(&looks.shading.measures(&request), &open, monitor)?;
    looks.write(&request, &analysis, open, path, monitor)
}

fn write_sweep(arguments: &InputToFile, monitor: &Monitor) -> Result<()> {
    let request = arguments.request()?;
    request.check_output(&arguments.output, &["csv"])?;
    let (analysis, sweep) = request.sweep(monitor)?;
    request.write_sweep(&analysis, &sweep, &arguments.output, monitor)
}

fn write_ctc(arguments: &InputToFile, monitor: &Monitor) -> Result<()> {
    let request = arguments.request()?;
    request.check_ctc_folder(&arguments.output)?;
    let analysis = request.analyse(monitor)?;
    let bars = Subset::filtered(&analysis, &request.filter);
    request.write_ctc(&analysis, &bars, &arguments.output, monitor)
}

fn save_workspace(arguments: &InputToFile, monitor: &Monitor) -> Result<()> {
    let request = arguments.request()?;
    request.check_workspace_output(&arguments.output)?;
    let recording = request.resolve(&mut *request.open()?, monitor)?.recording;
    request.save_workspace(
        SourceLink::new(&request.path)?,
        &recording,
        &arguments.output,
    )
}
