//! Betti curves, thinned to what a plot can show.

/// Staircases through the least and the greatest of every `per_step` counts, as corners
/// `[index, count]`. The count at an index reaches from there to the next.
pub fn staircases(counts: &[usize], per_step: usize) -> [Vec<[usize; 2]>; 2] {
    let mut curves: [Vec<[usize; 2]>; 2] = Default::default();
    for (step, counts) in counts.chunks(per_step).enumerate() {
        let range =
            (counts.iter()).fold([usize::MAX, 0], |[low, high], &n| [low.min(n), high.max(n)]);
        let [left, right] = [0, counts.len()].map(|offset| step * per_step + offset);
        for (curve, count) in curves.iter_mut().zip(range) {
            match curve.last_mut() {
                Some(end) if end[1] == count => end[0] = right,
                _ => curve.extend([[left, count], [right, count]]),
            }
        }
    }
    curves
}

#[cfg(test)]
mod tests {
    #[test]
    fn steps_keep_the_extremes_and_equal_ones_join() {
        let [least, greatest] = super::staircases(&[3, 1, 1, 2, 0], 2);
        assert_eq!(least, [[0, 1], [4, 1], [4, 0], [5, 0]]);
        assert_eq!(greatest, [[0, 3], [2, 3], [2, 2], [4, 2], [4, 0], [5, 0]]);
    }
}
