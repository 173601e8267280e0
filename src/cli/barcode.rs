//! `formiscope barcode`

use super::outputs::Outputs;
use super::terminal::{to_stdout, with_progress};
use crate::error::Result;
use crate::export::{DataKind, Subset, write_barcode_csv};
use crate::job::Monitor;
use crate::request::Request;

#[derive(clap::Args)]
#[command(mut_arg("output", |it| it.help("Write to this .csv, .json, .ron or .npz file instead of stdout. A folder acts as --output-dir")))]
pub struct Arguments {
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let kind = DataKind::Barcode;
    (arguments.outputs).run(
        kind.extensions(),
        &|request, path, monitor| request.export(kind, path, monitor),
        Some(&print),
    )
}

fn print(mut request: Request) -> Result<()> {
    request.resources.keep_masks = false;
    let analysis = with_progress(|monitor| request.analyse(monitor))?;
    let bars = Subset::filtered(&analysis, &request.filter);
    to_stdout(|stdout| write_barcode_csv(&analysis, &bars, stdout, &Monitor::default()))
}

#[cfg(all(test, unix))]
mod tests {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::path::{Path, PathBuf};

    use clap::Parser;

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
        let Some(Command::Barcode(super::Arguments { outputs: mut given })) = parsed.command else {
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
