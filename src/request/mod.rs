//! The one path from an input and options to a result. Every front builds a [`Request`].

mod batch;
mod compare;
mod figure;
mod looks;
mod measure;
mod output;
mod remarks;

use std::path::{Path, PathBuf};

pub use batch::{Batch, Counts, Exporter};
pub use compare::compare;
pub use looks::{FigureLooks, OverlayLooks};
pub use measure::Open;

use crate::analysis::{
    Analysis, BarFilter, Cuts, Memo, Resolved, Settings, Sweep, analyse, open_input, resolve,
};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::options::{Choices, Options, Table};
use crate::segment::Region;
use crate::source::{BarcodeFile, PlaneChoice, Source};
use crate::tune::Tuner;
use crate::workspace::{SourceLink, SourceStatus, Workspace, is_workspace};

/// What to analyse, and how.
#[derive(Clone)]
pub struct Request {
    /// The source; never a workspace.
    pub path: PathBuf,
    pub settings: Settings,
    /// Under `--tune`, the names of the options that are to stay as they are.
    pub tune: Option<Vec<&'static str>>,
    pub filter: BarFilter,
    pub resources: Resources,
    /// If the input was one: as it was saved, but with its source as it is now.
    pub workspace: Option<Workspace>,
    pub source_has_changed: bool,
    /// Whether the region's picture is not what a workspace was saved with.
    pub region_has_changed: bool,
    /// Every path that is read, and so must not be written. The input comes first.
    pub read: Vec<PathBuf>,
}

impl Request {
    /// Options override `--settings`, which overrides a workspace given as the input.
    pub fn new(input: &Path, options: &Options) -> Result<Self> {
        Self::of(input, is_workspace(input), options)
    }

    /// The same where the input may be a saved barcode; see [`Request::barlist`].
    pub fn of_any(input: &Path, options: &Options) -> Result<Self> {
        Self::of(
            input,
            is_workspace(input) && BarcodeFile::of(input).is_none(),
            options,
        )
    }

    fn of(input: &Path, is_workspace: bool, options: &Options) -> Result<Self> {
        let given = options.values();
        let (workspace, source_has_changed) = match (is_workspace, &given.source) {
            (true, source) => open_workspace(input, source.as_deref())?,
            (false, None) => (None, false),
            (false, Some(_)) => {
                let why = "--source relocates the source of a workspace, but the input is not one";
                return Err(Error::Usage(why.to_owned()));
            }
        };
        let template = given.template.as_deref().map(Workspace::load).transpose()?;
        let saved = template.as_ref().or(workspace.as_ref());
        let mut base =
            saved.map_or_else(Choices::default, |it| Choices::of(&it.settings, &it.filter));
        if template.is_some() {
            let own = workspace
                .as_ref()
                .map(|it| Choices::of(&it.settings, &it.filter));
            base = base.taking(&own.unwrap_or_default(), |setting| setting.is_own);
            base.settings.carry_what_was_learnt();
        }
        if given.all_bars {
            base.filter = base.filter.of_events();
        }
        let mut choices = options.over(base);
        if choices.is_of_volumes() {
            options.check_for_volumes()?;
        }
        choices.settings.strokes.load()?;
        if given.settings.segmentation.learn && options.names().any(|it| it == "strokes") {
            choices.settings.learnt = None;
        }
        choices.settings.sweep.stability |= choices.filter.min_stability > 0;
        let path = workspace.as_ref().map_or(input, |it| it.source.path());
        let region = match &choices.settings.segmentation.region {
            Some(Region::File(path)) => Some(path.clone()),
            _ => None,
        };
        let region_has_changed = saved.is_some_and(|it| it.region_has_changed(&choices.settings));
        let read = [input, path]
            .into_iter()
            .chain(given.template.as_deref())
            .chain(region.as_deref())
            .chain(choices.settings.pictures.as_deref())
            .chain(given.settings.strokes.file());
        let read = read.map(Path::to_owned).collect();
        Ok(Self {
            path: path.to_owned(),
            resources: choices.resources(),
            tune: choices.tune.then(|| choices.names_to_keep(options)),
            settings: choices.settings,
            filter: choices.filter,
            read,
            source_has_changed,
            region_has_changed,
            workspace,
        })
    }

    /// With no workspace and no tuning.
    pub fn plain(path: &Path, settings: Settings, filter: BarFilter, resources: Resources) -> Self {
        Self {
            path: path.to_owned(),
            read: settings
                .with_pictures(path)
                .into_iter()
                .map(Path::to_owned)
                .collect(),
            settings,
            tune: None,
            filter,
            resources,
            workspace: None,
            source_has_changed: false,
            region_has_changed: false,
        }
    }

