//! One input to one file, or many to a folder.

use std::path::{Path, PathBuf};

use super::common::INPUT_HELP;
use super::terminal::{note, report, with_progress};
use crate::error::{Error, Result};
use crate::export::extension_among;
use crate::options::Options;
use crate::request::{Batch, Exporter, Request};

#[derive(clap::Args)]
pub struct Outputs {
    #[arg(required = true, value_name = "INPUT", help = INPUT_HELP)]
    pub inputs: Vec<PathBuf>,
    /// The file to write; its extension chooses the format. A folder acts as --output-dir
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a file for each input, and summary.csv, into this folder. It is created if need be
    #[arg(
        long,
        value_name = "DIR",
        conflicts_with = "output",
        help_heading = "Batches"
    )]
    output_dir: Option<PathBuf>,
    /// The extension of the files in that folder [default: the usual one]
    #[arg(long, help_heading = "Batches")]
    format: Option<String>,
    #[command(flatten)]
    pub options: Options,
}

impl Outputs {
    /// The usual one of `extensions` comes first; with none, each output is a folder. Where no output
    /// is named, the one input goes to `print`.
    pub fn run(
        &self,
        extensions: &[&'static str],
        export: Exporter,
        print: Option<&dyn Fn(Request) -> Result<()>>,
    ) -> Result<()> {
        let unknown = |format| {
            Error::Usage(format!(
                "invalid value '{format}' for --format: expected one of [{}]",
                extensions.join(", ")
            ))
        };
        let known = |format| {
            extensions
                .iter()
                .copied()
                .find(|it| it.eq_ignore_ascii_case(format))
                .ok_or_else(|| unknown(format))
        };
        let format = self.format.as_deref().map(known).transpose()?;
        let folder = self
            .output
            .as_deref()
            .filter(|path| self.names_a_batch(path, extensions, print.is_some()));
        if let Some(folder) = self.output_dir.as_deref().or(folder) {
            return self.run_batch(
                folder,
                format.or(extensions.first().copied()).unwrap_or_default(),
                export,
            );
        }
        let [input] = &self.inputs[..] else {
            return Err(Error::Usage(
                "several inputs need a folder for their outputs: add --output-dir DIR".to_owned(),
            ));
        };
        let implied =
            (self.output.as_deref()).map_or(Some("csv"), |it| extension_among(it, extensions));
        if let Some(format) = format.filter(|&format| implied != Some(format)) {
            return Err(Error::Usage(format!(
                "--format is for --output-dir; to write one file, use -o FILE.{format}"
            )));
        }
        let request = || Request::new(input, &self.options);
        match (&self.output, print) {
            (Some(path), _) => with_progress(|monitor| export(request()?, path, monitor).map(drop)),
            (None, Some(print)) => print(request()?),
            (None, None) => Err(Error::Usage(
                "name the file to write with --output FILE, or a folder with --output-dir DIR"
                    .to_owned(),
            )),
        }
    }

    /// A folder that is named like a file is a mistake, but `barcode` has always taken it.
    fn names_a_batch(&self, path: &Path, extensions: &[&'static str], is_barcode: bool) -> bool {
        let is_named_as_a_file = !is_barcode
            && path
                .extension()
                .is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)));
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        (is_folder && !extensions.is_empty() && !is_named_as_a_file)
            || (self.inputs.len() > 1 && extension_among(path, extensions).is_none())
    }

    fn run_batch(&self, folder: &Path, extension: &'static str, export: Exporter) -> Result<()> {
        let (mut batch, count) = (
            Batch::begin(&self.inputs, folder, extension, &self.options)?,
            self.inputs.len(),
        );
        for index in 0..count {
            match with_progress(|monitor| batch.export(index, export, monitor)) {
                Ok(output) => note(format_args!(
                    "{}/{count}: wrote {}",
                    index + 1,
                    output.display()
                )),
                Err(error) => report(&error),
            }
        }
        batch.finish()
    }
}
