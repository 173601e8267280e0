//! The result: bars, and the pixels that they stand for.

mod bar;
mod happening;
mod kinship;
mod layer;
mod loops;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use bar::{Bar, BarFilter, BarId, Carrier, Dim, EndAt, Event, Partner};
pub use happening::Happening;
pub use kinship::Kinship;
pub use layer::{Layer, VertexEvents};
pub(super) use layer::{LayerBuilder, LevelPiece};

use super::{
    Ambient, FrameMask, LevelImage, Lineage, Masks, Measures, Recording, Settings, Stability, Stage,
};
use crate::error::Result;
use crate::job::Resources;
use crate::mask::{Mask, Shape};

/// Level 2i is the ith analysed frame; level 2i + 1 lies between it and the next.
pub struct Analysis {
    pub recording: Recording,
    /// One per frame. Empty unless masks were kept.
    pub masks: Vec<FrameMask>,
    /// Unless components are linked by contact.
    pub lineage: Option<Lineage>,
    /// One per frame, if other frames have a say in its components.
    mended: Vec<Mended>,
    /// The bars that bridging holds, with each frame's level.
    bridged: BTreeSet<(BarId, usize)>,
    repaired: BTreeSet<(BarId, usize)>,
    layers: [Layer; 2],
    /// A sweep sets it, which may be while the bars are already shown.
    pub stability: OnceLock<Stability>,
    pub measures: Measures,
    loops: OnceLock<Option<Vec<usize>>>,
    pub resources: Resources,
}

/// A frame's mask after all the size filters, and what bridging holds in it.
pub(super) struct Mended {
    pub mask: Arc<Mask>,
    pub held: Option<Mask>,
}

impl Analysis {
    pub(super) fn new(recording: Recording, mut layers: [Layer; 2], resources: Resources) -> Self {
        layers[1].ids_before = layers[0].bar_count();
        Self {
            recording,
            masks: Vec::new(),
            lineage: None,
            mended: Vec::new(),
            bridged: BTreeSet::new(),
            repaired: BTreeSet::new(),
            layers,
            stability: OnceLock::new(),
            measures: Measures::default(),
            loops: OnceLock::new(),
            resources,
        }
    }

