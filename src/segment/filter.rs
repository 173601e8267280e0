//! The filters, in their fixed order.

use super::kernel::Kernel;
use super::plane::Plane;
use super::{blur, local};
use crate::mask::Space;

/// How pixels lie among each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub space: Space,
    /// A voxel's sides over its width.
    pub proportions: [f64; 3],
}

impl Default for Lattice {
    fn default() -> Self {
        Self {
            space: Space::default(),
            proportions: [1.0; 3],
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Filter<'a> {
    pub background: Option<&'a Plane>,
    pub blur: f64,
    pub local: Option<u32>,
    pub dark_objects: bool,
    pub lattice: Lattice,
}

impl Filter<'_> {
    pub fn is_off(self) -> bool {
        self.background.is_none() && self.blur == 0.0 && self.local.is_none()
    }

    pub fn apply(self, mut plane: Plane) -> Plane {
        let kernel = Kernel::fastest();
        if let Some(background) = self.background {
            plane = plane.combined(background, |value, still| value - still);
        }
        let space = self.lattice.space;
        if self.blur > 0.0 && space.is_plain() {
            blur::blur(&mut plane, self.blur, kernel);
        } else if self.blur > 0.0 {
            let sigmas = self.lattice.proportions.map(|it| self.blur / it);
            blur::blur_in_space(&mut plane, sigmas, space, kernel);
        }
        match self.local.map(|it| it as usize) {
            Some(radius) if space.is_plain() => {
                local::level(&mut plane, radius, self.dark_objects, kernel)
            }
            Some(radius) => self.level_each_slice(&mut plane, radius, kernel),
            None => {}
        }
        plane
    }

    /// Light fades with depth, so each has its own ground.
    fn level_each_slice(self, plane: &mut Plane, radius: usize, kernel: Kernel) {
        let space = self.lattice.space;
        let [width, height, _] = space.sides(plane.width, plane.height());
        // An opening looks twice its radius away.
        let margin =
            |axis: usize, side: usize| 2 * radius.min(side) * usize::from(space.periodic[axis]);
        let (left, top) = (margin(0, width), margin(1, height));
        let wrapped = |margin: usize, side: usize| {
            (0..side + 2 * margin).map(move |it| (it + 2 * side - margin) % side)
        };
        for slice in plane.values.chunks_mut(width * height) {
            let rows = wrapped(top, height).map(|y| &slice[y * width..]);
            let values = rows
                .flat_map(|row| wrapped(left, width).map(|x| row[x]))
                .collect();
            let mut padded = Plane {
                width: width + 2 * left,
                values,
            };
            local::level(&mut padded, radius, self.dark_objects, kernel);
            for (y, row) in slice.chunks_mut(width).enumerate() {
                row.copy_from_slice(&padded.row(top + y)[left..][..width]);
            }
        }
    }
}

pub fn blurred(plane: Plane, blur: f64) -> Plane {
    let filter = Filter {
        blur,
        ..Filter::default()
    };
    filter.apply(plane)
}
