//! One export of many inputs under the same options, with a summary.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};

use super::Request;
use crate::analysis::{Analysis, BarFilter, Dim, Recording};
use crate::error::{Error, Result};
use crate::export::{Inputs, Subset, as_text, create_folder, write_file};
use crate::job::Monitor;
use crate::options::Options;
use crate::real_path::real_path;
use crate::workspace::Workspace;

/// The summary is rewritten at most so often, or thousands of tiny inputs would wait for it.
const SUMMARY_PAUSE: Duration = Duration::from_secs(1);
const SUMMARY_STEM: &str = "summary";
/// How many of its folders' names may go into an output's name, to tell it from another's.
const FOLDERS_IN_A_NAME: usize = 3;

/// What the summary says of an input.
pub struct Counts {
    frames: usize,
    threshold: f64,
    /// For each of H0, H1 and H2 that is reported.
    bars: [Option<usize>; 3],
}

impl Counts {
    pub fn of(analysis: &Analysis, filter: &BarFilter) -> Self {
        let (bars, dims) = (
            Subset::filtered(analysis, filter),
            filter.dims(&analysis.settings().topology),
        );
        Self {
            frames: analysis.recording.stamps.len(),
            threshold: analysis.recording.threshold,
            bars: [0, 1, 2].map(|degree| {
                let dim = Dim::of_degree(degree, analysis.ambient()).filter(|it| dims.contains(it));
                dim.map(|it| bars.ids_in(analysis, it).len())
            }),
        }
    }

    /// Where no bars were found.
    pub fn of_settings(recording: &Recording) -> Self {
        Self {
            frames: recording.settings.frames.count(recording.info.frame_count),
            threshold: recording.threshold,
            bars: [None; 3],
        }
    }
}

/// Writes one file, or one folder.
pub type Exporter<'a> = &'a dyn Fn(Request, &Path, &Monitor) -> Result<Counts>;

/// Its summary never says `ok` of an input that this batch has not finished, wherever it is stopped.
pub struct Batch<'a> {
    inputs: &'a [PathBuf],
    options: &'a Options,
    outputs: Vec<PathBuf>,
    extension: &'static str,
    protected: Inputs,
    summary: PathBuf,
    rows: Vec<[String; 9]>,
    summed_up_at: Instant,
}

impl<'a> Batch<'a> {
    /// It creates the folder if need be, and replaces any earlier summary. Outputs without an extension are folders.
    pub fn begin(
        inputs: &'a [PathBuf],
        folder: &Path,
        extension: &'static str,
        options: &'a Options,
    ) -> Result<Self> {
        let given = options.values();
        if given.source.is_some() && inputs.len() > 1 {
            let why =
                "--source relocates the source of one workspace, but there are several inputs";
            return Err(Error::Usage(why.to_owned()));
        }
        // Bad settings would fail every input in the same way.
        given.template.as_deref().map(Workspace::load).transpose()?;
        create_folder(folder)?;
        let protected = Inputs::new(&inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>());
        let summary = folder.join(SUMMARY_STEM).with_extension("csv");
        protected.check_output(&summary, &["csv"])?;
        let stems = output_stems(inputs).into_iter();
        let mut batch = Self {
            inputs,
            options,
            outputs: stems
                .map(|stem| folder.join(stem).with_added_extension(extension))
                .collect(),
            extension,
            protected,
            summary,
            rows: inputs
                .iter()
                .map(|input| summary_row(input, None))
                .collect(),
            summed_up_at: Instant::now(),
        };
        batch.sum_up()?;
        Ok(batch)
    }

    /// Analyses the input with this index, and gives the file that it wrote.
    pub fn export(&mut self, index: usize, export: Exporter, monitor: &Monitor) -> Result<PathBuf> {
        let output = self.outputs[index].clone();
        let counts = self.counts(index, export, monitor);
        self.rows[index] = summary_row(&self.inputs[index], Some((&output, &counts)));
        if self.summed_up_at.elapsed() > SUMMARY_PAUSE {
            // A fault here comes again at the end, and is no fault of this input.
            let _ = self.sum_up();
        }
        counts.map(|_| output)
    }

    /// Fails if any input did.
    pub fn finish(mut self) -> Result<()> {
        self.sum_up()?;
        match self.rows.iter().filter(|row| row[2] != "ok").count() {
            0 => Ok(()),
            failed => Err(Error::input(
                &self.summary,
                format!("{failed} of {} inputs failed", self.rows.len()),
            )),
        }
    }

    fn counts(&self, index: usize, export: Exporter, monitor: &Monitor) -> Result<Counts> {
        let output = &self.outputs[index];
        let mut request = Request::new(&self.inputs[index], self.options)?;
        match self.extension {
            "" => request.read.extend_from_slice(self.inputs),
            extension => _ = self.protected.check_output(output, &[extension])?,
        }
        export(request, output, monitor)
    }