    pub fn open(&self) -> Result<Box<dyn Source>> {
        self.settings.open(|plane| self.open_plane(plane))
    }

    pub fn open_plane(&self, plane: &PlaneChoice) -> Result<Box<dyn Source>> {
        open_input(&self.path, plane, self.resources.threads)
    }

    /// `source` came from [`Request::open`], or holds frames that a program handed in.
    pub fn resolve(&self, source: &mut dyn Source, monitor: &Monitor) -> Result<Resolved> {
        let (settings, memo) = (self.tuned(source, monitor)?, &mut Memo::default());
        resolve(source, &settings, self.resources, memo, monitor)
    }

    /// The settings, completed by the tuner if it was asked for.
    pub fn tuned(&self, source: &mut dyn Source, monitor: &Monitor) -> Result<Settings> {
        remarks::on_the_request(self, monitor);
        let Some(given) = &self.tune else {
            return Ok(self.settings.clone());
        };
        let tuner = Tuner::new(source, &self.settings, given, self.resources, monitor)?;
        let tuning = tuner.best(monitor)?;
        remarks::on_the_tuning(self, &tuning, monitor);
        Ok(tuning.settings)
    }

    /// Resolves and runs, and tells `monitor` what a user should know about the result.
    pub fn analyse(&self, monitor: &Monitor) -> Result<Analysis> {
        self.analyse_source(&mut *self.open()?, &|it| self.open_plane(it), monitor)
    }

    /// The same for frames that a program hands in. `open` is called only to measure them.
    pub fn analyse_source(
        &self,
        source: &mut dyn Source,
        open: Open,
        monitor: &Monitor,
    ) -> Result<Analysis> {
        if self.settings.sweep.stability {
            return Ok(self.sweep_source(source, open, monitor)?.0);
        }
        self.settings.topology.check_dim(self.filter.dim)?;
        let is_video = !source.key_frames().is_empty();
        let stays =
            self.tune.is_none() || is_video && Tuner::may_leave_alone(source, &self.settings);
        let (likely, settle) = (stays.then_some(&self.settings), |it: &mut dyn Source| {
            self.tuned(it, monitor)
        });
        let analysis = analyse(source, likely, settle, self.resources_for_filter(), monitor)?;
        self.remark_on(&analysis, monitor);
        self.prepare_filter(&analysis, open, monitor)?;
        Ok(analysis)
    }

    /// The same, and from the same pass over the input, the counts at other thresholds.
    pub fn sweep(&self, monitor: &Monitor) -> Result<(Analysis, Sweep)> {
        self.sweep_source(&mut *self.open()?, &|it| self.open_plane(it), monitor)
    }

    pub fn sweep_source(
        &self,
        source: &mut dyn Source,
        open: Open,
        monitor: &Monitor,
    ) -> Result<(Analysis, Sweep)> {
        self.settings.topology.check_dim(self.filter.dim)?;
        let resolved = self.resolve(source, monitor)?;
        let cuts = Cuts::new(source, &resolved, self.resources, monitor)?;
        let analysis = cuts.analyse(cuts.own(), self.resources_for_filter(), monitor)?;
        self.remark_on(&analysis, monitor);
        let sweep = cuts.sweep(&analysis, &self.filter, monitor, |_| ())?;
        self.prepare_filter(&analysis, open, monitor)?;
        Ok((analysis, sweep))
    }

    fn resources_for_filter(&self) -> Resources {
        // Tunnels and loops are counted on the masks, when they are asked for.
        let has_loops = self.settings.plane.volume || self.settings.topology.periodic.is_some();
        let keep_masks = self.resources.keep_masks || !self.filter.bands.is_empty() || has_loops;
        Resources {
            keep_masks,
            ..self.resources
        }
    }

    /// A workspace given as the input passes on its view, selection and notes.
    pub fn to_workspace(&self, source: SourceLink) -> Workspace {
        let fresh = || Workspace::new(source, Settings::default());
        let mut workspace = self.workspace.clone().unwrap_or_else(fresh);
        if workspace.settings != self.settings {
            workspace.colours.clear();
        }
        (workspace.settings, workspace.filter) = (self.settings.clone(), self.filter.clone());
        workspace
    }
}

/// With whether its source has changed.
fn open_workspace(path: &Path, new_place: Option<&Path>) -> Result<(Option<Workspace>, bool)> {
    let mut workspace = Workspace::load(path)?;
    let source = new_place.unwrap_or(workspace.source.path()).to_owned();
    match workspace.source.relocate(&source)? {
        SourceStatus::Missing => Err(Error::SourceMissing {
            workspace: path.to_owned(),
            path: source,
        }),
        status => Ok((Some(workspace), status == SourceStatus::Changed)),
    }
}
