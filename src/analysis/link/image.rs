//! The labelled picture of a level.

use std::ops::Range;
use std::sync::Arc;

use crate::analysis::{Recording, Topology};
use crate::lineage::Objects;
use crate::mask::{Labelling, Mask, Phase, Run, Section};
use crate::segment::Crop;

/// The components and holes of one level, placed in the upright, uncropped picture. The rows
/// of a volume count on through its slices, as those of its frames do.
pub struct LevelImage {
    regions: Regions,
    /// For an in-between level, the prepared masks of the frames on both sides.
    pub neighbours: Option<[Arc<Mask>; 2]>,
    /// Where the top left pixel of those masks lies.
    pub origin: [i32; 2],
    /// The analysed rectangle, without any padding.
    pub region: Crop,
    slices: Option<Slices>,
}

#[derive(Clone, Copy)]
struct Slices {
    /// Of the uncropped volume.
    sides: [usize; 3],
    /// How many voxels padding adds on each side.
    margin: usize,
}

impl Slices {
    fn of(recording: &Recording, pads: bool) -> Option<Self> {
        let info = &recording.info;
        Some(Self {
            sides: [info.width, info.height, info.depth?],
            margin: pads.into(),
        })
    }
}

enum Regions {
    Components(Labelling),
    /// All else is the outside.
    Objects(Arc<Objects>),
    /// A flat picture of a volume, row by row, with the volume's count of each phase.
    Drawn(Vec<Vec<Run>>, [usize; 2]),
}

impl LevelImage {
    pub(super) fn of_objects(objects: Arc<Objects>, recording: &Recording) -> Self {
        let region = recording.region;
        Self {
            slices: Slices::of(recording, false),
            regions: Regions::Objects(objects),
            neighbours: None,
            origin: [region.x as i32, region.y as i32],
            region,
        }
    }

    /// `masks` are the prepared masks of one frame, or of two neighbours.
    pub fn new(
        masks: &[Arc<Mask>],
        drift: [i32; 2],
        topology: &Topology,
        recording: &Recording,
    ) -> Self {
        let neighbours = (masks.get(1)).map(|next| topology.align([&masks[0], next], drift));
        let mask = (neighbours.as_ref()).map_or(masks[0].clone(), |[a, b]| topology.between(a, b));
        let (region, depth) = (recording.region, recording.info.depth);
        Self {
            regions: Regions::Components(topology.label(mask, depth)),
            neighbours: neighbours.filter(|_| depth.is_none()),
            origin: topology.origin(region, drift),
            region,
            slices: Slices::of(recording, topology.pads()),
        }
    }

    /// A volume as it is seen along z: at each pixel the nearest component of `phase`. `None` for a plane.
    pub fn front(&self, phase: Phase) -> Option<Self> {
        let sides = self.slices?.sides;
        let section = Section {
            normal: 2,
            at: 0,
            sides,
            depth: sides[2],
        };
        let is_seen =
            |run: &Run| run.phase == phase && (phase == Phase::Foreground || run.component > 0);
        Some(self.flattened(section, 0..sides[2], is_seen))
    }

    #[cfg(feature = "gui")]
    pub fn volume_sides(&self) -> Option<[usize; 3]> {
        self.slices.map(|it| it.sides)
    }

    /// Of a volume.
    #[cfg(any(feature = "gui", test))]
    pub fn section(&self, section: Section) -> Self {
        self.flattened(section, section.at..section.at + 1, |_| true)
    }

    /// Of the runs that are seen, those within `slab` along the section's normal, the nearest on top.
    pub fn flattened(
        &self,
        section: Section,
        slab: Range<usize>,
        is_seen: impl Fn(&Run) -> bool,
    ) -> Self {
        let (sides, [across, down]) = (section.sides, section.axes());
        let mut within = sides.map(|side| 0..side);
        within[section.normal] = slab;
        let mut cells = vec![None; sides[across] * sides[down]];
        let phases = [Phase::Foreground, Phase::Background];
        for (z, y) in within[2]
            .clone()
            .flat_map(|z| within[1].clone().map(move |y| (z, y)))
            .rev()
        {
            let runs = phases.into_iter().flat_map(|phase| {
                self.runs(phase, z * sides[1] + y)
                    .map(move |(columns, component)| Run {
                        columns,
                        phase,
                        component,
                    })
            });
            for run in runs.filter(&is_seen) {
                let (start, end) = (
                    run.columns.start.max(within[0].start),
                    run.columns.end.min(within[0].end),
                );
                let line = &mut cells[[0, y, z][down] * sides[across]..];
                let covered = if across == 0 { start..end } else { z..z + 1 };
                if start < end {
                    line[covered].fill(Some((run.phase, run.component)));
                }
            }
        }
        let [width, height] = section.size();
        let runs_of = |row: usize| {
            let cell = |column: usize| {
                let voxel = section.voxel([column, row]);
                cells[voxel[down] * sides[across] + voxel[across]]
            };
            let (line, mut start) = (Vec::from_iter((0..width).map(cell)), 0);
            let runs = line.chunk_by(|a, b| a == b).filter_map(|same| {
                start += same.len();
                same[0].map(|(phase, component)| Run {
                    columns: start - same.len()..start,
                    phase,
                    component,
                })
            });
            runs.collect()
        };
        Self {
            regions: Regions::Drawn(
                (0..height).map(runs_of).collect(),
                phases.map(|it| self.count(it)),
            ),
            neighbours: None,
            origin: [0; 2],
            region: if section.normal == 2 {
                self.region
            } else {
                Crop {
                    x: 0,
                    y: 0,
                    width,
                    height,
                }
            },
            slices: None,
        }
    }

