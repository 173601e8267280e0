//! Lanes for the bars of a formigram, with few crossings, in near-linear time.
//!
//! The longest-lived links form a spanning forest. Each subtree is a rectangle, packed beside its
//! parent's lane with the shortest nearest, so that links nest instead of crossing. A lineage or a
//! merge tree comes out with no crossing at all.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// `spans` has the first and last level of each bar; `links` has pairs of indices into it.
pub fn assign_lanes(spans: &[[u32; 2]], links: &[[u32; 2]]) -> Vec<u32> {
    let forest = Forest::spanning(spans, links);
    // A level of room on each side, for the links and to keep bars of one lane apart.
    let mut blocks: Vec<Block> = (spans.iter())
        .map(|&[birth, death]| Block {
            levels: [birth, death + 2],
            ..Block::default()
        })
        .collect();
    let mut children = Vec::new();
    for &parent in forest.order.iter().rev() {
        children.clear();
        children.extend_from_slice(forest.children(parent));
        if !children.is_empty() {
            pack_beside(parent, &mut children, &mut blocks);
        }
    }

    let mut lanes = vec![0; spans.len()];
    let mut skyline = Skyline::default();
    let mut roots = forest.roots.clone();
    for row in rows(&mut roots, &blocks, |class| -class) {
        for root in row {
            let block = blocks[root as usize];
            lanes[root as usize] = skyline.stack(block.levels, block.height()) + block.reach[0];
        }
    }
    for &parent in &forest.order {
        let mirrored = blocks[parent as usize].mirrored;
        for &child in forest.children(parent) {
            let block = &mut blocks[child as usize];
            let offset = if mirrored {
                -block.offset
            } else {
                block.offset
            };
            block.mirrored ^= mirrored;
            lanes[child as usize] = lanes[parent as usize].wrapping_add_signed(offset);
        }
    }
    lanes
}

/// A bar with all its descendants.
#[derive(Clone, Copy, Default)]
struct Block {
    /// The end is excluded.
    levels: [u32; 2],
    /// How many lanes it takes above and below the bar's own.
    reach: [u32; 2],
    /// From the parent's lane to the bar's.
    offset: i32,
    mirrored: bool,
}

impl Block {
    fn height(&self) -> u32 {
        self.reach[0] + 1 + self.reach[1]
    }
}

fn pack_beside(parent: u32, children: &mut [u32], blocks: &mut [Block]) {
    let mut whole = blocks[parent as usize];
    let mut sides = [Skyline::default(), Skyline::default()];
    for row in rows(children, blocks, |class| class) {
        let side = usize::from(whole.reach[1] <= whole.reach[0]);
        for child in row {
            let block = &mut blocks[child as usize];
            let floor = sides[side].stack(block.levels, block.height());
            // The thinner half faces the parent, which keeps the link short.
            block.mirrored = block.reach[1 - side] > block.reach[side];
            let distance = (floor + 1 + block.reach[0].min(block.reach[1])) as i32;
            block.offset = [-distance, distance][side];
            whole.reach[side] = whole.reach[side].max(floor + block.height());
            whole.levels[0] = whole.levels[0].min(block.levels[0]);
            whole.levels[1] = whole.levels[1].max(block.levels[1]);
        }
    }
    blocks[parent as usize] = whole;
}

/// Deals blocks into rows, each of similar lengths and without overlap. Stacking row by row avoids
/// the endless staircase that stacking in order of birth gives. `rank` orders the length classes.
fn rows(items: &mut [u32], blocks: &[Block], rank: fn(i32) -> i32) -> Vec<Vec<u32>> {
    let levels = |item: u32| blocks[item as usize].levels;
    let length = |item: u32| levels(item)[1] - levels(item)[0];
    let class = |item: u32| rank(length(item).ilog2() as i32);
    items.sort_unstable_by_key(|&item| (class(item), levels(item), item));
    let mut rows: Vec<Vec<u32>> = Vec::new();
    for similar in items.chunk_by(|&a, &b| class(a) == class(b)) {
        let first_row = rows.len();
        let mut busy: BinaryHeap<Reverse<(u32, usize)>> = BinaryHeap::new();
        let mut free = BinaryHeap::new();
        for &item in similar {
            let [start, end] = levels(item);
            while let Some(&Reverse((_, row))) = busy.peek().filter(|next| next.0.0 <= start) {
                busy.pop();
                free.push(Reverse(row));
            }
            let row = free.pop().map_or(rows.len(), |Reverse(row)| row);
            if row == rows.len() {
                rows.push(Vec::new());
            }
            rows[row].push(item);
            busy.push(Reverse((end, row)));
        }
        let longest = |row: &Vec<u32>| row.iter().map(|&item| length(item) as i32).max();
        rows[first_row..].sort_by_cached_key(|row| longest(row).map(rank));
    }
    rows
}

/// A height for every level: each entry holds from its level to the next entry's.
#[derive(Default)]
struct Skyline(BTreeMap<u32, u32>);

