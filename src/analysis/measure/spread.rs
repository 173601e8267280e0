//! Second moments in a volume, and between periodic borders.

use std::f64::consts::TAU;

use crate::analysis::{Analysis, Dim, LevelImage};

/// The covariances of x, y and z.
pub type Spread = [[f64; 3]; 3];

/// For each component of a level. A voxel counts where it lies nearest to its component's centre.
pub fn spreads(analysis: &Analysis, level: usize, dim: Dim, image: &LevelImage) -> Vec<Spread> {
    let (recording, layer) = (&analysis.recording, analysis.layer(dim));
    let centre = |component: u32| {
        Some(
            analysis
                .carrier(layer.bar_at(level, component)?, level)?
                .place(),
        )
    };
    let centres = Vec::from_iter((0..image.count(dim.phase()) as u32).map(centre));
    let half_width = match recording.space().periodic[0] {
        true => recording.region.width as f64 / 2.0,
        false => f64::INFINITY,
    };
    // Of the products of x, y, z and 1.
    let mut sums = vec![[[0.0; 4]; 4]; centres.len()];
    for row in image.rows() {
        let [y, z] = image.place_of(row).map(|it| it as f64);
        for (columns, component) in image.runs(dim.phase(), row) {
            let Some(centre) = centres[component as usize] else {
                continue;
            };
            let [x, y, z] = recording.way(centre, [columns.start as f64, y, z]);
            let (sums, whole) = (&mut sums[component as usize], columns.len() as f64);
            let near = whole.min((half_width - x).ceil());
            for (start, count) in [(x, near), (x + near - 2.0 * half_width, whole - near)]
                .into_iter()
                .filter(|it| it.1 > 0.0)
            {
                let middle = [start + (count - 1.0) / 2.0, y, z, 1.0];
                (0..16)
                    .for_each(|it| sums[it / 4][it % 4] += count * middle[it / 4] * middle[it % 4]);
                sums[0][0] += count * (count * count - 1.0) / 12.0;
            }
        }
    }
    let finish = |sums: [[f64; 4]; 4]| {
        let means = sums.map(|row| row.map(|it| it / sums[3][3].max(1.0)));
        [0, 1, 2].map(|a| [0, 1, 2].map(|b| means[a][b] - means[a][3] * means[b][3]))
    };
    sums.into_iter().map(finish).collect()
}

/// The greatest and the least, by the trigonometric solution of the cubic.
pub fn extreme_eigenvalues(matrix: Spread) -> [f64; 2] {
    let mean = (matrix[0][0] + matrix[1][1] + matrix[2][2]) / 3.0;
    let centred: Spread =
        [0, 1, 2].map(|a| [0, 1, 2].map(|b| matrix[a][b] - if a == b { mean } else { 0.0 }));
    let radius = (centred.as_flattened().iter().map(|it| it * it).sum::<f64>() / 6.0).sqrt();
    if radius == 0.0 {
        return [mean; 2];
    }
    let [a, b, c] = centred.map(|row| row.map(|it| it / radius));
    let determinant: f64 = (0..3)
        .map(|it| a[it] * (b[(it + 1) % 3] * c[(it + 2) % 3] - b[(it + 2) % 3] * c[(it + 1) % 3]))
        .sum();
    let angle = (determinant / 2.0).clamp(-1.0, 1.0).acos() / 3.0;
    [angle, angle + TAU / 3.0].map(|it| mean + 2.0 * radius * it.cos())
}
