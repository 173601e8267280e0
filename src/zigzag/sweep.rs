//! The left-to-right sweep that cuts a formigram into paths, one per bar.
//!
//! Behind the sweep lies a forest: each remaining vertex has at most one parent, one level
//! earlier, and every leaf is on the current level. Each step of a walk removes a vertex for good.

use std::ops::Range;

use super::decomposition::Thread;
use super::{Arrow, Decomposition, Formigram};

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
/// The levels behind one with this many vertices have left the cache.
const LARGE_LEVEL: usize = 1 << 12;
/// How many merges have their paths fetched together, and how many vertices stay in the cache.
const FETCHED_MERGES: usize = 256;
const FETCHED_VERTICES: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Node {
    /// Its parent as first assigned; [`Sweep::parent`] follows twins from there. Once the vertex is
    /// removed by a merge, its twin: the vertex of the same level that took over its children.
    link: u32,
    /// `NONE` once removed by a merge.
    children: u32,
    /// Its [`Thread`] once removed. Until then, the dying path that claims it, if any.
    mark: u32,
    /// Here it costs a walk no second cache miss. `u32::MAX` if it does not fit.
    weight: u32,
}

impl Node {
    fn twin(self) -> Option<u32> {
        (self.children == NONE).then_some(self.link)
    }

    fn weight(self, in_full: impl FnOnce() -> u64) -> u64 {
        match self.weight {
            u32::MAX => in_full(),
            weight => weight.into(),
        }
    }
}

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
    /// Buffers that walks reuse.
    merges: Vec<[u32; 2]>,
    twin_paths: Vec<[u32; 2]>,
    dying: Vec<Dying>,
    walking: Vec<u32>,
}

