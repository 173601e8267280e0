//! The left-to-right sweep that cuts a formigram into paths, one per bar.
//!
//! Behind the sweep lies a forest: each remaining vertex has at most one parent, one level
//! earlier, and every leaf is on the current level. Each step of a walk removes a vertex for good.

use super::{Arrow, Formigram, Interval};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// As first assigned; [`Sweep::parent`] follows twins from there.
    parent: u32,
    children: u32,
    /// Once removed by a merge: the vertex of the same level that took over its children.
    twin: u32,
    bar: u32,
}

/// A path that is being walked up from a dying leaf.
struct Dying {
    top: u32,
    weight: u64,
    next: u32,
    touches_next: bool,
}

pub(super) struct Sweep<W> {
    nodes: Vec<Node>,
    bars: Vec<Interval>,
    weight: W,
    /// Buffers that walks reuse.
    twin_paths: Vec<[u32; 2]>,
    dying: Vec<Dying>,
    walking: Vec<u32>,
}

impl<W: Fn(usize, usize) -> u64> Sweep<W> {
    /// The bars in order of death, and the bar of each vertex. `weight` takes a level and a place
    /// in the list of all vertices.
    pub fn run(formigram: &Formigram, weight: W) -> (Vec<Interval>, Vec<u32>) {
        let unborn = Node {
            parent: NONE,
            children: 0,
            twin: NONE,
            bar: NONE,
        };
        let mut sweep = Self {
            nodes: vec![unborn; formigram.vertex_count()],
            bars: Vec::new(),
            weight,
            twin_paths: Vec::new(),
            dying: Vec::new(),
            walking: Vec::new(),
        };
        let last = formigram.level_count() - 1;
        for level in 0..last {
            let here = formigram.vertices(level);
            let (earlier, later) = (here.start as u32, here.end as u32);
            match formigram.map_after(level) {
                (Arrow::Forward, map) => {
                    for (vertex, target) in (earlier..).zip(map) {
                        sweep.flow_into(level, vertex, later + target);
                    }
                }
                (Arrow::Backward, map) => {
                    for (vertex, target) in (later..).zip(map) {
                        sweep.node(vertex).parent = earlier + target;
                        sweep.node(earlier + target).children += 1;
                    }
                    sweep.remove_childless(level, here);
                }
            }
        }
        sweep.remove_childless(last, formigram.vertices(last));
        let bar_of_vertex = sweep.nodes.iter().map(|node| node.bar).collect();
        (sweep.bars, bar_of_vertex)
    }

    fn node(&mut self, vertex: u32) -> &mut Node {
        &mut self.nodes[vertex as usize]
    }

    fn parent(&mut self, vertex: u32) -> u32 {
        let mut parent = self.node(vertex).parent;
        while parent != NONE {
            let twin = self.node(parent).twin;
            if twin == NONE {
                break;
            }
            let twins_twin = self.node(twin).twin;
            if twins_twin == NONE {
                return twin;
            }
            self.node(parent).twin = twins_twin;
            parent = twins_twin;
        }
        parent
    }

    fn flow_into(&mut self, level: usize, vertex: u32, target: u32) {
        self.node(vertex).children = 1;
        self.node(target).parent = match self.node(target).parent {
            NONE => vertex,
            rival => self.merge(level, [rival, vertex]),
        };
    }

    /// Removes the path above one of two merging leaves, and returns the other leaf.
    fn merge(&mut self, level: usize, leaves: [u32; 2]) -> u32 {
        let mut paths = std::mem::take(&mut self.twin_paths);
        paths.clear();
        let mut tops = leaves;
        let parents = loop {
            paths.push(tops);
            let parents = tops.map(|top| self.parent(top));
            if parents[0] == parents[1] || parents.contains(&NONE) {
                break parents;
            }
            tops = parents;
        };
        let removed = if parents[0] == parents[1] {
            usize::from(self.worth(level, &paths, 1) <= self.worth(level, &paths, 0))
        } else {
            // The elder survives.
            usize::from(parents[1] == NONE)
        };
        if parents[removed] != NONE {
            self.node(parents[removed]).children -= 1;
        }
        let bar = self.bars.len() as u32;
        self.bars
            .push(Interval::new(level + 1 - paths.len(), level));
        for pair in &paths {
            let twin = pair[1 - removed];
            let node = self.node(pair[removed]);
            (node.bar, node.twin) = (bar, twin);
            let side_branches = node.children - 1;
            self.node(twin).children += side_branches;
        }
        self.twin_paths = paths;
        leaves[1 - removed]
    }

    /// The weight of one of two paths, then its side branches: moving those risks hand-overs.
    fn worth(&self, level: usize, paths: &[[u32; 2]], side: usize) -> (u64, u64) {
        let vertices = paths.iter().map(|pair| pair[side] as usize).enumerate();
        vertices.fold((0, 0), |(weight, branches), (steps, vertex)| {
            (
                weight.saturating_add((self.weight)(level - steps, vertex)),
                branches + u64::from(self.nodes[vertex].children),
            )
        })
    }

    /// Removes the paths above all dying leaves of a level. They walk up in step, so that where
    /// several meet, the one that a person would follow goes on.
    fn remove_childless(&mut self, death: usize, vertices: std::ops::Range<usize>) {
        let first_bar = self.bars.len() as u32;
        let mut walking = std::mem::take(&mut self.walking);
        self.dying.clear();
        for vertex in vertices {
            if self.nodes[vertex].children == 0 {
                self.nodes[vertex].bar = self.bars.len() as u32;
                walking.push(self.dying.len() as u32);
                self.bars.push(Interval::new(death, death));
                self.dying.push(Dying {
                    top: vertex as u32,
                    weight: 0,
                    next: NONE,
                    touches_next: false,
                });
            }
        }
        let mut level = death;
        while !walking.is_empty() {
            for &path in &walking {
                self.claim_parent(level, path, first_bar);
            }
            walking.retain(|&path| {
                let bar = first_bar + path;
                let path = &mut self.dying[path as usize];
                let goes_on = self.nodes.get_mut(path.next as usize).is_some_and(|next| {
                    if next.children > 0 {
                        next.bar = NONE;
                    }
                    next.bar == bar
                });
                path.top = path.next;
                self.bars[bar as usize] = Interval::new(level, death);
                goes_on
            });
            level = level.saturating_sub(1);
        }
        self.walking = walking;
    }

    fn claim_parent(&mut self, level: usize, path: u32, first_bar: u32) {
        let top = self.dying[path as usize].top;
        let next = self.parent(top);
        let this = &mut self.dying[path as usize];
        this.next = next;
        if next == NONE {
            return;
        }
        this.touches_next = self.nodes[top as usize].parent == next;
        this.weight = (this.weight).saturating_add((self.weight)(level, top as usize));
        let claim = |path: u32| {
            let path = &self.dying[path as usize];
            (path.touches_next, path.weight)
        };
        let node = &mut self.nodes[next as usize];
        node.children -= 1;
        if node.bar == NONE || claim(path) > claim(node.bar - first_bar) {
            node.bar = first_bar + path;
        }
    }
}
