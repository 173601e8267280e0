//! Volumes and periodic borders against a flood fill and a count of cells.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::testing::{CONNECTIVITIES, cases, random_mask};
use super::*;

type Voxel = [i32; 3];

struct Case {
    mask: Arc<Mask>,
    space: Space,
    sides: Voxel,
}

fn all_cases() -> impl Iterator<Item = Case> {
    cases(400).map(|mut rng| {
        let depth = rng.bool().then(|| rng.usize(1..6));
        let sides = [rng.usize(1..8), rng.usize(1..7), depth.unwrap_or(1)];
        let periodic = [rng.bool(), rng.bool(), depth.is_some() && rng.bool()];
        let periodic = if rng.u8(..3) == 0 {
            [false; 3]
        } else {
            periodic
        };
        Case {
            mask: Arc::new(random_mask(&mut rng, sides[0], sides[1] * sides[2])),
            space: Space {
                connectivity: CONNECTIVITIES[rng.usize(..2)],
                depth,
                periodic,
            },
            sides: sides.map(|it| it as i32),
        }
    })
}

impl Case {
    /// In reading order.
    fn voxels(&self) -> impl Iterator<Item = Voxel> {
        let [width, height, depth] = self.sides;
        (0..width * height * depth)
            .map(move |it| [it % width, it / width % height, it / width / height])
    }

    fn steps(&self) -> impl Iterator<Item = Voxel> {
        let all = (0..27).map(|it| [it % 3 - 1, it / 3 % 3 - 1, it / 9 - 1]);
        all.filter(|it| self.space.depth.is_some() || it[2] == 0)
    }

    /// On a grid with so many places to a voxel.
    fn wrapped(&self, place: Voxel, scale: i32) -> Voxel {
        [0, 1, 2].map(|it| {
            if self.space.periodic[it] {
                place[it].rem_euclid(scale * self.sides[it])
            } else {
                place[it]
            }
        })
    }

    fn pixel(&self, [x, y, z]: Voxel) -> (usize, usize) {
        (x as usize, (z * self.sides[1] + y) as usize)
    }

    fn is_set(&self, voxel: Voxel) -> bool {
        let (x, row) = self.pixel(voxel);
        self.mask.contains(x, row)
    }

    fn holds(&self, voxel: Voxel) -> bool {
        (0..3).all(|it| (0..self.sides[it]).contains(&voxel[it]))
    }

    /// The outside comes first among those of the background.
    fn flood_fill(&self, phase: Phase) -> Vec<Vec<Voxel>> {
        let is_wanted = phase == Phase::Foreground;
        let corners_touch = is_wanted == (self.space.connectivity == Connectivity::Eight);
        let mut unseen: BTreeSet<Voxel> = self
            .voxels()
            .filter(|&it| self.is_set(it) == is_wanted)
            .collect();
        let mut components = vec![Vec::new(); usize::from(!is_wanted)];
        for seed in self.voxels() {
            let (mut found, mut is_open) = (Vec::from_iter(unseen.take(&seed)), false);
            let mut done = 0;
            while let Some(&voxel) = found.get(done) {
                for step in self
                    .steps()
                    .filter(|it| corners_touch || it.iter().filter(|&&it| it != 0).count() == 1)
                {
                    let next = self.wrapped([0, 1, 2].map(|it| voxel[it] + step[it]), 1);
                    is_open |= !self.holds(next);
                    found.extend(unseen.take(&next));
                }
                done += 1;
            }
            if is_open && !is_wanted {
                components[0].extend(found);
            } else if !found.is_empty() {
                components.push(found);
            }
        }
        components
    }
}

#[test]
fn components_and_their_centres_are_those_of_a_flood_fill() {
    for case in all_cases() {
        let labelling = Labelling::new(case.mask.clone(), case.space);
        for phase in [Phase::Foreground, Phase::Background] {
            let (expected, (shapes, depths)) = (
                case.flood_fill(phase),
                &labelling.shapes_and_depths()[phase as usize],
            );
            assert_eq!(labelling.count(phase), expected.len());
            for (component, voxels) in expected.iter().enumerate() {
                for (x, row) in voxels.iter().map(|&it| case.pixel(it)) {
                    assert_eq!(labelling.component_at(x, row), (phase, component as u32));
                }
                if (phase, component) == (Phase::Background, 0) {
                    continue;
                }
                let Shape {
                    area,
                    centroid: [x, y],
                    ..
                } = shapes[component];
                assert_eq!(area as usize, voxels.len());
                for (axis, centre) in [x, y]
                    .into_iter()
                    .chain(depths.get(component).copied())
                    .enumerate()
                {
                    // Pulls towards all its voxels cancel out there, along a line or round a circle.
                    let turn = std::f32::consts::TAU / case.sides[axis] as f32;
                    let pull = |it: &Voxel| it[axis] as f32 - centre;
                    let pulls = voxels.iter().map(pull).map(|it| {
                        if case.space.periodic[axis] {
                            (turn * it).sin()
                        } else {
                            it
                        }
                    });
                    assert!(pulls.sum::<f32>().abs() < 1e-3);
                }
            }
        }
    }
}

#[test]
fn the_euler_number_is_that_of_the_cubical_complex() {
    for case in all_cases() {
        // On the doubled grid, a cell's dimension is the number of its odd coordinates.
        let mut cells = HashSet::new();
        for (voxel, step) in case
            .voxels()
            .filter(|&it| case.is_set(it))
            .flat_map(|it| case.steps().map(move |step| (it, step)))
        {
            let is_in = |corner: Voxel| {
                let voxel = case.wrapped(
                    [0, 1, 2].map(|it| voxel[it] + step[it] * corner[it].abs()),
                    1,
                );
                case.holds(voxel) && case.is_set(voxel)
            };
            let is_closed = case.space.connectivity == Connectivity::Eight;
            if is_closed || case.steps().all(is_in) {
                let middle = [1, 1, i32::from(case.space.depth.is_some())]
                    .map(|it| it * i32::from(is_closed));
                cells.insert(
                    case.wrapped([0, 1, 2].map(|it| 2 * voxel[it] + middle[it] + step[it]), 2),
                );
            }
        }
        let sign = |cell: &Voxel| 1 - 2 * i64::from(cell.iter().sum::<i32>().rem_euclid(2));
        assert_eq!(
            case.mask.euler_number(case.space),
            cells.iter().map(sign).sum::<i64>()
        );
    }
}
