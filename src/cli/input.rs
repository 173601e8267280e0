//! From a command's INPUT and options to an analysis.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::terminal::{note, warn, with_progress};
use crate::analysis::{Analysis, BarFilter, Monitor, Resources, Settings, analyse, open_input};
use crate::error::{Error, Result};
use crate::export::{BarNotes, DataKind, Inputs, Subset, write_data};
use crate::source::Source;
use crate::workspace::{SourceLink, SourceStatus, Workspace, is_workspace};

pub const INPUT_HELP: &str = "A video, an image stack, a .npy array, a folder of images, \
                              a workspace (.ron), or @sample for the built-in sample";

/// What to analyse, and how.
#[derive(Clone)]
pub struct Request {
    /// The source; never a workspace.
    pub path: PathBuf,
    pub settings: Settings,
    pub filter: BarFilter,
    pub resources: Resources,
    /// If INPUT was one: as it was saved, but with its source as it is now.
    pub workspace: Option<Workspace>,
    /// Every path that is read, and so must not be written.
    pub read: Vec<PathBuf>,
    /// What the automatic threshold came to when this same analysis was saved.
    pub saved_threshold: Option<f64>,
}

impl Request {
    /// Options override `--settings`, which overrides a workspace given as INPUT.
    pub fn new(input: &Path, options: &Options) -> Result<Self> {
        let workspace = match (is_workspace(input), &options.source) {
            (true, source) => Some(open_workspace(input, source.as_deref())?),
            (false, None) => None,
            (false, Some(_)) => {
                let why = "--source relocates the source of a workspace, but INPUT is not one";
                return Err(Error::Usage(why.to_owned()));
            }
        };
        let template = options.template()?;
        let base = template.as_ref().or(workspace.as_ref());
        let settings = options.settings(base.map(|it| it.settings).unwrap_or_default());
        let path = workspace.as_ref().map_or(input, |it| it.source.path());
        let read = [input, path]
            .into_iter()
            .chain(options.settings_from.as_deref());
        let unchanged = workspace.as_ref().filter(|it| it.settings == settings);
        Ok(Self {
            path: path.to_owned(),
            settings,
            filter: options.filter(base.map(|it| it.filter.clone()).unwrap_or_default()),
            resources: options.resources(),
            read: read.map(Path::to_owned).collect(),
            saved_threshold: unchanged.and_then(|it| it.threshold_used),
            workspace,
        })
    }

