//! The bottleneck distance of two persistence diagrams, and a matching that attains it.
//!
//! At a given cost, a point *needs* a partner if the diagonal is further away than that. By the
//! theorem of Mendelsohn and Dulmage, the needy points of one diagram can be served first, and those
//! of the other then without undoing that. The least cost at which all are served is found by bisection.

use std::collections::VecDeque;

use super::tree::{OUT, Point, Tree, distance};
use crate::error::Result;
use crate::job::Monitor;

/// For each point of each diagram, its partner in the other.
#[derive(Clone)]
pub struct Matching(pub [Vec<Option<usize>>; 2]);

impl Matching {
    /// Whoever had either as a partner loses it.
    fn join(&mut self, side: usize, own: usize, other: usize) {
        for (side, point, partner) in [(side, own, other), (1 - side, other, own)] {
            if let Some(former) = self.0[side][point]
                .replace(partner)
                .filter(|&it| it != partner)
            {
                self.0[1 - side][former] = None;
            }
        }
    }
}

pub fn to_diagonal([birth, death]: Point) -> f64 {
    (death - birth) / 2.0
}

pub struct Diagrams<'a> {
    points: [&'a [Point]; 2],
    trees: [Tree; 2],
}

impl<'a> Diagrams<'a> {
    pub fn new(points: [&'a [Point]; 2]) -> Self {
        Self {
            points,
            trees: points.map(Tree::new),
        }
    }

    /// Costs that differ by less than `grain` count as equal. Where the least cost leaves a choice,
    /// `likely` pairs are kept, and then near ones.
    pub fn matching(
        &self,
        grain: f64,
        likely: &[[usize; 2]],
        monitor: &Monitor,
    ) -> Result<Matching> {
        let nothing = Matching(self.points.map(|it| vec![None; it.len()]));
        let (mut best, mut failed) = (nothing.clone(), nothing.clone());
        self.pair_within(&mut failed, 0.0);
        let (mut too_low, mut least) = (-grain, self.cost(&best));
        while least - too_low > grain {
            let (cost, mut trial) = (too_low.midpoint(least), failed.clone());
            match self.serve(&mut trial, 0, cost, monitor)?
                && self.serve(&mut trial, 1, cost, monitor)?
            {
                true => (least, best) = (self.cost(&trial), trial),
                false => (too_low, failed) = (cost, trial),
            }
        }

        let mut natural = nothing;
        for &[a, b] in likely
            .iter()
            .filter(|&&[a, b]| distance(self.points[0][a], self.points[1][b]) <= least)
        {
            natural.join(0, a, b);
        }
        for share in [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.25, 0.5, 1.0] {
            self.pair_within(&mut natural, share * least);
        }
        for side in 0..2 {
            for point in 0..self.points[side].len() {
                // Each takes its partner in the best matching, and leaves the one displaced to do the same.
                let mut wanting = Some(point).filter(|&it| natural.0[side][it].is_none());
                while let Some(own) = wanting.filter(|&it| self.needs(side, it, least)) {
                    let other =
                        best.0[side][own].expect("the best matching serves all that need it");
                    wanting = natural.0[1 - side][other];
                    natural.join(side, own, other);
                }
            }
        }
        Ok(natural)
    }

    fn needs(&self, side: usize, point: usize, cost: f64) -> bool {
        to_diagonal(self.points[side][point]) > cost
    }

    fn cost(&self, matching: &Matching) -> f64 {
        let costs = (0..2).flat_map(|side| {
            let pairs = self.points[side].iter().zip(&matching.0[side]);
            pairs.map(move |(&point, partner)| {
                partner.map_or(to_diagonal(point), |it| {
                    distance(point, self.points[1 - side][it])
                })
            })
        });
        costs.fold(0.0, f64::max)
    }

    /// Joins free points that lie within `radius`, unless the diagonal is nearer to both.
    fn pair_within(&self, matching: &mut Matching, radius: f64) {
        for side in 0..2 {
            let mut free = self.trees[1 - side].stock(|it| matching.0[1 - side][it].is_none());
            for (own, &point) in self.points[side].iter().enumerate() {
                if matching.0[side][own].is_none()
                    && let Some(other) = free.take(point, radius.min(to_diagonal(point)))
                {
                    matching.join(side, own, other);
                }
            }
        }
    }

    /// Whether every needy point of `side` gets a partner, by the push-relabel method. Each takes the
    /// neighbour that is fewest displacements from a free one, and the one displaced does the same.
    fn serve(
        &self,
        matching: &mut Matching,
        side: usize,
        cost: f64,
        monitor: &Monitor,
    ) -> Result<bool> {
        let (points, needs) = (self.points[side], |it: &usize| self.needs(side, *it, cost));
        let unserved = (0..points.len()).filter(|&it| matching.0[side][it].is_none());
        let mut waiting: VecDeque<usize> = unserved.filter(needs).collect();
        while !waiting.is_empty() {
            monitor.check()?;
            // Ranks fall behind the truth as partners change, so they are counted anew.
            let counts = self.displacements(matching, side, cost);
            let mut ranks = self.trees[1 - side].ranked(|it| counts[it]);
            for _ in 0..2 * points.len() {
                let Some(own) = waiting.pop_front() else {
                    break;
                };
                let Some(other) = ranks.raise_lowest(points[own], cost, 1) else {
                    return Ok(false);
                };
                waiting.extend(matching.0[1 - side][other].filter(needs));
                matching.join(side, own, other);
            }
        }
        Ok(true)
    }

    /// For each point opposite `side`: how many needy points must change partners to set it free.
    fn displacements(&self, matching: &Matching, side: usize, cost: f64) -> Vec<u32> {
        let is_holding =
            |own: usize| matching.0[side][own].is_some() && self.needs(side, own, cost);
        let count = |holder: &Option<usize>| {
            if holder.is_some_and(is_holding) {
                OUT
            } else {
                0
            }
        };
        let mut counts: Vec<u32> = matching.0[1 - side].iter().map(count).collect();
        let mut reached: VecDeque<usize> =
            (0..counts.len()).filter(|&it| counts[it] == 0).collect();
        let mut holders = self.trees[side].stock(is_holding);
        while let Some(other) = reached.pop_front() {
            let mut next = || matching.0[side][holders.take(self.points[1 - side][other], cost)?];
            while let Some(held) = next() {
                counts[held] = counts[other] + 1;
                reached.push_back(held);
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;

    /// By trying every partner, and none, for the first point.
    fn by_trial(a: &[Point], b: &[Point]) -> f64 {
        let Some((&first, rest)) = a.split_first() else {
            return b.iter().copied().map(to_diagonal).fold(0.0, f64::max);
        };
        let with = |it: usize| {
            distance(first, b[it]).max(by_trial(rest, &[&b[..it], &b[it + 1..]].concat()))
        };
        (0..b.len())
            .map(with)
            .fold(to_diagonal(first).max(by_trial(rest, b)), f64::min)
    }

    #[test]
    fn the_matching_costs_the_least_of_all_whatever_pairs_are_likely() {
        for mut rng in cases(500) {
            let most = [4, 12, 60][rng.usize(..3)];
            let [a, b] = [(); 2].map(|()| {
                let count = rng.usize(..6);
                let point = |_| {
                    let birth = f64::from(rng.u8(..most)) / 2.0;
                    [birth, birth + f64::from(rng.u8(1..2 * most)) / 2.0]
                };
                (0..count).map(point).collect::<Vec<Point>>()
            });
            let likely: Vec<_> = (0..a.len().min(b.len()))
                .filter(|_| rng.bool())
                .map(|it| [it, it])
                .collect();
            let diagrams = Diagrams::new([&a, &b]);
            let matching = diagrams
                .matching(0.25, &likely, &Monitor::default())
                .unwrap();
            assert_eq!(diagrams.cost(&matching), by_trial(&a, &b), "{a:?} {b:?}");
            let [forth, back] = &matching.0;
            assert!(
                forth
                    .iter()
                    .enumerate()
                    .all(|(own, other)| other.is_none_or(|it| back[it] == Some(own)))
            );
            assert_eq!(
                forth.iter().flatten().count(),
                back.iter().flatten().count()
            );
        }
    }
}
