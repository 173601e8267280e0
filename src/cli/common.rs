//! The arguments that several commands share.

use std::path::PathBuf;

use crate::error::Result;
use crate::options::Options;
use crate::request::Request;

pub const INPUT_HELP: &str = "A video, a microscope's or scanner's file, a stack, an array, a folder of them, \
                              a workspace (.ron), or a built-in sample: @sample, @noisy, @texture or @volume";

#[derive(clap::Args)]
pub struct InputToFile {
    #[arg(help = INPUT_HELP)]
    input: PathBuf,
    /// The file to write; its extension chooses the format
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl InputToFile {
    pub fn request(&self) -> Result<Request> {
        Request::new(&self.input, &self.options)
    }
}
