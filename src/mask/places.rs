//! The shapes of components in a volume, or between periodic borders.

use std::f64::consts::TAU;

use super::{Labelling, Phase, Shape};

/// A circular mean that is shorter than this has no direction, as that of a stripe all round.
const LEAST_RESULTANT: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Sums {
    area: u64,
    /// Of the coordinates along each axis.
    twice: [u64; 3],
    min: [u16; 2],
    max: [u16; 2],
}

impl Labelling {
    /// For each phase, the shape of each component as it is seen along z, and in a volume the depth
    /// of its centre. Those of the outside mean nothing.
    pub fn shapes_and_depths(&self) -> [(Vec<Shape>, Vec<f32>); 2] {
        let (space, mask) = (self.space(), self.mask());
        if space.is_plain() {
            return self.plain_shapes().map(|it| (it, Vec::new()));
        }
        let sides = space.sides(mask.width(), mask.height());
        let circles: [Vec<[f64; 2]>; 3] =
            std::array::from_fn(|axis| sums_round_a_circle(sides[axis]));
        let nothing = Sums {
            area: 0,
            twice: [0; 3],
            min: [u16::MAX; 2],
            max: [0; 2],
        };
        let phases = [Phase::Foreground, Phase::Background];
        let mut sums = phases.map(|it| vec![nothing; self.count(it)]);
        let mut resultants =
            phases.map(|it| vec![[[0.0; 2]; 3]; self.count(it) * usize::from(space.wraps())]);
        for (z, y) in (0..sides[2]).flat_map(|z| (0..sides[1]).map(move |y| (z, y))) {
            let runs = self.runs(z * sides[1] + y);
            runs.filter(|it| it.component > 0 || it.phase == Phase::Foreground)
                .for_each(|run| {
                    let (start, end, length) =
                        (run.columns.start, run.columns.end, run.columns.len());
                    let own = &mut sums[run.phase as usize][run.component as usize];
                    own.area += length as u64;
                    for (sum, twice) in own.twice.iter_mut().zip([start + end - 1, 2 * y, 2 * z]) {
                        *sum += (twice * length) as u64;
                    }
                    own.min = [own.min[0].min(start as u16), own.min[1].min(y as u16)];
                    own.max = [own.max[0].max(end as u16), own.max[1].max(y as u16 + 1)];
                    let Some(own) = resultants[run.phase as usize].get_mut(run.component as usize)
                    else {
                        return;
                    };
                    let stretches = [(start, end, 1), (y, y + 1, length), (z, z + 1, length)];
                    for ((sum, circle), (from, to, times)) in
                        own.iter_mut().zip(&circles).zip(stretches)
                    {
                        *sum = [0, 1]
                            .map(|it| sum[it] + times as f64 * (circle[to][it] - circle[from][it]));
                    }
                });
        }
        phases.map(|phase| {
            let finish = |(component, own): (usize, &Sums)| {
                let area = own.area.max(1) as f64;
                let [x, y, z] = std::array::from_fn(|axis| {
                    let resultant =
                        space.periodic[axis].then(|| resultants[phase as usize][component][axis]);
                    let round =
                        resultant.filter(|[cos, sin]| cos.hypot(*sin) > LEAST_RESULTANT * area);
                    round.map_or(own.twice[axis] as f64 / (2.0 * area), |it| {
                        place_of(it, sides[axis])
                    }) as f32
                });
                (
                    Shape {
                        area: own.area as u32,
                        centroid: [x, y],
                        min: own.min,
                        max: own.max,
                    },
                    z,
                )
            };
            let (shapes, depths) = sums[phase as usize].iter().enumerate().map(finish).unzip();
            (
                shapes,
                if space.depth.is_some() {
                    depths
                } else {
                    Vec::new()
                },
            )
        })
    }
}

/// The cosines and sines of all places before each.
fn sums_round_a_circle(side: usize) -> Vec<[f64; 2]> {
    let mut sums = vec![[0.0; 2]];
    for place in 0..side {
        let (sin, cos) = (TAU * place as f64 / side as f64).sin_cos();
        sums.push([sums[place][0] + cos, sums[place][1] + sin]);
    }
    sums
}

/// The first pixel starts at -0.5.
fn place_of([cos, sin]: [f64; 2], side: usize) -> f64 {
    let place = sin.atan2(cos) / TAU * side as f64;
    if place < -0.5 {
        place + side as f64
    } else {
        place
    }
}
