//! The nearest points to a place, by a k-d tree: a stray far from a crowd slows nothing.

/// So few are searched one by one.
const LEAF: usize = 12;

/// Each stretch has its median along one axis in its middle, and the next axis in its halves.
pub struct Nearby {
    points: Vec<([f64; 3], usize)>,
    /// 2, if all lie at one depth.
    axes: usize,
}

/// The least and the greatest coordinates.
pub fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let widen = |[low, high]: [[f64; 2]; 2], point: [f64; 2]| {
        [
            [0, 1].map(|i| low[i].min(point[i])),
            [0, 1].map(|i| high[i].max(point[i])),
        ]
    };
    let mut points = points.peekable();
    let first = points.peek().copied().unwrap_or_default();
    points.fold([first; 2], widen)
}

impl Nearby {
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let mut points: Vec<_> = points.zip(0..).collect();
        let axes = if points.iter().all(|it| it.0[2] == points[0].0[2]) {
            2
        } else {
            3
        };
        arrange(&mut points, 0, axes);
        Self { points, axes }
    }

    /// Up to `count` of them, the nearest first, each with its squared distance.
    pub fn nearest(&self, place: [f64; 3], count: usize) -> Vec<(f64, usize)> {
        let mut search = Search {
            place,
            count,
            axes: self.axes,
            found: Vec::with_capacity(count + 1),
        };
        search.visit(&self.points, 0);
        search.found
    }
}

fn arrange(points: &mut [([f64; 3], usize)], axis: usize, axes: usize) {
    if points.len() > LEAF {
        let middle = points.len() / 2;
        let (low, _, high) =
            points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        arrange(low, (axis + 1) % axes, axes);
        arrange(high, (axis + 1) % axes, axes);
    }
}

struct Search {
    place: [f64; 3],
    count: usize,
    axes: usize,
    found: Vec<(f64, usize)>,
}

impl Search {
    fn visit(&mut self, points: &[([f64; 3], usize)], axis: usize) {
        if points.len() <= LEAF {
            return points.iter().for_each(|point| self.offer(point));
        }
        let middle = points.len() / 2;
        let next = if axis + 1 == self.axes { 0 } else { axis + 1 };
        let beyond = self.place[axis] - points[middle].0[axis];
        let mut halves = [&points[..middle], &points[middle + 1..]];
        halves.rotate_left(usize::from(beyond > 0.0));
        self.visit(halves[0], next);
        self.offer(&points[middle]);
        if beyond * beyond <= self.reach() {
            self.visit(halves[1], next);
        }
    }

    /// The squared distance beyond which no point is wanted.
    fn reach(&self) -> f64 {
        self.found
            .get(self.count - 1)
            .map_or(f64::INFINITY, |it| it.0)
    }

    fn offer(&mut self, &(point, index): &([f64; 3], usize)) {
        let candidate = (
            (0..3).map(|it| (point[it] - self.place[it]).powi(2)).sum(),
            index,
        );
        if candidate.0 <= self.reach() {
            let place = self.found.partition_point(|it| *it < candidate);
            self.found.insert(place, candidate);
            self.found.truncate(self.count);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;

    #[test]
    fn it_finds_what_a_full_search_finds_and_keeps_no_more() {
        for mut rng in cases(60) {
            let depth = rng.u8(1..4).pow(3);
            let mut point = || [rng.u8(..30), rng.u8(..30), rng.u8(..depth)].map(f64::from);
            let (place, mut points) = (point(), Vec::from_iter((0..200).map(|_| point())));
            points.push([60_000.0, 60_000.0, 0.0]);
            let mut all: Vec<_> = (points.iter().map(|it| {
                (0..3)
                    .map(|axis| (it[axis] - place[axis]).powi(2))
                    .sum::<f64>()
            }))
            .zip(0..)
            .collect();
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let found = Nearby::new(points.into_iter()).nearest(place, 9);
            assert_eq!((&found[..], found.capacity()), (&all[..9], 10));
        }
    }
}
