//! A change of one frame's brightness.

use serde::{Deserialize, Serialize};

/// A value becomes `value × factor + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gain {
    pub factor: f32,
    pub offset: f32,
}

impl Gain {
    pub const NONE: Self = Self {
        factor: 1.0,
        offset: 0.0,
    };

    #[inline(always)]
    pub fn apply(self, value: f32) -> f32 {
        value * self.factor + self.offset
    }
}

impl Default for Gain {
    fn default() -> Self {
        Self::NONE
    }
}
