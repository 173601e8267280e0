//! Which objects of one frame turn into which of the next.

use crate::analysis::{Analysis, Carrier, Dim};

/// Objects of two neighbouring frames that are linked, directly or through each other.
#[derive(Clone, Copy, Default)]
pub struct Junction {
    /// Each before and after.
    pub counts: [u32; 2],
    pub areas: [u64; 2],
    /// The two largest components before, with their areas.
    pub largest: [Option<(u32, u32)>; 2],
}

/// All those between the analysed frame with an index and the next.
pub struct Junctions {
    first_level: usize,
    /// Where each of the three levels starts among the vertices, and where they end.
    starts: [usize; 4],
    /// For each vertex, the one that holds its junction.
    roots: Vec<usize>,
    pub all: Vec<Junction>,
}

impl Junctions {
    pub fn new(analysis: &Analysis, dim: Dim, gap: usize) -> Self {
        let (layer, first_level) = (analysis.layer(dim), 2 * gap);
        let mut starts = [0; 4];
        for step in 0..3 {
            starts[step + 1] = starts[step] + layer.formigram.level_size(first_level + step);
        }
        let mut roots: Vec<usize> = (0..starts[3]).collect();
        // The outside would join all holes that break open.
        let is_object = |vertex: u32| dim == Dim::Components || vertex > 0;
        for step in 0..2 {
            let edges = layer.formigram.edges_after(first_level + step);
            for (earlier, later) in edges.filter(|it| is_object(it.0) && is_object(it.1)) {
                let a = root(&mut roots, starts[step] + earlier as usize);
                let b = root(&mut roots, starts[step + 1] + later as usize);
                roots[a.max(b)] = a.min(b);
            }
        }
        (0..starts[3]).for_each(|vertex| roots[vertex] = roots[roots[vertex]]);

        let mut all = vec![Junction::default(); starts[3]];
        for side in 0..2 {
            let shapes = (0..).zip(layer.shapes_at(first_level + 2 * side));
            for (component, shape) in shapes.filter(|it| is_object(it.0)) {
                let junction = &mut all[roots[starts[2 * side] + component as usize]];
                junction.counts[side] += 1;
                junction.areas[side] += u64::from(shape.area);
                let mut rival = Some((shape.area, component)).filter(|_| side == 0);
                for place in &mut junction.largest {
                    if rival > *place {
                        std::mem::swap(place, &mut rival);
                    }
                }
            }
        }
        Self {
            first_level,
            starts,
            roots,
            all,
        }
    }

    /// The place in `all` of the one with this component.
    pub fn place(&self, level: usize, component: u32) -> usize {
        self.roots[self.starts[level - self.first_level] + component as usize]
    }

    pub fn place_of(&self, carrier: &Carrier) -> usize {
        self.place(carrier.level, carrier.component)
    }
}

/// Halves the path on its way. A vertex never points to a later one.
fn root(roots: &mut [usize], mut vertex: usize) -> usize {
    while roots[vertex] != vertex {
        roots[vertex] = roots[roots[vertex]];
        vertex = roots[vertex];
    }
    vertex
}
