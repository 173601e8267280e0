//! Writing a request's data and its workspace.

use std::path::{Path, PathBuf};

use super::{Counts, Request};
use crate::analysis::{Analysis, Recording, Sweep};
use crate::error::{Error, Result};
use crate::export::{
    BarNotes, CTC_TRACK_FILE, DataKind, Inputs, Subset, create_folder, ctc_mask_path, write_ctc,
    write_data, write_file, write_sweep_csv,
};
use crate::job::Monitor;
use crate::lineage::track_files;
use crate::workspace::{self, SourceLink, check_nothing_is_lost};

impl Request {
    /// To be called before the analysis; see [`Inputs::check_output`].
    pub fn check_output(&self, path: &Path, extensions: &[&'static str]) -> Result<&'static str> {
        let extension = self.inputs().check_output(path, extensions)?;
        check_nothing_is_lost(path, None)?;
        Ok(extension)
    }

    /// The same for its workspace, which may replace one whose work by hand it holds too.
    pub fn check_workspace_output(&self, path: &Path) -> Result<()> {
        self.inputs().check_output(path, &[workspace::EXTENSION])?;
        let notes = self.workspace.as_ref().map(|it| it.notes.clone());
        check_nothing_is_lost(
            path,
            Some((&self.settings, &self.filter, &notes.unwrap_or_default())),
        )
    }

    fn inputs(&self) -> Inputs {
        Inputs::new(&Vec::from_iter(self.read.iter().map(PathBuf::as_path)))
    }

    /// Checks `path`, analyses, and writes the bars that pass the filter. Gives what it wrote.
    pub fn export(mut self, kind: DataKind, path: &Path, monitor: &Monitor) -> Result<Counts> {
        let extension = self.check_output(path, kind.extensions())?;
        let needs_readings = kind.needs_readings(&self.settings);
        self.resources.keep_masks = self.writes_notes(kind, extension)
            || matches!(kind, DataKind::Labels | DataKind::Geff)
            || needs_readings;
        let analysis = self.analyse(monitor)?;
        if needs_readings {
            analysis.measure(&|it| self.open_plane(it), monitor)?;
        }
        self.write(&analysis, kind, path, monitor)?;
        Ok(Counts::of(&analysis, &self.filter))
    }

    pub fn write(
        &self,
        analysis: &Analysis,
        kind: DataKind,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<Subset> {
        let extension = self.check_output(path, kind.extensions())?;
        let notes = match self.writes_notes(kind, extension) {
            true => self.notes(analysis, monitor)?,
            false => BarNotes::new(),
        };
        let bars = Subset::filtered(analysis, &self.filter);
        let dim = self.filter.dim.unwrap_or_default();
        self.on_threads(path, || {
            write_data(kind, analysis, &bars, dim, &notes, path, monitor)
        })?;
        Ok(bars)
    }

    pub fn write_sweep(
        &self,
        analysis: &Analysis,
        sweep: &Sweep,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<()> {
        self.check_output(path, &["csv"])?;
        write_file(path, |output| {
            write_sweep_csv(analysis, sweep, output, monitor)
        })
    }

    /// To be called before the analysis. It creates the folder if need be.
    pub fn check_ctc_folder(&self, folder: &Path) -> Result<()> {
        if !self.settings.topology.has_lineage() {
            let why = "the Cell Tracking Challenge's format holds a lineage: give --link lineage or --link ids";
            return Err(Error::Usage(why.to_owned()));
        }
        create_folder(folder)?;
        self.check_output(&ctc_mask_path(folder, 0, 1), &["tif"])?;
        self.check_output(&folder.join(CTC_TRACK_FILE), &["txt"])?;
        match track_files(folder)
            .into_iter()
            .find(|it| !it.ends_with(CTC_TRACK_FILE))
        {
            Some(other) => {
                let why = format!(
                    "it holds {}, and with a second track file neither could be read; choose another folder",
                    other.file_name().unwrap_or_default().display()
                );
                Err(Error::output(folder, why))
            }
            None => Ok(()),
        }
    }

    pub fn write_ctc(
        &self,
        analysis: &Analysis,
        bars: &Subset,
        folder: &Path,
        monitor: &Monitor,
    ) -> Result<()> {
        self.check_ctc_folder(folder)?;
        let lineage = analysis.lineage.as_ref().expect("the linking is checked");
        let tracks = analysis
            .recording
            .labelled
            .as_ref()
            .and_then(|it| it.path.as_deref());
        let read: Vec<&Path> = self
            .read
            .iter()
            .map(PathBuf::as_path)
            .chain(tracks)
            .collect();
        let (inputs, count) = (Inputs::new(&read), lineage.frames.len());
        inputs.check_output(&folder.join(CTC_TRACK_FILE), &["txt"])?;
        for index in 0..count {
            inputs.check_output(&ctc_mask_path(folder, index, count), &["tif"])?;
        }
        self.on_threads(folder, || {
            write_ctc(analysis, lineage, bars, folder, monitor)
        })
    }

    pub fn save_workspace(
        &self,
        source: SourceLink,
        recording: &Recording,
        path: &Path,
    ) -> Result<()> {
        self.check_workspace_output(path)?;
        let mut workspace = self.to_workspace(source);
        workspace.settings = recording.settings_to_save();
        workspace.threshold_used = Some(recording.threshold);
        workspace.save(path)
    }

    /// The workspace's names and notes. If it has any, `analysis` must have kept its masks.
    pub(super) fn notes(&self, analysis: &Analysis, monitor: &Monitor) -> Result<BarNotes> {
        let mut notes = (self.workspace.as_ref())
            .map(|it| it.notes.clone())
            .unwrap_or_default();
        notes.rebind(analysis, monitor)?;
        if let detached @ 1.. = notes.detached().len() {
            monitor.note(format!(
                "{detached} note(s) of the workspace fit no bar of this analysis, and are not exported"
            ));
        }
        Ok(notes.by_bar())
    }

    /// Rayon's global pool would ignore `--threads`, and would hang in a forked Python process.
    pub(super) fn on_threads(
        &self,
        output: &Path,
        write: impl FnOnce() -> Result<()> + Send,
    ) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.resources.threads);
        let pool = pool.build().map_err(|why| Error::output(output, why))?;
        pool.install(write)
    }

    fn writes_notes(&self, kind: DataKind, extension: &str) -> bool {
        (kind == DataKind::Formigram || ["json", "ron"].contains(&extension))
            && (self.workspace.as_ref()).is_some_and(|it| !it.notes.is_empty())
    }
}
