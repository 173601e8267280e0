//! `formiscope [INPUT]`

use std::path::PathBuf;

use super::input::INPUT_HELP;
use super::options::Options;
use crate::error::Result;

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct WindowArguments {
    #[arg(help = INPUT_HELP, default_value = crate::synth::SAMPLE_NAME)]
    input: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[cfg(feature = "gui")]
pub fn run(WindowArguments { input, options }: &WindowArguments) -> Result<()> {
    let (template, given) = (options.template()?, options.clone());
    let mut opening = crate::app::Opening::new(input).with(move |workspace| {
        let base = template.as_ref().unwrap_or(workspace);
        (workspace.settings, workspace.filter) = (
            given.settings(base.settings),
            given.filter(base.filter.clone()),
        );
        workspace.view.dim = workspace.filter.dim.unwrap_or(workspace.view.dim);
    });
    opening.source = options.source.clone();
    crate::app::run(opening, options.resources())
}

#[cfg(not(feature = "gui"))]
pub fn run(_: &WindowArguments) -> Result<()> {
    let why = "this build has no window, as it lacks the gui feature; see formiscope --help for its commands";
    Err(crate::error::Error::Setting(why.to_owned()))
}
