//! Whether two groups differ.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Moments;

/// Up to so many reassignments are all tried. Beyond that, so many are drawn.
const MOST: usize = 100_000;
/// Thousands of replicates get fewer draws, so that those fit in so many bytes.
const MOST_BYTES: usize = 1 << 24;
const FEWEST_DRAWS: usize = 10_000;

/// Ways to share out the replicates of two groups, with as many in each as before.
pub struct Reassignments {
    pub sizes: [usize; 2],
    /// For each way, a bit for each replicate: whether it goes to the first group.
    bits: Vec<u8>,
    bytes_each: usize,
    are_all: bool,
}

impl Reassignments {
    pub fn new(sizes: [usize; 2]) -> Self {
        let (count, mut bits) = (sizes[0] + sizes[1], Vec::new());
        let bytes_each = count.div_ceil(8);
        let mut add = |members: &[usize]| {
            let start = bits.len();
            bits.resize(start + bytes_each, 0);
            members
                .iter()
                .for_each(|it| bits[start + it / 8] |= 1 << (it % 8));
        };
        let are_all = Self::count(sizes).round() <= MOST as f64;
        if are_all {
            let mut members = Vec::from_iter(0..sizes[0]);
            add(&members);
            while let Some(place) = (0..sizes[0]).rfind(|&it| members[it] < sizes[1] + it) {
                let next = members[place] + 1;
                (next..)
                    .zip(&mut members[place..])
                    .for_each(|(value, it)| *it = value);
                add(&members);
            }
        } else {
            let (mut rng, mut order) = (fastrand::Rng::with_seed(1), Vec::from_iter(0..count));
            for _ in 0..(MOST_BYTES / bytes_each).clamp(FEWEST_DRAWS, MOST) {
                (0..sizes[0])
                    .for_each(|it| order.swap(it, rng.u32(it as u32..count as u32) as usize));
                add(&order[..sizes[0]]);
            }
        }
        Self {
            sizes,
            bits,
            bytes_each,
            are_all,
        }
    }

    /// How many there are.
    fn count([a, b]: [usize; 2]) -> f64 {
        (1..=a.min(b))
            .map(|it| (a.max(b) + it) as f64 / it as f64)
            .product()
    }

    /// No p of groups of these sizes is lower. Groups of one size can trade places.
    pub fn least_p(sizes: [usize; 2]) -> f64 {
        f64::from(1 + u8::from(sizes[0] == sizes[1])) / Self::count(sizes)
    }

    /// The share of them whose difference of means is at least as far from 0 as that of the groups.
    pub fn p(&self, groups: [&[f64]; 2]) -> f64 {
        // About their mean, the difference of means is a multiple of the first group's sum.
        let mean = Moments::from_iter(groups.concat()).mean();
        let values = Vec::from_iter(groups.concat().into_iter().map(|it| it - mean));
        let rounding = 1e-13 * values.iter().map(|it| it.abs() + mean.abs()).sum::<f64>();
        let observed = values[..self.sizes[0]].iter().sum::<f64>().abs() - rounding;
        let sums_by_byte = |eight: &[f64]| -> [f64; 256] {
            std::array::from_fn(|byte| {
                (0..eight.len())
                    .filter(|it| byte >> it & 1 == 1)
                    .map(|it| eight[it])
                    .sum()
            })
        };
        let tables = Vec::from_iter(values.chunks(8).map(sums_by_byte));
        let ways = self.bits.chunks_exact(self.bytes_each);
        let sum = |way: &[u8]| {
            way.iter()
                .zip(&tables)
                .map(|(&byte, sums)| sums[usize::from(byte)])
                .sum::<f64>()
        };
        let as_far = ways
            .clone()
            .filter(|way| sum(way).abs() >= observed)
            .count();
        // A sample is joined by the groups as they are, so that p is never 0.
        let own = usize::from(!self.are_all);
        (as_far + own) as f64 / (ways.len() + own) as f64
    }
}

/// Welch's 95% interval for the second mean less the first. Each group has at least two values.
pub fn welch_interval(groups: [Moments; 2]) -> [f64; 2] {
    let variances = groups.map(|it| it.standard_error().powi(2));
    let variance = variances[0] + variances[1];
    let doubt: f64 = (0..2)
        .map(|it| (variances[it] / variance).powi(2) / (groups[it].count - 1) as f64)
        .sum();
    // Without any spread there is no distribution, and no width.
    let width = StudentsT::new(0.0, 1.0, doubt.recip())
        .map_or(0.0, |it| it.inverse_cdf(0.975) * variance.sqrt());
    [-width, width].map(|it| groups[1].mean() - groups[0].mean() + it)
}

/// Holm's adjustment. NaN is no test, and stays.
pub fn holm(p: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter((0..p.len()).filter(|&it| !p[it].is_nan()));
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut highest) = (p.to_vec(), 0.0_f64);
    for (rank, &place) in order.iter().enumerate() {
        highest = highest.max((order.len() - rank) as f64 * p[place]);
        adjusted[place] = highest.min(1.0);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_that_do_not_differ_pass_five_times_in_a_hundred() {
        let mut rng = fastrand::Rng::with_seed(4);
        let (ways, trials) = (Reassignments::new([6, 7]), 2000);
        let (mut passes, mut misses) = (0, 0);
        for _ in 0..trials {
            let [a, b] = [6, 7]
                .map(|count| Vec::from_iter((0..count).map(|_| rng.f64() + rng.f64().powi(3))));
            passes += usize::from(ways.p([&a, &b]) <= 0.05);
            let [low, high] = welch_interval([a, b].map(Moments::from_iter));
            misses += usize::from(low > 0.0 || high < 0.0);
        }
        assert!(
            (75..125).contains(&passes) && (70..130).contains(&misses),
            "{passes} {misses}"
        );
    }

    #[test]
    fn ties_count_and_a_sample_never_gives_zero() {
        let ways = Reassignments::new([3, 3]);
        assert_eq!(
            ways.p([&[0.1, 0.2, 0.3], &[1.1, 1.2, 1.3]]),
            Reassignments::least_p([3, 3])
        );
        assert_eq!(ways.p([&[0.1; 3], &[0.1; 3]]), 1.0);
        assert_eq!(
            Reassignments::new([30, 30]).p([&[1.0; 30], &[2.0; 30]]),
            1.0 / 100_001.0
        );
        assert_eq!(
            holm(&[0.03125, f64::NAN, 0.25, 0.015625])[2..],
            [0.25, 0.046875]
        );
    }
}
