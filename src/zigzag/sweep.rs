//! The left-to-right sweep that cuts a formigram into paths, one per bar.
//!
//! Behind the sweep lies a forest: each remaining vertex has at most one parent, one level
//! earlier, and every leaf is on the current level. Each step of a walk removes a vertex for good.

use super::{Arrow, Decomposition, Formigram, Interval};

impl Formigram {
    /// Finds the bars and their carriers.
    pub fn decompose(&self) -> Decomposition {
        self.decompose_by(|_, _| 1)
    }

    /// Like [`Formigram::decompose`], but where the mathematics leaves a choice, the longer bar
    /// follows the path with the greater sum of `weight(level, vertex)`. Sums saturate, so a
    /// path of weight `u64::MAX` through all levels carries one bar throughout.
    pub fn decompose_by(&self, weight: impl Fn(usize, u32) -> u64) -> Decomposition {
        let level_starts = self.level_starts();
        Sweep::default().finish(self, |level, place| {
            weight(level, (place - level_starts[level]) as u32)
        })
    }
}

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

const UNBORN: Node = Node {
    parent: NONE,
    children: 0,
    twin: NONE,
    bar: NONE,
};

/// A path that is being walked up from a dying leaf.
struct Dying {
    top: u32,
    weight: u64,
    next: u32,
    touches_next: bool,
}

/// Takes a level, and a place in the list of all vertices.
pub(crate) trait Weight: Fn(usize, usize) -> u64 + Copy {}
impl<F: Fn(usize, usize) -> u64 + Copy> Weight for F {}

/// It can follow a formigram that is still growing.
#[derive(Default)]
pub(crate) struct Sweep {
    level: usize,
    nodes: Vec<Node>,
    bars: Vec<Interval>,
    /// Buffers that walks reuse.
    twin_paths: Vec<[u32; 2]>,
    dying: Vec<Dying>,
    walking: Vec<u32>,
}

impl Sweep {
    /// Goes on to the last level that `formigram` has so far.
    pub fn advance(&mut self, formigram: &Formigram, weight: impl Weight) {
        self.nodes.resize(formigram.vertex_count(), UNBORN);
        let last = formigram.level_count() - 1;
        for level in std::mem::replace(&mut self.level, last)..last {
            let here = formigram.vertices(level);
            let (earlier, later) = (here.start as u32, here.end as u32);
            match formigram.map_after(level) {
                (Arrow::Forward, map) => {
                    for (vertex, target) in (earlier..).zip(map) {
                        self.flow_into(level, vertex, later + target, weight);
                    }
                }
                (Arrow::Backward, map) => {
                    for (vertex, target) in (later..).zip(map) {
                        self.node(vertex).parent = earlier + target;
                        self.node(earlier + target).children += 1;
                    }
                    self.remove_childless(level, here, weight);
                }
            }
        }
    }

    pub fn finish(mut self, formigram: &Formigram, weight: impl Weight) -> Decomposition {
        self.advance(formigram, weight);
        self.remove_childless(self.level, formigram.vertices(self.level), weight);
        // This reuses the nodes' memory.
        let mut bar_of_vertex: Vec<u32> = self.nodes.into_iter().map(|node| node.bar).collect();
        bar_of_vertex.shrink_to_fit();
        Decomposition::sorting(formigram, self.bars, bar_of_vertex)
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

    fn flow_into(&mut self, level: usize, vertex: u32, target: u32, weight: impl Weight) {
        self.node(vertex).children = 1;
        self.node(target).parent = match self.node(target).parent {
            NONE => vertex,
            rival => self.merge(level, [rival, vertex], weight),
        };
    }

    /// Removes the path above one of two merging leaves, and returns the other leaf.
    fn merge(&mut self, level: usize, leaves: [u32; 2], weight: impl Weight) -> u32 {
        let mut paths = std::mem::take(&mut self.twin_paths);
        paths.clear();
        let mut tops = leaves;
        let parents = loop {
            paths.push(tops);
            let parents = [self.parent(tops[0]), self.parent(tops[1])];
            if parents[0] == parents[1] || parents[0].max(parents[1]) == NONE {
                break parents;
            }
            tops = parents;
        };
        let removed = if parents[0] == parents[1] {
            let worth = |side| self.worth(level, &paths, side, weight);
            usize::from(worth(1) <= worth(0))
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
    fn worth(
        &self,
        level: usize,
        paths: &[[u32; 2]],
        side: usize,
        weight: impl Weight,
    ) -> (u64, u64) {
        let vertices = paths.iter().map(|pair| pair[side] as usize).enumerate();
        vertices.fold((0, 0), |(sum, branches), (steps, vertex)| {
            (
                sum.saturating_add(weight(level - steps, vertex)),
                branches + u64::from(self.nodes[vertex].children),
            )
        })
    }

    /// Removes the paths above all dying leaves of a level. They walk up in step, so that where
    /// several meet, the one that a person would follow goes on.
    fn remove_childless(
        &mut self,
        death: usize,
        vertices: std::ops::Range<usize>,
        weight: impl Weight,
    ) {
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
                self.claim_parent(level, path, first_bar, weight);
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

    fn claim_parent(&mut self, level: usize, path: u32, first_bar: u32, weight: impl Weight) {
        let top = self.dying[path as usize].top;
        let next = self.parent(top);
        let this = &mut self.dying[path as usize];
        this.next = next;
        if next == NONE {
            return;
        }
        this.touches_next = self.nodes[top as usize].parent == next;
        this.weight = (this.weight).saturating_add(weight(level, top as usize));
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
