//! `formiscope export KIND`

use std::path::Path;

use super::outputs::Outputs;
use crate::analysis::{Alignment, Event};
use crate::error::Result;
use crate::export::{DataKind, OVERLAY_EXTENSIONS, Subset};
use crate::job::Monitor;
use crate::options::{Options, Word};
use crate::request::{Counts, OverlayLooks, Request};
use crate::workspace::{self, SourceLink};

#[derive(clap::Subcommand)]
pub enum Kind {
    /// Each bar's position and area in each frame, as .csv
    Tracks(Outputs),
    /// How many components and holes there are at each level, as .csv
    Betti(Outputs),
    /// Each appearance, split, merge and vanishing, with its time, place and bars, as .csv
    Events(Outputs),
    /// Each object between two events, such as a cell from birth to division, with its measures, as .csv
    Spans(Outputs),
    /// The measured tracks around each event of one kind, as .csv
    Aligned(AlignedArguments),
    /// How many components and holes there are at each threshold and level, as .csv
    Sweep(Outputs),
    /// A .tif page per frame in which each pixel is its bar's id; components unless --dim 1
    Labels(Outputs),
    /// The graph of splits and merges, as .graphml, .dot or .json; components unless --dim 1
    Formigram(Outputs),
    /// Each frame's objects and their links, merges included, as a .geff folder for other trackers
    Geff(Outputs),
    /// The input with coloured components, as .mp4 or .gif; holes with --dim 1
    Overlay(OverlayArguments),
    /// A lineage for the Cell Tracking Challenge: maskNNN.tif and res_track.txt in a folder
    #[command(mut_arg("output", |it| it.value_name("FOLDER").help("It is created if need be")))]
    Ctc(Outputs),
    /// The input and these options as a workspace (.ron)
    Workspace(Outputs),
}

#[derive(clap::Args)]
pub struct OverlayArguments {
    #[command(flatten)]
    common: Outputs,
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
    common: Outputs,
}

pub fn run(kind: &Kind) -> Result<()> {
    let (kind, outputs) = match kind {
        Kind::Tracks(outputs) => (DataKind::Tracks, outputs),
        Kind::Betti(outputs) => (DataKind::Betti, outputs),
        Kind::Events(outputs) => (DataKind::Events, outputs),
        Kind::Spans(outputs) => (DataKind::Spans, outputs),
        Kind::Aligned(it) => (
            DataKind::Aligned(Alignment::new(it.event, it.around)?),
            &it.common,
        ),
        Kind::Labels(outputs) => (DataKind::Labels, outputs),
        Kind::Formigram(outputs) => (DataKind::Formigram, outputs),
        Kind::Geff(outputs) => (DataKind::Geff, outputs),
        Kind::Overlay(it) => {
            let looks = it.looks.values();
            return (it.common).run(
                OVERLAY_EXTENSIONS,
                &|request, path, monitor| write_overlay(request, &looks, path, monitor),
                None,
            );
        }
        Kind::Sweep(outputs) => return outputs.run(&["csv"], &write_sweep, None),
        Kind::Ctc(outputs) => return outputs.run(&[], &write_ctc, None),
        Kind::Workspace(outputs) => {
            return outputs.run(&[workspace::EXTENSION], &save_workspace, None);
        }
    };
    outputs.run(
        kind.extensions(),
        &|request, path, monitor| request.export(kind, path, monitor),
        None,
    )
}

fn write_overlay(
    request: Request,
    looks: &OverlayLooks,
    path: &Path,
    monitor: &Monitor,
) -> Result<Counts> {
    request.check_output(path, OVERLAY_EXTENSIONS)?;
    let analysis = request.analyse(monitor)?;
    let open = |plane: &_| request.open_plane(plane);
    analysis.measure_for(&looks.shading.measures(&request), &open, monitor)?;
    looks.write(&request, &analysis, open, path, monitor)?;
    Ok(Counts::of(&analysis, &request.filter))
}

fn write_sweep(request: Request, path: &Path, monitor: &Monitor) -> Result<Counts> {
    request.check_output(path, &["csv"])?;
    let (analysis, sweep) = request.sweep(monitor)?;
    request.write_sweep(&analysis, &sweep, path, monitor)?;
    Ok(Counts::of(&analysis, &request.filter))
}

fn write_ctc(request: Request, folder: &Path, monitor: &Monitor) -> Result<Counts> {
    request.check_ctc_folder(folder)?;
    let analysis = request.analyse(monitor)?;
    let bars = Subset::filtered(&analysis, &request.filter);
    request.write_ctc(&analysis, &bars, folder, monitor)?;
    Ok(Counts::of(&analysis, &request.filter))
}

fn save_workspace(request: Request, path: &Path, monitor: &Monitor) -> Result<Counts> {
    request.check_workspace_output(path)?;
    let recording = request.resolve(&mut *request.open()?, monitor)?.recording;
    request.save_workspace(SourceLink::new(&request.path)?, &recording, path)?;
    Ok(Counts::of_settings(&recording))
}