impl Sweep {
    /// Goes on to the last level that `formigram` has so far.
    pub fn advance(&mut self, formigram: &Formigram, weight: impl Weight) {
        if self.nodes.is_empty() {
            self.add_nodes(formigram, 0, weight);
        }
        let last = formigram.level_count() - 1;
        for level in std::mem::replace(&mut self.level, last)..last {
            self.add_nodes(formigram, level + 1, weight);
            let here = formigram.vertices(level);
            let (earlier, later) = (here.start as u32, here.end as u32);
            match formigram.map_after(level) {
                (Arrow::Forward, map) => self.flow(level, earlier, later, map, weight),
                (Arrow::Backward, map) => {
                    for (vertex, target) in (later..).zip(map) {
                        self.node(vertex).link = earlier + target;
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
        let mut threads: Vec<u32> = self.nodes.into_iter().map(|node| node.mark).collect();
        threads.shrink_to_fit();
        Decomposition::along(formigram, threads)
    }

    fn add_nodes(&mut self, formigram: &Formigram, level: usize, weight: impl Weight) {
        self.nodes
            .extend(formigram.vertices(level).map(|place| Node {
                link: NONE,
                children: 0,
                mark: NONE,
                weight: weight(level, place).try_into().unwrap_or(u32::MAX),
            }));
    }

    /// One walk waits for each cache miss in turn. These reads wait for many at once.
    fn fetch_paths(&mut self, merges: &[[u32; 2]]) {
        let (nodes, tops) = (&self.nodes, &mut self.twin_paths);
        tops.clear();
        tops.extend((merges.iter()).map(|&[vertex, target]| [vertex, nodes[target as usize].link]));
        let mut fetched = 0;
        while tops.len() > 1 && fetched < FETCHED_VERTICES {
            fetched += tops.len();
            let mut going_on = 0;
            // The later of each two climbs until they meet. A branch here would wait for the read.
            for index in 0..tops.len() {
                let [a, b] = tops[index];
                let (earlier, next) = (a.min(b), nodes[a.max(b) as usize].link);
                tops[going_on] = [earlier, next];
                going_on += usize::from((next != NONE) & (next != earlier));
            }
            tops.truncate(going_on);
        }
    }

    fn node(&mut self, vertex: u32) -> &mut Node {
        &mut self.nodes[vertex as usize]
    }

    fn parent(&mut self, vertex: u32) -> u32 {
        let mut parent = self.node(vertex).link;
        while let Some(twin) = self.nodes.get(parent as usize).and_then(|it| it.twin()) {
            let Some(twins_twin) = self.node(twin).twin() else {
                return twin;
            };
            self.node(parent).link = twins_twin;
            parent = twins_twin;
        }
        parent
    }

    /// Follows `map` from the level that starts at `earlier` into the one that starts at `later`.
    fn flow(&mut self, level: usize, earlier: u32, later: u32, map: &[u32], weight: impl Weight) {
        let mut merges = std::mem::take(&mut self.merges);
        merges.resize(map.len(), [NONE; 2]);
        let mut count = 0;
        for (vertex, target) in (earlier..).zip(map) {
            self.node(vertex).children = 1;
            let first = &mut self.node(later + target).link;
            *first = vertex.min(*first);
            merges[count] = [vertex, later + target];
            count += usize::from(*first != vertex);
        }
        for merges in merges[..count].chunks(FETCHED_MERGES) {
            if map.len() >= LARGE_LEVEL {
                self.fetch_paths(merges);
            }
            for &[vertex, target] in merges {
                let rival = self.node(target).link;
                self.node(target).link = self.merge(level, [rival, vertex], weight);
            }
        }
        self.merges = merges;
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
        let mut thread = Thread::first(tops[removed], paths.len() - 1);
        for pair in paths.iter().rev() {
            let twin = pair[1 - removed];
            let node = self.node(pair[removed]);
            let side_branches = node.children - 1;
            (node.mark, node.link, node.children) = (thread.0, twin, NONE);
            thread = Thread::after(pair[removed]);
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
            let node = self.nodes[vertex];
            (
                sum.saturating_add(node.weight(|| weight(level - steps, vertex))),
                branches + u64::from(node.children),
            )
        })
    }

    /// Removes the paths above all dying leaves of a level. They walk up in step, so that where
    /// several meet, the one that a person would follow goes on.
    fn remove_childless(&mut self, death: usize, vertices: Range<usize>, weight: impl Weight) {
        let mut walking = std::mem::take(&mut self.walking);
        self.dying.clear();
        let leaves = vertices.filter(|&vertex| self.nodes[vertex].children == 0);
        self.dying.extend(leaves.map(|vertex| Dying {
            top: vertex as u32,
            weight: 0,
            next: NONE,
            touches_next: false,
        }));
        walking.extend(0..self.dying.len() as u32);
        let mut level = death;
        while !walking.is_empty() {
            for &path in &walking {
                self.claim_parent(level, path, weight);
            }
            walking.retain(|&path| {
                let Dying { top, next, .. } = self.dying[path as usize];
                let goes_on = self.nodes.get_mut(next as usize).is_some_and(|next| {
                    if next.children > 0 {
                        next.mark = NONE;
                    }
                    next.mark == path
                });
                self.nodes[top as usize].mark = match goes_on {
                    true => Thread::after(next).0,
                    false => Thread::first(top, death - level).0,
                };
                self.dying[path as usize].top = next;
                goes_on
            });
            level = level.saturating_sub(1);
        }
        self.walking = walking;
    }

    fn claim_parent(&mut self, level: usize, path: u32, weight: impl Weight) {
        let top = self.dying[path as usize].top;
        let next = self.parent(top);
        let this = &mut self.dying[path as usize];
        this.next = next;
        if next == NONE {
            return;
        }
        let node = self.nodes[top as usize];
        this.touches_next = node.link == next;
        this.weight = (this.weight).saturating_add(node.weight(|| weight(level, top as usize)));
        let claim = |path: u32| {
            let path = &self.dying[path as usize];
            (path.touches_next, path.weight)
        };
        let node = &mut self.nodes[next as usize];
        node.children -= 1;
        if node.mark == NONE || claim(path) > claim(node.mark) {
            node.mark = path;
        }
    }
}
