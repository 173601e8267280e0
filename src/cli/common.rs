//! The arguments that several commands share.

use std::path::PathBuf;

use crate::error::Result;
use crate::options::Options;
use crate::request::Request;

pub const INPUT_HELP: &str = "A video, an image stack, a .npy array, a folder of images, \
                              a workspace (.ron), or @sample, @noisy or @texture for a built-in sample";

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
