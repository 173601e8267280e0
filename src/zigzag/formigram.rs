//! Levels of vertices, and the maps between them.

use std::ops::Range;

/// The direction of the map between a level and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    /// From the earlier level to the later: vertices are born and merge.
    Forward,
    /// From the later level to the earlier: vertices split and die.
    Backward,
}

/// How a bar starts or stops. Its first and last level belong to it in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum End {
    /// The arrow beside this end points into the bar.
    Closed,
    /// The arrow beside this end points away from the bar.
    Open,
    /// This end is the first or the last level.
    Boundary,
}

/// Why [`Formigram::push_level`] refused a level.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidLevel {
    #[error("the map has {found} entries, but the arrow starts from {expected} vertices")]
    MapLength { expected: usize, found: usize },
    #[error("the map names vertex {vertex}, but the arrow points to only {size} vertices")]
    NoSuchVertex { vertex: u32, size: usize },
    #[error("a formigram holds fewer than 2^32 - 1 vertices and levels")]
    TooLarge,
}

/// The vertices of each level are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formigram {
    /// How many vertices lie before each level, and in all.
    level_starts: Vec<usize>,
    arrows: Vec<Arrow>,
    /// All maps, one after the other.
    targets: Vec<u32>,
    map_starts: Vec<usize>,
}

impl Formigram {
    /// A formigram whose only level has `size` vertices.
    pub fn new(size: u32) -> Self {
        Self {
            level_starts: vec![0, size as usize],
            arrows: Vec::new(),
            targets: Vec::new(),
            map_starts: vec![0],
        }
    }

    /// Adds a level of `size` vertices. `map` sends each vertex at the arrow's tail to one at its
    /// head: it has an entry per old vertex if the arrow points forward, else per new vertex.
    pub fn push_level(&mut self, arrow: Arrow, size: u32, map: &[u32]) -> Result<(), InvalidLevel> {
        let (old, new) = (self.level_size(self.level_count() - 1), size as usize);
        let (tail, head) = match arrow {
            Arrow::Forward => (old, new),
            Arrow::Backward => (new, old),
        };
        if map.len() != tail {
            return Err(InvalidLevel::MapLength {
                expected: tail,
                found: map.len(),
            });
        }
        if let Some(&vertex) = map.iter().max().filter(|&&v| v as usize >= head) {
            return Err(InvalidLevel::NoSuchVertex { vertex, size: head });
        }
        let total = self.vertex_count() + new;
        if total.max(self.level_count() + 1) >= u32::MAX as usize {
            return Err(InvalidLevel::TooLarge);
        }
        self.level_starts.push(total);
        self.arrows.push(arrow);
        self.targets.extend_from_slice(map);
        self.map_starts.push(self.targets.len());
        Ok(())
    }

    /// How many levels there are; at least one.
    pub fn level_count(&self) -> usize {
        self.arrows.len() + 1
    }

    /// How many vertices `level` has.
    pub fn level_size(&self, level: usize) -> usize {
        self.vertices(level).len()
    }

    /// The type of a birth at `level`.
    pub fn birth_type(&self, level: usize) -> End {
        match level.checked_sub(1).map(|before| self.arrows[before]) {
            Some(Arrow::Forward) => End::Closed,
            Some(Arrow::Backward) => End::Open,
            None => End::Boundary,
        }
    }

    /// The type of a death at `level`.
    pub fn death_type(&self, level: usize) -> End {
        match self.arrows.get(level) {
            Some(Arrow::Backward) => End::Closed,
            Some(Arrow::Forward) => End::Open,
            None => End::Boundary,
        }
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.level_starts[self.level_count()]
    }

    /// The places of a level's vertices in a list of all vertices.
    pub(crate) fn vertices(&self, level: usize) -> Range<usize> {
        self.level_starts[level]..self.level_starts[level + 1]
    }

    pub(super) fn level_starts(&self) -> &[usize] {
        &self.level_starts
    }

    /// The arrow between `level` and the next, and its map.
    pub(crate) fn map_after(&self, level: usize) -> (Arrow, &[u32]) {
        let entries = self.map_starts[level]..self.map_starts[level + 1];
        (self.arrows[level], &self.targets[entries])
    }

    /// Each edge between `level` and the next, as (earlier vertex, later vertex).
    pub(crate) fn edges_after(&self, level: usize) -> impl Iterator<Item = (u32, u32)> {
        let (arrow, map) = self.map_after(level);
        (0..).zip(map).map(move |(tail, &head)| match arrow {
            Arrow::Forward => (tail, head),
            Arrow::Backward => (head, tail),
        })
    }

    /// Whether an edge joins vertex `earlier` of `level` to vertex `later` of the next.
    pub(crate) fn joins(&self, level: usize, earlier: u32, later: u32) -> bool {
        match self.map_after(level) {
            (Arrow::Forward, map) => map[earlier as usize] == later,
            (Arrow::Backward, map) => map[later as usize] == earlier,
        }
    }
}
