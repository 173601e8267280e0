//! The filters, in their fixed order.

use super::kernel::Kernel;
use super::plane::Plane;
use super::{blur, local};

#[derive(Clone, Copy, Default)]
pub struct Filter<'a> {
    pub background: Option<&'a Plane>,
    pub blur: f64,
    pub local: Option<u32>,
    pub dark_objects: bool,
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
        if self.blur > 0.0 {
            blur::blur(&mut plane, self.blur, kernel);
        }
        if let Some(radius) = self.local {
            local::level(&mut plane, radius as usize, self.dark_objects, kernel);
        }
        plane
    }
}

pub fn blurred(plane: Plane, blur: f64) -> Plane {
    let filter = Filter {
        blur,
        ..Filter::default()
    };
    filter.apply(plane)
}
