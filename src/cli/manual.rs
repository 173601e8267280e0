//! `formiscope manual` and `formiscope completions`, both made from the commands' own help.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::terminal::to_stdout;
use crate::error::{Error, Result};
use crate::export::write_file;

const CLOSING_SECTIONS: &str = ".SH EXIT STATUS\n\
    0 if done, 1 if it failed, and 2 for wrong usage.\n\
    .SH SEE ALSO\n\
    The manual, which a Debian package puts in /usr/share/doc/formiscope.\n";

#[derive(clap::Args)]
pub struct PagesArguments {
    /// It is created if need be
    #[arg(short, long, value_name = "DIR")]
    output_dir: PathBuf,
}

#[derive(clap::Args)]
pub struct CompletionsArguments {
    shell: Shell,
}

pub fn write_pages(arguments: &PagesArguments) -> Result<()> {
    let folder = &arguments.output_dir;
    std::fs::create_dir_all(folder).map_err(|why| Error::output(folder, why))?;
    let mut program = super::Arguments::command().disable_help_subcommand(true);
    program.build();
    write_pages_from(&program, folder)
}

fn write_pages_from(command: &Command, folder: &Path) -> Result<()> {
    // The generator's own synopsis lists every option without its value.
    let usage = command.clone().render_usage().to_string();
    let described = (command.clone())
        .override_usage(usage.trim_start_matches("Usage: ").to_owned())
        .mut_args(|option| option.hide_short_help(false));
    let page = Man::new(described)
        .source(concat!("formiscope ", env!("CARGO_PKG_VERSION")))
        .manual("Formiscope Manual");
    write_file(&folder.join(page.get_filename()), |output| {
        page.render(output)?;
        output.write_all(CLOSING_SECTIONS.as_bytes())
    })?;
    let mut shown = command.get_subcommands().filter(|it| !it.is_hide_set());
    shown.try_for_each(|subcommand| write_pages_from(subcommand, folder))
}

pub fn print_completions(arguments: &CompletionsArguments) -> Result<()> {
    // The generator panics if a write fails, as one to a closed pipe does.
    let (mut program, mut script) = (super::Arguments::command(), Vec::new());
    clap_complete::generate(arguments.shell, &mut program, "formiscope", &mut script);
    to_stdout(|stdout| stdout.write_all(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_a_page_with_its_options() {
        let folder = tempfile::tempdir().unwrap();
        let output_dir = folder.path().join("man1");
        let read = |name: &str| std::fs::read_to_string(folder.path().join("man1").join(name));
        write_pages(&PagesArguments { output_dir }).unwrap();
        let front = read("formiscope.1").unwrap();
        assert!(front.contains(r"formiscope\-barcode(1)") && front.contains("EXIT STATUS"));
        for name in ["formiscope-barcode.1", "formiscope-export-tracks.1"] {
            let page = read(name).unwrap();
            assert!(
                page.contains(r"\-\-min\-area") && page.contains("Undo a"),
                "{name}"
            );
        }
        assert!(read("formiscope-help.1").is_err());
    }
}
