//! Persistence landscapes. Over each interval stands a tent with slopes of 1, and the kth landscape
//! is the kth highest tent at each place.

pub const LANDSCAPES: usize = 3;

/// The highest first.
type Highest<const N: usize> = [i64; N];

fn offer<const N: usize>(highest: &mut Highest<N>, mut value: i64) {
    for kept in highest {
        if value > *kept {
            std::mem::swap(kept, &mut value);
        }
    }
}

/// For intervals between whole numbers up to `end`: the landscapes at every half, in halves.
/// They are straight in between, so these values say all.
pub fn landscapes(
    intervals: impl Iterator<Item = [usize; 2]>,
    end: usize,
) -> Vec<[u32; LANDSCAPES]> {
    const NONE: Highest<LANDSCAPES> = [i64::MIN / 2; LANDSCAPES];
    // Left of its peak a tent's height depends on its start alone, and right of it on its end.
    let (mut rising, mut falling) = (vec![NONE; 2 * end + 2], vec![NONE; 2 * end + 2]);
    for [start, stop] in intervals {
        offer(&mut rising[start + stop], -2 * start as i64);
        offer(&mut falling[start + stop + 1], 2 * stop as i64);
    }
    for place in 0..=2 * end {
        let (later, earlier) = (rising[2 * end + 1 - place], falling[place]);
        later
            .into_iter()
            .for_each(|it| offer(&mut rising[2 * end - place], it));
        earlier
            .into_iter()
            .for_each(|it| offer(&mut falling[place + 1], it));
    }
    let at = |place: usize| {
        let (mut highest, here) = ([0; LANDSCAPES], place as i64);
        rising[place]
            .into_iter()
            .for_each(|it| offer(&mut highest, it + here));
        falling[place]
            .into_iter()
            .for_each(|it| offer(&mut highest, it - here));
        highest.map(|it| it as u32)
    };
    (0..=2 * end).map(at).collect()
}

/// All landscapes at one place, in bands of ranks that double: the first, the next two, the next four.
/// Each band has its mean times the root of its width, so that distances are nearly those of them all.
pub fn landscape_bands(intervals: &[[usize; 2]], place: f64) -> Vec<f64> {
    let height = |it: &[usize; 2]| (place - it[0] as f64).min(it[1] as f64 - place);
    let mut heights = Vec::from_iter(intervals.iter().map(height).filter(|&it| it > 0.0));
    heights.sort_unstable_by(|a, b| b.total_cmp(a));
    let widths = (0..)
        .map(|band| 1usize << band)
        .take_while(|&width| width <= heights.len());
    let band =
        |width: usize| heights[width - 1..].iter().take(width).sum::<f64>() / (width as f64).sqrt();
    widths.map(band).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_tell_crowds_apart_that_share_their_highest_landscapes() {
        let [few, many] = [3, 7].map(|count| landscape_bands(&vec![[0, 8]; count], 4.0));
        assert_eq!(many[..2], few);
        // Four more tents of height 4 lie this far from none.
        assert_eq!(many[2], (4.0f64 * 16.0).sqrt());
    }

    #[test]
    fn they_are_the_highest_tents() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in 0..200 {
            let interval = |_| [rng.usize(..=12), rng.usize(..=12)];
            let intervals = Vec::from_iter(
                (0..count % 9)
                    .map(interval)
                    .map(|[a, b]| [a.min(b), a.max(b)]),
            );
            for (place, found) in landscapes(intervals.iter().copied(), 12)
                .into_iter()
                .enumerate()
            {
                let height = |it: &[usize; 2]| {
                    place
                        .saturating_sub(2 * it[0])
                        .min((2 * it[1]).saturating_sub(place)) as u32
                };
                let mut heights = Vec::from_iter(intervals.iter().map(height).chain([0; 3]));
                heights.sort_by(|a, b| b.cmp(a));
                assert_eq!(found, heights[..3]);
            }
        }
    }
}
