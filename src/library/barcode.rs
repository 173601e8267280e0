//! What a program gets.

use std::path::Path;

use super::Error;
use crate::analysis::{Analysis, BarId, Dim, Event};
use crate::export::{BarRow, DataKind};
use crate::job::Monitor;
use crate::request::Request;
use crate::zigzag::End;

/// The bars of one input, and the pixels that they stand for.
pub struct Barcode {
    request: Request,
    analysis: Analysis,
    notes: Vec<String>,
}

/// The life of one component or hole. It covers the levels `birth_level..=death_level`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bar {
    /// From 1, as in exported files. Options that hide bars do not change it.
    pub id: u32,
    /// Whether it is a component or a hole, which under `volume` is a cavity.
    pub dim: Dim,
    /// Its first level.
    pub birth_level: usize,
    /// Its last level.
    pub death_level: usize,
    /// How it starts, in the words of the mathematics.
    pub birth_type: End,
    /// How it stops, in the words of the mathematics.
    pub death_type: End,
    /// How it starts, in plain words.
    pub birth_event: Event,
    /// How it stops, in plain words.
    pub death_event: Event,
    /// The source's frame number at its birth; halfway between two at an odd level.
    pub birth_frame: f64,
    /// The same at its death.
    pub death_frame: f64,
    /// In pixels, over all its levels.
    pub max_area: u32,
    /// Under `stability`, the lowest and highest threshold over which its feature has a bar.
    pub thresholds: Option<[f64; 2]>,
}

/// The component that stands for a bar at one level. Bars are canonical, but where components
/// split or merge, their carriers are one valid choice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Carrier {
    /// Even for a frame, and odd between two.
    pub level: usize,
    /// In pixels.
    pub area: u32,
    /// `[x, y]` in the uncropped picture, where a pixel's centre has whole coordinates.
    pub centroid: [f64; 2],
    /// Under `volume`, the depth of its centroid, in slices.
    pub z: Option<f64>,
    /// It does not touch the carrier at the level before: a jump, not motion.
    pub handover: bool,
}

impl Barcode {
    pub(super) fn new(request: Request, analysis: Analysis, monitor: &Monitor) -> Self {
        let notes = monitor.take_remarks().into_iter().map(|it| it.text);
        Self {
            request,
            analysis,
            notes: notes.collect(),
        }
    }

    /// Those that the options do not hide, in the order of their ids.
    pub fn bars(&self) -> impl Iterator<Item = Bar> {
        let shown = self
            .analysis
            .bars()
            .filter(|bar| self.request.filter.admits(&self.analysis, bar));
        shown
            .map(|bar| BarRow::new(&self.analysis, bar.id))
            .map(|row| Bar {
                id: row.id.0,
                dim: row.dim,
                birth_level: row.birth_level,
                death_level: row.death_level,
                birth_type: row.birth_type,
                death_type: row.death_type,
                birth_event: row.birth_event,
                death_event: row.death_event,
                birth_frame: row.birth_frame,
                death_frame: row.death_frame,
                max_area: row.max_area,
                thresholds: self.analysis.stable_range(row.id),
            })
    }

    /// One for each level of the bar, from birth to death. None if there is no such bar.
    pub fn carriers(&self, id: u32) -> impl Iterator<Item = Carrier> {
        let carriers = self
            .known(id)
            .into_iter()
            .flat_map(|id| self.analysis.carriers(id));
        carriers.map(|carrier| Carrier {
            level: carrier.level,
            area: carrier.area,
            centroid: carrier.centroid,
            z: carrier.z,
            handover: carrier.handover,
        })
    }

    /// The `[x, y]` of each pixel of the bar's carrier, row by row. None if the bar does not cover
    /// `level`. Each call labels that level again. In a volume the rows count on through the slices,
    /// so the second number is `y + z * height`.
    pub fn pixels(&self, id: u32, level: usize) -> Vec<[usize; 2]> {
        let Some(carrier) = self
            .known(id)
            .and_then(|id| self.analysis.carrier(id, level))
        else {
            return Vec::new();
        };
        let (image, dim) = (
            self.analysis.level_image(level),
            self.analysis.bar(BarId(id)).dim,
        );
        let mut pixels = Vec::new();
        for y in image.rows() {
            let runs = image
                .runs(dim.phase(), y)
                .filter(|run| run.1 == carrier.component);
            pixels.extend(runs.flat_map(|(columns, _)| columns).map(|x| [x, y]));
        }
        pixels
    }

    /// Twice the number of analysed frames, less one.
    pub fn level_count(&self) -> usize {
        self.analysis.level_count()
    }

    /// The one that was used, whether given or automatic.
    pub fn threshold(&self) -> f64 {
        self.analysis.recording.threshold
    }

    /// What the command line would say on stderr, such as how the input was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Writes what `formiscope barcode -o` does: a `.csv`, `.json`, `.ron` or `.npz` file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, monitor) = (path.as_ref(), Monitor::default());
        let written = self
            .request
            .write(&self.analysis, DataKind::Barcode, path, &monitor);
        written.map(drop).map_err(Error)
    }

    fn known(&self, id: u32) -> Option<BarId> {
        Some(BarId(id)).filter(|&id| self.analysis.has_bar(id))
    }
}

impl std::fmt::Debug for Barcode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (f.debug_struct("Barcode").field("input", &self.request.path))
            .field("bars", &self.analysis.bar_count())
            .finish_non_exhaustive()
    }
}
