//! `formiscope [INPUT]`

use std::path::PathBuf;

use super::input::INPUT_HELP;
use super::options::Options;
use crate::error::{Error, Result};

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct WindowArguments {
    #[arg(help = INPUT_HELP)]
    input: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(_: &WindowArguments) -> Result<()> {
    let why = "this build has no window, as it lacks the gui feature; see formiscope --help for its commands";
    Err(Error::Setting(why.to_owned()))
}
