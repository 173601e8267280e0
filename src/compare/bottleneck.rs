//! The bottleneck distance of two persistence diagrams, and a matching that attains it.
//!
//! At a given cost, a point *needs* a partner if the diagonal is further away than that. By the
//! theorem of Mendelsohn and Dulmage, the needy points of one diagram can be served first, and those
//! of the other then without undoing that. The least cost at which all are served is found by bisection.

use super::tree::{Point, Tree, distance};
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

    /// Whether every needy point of `side` gets a partner. Each round seeks disjoint augmenting paths,
    /// depth first with a look ahead, as Pothen and Fan do.
    fn serve(
        &self,
        matching: &mut Matching,
        side: usize,
        cost: f64,
        monitor: &Monitor,
    ) -> Result<bool> {
        let (points, tree) = (self.points[side], &self.trees[1 - side]);
        let mut roots: Vec<usize> = (0..points.len())
            .filter(|&it| self.needs(side, it, cost))
            .collect();
        loop {
            monitor.check()?;
            roots.retain(|&it| matching.0[side][it].is_none());
            if roots.is_empty() {
                return Ok(true);
            }
            let is_held = |other: usize| {
                matching.0[1 - side][other].is_some_and(|it| self.needs(side, it, cost))
            };
            let (mut ends, mut held) = (tree.stock(|it| !is_held(it)), tree.stock(is_held));
            for (place, &root) in roots.iter().enumerate() {
                let mut path = vec![root];
                let mut end = ends.take(points[root], cost);
                while let (None, Some(&last)) = (end, path.last()) {
                    match held
                        .take(points[last], cost)
                        .and_then(|it| matching.0[1 - side][it])
                    {
                        Some(holder) => {
                            path.push(holder);
                            end = ends.take(points[holder], cost);
                        }
                        None => _ = path.pop(),
                    }
                }
                // No earlier search of this round stood in the first one's way.
                if end.is_none() && place == 0 {
                    return Ok(false);
                }
                while let Some((own, other)) = path.pop().zip(end) {
                    end = matching.0[side][own];
                    matching.join(side, own, other);
                }
            }
        }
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