    /// Its masks for other settings, if it has kept them and they still hold.
    pub fn masks_for(&self, settings: &Settings) -> Option<Masks> {
        let still_hold = self.settings().agree_until(settings, Stage::Cut);
        (still_hold && !self.masks.is_empty()).then(|| Masks {
            recording: Recording {
                settings: settings.clone(),
                ..self.recording.clone()
            },
            frames: self.masks.clone(),
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.recording.settings
    }

    pub fn ambient(&self) -> Ambient {
        self.recording.ambient()
    }

    /// For exports that paint whole frames: how many they may hold at once, up to `most`.
    pub fn frames_that_fit(&self, bytes_each: usize, most: usize) -> Result<usize> {
        (self.resources).check_room(&self.recording.info, bytes_each)?;
        Ok((self.resources.max_memory_bytes / bytes_each).min(most))
    }

    pub(super) fn following(self, lineage: Lineage) -> Self {
        Self {
            bridged: lineage.bridged(&self.layers[0]),
            repaired: lineage.repaired(&self.layers[0]),
            lineage: Some(lineage),
            ..self
        }
    }

    pub(super) fn mended_as(mut self, mended: Vec<Mended>) -> Self {
        self.mended = mended;
        let mut bridged = BTreeSet::new();
        for (index, Mended { held, .. }) in self.mended.iter().enumerate() {
            let Some(held) = held else { continue };
            let (level, image) = (2 * index, self.level_image(2 * index));
            for dim in Dim::BOTH {
                let mut seen = HashSet::new();
                for y in image.rows() {
                    // A hole's first pixel has what encloses it on its left.
                    let firsts = image.runs(dim.phase(), y).filter(|run| seen.insert(run.1));
                    let held = firsts.filter(|(columns, _)| {
                        let x = columns.start as i32 - image.region.x as i32 - dim as i32;
                        held.first_set(image.row_of_region(y) as i32, x..x + 1)
                            .is_some()
                    });
                    let ids =
                        held.filter_map(|(_, component)| self.layer(dim).bar_at(level, component));
                    bridged.extend(ids.map(|id| (id, level)));
                }
            }
        }
        Self { bridged, ..self }
    }

    /// The levels of the frames in which the bar is only held in place, in ascending order.
    pub fn bridged_levels(&self, id: BarId, levels: Range<usize>) -> impl Iterator<Item = usize> {
        let found = self.bridged.range((id, levels.start)..(id, levels.end));
        found.map(|&(_, level)| level)
    }

    /// The same for the frames in which a repair has made its object.
    pub fn repaired_levels(&self, id: BarId, levels: Range<usize>) -> impl Iterator<Item = usize> {
        let found = self.repaired.range((id, levels.start)..(id, levels.end));
        found.map(|&(_, level)| level)
    }

    pub fn level_count(&self) -> usize {
        self.recording.level_count()
    }

    pub fn layer(&self, dim: Dim) -> &Layer {
        &self.layers[dim as usize]
    }

    pub fn bar_count(&self) -> usize {
        self.layers.iter().map(Layer::bar_count).sum()
    }

    /// Of both formigrams.
    pub fn vertex_count(&self) -> usize {
        let last = self.level_count() - 1;
        self.layers
            .iter()
            .map(|it| it.formigram.vertices(last).end)
            .sum()
    }

    pub fn has_bar(&self, id: BarId) -> bool {
        (1..=self.bar_count()).contains(&(id.0 as usize))
    }

    #[inline]
    pub fn bar(&self, id: BarId) -> Bar {
        Bar {
            stability: self.stable_count(id),
            ..self.layer_of(id).bar(id)
        }
    }

    /// For each level and dimension, how many of `bars` cover it.
    pub fn counts(&self, bars: impl Iterator<Item = Bar>) -> Vec<[usize; 2]> {
        Bar::counts(bars, self.level_count())
    }

    /// Roughly what it holds.
    pub fn heap_bytes(&self) -> usize {
        /// With its shape and its share of the bars.
        const BYTES_PER_VERTEX: usize = 60;
        let mended = self.mended.iter().map(|it| it.mask.heap_bytes());
        (self.masks.iter().map(FrameMask::heap_bytes).chain(mended)).sum::<usize>()
            + BYTES_PER_VERTEX * self.vertex_count()
    }

    /// In the order of their ids.
    pub fn bars(&self) -> impl ExactSizeIterator<Item = Bar> + Clone {
        (0..self.bar_count()).map(|index| self.bar(BarId::from_index(index)))
    }

    /// `None` if the bar does not cover `level`.
    pub fn carrier(&self, id: BarId, level: usize) -> Option<Carrier> {
        let layer = self.layer_of(id);
        let (birth, components) = layer.components(id);
        let age = level.checked_sub(birth)?;
        let component = *components.get(age)?;
        let shape = layer.shape(level, component);
        let origin = self.origin(level);
        let place = |pixel: [u16; 2]| [0, 1].map(|axis| i32::from(pixel[axis]) + origin[axis]);
        Some(Carrier {
            level,
            component,
            area: shape.area,
            centroid: self.centroid(shape, level),
            z: self.depth(layer, level, component),
            min: place(shape.min),
            max: place(shape.max),
            handover: age > 0
                && !(layer.formigram).joins(level - 1, components[age - 1], component),
        })
    }

    /// The centroid of its first carrier, and in a volume the depth of that.
    #[inline]
    pub fn birthplace(&self, id: BarId) -> ([f64; 2], Option<f64>) {
        let layer = self.layer_of(id);
        let (birth, components) = layer.components(id);
        (
            self.centroid(layer.shape(birth, components[0]), birth),
            self.depth(layer, birth, components[0]),
        )
    }

    #[inline]
    fn depth(&self, layer: &Layer, level: usize, component: u32) -> Option<f64> {
        Some(f64::from(layer.depth(level, component)?) - f64::from(self.settings().topology.pads()))
    }

    fn centroid(&self, shape: Shape, level: usize) -> [f64; 2] {
        let origin = self.origin(level);
        [0, 1].map(|axis| f64::from(shape.centroid[axis]) + f64::from(origin[axis]))
    }

    /// Where the top left pixel of a level's mask lies in the picture.
    fn origin(&self, level: usize) -> [i32; 2] {
        let (region, drift) = (self.recording.region, self.recording.drift_at(level));
        self.settings().topology.origin(region, drift)
    }

    /// From birth to death.
    pub fn carriers(&self, id: BarId) -> impl Iterator<Item = Carrier> {
        (self.bar(id).levels()).filter_map(move |level| self.carrier(id, level))
    }

    /// Its largest area in a frame, or between two if it is in none.
    pub fn peak_area(&self, id: BarId) -> u32 {
        let layer = self.layer_of(id);
        let (birth, components) = layer.components(id);
        let in_frames = (birth..)
            .zip(components)
            .filter(|it| it.0.is_multiple_of(2));
        let peak = in_frames
            .map(|(level, &it)| layer.shape(level, it).area)
            .max();
        peak.unwrap_or_else(|| layer.shape(birth, components[0]).area)
    }

    /// What the bar splits from at its birth, and what it merges into at its death.
    pub fn partners(&self, id: BarId) -> [Option<Partner>; 2] {
        self.layer_of(id).partners(id)
    }

    /// The bar that it splits from, if any.
    pub fn parent(&self, id: BarId) -> Option<BarId> {
        match self.partners(id)[0]? {
            Partner::Bar(parent) => Some(parent),
            Partner::Outside => None,
        }
    }

    /// Labels one level again from the kept masks. [`Layer::bar_at`] names its components' bars.
    pub fn level_image(&self, level: usize) -> LevelImage {
        if let Some(lineage) = &self.lineage {
            return lineage.level_image(&self.recording, level);
        }
        let (recording, topology) = (&self.recording, &self.settings().topology);
        LevelImage::new(
            &self.prepared_masks(level),
            recording.drift_at(level),
            topology,
            recording,
        )
    }

    /// Of the one or two frames of a level.
    fn prepared_masks(&self, level: usize) -> Vec<Arc<Mask>> {
        let (topology, depth) = (&self.settings().topology, self.recording.info.depth);
        let prepare =
            |index: usize| topology.prepared(&self.masks[index], self.mended.get(index), depth);
        (level / 2..=level.div_ceil(2)).map(prepare).collect()
    }

    /// `image` is this analysis's picture of `level`.
    pub fn bar_at_pixel(
        &self,
        image: &LevelImage,
        level: usize,
        x: usize,
        y: usize,
    ) -> Option<BarId> {
        let (phase, component) = image.component_at(x, y)?;
        self.layer(Dim::of_phase(phase)).bar_at(level, component)
    }

    fn layer_of(&self, id: BarId) -> &Layer {
        &self.layers[usize::from(id.index() >= self.layers[1].ids_before)]
    }
}
