//! `formiscope barcode`

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::common::INPUT_HELP;
use super::terminal::{note, report, to_stdout, with_progress};
use crate::error::{Error, Result};
use crate::export::{DataKind, Subset, extension_among, write_barcode_csv};
use crate::job::Monitor;
use crate::options::Options;
use crate::request::{Batch, Request};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<PathBuf>,
    /// Write to this .csv, .json, .ron or .npz file instead of stdout. A folder acts as --output-dir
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
    /// Of the files in that folder [default: csv]
    #[arg(long, ignore_case = true, help_heading = "Batches")]
    #[arg(value_parser = PossibleValuesParser::new(DataKind::Barcode.extensions()))]
    format: Option<String>,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments {
        inputs,
        output,
        options,
        ..
    } = arguments;
    let format = arguments.format.as_deref().map(str::to_ascii_lowercase);
    let folder = output
        .as_deref()
        .filter(|path| names_a_folder(path, inputs.len()));
    if let Some(folder) = arguments.output_dir.as_deref().or(folder) {
        return run_batch(inputs, folder, format.as_deref().unwrap_or("csv"), options);
    }
    let [input] = &inputs[..] else {
        let why = "several inputs need a folder for their barcodes: add --output-dir DIR";
        return Err(Error::Usage(why.to_owned()));
    };
    let implied = output.as_deref().map_or(Some("csv"), barcode_extension);
    if let Some(format) = format.filter(|format| implied != Some(format)) {
        return Err(Error::Usage(format!(
            "--format is for --output-dir; to write one file, use -o FILE.{format}"
        )));
    }
    let mut request = Request::new(input, options)?;
    if let Some(path) = output {
        return with_progress(|monitor| request.export(DataKind::Barcode, path, monitor).map(drop));
    }
    request.resources.keep_masks = false;
    let analysis = with_progress(|monitor| request.analyse(monitor))?;
    let bars = Subset::filtered(&analysis, &request.filter);
    to_stdout(|stdout| write_barcode_csv(&analysis, &bars, stdout, &Monitor::default()))
}

fn run_batch(inputs: &[PathBuf], folder: &Path, format: &str, options: &Options) -> Result<()> {
    let mut batch = Batch::begin(inputs, folder, format, options)?;
    for index in 0..inputs.len() {
        match with_progress(|monitor| batch.export(index, monitor)) {
            Ok(output) => note(format_args!(
                "{}/{}: wrote {}",
                index + 1,
                inputs.len(),
                output.display()
            )),
            Err(error) => report(&error),
        }
    }
    batch.finish()
}

fn barcode_extension(path: &Path) -> Option<&'static str> {
    extension_among(path, DataKind::Barcode.extensions())
}

fn names_a_folder(path: &Path, input_count: usize) -> bool {
    path.is_dir()
        || path.to_string_lossy().ends_with(std::path::is_separator)
        || (input_count > 1 && barcode_extension(path).is_none())
}

#[cfg(all(test, unix))]
mod tests {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    use clap::Parser;

    use super::*;
    use crate::cli::{Arguments, Command};
    use crate::options::{Choices, command_line};

    /// What the program would understand if `line` were pasted into a shell.
    fn pasted(line: &str) -> (PathBuf, Choices) {
        let script = format!(r#"formiscope() {{ printf '%s\0' formiscope "$@"; }}; {line}"#);
        let shell = std::process::Command::new("sh")
            .args(["-c", &script])
            .output();
        let printed = shell.unwrap().stdout;
        let words = printed[..printed.len() - 1].split(|&byte| byte == 0);
        let parsed = Arguments::try_parse_from(words.map(OsStr::from_bytes)).unwrap();
        let Some(Command::Barcode(mut given)) = parsed.command else {
            panic!("{line} is another command")
        };
        assert_eq!(given.inputs.len(), 1, "{line}");
        (given.inputs.remove(0), given.options.values())
    }

    #[test]
    fn a_copied_command_has_every_setting() {
        for line in [
            "formiscope barcode @sample",
            "formiscope barcode a.tif --channel green --time 0 --threshold 0.30000000000000004",
            "formiscope barcode a.tif --channel 2 --slice 3 --frames 4:50:2 --crop 1,2,30,40 \
             --subtract-background --blur 1.5 --local 20 --threshold -0.25 --invert --split-labels \
             --min-area 5 --min-hole 6 --connectivity 4 --construction intersection --pad \
             --dim 0 --min-frames 7 --min-peak-area 8 --hide-events start,fills",
        ] {
            let (input, choices) = pasted(line);
            assert_eq!(command_line(&input, &choices), line);
        }
    }

    #[test]
    fn a_copied_command_keeps_any_file_name() {
        for name in [
            &b"it's a \"clip\" $HOME `pwd` \\ *;&#!.tif"[..],
            b"~/two\nlines",
            b"--pad",
            b"-caf\xe9 \xff\xfe",
            "µm/細胞".as_bytes(),
        ] {
            let path = Path::new(OsStr::from_bytes(name));
            let line = command_line(path, &Choices::default());
            let input = pasted(&line).0;
            assert_eq!(input.strip_prefix(".").unwrap_or(&input), path, "{line}");
        }
    }
}