    pub fn count(&self, phase: Phase) -> usize {
        match (&self.regions, phase) {
            (Regions::Components(labelling), _) => labelling.count(phase),
            (Regions::Objects(objects), Phase::Foreground) => objects.blobs.len(),
            (Regions::Objects(_), Phase::Background) => 1,
            (Regions::Drawn(_, counts), _) => counts[phase as usize],
        }
    }

    /// `None` outside the region.
    pub fn component_at(&self, x: usize, y: usize) -> Option<(Phase, u32)> {
        if !self.columns().contains(&x) || !self.rows().contains(&y) {
            return None;
        }
        let (x, y) = (self.to_mask(x, 0), self.mask_row(y)?);
        Some(match &self.regions {
            Regions::Components(labelling) => labelling.component_at(x, y),
            Regions::Objects(objects) => {
                (objects.at(x, y)).map_or((Phase::Background, 0), |it| (Phase::Foreground, it))
            }
            Regions::Drawn(rows, _) => rows[y]
                .iter()
                .find(|it| it.columns.contains(&x))
                .map(|it| (it.phase, it.component))?,
        })
    }

    pub fn columns(&self) -> Range<usize> {
        self.region.x..self.region.x + self.region.width
    }

    /// In a cropped volume, some of them have no runs.
    pub fn rows(&self) -> Range<usize> {
        let last_slice = self
            .slices
            .map_or(0, |Slices { sides, .. }| (sides[2] - 1) * sides[1]);
        self.region.y..last_slice + self.region.y + self.region.height
    }

    /// The y and the z of one of its rows.
    pub fn place_of(&self, row: usize) -> [usize; 2] {
        self.slices
            .map_or([row, 0], |it| [row % it.sides[1], row / it.sides[1]])
    }

    /// In a mask of the region, for a row that has runs.
    pub fn row_of_region(&self, row: usize) -> usize {
        let [y, z] = self.place_of(row);
        z * self.region.height + y - self.region.y
    }

    /// The columns and component of each run of `phase` in row `y`, one of [`LevelImage::rows`].
    pub fn runs(&self, phase: Phase, y: usize) -> impl Iterator<Item = (Range<usize>, u32)> {
        let (columns, left) = (self.columns(), self.origin[0] as isize);
        let place = move |x: usize| {
            x.saturating_add_signed(left)
                .clamp(columns.start, columns.end)
        };
        let (mut components, mut objects, mut drawn) = (None, None, None);
        match (&self.regions, self.mask_row(y)) {
            (Regions::Components(all), Some(y)) => components = Some(all.runs(y)),
            (Regions::Objects(all), Some(y)) if phase == Phase::Foreground => {
                objects = Some(all.runs(y))
            }
            (Regions::Drawn(rows, _), Some(y)) => drawn = Some(rows[y].iter().cloned()),
            _ => {}
        }
        (components.into_iter().flatten())
            .chain(drawn.into_iter().flatten())
            .filter_map(move |run| (run.phase == phase).then_some((run.columns, run.component)))
            .chain(objects.into_iter().flatten())
            .map(move |(columns, component)| (place(columns.start)..place(columns.end), component))
            .filter(|(columns, _)| !columns.is_empty())
    }

    /// Visits each run that is of `phase` in both pictures, with its two components and its length.
    pub fn meet(&self, other: &Self, phase: Phase, mut visit: impl FnMut([u32; 2], usize)) {
        for y in self.rows().filter(|y| other.rows().contains(y)) {
            let mut others = other.runs(phase, y).peekable();
            for (columns, first) in self.runs(phase, y) {
                while let Some((across, second)) =
                    others.peek().filter(|it| it.0.start < columns.end)
                {
                    let shared = columns.start.max(across.start)..columns.end.min(across.end);
                    if !shared.is_empty() {
                        visit([first, *second], shared.len());
                    }
                    if across.end > columns.end {
                        break;
                    }
                    others.next();
                }
            }
        }
    }

    fn mask_row(&self, row: usize) -> Option<usize> {
        let Some(Slices { margin, .. }) = self.slices else {
            return Some(self.to_mask(row, 1));
        };
        let ([y, z], region) = (self.place_of(row), self.region);
        let is_analysed = (region.y..region.y + region.height).contains(&y);
        is_analysed.then(|| (z + margin) * (region.height + 2 * margin) + self.to_mask(y, 1))
    }

    fn to_mask(&self, coordinate: usize, axis: usize) -> usize {
        (coordinate as i32 - self.origin[axis]) as usize
    }
}