impl Skyline {
    /// Drops a block onto it, and returns the height at which it lands.
    fn stack(&mut self, [start, end]: [u32; 2], height: u32) -> u32 {
        let at = |level: u32| self.0.range(..=level).next_back().map_or(0, |(_, &h)| h);
        let (mut floor, beyond) = (at(start), at(end));
        while let Some((&level, &covered)) = self.0.range(start..end).next() {
            floor = floor.max(covered);
            self.0.remove(&level);
        }
        self.0.extend([(start, floor + height), (end, beyond)]);
        floor
    }
}

struct Forest {
    roots: Vec<u32>,
    /// Parents before children, and each one's children together.
    order: Vec<u32>,
    /// For each bar, where its children lie in `order`.
    child_ranges: Vec<[u32; 2]>,
}

impl Forest {
    /// Each tree's root is its longest bar.
    fn spanning(spans: &[[u32; 2]], links: &[[u32; 2]]) -> Self {
        let length = |bar: u32| spans[bar as usize][1] - spans[bar as usize][0];
        let mut links = links.to_vec();
        links.sort_by_cached_key(|link| {
            let [a, b] = link.map(length);
            Reverse((a.min(b), a.max(b)))
        });

        let mut leaders: Vec<u32> = (0..spans.len() as u32).collect();
        let mut arcs = Vec::new();
        for [a, b] in links {
            let mut ends = [a, b].map(|mut bar| {
                while leaders[bar as usize] != bar {
                    leaders[bar as usize] = leaders[leaders[bar as usize] as usize];
                    bar = leaders[bar as usize];
                }
                bar
            });
            if ends[0] != ends[1] {
                ends.sort_by_key(|&bar| (Reverse(length(bar)), bar));
                leaders[ends[1] as usize] = ends[0];
                arcs.extend([[a, b], [b, a]]);
            }
        }
        arcs.sort_unstable();
        let mut arc_starts = vec![0; spans.len() + 1];
        for &[from, _] in &arcs {
            arc_starts[from as usize + 1] += 1;
        }
        for bar in 0..spans.len() {
            arc_starts[bar + 1] += arc_starts[bar];
        }

        let is_root = |bar: &u32| leaders[*bar as usize] == *bar;
        let roots: Vec<u32> = (0..spans.len() as u32).filter(is_root).collect();
        let (mut order, mut child_ranges) = (roots.clone(), vec![[0; 2]; spans.len()]);
        let mut expanded = vec![false; spans.len()];
        for place in 0..spans.len() {
            let (bar, first_child) = (order[place] as usize, order.len() as u32);
            expanded[bar] = true;
            let neighbours = arcs[arc_starts[bar]..arc_starts[bar + 1]].iter();
            order.extend(
                neighbours
                    .map(|arc| arc[1])
                    .filter(|&n| !expanded[n as usize]),
            );
            child_ranges[bar] = [first_child, order.len() as u32];
        }
        Self {
            roots,
            order,
            child_ranges,
        }
    }

    fn children(&self, bar: u32) -> &[u32] {
        let [start, end] = self.child_ranges[bar as usize];
        &self.order[start as usize..end as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;

    #[test]
    fn bars_in_one_lane_never_touch() {
        for mut rng in cases(200) {
            let count = rng.u32(1..40);
            let spans: Vec<[u32; 2]> = (0..count)
                .map(|_| (rng.u32(..40), rng.u32(..20)))
                .map(|(birth, length)| [birth, birth + length])
                .collect();
            let links: Vec<[u32; 2]> = (0..rng.u32(..60))
                .map(|_| [rng.u32(..count), rng.u32(..count)])
                .collect();
            let lanes = assign_lanes(&spans, &links);
            for (a, b) in (0..spans.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let apart = spans[a][1] + 1 < spans[b][0] || spans[b][1] + 1 < spans[a][0];
                assert!(lanes[a] < count && (lanes[a] != lanes[b] || apart));
            }
        }
    }

    #[test]
    fn a_lineage_has_no_crossings() {
        for mut rng in cases(100) {
            let spans: Vec<[u32; 2]> = (0..30).map(|bar| [3 * bar, 100]).collect();
            let links: Vec<[u32; 2]> = (1..30).map(|bar| [rng.u32(..bar), bar]).collect();
            let lanes = assign_lanes(&spans, &links);
            for &[mother, daughter] in &links {
                let [a, b] = [mother, daughter].map(|bar| lanes[bar as usize]);
                let older = &lanes[..daughter as usize];
                assert!(!older.iter().any(|&lane| a.min(b) < lane && lane < a.max(b)));
            }
        }
    }

    #[test]
    fn a_stream_of_short_bars_reuses_its_lanes() {
        let spans: Vec<[u32; 2]> = (0..1000).map(|bar| [bar, bar + 4]).collect();
        assert_eq!(assign_lanes(&spans, &[]).into_iter().max(), Some(5));
    }
}
