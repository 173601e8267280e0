//! `formiscope tune`

use std::path::PathBuf;

use super::common::INPUT_HELP;
use super::terminal::{to_stdout, with_progress};
use crate::error::Result;
use crate::options::{Choices, Options, flags};
use crate::request::Request;
use crate::workspace::SourceLink;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = INPUT_HELP)]
    input: PathBuf,
    /// Also save the chosen options as a workspace
    #[arg(short, long, value_name = "WORKSPACE.ron")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut options = arguments.options.clone();
    options.set("tune", vec!["true".into()])?;
    let mut request = Request::new(&arguments.input, &options)?;
    if let Some(path) = &arguments.output {
        request.check_workspace_output(path)?;
    }
    request.settings = with_progress(|monitor| request.tuned(&mut *request.open()?, monitor))?;
    if let Some(path) = &arguments.output {
        let mut workspace = request.to_workspace(SourceLink::new(&request.path)?);
        workspace.threshold_used = None;
        workspace.save(path)?;
    }
    let line = flags(&Choices::of(&request.settings, &request.filter));
    to_stdout(|stdout| writeln!(stdout, "{line}"))
}
