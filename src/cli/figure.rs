//! `formiscope figure KIND`

use super::common::InputToFile;
use crate::error::Result;
use crate::export::{Figure, FigureKind};
use crate::job::Monitor;
use crate::options::Options;
use crate::request::FigureLooks;
use crate::shared::Shared;

#[derive(clap::Args)]
pub struct Arguments {
    kind: FigureKind,
    #[command(flatten)]
    common: InputToFile,
    #[command(flatten)]
    looks: Options<FigureLooks>,
}

pub fn run(arguments: &Arguments, monitor: &Monitor) -> Result<()> {
    let (kind, path) = (arguments.kind, &arguments.common.output);
    let (mut request, looks) = (arguments.common.request()?, arguments.looks.values());
    let is_png = request.check_output(path, Figure::EXTENSIONS)? == "png";
    let mut options = looks.sized(kind, is_png)?;
    request.resources.keep_masks = kind.shows_frames() || request.workspace.is_some();
    let analysis = match kind {
        FigureKind::Sweep => {
            let (analysis, sweep) = request.sweep(&mut *request.open()?, monitor)?;
            options.sweep = Some(Shared::new(sweep));
            analysis
        }
        _ => request.analyse(&mut *request.open()?, monitor)?,
    };
    let figure = looks.draw(
        options,
        &request,
        &analysis,
        |it| request.open_plane(it),
        monitor,
    )?;
    figure.save(path)
}
