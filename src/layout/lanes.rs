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
    let mut blocks: Vec<Block> = ((0..).zip(spans))
        .map(|(bar, &[birth, death])| Block {
            bar,
            levels: [birth, death + 2],
            ..Block::default()
        })
        .collect();
    let mut group = Vec::new();
    for &parent in forest.descendants.iter().chain(&forest.roots) {
        group.clear();
        group.extend(forest.children(parent).map(|child| blocks[child as usize]));
        if !group.is_empty() {
            pack_beside(parent, &mut group, &mut blocks);
        }
    }

    let mut lanes = vec![0; spans.len()];
    let mut skyline = Skyline::default();
    group.clear();
    group.extend(forest.roots.iter().map(|&root| blocks[root as usize]));
    for block in rows(&mut group, |class| -class).into_iter().flatten() {
        lanes[block.bar as usize] = skyline.stack(block.levels, block.height()) + block.reach[0];
    }
    for &child in forest.descendants.iter().rev() {
        let parent = forest.parents[child as usize] as usize;
        let mirrored = blocks[parent].mirrored;
        let block = &mut blocks[child as usize];
        let offset = block.offset * if mirrored { -1 } else { 1 };
        block.mirrored ^= mirrored;
        lanes[child as usize] = lanes[parent].wrapping_add_signed(offset);
    }
    lanes
}

/// A bar with all its descendants.
#[derive(Clone, Copy, Default)]
struct Block {
    bar: u32,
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

    fn length(&self) -> u32 {
        self.levels[1] - self.levels[0]
    }
}

fn pack_beside(parent: u32, children: &mut [Block], blocks: &mut [Block]) {
    let mut whole = blocks[parent as usize];
    let mut sides = [Skyline::default(), Skyline::default()];
    for row in rows(children, |class| class) {
        let side = usize::from(whole.reach[1] <= whole.reach[0]);
        for mut block in row {
            let floor = sides[side].stack(block.levels, block.height());
            // The thinner half faces the parent, which keeps the link short.
            block.mirrored = block.reach[1 - side] > block.reach[side];
            let distance = (floor + 1 + block.reach[0].min(block.reach[1])) as i32;
            block.offset = [-distance, distance][side];
            whole.reach[side] = whole.reach[side].max(floor + block.height());
            whole.levels[0] = whole.levels[0].min(block.levels[0]);
            whole.levels[1] = whole.levels[1].max(block.levels[1]);
            blocks[block.bar as usize] = block;
        }
    }
    blocks[parent as usize] = whole;
}

/// Deals blocks into rows, each of similar lengths and without overlap. Stacking row by row avoids
/// the endless staircase that stacking in order of birth gives. `rank` orders the length classes.
fn rows(blocks: &mut [Block], rank: impl Fn(i32) -> i32) -> Vec<Vec<Block>> {
    let class = |block: &Block| rank(block.length().ilog2() as i32);
    blocks.sort_by_key(|block| (class(block), block.levels, block.bar));
    let mut rows: Vec<Vec<Block>> = Vec::new();
    for similar in blocks.chunk_by(|a, b| class(a) == class(b)) {
        let first_row = rows.len();
        let mut busy: BinaryHeap<Reverse<(u32, usize)>> = BinaryHeap::new();
        let mut free = BinaryHeap::new();
        for &block in similar {
            let [start, end] = block.levels;
            while let Some(&Reverse((_, row))) = busy.peek().filter(|next| next.0.0 <= start) {
                busy.pop();
                free.push(Reverse(row));
            }
            let row = free.pop().map_or(rows.len(), |Reverse(row)| row);
            if row == rows.len() {
                rows.push(Vec::new());
            }
            rows[row].push(block);
            busy.push(Reverse((end, row)));
        }
        let longest = |row: &Vec<Block>| row.iter().map(|block| block.length() as i32).max();
        rows[first_row..].sort_by_cached_key(|row| longest(row).map(&rank));
    }
    rows
}

/// A height for every level: each entry holds from its level to the next entry's.
#[derive(Default)]
struct Skyline(BTreeMap<u32, u32>);

