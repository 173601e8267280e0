//! Points of many dimensions as a map.

use super::Moments;

/// Enough for the power method, where two directions differ enough to matter.
const ROUNDS: usize = 60;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Each point along the two principal axes, and the share of all variance that those hold.
pub fn onto_a_plane(mut points: Vec<Vec<f64>>) -> (Vec<[f64; 2]>, f64) {
    for axis in 0..points.first().map_or(0, Vec::len) {
        let mean = Moments::from_iter(points.iter().map(|it| it[axis])).mean();
        points.iter_mut().for_each(|it| it[axis] -= mean);
    }
    let variance = |points: &[Vec<f64>]| points.iter().map(|it| dot(it, it)).sum::<f64>();
    let (whole, mut places) = (variance(&points), vec![[0.0; 2]; points.len()]);
    for axis in 0..2 {
        // What is left by now may be rounding alone.
        if variance(&points) <= 1e-12 * whole {
            break;
        }
        let direction = widest_direction(&points);
        for (point, place) in points.iter_mut().zip(&mut places) {
            place[axis] = dot(point, &direction);
            point
                .iter_mut()
                .zip(&direction)
                .for_each(|(it, part)| *it -= place[axis] * part);
        }
    }
    (
        places,
        if whole > 0.0 {
            1.0 - variance(&points) / whole
        } else {
            1.0
        },
    )
}

fn widest_direction(points: &[Vec<f64>]) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut direction = Vec::from_iter(points[0].iter().map(|_| rng.f64()));
    for _ in 0..ROUNDS {
        let mut next = vec![0.0; direction.len()];
        for point in points {
            let along = dot(point, &direction);
            next.iter_mut()
                .zip(point)
                .for_each(|(it, part)| *it += along * part);
        }
        let length = dot(&next, &next).sqrt().max(f64::MIN_POSITIVE);
        direction = next.into_iter().map(|it| it / length).collect();
    }
    direction
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_in_a_plane_keep_their_distances() {
        let points = [[0.0, 0.0], [3.0, 4.0], [-6.0, 1.0], [9.0, 9.0]];
        let (places, share) = onto_a_plane(
            points
                .iter()
                .map(|[x, y]| vec![0.6 * x, 5.0, *y, 0.8 * x])
                .collect(),
        );
        assert!(share > 0.999_999);
        for (a, b) in [(0, 1), (1, 2), (2, 3)] {
            let distance = |all: &[[f64; 2]]| (all[a][0] - all[b][0]).hypot(all[a][1] - all[b][1]);
            assert!((distance(&places) - distance(&points)).abs() < 1e-9);
        }
    }
}
