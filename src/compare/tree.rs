//! A k-d tree that finds the point of the lowest rank near a place.

use std::cmp::Ordering;
use std::ops::Range;

pub type Point = [f64; 2];

/// Each stretch of nodes is a subtree, whose root is in its middle.
pub struct Tree(Vec<Node>);

struct Node {
    point: Point,
    index: u32,
    /// The nodes before it lie no further along this axis, and those after it no less far.
    axis: u8,
}

/// The rank of a point that is never found.
pub const OUT: u32 = u32::MAX;

/// For each node of a tree: its rank, and the lowest in its subtree.
pub struct Ranks<'a>(&'a [Node], Vec<[u32; 2]>);

/// By the coordinate in which they differ most.
pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).abs().max((a[1] - b[1]).abs())
}

impl Tree {
    pub fn new(points: &[Point]) -> Self {
        let node = |(index, &point)| Node {
            point,
            index,
            axis: 0,
        };
        let mut nodes: Vec<Node> = (0..).zip(points).map(node).collect();
        arrange(&mut nodes);
        Self(nodes)
    }

    /// `rank` takes the index of a point.
    pub fn ranked(&self, rank: impl Fn(usize) -> u32) -> Ranks<'_> {
        let mut ranks: Vec<_> = self
            .0
            .iter()
            .map(|node| [rank(node.index as usize); 2])
            .collect();
        gather(&mut ranks);
        Ranks(&self.0, ranks)
    }

    /// Only the points for which `has` holds are found.
    pub fn stock(&self, has: impl Fn(usize) -> bool) -> Ranks<'_> {
        self.ranked(|index| if has(index) { 0 } else { OUT })
    }
}

impl Ranks<'_> {
    /// The index of a point of the lowest rank within `radius`. Its rank rises by `step`.
    pub fn raise_lowest(&mut self, centre: Point, radius: f64, step: u32) -> Option<usize> {
        let mut best = (OUT, None);
        self.seek(0..self.0.len(), centre, radius, &mut best);
        let place = best.1?;
        rerank(&mut self.1, place, best.0.saturating_add(step));
        Some(self.0[place].index as usize)
    }

    /// It is not found again.
    pub fn take(&mut self, centre: Point, radius: f64) -> Option<usize> {
        self.raise_lowest(centre, radius, OUT)
    }

    fn seek(
        &self,
        mut within: Range<usize>,
        centre: Point,
        radius: f64,
        best: &mut (u32, Option<usize>),
    ) {
        while lowest(&self.1[within.clone()]) < best.0 {
            let root = within.start + within.len() / 2;
            let Node { point, axis, .. } = self.0[root];
            let ahead = point[usize::from(axis)] - centre[usize::from(axis)];
            if ahead > radius {
                within.end = root;
                continue;
            }
            if -ahead <= radius {
                self.seek(within.start..root, centre, radius, best);
                if self.1[root][0] < best.0 && distance(point, centre) <= radius {
                    *best = (self.1[root][0], Some(root));
                }
            }
            within.start = root + 1;
        }
    }
}

fn arrange(nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    let [low, high] = [f64::min, f64::max].map(|pick| {
        nodes.iter().fold(nodes[0].point, |it, node| {
            [0, 1].map(|axis| pick(it[axis], node.point[axis]))
        })
    });
    let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
    let order = |a: &Node, b: &Node| {
        a.point[axis]
            .total_cmp(&b.point[axis])
            .then(a.index.cmp(&b.index))
    };
    let (before, root, after) = nodes.select_nth_unstable_by(nodes.len() / 2, order);
    root.axis = axis as u8;
    arrange(before);
    arrange(after);
}

fn lowest(subtree: &[[u32; 2]]) -> u32 {
    subtree.get(subtree.len() / 2).map_or(OUT, |root| root[1])
}

fn gather(subtree: &mut [[u32; 2]]) {
    if let (before, [root, after @ ..]) = subtree.split_at_mut(subtree.len() / 2) {
        gather(before);
        gather(after);
        root[1] = root[0].min(lowest(before)).min(lowest(after));
    }
}

fn rerank(subtree: &mut [[u32; 2]], place: usize, rank: u32) {
    if let (before, [root, after @ ..]) = subtree.split_at_mut(subtree.len() / 2) {
        match place.cmp(&before.len()) {
            Ordering::Less => rerank(before, place, rank),
            Ordering::Equal => root[0] = rank,
            Ordering::Greater => rerank(after, place - before.len() - 1, rank),
        }
        root[1] = root[0].min(lowest(before)).min(lowest(after));
    }
}
