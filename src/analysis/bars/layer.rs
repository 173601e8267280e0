//! The formigram of one dimension, with its shapes and bars.

use super::{Bar, BarId, Dim, Partner};
use crate::mask::Shape;
use crate::zigzag::{Arrow, Decomposition, End, Formigram, InvalidLevel, Sweep, Weight};

pub struct Layer {
    dim: Dim,
    /// For holes it is the background's: its arrows are the foreground's reversed, and vertex 0
    /// of every level is the outside.
    pub formigram: Formigram,
    shapes: Vec<Shape>,
    /// Of their centres, in a volume.
    depths: Vec<f32>,
    decomposition: Decomposition,
    max_areas: Vec<u32>,
    /// The outside's index among the decomposition's bars; past them all for components.
    outside: usize,
    /// How many ids belong to lower dimensions.
    pub(super) ids_before: usize,
}

/// What happens at a vertex. It can be one of each pair at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexEvents {
    pub birth: bool,
    pub merge: bool,
    pub death: bool,
    pub split: bool,
}

/// One level's components of one dimension.
pub struct LevelPiece {
    pub shapes: Vec<Shape>,
    /// Empty in the plane.
    pub depths: Vec<f32>,
    /// From the level before.
    pub link: Option<(Arrow, Vec<u32>)>,
}

/// Sweeps each level as it comes: while it is in the cache, and other threads label later ones.
pub struct LayerBuilder {
    dim: Dim,
    formigram: Formigram,
    shapes: Vec<Shape>,
    depths: Vec<f32>,
    sweep: Sweep,
}

impl LayerBuilder {
    pub fn new(dim: Dim) -> Self {
        Self {
            dim,
            formigram: Formigram::new(0),
            shapes: Vec::new(),
            depths: Vec::new(),
            sweep: Sweep::default(),
        }
    }

    pub fn push(&mut self, level: LevelPiece) -> Result<(), InvalidLevel> {
        let size = level.shapes.len() as u32;
        match level.link {
            Some((arrow, map)) => self.formigram.push_level(arrow, size, &map)?,
            None => self.formigram = Formigram::new(size),
        }
        self.shapes.extend_from_slice(&level.shapes);
        self.depths.extend_from_slice(&level.depths);
        let weight = weight(self.dim, &self.formigram, &self.shapes);
        self.sweep.advance(&self.formigram, weight);
        Ok(())
    }

    pub fn finish(self) -> Layer {
        let weight = weight(self.dim, &self.formigram, &self.shapes);
        let decomposition = self.sweep.finish(&self.formigram, weight);
        Layer {
            depths: self.depths,
            ..Layer::new(self.dim, self.formigram, self.shapes, decomposition)
        }
    }
}

/// Longer bars follow larger components, and the outside keeps its own bar.
fn weight(dim: Dim, formigram: &Formigram, shapes: &[Shape]) -> impl Weight {
    move |level, place| match dim == Dim::Holes && place == formigram.vertices(level).start {
        true => u64::MAX,
        false => shapes[place].area.into(),
    }
}

impl Layer {
    fn new(
        dim: Dim,
        formigram: Formigram,
        shapes: Vec<Shape>,
        decomposition: Decomposition,
    ) -> Self {
        let mut max_areas = vec![0; decomposition.bars().len()];
        for level in 0..formigram.level_count() {
            let shapes = &shapes[formigram.vertices(level)];
            for (&bar, shape) in decomposition.bars_at(level).iter().zip(shapes) {
                max_areas[bar as usize] = shape.area.max(max_areas[bar as usize]);
            }
        }
        let outside = match dim {
            Dim::Components => usize::MAX,
            Dim::Holes => decomposition.bars_at(0)[0] as usize,
        };
        Self {
            dim,
            formigram,
            shapes,
            depths: Vec::new(),
            decomposition,
            max_areas,
            outside,
            ids_before: 0,
        }
    }

