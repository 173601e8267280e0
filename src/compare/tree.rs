//! A k-d tree from which points are taken one by one.

pub type Point = [f64; 2];

/// Each stretch of nodes is a subtree, whose root is in its middle.
pub struct Tree(Vec<Node>);

struct Node {
    point: Point,
    index: usize,
    /// The least and the greatest coordinates in its subtree.
    bounds: [Point; 2],
}

/// Some of a tree's points. For each node: whether it is one, and how many its subtree has.
pub struct Stock<'a>(&'a [Node], Vec<(bool, u32)>);

/// By the coordinate in which they differ most.
pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).abs().max((a[1] - b[1]).abs())
}

impl Tree {
    pub fn new(points: &[Point]) -> Self {
        let node = |(index, &point)| Node {
            point,
            index,
            bounds: [point; 2],
        };
        let mut nodes: Vec<Node> = points.iter().enumerate().map(node).collect();
        arrange(&mut nodes);
        Self(nodes)
    }

    /// Of the points with these indices.
    pub fn stock(&self, has: impl Fn(usize) -> bool) -> Stock<'_> {
        let mut left: Vec<_> = self.0.iter().map(|node| (has(node.index), 0)).collect();
        count(&mut left);
        Stock(&self.0, left)
    }
}

impl Stock<'_> {
    /// The index of any that lies within `radius`.
    pub fn take(&mut self, centre: Point, radius: f64) -> Option<usize> {
        take(self.0, &mut self.1, centre, radius)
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
    root.bounds = [low, high];
    arrange(before);
    arrange(after);
}

fn count(left: &mut [(bool, u32)]) -> u32 {
    let (before, [root, after @ ..]) = left.split_at_mut(left.len() / 2) else {
        return 0;
    };
    root.1 = u32::from(root.0) + count(before) + count(after);
    root.1
}

fn take(nodes: &[Node], left: &mut [(bool, u32)], centre: Point, radius: f64) -> Option<usize> {
    let middle = nodes.len() / 2;
    let (before, [(is_left, count @ 1..), after @ ..]) = left.split_at_mut(middle) else {
        return None;
    };
    let Node {
        point,
        index,
        bounds: [low, high],
    } = nodes[middle];
    if (0..2).any(|axis| low[axis] - centre[axis] > radius || centre[axis] - high[axis] > radius) {
        return None;
    }
    let found = take(&nodes[..middle], before, centre, radius)
        .or_else(|| (distance(point, centre) <= radius && std::mem::take(is_left)).then_some(index))
        .or_else(|| take(&nodes[middle + 1..], after, centre, radius))?;
    *count -= 1;
    Some(found)
}