    /// To be called before the analysis; see [`Inputs::check_output`].
    pub fn check_output(&self, path: &Path, extensions: &[&'static str]) -> Result<&'static str> {
        let read: Vec<&Path> = self.read.iter().map(PathBuf::as_path).collect();
        let extension = Inputs::new(&read).check_output(path, extensions)?;
        if is_workspace(path) && Workspace::load(path).is_ok_and(|it| !it.notes.is_empty()) {
            let why = "it is a workspace with notes, which would be lost; choose another name";
            return Err(Error::output(path, why));
        }
        Ok(extension)
    }

    pub fn open(&self) -> Result<Box<dyn Source>> {
        open_input(&self.path, self.settings.plane, self.resources.threads)
    }

    /// Says on stderr how the input was read, and which threshold was picked.
    pub fn analyse(&self) -> Result<Analysis> {
        let mut source = self.open()?;
        let analysis = with_progress(|monitor| {
            analyse(&mut *source, &self.settings, self.resources, monitor)
        })?;
        self.report(&analysis);
        if analysis.bar_count() == 0 {
            let name = self.path.display();
            note(format_args!(
                "{name}: nothing is foreground in any frame, so there are no bars"
            ));
        }
        Ok(analysis)
    }

    pub fn report(&self, analysis: &Analysis) {
        let (footage, name) = (&analysis.footage, self.path.display());
        for text in &footage.info.notes {
            note(format_args!("{name}: {text}"));
        }
        if let Some(rule) = footage.segmenter.automatic_rule() {
            let threshold = footage.segmenter.threshold();
            note(format_args!(
                "{name}: automatic threshold {threshold} ({rule})"
            ));
            if let Some(saved) = self.saved_threshold.filter(|&saved| saved != threshold) {
                warn(format_args!(
                    "it was {saved} when the workspace was saved; --threshold {saved} repeats that"
                ));
            }
        }
    }

    /// The workspace's names and notes. If it has any, `analysis` must have kept its masks.
    pub fn notes(&self, analysis: &Analysis) -> Result<BarNotes> {
        let mut notes = (self.workspace.as_ref())
            .map(|it| it.notes.clone())
            .unwrap_or_default();
        with_progress(|monitor| notes.rebind(analysis, monitor))?;
        let detached = notes.detached().len();
        if detached > 0 {
            note(format_args!(
                "{detached} note(s) of the workspace fit no bar of this analysis, and are not exported"
            ));
        }
        Ok(notes.by_bar())
    }

    /// Checks `path`, analyses, and writes the bars that pass the filter. Gives what it wrote.
    pub fn export(mut self, kind: DataKind, path: &Path) -> Result<(Analysis, Subset)> {
        let extension = self.check_output(path, kind.extensions())?;
        self.resources.keep_masks = self.writes_notes(kind, extension) || kind == DataKind::Labels;
        let analysis = self.analyse()?;
        let bars = self.write(&analysis, kind, path, extension)?;
        Ok((analysis, bars))
    }

    /// `extension` is what [`Request::check_output`] gave for `path`.
    pub fn write(
        &self,
        analysis: &Analysis,
        kind: DataKind,
        path: &Path,
        extension: &str,
    ) -> Result<Subset> {
        let notes = match self.writes_notes(kind, extension) {
            true => self.notes(analysis)?,
            false => BarNotes::new(),
        };
        let bars = Subset::filtered(analysis, &self.filter);
        let dim = self.filter.dim.unwrap_or_default();
        self.on_threads(path, |monitor| {
            write_data(kind, analysis, &bars, dim, &notes, path, monitor)
        })?;
        Ok(bars)
    }

    /// Rayon's global pool would ignore `--threads`, and would hang in a forked Python process.
    pub fn on_threads(
        &self,
        output: &Path,
        write: impl FnOnce(&Monitor) -> Result<()> + Send,
    ) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.resources.threads);
        let pool = pool.build().map_err(|why| Error::output(output, why))?;
        with_progress(|monitor| pool.install(|| write(monitor)))
    }

    fn writes_notes(&self, kind: DataKind, extension: &str) -> bool {
        (kind == DataKind::Formigram || ["json", "ron"].contains(&extension))
            && (self.workspace.as_ref()).is_some_and(|it| !it.notes.is_empty())
    }

    /// A workspace given as INPUT passes on its view, selection and notes.
    pub fn into_workspace(self, source: SourceLink, threshold_used: f64) -> Workspace {
        let mut workspace = (self.workspace).unwrap_or(Workspace::new(source, self.settings));
        workspace.settings = self.settings;
        workspace.threshold_used = Some(threshold_used);
        workspace.filter = self.filter;
        workspace
    }
}

fn open_workspace(path: &Path, new_place: Option<&Path>) -> Result<Workspace> {
    let mut workspace = Workspace::load(path)?;
    let source = new_place.unwrap_or(workspace.source.path()).to_owned();
    let name = source.display();
    match workspace.source.relocate(&source)? {
        SourceStatus::Present => {}
        SourceStatus::Changed => warn(format_args!(
            "{}: its source has changed: {name} is not what the workspace was saved with, so the bars may differ",
            path.display()
        )),
        SourceStatus::Missing => {
            let workspace = path.to_owned();
            return Err(Error::SourceMissing {
                workspace,
                path: source,
            });
        }
    }
    Ok(workspace)
}