    pub fn bar_count(&self) -> usize {
        self.decomposition.bars().len() - self.dim as usize
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = BarId> + Clone + use<> {
        (self.ids_before..self.ids_before + self.bar_count()).map(BarId::from_index)
    }

    /// How many bars cover `level`.
    pub fn betti(&self, level: usize) -> usize {
        self.formigram.level_size(level) - self.dim as usize
    }

    /// The bar that a component carries; `None` for the outside.
    pub fn bar_at(&self, level: usize, component: u32) -> Option<BarId> {
        let index = self.decomposition.bars_at(level)[component as usize] as usize;
        let rank = index - usize::from(index > self.outside);
        (index != self.outside).then(|| BarId::from_index(self.ids_before + rank))
    }

    /// For each component of `level`. Nothing is born at the first level, or dies at the last.
    pub fn vertex_events(&self, level: usize) -> Vec<VertexEvents> {
        let mut degrees = vec![[0u32; 2]; self.formigram.level_size(level)];
        let (has_left, has_right) = (level > 0, level + 1 < self.formigram.level_count());
        if has_left {
            for (_, vertex) in self.formigram.edges_after(level - 1) {
                degrees[vertex as usize][0] += 1;
            }
        }
        if has_right {
            for (vertex, _) in self.formigram.edges_after(level) {
                degrees[vertex as usize][1] += 1;
            }
        }
        let events = degrees.into_iter().map(|[left, right]| VertexEvents {
            birth: has_left && left == 0,
            merge: left > 1,
            death: has_right && right == 0,
            split: right > 1,
        });
        events.collect()
    }

    fn index(&self, id: BarId) -> usize {
        let rank = id.index() - self.ids_before;
        rank + usize::from(rank >= self.outside)
    }

    #[inline]
    pub(super) fn bar(&self, id: BarId) -> Bar {
        let index = self.index(id);
        let interval = self.decomposition.bars()[index];
        let by_foreground = |end: End| match (self.dim, end) {
            (Dim::Holes, End::Open) => End::Closed,
            (Dim::Holes, End::Closed) => End::Open,
            _ => end,
        };
        Bar {
            id,
            dim: self.dim,
            birth_level: interval.birth(),
            death_level: interval.death(),
            birth_type: by_foreground(self.formigram.birth_type(interval.birth())),
            death_type: by_foreground(self.formigram.death_type(interval.death())),
            max_area: self.max_areas[index],
            stability: None,
        }
    }

    /// The bar's first level, and its component at each level from there.
    pub(super) fn components(&self, id: BarId) -> (usize, &[u32]) {
        let index = self.index(id);
        let birth = self.decomposition.bars()[index].birth();
        (birth, self.decomposition.carriers(index))
    }

    pub fn shape(&self, level: usize, component: u32) -> Shape {
        self.shapes_at(level)[component as usize]
    }

    #[inline]
    pub fn depth(&self, level: usize, component: u32) -> Option<f32> {
        (!self.depths.is_empty())
            .then(|| self.depths[self.formigram.vertices(level)][component as usize])
    }

    pub fn shapes_at(&self, level: usize) -> &[Shape] {
        &self.shapes[self.formigram.vertices(level)]
    }

    /// What the bar splits from at its birth, and what it merges into at its death.
    pub(super) fn partners(&self, id: BarId) -> [Option<Partner>; 2] {
        let (birth, components) = self.components(id);
        let death = birth + components.len() - 1;
        let across = |gap: usize, arrow: Arrow, component: u32, level: usize| {
            let (direction, map) = self.formigram.map_after(gap);
            (direction == arrow).then(|| {
                let other = self.bar_at(level, map[component as usize]);
                other.map_or(Partner::Outside, Partner::Bar)
            })
        };
        let before = birth.checked_sub(1);
        let after = Some(death + 1).filter(|&level| level < self.formigram.level_count());
        [
            before.and_then(|level| across(level, Arrow::Backward, components[0], level)),
            after.and_then(|level| across(death, Arrow::Forward, components[death - birth], level)),
        ]
    }
}
