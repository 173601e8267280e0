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
    request.resources.keep_masks = kind.shows_frames()
        || kind == FigureKind::Measure
        || request.workspace.is_some()
        || !looks.shading.measures(&request).is_empty();
    let analysis = match kind {
        FigureKind::Sweep => {
            let (analysis, sweep) = request.sweep(monitor)?;
            options.sweep = Some(Shared::new(sweep));
            analysis
        }
        _ => request.analyse(monitor)?,
    };
    let measures = looks.measures(&options, &request, &analysis)?;
    analysis.measure_for(&measures, &|it| request.open_plane(it), monitor)?;
    let figure = looks.draw(
        options,
        &request,
        &analysis,
        |it| request.open_plane(it),
        monitor,
    )?;
    figure.save(path)
}
