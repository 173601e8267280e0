//! `formiscope study`

use std::path::PathBuf;

use super::terminal::with_progress;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::study::{Cache, Results, Study};

#[derive(clap::Args)]
pub struct Arguments {
    /// A table with the columns input and group, and perhaps replicate and pictures; or a saved .study
    #[arg(value_name = "DESIGN.csv")]
    design: PathBuf,
    /// For the tables and the figure. It is created if need be, and a study that was stopped resumes from it
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(
    Arguments {
        design,
        output,
        options,
    }: &Arguments,
) -> Result<()> {
    let (given, resources) = (options.values(), options.values().resources());
    with_progress(|monitor| {
        let told = &monitor.aside();
        let mut study = Study::open(design, options, told)?;
        Results::check_folder(output, &[study.paths(), vec![design]].concat())?;
        let tune = given.tune.then(|| study.choices().names_to_keep(options));
        let results = study.run(
            tune.as_deref(),
            &Cache::in_folder(output)?,
            resources,
            told,
            monitor,
        )?;
        results
            .remarks
            .iter()
            .for_each(|it| monitor.remark(it.weight, it.text.clone()));
        results.write(output, monitor)?;
        monitor.note(format!(
            "options for all recordings: {}",
            if results.settings.is_empty() {
                "the defaults"
            } else {
                &results.settings
            }
        ));
        match results.failure_count() {
            0 => Ok(()),
            failed => Err(Error::input(
                design,
                format!(
                    "{failed} of {} recordings failed, and are left out",
                    results.recordings.len()
                ),
            )),
        }
    })
}