impl Skyline {
    /// Drops a block onto it, and returns the height at which it lands.
    fn stack(&mut self, [start, end]: [u32; 2], height: u32) -> u32 {
        let (mut floor, mut beyond, mut covered) = (0, None, Vec::new());
        let [mut has_start, mut has_end] = [false; 2];
        // Where blocks line up, as most do, this one search is all.
        for (&level, top) in self.0.range_mut(..=end).rev() {
            beyond.get_or_insert(*top);
            if level == end {
                has_end = true;
                continue;
            }
            floor = floor.max(*top);
            if level == start {
                (*top, has_start) = (floor + height, true);
            }
            if level <= start {
                break;
            }
            covered.push(level);
        }
        for level in covered {
            self.0.remove(&level);
        }
        if !has_start {
            self.0.insert(start, floor + height);
        }
        if !has_end {
            self.0.insert(end, beyond.unwrap_or(0));
        }
        floor
    }
}

const NONE: u32 = u32::MAX;

struct Forest {
    roots: Vec<u32>,
    /// All other bars, children before their parents.
    descendants: Vec<u32>,
    parents: Vec<u32>,
    first_children: Vec<u32>,
    next_siblings: Vec<u32>,
}

impl Forest {
    /// Each tree's root is its longest bar.
    fn spanning(spans: &[[u32; 2]], links: &[[u32; 2]]) -> Self {
        let length = |bar: u32| spans[bar as usize][1] - spans[bar as usize][0];
        let with_priority = |&[a, b]: &[u32; 2]| {
            let lengths = (length(a).min(length(b)), length(a).max(length(b)));
            (Reverse(lengths), [a, b])
        };
        let mut links: Vec<_> = links.iter().map(with_priority).collect();
        links.sort_by_key(|&(priority, _)| priority);

        let bars = 0..spans.len() as u32;
        let mut leaders: Vec<u32> = bars.clone().collect();
        // The XOR of a bar's neighbours is its parent once the children are taken out again.
        let (mut parents, mut degrees) = (vec![0; spans.len()], vec![0u32; spans.len()]);
        for (_, [a, b]) in links {
            let mut leader = |mut bar: u32| {
                while leaders[bar as usize] != bar {
                    leaders[bar as usize] = leaders[leaders[bar as usize] as usize];
                    bar = leaders[bar as usize];
                }
                bar
            };
            let mut ends = [leader(a), leader(b)];
            if ends[0] != ends[1] {
                ends.sort_by_key(|&bar| (Reverse(length(bar)), bar));
                leaders[ends[1] as usize] = ends[0];
                for (bar, neighbour) in [(a, b), (b, a)] {
                    parents[bar as usize] ^= neighbour;
                    degrees[bar as usize] += 1;
                }
            }
        }

        let is_root = |bar: &u32| leaders[*bar as usize] == *bar;
        let mut forest = Self {
            roots: bars.clone().filter(is_root).collect(),
            descendants: Vec::new(),
            parents,
            first_children: vec![NONE; spans.len()],
            next_siblings: vec![NONE; spans.len()],
        };
        for mut bar in bars.rev() {
            while degrees[bar as usize] == 1 && !is_root(&bar) {
                degrees[bar as usize] = 0;
                bar = forest.pluck(bar);
                degrees[bar as usize] -= 1;
            }
        }
        forest
    }

    /// Lists a bar whose children are all listed, and returns its parent.
    fn pluck(&mut self, leaf: u32) -> u32 {
        let parent = self.parents[leaf as usize];
        self.parents[parent as usize] ^= leaf;
        self.next_siblings[leaf as usize] = self.first_children[parent as usize];
        self.first_children[parent as usize] = leaf;
        self.descendants.push(leaf);
        parent
    }

    fn children(&self, bar: u32) -> impl Iterator<Item = u32> {
        let known = |bar: u32| (bar != NONE).then_some(bar);
        let first = known(self.first_children[bar as usize]);
        std::iter::successors(first, move |&child| {
            known(self.next_siblings[child as usize])
        })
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
    fn the_skyline_matches_a_height_per_level() {
        for mut rng in cases(100) {
            let (mut skyline, mut heights) = (Skyline::default(), [0; 20]);
            for _ in 0..40 {
                let (start, height) = (rng.usize(..19), rng.u32(1..4));
                let end = rng.usize(start + 1..=20);
                let floor = skyline.stack([start as u32, end as u32], height);
                assert_eq!(Some(&floor), heights[start..end].iter().max());
                heights[start..end].fill(floor + height);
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