    fn sum_up(&mut self) -> Result<()> {
        write_file(&self.summary, |output| {
            write_summary(
                &self.rows,
                self.options.values().settings.plane.volume,
                output,
            )
        })?;
        self.summed_up_at = Instant::now();
        Ok(())
    }
}

fn summary_row(input: &Path, outcome: Option<(&Path, &Result<Counts>)>) -> [String; 9] {
    let mut row = <[String; 9]>::default();
    row[0] = as_text(&input.to_string_lossy());
    match outcome {
        None => row[2] = "unfinished".to_owned(),
        Some((output, Ok(counts))) => {
            row[1] = as_text(&output.file_name().unwrap_or_default().to_string_lossy());
            row[2] = "ok".to_owned();
            row[3] = counts.frames.to_string();
            row[4] = counts.threshold.to_string();
            [row[5], row[6], row[7]] = counts
                .bars
                .map(|count| count.map(|it| it.to_string()).unwrap_or_default());
        }
        Some((_, Err(error))) => {
            [row[2], row[8]] = ["failed".to_owned(), as_text(&error.to_string())]
        }
    }
    row
}

fn write_summary(rows: &[[String; 9]], is_of_volumes: bool, output: impl Write) -> io::Result<()> {
    const CAVITIES: usize = 7;
    let has_cavities = is_of_volumes || rows.iter().any(|it| !it[CAVITIES].is_empty());
    let headings = "input,output,status,frames,threshold,h0_bars,h1_bars,h2_bars,error".split(',');
    let headings = Vec::from_iter(headings.map(str::to_owned));
    let mut table = csv::Writer::from_writer(output);
    for row in [&headings[..]]
        .into_iter()
        .chain(rows.iter().map(|it| &it[..]))
    {
        let cells = row
            .iter()
            .enumerate()
            .filter(|it| has_cavities || it.0 != CAVITIES);
        table.write_record(cells.map(|it| it.1))?;
    }
    table.flush()
}

/// Distinct from each other and from the summary's, even where letter case is ignored. Each is
/// the first of its input's candidates that no other input has, or else a numbered one.
fn output_stems(inputs: &[PathBuf]) -> Vec<OsString> {
    let folded = |name: &OsStr| name.to_string_lossy().to_lowercase();
    let candidates: Vec<Vec<OsString>> = inputs.iter().map(|input| candidates(input)).collect();
    let mut users: HashMap<String, usize> = HashMap::from([(SUMMARY_STEM.to_owned(), 1)]);
    for names in &candidates {
        for name in names
            .iter()
            .map(|name| folded(name))
            .collect::<HashSet<_>>()
        {
            *users.entry(name).or_default() += 1;
        }
    }
    let stems = candidates.iter().map(|names| {
        if let Some(own) = names.iter().find(|name| users[&folded(name)] == 1) {
            return own.clone();
        }
        let numbered = (1usize..)
            .map(|number| [names[0].clone(), number.to_string().into()].join(OsStr::new("-")));
        let free = { numbered }.find(|name| !users.contains_key(&folded(name)));
        let name = free.expect("some number is free");
        users.insert(folded(&name), 1);
        name
    });
    stems.collect()
}

/// For `a/b/clip.mp4`: `clip`, `clip.mp4`, `b_clip`, `b_clip.mp4`, `a_b_clip` and so on.
fn candidates(input: &Path) -> Vec<OsString> {
    let named = match input.file_name() {
        Some(_) => std::path::absolute(input),
        None => real_path(input),
    };
    let path = named.unwrap_or_else(|_| input.to_owned());
    let whole = path.file_name().unwrap_or(OsStr::new("input"));
    // The dot in a folder's name, as in `run_0.5`, starts no extension.
    let stem = path.file_stem().filter(|_| !path.is_dir()).unwrap_or(whole);
    let mut names = vec![stem.to_owned(), whole.to_owned()];
    let folders = path
        .components()
        .rev()
        .skip(1)
        .filter(|part| matches!(part, Component::Normal(_)));
    for folder in folders.take(FOLDERS_IN_A_NAME) {
        for _ in 0..2 {
            names.push([folder.as_os_str(), &names[names.len() - 2]].join(OsStr::new("_")));
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outputs_get_short_names_that_never_collide() {
        let cases = [
            ("/day1/clip.mp4", "day1_clip"),
            ("/day2/Clip.mp4", "day2_Clip"),
            ("/day2/pores.v2.tif", "pores.v2"),
            ("/day2/a.tif", "a.tif"),
            ("/day2/a.npy", "a.npy"),
            ("/day2/Summary.tif", "Summary.tif"),
            ("/twice.tif", "twice-2"),
            ("/twice.tif", "twice-3"),
            ("/twice-1.tif", "twice-1"),
        ];
        let inputs = cases.map(|(input, _)| PathBuf::from(input));
        assert_eq!(output_stems(&inputs), cases.map(|(_, stem)| stem));
    }
}
